//! What a reader must know about a measured current.

use std::fmt;

use serde::Serialize;

/// `Display` gives an English sentence.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum CurrentWarning {
    /// No time constant was given, and the record shows this one.
    DroopCorrected {
        time_constant_ms: f64,
    },
    /// The record shows this time constant, which is not the given one.
    OtherTimeConstant {
        time_constant_ms: f64,
    },
    /// A time constant was given, and the record shows no droop.
    NoDroop,
    HumRemoved {
        percent_of_peak: f64,
    },
    /// The record shows too little steady baseline on one side of the impulse.
    BaselineUnchecked,
    /// The crest is too brief for the samples, or for blocks of a microsecond.
    CrestUnresolved,
}

impl fmt::Display for CurrentWarning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DroopCorrected { time_constant_ms } => write!(
                out,
                "The undershoot after the impulse was taken as a transducer's droop, with a time \
                 constant of {time_constant_ms:.0} ms, and corrected. Check it against the \
                 transducer's own."
            ),
            Self::OtherTimeConstant { time_constant_ms } => write!(
                out,
                "The record shows a time constant of {time_constant_ms:.0} ms, not the one given, \
                 and was corrected by what it shows. Check the transducer."
            ),
            Self::NoDroop => out.write_str(
                "The record shows no droop, so the given time constant was not used. Check the \
                 transducer.",
            ),
            Self::HumRemoved { percent_of_peak } => write!(
                out,
                "Mains hum of {percent_of_peak:.1} % of the peak was removed."
            ),
            Self::BaselineUnchecked => out.write_str(
                "The record shows too little steady baseline before or after the impulse, so droop \
                 or hum could be in the charge. Record from 1 ms before the impulse to 10 ms after.",
            ),
            Self::CrestUnresolved => out.write_str(
                "The current rings too quickly at its crest to be followed, so the peak may be \
                 higher. Check it on the record, and sample at 1 MS/s or more.",
            ),
        }
    }
}
