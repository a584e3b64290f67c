//! The profile of a digitizer.

use serde::Deserialize;

use super::command::{check_field, check_placeholders};
use super::{Action, Command, Flag, Pattern, Reading, pick};
use crate::config::within;
use crate::error::{Error, Result};
use crate::instrument::number;

const CHANNEL: &[&str] = &["channel"];

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DigitizerProfile {
    /// The built-in profile whose instrument the simulator plays for this one.
    pub simulated_as: Option<String>,
    pub channels: u8,
    pub vertical_divisions: f64,
    pub horizontal_divisions: f64,
    /// Chooses the form of replies. It changes nothing that the front panel shows.
    #[serde(default)]
    pub start: Vec<Command>,
    pub setup: Setup,
    pub trigger: Arming,
    pub transfer: Transfer,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Setup {
    pub first: Vec<Command>,
    pub channel_on: Vec<Command>,
    pub channel_off: Vec<Command>,
    pub impedance: Option<Impedance>,
    /// The models whose inputs have 1 MΩ and no choice.
    pub only_megohm_on: Option<Pattern>,
    /// Held at 1, so that a record is in volts at the input.
    pub probe_factor: Option<Setting>,
    pub volts_per_division: Setting,
    /// The voltage at the middle of the screen.
    pub centre_v: Setting,
    pub seconds_per_division: Setting,
    /// The time from the trigger to the middle of the screen.
    pub centre_s: Option<Setting>,
    /// The share of the record that comes before the trigger. With neither this nor `centre_s`,
    /// `first` must put the trigger in the middle.
    pub before_trigger_percent: Option<Setting>,
    pub depth: Option<Depth>,
    pub sample_rate: Option<Term>,
    pub fixed_rate: Option<FixedRate>,
    pub edge: Vec<Command>,
    pub rising: Command,
    pub falling: Command,
    pub level_v: Setting,
    /// Its reply names the trigger's channel, as in `CH2`.
    pub source: Option<Reading>,
    pub is_falling: Option<Flag>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Impedance {
    pub fifty_ohms: Command,
    pub megohm: Command,
    pub is_fifty_ohms: Flag,
}

/// For an instrument whose time base follows from its sample rate and its record's length.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FixedRate {
    pub samples_per_second: Setting,
    pub points: Setting,
}

/// A number that is set and read back. On the wire it is multiplied by `factor`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Setting {
    pub set: Command,
    pub ask: Command,
    pub field: Option<usize>,
    #[serde(default = "one")]
    pub factor: f64,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Depth {
    pub set: Command,
    pub ask: Command,
    /// As the instrument spells them, smallest first. Those that it refuses are passed over.
    pub choices: Vec<Command>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Arming {
    pub arm: Vec<Command>,
    /// All of these hold when a trigger would be taken.
    pub ready: Vec<Flag>,
    /// The least wait after arming, for an instrument that claims to be ready too soon.
    pub ready_after_s: f64,
    /// All of these hold when the acquisition is over.
    pub finished: Vec<Flag>,
    /// Makes an armed instrument take a record with no signal.
    #[serde(default)]
    pub force: Action,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Transfer {
    pub select: Vec<Command>,
    /// Sets which points the next read gives.
    #[serde(default)]
    pub window: Vec<Command>,
    pub most_points_per_read: Option<usize>,
    pub read: Command,
    pub format: SampleFormat,
    /// Some firmware states a block's length in samples, not bytes.
    #[serde(default)]
    pub length_may_count_samples: bool,
    /// A code at or beyond either of these is clipped.
    pub clipped: [i32; 2],
    pub missing: Option<i32>,
    /// The record's length is the largest that these give. With none, it is that of one block.
    #[serde(default)]
    pub points: Vec<Term>,
    pub scaling: Option<Scaling>,
    pub descriptor: Option<Descriptor>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SampleFormat {
    U8,
    I8,
    U16Le,
    U16Be,
    I16Le,
    I16Be,
}

/// Each is a sum of terms: volts = (code − zero_code) × volts_per_code + offset_v, and
/// time = start_s + (index − zero_index) × step_s.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scaling {
    pub volts_per_code: Vec<Term>,
    #[serde(default)]
    pub zero_code: Vec<Term>,
    #[serde(default)]
    pub offset_v: Vec<Term>,
    pub step_s: Vec<Term>,
    pub start_s: Vec<Term>,
    #[serde(default)]
    pub zero_index: Vec<Term>,
}

/// A binary description of the record, in place of `scaling`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Descriptor {
    pub ask: Command,
    pub layout: Layout,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Layout {
    Lecroy,
    Siglent,
}

/// A number from a reply, or its reciprocal, times `factor`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Term {
    pub ask: Command,
    pub field: Option<usize>,
    #[serde(default = "one")]
    pub factor: f64,
    #[serde(default)]
    pub reciprocal: bool,
}

fn one() -> f64 {
    1.0
}

impl Term {
    pub fn parse(&self, reply: &str) -> Option<f64> {
        let value = number::with_prefix(pick(reply, self.field, "")?)?;
        Some(
            self.factor
                * if self.reciprocal {
                    value.recip()
                } else {
                    value
                },
        )
    }
}

impl SampleFormat {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            _ => 2,
        }
    }

    /// What is taken off each code so that it fits an `i16`.
    pub fn bias(self) -> i32 {
        match self {
            Self::U16Le | Self::U16Be => 32768,
            _ => 0,
        }
    }

    /// A code as it is stored.
    pub fn stored(self, code: i32) -> Option<i16> {
        i16::try_from(code.checked_sub(self.bias())?).ok()
    }
}

