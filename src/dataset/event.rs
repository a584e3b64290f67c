//! What the journal records. These names and keys are the dataset's format: only ever add to them.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Amendment, Change, Edit, Restart, SratSource, StoredFile, WentOn};
use crate::annex_c::{METHOD_VERSION, Procedure, Reference, Verdict};
use crate::config::{Part, Plan, Rig, Role, Sample, Setup, WaveTimes};
use crate::units::{Climate, Terminal};
use crate::waveform::ShotMeasurement;

pub(crate) const FORMAT_VERSION: u32 = 2;
pub(crate) const PROGRAM: &str = concat!("deltat ", env!("CARGO_PKG_VERSION"));

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub(crate) enum Event {
    /// Always the first line.
    Opened {
        format: u32,
        program: String,
        sample: Box<Sample>,
        simulated: bool,
    },
    Plan(Box<StoredPlan>),
    Rig(Box<StoredRig>),
    AddressChanged {
        role: Role,
        from: String,
        to: String,
    },
    Identified {
        role: Role,
        identity: String,
        simulated: bool,
    },
    Imported(Import),
    /// The operator agreed to energise the bench.
    Consent,
    MadeSafe {
        confirmed: bool,
        problems: Vec<String>,
    },
    /// A terminal was put up and measured.
    Mounted {
        terminal: Terminal,
        setup: Setup,
    },
    Climate(ClimateReading),
    /// Voltages of the plate carry their sign.
    DcField {
        set_kv: f64,
        measured_kv: f64,
        /// The supply itself said that it is negative. Otherwise the sign is the laboratory's word.
        #[serde(default)]
        polarity_read: bool,
    },
    /// Written before the generator is charged, so that no impulse can leave the journal unaware.
    Charging(Aim),
    Shot(Box<Shot>),
    /// The charge for this shot was taken off again, without an impulse.
    ShotCancelled {
        number: u32,
        /// Given where nothing else stopped the run.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        cause: Option<String>,
    },
    U100(U100),
    Attested {
        no_maintenance: bool,
    },
    Prompt {
        question: String,
        answer: String,
    },
    Note {
        text: String,
    },
    /// What stood of it counts no longer.
    StartedAgain {
        what: Restart,
        reason: String,
    },
    WentOn(WentOn),
    /// The plan or the rig that follows differs from the last in these.
    Edited {
        edits: Vec<Edit>,
    },
    SratCopied(Box<SratSource>),
    Paused,
    Continued,
    /// The program was started again on an unfinished run.
    Resumed,
    Aborted {
        cause: String,
    },
    Fault {
        message: String,
    },
    /// A last line that a power cut tore was taken off.
    Recovered {
        torn_text: String,
    },
    /// The run or the import is over; with a cause if it ended without its shots.
    Finished {
        given_up: Option<String>,
    },
    Part(Box<StoredPart>),
    Amendment(Box<Amendment>),
    Seal(Box<Seal>),
}

impl Event {
    pub fn opened(sample: Sample, simulated: bool) -> Self {
        Self::Opened {
            format: FORMAT_VERSION,
            program: PROGRAM.to_owned(),
            sample: Box::new(sample),
            simulated,
        }
    }

