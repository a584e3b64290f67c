//! What the operator decided during a run: starting again, going on, editing, and reusing a series.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{ClimateReading, History, Logged, Purpose};
use crate::text::excerpt;
use crate::units::Terminal;

/// What is given up, to be taken anew.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Restart {
    /// The reference rod's series
    Srat,
    /// The series of the terminal under test
    Eseat,
    /// U100, the full wave and both series
    U100,
}

impl Restart {
    pub fn of_series(terminal: Terminal) -> Self {
        match terminal {
            Terminal::Srat => Self::Srat,
            Terminal::Eseat => Self::Eseat,
        }
    }

    /// A new U100 takes both series with it. Keeping one would let the two be fired at voltages
    /// that somebody chose, which only Table C.3's own remedy allows.
    pub fn abandons(self, terminal: Terminal) -> bool {
        self == Self::U100 || self == Self::of_series(terminal)
    }
}

impl fmt::Display for Restart {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Srat => "the SRAT series",
            Self::Eseat => "the ESEAT series",
            Self::U100 => "U100 and both series",
        })
    }
}

/// A restart, with what it took out of the result.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Abandoned {
    pub what: Restart,
    pub reason: String,
    pub shots: Vec<u32>,
    pub climates: Vec<Logged<ClimateReading>>,
}

/// Why a run stops to ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Trouble {
    WrongScale,
    UnusableShots,
    ManyWithstands,
    MeanNearCrest,
    FrontChanged,
    Climate,
    OutOfTries,
    OverLimit,
}

impl fmt::Display for Trouble {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::WrongScale => "a record of the wrong scale",
            Self::UnusableShots => "three unusable shots in a row",
            Self::ManyWithstands => "too many withstands",
            Self::MeanNearCrest => "a mean time near the crest",
            Self::FrontChanged => "fronts that differ from the full wave",
            Self::Climate => "a climate beyond Table C.3",
            Self::OutOfTries => "the last try allowed",
            Self::OverLimit => "a level over the rig's limit",
        })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct WentOn {
    pub trouble: Trouble,
    /// The series that had it, if one did.
    pub terminal: Option<Terminal>,
    pub reason: Option<String>,
}

/// One value of the plan or the rig that was another when the run was resumed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Edit {
    /// A dotted path that starts with `plan.` or `rig.`.
    pub key: String,
    pub from: Value,
    pub to: Value,
}

impl fmt::Display for Edit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [from, to] = [&self.from, &self.to].map(|value| match value {
            Value::Null => "absent".to_owned(),
            _ => excerpt(&value.to_string()),
        });
        let key = self.key.replacen('.', "'s ", 1);
        write!(out, "the {key} was {from} and is now {to}")
    }
}

/// The sealed dataset from which U100, the full wave and the SRAT's series were copied.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SratSource {
    /// Its folder's name.
    pub name: String,
    pub fingerprint: String,
    pub sample: String,
    pub report_number: Option<String>,
    pub laboratory: Option<String>,
    pub location: Option<String>,
    pub operator: Option<String>,
    pub first_shot_at: Timestamp,
    pub last_shot_at: Timestamp,
    /// The SHA-256 there of each line that follows this one.
    pub lines: Vec<String>,
}

impl History {
    /// Nothing is erased: the shots stay, under another purpose, and so count nowhere.
    pub(super) fn abandon(&mut self, what: Restart, reason: String) -> Abandoned {
        let mut shots = Vec::new();
        for shot in &mut self.shots {
            let aim = &mut shot.fact.aim;
            if aim.purpose == Purpose::Series && what.abandons(aim.terminal) {
                aim.purpose = Purpose::Abandoned;
                shots.push(aim.number);
            }
        }
        let goes_with_them = |reading: &mut Logged<ClimateReading>| match reading.terminal {
            Some(terminal) => what.abandons(terminal),
            None => what == Restart::U100,
        };
        self.no_maintenance = None;
        Abandoned {
            what,
            reason,
            shots,
            climates: self.climates.extract_if(.., goes_with_them).collect(),
        }
    }

    /// The line of the last restart that `matters`; 0 if there was none.
    pub fn restarted_at(&self, matters: impl Fn(Restart) -> bool) -> usize {
        let last = self.restarts.iter().rfind(|restart| matters(restart.what));
        last.map_or(0, |restart| restart.line)
    }

    /// Whether a U100, or a shot that leads to one, has been recorded and not abandoned.
    pub fn has_begun_u100(&self) -> bool {
        let since = self.restarted_at(|what| what == Restart::U100);
        let mut shots = self.shots.iter().filter(|shot| shot.line > since);
        self.u100s.iter().any(|u100| u100.line > since)
            || shots.any(|shot| shot.aim.purpose != Purpose::Trial)
    }

    /// Whether starting again would give anything up.
    pub fn has_something_to_abandon(&self, what: Restart) -> bool {
        let has_begun = |terminal| {
            let mut readings = self.climates.iter();
            self.series(terminal).next().is_some()
                || readings.any(|reading| reading.terminal == Some(terminal))
        };
        match what {
            Restart::Srat => has_begun(Terminal::Srat),
            Restart::Eseat => has_begun(Terminal::Eseat),
            Restart::U100 => self.has_begun_u100(),
        }
    }

    /// `None` too where that series has since been abandoned.
    pub fn standing_srat_source(&self) -> Option<&SratSource> {
        let source = self.srat_source.as_ref()?;
        let first = self.series(Terminal::Srat).next()?;
        self.is_copied(first.line).then_some(&source.fact)
    }

    /// The last journal line of a copied SRAT series.
    pub fn end_of_copy(&self) -> Option<usize> {
        (self.srat_source.as_ref()).map(|source| source.line + source.lines.len())
    }

    fn is_copied(&self, line: usize) -> bool {
        Some(line) <= self.end_of_copy()
    }

    /// When each shot of this run was fired: neither copied shots nor imported ones.
    pub fn own_firing_times(&self) -> impl Iterator<Item = Timestamp> {
        (self.shots.iter())
            .filter(|shot| self.import.is_none() && !self.is_copied(shot.line))
            .filter_map(|shot| shot.fired_at)
    }
}
