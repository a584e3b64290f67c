//! Every shot, classed; and which of them count (C.3.5.2.3.4).

use std::fmt;

use jiff::Timestamp;
use serde::Serialize;

use super::Measurements;
use super::fronts::{self, Front};
use crate::annex_c::SHOTS;
use crate::dataset::{Aim, History, Mishap, Purpose, Shot, StoredFile, Tabled};
use crate::units::Terminal;
use crate::waveform::{ShotMeasurement, ShotStatus, Unusable, WaveShape};

/// Why a shot is unusable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reason {
    /// By an amendment.
    SetAside,
    /// By the table that it was imported from.
    Void,
    /// Its record is an earlier shot's.
    Copy,
    #[serde(untagged)]
    Bench(Mishap),
    #[serde(untagged)]
    Record(Unusable),
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SetAside => out.write_str("set aside by an amendment"),
            Self::Void => out.write_str("marked void in its table"),
            Self::Copy => out.write_str("its record is the same as another shot's"),
            Self::Bench(mishap) => mishap.fmt(out),
            Self::Record(unusable) => unusable.fmt(out),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct ShotRow {
    #[serde(flatten)]
    pub aim: Aim,
    /// Its line in the journal.
    pub line: usize,
    /// The determination of U100 in force; 0 in an import.
    pub round: usize,
    pub status: ShotStatus,
    pub reason: Option<Reason>,
    /// Present exactly when the shot is usable.
    pub emission_us: Option<f64>,
    /// The time that it had, if it was usable until somebody set it aside.
    #[serde(skip)]
    pub voided_us: Option<f64>,
    /// Its place, from 1, among the shots that count in its series.
    pub rank: Option<usize>,
    pub fired_at: Option<Timestamp>,
    /// From the shot before, whatever its kind.
    pub since_last_discharge_s: Option<f64>,
    pub charged_kv: Option<f64>,
    pub dc_kv: Option<f64>,
    /// What its record shows, even where the bench or an amendment makes it unusable.
    pub measurement: Option<ShotMeasurement>,
    pub waveform: Option<StoredFile>,
    pub source: Option<String>,
}

impl ShotRow {
    /// As each shot's own line and record class it. [`Self::rank_all`] finishes the work.
    pub(super) fn all(history: &History, measurements: &Measurements) -> Vec<Self> {
        let mut last_discharge = None;
        let rows = history.shots.iter().enumerate().map(|(index, shot)| {
            let measurement = measurements
                .get(shot.aim.number)
                .map(|measured| measured.shot.clone());
            let found = emission_us(shot, measurement.as_ref());
            let before = std::mem::replace(&mut last_discharge, shot.fired_at);
            let mut row = Self {
                aim: shot.aim,
                line: shot.line,
                round: shot.round,
                status: match found {
                    Ok(Some(_)) => ShotStatus::Usable,
                    Ok(None) => ShotStatus::Withstand,
                    Err(_) => ShotStatus::Unusable,
                },
                reason: found.err(),
                emission_us: found.ok().flatten(),
                voided_us: None,
                rank: None,
                fired_at: shot.fired_at,
                since_last_discharge_s: (shot.fired_at.zip(before))
                    .map(|(now, before)| now.duration_since(before).as_secs_f64()),
                charged_kv: shot.charged_kv,
                dc_kv: shot.dc_kv,
                measurement,
                waveform: shot.waveform.clone(),
                source: shot.source.clone(),
            };
            // An import has no order of firing to show whose a record under both terminals is.
            let later = history.shots[index..].iter().filter(|later| {
                history.import.is_some() && later.aim.terminal != shot.aim.terminal
            });
            let mut others = history.shots[..index].iter().chain(later);
            if found.is_ok()
                && shot.aim.purpose == Purpose::Series
                && others.any(|other| is_copy(shot, other, measurements))
            {
                row.refuse(Reason::Copy);
            }
            row
        });
        rows.collect()
    }

    /// Refuses the shots of a series whose fronts show another voltage than the others'.
    pub(super) fn refuse_off_voltage(
        shots: &mut [Self],
        terminal: Terminal,
        shape: &WaveShape,
        measurements: &Measurements,
    ) {
        let (rows, fronts): (Vec<&mut Self>, Vec<Front<'_>>) = (shots.iter_mut())
            .filter(|shot| shot.is_in_series(terminal) && shot.emission_us.is_some())
            .filter_map(|shot| {
                measurements
                    .front(shot.aim.number)
                    .map(|front| (shot, front))
            })
            .unzip();
        for (shot, is_off) in rows.into_iter().zip(fronts::off_voltage(shape, &fronts)) {
            if is_off {
                shot.refuse(Reason::Bench(Mishap::WrongVoltage));
            }
        }
    }

    /// Takes out the shots that are set aside, and ranks the first 50 usable of each series.
    pub(super) fn rank_all(shots: &mut [Self], is_set_aside: impl Fn(&Self) -> bool) {
        let mut counted = [0; 2];
        for shot in shots {
            if is_set_aside(shot) {
                shot.voided_us = shot.emission_us;
                shot.refuse(Reason::SetAside);
            }
            let count = &mut counted[shot.aim.terminal as usize];
            if shot.aim.purpose == Purpose::Series && shot.emission_us.is_some() && *count < SHOTS {
                *count += 1;
                shot.rank = Some(*count);
            }
        }
    }

    fn refuse(&mut self, reason: Reason) {
        self.status = ShotStatus::Unusable;
        self.reason = Some(reason);
        self.emission_us = None;
    }

    pub fn is_in_series(&self, terminal: Terminal) -> bool {
        self.aim.purpose == Purpose::Series && self.aim.terminal == terminal
    }

    /// Such as "T = 148.8 µs", "withstand" or "unusable: …".
    pub fn finding(&self) -> String {
        match (self.emission_us, self.reason) {
            (Some(emission_us), _) => format!("T = {emission_us:.1} µs"),
            (_, Some(reason)) => format!("unusable: {reason}"),
            _ => "withstand".to_owned(),
        }
    }
}

/// Two real shots never give the same samples.
fn is_copy(shot: &Shot, other: &Shot, measurements: &Measurements) -> bool {
    let Some((file, other_file)) = shot.waveform.as_ref().zip(other.waveform.as_ref()) else {
        return false;
    };
    let [front, other_front] = [shot, other].map(|one| measurements.front(one.aim.number));
    file.sha256 == other_file.sha256
        || (front.zip(other_front)).is_some_and(|(one, other)| fronts::is_copy(one, other))
}

/// `Ok(None)` is a withstand. No shot is ever refused for its time alone.
fn emission_us(shot: &Shot, measurement: Option<&ShotMeasurement>) -> Result<Option<f64>, Reason> {
    if let Some(mishap) = shot.mishap {
        return Err(Reason::Bench(mishap));
    }
    match (measurement, shot.tabled) {
        (Some(measured), _) => measured
            .reason
            .map_or(Ok(measured.emission_us), |why| Err(Reason::Record(why))),
        (None, Some(Tabled::Time { emission_us })) => Ok(Some(emission_us)),
        (None, Some(Tabled::Withstand)) => Ok(None),
        (None, Some(Tabled::Void)) => Err(Reason::Void),
        (None, None) => Err(Reason::Bench(Mishap::NoRecord)),
    }
}
