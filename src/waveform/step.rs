//! A wave that starts with a step, as stray capacitance across the front resistor makes it. Its
//! front points back to a corner before the true origin, while the record is still at rest.

use super::bins::{self, Bin};
use super::front_fit::Front;
use super::regression::dot;
use super::robust::mean;
use super::survey::Survey;
use crate::portable_maths::PortableMaths;

/// How long after the corner the wave leaves its baseline.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub delay_us: f64,
    pub uncertainty_us: f64,
}

const CELL_US: f64 = 0.1;
/// Any pick-up within this time before the corner counts as noise.
const QUIET_US: f64 = 1.0;
const JUMP_US: f64 = 0.3;
/// In standard deviations: a jump that noise cannot have made out of a gradual rise.
const CLEAR_JUMP: f64 = 12.0;
/// After a jump the record is averaged in pieces. It may ring through the first two.
const PIECE_US: f64 = 0.8;
const PIECES: usize = 7;
/// The jump shows once the stages have fired, about this long after the first of them.
const ERECTION_US: f64 = 0.06;
const LONGEST_STEP_US: f64 = 20.0;
/// As a share of the peak.
const HIGHEST_STEP: f64 = 0.12;
/// In χ²: how much better a step must fit to be as likely as none.
const HANDICAP: f64 = 24.0;

/// The record about the corner, in short cells.
struct Foot {
    /// Of each cell: its time, its height, and the front's height there.
    times_us: Vec<f64>,
    heights: Vec<f64>,
    expected: Vec<f64>,
    /// The first cell after the corner.
    first: usize,
    noise: f64,
    cell_us: f64,
}

impl Step {
    /// Every delay, and none, averaged by their likelihood.
    pub fn of(survey: &Survey, front: &Front, baseline: f64) -> Self {
        let foot = Foot::of(survey, front, baseline);
        let last = foot
            .heights
            .len()
            .saturating_sub(PIECES * foot.cells_in(PIECE_US));
        let mut delays = vec![(0.0, 0.0)];
        for next in (foot.first + 1..last).filter(|&next| foot.jumps_at(next)) {
            let jump_us = (foot.times_us[next - 1] + foot.times_us[next]) / 2.0;
            let delay_us = (jump_us - ERECTION_US - front.corner_us).max(0.0);
            delays.push((delay_us, foot.evidence_of_rest(next) - HANDICAP));
        }
        let best = delays.iter().map(|delay| delay.1).fold(0.0, f64::max);
        let [mut total, mut sum, mut squares] = [0.0; 3];
        for (delay_us, evidence) in delays {
            let likelihood = ((evidence - best) / 2.0).portable_exp();
            let spread_us = if delay_us > 0.0 { foot.cell_us } else { 0.0 };
            total += likelihood;
            sum += likelihood * delay_us;
            squares += likelihood * (delay_us.powi(2) + spread_us.powi(2) / 12.0);
        }
        let delay_us = sum / total;
        Self {
            delay_us,
            uncertainty_us: (squares / total - delay_us * delay_us).max(0.0).sqrt(),
        }
    }
}

fn mean_square(values: &[f64]) -> f64 {
    dot(values, values) / values.len().max(1) as f64
}

impl Foot {
    fn of(survey: &Survey, front: &Front, baseline: f64) -> Self {
        let width = bins::samples_in(survey.channel, CELL_US);
        let cell_us = width as f64 * bins::step_us(survey.channel);
        let longest_us = (HIGHEST_STEP / front.slope_per_us).min(LONGEST_STEP_US);
        let mut cells: Vec<Bin> = survey.bins(
            front.corner_us - QUIET_US.max(3.0 * cell_us),
            front.corner_us + longest_us + PIECES as f64 * PIECE_US.max(2.0 * cell_us),
            width,
        );
        cells.retain(|cell| cell.mean.is_finite());
        let averaged_noise = survey.grain.noise / (width.min(4) as f64).sqrt();
        Self {
            times_us: cells.iter().map(|cell| cell.time_us).collect(),
            heights: cells.iter().map(|cell| cell.mean - baseline).collect(),
            expected: cells
                .iter()
                .map(|cell| front.height(cell.time_us))
                .collect(),
            first: cells.partition_point(|cell| cell.time_us <= front.corner_us),
            // A converter hides anything under half a step.
            noise: averaged_noise.max(survey.grain.step / 2.0).max(1e-4),
            cell_us,
        }
    }

    fn cells_in(&self, length_us: f64) -> usize {
        ((length_us / self.cell_us).round() as usize).max(2)
    }

    /// Whether the record jumps by the front's height at a cell. A jump that noise could have
    /// helped must also land on the front and stay there.
    fn jumps_at(&self, next: usize) -> bool {
        let (from, height) = (self.heights[next - 1], self.expected[next - 1]);
        let after = &self.heights[next..next + self.cells_in(JUMP_US)];
        let jump = after.iter().map(|to| (to - from).abs()).fold(0.0, f64::max);
        let piece = self.cells_in(PIECE_US);
        let clear = (CLEAR_JUMP * self.noise).max(height / 3.0);
        if jump > clear {
            // Unless it is a lone spike.
            let away = self.heights[next..next + piece]
                .iter()
                .filter(|to| (*to - from).abs() > clear);
            return away.count() >= (piece / 2).max(2);
        }
        if jump < 0.8 * height + self.noise {
            return false;
        }
        let strays: [f64; PIECES] = std::array::from_fn(|place| {
            let cells = next + place * piece..next + (place + 1) * piece;
            mean(&self.heights[cells.clone()]) - mean(&self.expected[cells])
        });
        let allowed = 1.5 * self.noise / (piece as f64).sqrt() + 0.04 * height;
        strays[0] > -0.25 * height && mean_square(&strays[2..]).sqrt() < allowed
    }

    /// The gain in χ² if the record is at rest until a cell, and not on the front.
    fn evidence_of_rest(&self, next: usize) -> f64 {
        let resting = &self.heights[self.first..next];
        // Lying under the baseline is no better evidence than lying on it.
        let gains = resting.iter().zip(&self.expected[self.first..]);
        let gain: f64 = gains
            .map(|(height, front)| front * (front - 2.0 * height.max(0.0)))
            .sum();
        // It must also be as quiet as it was before.
        let before = mean_square(&self.heights[..self.first]).max(self.noise.powi(2));
        let during = mean_square(resting);
        gain / before.max(during) - resting.len() as f64 * (during / before - 1.5).max(0.0)
    }
}
