//! What every simulated digitizer has, whatever its commands are called.

use std::collections::VecDeque;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{Dialect, count_in};
use crate::config::{InputImpedance, Rig};
use crate::simulator::impulse::Impulse;
use crate::simulator::request::Request;

const RATE_AT_POWER_ON: f64 = 1e6;
const NOISE_DIVISIONS: f64 = 0.018;
const TRIGGER_DELAY_US: Range<f64> = 0.05..0.25;

#[derive(Clone, Copy)]
pub(super) enum Knob {
    Probe,
    VoltsPerDivision,
    Offset,
    SecondsPerDivision,
    Delay,
    Level,
    Depth,
    SampleRate,
}

/// What is plugged into an input, and its volts there for one volt or ampere.
#[derive(Clone, Copy)]
enum Cable {
    None,
    Divider(f64),
    Shunt(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Input {
    pub on: bool,
    pub volts_per_division: f64,
    pub centre_v: f64,
    pub fifty_ohms: bool,
    probe: f64,
    cable: Cable,
    /// The cable's gain holds into 50 Ω, and not into 1 MΩ.
    is_matched_to_fifty: bool,
}

impl Input {
    fn volts(&self, impulse: &Impulse, time_us: f64) -> f64 {
        // A source of 50 Ω loses half its voltage into 50 Ω.
        let mismatch = match (self.is_matched_to_fifty, self.fifty_ohms) {
            (true, false) => 2.0,
            (false, true) => 0.5,
            _ => 1.0,
        };
        self.probe
            * mismatch
            * match self.cable {
                Cable::None => 0.0,
                Cable::Divider(gain) => gain * impulse.divider_v(time_us),
                Cable::Shunt(gain) => gain * impulse.terminal_a(time_us),
            }
    }
}

/// One channel of a record.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    pub input: Input,
    pub points: usize,
    pub start_s: f64,
    pub step_s: f64,
    /// For the width of sample that is chosen for transfers.
    pub volts_per_code: f64,
}

struct Capture {
    impulse: Impulse,
    trigger_us: f64,
    traces: [Trace; 4],
    /// Signed, and filling 16 bits. A channel's are worked out when first asked for.
    codes: [Vec<i16>; 4],
}

pub(in crate::simulator) struct Scope {
    pub(super) dialect: &'static Dialect,
    pub now_s: f64,
    inputs: [Input; 4],
    pub(super) seconds_per_division: f64,
    pub(super) centre_s: f64,
    pub(super) depth: usize,
    pub(super) trigger_source: usize,
    pub(super) level_v: f64,
    pub(super) falling: bool,
    /// When it began to acquire, unless it is stopped.
    pub(super) running_since_s: Option<f64>,
    pub(super) single: bool,
    pub(super) armed_event: bool,
    pub(super) trigger_event: bool,
    /// A command has asked for a trigger.
    pub(super) forced: bool,
    capture: Option<Capture>,
    pub(super) selected: usize,
    /// The points that a transfer gives, counted from 0.
    pub(super) window: Range<usize>,
    /// Transfers give the memory rather than the screen.
    pub(super) raw: bool,
    pub(super) words: bool,
    pub(super) low_byte_first: bool,
    pub(super) headers: bool,
    pub(super) errors: VecDeque<&'static str>,
}

impl Scope {
    /// Its front panel is set for an impulse at the rig's limit, and its transfer settings are
    /// as awkward as a reset leaves them.
    pub fn new(dialect: &'static Dialect, rig: &Rig) -> Self {
        let unused = Input {
            on: false,
            volts_per_division: 1.0,
            centre_v: 0.0,
            fifty_ohms: false,
            is_matched_to_fifty: false,
            probe: 1.0,
            cable: Cable::None,
        };
        let mut inputs = [unused; 4];
        let mut plug = |channel: u8, ohms, cable, span_v: f64, centre_v| {
            if let Some(input) = inputs.get_mut(usize::from(channel).wrapping_sub(1)) {
                *input = Input {
                    on: true,
                    volts_per_division: span_v.abs() / 8.0,
                    centre_v,
                    cable,
                    is_matched_to_fifty: ohms == Some(InputImpedance::FiftyOhms),
                    ..unused
                };
            }
        };
        let crest_v = -1e3 * rig.limits.max_charge_kv * rig.impulse.efficiency / rig.divider.ratio;
        plug(
            rig.divider.channel,
            rig.divider.input_ohms,
            Cable::Divider(rig.divider.ratio.recip()),
            1.3 * crest_v,
            0.45 * crest_v,
        );
        if let Some(shunt) = &rig.shunt {
            let gain = shunt.amperes_per_volt.recip();
            plug(
                shunt.channel,
                shunt.input_ohms,
                Cable::Shunt(gain),
                2.0 * shunt.range_a * gain,
                0.0,
            );
        }
        let depths = (dialect.hardware.depths)(2);
        Self {
            dialect,
            now_s: 0.0,
            inputs,
            seconds_per_division: 500e-6,
            centre_s: (dialect.hardware.horizontal_divisions / 2.0 - 1.0) * 500e-6,
            depth: depths
                .iter()
                .copied()
                .find(|&depth| depth >= 50_000)
                .unwrap_or(depths[0]),
            trigger_source: usize::from(rig.divider.channel).clamp(1, 4),
            level_v: 0.1 * crest_v,
            falling: crest_v < 0.0,
            running_since_s: None,
            single: false,
            armed_event: false,
            trigger_event: false,
            forced: false,
            capture: None,
            selected: 1,
            window: 0..1000,
            raw: false,
            words: false,
            low_byte_first: false,
            headers: dialect.hardware.headers,
            errors: VecDeque::new(),
        }
    }

