//! One shot: its origin, its collapse and what it is good for.

use serde::{Deserialize, Serialize};

use super::bins::step_us;
use super::clipping::is_clipped;
use super::collapse::find_collapse;
use super::origin::find_origin;
use super::record::{Channel, Samples};
use super::regression::Regression;
use super::robust::mean;
use super::survey::Survey;
use super::unusable::Unusable;
use crate::portable_maths::PortableMaths;
use crate::units::MICROSECONDS_PER_SECOND;

/// What a shot is good for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShotStatus {
    /// It has an emission time.
    Usable,
    /// The gap held: the voltage did not collapse.
    Withstand,
    /// It has no emission time, for a stated reason.
    Unusable,
}

/// What one shot's voltage record shows. Times in seconds are on the record's own axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShotMeasurement {
    /// What the shot is good for.
    pub status: ShotStatus,
    /// Present exactly when the shot is unusable.
    pub reason: Option<Unusable>,
    /// From origin to collapse. Present exactly when the shot is usable.
    pub emission_us: Option<f64>,
    /// The standard uncertainty of `emission_us` from the record's noise and resolution, and
    /// from the misfit of the curves fitted to it.
    pub emission_uncertainty_us: Option<f64>,
    /// The true origin.
    pub origin_s: Option<f64>,
    /// The start of the steep fall.
    pub collapse_s: Option<f64>,
    /// The level before the origin.
    pub baseline_v: Option<f64>,
    /// The largest smoothed excursion from the baseline before any collapse, with its sign.
    pub peak_v: Option<f64>,
    /// The share of the way from the baseline to the converter's limit that the peak takes.
    pub range_used: Option<f64>,
}

/// Finds a shot's true origin and the start of its collapse (C.3.5.2.3.5).
pub fn measure_shot(voltage: &Channel) -> ShotMeasurement {
    let mut shot = ShotMeasurement {
        status: ShotStatus::Unusable,
        reason: None,
        emission_us: None,
        emission_uncertainty_us: None,
        origin_s: None,
        collapse_s: None,
        baseline_v: None,
        peak_v: None,
        range_used: None,
    };
    match Survey::of(voltage).and_then(|survey| shot.fill_in(&survey)) {
        Ok(status) => shot.status = status,
        Err(reason) => shot.reason = Some(reason),
    }
    shot
}

impl ShotMeasurement {
    /// Keeps what it has found when it meets a reason to stop.
    fn fill_in(&mut self, survey: &Survey) -> Result<ShotStatus, Unusable> {
        let voltage = survey.channel;
        let on_axis_s = |time_us: f64| voltage.t0_s + time_us / MICROSECONDS_PER_SECOND;
        if is_clipped(survey) {
            self.note_levels(survey, 0.0);
            return Err(Unusable::Clipped);
        }
        let collapse = find_collapse(survey);
        let end_us = match collapse {
            Ok(Some(collapse)) => collapse.time_us,
            _ => survey.blocks[survey.impulse().end - 1].time_us,
        };
        let origin = find_origin(survey, end_us)?;
        self.note_levels(survey, origin.baseline);
        self.origin_s = Some(on_axis_s(origin.time_us));
        let Some(collapse) = collapse? else {
            return withstand(survey, origin.time_us, origin.fit_us);
        };
        self.collapse_s = Some(on_axis_s(collapse.time_us));

        let noise_us = origin.fit_us.portable_hypot(collapse.uncertainty_us);
        let uncertainty_us = noise_us.portable_hypot(origin.unseen_us);
        let is_sure = (noise_us <= step_us(voltage).portable_hypot(MOST_NOISE_US)
            || survey.grain.is_staircase())
            && uncertainty_us <= MOST_UNCERTAINTY_US
            && collapse.time_us > origin.time_us;
        if !is_sure {
            return Err(Unusable::Indistinct);
        }
        self.emission_us = Some(collapse.time_us - origin.time_us);
        self.emission_uncertainty_us = Some(uncertainty_us);
        Ok(ShotStatus::Usable)
    }

    fn note_levels(&mut self, survey: &Survey, baseline: f64) {
        let baseline_v = survey.rest_v + baseline * survey.peak_v;
        let peak_v = (smoothed_peak(survey) - baseline) * survey.peak_v;
        (self.baseline_v, self.peak_v) = (Some(baseline_v), Some(peak_v));
        if let Samples::Codes(codes) = &survey.channel.samples
            && let Some(limits) = codes.limits
        {
            let shares = limits
                .map(|code| peak_v / (f64::from(code) * codes.scale + codes.offset - baseline_v));
            self.range_used = Some(shares[0].max(shares[1])).filter(|share| share.is_finite());
        }
    }
}

/// A shot is refused when noise and misfit leave its time less sure than this and one sample.
const MOST_NOISE_US: f64 = 0.5;
const MOST_UNCERTAINTY_US: f64 = 2.0;

fn smoothed_peak(survey: &Survey) -> f64 {
    let impulse = survey.impulse();
    let reach = (survey.reaching(0.9) - survey.rise) / 8 + 1;
    let means = survey.heights[impulse.clone()].chunks(reach).map(mean);
    // On a chopped front the peak is its last moment, which any averaging would lower.
    let last_moments = impulse.rev().take(4).map(|block| {
        let own = survey.blocks[block].mean;
        let is_plausible = own < 1.0 + 3.0 / (block + 1 - survey.rise) as f64;
        if is_plausible { own } else { 0.0 }
    });
    means.chain(last_moments).fold(0.0, f64::max)
}

/// No collapse is a withstand only if the record shows the wave falling gently past its crest.
fn withstand(survey: &Survey, origin_us: f64, noise_us: f64) -> Result<ShotStatus, Unusable> {
    let heights = &survey.heights[survey.rise..];
    let reach = survey.blocks_in(10.0);
    let least_step = 0.12 + 3.0 * survey.grain.noise;
    let has_step = (reach..heights.len().saturating_sub(reach)).any(|block| {
        heights[block - reach] - heights[block].max(heights[block + reach]) > least_step
    });
    if has_step {
        return Err(Unusable::PartialFall);
    }
    if noise_us > 5.0 * MOST_UNCERTAINTY_US {
        return Err(Unusable::Indistinct);
    }
    let start = survey.block_at(origin_us);
    let late = &survey.heights[start + (survey.heights.len() - start) * 4 / 5..];
    let mut line = Regression::new(late.iter().copied(), vec![1.0; late.len()]);
    line.add(late.iter().map(|_| 1.0));
    line.add((0..late.len()).map(|block| block as f64 / late.len() as f64));
    let is_falling = line.coefficients(2)[1] < -1e-3;
    if is_falling || late[late.len() - 1] < 0.98 - 3.0 * survey.grain.noise {
        Ok(ShotStatus::Withstand)
    } else {
        Err(Unusable::EndsEarly)
    }
}
