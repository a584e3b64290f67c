//! The start of the collapse: the corner between the wave, sagging or not, and its steep fall.

use super::bins::{self, Bin};
use super::corner::{Corner, fit_corner, lone_outlier};
use super::robust::median;
use super::survey::{Fall, Survey};
use super::unusable::Unusable;

/// The fall is read in cells of this length, or in single samples where those are longer.
const CELL_US: f64 = 0.04;
const LONGEST_SPIKE_US: f64 = 0.4;
const LONGEST_GAP_US: f64 = 0.45;
/// Shares of the fall's depth: the fit ends at the lower, and the time between the two
/// sets its scale. No sag reaches the upper.
const UPPER: f64 = 0.75;
const LOWER: f64 = 0.45;

/// `None` if the voltage stands to the record's end.
pub(super) fn find_collapse(survey: &Survey) -> Result<Option<Corner>, Unusable> {
    let Some(fall) = survey
        .fall
        .map_or_else(|| fall_at_end(survey), |f| Ok(Some(f)))?
    else {
        return Ok(None);
    };
    let width = bins::samples_in(survey.channel, CELL_US);
    let cell_us = width as f64 * bins::step_us(survey.channel);
    let noise = survey.grain.noise;
    // From here on, heights count from where the fall ends.
    let (level, fall_us) = (fall.depth(), survey.blocks[fall.block].time_us);
    let is_high = |&block: &usize| survey.heights[block] - fall.to_height >= UPPER * level;
    let high = (survey.rise..fall.block).rfind(is_high);
    let high_us = survey.blocks[high.unwrap_or(survey.rise)].time_us;
    let lead_us = 8.0 * (fall_us - high_us) + 16.0 * cell_us;
    let mut cells = survey.bins(
        fall_us - lead_us,
        fall_us + lead_us / 4.0 + 2.0 * survey.block_us,
        width,
    );
    for cell in &mut cells {
        // Ringing may run off the range; only its having left the wave matters.
        cell.mean = (cell.mean - fall.to_height).clamp(-level, 2.0 * level);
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
    // Cells also go with their spikes, but only missing samples can hide the corner.
    let check_present = |around: &[Bin]| {
        let is_gap = |pair: &[Bin]| {
            let (from_us, to_us) = (pair[0].time_us, pair[1].time_us);
            to_us - from_us > (1.5 * cell_us).max(LONGEST_GAP_US)
                && survey
                    .bins(from_us, to_us, 1)
                    .iter()
                    .any(|cell| cell.count == 0)
        };
        if around.windows(2).any(is_gap) {
            Err(Unusable::MissingSamples)
        } else {
            Ok(())
        }
    };
    check_present(&cells[upper..=last])?;
    let last_us = cells[last].time_us;
    let scale_us = last_us - cells[upper].time_us;
    // A record that ends before the lower level shows less of the fall than its scale.
    let scale_us = scale_us.max(f64::from(low.is_none()) * 1.5);
    let earliest_us = last_us - 3.5 * scale_us - cell_us;
    let start_us = earliest_us - (2.0 * scale_us).max(1.0).max(5.0 * cell_us);
    let first = cells.partition_point(|cell| cell.time_us < start_us);
    let averaged = if survey.grain.is_staircase() {
        1.0
    } else {
        width.min(4) as f64
    };
    let cell_noise = (noise / averaged.sqrt()).max(0.002 * level);
    let cells = &cells[first..=last];
    let collapse = refined_corner(cells.to_vec(), earliest_us, cell_us, cell_noise);
    let collapse = collapse.ok_or(Unusable::Indistinct)?;

    let next = cells.partition_point(|cell| cell.time_us < collapse.time_us);
    check_present(&cells[next.saturating_sub(2)..(next + 2).min(cells.len())])?;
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
        Ok(Some(Fall {
            block,
            from_height,
            to_height: 0.0,
        }))
    } else if loss(median(lately).min(ending)) > 0.05 + 4.0 * noise / from_height {
        Err(Unusable::EndsEarly)
    } else {
        Ok(None)
    }
}

/// A spike leaves the wave abruptly and comes back for longer; ringing does not stay.
fn without_spikes(cells: &[Bin], widest: usize, level: f64, noise: f64) -> Vec<Bin> {
    let mut kept: Vec<Bin> = Vec::with_capacity(cells.len());
    let mut index = 0;
    while index < cells.len() {
        let before = kept.last().unwrap_or(&cells[index]).mean;
        let away = |cell: &Bin| (cell.mean - before).abs();
        let is_spike = |&width: &usize| {
            let Some(around) = cells.get(index..index + 2 * width + 1) else {
                return false;
            };
            let (spike, after) = around.split_at(width);
            let size = spike.iter().map(away).fold(0.0, f64::max);
            let near = (4.0 * noise + 0.25 * size.min(level)).min(size / 2.0);
            let is_back = |cell: &Bin| away(cell) < near;
            // One cell back on the wave is enough if it is right on it, and the fall follows.
            let precedes_fall = width == 1
                && away(&after[0]) < (4.0 * noise).min(near) + 0.01 * level
                && cells
                    .get(index + 3)
                    .is_some_and(|cell| cell.mean < UPPER * level);
            precedes_fall || after.iter().all(is_back)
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

/// Fits the whole fall, then again close to its start, where a sag is nearly straight.
fn refined_corner(
    mut cells: Vec<Bin>,
    earliest_us: f64,
    cell_us: f64,
    noise: f64,
) -> Option<Corner> {
    let mut corner = fit_corner(&cells, earliest_us, noise)?;
    for _ in 0..2 {
        let Some(outlier) = lone_outlier(&cells, corner.time_us, noise) else {
            break;
        };
        cells.remove(outlier);
        corner = fit_corner(&cells, earliest_us, noise)?;
    }
    let fall_us = cells.last()?.time_us - corner.time_us;
    if fall_us < 1.5 || fall_us < 4.0 * cell_us {
        return Some(corner);
    }
    for _ in 0..2 {
        let before_us = (0.6 * fall_us).max(1.5).max(6.0 * cell_us);
        let first = cells.partition_point(|cell| cell.time_us < corner.time_us - before_us);
        corner = fit_corner(&cells[first..], corner.time_us - before_us / 2.0, noise)?;
    }
    Some(corner)
}
