//! The start and step of a time column, checked as it streams past, without keeping it.

use crate::error::{Error, Result};

const REMEDY: &str = "export evenly spaced samples; if this column is not the time, give --step";
/// Every row is kept until there are this many, and from then on an ever thinner selection.
const MOST_KEPT: usize = 4096;

#[derive(Debug, Clone, Copy, Default)]
struct Point {
    index: usize,
    time: f64,
    line: usize,
}

#[derive(Debug, Default)]
pub(super) struct TimeAxis {
    count: usize,
    last: Point,
    kept: Vec<Point>,
    /// A row is kept when its index has none of these bits.
    stride_mask: usize,
    repeats: usize,
    /// The longest step, and the row that ends it.
    longest: (f64, Point),
}

impl TimeAxis {
    #[inline(always)]
    pub fn push(&mut self, time: f64, line: usize) -> Result<()> {
        if !time.is_finite() {
            return Err(fault(
                "a time is missing",
                "export a time for each sample",
                line,
            ));
        }
        let point = Point {
            index: self.count,
            time,
            line,
        };
        if self.count > 0 {
            let step = time - self.last.time;
            if step < 0.0 {
                let remedy = "keep one record in the file, in the order of time";
                return Err(fault("the time goes backwards", remedy, line));
            }
            self.repeats += usize::from(step == 0.0);
            if step > self.longest.0 {
                self.longest = (step, point);
            }
        }
        if self.count & self.stride_mask == 0 {
            self.keep(point);
        }
        self.count += 1;
        self.last = point;
        Ok(())
    }

    #[cold]
    fn keep(&mut self, point: Point) {
        self.kept.push(point);
        if self.kept.len() > MOST_KEPT {
            self.stride_mask = self.stride_mask << 1 | 1;
            self.kept
                .retain(|point| point.index & self.stride_mask == 0);
        }
    }

    /// The first time and the step. `stated` is the header's step, taken if the column bears it out.
    pub fn line(&self, stated: Option<f64>) -> Result<(f64, f64)> {
        let first = self.kept.first().copied().unwrap_or_default();
        let (span, steps) = (
            self.last.time - first.time,
            self.count.saturating_sub(1) as f64,
        );
        let rounding = self.rounding();
        // An envelope gives each time twice, for its low and its high value.
        let is_paired = self.repeats * 2 == self.count && self.count > 2;
        let plain = span / if is_paired { steps - 1.0 } else { steps };
        let is_borne_out = |step: &f64| {
            (step * steps - span).abs() <= (rounding + 0.5 * step).min(1.01 * self.longest.0)
                || span == 0.0
        };
        let (start, step) = match stated.filter(is_borne_out) {
            Some(step) => (first.time, step),
            None if span <= 0.0 => {
                let remedy = "export at least two samples, with more digits in their times";
                return Err(Error::new("the time does not advance", remedy).at_line(self.last.line));
            }
            None if self.repeats > 0 && !is_paired => self.fit(),
            None => (first.time, self.shortest_near(plain, first.time)),
        };
        // Times that are whole multiples of their last digit were not rounded, which excuses nothing.
        let digits = step / rounding;
        let is_exact = self.repeats == 0 && (digits - digits.round()).abs() < 0.02 && digits > 0.5;
        let excused = if is_paired {
            step.max(rounding) + step
        } else if is_exact {
            0.0
        } else {
            rounding
        };
        let (longest, after) = self.longest;
        if longest > 1.5 * step + excused {
            let problem =
                format!("the time jumps by {longest:.3e}, where the mean step is {step:.3e}");
            return Err(Error::new(problem, REMEDY).at_line(after.line));
        }
        let error = |point: &&Point| (point.time - start - point.index as f64 * step).abs();
        let worst = self
            .kept
            .iter()
            .max_by(|a, b| error(a).total_cmp(&error(b)));
        match worst.filter(|point| error(point) > 0.75 * step + excused) {
            Some(point) => {
                Err(Error::new("the times are not evenly spaced", REMEDY).at_line(point.line))
            }
            None => Ok((start, step)),
        }
    }

    /// The place value of the last digit of the coarsest times, or their error in single precision.
    fn rounding(&self) -> f64 {
        let spelling = |point: &Point| {
            let text = format!("{:e}", point.time.abs());
            let (digits, power) = text.split_once('e')?;
            Some((
                digits.replace('.', "").len() as i32,
                power.parse::<i32>().ok()?,
            ))
        };
        let every = self.kept.len() / 100 + 1;
        let sampled = self
            .kept
            .iter()
            .step_by(every)
            .chain(self.kept.iter().take(10))
            .chain([&self.last]);
        let spellings: Vec<(i32, i32)> = sampled
            .filter(|point| point.time != 0.0)
            .filter_map(spelling)
            .collect();
        let digits = spellings
            .iter()
            .map(|(digits, _)| *digits)
            .max()
            .unwrap_or(1);
        let power = spellings.iter().map(|(_, power)| *power).max().unwrap_or(0);
        let size = self
            .kept
            .first()
            .map_or(0.0, |first| first.time.abs())
            .max(self.last.time.abs());
        10_f64
            .powi(power - digits + 1)
            .max(size * f64::from(f32::EPSILON))
    }

    /// A least-squares line, since the two ends alone may each be rounded by many steps.
    fn fit(&self) -> (f64, f64) {
        let mean =
            |of: fn(&Point) -> f64| self.kept.iter().map(of).sum::<f64>() / self.kept.len() as f64;
        let (index, time) = (mean(|point| point.index as f64), mean(|point| point.time));
        let (mut across, mut squares) = (0.0, 0.0);
        for point in &self.kept {
            across += (point.index as f64 - index) * (point.time - time);
            squares += (point.index as f64 - index).powi(2);
        }
        (time - index * across / squares, across / squares)
    }

    /// Undoes the noise of the division: the step that gives these very times, or else a round one.
    fn shortest_near(&self, step: f64, start: f64) -> f64 {
        let rounded = |digits: usize| format!("{step:.digits$e}").parse().unwrap_or(step);
        let (below, above) = (step.next_down(), step.next_up());
        let mut candidates =
            (0..16)
                .map(rounded)
                .chain([step, below, above, below.next_down(), above.next_up()]);
        let is_exact = |step: &f64| {
            self.kept
                .iter()
                .chain([&self.last])
                .all(|point| start + point.index as f64 * step == point.time)
        };
        candidates.find(is_exact).unwrap_or_else(|| rounded(12))
    }
}

/// Kept out of the loop over a million rows.
#[cold]
fn fault(problem: &str, remedy: &str, line: usize) -> Error {
    Error::new(problem, remedy).at_line(line)
}
