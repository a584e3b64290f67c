//! What to do next. It follows from the journal alone, which is why a run can resume anywhere.

use super::Step;
use super::finding::Finding;
use super::trouble::{self, gone_on};
use crate::annex_c::{FULL_WAVE_SHARE, Search, SearchStep, rounded_level_kv};
use crate::config::{Plan, Rig};
use crate::dataset::{Logged, Moment, Purpose, Shot, Trouble, U100};
use crate::evaluation::{Evaluation, ShotRow};
use crate::units::Terminal;
use crate::waveform::ShotStatus;

/// Weather that will not hold for three determinations leaves the check not met.
const MOST_ROUNDS: usize = 3;
const MOST_FULL_WAVE_TRIES: usize = 8;
/// After each full wave that breaks down.
const FULL_WAVE_STEP_DOWN: f64 = 0.9;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Task {
    Mount(Terminal),
    ReadClimate(Moment, Option<Terminal>),
    Fire {
        purpose: Purpose,
        terminal: Terminal,
        set_kv: f64,
    },
    RecordU100(U100),
    Attest,
    Decide(Finding),
    Finish,
}

/// What this process knows beyond the journal.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Session {
    /// A new process trusts no terminal to be in place until it has been measured.
    pub mounted: Option<Terminal>,
    /// There was a pause since the last reading.
    pub climate_is_stale: bool,
    /// The operator wants a trial shot at this charging voltage.
    pub trial_kv: Option<f64>,
}

pub(super) struct Agenda<'a> {
    pub plan: &'a Plan,
    pub rig: &'a Rig,
    pub evaluation: &'a Evaluation,
    pub session: Session,
}

