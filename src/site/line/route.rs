//! Walking along a line. Earthed equipment divides it into parts, each a line to itself (5.4).

use crate::site::description::telecom::{Equipment, Point, Route, Section};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Towards {
    First,
    Last,
}

impl Towards {
    pub fn reversed(self) -> Self {
        match self {
            Self::First => Self::Last,
            Self::Last => Self::First,
        }
    }
}

/// A section, and the point to which it leads.
#[derive(Clone, Copy)]
pub(super) struct Leg<'a> {
    pub index: usize,
    pub section: &'a Section,
    pub to: usize,
}

impl Route {
    pub(super) fn point(&self, index: usize) -> &Point {
        self.points[index].get_ref()
    }

    pub(super) fn ends_part(&self, point: usize) -> bool {
        point == 0
            || point == self.sections.len()
            || self.point(point).equipment == Some(Equipment::Earthed)
    }

    pub(super) fn leg(&self, from: usize, towards: Towards) -> Option<Leg<'_>> {
        let (index, to) = match towards {
            Towards::First => (from.checked_sub(1)?, from.checked_sub(1)?),
            Towards::Last => (from, from + 1),
        };
        let section = self.sections.get(index)?.get_ref();
        Some(Leg { index, section, to })
    }

    /// From a point to the end of the part.
    pub(super) fn legs(&self, from: usize, towards: Towards) -> impl Iterator<Item = Leg<'_>> {
        std::iter::successors(self.leg(from, towards), move |leg| {
            self.leg(leg.to, towards)
                .filter(|_| !self.ends_part(leg.to))
        })
    }

    /// The sections that meet at a point, the earlier first.
    pub(super) fn touching(&self, point: usize) -> impl Iterator<Item = &Section> {
        let legs = [Towards::First, Towards::Last].map(|towards| self.leg(point, towards));
        legs.into_iter().flatten().map(|leg| leg.section)
    }
}
