//! Taking a record with no impulse, to show before any high voltage that a shot would be recorded.

use std::time::Duration;

use super::panel::not_set;
use crate::clock::Clock;
use crate::instrument::error::Result;
use crate::instrument::{Acquisition, Digitizer, InputRange, Trigger};
use crate::waveform::{Channel, Samples};

const POLL: Duration = Duration::from_millis(100);
const LONGEST_ARMING_S: f64 = 35.0;
const LONGEST_RECORDING_S: f64 = 5.0;
/// Of a range or a window, for a converter's last codes and an instrument's rounding.
const SLACK: f64 = 0.03;

/// The voltage channel of a forced record, once every channel has been downloaded and found to
/// cover what is `wanted`. `None` if the profile cannot force a trigger.
pub(crate) fn try_acquisition(
    digitizer: &mut dyn Digitizer,
    wanted: &Acquisition,
    clock: &dyn Clock,
) -> Result<Option<Channel>> {
    digitizer.configure(wanted)?;
    digitizer.arm()?;
    match wait_while(digitizer, clock, LONGEST_ARMING_S, |seen| {
        seen == Trigger::NotReady
    })? {
        Trigger::Ready => {}
        Trigger::Captured => return Err(not_set("trigger", "ready", "fired with no impulse")),
        Trigger::NotReady => return Err(not_set("trigger", "ready", "not ready")),
    }
    if !digitizer.force_trigger()? {
        return Ok(None);
    }
    // Some instruments stop without counting a forced trigger as one, so stopping is enough.
    if wait_while(digitizer, clock, LONGEST_RECORDING_S, |seen| {
        seen != Trigger::Captured
    })? == Trigger::Ready
    {
        return Err(not_set("trigger", "forced", "still waiting"));
    }
    let channels: Vec<u8> = wanted.inputs.iter().map(|input| input.channel).collect();
    let record = digitizer.download(&channels)?;
    for (channel, input) in record.channels.iter().zip(&wanted.inputs) {
        check_time_axis(channel, wanted)?;
        check_range(channel, input)?;
    }
    Ok(record.channels.into_iter().next())
}

fn wait_while(
    digitizer: &mut dyn Digitizer,
    clock: &dyn Clock,
    longest_s: f64,
    goes_on: impl Fn(Trigger) -> bool,
) -> Result<Trigger> {
    let started = clock.now();
    loop {
        let seen = digitizer.trigger()?;
        if !goes_on(seen) || clock.seconds_since(started) > longest_s {
            return Ok(seen);
        }
        clock.sleep(POLL);
    }
}

fn check_time_axis(channel: &Channel, wanted: &Acquisition) -> Result<()> {
    if channel.dt_s > (1.0 + SLACK) * wanted.step_s {
        let seconds = |step_s: f64| format!("{step_s:e} s");
        return Err(not_set(
            "record's time step",
            seconds(wanted.step_s),
            seconds(channel.dt_s),
        ));
    }
    let found = [channel.t0_s, channel.time_s(channel.len())].map(|seconds| seconds * 1e6);
    let needed = [-wanted.before_trigger_s, wanted.after_trigger_s].map(|seconds| seconds * 1e6);
    check_covers("record's time window", found, needed, "µs")
}

/// This catches an offset with the wrong sign, which reading the setting back cannot.
fn check_range(channel: &Channel, wanted: &InputRange) -> Result<()> {
    let Samples::Codes(codes) = &channel.samples else {
        return Ok(());
    };
    let limits = codes.limits.unwrap_or([i16::MIN, i16::MAX]);
    let [one, other] = limits.map(|code| f64::from(code) * codes.scale + codes.offset);
    let found = [one.min(other), one.max(other)];
    check_covers("record's range", found, [wanted.min_v, wanted.max_v], "V")
}

fn check_covers(what: &'static str, found: [f64; 2], needed: [f64; 2], unit: &str) -> Result<()> {
    let slack = SLACK * (needed[1] - needed[0]);
    if found[0] <= needed[0] + slack && found[1] >= needed[1] - slack {
        return Ok(());
    }
    let span = |[low, high]: [f64; 2]| format!("{low:.2} to {high:.2} {unit}");
    Err(not_set(what, span(needed), span(found)))
}
