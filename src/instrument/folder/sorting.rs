//! Which of the new files could be a shot's record, and what speaks against each.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use jiff::Timestamp;

use super::watch::Arrival;
use super::{SavedFile, Watch};
use crate::import::name_of;
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::{Channel, Record, Unusable};

/// Of the expected crest. A gap can break down early on the front, but not this early.
const LEAST_PEAK: f64 = 0.075;
const MOST_PEAK: f64 = 2.0;

/// What the bench knows of the shot.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Expected {
    /// A file seen by then was there before the impulse.
    pub no_impulse_until: Option<Timestamp>,
    pub crest_kv: f64,
    pub wants_current: bool,
    /// The shot before, if it was closed without its file.
    pub unrecorded_shot: Option<u32>,
    pub test_is_simulated: bool,
}

/// A reason to take a file only on the operator's word.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Doubt {
    BeforeImpulse,
    MayBeLate { shot: u32 },
    OlderThanLast,
    MayBeTouched,
    RestOfLast { shot: u32 },
    Short { samples: usize, usual: usize },
    EndsEarly,
    Peak { kv: f64, crest_kv: f64 },
    NoCurrent,
}

/// A new record of an impulse.
#[derive(Debug, Clone)]
pub(crate) struct Candidate {
    pub path: PathBuf,
    /// When it was last seen to change, which is after its impulse.
    pub saved_at: Timestamp,
    pub file: Arc<SavedFile>,
    /// Where the current has a file of its own.
    current_file: Option<(PathBuf, Arc<SavedFile>)>,
    pub doubts: Vec<Doubt>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Arrived {
    pub candidates: Vec<Candidate>,
    /// The name of each other new file, and why it is no candidate.
    pub others: Vec<(String, String)>,
    /// A file that came after the impulse is still being written.
    pub awaits_a_file: bool,
}

impl Arrived {
    /// The one file that can be taken without asking.
    pub fn beyond_doubt(&self) -> Option<&Candidate> {
        match &self.candidates[..] {
            [only] if only.doubts.is_empty() && !self.awaits_a_file => Some(only),
            _ => None,
        }
    }
}

impl Watch {
    /// As of the last scan.
    pub fn sort(&self, expected: &Expected) -> Arrived {
        let mut arrived = Arrived::default();
        let mut currents: Vec<(PathBuf, Arc<SavedFile>)> = Vec::new();
        for arrival in &self.arrivals {
            let is_early = Some(arrival.first_seen) <= expected.no_impulse_until;
            let refusal = match &arrival.content {
                Some(Err(problem)) => problem.clone(),
                Some(Ok(file)) if self.is_finished(arrival) => match self.refusal(file, expected) {
                    Some(refusal) => refusal,
                    None if file.voltage.is_some() => {
                        arrived.add(self.candidate(arrival, file, expected, is_early));
                        continue;
                    }
                    None => {
                        let is_same = |(_, other): &(_, Arc<SavedFile>)| {
                            other.fingerprint == file.fingerprint
                        };
                        if !is_early && !currents.iter().any(is_same) {
                            currents.push((arrival.path.clone(), file.clone()));
                        }
                        "it holds only the current".to_owned()
                    }
                },
                _ => {
                    arrived.awaits_a_file = arrived.awaits_a_file || !is_early;
                    "it may still be being written".to_owned()
                }
            };
            arrived.others.push((name_of(&arrival.path), refusal));
        }
        let is_alone = arrived.candidates.len() == 1 && currents.len() == 1;
        for candidate in &mut arrived.candidates {
            candidate.find_current(&currents, is_alone);
            if expected.wants_current && candidate.current().is_none() {
                candidate.doubts.push(Doubt::NoCurrent);
            }
        }
        arrived
    }

    fn refusal(&self, file: &SavedFile, expected: &Expected) -> Option<String> {
        let reason = file.measured.as_ref().and_then(|measured| measured.reason);
        if file.simulated && !expected.test_is_simulated {
            Some("it is marked SIMULATED, and this test is real".to_owned())
        } else if reason == Some(Unusable::NoImpulse) {
            Some("it holds no impulse".to_owned())
        } else {
            let owner = self.owners.get(&file.fingerprint)?;
            Some(format!("it holds the same record as {owner}"))
        }
    }

