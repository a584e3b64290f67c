//! The kinds of risk and the eight components that make one up (A.1.2).

use std::iter::Sum;
use std::ops::{Add, Index, IndexMut};

use serde::{Serialize, Serializer};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) enum RiskKind {
    #[serde(rename = "R1")]
    Life,
    #[serde(rename = "R2")]
    PublicService,
    #[serde(rename = "R3")]
    Heritage,
    #[serde(rename = "R4")]
    Economic,
}

impl RiskKind {
    pub const ALL: [Self; 4] = [
        Self::Life,
        Self::PublicService,
        Self::Heritage,
        Self::Economic,
    ];

    pub fn symbol(self) -> &'static str {
        ["R1", "R2", "R3", "R4"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Component {
    A,
    B,
    C,
    M,
    U,
    V,
    W,
    Z,
}

impl Component {
    pub const ALL: [Self; 8] = [
        Self::A,
        Self::B,
        Self::C,
        Self::M,
        Self::U,
        Self::V,
        Self::W,
        Self::Z,
    ];

    pub fn symbol(self) -> &'static str {
        ["R_A", "R_B", "R_C", "R_M", "R_U", "R_V", "R_W", "R_Z"][self as usize]
    }

    pub(super) fn clause(self) -> &'static str {
        match self {
            Self::A | Self::B | Self::C => "A.3.2",
            Self::M => "A.3.3",
            Self::U | Self::V | Self::W => "A.3.4",
            Self::Z => "A.3.5",
        }
    }
}

/// The loss that each type of damage brings (A.6).
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Loss {
    /// L_A or L_U.
    pub shock: f64,
    /// L_B and L_V.
    pub damage: f64,
    /// L_C, L_M, L_W and L_Z.
    pub failure: f64,
}

/// A yearly figure for each component.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Components([f64; 8]);

impl Components {
    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    pub(super) fn of(figures: &[(Component, f64)]) -> Self {
        let mut components = Self::default();
        for &(component, figure) in figures {
            components[component] += figure;
        }
        components
    }

    /// From N × P to N × P × L (Table A.4).
    pub(super) fn times(self, loss: Loss) -> Self {
        Self(Component::ALL.map(|component| {
            self[component]
                * match component {
                    Component::A | Component::U => loss.shock,
                    Component::B | Component::V => loss.damage,
                    _ => loss.failure,
                }
        }))
    }

    /// Each component that is not nil with its share of the total, the greatest first.
    pub fn shares(&self) -> Vec<(Component, f64)> {
        let present = Component::ALL
            .into_iter()
            .filter(|&component| self[component] > 0.0);
        let mut shares: Vec<_> = present
            .map(|part| (part, self[part] / self.total()))
            .collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}

impl Index<Component> for Components {
    type Output = f64;

    fn index(&self, component: Component) -> &f64 {
        &self.0[component as usize]
    }
}

impl IndexMut<Component> for Components {
    fn index_mut(&mut self, component: Component) -> &mut f64 {
        &mut self.0[component as usize]
    }
}

impl Add for Components {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(Component::ALL.map(|component| self[component] + other[component]))
    }
}

impl Sum for Components {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

impl Serialize for Components {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Component::ALL.map(|part| (part.symbol(), self[part])))
    }
}

/// One risk of a structure or a service.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Risk {
    pub risk: RiskKind,
    pub total_per_year: f64,
    /// R_T. The economic risk has none.
    pub tolerable_per_year: Option<f64>,
    pub tolerable: Option<bool>,
    pub components_per_year: Components,
    /// For a structure; they add up to the total.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<PartialRisk>,
    /// For a service; the worst is the total.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<PartialRisk>,
}

impl Risk {
    pub(super) fn new(risk: RiskKind, components: Components, limit: Option<f64>) -> Self {
        Self {
            risk,
            total_per_year: components.total(),
            tolerable_per_year: limit,
            tolerable: limit.map(|limit| components.total() <= limit),
            components_per_year: components,
            zones: Vec::new(),
            points: Vec::new(),
        }
    }
}

/// The risk in one zone, or at one point.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct PartialRisk {
    pub name: String,
    pub total_per_year: f64,
    pub components_per_year: Components,
}

impl PartialRisk {
    pub(super) fn new(name: &str, components: Components) -> Self {
        Self {
            name: name.to_owned(),
            total_per_year: components.total(),
            components_per_year: components,
        }
    }
}

/// Whether every risk that has a limit keeps to it (A.2.4).
pub(crate) fn all_tolerable(risks: &[Risk]) -> bool {
    risks.iter().all(|risk| risk.tolerable != Some(false))
}
