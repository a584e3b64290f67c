//! A record whose size the charge cannot explain, as from a wrong ratio or a wrong termination.

use std::fmt;

use serde::Serialize;

use super::Evaluation;
use crate::annex_c::cross_checks::plausible_efficiencies;
use crate::dataset::Mishap;
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::{ShotStatus, WaveShape};

/// `Display` gives a sentence for the operator.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct WrongScale {
    pub shot: u32,
    pub crest_kv: f64,
    pub charge_kv: f64,
    pub rig_efficiency: f64,
}

impl Evaluation {
    /// Whether the last shot of a run shows a wrong scale. It needs no full wave, so the first
    /// shot of the search can.
    pub(crate) fn wrong_scale(&self) -> Option<WrongScale> {
        /// How far the plan's wave may be from the real one, at the end of a chopped front.
        const SHAPE_DOUBT: f64 = 1.2;
        /// Lower on its wave than this, a chopped front says little of its crest.
        const LEAST_HEIGHT: f64 = 0.5;
        let (shot, journalled) = self.shots.last().zip(self.history.shots.last())?;
        let measured = shot.measurement.as_ref()?;
        let is_charge_known = matches!(journalled.mishap, None | Some(Mishap::WrongVoltage));
        if !is_charge_known || measured.status == ShotStatus::Unusable {
            return None;
        }
        let planned = self.plan()?.settings.wave;
        let planned = WaveShape::double_exponential(planned.crest_us, planned.half_us).ok()?;
        let height = (measured.emission_us)
            .map_or(1.0, |us| planned.value(us.min(planned.time_to_crest_us())));
        let peak_kv = measured.peak_v?.abs() / VOLTS_PER_KILOVOLT;
        let found = WrongScale {
            shot: shot.aim.number,
            crest_kv: peak_kv / height,
            charge_kv: shot.charged_kv.or(shot.aim.set_kv)?,
            rig_efficiency: self.history.rig.as_ref()?.rig.impulse.efficiency,
        };
        let [least_kv, most_kv] =
            plausible_efficiencies(found.rig_efficiency).map(|share| share * found.charge_kv);
        let doubt = if measured.emission_us.is_some() {
            SHAPE_DOUBT
        } else {
            1.0
        };
        let is_outside = !(least_kv / doubt..=most_kv * doubt).contains(&found.crest_kv);
        (peak_kv > most_kv || height >= LEAST_HEIGHT && is_outside).then_some(found)
    }
}

impl fmt::Display for WrongScale {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "Shot {} shows a crest of about {:.0} kV from a charge of {:.0} kV, where the rig's \
             efficiency of {} gives {:.0} kV. Check the divider's ratio, the attenuator and the \
             cable's termination, and that every stage fires",
            self.shot,
            self.crest_kv,
            self.charge_kv,
            self.rig_efficiency,
            self.rig_efficiency * self.charge_kv
        )
    }
}
