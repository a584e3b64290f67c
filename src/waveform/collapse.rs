//! The start of the collapse: the corner between the wave, sagging or not, and its steep fall.

use super::bins::{self, Bin};
use super::regression::{Regression, dot};
use super::robust::median;
use super::shot::Unusable;
use super::survey::{Fall, LONGEST_FALL_US, Survey};

#[derive(Debug, Clone, Copy)]
pub(super) struct Collapse {
    pub time_us: f64,
    pub uncertainty_us: f64,
}

/// The fall is read in cells of this length, or in single samples where those are longer.
const CELL_US: f64 = 0.04;
const LONGEST_SPIKE_US: f64 = 0.4;
/// Shares of the level before the fall: the fit ends at the lower, and the time between the two
/// sets its scale. No sag reaches the upper.
const UPPER: f64 = 0.75;
const LOWER: f64 = 0.45;

/// `None` if the voltage stands to the record's end.
pub(super) fn find_collapse(survey: &Survey) -> Result<Option<Collapse>, Unusable> {
    let Some(fall) = survey
        .fall
        .map_or_else(|| fall_at_end(survey), |f| Ok(Some(f)))?
    else {
        return Ok(None);
    };
    let width = bins::samples_in(survey.channel, CELL_US);
    let cell_us = width as f64 * bins::step_us(survey.channel);
    let noise = survey.grain.noise;
    let (level, fall_us) = (fall.from_height, survey.blocks[fall.block].time_us);
    let high = (survey.rise..fall.block).rfind(|&block| survey.heights[block] >= UPPER * level);
    let high_us = survey.blocks[high.unwrap_or(survey.rise)].time_us;
    let lead_us = 8.0 * (fall_us - high_us) + 16.0 * cell_us;
    let mut cells = survey.bins(fall_us - lead_us, fall_us + LONGEST_FALL_US / 2.0, width);
    for cell in &mut cells {
        // Ringing may run off the range; only its having left the wave matters.
        cell.mean = cell.mean.clamp(-level, 2.0 * level);
    }
    cells.retain(|cell| !cell.mean.is_nan());
    let widest = ((LONGEST_SPIKE_US / cell_us) as usize).max(2);
    let cells = without_spikes(&cells, widest, level, noise);

    let search_us = high_us.min(fall_us - 4.0 * survey.block_us);
    let from = cells.partition_point(|cell| cell.time_us < search_us);
    let low = (from..cells.len()).find(|&cell| cells[cell].mean < LOWER * level);
    let last = low.unwrap_or(cells.len().saturating_sub(1));
    let upper = (0..last).rfind(|&cell| cells[cell].mean >= UPPER * level);
    let upper = upper.ok_or(Unusable::MissingSamples)?;
    let last_us = cells[last].time_us;
    let scale_us = last_us - cells[upper].time_us;
    // A record that ends before the lower level shows less of the fall than its scale.
    let scale_us = scale_us.max(f64::from(low.is_none()) * 1.5);
    let earliest_us = last_us - 3.5 * scale_us - cell_us;
    let start_us = earliest_us - (2.0 * scale_us).max(1.0).max(5.0 * cell_us);
    let first = cells.partition_point(|cell| cell.time_us < start_us);
    let cell_noise = (noise / (width as f64).sqrt()).max(0.002 * level);
    let cells = &cells[first..=last];
    let collapse = fit_corner(cells, earliest_us, cell_noise).ok_or(Unusable::Indistinct)?;

    let next = cells.partition_point(|cell| cell.time_us < collapse.time_us);
    let around = &cells[next.saturating_sub(2)..(next + 2).min(cells.len())];
    let is_gap = |pair: &[Bin]| pair[1].time_us - pair[0].time_us > (1.5 * cell_us).max(0.45);
    if around.windows(2).any(is_gap) {
        let near = survey.bins(around[0].time_us, around[around.len() - 1].time_us, width);
        if near.iter().any(|cell| cell.count == 0) {
            return Err(Unusable::MissingSamples);
        }
    }
    Ok(Some(collapse))
}

/// A fall in the last few blocks, which the survey's median hides.
fn fall_at_end(survey: &Survey) -> Result<Option<Fall>, Unusable> {
    let block = survey.blocks.len() - 1;
    let before = &survey.heights[block.saturating_sub(survey.blocks_in(12.0).max(4))..];
    let from_height = before.iter().copied().fold(0.0, f64::max);
    let noise = survey.grain.noise;
    if from_height < (8.0 * noise).max(0.1) {
        return Ok(None);
    }
    let width = bins::samples_in(survey.channel, CELL_US);
    let end_us = survey.blocks[block].time_us;
    let cells = survey.bins(
        end_us - 4.0 * survey.block_us,
        end_us + survey.block_us,
        width,
    );
    let present = || cells.iter().rev().map(|c| c.mean).filter(|m| !m.is_nan());
    // Three in a row, because fewer could be a spike.
    let ending = present().take(3).fold(f64::NEG_INFINITY, f64::max);
    let lately = present().take(survey.blocks_in(2.0).max(5));
    let loss = |height: f64| 1.0 - height / from_height;
    if loss(ending) > 1.0 - UPPER {
        Ok(Some(Fall { block, from_height }))
    } else if loss(median(lately).min(ending)) > 0.05 + 4.0 * noise / from_height {
        Err(Unusable::EndsEarly)
    } else {
        Ok(None)
    }
}

