//! Whether the result hangs on outlying shots, or on shots that were set aside.

use std::fmt;

use serde::Serialize;

use super::series::Evidence;
use super::{Reason, SeriesResult, ShotRow};
use crate::annex_c::{
    Basis, Check, Criteria, DC_FIELD_KV_PER_M, Efficiency, MOST_DELTA_T_US, ReferenceWave,
    Statistics, Verdict, cross_checks, far_outside, interval_limit_s, quantile,
};
use crate::text::printable;
use crate::units::Terminal;

/// A shot far outside its series, without which the result would be another. It still counts.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct DecisiveShot {
    pub shot: u32,
    pub terminal: Terminal,
    pub time_us: f64,
    /// Where an import found it.
    pub source: Option<String>,
    /// The time came from a table.
    pub typed: bool,
    /// An amendment has confirmed it, or corrected it to a time that is not itself a likely slip.
    pub confirmed: bool,
}

/// Works out what other times would give, on the same waves.
pub(super) struct Supposing<'a> {
    pub series: [&'a SeriesResult; 2],
    pub reference: &'a ReferenceWave,
}

impl Supposing<'_> {
    /// The verdict and ΔT of these shots, if they have any.
    fn result<'s>(
        &self,
        shots: impl Iterator<Item = &'s ShotRow> + Clone,
    ) -> Option<(Verdict, f64)> {
        let [srat, eseat] = self.series.map(|series| {
            let counted = shots
                .clone()
                .filter(|shot| shot.aim.terminal == series.terminal);
            let times_us: Vec<f64> = counted.filter_map(|shot| shot.emission_us).collect();
            let mut on_wave = series.on_wave()?;
            on_wave.statistics = Statistics::of(&times_us)?;
            (on_wave.statistics.mean_us < on_wave.wave.time_to_crest_us()).then_some(on_wave)
        });
        let series = [srat?, eseat?];
        let verdict = Criteria::of(series, self.reference).verdict();
        Some((verdict, Efficiency::delta_t_under(series, self.reference)))
    }

    fn result_without(&self, shots: &[ShotRow], left_out: &[&ShotRow]) -> Option<(Verdict, f64)> {
        let counts = |shot: &&ShotRow| {
            shot.rank.is_some() && left_out.iter().all(|other| other.line != shot.line)
        };
        self.result(shots.iter().filter(counts))
    }

    pub fn decisive_shots(&self, evidence: &Evidence<'_>) -> Vec<DecisiveShot> {
        let mut far: Vec<&ShotRow> = Vec::new();
        for series in self.series {
            let counted: Vec<&ShotRow> = evidence.counted(series.terminal).collect();
            far.extend(
                far_outside(&series.times_us)
                    .into_iter()
                    .map(|place| counted[place]),
            );
        }
        let with_all = self.result_without(evidence.shots, &[]);
        let decides = |left_out: &[&ShotRow]| {
            let without = self.result_without(evidence.shots, left_out);
            let certified_moves = match (with_all, without) {
                (Some((Verdict::Pass, with_us)), Some((Verdict::Pass, without_us))) => {
                    (with_us.min(MOST_DELTA_T_US) - without_us.min(MOST_DELTA_T_US)).abs() > 1.0
                }
                _ => false,
            };
            with_all.map(|result| result.0) != without.map(|result| result.0)
                || certified_moves && left_out.iter().all(|shot| self.is_out_of_scale(shot))
        };
        let those = |is_one: &dyn Fn(&ShotRow) -> bool| -> Vec<&ShotRow> {
            far.iter().copied().filter(|shot| is_one(shot)).collect()
        };
        let mut narrowest: Vec<Vec<&ShotRow>> = far.iter().map(|&shot| vec![shot]).collect();
        narrowest.push(those(&|shot| self.is_out_of_scale(shot)));
        let by_series = Terminal::BOTH.map(|one| those(&|shot| shot.aim.terminal == one));
        // Slips hide each other, so wider groups are tried until some group decides.
        let mut groups = Vec::new();
        for tried in [narrowest, by_series.to_vec(), vec![far.clone()]] {
            groups.extend(tried.into_iter().filter(|group| decides(group)));
            if !groups.is_empty() {
                break;
            }
        }
        far.retain(|shot| groups.iter().flatten().any(|one| one.line == shot.line));
        let named = far.into_iter().filter_map(|shot| {
            Some(DecisiveShot {
                shot: shot.aim.number,
                terminal: shot.aim.terminal,
                time_us: shot.emission_us?,
                source: shot.source.clone(),
                typed: shot.measurement.is_none(),
                confirmed: evidence.history.is_confirmed(shot.aim.number)
                    || evidence.history.is_corrected(shot.line) && !self.is_out_of_scale(shot),
            })
        });
        named.collect()
    }

    /// Further off than any ordinary breakdown, early or late: as by a misplaced decimal mark.
    fn is_out_of_scale(&self, shot: &ShotRow) -> bool {
        const FACTOR: f64 = 5.0;
        let times_us = self.series[shot.aim.terminal as usize]
            .times_us
            .iter()
            .copied();
        (shot.emission_us.zip(quantile(times_us, 0.5)))
            .is_some_and(|(us, usual_us)| !(usual_us / FACTOR..usual_us * FACTOR).contains(&us))
    }

    /// `unamended` are the shots before any was set aside or ranked. `None` if none is set aside.
    pub fn set_aside(&self, evidence: &Evidence<'_>, mut unamended: Vec<ShotRow>) -> Option<Check> {
        let mut shots = evidence.shots.iter();
        shots.find(|shot| shot.reason == Some(Reason::SetAside))?;
        ShotRow::rank_all(&mut unamended, |shot| {
            evidence.history.is_set_aside(shot.aim.number) && breaks_a_condition(shot, evidence)
        });
        let passes = |shots| matches!(self.result_without(shots, &[]), Some((Verdict::Pass, _)));
        let check = cross_checks::set_aside(passes(evidence.shots) && !passes(&unamended));
        Some(check.resting_on(Basis::Record))
    }
}

