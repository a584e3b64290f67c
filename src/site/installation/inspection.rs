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
    /// The day on which the last inspections are judged.
    #[serde(skip)]
    day: Day,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Interval {
    pub at_most_months: f64,
    pub planned_months: Option<f64>,
    pub last: Option<Day>,
    pub next_due: Option<Day>,
}

impl Schedule {
    pub(super) fn new(site: &Site, level: Level, day: Day) -> Self {
        let plan = &site.inspection;
        let by_level_months = if level >= Level::II { 12.0 } else { 24.0 };
        // The note under the table.
        let visual_months = if site.is_explosive() {
            6.0
        } else {
            by_level_months
        };
        let is_yearly = plan.critical || site.is_explosive();
        let complete_months = if is_yearly {
            12.0
        } else {
            2.0 * by_level_months
        };
        // A complete inspection includes the visual one (8.6).
        let last_seen = plan.last_visual.max(plan.last_complete);
        Self {
            day,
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

    pub(super) fn checks(&self) -> Vec<Check> {
        let mut checks = Vec::new();
        for (planned, elapsed, interval) in [
            (Rule::VISUAL, Rule::SINCE_VISUAL, &self.visual),
            (Rule::COMPLETE, Rule::SINCE_COMPLETE, &self.complete),
        ] {
            let longest = Limit::at_most(interval.at_most_months);
            checks.push(planned.measure(None, interval.planned_months, longest));
            // A new system has had no inspection. One that is dated later has not taken place.
            if let Some((last, due)) = interval.last.zip(interval.next_due) {
                let days_to = |day: Day| f64::from((day.0 - last.0).get_days());
                checks.push(elapsed.measure(
                    None,
                    Some(days_to(self.day)),
                    Limit::between([0.0, days_to(due)]),
                ));
            }
        }
        checks
    }
}

impl Interval {
    fn new(at_most_months: f64, planned_months: Option<f64>, last: Option<Day>) -> Self {
        let months = planned_months.map_or(at_most_months, |planned| planned.min(at_most_months));
        let next_due = last.map(|last| last.0.saturating_add((months as i32).months()));
        Self {
            at_most_months,
            planned_months,
            last,
            next_due: next_due.map(Day),
        }
    }
}