/// A spike leaves the wave abruptly and comes back for at least as long; ringing does not stay.
fn without_spikes(cells: &[Bin], widest: usize, level: f64, noise: f64) -> Vec<Bin> {
    let mut kept: Vec<Bin> = Vec::with_capacity(cells.len());
    let mut index = 0;
    while index < cells.len() {
        let before = kept.last().unwrap_or(&cells[index]).mean;
        let away = |cell: &Bin| (cell.mean - before).abs();
        let is_spike = |&width: &usize| {
            let Some(around) = cells.get(index..index + width + width.max(2)) else {
                return false;
            };
            let (spike, after) = around.split_at(width);
            let size = spike.iter().map(away).fold(0.0, f64::max);
            let near = (4.0 * noise + 0.25 * size.min(level)).min(size / 2.0);
            after.iter().all(|cell| away(cell) < near)
        };
        let is_abrupt = away(&cells[index]) > 6.0 * noise + 0.02 * level;
        match is_abrupt.then(|| (1..=widest).find(is_spike)).flatten() {
            Some(width) => index += width,
            None => {
                kept.push(cells[index]);
                index += 1;
            }
        }
    }
    kept
}

/// Fits a line that breaks into a fall at each of many times, and averages those times by their
/// likelihood. A fall between two samples thus comes out midway, with the uncertainty it deserves.
fn fit_corner(cells: &[Bin], earliest_us: f64, noise: f64) -> Option<Collapse> {
    const TIMES: usize = 96;
    /// In χ²: how much better a rounded start must fit to count as much as a sharp one.
    const ROUNDED_HANDICAP: f64 = 8.0;
    let last_us = cells.last()?.time_us;
    let earliest_us = earliest_us.max(cells.get(2)?.time_us);
    let losses = cells.iter().map(|cell| -cell.mean);
    let mut line = Regression::new(losses, vec![1.0 / noise; cells.len()]);
    line.add(cells.iter().map(|_| 1.0));
    line.add(cells.iter().map(|cell| cell.time_us - last_us));

    let unexplained = line.chi_squared();
    let try_times = |from_us: f64, to_us: f64, count: usize| -> Vec<(f64, [f64; 2])> {
        let times =
            (0..count).map(|i| from_us + (to_us - from_us) * (i as f64 + 0.5) / count as f64);
        times
            .map(|time_us| {
                let since = |cell: &Bin| (cell.time_us - time_us).max(0.0);
                let [first, second, third] = [1, 2, 3]
                    .map(|power| line.unexplained(cells.iter().map(|c| since(c).powi(power))));
                let sharp = slowing_gain(&first, &second, line.residuals());
                let rounded = slowing_gain(&second, &third, line.residuals());
                (time_us, [unexplained - sharp, unexplained - rounded])
            })
            .collect()
    };
    let least = |trials: &[(f64, [f64; 2])]| {
        let all = trials.iter().flat_map(|trial| trial.1);
        all.fold(f64::INFINITY, f64::min)
    };
    let freedom = cells.len().saturating_sub(5).max(1) as f64;

    // A coarse pass finds the times worth a close look.
    let coarse = try_times(earliest_us, last_us, TIMES / 2);
    let spacing_us = (last_us - earliest_us) / coarse.len() as f64;
    let bar = 2.0 * least(&coarse) + 40.0;
    let mut likely = coarse.iter().filter(|(_, [a, b])| a.min(*b) <= bar);
    let from_us = likely.next()?.0;
    let to_us = likely.next_back().map_or(from_us, |trial| trial.0);
    let to_us = (to_us + 2.0 * spacing_us).min(last_us);
    let fine = try_times(from_us - 2.0 * spacing_us, to_us, TIMES / 2);

    let best = least(&fine);
    let variance = (best / freedom).max(1.0);
    let [mut total, mut first, mut second] = [0.0; 3];
    for (time_us, [sharp, rounded]) in fine {
        let likelihood = ((best - sharp) / variance / 2.0).exp()
            + (((best - rounded) / variance - ROUNDED_HANDICAP) / 2.0).exp();
        total += likelihood;
        first += likelihood * (time_us - last_us);
        second += likelihood * (time_us - last_us).powi(2);
    }
    let offset_us = first / total;
    offset_us.is_finite().then(|| Collapse {
        time_us: last_us + offset_us,
        uncertainty_us: (second / total - offset_us * offset_us).max(0.0).sqrt(),
    })
}

/// The gain in χ² from a fall along `leading` that `slowing` may hold back but not hasten.
fn slowing_gain(leading: &[f64], slowing: &[f64], residuals: &[f64]) -> f64 {
    let (length, overlap) = (dot(leading, leading), dot(leading, slowing));
    let along = dot(leading, residuals);
    if !(along > 0.0 && length > 0.0) {
        return 0.0;
    }
    let whole = dot(slowing, slowing);
    let rest = whole - overlap * overlap / length;
    let across = dot(slowing, residuals) - overlap * along / length;
    let slows = across < 0.0 && rest > 1e-9 * whole;
    along * along / length + if slows { across * across / rest } else { 0.0 }
}
