//! What can go wrong between deltat and an instrument.

use crate::text::{excerpt, printable};

pub(super) type Result<T> = std::result::Result<T, InstrumentError>;

/// A fault of the bench. `Display` says what happened and the remedy; the caller names the role.
#[derive(Debug, thiserror::Error)]
pub(crate) enum InstrumentError {
    #[error(
        "cannot open {}: {}; check the address, the cable and the power, \
         and that no other program holds it",
        printable(.address), printable(.cause)
    )]
    CannotOpen { address: String, cause: String },
    #[error("the link was lost; check the cable and the instrument's power")]
    LinkLost,
    #[error(
        "no reply{} in time; check the cable, the line settings and remote mode, \
         or raise timeout_s",
        to_command(.command)
    )]
    Timeout { command: String },
    #[error(
        "the reply \"{}\"{} makes no sense; check the profile and the line settings",
        excerpt(.reply), to_command(.command)
    )]
    Unexpected { command: String, reply: String },
    #[error(
        "the instrument reports \"{}\" after {}; check its panel, and the profile against its manual",
        excerpt(.reply), printable(.after)
    )]
    Refused { after: String, reply: String },
    #[error(
        "the instrument calls itself \"{}\", where {} was expected; \
         check the address, the profile and a supply's rating",
        excerpt(.identity), printable(.expected)
    )]
    WrongInstrument { identity: String, expected: String },
    #[error(
        "the instrument calls itself \"{}\", a model that its profile does not describe; \
         use the profile {profile}",
        excerpt(.identity)
    )]
    OtherProfile {
        identity: String,
        profile: &'static str,
    },
    #[error(
        "the instrument calls itself \"{}\", a model that no built-in profile describes; \
         check the address, or adapt a copy of the nearest profile and its identity.model",
        excerpt(.identity)
    )]
    UnknownModel { identity: String },
    #[error(
        "\"{}\" does not fit its register, and was not sent; check the point's type and scale",
        excerpt(.0)
    )]
    DoesNotFit(String),
    #[error(
        "the rig allows {most_kv} kV, which the set-point's register cannot hold; \
         check the point's type and scale, or lower the rig's limit"
    )]
    OutOfReach { most_kv: f64 },
    #[error(
        "this model's inputs have only 1 MΩ; \
         use an external terminator, and set input_ohms = 1000000"
    )]
    OnlyMegohm,
    #[error(
        "the {setting} reads back as {found}, where {wanted} is needed; \
         check the instrument's limits and that it is in remote mode"
    )]
    NotSet {
        setting: &'static str,
        wanted: String,
        found: String,
    },
    #[error(
        "the supply calls itself \"{}\", a positive model, and the DC field must be negative \
         (C.3.5.2.1); check the address, or use a negative supply",
        excerpt(.identity)
    )]
    NamedPositive { identity: String },
    #[error(
        "the supply reports a positive output, and the DC field must be negative (C.3.5.2.1); \
         reverse it, or if it cannot be reversed and its plate says negative, \
         set fixed_negative = true in the rig"
    )]
    SwitchedPositive,
    #[error("the exchange was cut short, to make the bench safe")]
    Interrupted,
    #[error("the command was held back, because leave to energise had ended")]
    NotPermitted,
    #[error("{kv} kV is outside 0 to {most_kv} kV; ask for less, or correct the rig's limits")]
    OutOfRange { kv: f64, most_kv: f64 },
    #[error("{}; check the digitizer's screen and take the record again", printable(.0))]
    BadRecord(String),
    #[error(
        "a channel holds no samples, and may be switched off; \
         check the digitizer's screen and take the record again"
    )]
    NoSamples,
    #[error("the digitizer served its previous record again; check its trigger settings")]
    StaleRecord,
    #[error("no trigger came in {0} s; check the trigger's source and level, or wait longer")]
    NoTrigger(f64),
    #[error("{0}; check the sensor, and the units in its profile")]
    Implausible(String),
    #[error("{}; check the address and the instrument's remote settings", printable(.0))]
    Protocol(String),
    #[error(
        "the profile is an unfilled template, which only the simulator understands; \
         fill in a copy from the generator's manual, or set profile = \"manual\""
    )]
    UnfilledTemplate,
    #[error("{}", .0.in_one_line())]
    Folder(crate::error::Error),
}

fn to_command(command: &str) -> String {
    match command {
        "" => String::new(),
        _ => format!(" to \"{}\"", excerpt(command)),
    }
}

impl InstrumentError {
    /// For the layers that do not know which command they carry.
    pub(super) fn timeout() -> Self {
        Self::Timeout {
            command: String::new(),
        }
    }

    pub(super) fn unexpected(command: &str, reply: &str) -> Self {
        Self::Unexpected {
            command: command.to_owned(),
            reply: reply.to_owned(),
        }
    }

    /// Names the command that a timeout or a senseless reply belongs to.
    pub(super) fn during(mut self, sent: &str) -> Self {
        if let Self::Timeout { command } | Self::Unexpected { command, .. } = &mut self
            && command.is_empty()
        {
            sent.clone_into(command);
        }
        self
    }
}
