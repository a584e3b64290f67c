//! What deltat asks of each instrument, whoever made it.
//!
//! No call waits for the bench to change: its caller polls, and so can stop at any moment.
//! Voltages of the generator and the supplies are magnitudes.

use serde::{Deserialize, Serialize};

use super::{FireOnce, InstrumentError, Permit};
use crate::config::InputImpedance;
use crate::units::Climate;
use crate::waveform::Record;

type Result<T> = std::result::Result<T, InstrumentError>;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Identity {
    /// The instrument's own reply, or a note that it has no identity query.
    pub text: String,
    /// The reply says that a simulator gave it.
    pub simulated: bool,
    /// A DC supply's name or status says that its output is negative.
    pub says_negative: bool,
}

/// `None` is a thing that this generator's control cannot report.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct GeneratorStatus {
    /// The sum over the stages.
    pub charge_kv: Option<f64>,
    pub interlock_closed: Option<bool>,
    /// The earth switch's own contact.
    pub earthed: Option<bool>,
}

pub(crate) trait Generator: Send {
    /// Changes nothing on the bench.
    fn identify(&mut self) -> Result<Identity>;
    fn status(&mut self) -> Result<GeneratorStatus>;
    /// Tells the control's own watchdog, if it has one, that the guard is watching.
    fn beat(&mut self, permit: &Permit) -> Result<()>;
    /// Lifts the earth switch.
    fn unearth(&mut self, permit: &Permit) -> Result<()>;
    /// Starts charging to a total, with negative output. Not called when the rig has a charger.
    fn charge(&mut self, total_kv: f64, permit: &Permit) -> Result<()>;
    /// Sends the fire command once and never repeats it. After an error the outcome is unknown.
    fn fire(&mut self, once: FireOnce) -> Result<()>;
    fn stop_charging(&mut self) -> Result<()>;
    /// Stops charging, then takes the charge off without an impulse.
    fn discharge(&mut self) -> Result<()>;
    fn earth(&mut self) -> Result<()>;
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct SupplyStatus {
    pub output_kv: f64,
    /// `None` where the supply cannot report it.
    pub interlock_closed: Option<bool>,
}

/// The DC supply, or the supply that charges one stage of the generator.
pub(crate) trait Supply: Send {
    /// Changes nothing on the bench.
    fn identify(&mut self) -> Result<Identity>;
    fn status(&mut self) -> Result<SupplyStatus>;
    /// As [`Generator::beat`].
    fn beat(&mut self, permit: &Permit) -> Result<()>;
    /// Sets the voltage, reads the set-point back, and only then switches the output on.
    fn switch_on(&mut self, kv: f64, permit: &Permit) -> Result<()>;
    /// Sets zero and switches the output off, trying each even if the other fails.
    fn switch_off(&mut self) -> Result<()>;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SensedClimate {
    /// `None` from a sensor without a barometer.
    pub pressure_hpa: Option<f64>,
    pub temperature_c: f64,
    pub humidity_percent: f64,
}

impl SensedClimate {
    pub fn at_pressure(self, pressure_hpa: f64) -> Climate {
        Climate {
            pressure_hpa,
            temperature_c: self.temperature_c,
            humidity_percent: self.humidity_percent,
        }
    }
}

pub(crate) trait ClimateSensor: Send {
    fn identify(&mut self) -> Result<Identity>;
    /// A fresh and plausible reading.
    fn read(&mut self) -> Result<SensedClimate>;
}

/// Volts at the digitizer's input.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct InputRange {
    pub channel: u8,
    pub min_v: f64,
    pub max_v: f64,
    /// `None` leaves it to the profile and the front panel.
    pub impedance: Option<InputImpedance>,
}

/// The least that a record must cover. The instrument's steps may make it wider, longer or finer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Acquisition {
    /// The first is the voltage, and the trigger's source.
    pub inputs: Vec<InputRange>,
    pub trigger_level_v: f64,
    pub trigger_falling: bool,
    pub before_trigger_s: f64,
    pub after_trigger_s: f64,
    pub step_s: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trigger {
    /// A trigger would be missed, or its record would lack its start.
    NotReady,
    Ready,
    /// A record taken since the last `arm` is complete.
    Captured,
}

pub(crate) trait Digitizer: Send {
    fn identify(&mut self) -> Result<Identity>;
    /// Sets range, time base and trigger, and returns them as read back. Settings that do not
    /// cover what was asked are an error.
    fn configure(&mut self, wanted: &Acquisition) -> Result<Acquisition>;
    /// Starts a single acquisition.
    fn arm(&mut self) -> Result<()>;
    fn trigger(&mut self) -> Result<Trigger>;
    /// Makes an armed digitizer trigger. False if its profile has no way to.
    fn force_trigger(&mut self) -> Result<bool>;
    /// The whole record, in volts at the input, with the channels in the order asked for.
    fn download(&mut self, channels: &[u8]) -> Result<Record>;
}
