//! The reference wave of the graphical correction (C.3.5.2.4, Figure C.5).

use std::f64::consts::FRAC_PI_2;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::config::WaveTimes;
use crate::error::{Error, Result};
use crate::waveform::WaveShape;

/// The one thing that the standard's text says of the reference wave.
pub(super) const RISE_US: f64 = 650.0;

const ASSUMED: WaveTimes = WaveTimes {
    crest_us: RISE_US,
    half_us: 6500.0,
};

/// A choice of reference wave, as a dataset stores it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Reference {
    /// The standard switching impulse, stretched to crest at 650 µs. Not the standard's own curve.
    #[default]
    Assumed,
    DoubleExponential {
        times: WaveTimes,
    },
    /// Rows of (µs, relative field) from the laboratory's copy of the figure.
    Table {
        name: String,
        points: Vec<(f64, f64)>,
    },
    QuarterSine,
    Ramp,
}

impl Reference {
    /// Shapes that fit the standard's text equally well, to show how much the choice matters.
    pub fn alternatives() -> [Self; 4] {
        let shorter_tail = WaveTimes {
            half_us: 2500.0,
            ..ASSUMED
        };
        [
            Self::Assumed,
            Self::DoubleExponential {
                times: shorter_tail,
            },
            Self::QuarterSine,
            Self::Ramp,
        ]
    }

    pub fn is_assumed(&self) -> bool {
        *self == Self::Assumed
    }

    pub fn wave(&self) -> Result<ReferenceWave> {
        let exponential = |times: &WaveTimes| {
            WaveShape::double_exponential(times.crest_us, times.half_us).map(ReferenceWave::Impulse)
        };
        match self {
            Self::Assumed => exponential(&ASSUMED),
            Self::DoubleExponential { times } => exponential(times),
            Self::Table { points, .. } => MonotoneCurve::through(points).map(ReferenceWave::Table),
            Self::QuarterSine => Ok(ReferenceWave::QuarterSine),
            Self::Ramp => Ok(ReferenceWave::Ramp),
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assumed => ASSUMED.fmt(out),
            Self::DoubleExponential { times } => times.fmt(out),
            Self::Table { name, .. } => out.write_str(&crate::text::printable(name)),
            Self::QuarterSine => out.write_str("quarter sine"),
            Self::Ramp => out.write_str("ramp"),
        }
    }
}

/// r(t), of height 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum ReferenceWave {
    Impulse(WaveShape),
    Table(MonotoneCurve),
    QuarterSine,
    Ramp,
}

impl ReferenceWave {
    pub fn time_to_crest_us(&self) -> f64 {
        match self {
            Self::Impulse(shape) => shape.time_to_crest_us(),
            Self::Table(curve) => curve.crest_us(),
            Self::QuarterSine | Self::Ramp => RISE_US,
        }
    }

    /// The height on the rising front; a later time gives the crest's.
    pub fn value_on_front(&self, time_us: f64) -> f64 {
        let time_us = time_us.clamp(0.0, self.time_to_crest_us());
        match self {
            Self::Impulse(shape) => shape.value(time_us),
            Self::Table(curve) => curve.value(time_us),
            Self::QuarterSine => (FRAC_PI_2 * time_us / RISE_US).sin(),
            Self::Ramp => time_us / RISE_US,
        }
    }

    /// r⁻¹, on the rising front.
    pub fn time_on_front_us(&self, height: f64) -> f64 {
        let height = height.clamp(0.0, 1.0);
        match self {
            Self::Impulse(shape) => shape.time_on_front_us(height),
            Self::Table(curve) => curve.first_time_at_us(height),
            Self::QuarterSine => height.asin() / FRAC_PI_2 * RISE_US,
            Self::Ramp => height * RISE_US,
        }
    }
}

/// Fritsch and Carlson's monotone cubic through a table, from the origin to the crest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MonotoneCurve {
    knots: Vec<Knot>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Knot {
    time_us: f64,
    height: f64,
    slope_per_us: f64,
}

impl MonotoneCurve {
    fn through(table: &[(f64, f64)]) -> Result<Self> {
        let points = normalised(table)?;
        let crest = points.iter().position(|point| point.1 == 1.0).unwrap_or(0);
        if let Some(pair) = points[..=crest]
            .windows(2)
            .find(|pair| pair[1].1 < pair[0].1)
        {
            let problem = format!("the field falls at {} µs, before its crest", pair[1].0);
            return Err(Error::new(problem, "check that row against the figure"));
        }
        let knots = (0..=crest).map(|index| Knot {
            time_us: points[index].0,
            height: points[index].1,
            slope_per_us: monotone_slope(&points, index),
        });
        Ok(Self {
            knots: knots.collect(),
        })
    }

    fn crest_us(&self) -> f64 {
        self.knots.last().map_or(0.0, |knot| knot.time_us)
    }

    /// The two knots around the first that is not `before`.
    fn span(&self, before: impl Fn(&Knot) -> bool) -> (Knot, Knot) {
        let end = (self.knots.partition_point(before)).clamp(1, self.knots.len() - 1);
        (self.knots[end - 1], self.knots[end])
    }

    fn value(&self, time_us: f64) -> f64 {
        let (start, end) = self.span(|knot| knot.time_us < time_us);
        hermite(start, end, time_us)
    }