fn require(holds: bool, key: &str, problem: &str, remedy: &str) -> Result<()> {
    match holds {
        true => Ok(()),
        false => Err(Error::new(problem, remedy).at(format!("digitizer.{key}"))),
    }
}

impl DigitizerProfile {
    pub(super) fn validate(&self) -> Result<()> {
        within("digitizer.channels", self.channels, [1.0, 8.0])?;
        within(
            "digitizer.vertical_divisions",
            self.vertical_divisions,
            [1.0, 100.0],
        )?;
        within(
            "digitizer.horizontal_divisions",
            self.horizontal_divisions,
            [1.0, 100.0],
        )?;
        check_placeholders("digitizer.start", &self.start, &[], &[])?;
        self.setup.validate()?;
        self.trigger.validate()?;
        self.transfer.validate()
    }
}

impl Setup {
    fn validate(&self) -> Result<()> {
        let key = |name| format!("digitizer.setup.{name}");
        check_placeholders(&key("first"), &self.first, &[], &[])?;
        check_placeholders(&key("channel_on"), &self.channel_on, &[], CHANNEL)?;
        check_placeholders(&key("channel_off"), &self.channel_off, &[], CHANNEL)?;
        check_placeholders(&key("edge"), &self.edge, &[], CHANNEL)?;
        check_placeholders(
            &key("rising and falling"),
            [&self.rising, &self.falling],
            CHANNEL,
            &[],
        )?;
        self.source
            .iter()
            .try_for_each(|source| source.validate(&key("source")))?;
        self.is_falling
            .iter()
            .try_for_each(|flag| flag.validate(&key("is_falling"), CHANNEL))?;
        if let Some(impedance) = &self.impedance {
            for command in [&impedance.fifty_ohms, &impedance.megohm] {
                check_placeholders(&key("impedance"), [command], &[], CHANNEL)?;
            }
            (impedance.is_fifty_ohms).validate(&key("impedance"), CHANNEL)?;
        }
        let fixed = self.fixed_rate.as_ref();
        for (name, setting, allowed) in [
            ("probe_factor", self.probe_factor.as_ref(), CHANNEL),
            (
                "volts_per_division",
                Some(&self.volts_per_division),
                CHANNEL,
            ),
            ("centre_v", Some(&self.centre_v), CHANNEL),
            ("level_v", Some(&self.level_v), CHANNEL),
            (
                "seconds_per_division",
                Some(&self.seconds_per_division),
                &[],
            ),
            ("centre_s", self.centre_s.as_ref(), &[]),
            (
                "fixed_rate",
                fixed.map(|fixed| &fixed.samples_per_second),
                &[],
            ),
            ("fixed_rate", fixed.map(|fixed| &fixed.points), &[]),
            (
                "before_trigger_percent",
                self.before_trigger_percent.as_ref(),
                &[],
            ),
        ] {
            let Some(setting) = setting else { continue };
            check_field(&key(name), setting.field)?;
            check_placeholders(&key(name), [&setting.set], allowed, &["value"])?;
            check_placeholders(&key(name), [&setting.ask], allowed, &[])?;
            within(
                &format!("{}.factor", key(name)),
                setting.factor.abs(),
                [1e-12, 1e12],
            )?;
        }
        let placed = self.centre_s.is_none() || self.before_trigger_percent.is_none();
        let remedy = "give only one of centre_s and before_trigger_percent";
        require(placed, "setup", "the trigger's place is unclear", remedy)?;
        let paced = self.depth.is_some() || self.sample_rate.is_some() || fixed.is_some();
        require(
            paced,
            "setup",
            "the time step cannot be known",
            "give depth, sample_rate or fixed_rate",
        )?;
        if let Some(depth) = &self.depth {
            check_placeholders(&key("depth"), [&depth.set], &[], &["value"])?;
            check_placeholders(&key("depth"), [&depth.ask], &[], &[])?;
            let points = depth
                .choices
                .iter()
                .map(|choice| number::with_prefix(choice.text()));
            let sound = points.clone().all(|points| points >= Some(1.0)) && points.is_sorted();
            let remedy = "list them smallest first, as in [\"10k\", \"1M\"]";
            require(
                sound && !depth.choices.is_empty(),
                "setup.depth",
                "the choices are not rising counts",
                remedy,
            )?;
        }
        check_terms(&key("sample_rate"), &self.sample_rate, &[])
    }
}

