//! Inspection intervals (8.2, Table 7).

use jiff::ToSpan;
use serde::Serialize;

use crate::annex_c::Limit;
use crate::config::Day;
use crate::site::Level;
use crate::site::check::{Check, Rule};
use crate::site::description::Site;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Schedule {
    pub visual: Interval,
    pub complete: Interval,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Interval {
    pub at_most_months: f64,
    pub planned_months: Option<f64>,
    pub last: Option<Day>,
    pub next_due: Option<Day>,
}

impl Schedule {
    pub(super) fn new(site: &Site, level: Level) -> Self {
        let plan = &site.inspection;
        let visual_months = if level >= Level::II { 12.0 } else { 24.0 };
        let is_yearly = plan.critical || site.is_explosive();
        let complete_months = if is_yearly { 12.0 } else { 2.0 * visual_months };
        // A complete inspection includes the visual one (8.6).
        let last_seen = plan.last_visual.max(plan.last_complete);
        Self {
            visual: Interval::new(
                visual_months,
                plan.visual_every_months.map(f64::from),
                last_seen,
            ),
            complete: Interval::new(
                complete_months,
                plan.complete_every_months.map(f64::from),
                plan.last_complete,
            ),
        }
    }

    pub(super) fn checks(&self) -> [Check; 2] {
        [
            (Rule::VISUAL, &self.visual),
            (Rule::COMPLETE, &self.complete),
        ]
        .map(|(rule, interval)| {
            rule.measure(
                None,
                interval.planned_months,
                Limit::at_most(interval.at_most_months),
            )
        })
    }
}

impl Interval {
    fn new(at_most_months: f64, planned_months: Option<f64>, last: Option<Day>) -> Self {
        let months = planned_months.map_or(at_most_months, |planned| planned.min(at_most_months));
        let next_due = last.and_then(|last| last.0.checked_add((months as i32).months()).ok());
        Self {
            at_most_months,
            planned_months,
            last,
            next_due: next_due.map(Day),
        }
    }
}
