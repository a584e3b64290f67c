//! Setting range, time base and trigger, and reading them back.

use super::inputs;
use super::panel::{Panel, not_set};
use crate::instrument::error::Result;
use crate::instrument::profile::{Depth, DigitizerProfile, FixedRate, Setting, Values, pick};
use crate::instrument::session::{Replies, Session};
use crate::instrument::{Acquisition, InputRange, number};
use crate::text::excerpt;

/// Room for the instrument's rounding of an offset or a delay.
const MARGIN: f64 = 1.02;
/// Replies carry few digits.
const ROUNDING: f64 = 1.001;

pub(super) fn configure(
    session: &mut Session,
    profile: &DigitizerProfile,
    wanted: &Acquisition,
) -> Result<Acquisition> {
    let Some(source) = wanted.inputs.first() else {
        return Err(not_set("number of channels", "at least 1", "0"));
    };
    let setup = &profile.setup;
    session.order_all(&setup.first, &[])?;
    // Channels share memory. A model with fewer of them complains, which is of no account.
    for unused in 1..=profile.channels {
        if wanted.inputs.iter().all(|input| input.channel != unused) {
            session.order_all(&setup.channel_off, &[("channel", &unused.to_string())])?;
        }
    }
    session.take_errors()?;

    let mut panel = Panel { session, profile };
    let inputs = wanted.inputs.iter().map(|input| panel.set_range(input));
    let inputs = inputs.collect::<Result<Vec<_>>>()?;
    let trigger_level_v = panel.set_trigger(source, wanted)?;
    let span_s = MARGIN
        * match (&setup.centre_s, &setup.before_trigger_percent) {
            (None, None) => 2.0 * wanted.before_trigger_s.max(wanted.after_trigger_s),
            _ => wanted.before_trigger_s + wanted.after_trigger_s,
        };
    let step_s = match &setup.fixed_rate {
        Some(fixed) => panel.set_rate_and_length(fixed, span_s, wanted.step_s)?,
        None => panel.set_time_base(span_s, wanted.step_s)?,
    };
    let [before_trigger_s, after_trigger_s] = panel.place_trigger(wanted)?;
    panel.session.check_errors("placing the trigger")?;
    Ok(Acquisition {
        inputs,
        trigger_level_v,
        trigger_falling: wanted.trigger_falling,
        before_trigger_s,
        after_trigger_s,
        step_s,
    })
}