impl Arming {
    fn validate(&self) -> Result<()> {
        check_placeholders("digitizer.trigger.arm", &self.arm, &[], &[])?;
        self.force.validate("digitizer.trigger.force", &[])?;
        within(
            "digitizer.trigger.ready_after_s",
            self.ready_after_s,
            [0.0, 30.0],
        )?;
        let complete = !(self.arm.is_empty() || self.ready.is_empty() || self.finished.is_empty());
        require(
            complete,
            "trigger",
            "a list is empty",
            "fill in arm, ready and finished",
        )?;
        let mut flags = self.ready.iter().chain(&self.finished);
        flags.try_for_each(|flag| flag.validate("digitizer.trigger", &[]))
    }
}

impl Transfer {
    /// Whether a block that ends early may be followed by a request for the rest. An instrument
    /// that was asked for the whole record and sends less has thinned it, and has no rest.
    pub fn can_page(&self) -> bool {
        let names = |names: [&str; 2]| {
            let mut commands = self.window.iter();
            commands.any(|command| names.iter().any(|name| command.text().contains(name)))
        };
        names(["{first}", "{skip}"])
            && (self.most_points_per_read.is_some() || !names(["{last}", "{count}"]))
    }

    fn validate(&self) -> Result<()> {
        let key = |name| format!("digitizer.transfer.{name}");
        let reads = self.select.iter().chain([&self.read]);
        check_placeholders(&key("select and read"), reads, &[], CHANNEL)?;
        let window = ["channel", "first", "last", "skip", "count"];
        check_placeholders(&key("window"), &self.window, &window, &[])?;
        let paged = self
            .most_points_per_read
            .is_none_or(|most| most > 0 && !self.window.is_empty());
        let remedy = "give window, and a count above 0";
        require(
            paged,
            "transfer.most_points_per_read",
            "the record cannot be read in pieces",
            remedy,
        )?;
        let [low, high] = self.clipped;
        let fits = |code: &i32| self.format.stored(*code).is_some();
        let sound = low < high && self.clipped.iter().chain(&self.missing).all(fits);
        require(
            sound,
            "transfer.clipped",
            "a code does not fit the format",
            "give the lowest code, then the highest",
        )?;
        check_terms(&key("points"), &self.points, CHANNEL)?;
        match (&self.scaling, &self.descriptor) {
            (None, Some(descriptor)) => {
                check_placeholders(&key("descriptor"), [&descriptor.ask], CHANNEL, &[])
            }
            (Some(scaling), None) if !self.points.is_empty() || self.window.is_empty() => [
                &scaling.volts_per_code,
                &scaling.zero_code,
                &scaling.offset_v,
                &scaling.step_s,
                &scaling.start_s,
                &scaling.zero_index,
            ]
            .into_iter()
            .try_for_each(|terms| check_terms(&key("scaling"), terms, CHANNEL)),
            _ => require(
                false,
                "transfer",
                "the record is not described",
                "give either descriptor, or points and scaling",
            ),
        }
    }
}

fn check_terms<'a>(
    key: &str,
    terms: impl IntoIterator<Item = &'a Term>,
    allowed: &[&'static str],
) -> Result<()> {
    terms.into_iter().try_for_each(|term| {
        check_field(key, term.field)?;
        within(&format!("{key}.factor"), term.factor.abs(), [1e-12, 1e12])?;
        check_placeholders(key, [&term.ask], allowed, &[])
    })
}