/// The journal itself shows something wrong with a shot whose waveform is sound.
fn breaks_a_condition(shot: &ShotRow, evidence: &Evidence<'_>) -> bool {
    let interval = interval_limit_s(evidence.plan.settings.interval_tolerance_s);
    let height_m = (evidence.history.setup_at(shot.line)).and_then(|mount| mount.1.plate_height_m);
    shot.since_last_discharge_s
        .is_some_and(|seconds| !interval.admits(seconds))
        || (shot.dc_kv.zip(height_m)).is_some_and(|(kv, m)| !DC_FIELD_KV_PER_M.admits(kv / m))
}

impl DecisiveShot {
    pub(super) fn check(shots: &[Self]) -> Option<Check> {
        let vouched_for = shots.iter().map(|shot| !shot.typed || shot.confirmed);
        let basis = Basis::record_if(shots.iter().all(|shot| !shot.typed));
        Some(cross_checks::decisive_shots(vouched_for.collect())?.resting_on(basis))
    }
}

impl fmt::Display for DecisiveShot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shot = self.shot;
        write!(out, "Shot {shot}")?;
        if let Some(source) = &self.source {
            write!(out, " ({})", printable(source))?;
        }
        write!(
            out,
            ", at {:.1} µs, lies far outside the {}'s series and decides the result. ",
            self.time_us, self.terminal
        )?;
        match (self.typed, self.confirmed) {
            (false, _) => out.write_str("It was measured on its record"),
            (true, true) => out.write_str("An amendment has confirmed it"),
            (true, false) => write!(
                out,
                "It was typed: deltat amend confirms it (--confirm {shot}) or corrects it \
                 (--set emission_us=… --shot {shot})"
            ),
        }
    }
}