    /// The files of the dataset that it vouches for.
    pub fn files(&self) -> Vec<&StoredFile> {
        match self {
            Self::Plan(plan) => plan.attachments.values().collect(),
            Self::Part(part) => part.attachments.values().collect(),
            Self::Shot(shot) => shot.waveform.iter().collect(),
            Self::Amendment(amendment) => match &amendment.change {
                Change::Picture { file, .. } => vec![file],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }
}

/// Stored files, by the names under which a plan or a record file speaks of them.
pub(crate) type Attachments = BTreeMap<String, StoredFile>;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredPlan {
    pub plan: Plan,
    pub reference: Reference,
    pub attachments: Attachments,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredRig {
    pub rig: Rig,
    /// The text of each profile that is the laboratory's own file.
    pub profiles: BTreeMap<Role, String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredPart {
    pub part: Part,
    pub attachments: Attachments,
}

/// Opens shots that were taken without deltat; `Finished` closes them. A recorded measuring wave
/// is among them, as a full-wave shot. Geometry and climate come from the plan.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Import {
    pub sources: Vec<Source>,
    /// The measuring wave, where it was given by its times.
    pub wave: Option<WaveTimes>,
    pub simulated: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub name: String,
    pub sha256: String,
    /// Which column or channel, unit and ratio were taken.
    pub taken: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClimateReading {
    pub moment: Moment,
    /// The series that it belongs to, if any.
    pub terminal: Option<Terminal>,
    pub climate: Climate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Moment {
    /// Opens a determination of U100. Later readings are compared with it.
    U100,
    Start,
    Middle,
    End,
    AfterPause,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Purpose {
    U100Search,
    FullWave,
    Series,
    /// Asked for by the operator. It counts for nothing.
    Trial,
    /// Of a series that was started again. Its own line in the journal says `series`.
    #[serde(skip_deserializing)]
    Abandoned,
}

/// What a shot is for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Aim {
    /// Counts every shot of the dataset, from 1.
    pub number: u32,
    pub purpose: Purpose,
    pub terminal: Terminal,
    /// The charging voltage asked for, as a magnitude. An import has none.
    pub set_kv: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shot {
    #[serde(flatten)]
    pub aim: Aim,
    /// For an unknown outcome, the latest moment at which it can have been fired.
    pub fired_at: Option<Timestamp>,
    /// Read back, or confirmed by the operator, just before firing.
    pub charged_kv: Option<f64>,
    pub dc_kv: Option<f64>,
    /// Makes the shot unusable, whatever its record shows.
    pub mishap: Option<Mishap>,
    pub waveform: Option<StoredFile>,
    /// As measured when it was stored, for other programs. An evaluation measures again.
    pub measured: Option<ShotMeasurement>,
    /// The version of the method that stored it. A run may be resumed under a later one.
    #[serde(default = "Shot::first_method")]
    pub method: u32,
    /// All that a table gave, for a shot without a waveform.
    pub tabled: Option<Tabled>,
    /// Where an import found it.
    pub source: Option<String>,
}

impl Shot {
    fn first_method() -> u32 {
        1
    }

    pub fn new(aim: Aim) -> Self {
        Self {
            aim,
            fired_at: None,
            charged_kv: None,
            dc_kv: None,
            mishap: None,
            waveform: None,
            measured: None,
            method: METHOD_VERSION,
            tabled: None,
            source: None,
        }
    }
}

/// What the bench knows of a shot and its record may not show.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Mishap {
    FiredEarly,
    /// Somebody or something else charged and fired the generator, between two shots.
    NotAskedFor,
    WrongVoltage,
    /// The generator was fired, and the digitizer gave no record.
    NoRecord,
    /// The run was cut off with the generator charged or firing.
    OutcomeUnknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Tabled {
    Time { emission_us: f64 },
    Withstand,
    Void,
}

/// Charging voltages, as magnitudes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct U100 {
    pub charge_kv: f64,
    /// U100 with the plan's margin.
    pub test_charge_kv: f64,
    /// The plan gave it, and no search was made.
    pub from_plan: bool,
}

/// Covers every line before it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Seal {
    pub method: u32,
    pub program: String,
    pub result: SealedResult,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SealedResult {
    pub verdict: Option<Verdict>,
    pub procedure: Procedure,
    pub delta_t_us: Option<f64>,
    pub certified_delta_t_us: Option<f64>,
    pub interval_95_us: Option<[f64; 2]>,
    pub sigma_ratio: Option<f64>,
    pub simulated: bool,
    pub srat: SealedSeries,
    pub eseat: SealedSeries,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct SealedSeries {
    /// Those that count: the first 50 at most.
    pub usable: usize,
    pub mean_us: Option<f64>,
    pub sigma_us: Option<f64>,
    pub reference_us: Option<f64>,
}

/// The result in one line.
impl std::fmt::Display for SealedResult {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mark = if self.simulated { "SIMULATED: " } else { "" };
        match self.verdict.zip(self.delta_t_us) {
            Some((verdict, delta_t_us)) => write!(
                out,
                "{mark}{verdict}, ΔT = {delta_t_us:.1} µs, procedure {}",
                self.procedure
            ),
            None => write!(out, "{mark}no ΔT"),
        }
    }
}
