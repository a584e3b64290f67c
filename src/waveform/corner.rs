//! Where a line breaks into a steep fall.
//!
//! A fall is fitted from each of many times, and those times are averaged by their likelihood. A
//! fall between two samples thus comes out midway, with the uncertainty that it deserves.

use super::bins::Bin;
use super::regression::Regression;
use crate::portable_maths::PortableMaths;

#[derive(Debug, Clone, Copy)]
pub(super) struct Corner {
    pub time_us: f64,
    pub uncertainty_us: f64,
}

/// In χ²: how much better a rounded start must fit to count as much as a sharp one.
const ROUNDED_HANDICAP: f64 = 8.0;
const TIMES_TRIED: usize = 48;

/// The cells, as a straight line through all of them leaves them.
struct Line<'a> {
    cells: &'a [Bin],
    /// Positive below the line, in standard deviations.
    losses: Vec<f64>,
    chi_squared: f64,
    mean_us: f64,
    spread: f64,
}

/// χ² for a fall from one time: with a sharp start, and with a rounded one.
#[derive(Clone, Copy)]
struct Trial {
    time_us: f64,
    sharp: f64,
    rounded: f64,
}

impl Trial {
    fn least(&self) -> f64 {
        self.sharp.min(self.rounded)
    }
}

pub(super) fn fit_corner(cells: &[Bin], earliest_us: f64, noise: f64) -> Option<Corner> {
    let last_us = cells.last()?.time_us;
    let earliest_us = earliest_us.max(cells.get(2)?.time_us);
    let line = Line::through(cells, noise);
    let least = |trials: &[Trial]| {
        trials
            .iter()
            .map(Trial::least)
            .fold(f64::INFINITY, f64::min)
    };

    // A coarse pass finds the times worth a close look.
    let coarse = line.trials(earliest_us, last_us);
    let margin_us = 2.0 * (last_us - earliest_us) / TIMES_TRIED as f64;
    let bar = 2.0 * least(&coarse) + 40.0;
    let mut likely = coarse.iter().filter(|trial| trial.least() <= bar);
    let from_us = likely.next()?.time_us;
    let to_us = likely.next_back().map_or(from_us, |trial| trial.time_us);
    let fine = line.trials(from_us - margin_us, (to_us + margin_us).min(last_us));

    let best = least(&fine);
    let variance = (best / cells.len().saturating_sub(5).max(1) as f64).max(1.0);
    let [mut total, mut first, mut second] = [0.0; 3];
    for trial in fine {
        let likelihood = ((best - trial.sharp) / variance / 2.0).portable_exp()
            + (((best - trial.rounded) / variance - ROUNDED_HANDICAP) / 2.0).portable_exp();
        total += likelihood;
        first += likelihood * (trial.time_us - last_us);
        second += likelihood * (trial.time_us - last_us).powi(2);
    }
    let offset_us = first / total;
    offset_us.is_finite().then(|| Corner {
        time_us: last_us + offset_us,
        uncertainty_us: (second / total - offset_us * offset_us).max(0.0).sqrt(),
    })
}

/// The cell that lies furthest off a fall from `corner_us`, if it and it alone lies far off.
pub(super) fn lone_outlier(cells: &[Bin], corner_us: f64, noise: f64) -> Option<usize> {
    let mut fit = straight_line(cells, noise);
    for power in 1..=3 {
        fit.add(
            cells
                .iter()
                .map(|cell| (cell.time_us - corner_us).max(0.0).powi(power)),
        );
    }
    let sizes: Vec<f64> = fit
        .residuals()
        .iter()
        .map(|residual| residual.abs())
        .collect();
    let worst = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
    let is_alone = sizes[worst] > 5.0 && sizes[worst].powi(2) > 0.2 * fit.chi_squared();
    // Each of a quick fall's few cells is needed.
    let falling = cells.iter().filter(|cell| cell.time_us > corner_us).count();
    let is_spare = falling >= 6 || cells[worst].time_us < corner_us;
    (is_alone && is_spare).then_some(worst)
}

fn straight_line(cells: &[Bin], noise: f64) -> Regression {
    let losses = cells.iter().map(|cell| -cell.mean);
    let mut line = Regression::new(losses, vec![1.0 / noise; cells.len()]);
    line.add(cells.iter().map(|_| 1.0));
    line.add(cells.iter().map(|cell| cell.time_us - cells[0].time_us));
    line
}

impl<'a> Line<'a> {
    fn through(cells: &'a [Bin], noise: f64) -> Self {
        let line = straight_line(cells, noise);
        let times_us = || cells.iter().map(|cell| cell.time_us);
        let mean_us = times_us().sum::<f64>() / cells.len() as f64;
        Self {
            cells,
            losses: line.residuals().to_vec(),
            chi_squared: line.chi_squared(),
            mean_us,
            spread: times_us().map(|time_us| (time_us - mean_us).powi(2)).sum(),
        }
    }

    fn trials(&self, from_us: f64, to_us: f64) -> Vec<Trial> {
        let spacing_us = (to_us - from_us) / TIMES_TRIED as f64;
        let times_us = (0..TIMES_TRIED).map(|place| from_us + (place as f64 + 0.5) * spacing_us);
        times_us.map(|time_us| self.trial(time_us)).collect()
    }

    /// With s the time since the corner, a sharp fall is a·s − b·s² and a rounded one a·s² − b·s³,
    /// where neither a nor b is negative. The line is fitted afresh with each.
    fn trial(&self, time_us: f64) -> Trial {
        let first = self.cells.partition_point(|cell| cell.time_us <= time_us);
        let (mut sums, mut along) = ([0.0; 7], [0.0; 4]);
        for (cell, loss) in self.cells[first..].iter().zip(&self.losses[first..]) {
            let s = cell.time_us - time_us;
            let (square, cube) = (s * s, s * s * s);
            sums[1] += s;
            sums[2] += square;
            sums[3] += cube;
            sums[4] += square * square;
            sums[5] += square * cube;
            sums[6] += cube * cube;
            along[1] += loss * s;
            along[2] += loss * square;
            along[3] += loss * cube;
        }
        // The product of two powers of s, less the parts that the line explains.
        let tilt = |power: usize| sums[power + 1] + (time_us - self.mean_us) * sums[power];
        let product = |j: usize, k: usize| {
            sums[j + k]
                - sums[j] * sums[k] / self.cells.len() as f64
                - tilt(j) * tilt(k) / self.spread
        };
        let gain = |power: usize| {
            let (length, overlap) = (product(power, power), product(power, power + 1));
            if !(along[power] > 0.0 && length > 0.0) {
                return 0.0;
            }
            let whole = product(power + 1, power + 1);
            let rest = whole - overlap * overlap / length;
            let across = along[power + 1] - overlap * along[power] / length;
            let slows = across < 0.0 && rest > 1e-9 * whole;
            along[power].powi(2) / length + if slows { across * across / rest } else { 0.0 }
        };
        Trial {
            time_us,
            sharp: (self.chi_squared - gain(1)).max(0.0),
            rounded: (self.chi_squared - gain(2)).max(0.0),
        }
    }
}
