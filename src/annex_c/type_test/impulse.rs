//! The test current (C.3.4, Table C.2).

use serde::Serialize;

use crate::annex_c::{Check, CheckStatus, Condition, Limit};
use crate::config::part::{Impulse, PartKind};
use crate::waveform::CurrentImpulse;

const PEAK_KA: Limit = Limit::around(100.0, 10.0);
const CHARGE_AS: Limit = Limit::around(50.0, 10.0);
const SPECIFIC_ENERGY_KJ_PER_OHM: Limit = Limit::around(2500.0, 875.0);
/// The standard puts no figure on "unipolar". Ours lets a transducer's droop through.
const MOST_REVERSAL: f64 = 0.05;

/// What C.3.4 asks of one impulse, whether measured here or reported by another laboratory.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct ImpulseFigures {
    pub peak_ka: Option<f64>,
    pub charge_as: Option<f64>,
    pub specific_energy_kj_per_ohm: Option<f64>,
    pub unipolar: Option<bool>,
}

impl From<&CurrentImpulse> for ImpulseFigures {
    fn from(measured: &CurrentImpulse) -> Self {
        Self {
            peak_ka: Some(measured.peak_ka),
            charge_as: Some(measured.charge_as),
            specific_energy_kj_per_ohm: Some(measured.specific_energy_kj_per_ohm),
            unipolar: Some(measured.reversal <= MOST_REVERSAL),
        }
    }
}

impl From<&Impulse> for ImpulseFigures {
    fn from(reported: &Impulse) -> Self {
        Self {
            peak_ka: reported.peak_ka,
            charge_as: reported.charge_as,
            specific_energy_kj_per_ohm: reported.specific_energy_kj_per_ohm,
            unipolar: reported.unipolar,
        }
    }
}

impl ImpulseFigures {
    /// One check for each figure, met when every impulse meets it.
    pub fn checks(impulses: &[Self]) -> [Check; 4] {
        let condition = |name, title, unit| Condition {
            clause: PartKind::Current.clause(),
            name,
            title,
            unit,
        };
        let each = || impulses.iter();
        [
            Check::of_values(
                condition("peak-current", "Peak current", "kA"),
                PEAK_KA,
                each().map(|one| one.peak_ka),
            ),
            Check::of_values(
                condition("charge", "Charge Q", "A·s"),
                CHARGE_AS,
                each().map(|one| one.charge_as),
            ),
            Check::of_values(
                condition("specific-energy", "Specific energy W/R", "kJ/Ω"),
                SPECIFIC_ENERGY_KJ_PER_OHM,
                each().map(|one| one.specific_energy_kj_per_ohm),
            ),
            Check::of_facts(
                condition("unipolar", "Unipolar impulse", ""),
                each().map(|one| one.unipolar),
            ),
        ]
    }
}

/// Whether an impulse is unipolar, with its peak, charge and specific energy within tolerance.
pub(crate) fn current_within_tolerance(impulse: &CurrentImpulse) -> bool {
    let checks = ImpulseFigures::checks(&[impulse.into()]);
    checks.iter().all(|check| check.status == CheckStatus::Met)
}