    fn candidate(
        &self,
        arrival: &Arrival,
        file: &Arc<SavedFile>,
        expected: &Expected,
        is_early: bool,
    ) -> Candidate {
        let (latest, measured) = (self.latest.as_ref(), file.measured.as_ref());
        let (samples, crest_kv) = (file.samples, expected.crest_kv);
        let peak_kv = (measured.and_then(|measured| measured.peak_v))
            .map(|peak_v| peak_v.abs() / VOLTS_PER_KILOVOLT);
        let is_plausible = |kv: f64| (LEAST_PEAK * crest_kv..=MOST_PEAK * crest_kv).contains(&kv);
        let continued = latest.filter(|latest| continues(file, &latest.file));
        let doubts = [
            is_early.then_some(Doubt::BeforeImpulse),
            (expected.unrecorded_shot).map(|shot| Doubt::MayBeLate { shot }),
            (latest.is_some_and(|latest| arrival.stamp.modified < latest.modified))
                .then_some(Doubt::OlderThanLast),
            arrival.may_be_touched.then_some(Doubt::MayBeTouched),
            (continued.and_then(|latest| latest.shot)).map(|shot| Doubt::RestOfLast { shot }),
            // Some recorders give a sample more or less from one record to the next.
            (self.shortest.filter(|&usual| samples < usual - usual / 100))
                .map(|usual| Doubt::Short { samples, usual }),
            (measured.is_some_and(|measured| measured.reason == Some(Unusable::EndsEarly)))
                .then_some(Doubt::EndsEarly),
            (peak_kv.filter(|&kv| !is_plausible(kv))).map(|kv| Doubt::Peak { kv, crest_kv }),
        ];
        Candidate {
            path: arrival.path.clone(),
            saved_at: arrival.changed_at,
            file: file.clone(),
            current_file: None,
            doubts: doubts.into_iter().flatten().collect(),
        }
    }
}

impl Arrived {
    /// One acquisition saved in two formats is one candidate: the one with the current, if any.
    fn add(&mut self, candidate: Candidate) {
        let fingerprint = candidate.file.fingerprint;
        let twin = (self.candidates.iter_mut()).find(|twin| twin.file.fingerprint == fingerprint);
        match twin {
            None => self.candidates.push(candidate),
            Some(twin) if twin.doubts.is_empty() && twin.file.current.is_none() => {
                if candidate.doubts.is_empty() && candidate.file.current.is_some() {
                    *twin = candidate;
                }
            }
            Some(_) => {}
        }
    }
}

impl Candidate {
    /// Its file's name, and that of the current's file.
    pub fn names(&self) -> String {
        match &self.current_file {
            Some((path, _)) => format!("{} + {}", name_of(&self.path), name_of(path)),
            None => name_of(&self.path),
        }
    }

    /// Which channels were taken, and by what they were multiplied.
    pub fn taken(&self) -> String {
        match &self.current_file {
            Some((_, file)) => format!("{}; {}", self.file.taken, file.taken),
            None => self.file.taken.clone(),
        }
    }

    /// Too small to be the generator's: interference set the recorder off.
    pub fn is_a_spike(&self) -> bool {
        let is_small =
            |doubt: &Doubt| matches!(doubt, Doubt::Peak { kv, crest_kv } if kv < crest_kv);
        self.doubts.iter().any(is_small)
    }

    pub fn record(&self) -> Record {
        let channels = self.file.voltage.iter().chain(self.current());
        Record {
            channels: channels.cloned().collect(),
            simulated: self.file.simulated,
        }
    }

    pub fn current(&self) -> Option<&Channel> {
        let apart = self.current_file.as_ref().map(|(_, file)| file);
        apart.unwrap_or(&self.file).current.as_ref()
    }

    /// Among several, the current's file is the one whose name differs by the channel's digit alone.
    fn find_current(&mut self, currents: &[(PathBuf, Arc<SavedFile>)], is_alone: bool) {
        let (Some(voltage), None) = (&self.file.voltage, &self.file.current) else {
            return;
        };
        let name = name_of(&self.path);
        let fits = |(path, file): &&(PathBuf, Arc<SavedFile>)| {
            let other = name_of(path);
            let differences = name.chars().zip(other.chars()).filter(|(a, b)| a != b);
            let is_named_alike = name.len() == other.len() && differences.count() == 1;
            let has_same_step = (file.current.as_ref())
                .is_some_and(|current| (current.dt_s / voltage.dt_s - 1.0).abs() < 1e-3);
            has_same_step && (is_alone || is_named_alike)
        };
        self.current_file = currents.iter().find(fits).cloned();
    }
}

/// Whether `file` is `earlier` with more samples. The last of those may have been half written.
fn continues(file: &SavedFile, earlier: &SavedFile) -> bool {
    let Some((now, before)) = file.voltage.as_ref().zip(earlier.voltage.as_ref()) else {
        return false;
    };
    let mut pairs = now.values().zip(before.values()).take(before.len() - 1);
    now.len() > before.len() && pairs.all(|(now, before)| now.to_bits() == before.to_bits())
}

impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BeforeImpulse => out.write_str("it appeared before the impulse"),
            Self::MayBeLate { shot } => write!(out, "it may be the missing file of shot {shot}"),
            Self::OlderThanLast => out.write_str("it is dated earlier than the last record"),
            Self::MayBeTouched => out.write_str("it has the name and size of an old file"),
            Self::RestOfLast { shot } => write!(
                out,
                "it is shot {shot}'s record, which has grown since it was taken: \
                 raise digitizer.files.quiet_s"
            ),
            Self::Short { samples, usual } => write!(
                out,
                "it has {samples} samples and earlier records had {usual}, so it may be unfinished"
            ),
            Self::EndsEarly => out.write_str("it ends on the front, so it may be unfinished"),
            Self::Peak { kv, crest_kv } => write!(
                out,
                "it reads as {kv:.1} kV where the crest should be about {crest_kv:.0} kV: \
                 check divider.ratio"
            ),
            Self::NoCurrent => out.write_str(
                "it has no current, without which the procedure is incomplete (C.3.5.2.3.1)",
            ),
        }
    }
}