impl Panel<'_> {
    fn set_range(&mut self, wanted: &InputRange) -> Result<InputRange> {
        let (setup, divisions) = (&self.profile.setup, self.profile.vertical_divisions);
        let channel = wanted.channel.to_string();
        let channel = &[("channel", channel.as_str())];
        self.session.order_all(&setup.channel_on, channel)?;
        inputs::set(self, wanted)?;
        // A fine setting uses the converter best; an instrument that has none rounds it.
        let least = (wanted.max_v - wanted.min_v) * MARGIN / divisions;
        let steps = [two_digits_up(least)].into_iter().chain(steps_from(least));
        let half_v =
            self.set_at_least("range", &setup.volts_per_division, channel, least, steps)?
                * divisions
                / 2.0;
        let centre_v = self.set(
            &setup.centre_v,
            channel,
            wanted.min_v.midpoint(wanted.max_v),
        )?;
        let (min_v, max_v) = (centre_v - half_v, centre_v + half_v);
        if min_v > wanted.min_v || max_v < wanted.max_v {
            let range = |low: f64, high: f64| format!("{low:.4} to {high:.4} V");
            return Err(not_set(
                "range",
                range(wanted.min_v, wanted.max_v),
                range(min_v, max_v),
            ));
        }
        Ok(InputRange {
            min_v,
            max_v,
            ..*wanted
        })
    }

    fn set_trigger(&mut self, source: &InputRange, wanted: &Acquisition) -> Result<f64> {
        let setup = &self.profile.setup;
        let channel = source.channel.to_string();
        let channel = &[("channel", channel.as_str())];
        self.session.order_all(&setup.edge, channel)?;
        let slope = if wanted.trigger_falling {
            &setup.falling
        } else {
            &setup.rising
        };
        self.session.order(&slope.with(channel))?;
        let level_v = self.set(&setup.level_v, channel, wanted.trigger_level_v)?;
        if (level_v - wanted.trigger_level_v).abs() > 0.02 * (source.max_v - source.min_v) {
            let volts = |value: f64| format!("{value:.4} V");
            return Err(not_set(
                "trigger level",
                volts(wanted.trigger_level_v),
                volts(level_v),
            ));
        }
        let replies = &mut Replies::default();
        if let Some(query) = &setup.source {
            let name = |reply: &str| {
                let name = pick(reply, query.field, &query.prefix);
                name.filter(|name| name.is_ascii()).map(str::to_uppercase)
            };
            let name = self.session.read(replies, query.ask.text(), name)?;
            if !name.starts_with('C')
                || name.trim_start_matches(char::is_alphabetic) != channel[0].1
            {
                return Err(not_set(
                    "trigger source",
                    format!("channel {}", source.channel),
                    excerpt(&name),
                ));
            }
        }
        if let Some(flag) = &setup.is_falling {
            let falling = self.session.flag(replies, flag, channel)?;
            if falling != wanted.trigger_falling {
                let slope = |falling| if falling { "falling" } else { "rising" };
                return Err(not_set("trigger slope", slope(!falling), slope(falling)));
            }
        }
        Ok(level_v)
    }

    /// Gives the time step.
    fn set_time_base(&mut self, span_s: f64, wanted_s: f64) -> Result<f64> {
        let (setup, divisions) = (&self.profile.setup, self.profile.horizontal_divisions);
        let least = span_s / divisions;
        let time_base = &setup.seconds_per_division;
        let per_division =
            self.set_at_least("time base", time_base, &[], least, steps_from(least))?;
        (self.session).check_errors("setting range, trigger and time base")?;
        let step_s = match &setup.depth {
            Some(depth) => self.set_depth(depth, per_division * divisions, wanted_s)?,
            None => self.sampling_step()?,
        };
        let found = match step_s {
            Some(step_s) if step_s > 0.0 && step_s <= wanted_s * ROUNDING => return Ok(step_s),
            Some(step_s) => format!("{step_s:e} s"),
            None => "coarser at every memory depth".to_owned(),
        };
        Err(not_set("time step", format!("{wanted_s:e} s"), found))
    }

    /// Takes the least memory that gives the step, and gives the step to expect of it.
    ///
    /// Some instruments go on reporting the last record's sample rate until they take a new one.
    /// The rate is therefore only a reason to try more memory, and each record's own step decides.
    fn set_depth(&mut self, depth: &Depth, span_s: f64, wanted_s: f64) -> Result<Option<f64>> {
        let mut first = None;
        for choice in &depth.choices {
            let points = number::with_prefix(choice.text()).unwrap_or_default();
            let filling_s = span_s / points;
            if filling_s > wanted_s * ROUNDING || !self.takes_depth(depth, choice.text(), points)? {
                continue;
            }
            let reported_s = self.sampling_step()?.unwrap_or(filling_s);
            if reported_s <= wanted_s * ROUNDING {
                return Ok(Some(reported_s.max(filling_s)));
            }
            first.get_or_insert((choice, points));
        }
        let Some((choice, points)) = first else {
            return Ok(None);
        };
        let is_taken = self.takes_depth(depth, choice.text(), points)?;
        Ok(is_taken.then_some(span_s / points))
    }

    /// Gives the time step.
    fn set_rate_and_length(
        &mut self,
        fixed: &FixedRate,
        span_s: f64,
        wanted_s: f64,
    ) -> Result<f64> {
        let (setting, least) = (&fixed.samples_per_second, wanted_s.recip());
        let rate = self.set_at_least("sample rate", setting, &[], least, steps_from(least))?;
        let least = span_s * rate;
        self.set_at_least(
            "record length",
            &fixed.points,
            &[],
            least,
            steps_from(least),
        )?;
        (self.session).check_errors("setting range, trigger and time base")?;
        Ok(self.read(setting, &[])?.recip())
    }

    /// The depths on offer vary with the model and the channels in use.
    fn takes_depth(&mut self, depth: &Depth, choice: &str, points: f64) -> Result<bool> {
        self.session.order(&depth.set.with(&[("value", choice)]))?;
        let found = number::with_prefix(&self.session.ask(depth.ask.text())?);
        self.session.take_errors()?;
        Ok(found.is_some_and(|found| (found / points - 1.0).abs() < 0.05))
    }

    pub fn span_s(&mut self) -> Result<f64> {
        let per_division = self.read(&self.profile.setup.seconds_per_division, &[])?;
        Ok(per_division * self.profile.horizontal_divisions)
    }

    pub fn sampling_step(&mut self) -> Result<Option<f64>> {
        let Some(rate) = &self.profile.setup.sample_rate else {
            return Ok(None);
        };
        let rate = self
            .session
            .read(&mut Replies::default(), rate.ask.text(), |reply| {
                rate.parse(reply)
            })?;
        Ok(Some(rate.recip()))
    }

    /// The time before and after the trigger. Most of what is spare goes after it.
    fn place_trigger(&mut self, wanted: &Acquisition) -> Result<[f64; 2]> {
        let setup = &self.profile.setup;
        let span_s = self.span_s()?;
        let spare_s = span_s - wanted.before_trigger_s - wanted.after_trigger_s;
        let mut before_s = wanted.before_trigger_s + 0.2 * spare_s;
        if let Some(setting) = &setup.centre_s {
            before_s = span_s / 2.0 - self.set(setting, &[], span_s / 2.0 - before_s)?;
        } else if let Some(setting) = &setup.before_trigger_percent {
            before_s = self.set(setting, &[], (100.0 * before_s / span_s).ceil())? * span_s / 100.0;
        } else {
            before_s = span_s / 2.0;
        }
        let after_s = span_s - before_s;
        if before_s < wanted.before_trigger_s || after_s < wanted.after_trigger_s {
            let window =
                |before: f64, after: f64| format!("{:.1} to {:.1} µs", -before * 1e6, after * 1e6);
            let needed = window(wanted.before_trigger_s, wanted.after_trigger_s);
            return Err(not_set("time window", needed, window(before_s, after_s)));
        }
        Ok([before_s, after_s])
    }

    /// Tries rising values until the instrument holds one that is large enough.
    fn set_at_least(
        &mut self,
        name: &'static str,
        setting: &Setting,
        channel: Values,
        least: f64,
        steps: impl Iterator<Item = f64>,
    ) -> Result<f64> {
        let mut found = f64::NAN;
        for step in steps {
            found = self.set(setting, channel, step)?;
            // Much more than was asked is an old setting that the command failed to replace.
            if found * ROUNDING >= least && found <= 5.0 * step {
                return Ok(found);
            }
        }
        Err(not_set(
            name,
            format!("{least:.3e}"),
            format!("{found:.3e}"),
        ))
    }
}

/// The first two values of the 1-2-5 series that reach `least`.
fn steps_from(least: f64) -> impl Iterator<Item = f64> {
    let decade = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0, 20.0].map(|step| step * decade);
    steps
        .into_iter()
        .filter(move |step| step * ROUNDING >= least)
        .take(2)
}

fn two_digits_up(value: f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    (value / unit).ceil() * unit
}
