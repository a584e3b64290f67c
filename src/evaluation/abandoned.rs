//! The series that were given up, and what each had shown by then.

use jiff::Timestamp;
use serde::Serialize;

use super::{Evaluation, ShotRow};
use crate::annex_c::Statistics;
use crate::dataset::Restart;
use crate::units::Terminal;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct RestartRow {
    pub at: Timestamp,
    pub what: Restart,
    pub reason: String,
    /// The charging voltage of the U100 that was given up.
    pub u100_charge_kv: Option<f64>,
    pub series: Vec<AbandonedSeries>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct AbandonedSeries {
    pub terminal: Terminal,
    pub first_shot: u32,
    pub last_shot: u32,
    pub fired: usize,
    pub usable: usize,
    pub mean_us: Option<f64>,
    pub sigma_us: Option<f64>,
}

impl Evaluation {
    pub(crate) fn restarts(&self) -> Vec<RestartRow> {
        let rows = self.history.restarts.iter().map(|restart| {
            let series = Terminal::BOTH.into_iter().filter_map(|terminal| {
                let is_of_it = |shot: &&ShotRow| {
                    shot.aim.terminal == terminal && restart.shots.contains(&shot.aim.number)
                };
                AbandonedSeries::of(&self.shots.iter().filter(is_of_it).collect::<Vec<_>>())
            });
            let u100 = (self.history.u100(restart.round)).filter(|_| restart.what == Restart::U100);
            RestartRow {
                at: restart.at,
                what: restart.what,
                reason: restart.reason.clone(),
                u100_charge_kv: u100.map(|u100| u100.charge_kv),
                series: series.collect(),
            }
        });
        rows.collect()
    }
}

impl AbandonedSeries {
    fn of(shots: &[&ShotRow]) -> Option<Self> {
        let times_us: Vec<f64> = shots.iter().filter_map(|shot| shot.emission_us).collect();
        let statistics = Statistics::of(&times_us);
        Some(Self {
            terminal: shots.first()?.aim.terminal,
            first_shot: shots.first()?.aim.number,
            last_shot: shots.last()?.aim.number,
            fired: shots.len(),
            usable: times_us.len(),
            mean_us: (statistics.map(|all| all.mean_us)).or(times_us.first().copied()),
            sigma_us: statistics.map(|all| all.sigma_us),
        })
    }
}
