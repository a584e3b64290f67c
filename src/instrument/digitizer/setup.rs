//! Setting range, time base and trigger, and reading them back.

use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::profile::{Depth, DigitizerProfile, Setting, Values, pick};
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
    let least = span_s / profile.horizontal_divisions;
    let per_division = panel.set_at_least(
        "time base",
        &setup.seconds_per_division,
        &[],
        least,
        steps_from(least),
    )?;
    panel
        .session
        .check_errors("setting range, trigger and time base")?;
    let step_s = panel.set_step(per_division * profile.horizontal_divisions, wanted.step_s)?;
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

/// Any other factor would multiply every voltage in the record.
pub(super) fn check_probe(
    session: &mut Session,
    profile: &DigitizerProfile,
    channel: u8,
) -> Result<()> {
    let Some(probe) = &profile.setup.probe_factor else {
        return Ok(());
    };
    let factor = Panel { session, profile }.read(probe, &[("channel", &channel.to_string())])?;
    if (factor - 1.0).abs() > 1e-6 {
        return Err(not_set("probe factor", "1", factor.to_string()));
    }
    Ok(())
}

struct Panel<'a> {
    session: &'a mut Session,
    profile: &'a DigitizerProfile,
}

impl Panel<'_> {
    fn set_range(&mut self, wanted: &InputRange) -> Result<InputRange> {
        let (setup, divisions) = (&self.profile.setup, self.profile.vertical_divisions);
        let channel = wanted.channel.to_string();
        let channel = &[("channel", channel.as_str())];
        self.session.order_all(&setup.channel_on, channel)?;
        if let Some(probe) = &setup.probe_factor {
            self.session
                .order(&probe.set.with(&[channel[0], ("value", "1")]))?;
        }
        check_probe(self.session, self.profile, wanted.channel)?;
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
            channel: wanted.channel,
            min_v,
            max_v,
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

    /// Takes the least memory that gives the step.
    fn set_step(&mut self, span_s: f64, wanted_s: f64) -> Result<f64> {
        let mut step_s = f64::INFINITY;
        match &self.profile.setup.depth {
            None => step_s = self.sampling_step()?.unwrap_or(step_s),
            Some(depth) => {
                for choice in &depth.choices {
                    let points = number::with_prefix(choice.text()).unwrap_or_default();
                    if span_s / points <= wanted_s * ROUNDING
                        && self.takes_depth(depth, choice.text(), points)?
                    {
                        step_s = self.sampling_step()?.unwrap_or(span_s / points);
                    }
                    if step_s <= wanted_s * ROUNDING {
                        break;
                    }
                }
            }
        }
        if step_s > 0.0 && step_s <= wanted_s * ROUNDING {
            return Ok(step_s);
        }
        let found = match step_s.is_finite() {
            true => format!("{step_s:e} s"),
            false => "coarser at every memory depth".to_owned(),
        };
        Err(not_set("time step", format!("{wanted_s:e} s"), found))
    }

    /// The depths on offer vary with the model and the channels in use.
    fn takes_depth(&mut self, depth: &Depth, choice: &str, points: f64) -> Result<bool> {
        self.session.order(&depth.set.with(&[("value", choice)]))?;
        let found = number::with_prefix(&self.session.ask(depth.ask.text())?);
        self.session.take_errors()?;
        Ok(found.is_some_and(|found| (found / points - 1.0).abs() < 0.05))
    }

    fn sampling_step(&mut self) -> Result<Option<f64>> {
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
        let span_s =
            self.read(&setup.seconds_per_division, &[])? * self.profile.horizontal_divisions;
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
            format!("{least:.3e} a division"),
            format!("{found:.3e}"),
        ))
    }

    fn set(&mut self, setting: &Setting, channel: Values, value: f64) -> Result<f64> {
        // Adding zero turns −0 into 0.
        let value = format!("{:.5E}", value * setting.factor + 0.0);
        let values = [channel, &[("value", value.as_str())]].concat();
        self.session.order(&setting.set.with(&values))?;
        self.read(setting, channel)
    }

    fn read(&mut self, setting: &Setting, channel: Values) -> Result<f64> {
        let query = setting.ask.with(channel);
        Ok(self
            .session
            .read(&mut Replies::default(), &query, number::with_prefix)?
            / setting.factor)
    }
}

fn not_set(
    setting: &'static str,
    wanted: impl Into<String>,
    found: impl Into<String>,
) -> InstrumentError {
    InstrumentError::NotSet {
        setting,
        wanted: wanted.into(),
        found: found.into(),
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