    fn first_time_at_us(&self, height: f64) -> f64 {
        let (start, end) = self.span(|knot| knot.height < height);
        let (mut low, mut high) = (start.time_us, end.time_us);
        for _ in 0..48 {
            let middle = (low + high) / 2.0;
            if hermite(start, end, middle) < height {
                low = middle;
            } else {
                high = middle;
            }
        }
        (low + high) / 2.0
    }
}

/// The table with a crest of +1, starting at the origin.
fn normalised(table: &[(f64, f64)]) -> Result<Vec<(f64, f64)>> {
    let remedy = "give rows of time from the origin and relative field, in rising order of time";
    let crest = (table.iter().map(|point| point.1)).fold(0.0, |most: f64, field| {
        if field.abs() > most.abs() {
            field
        } else {
            most
        }
    });
    let finite = (table.iter()).all(|(time, field)| time.is_finite() && field.is_finite());
    if table.len() < 2 || !finite || !crest.is_normal() {
        return Err(Error::new("the reference table holds no wave", remedy));
    }
    let mut points: Vec<_> = table
        .iter()
        .map(|&(time, field)| (time, field / crest))
        .collect();
    if points[0].0 > 0.0 {
        points.insert(0, (0.0, 0.0));
    }
    if points[0] != (0.0, 0.0) {
        return Err(Error::new(
            "the reference wave does not start from zero at time zero",
            remedy,
        ));
    }
    match points.windows(2).find(|pair| pair[1].0 <= pair[0].0) {
        Some(pair) => {
            let problem = format!("the time {} µs does not follow {} µs", pair[1].0, pair[0].0);
            Err(Error::new(problem, remedy))
        }
        None => Ok(points),
    }
}

fn monotone_slope(points: &[(f64, f64)], index: usize) -> f64 {
    let chord = |from: usize| {
        let width = points[from + 1].0 - points[from].0;
        (width, (points[from + 1].1 - points[from].1) / width)
    };
    let last = points.len() - 1;
    if last == 1 {
        return chord(0).1;
    }
    if index == 0 || index == last {
        let (near, far) = if index == 0 {
            (0, 1)
        } else {
            (last - 1, last - 2)
        };
        let ((near_width, near), (far_width, far)) = (chord(near), chord(far));
        let parabola = near + (near - far) * near_width / (near_width + far_width);
        return parabola.clamp(0.0, 3.0 * near.max(0.0));
    }
    let ((left_width, left), (right_width, right)) = (chord(index - 1), chord(index));
    if left * right <= 0.0 {
        return 0.0;
    }
    let weights = (
        left_width + 2.0 * right_width,
        2.0 * left_width + right_width,
    );
    (weights.0 + weights.1) / (weights.0 / left + weights.1 / right)
}

fn hermite(start: Knot, end: Knot, time_us: f64) -> f64 {
    let width = end.time_us - start.time_us;
    let x = (time_us - start.time_us) / width;
    let bend = (1.0 - x) * start.slope_per_us - x * end.slope_per_us;
    start.height
        + (end.height - start.height) * x * x * (3.0 - 2.0 * x)
        + width * x * (1.0 - x) * bend
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(points: &[(f64, f64)]) -> Result<ReferenceWave> {
        let (name, points) = (String::new(), points.to_vec());
        Reference::Table { name, points }.wave()
    }

    #[test]
    fn a_table_follows_the_curve_that_it_was_read_from() {
        let sine = ReferenceWave::QuarterSine;
        let times = [
            0.0, 40.0, 100.0, 150.0, 220.0, 300.0, 380.0, 450.0, 520.0, 600.0, 650.0,
        ];
        let points = times.map(|time| (time, -80.0 * sine.value_on_front(time)));
        let wave = table(&points).unwrap();
        for height in [0.1, 0.5, 0.8, 0.9] {
            let time_us = wave.time_on_front_us(height);
            assert!(
                (time_us - sine.time_on_front_us(height)).abs() < 0.3,
                "{height}"
            );
            assert!((wave.value_on_front(time_us) - height).abs() < 1e-9);
        }
    }

    #[test]
    fn the_origin_and_the_tail_may_be_left_out_or_in() {
        let bare = table(&[(325.0, 0.5), (650.0, 1.0)]).unwrap();
        assert!((bare.time_on_front_us(0.2) - 130.0).abs() < 1e-9);
        let tailed = table(&[(0.0, 0.0), (650.0, 1.0), (2000.0, 0.5)]).unwrap();
        assert_eq!(tailed.time_to_crest_us(), 650.0);
    }

    #[test]
    fn a_table_that_is_no_front_is_refused_with_the_row() {
        let problem = |points: &[(f64, f64)]| table(points).unwrap_err().problem().to_owned();
        assert!(problem(&[(0.0, 0.0), (9.0, 0.5), (20.0, 0.4), (30.0, 1.0)]).contains("20 µs"));
        assert!(problem(&[(0.0, 0.0), (9.0, 0.5), (9.0, 1.0)]).contains("9 µs"));
        assert!(problem(&[(0.0, 1.0), (9.0, 0.5)]).contains("from zero"));
        assert!(problem(&[(0.0, 0.0), (9.0, 0.0)]).contains("no wave"));
        assert!(problem(&[]).contains("no wave"));
    }
}
