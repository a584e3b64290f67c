//! Evenly spaced samples, as a digitizer or a file gave them.

use crate::error::{Error, Result};

/// The channels of one acquisition.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub(crate) channels: Vec<Channel>,
    /// Its source says that it comes from a simulator.
    pub(crate) simulated: bool,
}

impl Record {
    pub(crate) fn new(channels: Vec<Channel>) -> Self {
        Self {
            channels,
            simulated: false,
        }
    }

    /// The channels, in the order of their source.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }
}

/// One quantity against time.
#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    pub(crate) name: String,
    /// An SI symbol without a prefix, or empty where the source gives none.
    pub(crate) unit: String,
    pub(crate) t0_s: f64,
    /// Finite and above zero.
    pub(crate) dt_s: f64,
    pub(crate) samples: Samples,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Samples {
    Codes(Codes),
    /// NaN is a missing sample, and ±∞ one beyond the digitizer's range.
    Values(Vec<f64>),
}

/// A converter's output: value = code × `scale` + `offset`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Codes {
    pub codes: Vec<i16>,
    pub scale: f64,
    pub offset: f64,
    /// A code at or beyond either of these is clipped.
    pub limits: Option<[i16; 2]>,
    /// The code that stands for "no data".
    pub missing: Option<i16>,
}

impl Codes {
    #[inline]
    pub fn value(&self, code: i16) -> f64 {
        if Some(code) == self.missing {
            f64::NAN
        } else {
            f64::from(code) * self.scale + self.offset
        }
    }
}

impl Channel {
    /// A channel of volts, the first taken at `t0_s` and the others every `dt_s`.
    ///
    /// NaN stands for a missing sample and ±∞ for one beyond the digitizer's range.
    pub fn from_volts(t0_s: f64, dt_s: f64, volts: Vec<f64>) -> std::result::Result<Self, Error> {
        Self::new("voltage", "V", t0_s, dt_s, Samples::Values(volts))
    }

    pub(crate) fn new(
        name: impl Into<String>,
        unit: impl Into<String>,
        t0_s: f64,
        dt_s: f64,
        samples: Samples,
    ) -> Result<Self> {
        let channel = Self {
            name: name.into(),
            unit: unit.into(),
            t0_s,
            dt_s,
            samples,
        };
        let remedy = "save or take the record again";
        if !(dt_s > 0.0 && channel.time_s(channel.len()).is_finite()) {
            let problem = format!("the time base is impossible: start {t0_s} s, step {dt_s} s");
            return Err(Error::new(problem, remedy));
        }
        if channel.is_empty() {
            return Err(Error::new("the record holds no samples", remedy));
        }
        if let Samples::Codes(Codes { scale, offset, .. }) = channel.samples
            && !(scale.is_normal() && offset.is_finite())
        {
            let problem = format!("the scale is impossible: {scale} a code, offset {offset}");
            return Err(Error::new(problem, remedy));
        }
        Ok(channel)
    }

    /// The name that the source gives it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time of the first sample, in seconds.
    pub fn t0_s(&self) -> f64 {
        self.t0_s
    }

    /// The time between samples, in seconds.
    pub fn dt_s(&self) -> f64 {
        self.dt_s
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        match &self.samples {
            Samples::Codes(codes) => codes.codes.len(),
            Samples::Values(values) => values.len(),
        }
    }

    /// Whether it has no samples.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The samples in SI units: NaN where missing, ±∞ where the source marks them over range.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> + '_ {
        (0..self.len()).map(|index| self.value(index))
    }

    #[inline]
    pub(crate) fn value(&self, index: usize) -> f64 {
        match &self.samples {
            Samples::Codes(codes) => codes.value(codes.codes[index]),
            Samples::Values(values) => values[index],
        }
    }

    pub(crate) fn time_s(&self, index: usize) -> f64 {
        self.t0_s + index as f64 * self.dt_s
    }

    /// Multiplies every value, as by a divider's ratio. Codes stay as they are.
    pub(crate) fn scale_by(&mut self, factor: f64) {
        match &mut self.samples {
            Samples::Codes(codes) => {
                codes.scale *= factor;
                codes.offset *= factor;
            }
            Samples::Values(values) => values.iter_mut().for_each(|value| *value *= factor),
        }
    }
}