impl Agenda<'_> {
    pub fn next(&self) -> (Step, Task) {
        let (step, task) = self.next_by_journal();
        // While Table C.3's remedy is under way, the climate's check is not met yet.
        let is_remedy = matches!(step, Step::U100 | Step::FullWave);
        let finding = trouble::find(self.evaluation);
        if let Some(finding) = finding.filter(|one| one.trouble != Trouble::Climate || !is_remedy) {
            return (step, Task::Decide(finding));
        }
        let needed = match task {
            Task::Fire { terminal, .. } | Task::ReadClimate(Moment::Start, Some(terminal)) => {
                terminal
            }
            Task::ReadClimate(Moment::U100, _) => Terminal::Srat,
            _ => return (step, task),
        };
        let task = match self.session.trial_kv {
            Some(kv) => fire(Purpose::Trial, needed, kv),
            None => task,
        };
        match task {
            Task::Fire { set_kv, .. } if set_kv > self.rig.limits.max_charge_kv => {
                let limit_kv = self.rig.limits.max_charge_kv;
                let cause = format!(
                    "the next level, {set_kv} kV, is over the rig's limit of {limit_kv} kV"
                );
                (
                    step,
                    Task::Decide(Finding::new(Trouble::OverLimit, None, cause)),
                )
            }
            _ if self.session.mounted != Some(needed) => {
                let last = self.evaluation.history.mounts.last();
                let changes = last.is_some_and(|mount| mount.0 != needed);
                let step = if changes {
                    Step::ChangeTerminal
                } else {
                    Step::Geometry
                };
                (step, Task::Mount(needed))
            }
            Task::Fire {
                purpose, terminal, ..
            } if self.session.climate_is_stale && purpose != Purpose::Trial => {
                let series = (purpose == Purpose::Series).then_some(terminal);
                (step, Task::ReadClimate(Moment::AfterPause, series))
            }
            _ => (step, task),
        }
    }

    fn next_by_journal(&self) -> (Step, Task) {
        let Some(round) = self
            .evaluation
            .rounds
            .last()
            .filter(|_| !self.climate_calls_for_u100())
        else {
            return (Step::U100, Task::ReadClimate(Moment::U100, None));
        };
        let Some(u100) = round.u100 else {
            return self.search();
        };
        if round.wave.is_none() {
            return self.full_wave(u100);
        }
        let mut order = [
            (Step::SratSeries, Terminal::Srat),
            (Step::EseatSeries, Terminal::Eseat),
        ];
        // A series that is under way is ended before the terminal is changed for a replacement.
        let history = &self.evaluation.history;
        let last_line = |terminal| history.series(terminal).next_back().map(|shot| shot.line);
        if last_line(Terminal::Eseat) > last_line(Terminal::Srat) {
            order.reverse();
        }
        for (step, terminal) in order {
            if !self.is_over(terminal) {
                return self.series(step, terminal, u100);
            }
        }
        match self.evaluation.history.no_maintenance {
            None => (Step::Seal, Task::Attest),
            Some(_) => (Step::Seal, Task::Finish),
        }
    }

    /// Table C.3's remedy.
    pub fn climate_calls_for_u100(&self) -> bool {
        let rounds = self.evaluation.history.rounds;
        let mut readings = self.evaluation.climate.iter();
        self.evaluation.rounds.len() < MOST_ROUNDS
            && self.evaluation.history.standing_srat_source().is_none()
            && self.evaluation.eseat.fired == 0
            && readings
                .any(|row| row.round == rounds && row.between_series && row.is_beyond_table())
    }

    fn search(&self) -> (Step, Task) {
        let settings = &self.plan.u100;
        let found = |charge_kv: f64, from_plan| {
            let u100 = U100 {
                charge_kv,
                test_charge_kv: rounded_level_kv(
                    charge_kv * (1.0 + settings.margin_percent / 100.0),
                ),
                from_plan,
            };
            (Step::U100, Task::RecordU100(u100))
        };
        let mut earlier = self.evaluation.history.u100s.iter();
        if let (Some(known_kv), 1) = (settings.known_charge_kv, self.evaluation.rounds.len())
            && !earlier.any(|u100| u100.from_plan && u100.charge_kv == known_kv)
        {
            return found(known_kv, true);
        }
        let earlier_kv = self
            .evaluation
            .history
            .u100s
            .last()
            .map(|u100| u100.charge_kv);
        let search = Search {
            expected_kv: earlier_kv.unwrap_or_else(|| expected_charge_kv(self.plan, self.rig)),
            breakdowns_in_a_row: settings.breakdowns_in_a_row,
        };
        let shots = self.shots_of_round(Purpose::U100Search);
        let breakdowns: Vec<bool> = (shots
            .iter()
            .filter(|shot| shot.status != ShotStatus::Unusable))
        .map(|shot| shot.status == ShotStatus::Usable)
        .collect();
        match search.after(&breakdowns) {
            SearchStep::Found { u100_kv } => found(u100_kv, false),
            _ if shots.len() >= settings.max_shots as usize * (1 + self.extensions(None)) => {
                let cause = format!(
                    "U100 was not found in {} shots (u100.max_shots)",
                    shots.len()
                );
                (Step::U100, out_of_tries(None, cause))
            }
            SearchStep::Fire { level_kv } => (
                Step::U100,
                fire(Purpose::U100Search, Terminal::Srat, level_kv),
            ),
        }
    }

    fn full_wave(&self, u100: U100) -> (Step, Task) {
        let tries = self.shots_of_round(Purpose::FullWave);
        if tries.len() >= MOST_FULL_WAVE_TRIES * (1 + self.extensions(None)) {
            let cause = format!("no full wave could be recorded in {} shots", tries.len());
            return (Step::FullWave, out_of_tries(None, cause));
        }
        let breakdowns = tries
            .iter()
            .filter(|shot| shot.status == ShotStatus::Usable)
            .count();
        let level_kv =
            u100.charge_kv * FULL_WAVE_SHARE * FULL_WAVE_STEP_DOWN.powi(breakdowns as i32);
        (
            Step::FullWave,
            fire(
                Purpose::FullWave,
                Terminal::Srat,
                rounded_level_kv(level_kv),
            ),
        )
    }

    fn series(&self, step: Step, terminal: Terminal, u100: U100) -> (Step, Task) {
        let settings = &self.plan.settings;
        let (usable, wanted) = (self.usable(terminal), settings.shots as usize);
        let fired = self.evaluation.series(terminal).fired;
        let due = [
            (Moment::Start, 0),
            (Moment::Middle, wanted.div_ceil(2)),
            (Moment::End, wanted),
        ]
        .into_iter()
        .find(|&(moment, after)| usable >= after && !self.has_reading(moment, terminal));
        match due {
            Some((moment, _)) => (step, Task::ReadClimate(moment, Some(terminal))),
            None if fired
                >= settings.max_tries as usize + wanted * self.extensions(Some(terminal)) =>
            {
                let cause = format!(
                    "{usable} of {fired} shots on the {terminal} were usable, and {wanted} are needed (settings.max_tries)"
                );
                (step, out_of_tries(Some(terminal), cause))
            }
            None => (step, fire(Purpose::Series, terminal, u100.test_charge_kv)),
        }
    }

    /// A voided shot reopens a series, unless the U100 that it was fired under is no longer in force.
    fn is_over(&self, terminal: Terminal) -> bool {
        let is_whole = self.usable(terminal) >= self.plan.settings.shots as usize;
        let has_old_u100 = self.evaluation.series(terminal).round != self.evaluation.history.rounds;
        self.has_reading(Moment::End, terminal) && (is_whole || has_old_u100)
    }

    /// A start reading holds for its own U100, and only if no other series has been fired since.
    /// An end reading must follow its series' last shot.
    fn has_reading(&self, moment: Moment, terminal: Terminal) -> bool {
        let history = &self.evaluation.history;
        let asked_for = |shot: &&Logged<Shot>| shot.aim.set_kv.is_some();
        let last_line = |terminal| {
            history
                .series(terminal)
                .rfind(asked_for)
                .map(|shot| shot.line)
        };
        let after = match (moment, last_line(terminal)) {
            (Moment::Start, None) => Terminal::BOTH.into_iter().filter_map(last_line).max(),
            (Moment::End, last) => last,
            _ => None,
        };
        history.climates.iter().any(|reading| {
            (reading.moment, reading.terminal) == (moment, Some(terminal))
                && (moment != Moment::Start || reading.round == history.rounds)
                && Some(reading.line) > after
        })
    }

    /// How often the operator has asked for more tries.
    fn extensions(&self, terminal: Option<Terminal>) -> usize {
        gone_on(&self.evaluation.history, Trouble::OutOfTries, terminal).count()
    }

    fn usable(&self, terminal: Terminal) -> usize {
        self.evaluation.series(terminal).usable()
    }

    fn shots_of_round(&self, purpose: Purpose) -> Vec<&ShotRow> {
        (self.evaluation.shots.iter())
            .filter(|shot| {
                shot.aim.purpose == purpose && shot.round == self.evaluation.history.rounds
            })
            .collect()
    }

    /// A guess, for the finishing time.
    pub fn seconds_left(&self) -> f64 {
        const TYPICAL_SEARCH_SHOTS: usize = 25;
        const CHANGE_OF_TERMINAL_S: f64 = 600.0;
        let round = self.evaluation.rounds.last();
        let searching = round.map_or(self.plan.u100.known_charge_kv.is_none(), |round| {
            round.u100.is_none()
        });
        let searched = self.shots_of_round(Purpose::U100Search).len();
        let search = if searching {
            TYPICAL_SEARCH_SHOTS.saturating_sub(searched).max(4)
        } else {
            0
        };
        let full_wave = usize::from(round.is_none_or(|round| round.wave.is_none()));
        let series: f64 = (Terminal::BOTH.iter())
            .map(|&terminal| {
                let (usable, fired) = (
                    self.usable(terminal),
                    self.evaluation.series(terminal).fired,
                );
                // Starts from nine usable in ten, and learns.
                let tries_each = (fired + 10) as f64 / (usable + 9) as f64;
                (self.plan.settings.shots as usize).saturating_sub(usable) as f64 * tries_each
            })
            .sum();
        let changed =
            self.evaluation.eseat.fired > 0 || self.session.mounted == Some(Terminal::Eseat);
        let change_s = if changed { 0.0 } else { CHANGE_OF_TERMINAL_S };
        ((search + full_wave) as f64 + series) * self.plan.settings.interval_s + change_s
    }
}

/// The charging voltage at which the plan expects U100.
pub(super) fn expected_charge_kv(plan: &Plan, rig: &Rig) -> f64 {
    let from_crest = plan
        .u100
        .expected_kv
        .map(|crest_kv| crest_kv / rig.impulse.efficiency);
    plan.u100
        .known_charge_kv
        .or(from_crest)
        .unwrap_or(f64::INFINITY)
}

fn fire(purpose: Purpose, terminal: Terminal, set_kv: f64) -> Task {
    Task::Fire {
        purpose,
        terminal,
        set_kv,
    }
}

fn out_of_tries(terminal: Option<Terminal>, cause: String) -> Task {
    Task::Decide(Finding::new(Trouble::OutOfTries, terminal, cause))
}
