//! What each phase allows each reading to be. Anything else is a fault.

use super::state::seconds_between;
use super::{Phase, Setup, State};

/// A voltage this far from its set-point or over the rig's limit is no meter error.
const MARGIN: f64 = 0.05;
/// Under this share of its set-point, the DC supply has tripped.
const DC_TRIPPED: f64 = 0.9;
/// A breakdown drains the plate too, and the generator's next reading must get the chance to show it.
const DC_DIP_S: f64 = 0.15;
/// Emptied capacitors and a floating plate regain a little voltage: this share of the rig's limit.
const REGAINED: f64 = 0.02;
/// What a generator can take on, as a share of its set-point, before charging has stopped.
pub(super) const RECHARGED: f64 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Earth {
    Either,
    Open,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Level {
    /// No more than was left when it was last taken off.
    Off,
    /// It may creep up from its lowest reading until charging has stopped.
    Falling,
    UpToSetPoint,
    AtSetPoint,
}

/// The earth contact, the DC voltage and the charge. In all of these the interlock must be closed.
fn while_live(phase: Phase) -> Option<(Earth, Level, Level)> {
    use Level::{AtSetPoint, Falling, Off, UpToSetPoint};
    Some(match phase {
        Phase::MakingSafe | Phase::Unconfirmed | Phase::Earthed => return None,
        Phase::LiftingEarth => (Earth::Either, Off, Off),
        Phase::EarthLifted => (Earth::Open, Off, Off),
        Phase::RaisingDc => (Earth::Open, UpToSetPoint, Off),
        Phase::Polarised => (Earth::Open, AtSetPoint, Off),
        Phase::Charging | Phase::Charged | Phase::LastReading => {
            (Earth::Open, AtSetPoint, UpToSetPoint)
        }
        Phase::FiringByHand | Phase::Firing | Phase::Discharging => {
            (Earth::Open, UpToSetPoint, UpToSetPoint)
        }
        Phase::Recovering => (Earth::Open, UpToSetPoint, Falling),
    })
}

impl State {
    /// The first reading that the phase does not allow, in words.
    pub(super) fn contradiction(&mut self, setup: &Setup) -> Option<String> {
        let (read, limits) = (self.measured(), &setup.limits);
        if self.phase == Phase::Earthed {
            let signs = read.signs_of_voltage(limits.earthed_below_kv);
            return (signs.first()).map(|sign| format!("the bench is no longer earthed: {sign}"));
        }
        let (earth, dc, charge) = while_live(self.phase)?;
        if read.interlock_closed == Some(false) {
            return Some("the interlock opened".to_owned());
        }
        if earth == Earth::Open && read.earthed == Some(true) {
            return Some("the earth switch closed while the bench was live".to_owned());
        }
        let voltages = [
            Voltage {
                name: "charging",
                kv: read.charge_kv,
                set_kv: self.charge_set_kv,
                residual_kv: self.residual_charge_kv,
                limit_kv: limits.max_charge_kv,
                allowed: charge,
            },
            Voltage {
                name: "DC",
                kv: read.dc_kv,
                set_kv: self.dc_set_kv,
                residual_kv: 0.0,
                limit_kv: limits.max_dc_kv,
                allowed: dc,
            },
        ];
        let too_high = voltages.iter().find_map(|voltage| voltage.excess(setup));
        too_high.or_else(|| self.tripped_dc(read.dc_kv.filter(|_| dc == Level::AtSetPoint)))
    }

    fn tripped_dc(&mut self, kv: Option<f64>) -> Option<String> {
        let (set_kv, now) = (self.dc_set_kv, self.now());
        let Some(kv) = kv.filter(|&kv| kv < DC_TRIPPED * set_kv) else {
            self.dc_low_since = None;
            return None;
        };
        let low_s = seconds_between(*self.dc_low_since.get_or_insert(now), now);
        (!self.phase.holds_charge() || low_s >= DC_DIP_S)
            .then(|| format!("the DC voltage fell to {kv:.1} kV, from a set-point of {set_kv} kV"))
    }
}

struct Voltage {
    name: &'static str,
    kv: Option<f64>,
    set_kv: f64,
    residual_kv: f64,
    limit_kv: f64,
    allowed: Level,
}

impl Voltage {
    fn excess(&self, setup: &Setup) -> Option<String> {
        let (name, kv, set_kv, limit_kv) = (self.name, self.kv?, self.set_kv, self.limit_kv);
        let limits = &setup.limits;
        let margin = MARGIN.max(2.0 * limits.tolerance_percent / 100.0);
        let regained_kv = limits.earthed_below_kv.max(REGAINED * limit_kv);
        let why = match self.allowed {
            _ if kv.is_nan() || kv > (1.0 + MARGIN) * limit_kv => {
                format!("over the rig's limit of {limit_kv} kV")
            }
            Level::Off if kv > self.residual_kv + regained_kv => {
                "which deltat did not ask for".to_owned()
            }
            Level::Falling if kv > self.residual_kv + regained_kv.max(RECHARGED * set_kv) => {
                "and is rising again, which deltat did not ask for".to_owned()
            }
            Level::Off => return None,
            _ if kv > (1.0 + margin) * set_kv + limits.earthed_below_kv => {
                format!("far over its set-point of {set_kv} kV")
            }
            _ => return None,
        };
        Some(format!("the {name} voltage reads {kv:.1} kV, {why}"))
    }
}