    pub(super) fn input(&mut self, channel: usize) -> Option<&mut Input> {
        self.inputs.get_mut(channel.checked_sub(1)?)
    }

    pub(super) fn span_s(&self) -> f64 {
        self.seconds_per_division * self.dialect.hardware.horizontal_divisions
    }

    pub(super) fn read(&mut self, knob: Knob, request: &Request) -> Option<f64> {
        let hardware = self.dialect.hardware;
        Some(match knob {
            Knob::Probe => self.input(request.suffix)?.probe,
            Knob::VoltsPerDivision => self.input(request.suffix)?.volts_per_division,
            Knob::Offset => self.input(request.suffix)?.centre_v * hardware.offset_sign,
            Knob::SecondsPerDivision => self.seconds_per_division,
            Knob::Delay => self.centre_s * hardware.delay_sign,
            Knob::Level => self.level_v,
            Knob::Depth => self.depth as f64,
            Knob::SampleRate if hardware.stale_rate => (self.capture.as_ref())
                .map_or(RATE_AT_POWER_ON, |last| last.traces[0].step_s.recip()),
            Knob::SampleRate => self.depth as f64 / self.span_s(),
        })
    }

    pub(super) fn turn(&mut self, knob: Knob, request: &Request) -> Option<()> {
        let hardware = self.dialect.hardware;
        let within = |low: f64, high: f64| {
            request
                .number()
                .filter(|value| (low..=high).contains(value))
        };
        match knob {
            Knob::Probe => {
                let factor = request
                    .argument
                    .split(',')
                    .find_map(|part| part.parse().ok());
                self.input(request.suffix)?.probe =
                    factor.filter(|factor| (1e-3..=1e4).contains(factor))?;
            }
            Knob::VoltsPerDivision => {
                let value = within(1e-3, 10.0)?;
                let value = if hardware.fine_scale {
                    value
                } else {
                    nearest_step(value, 5.0)
                };
                self.input(request.suffix)?.volts_per_division = value;
            }
            Knob::Offset => {
                self.input(request.suffix)?.centre_v = within(-100.0, 100.0)? * hardware.offset_sign
            }
            Knob::SecondsPerDivision => {
                self.seconds_per_division = nearest_step(within(1e-9, 1.0)?, hardware.time_step)
            }
            Knob::Delay => self.centre_s = within(-10.0, 10.0)? * hardware.delay_sign,
            Knob::Level => self.level_v = within(-150.0, 150.0)?,
            Knob::Depth => {
                let offered =
                    (hardware.depths)(self.inputs.iter().filter(|input| input.on).count());
                self.depth = count_in(request).filter(|depth| offered.contains(depth))?;
            }
            Knob::SampleRate => return None,
        }
        Some(())
    }

    pub(super) fn stop(&mut self) -> Option<()> {
        self.running_since_s = None;
        Some(())
    }

    pub(super) fn run(&mut self, single: bool) -> Option<()> {
        (self.running_since_s, self.single, self.armed_event) = (Some(self.now_s), single, true);
        Some(())
    }

    /// Whether the memory before the trigger is full.
    pub fn is_ready(&self) -> bool {
        let fill_s =
            (self.span_s() / 2.0 - self.centre_s).max(0.0) + self.dialect.hardware.rearming_s;
        self.running_since_s
            .is_some_and(|since_s| self.now_s >= since_s + fill_s)
    }

    /// The dialect's word for being stopped, filling its memory, or ready.
    pub(super) fn status(&self, [stopped, filling, ready]: [&str; 3]) -> Option<String> {
        let running = if self.is_ready() { ready } else { filling };
        Some(self.running_since_s.map_or(stopped, |_| running).to_owned())
    }

    pub(super) fn slope(&self, falling: &str, rising: &str) -> Option<String> {
        Some(if self.falling { falling } else { rising }.to_owned())
    }

    pub fn observe(&mut self, impulse: &Impulse) {
        let source = self.inputs[self.trigger_source - 1];
        let beyond = |time_us: f64| (source.volts(impulse, time_us) < self.level_v) == self.falling;
        let mut times = (0..20_000).map(|step| f64::from(step) * 0.1);
        let crossing = times.find(|&time_us| beyond(time_us) && !beyond(time_us - 0.1));
        if let Some(crossing_us) = crossing {
            self.trigger(impulse, crossing_us);
        }
    }

    pub fn trigger(&mut self, impulse: &Impulse, crossing_us: f64) {
        if !self.is_ready() {
            return;
        }
        let trace = |input| Trace {
            input,
            points: if matches!(input, Input { on: true, .. }) {
                self.depth
            } else {
                0
            },
            start_s: self.centre_s - self.span_s() / 2.0,
            step_s: self.span_s() / self.depth as f64,
            volts_per_code: input.volts_per_division / self.dialect.hardware.codes_per_division,
        };
        self.capture = Some(Capture {
            impulse: *impulse,
            trigger_us: crossing_us
                + ChaCha8Rng::seed_from_u64(impulse.noise_seed).random_range(TRIGGER_DELAY_US),
            traces: self.inputs.map(trace),
            codes: Default::default(),
        });
        self.trigger_event = true;
        if self.single {
            self.stop();
        }
    }

    /// With no points, if nothing was recorded.
    pub(super) fn trace(&self, channel: usize) -> Option<Trace> {
        let index = channel.checked_sub(1).filter(|&index| index < 4)?;
        let empty = Trace {
            input: self.inputs[index],
            points: 0,
            start_s: 0.0,
            step_s: 0.0,
            volts_per_code: 0.0,
        };
        let mut trace = self
            .capture
            .as_ref()
            .map_or(empty, |capture| capture.traces[index]);
        trace.volts_per_code /= if self.words { 256.0 } else { 1.0 };
        Some(trace)
    }

    /// Samples as they go on the wire. An unsigned one is never 0, which some keep for "no data".
    pub(super) fn samples(
        &mut self,
        channel: usize,
        window: Range<usize>,
        signed: bool,
    ) -> Option<Vec<u8>> {
        let points = self.trace(channel)?.points;
        let Some(capture) = &mut self.capture else {
            return Some(Vec::new());
        };
        if capture.codes[channel - 1].is_empty() {
            capture.codes[channel - 1] = capture.convert(channel, self.dialect.hardware.bits);
        }
        let codes = capture.codes[channel - 1].get(window.start..window.end.min(points));
        let mut bytes = Vec::new();
        for &code in codes.unwrap_or_default() {
            let [high, low] = (if signed { code } else { code ^ i16::MIN }).to_be_bytes();
            match (self.words, self.low_byte_first) {
                (false, _) => bytes.push(high),
                (true, true) => bytes.extend([low, high]),
                (true, false) => bytes.extend([high, low]),
            }
        }
        Some(bytes)
    }
}

impl Capture {
    fn convert(&self, channel: usize, bits: u32) -> Vec<i16> {
        let trace = self.traces[channel - 1];
        let mut random = ChaCha8Rng::seed_from_u64(self.impulse.noise_seed);
        random.set_stream(channel as u64);
        let step = f64::from(1 << (16 - bits));
        let levels_per_volt = 256.0 / step / trace.volts_per_code;
        let noise_v = NOISE_DIVISIONS * trace.input.volts_per_division;
        let sample = |index: usize| {
            let time_us = self.trigger_us + 1e6 * (trace.start_s + index as f64 * trace.step_s);
            let volts = trace.input.volts(&self.impulse, time_us)
                + noise_v * random.sample::<f64, _>(StandardNormal);
            let code = ((volts - trace.input.centre_v) * levels_per_volt).round() * step;
            code.clamp(-32_512.0, 32_768.0 - step) as i16
        };
        (0..trace.points).map(sample).collect()
    }
}

fn nearest_step(value: f64, third: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let distance = |step: &f64| (step / value).ln().abs();
    let steps = [1.0, 2.0, third, 10.0]
        .map(|step| step * decade)
        .into_iter();
    steps
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(value)
}
