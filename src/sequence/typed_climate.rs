//! Asking for the climate, and showing back a reading that looks like a slip.

use super::control_room::ControlRoom;
use super::halt::Result;
use super::{Answer, Question};
use crate::annex_c::{ClimateDrift, HUMIDITY_POINTS, PRESSURE_PERCENT, TEMPERATURE_C};
use crate::config::Plan;
use crate::dataset::{History, Moment};
use crate::instrument::SensedClimate;
use crate::units::Climate;

/// For a first reading, which has nothing else to be compared with.
const USUAL_HPA: [f64; 2] = [800.0, 1060.0];
const USUAL_C: [f64; 2] = [5.0, 40.0];
const USUAL_PERCENT: [f64; 2] = [15.0, 95.0];

/// `sensed` is what a sensor without a barometer has given.
pub(super) fn ask_climate(
    room: &mut ControlRoom,
    plan: &Plan,
    moment: Moment,
    sensed: Option<SensedClimate>,
) -> Result<Climate> {
    let evaluation = room.logbook.evaluation().clone();
    let history = &evaluation.history;
    let last = history.climates.last().map(|reading| reading.climate);
    let mut offered = (last.filter(|_| moment == Moment::AfterPause)).map_or([None; 3], offer);
    if let Some(sensed) = sensed {
        offered[1] = Some(sensed.temperature_c);
        offered[2] = Some(sensed.humidity_percent);
    }
    loop {
        let climate = climate_from(&room.ask(&Question::Climate { offered }, None)?);
        if room.is_confirmed(doubts(history, plan, moment, climate))? {
            return Ok(climate);
        }
        offered = offer(climate);
    }
}

pub(super) fn offer(climate: Climate) -> [Option<f64>; 3] {
    quantities(climate).map(|(_, value, _)| Some(value))
}

pub(super) fn climate_from(answer: &Answer) -> Climate {
    Climate {
        pressure_hpa: answer.number(0),
        temperature_c: answer.number(1),
        humidity_percent: answer.number(2),
    }
}

fn doubts(history: &History, plan: &Plan, moment: Moment, typed: Climate) -> Vec<String> {
    let mut readings = history.climates.iter();
    let Some(last) = readings.next_back().map(|reading| reading.climate) else {
        return match plan.u100.known_climate {
            Some(known) => far_from(known, typed, 1.0, "the plan has"),
            None => unusual(typed),
        };
    };
    let mut doubts = far_from(last, typed, 0.5, "the last reading was");
    // A small step can still cross Table C.3, and that has consequences.
    let at_u100 = history
        .climates
        .iter()
        .rfind(|one| one.moment == Moment::U100);
    if let Some(at_u100) = at_u100.filter(|_| doubts.is_empty() && moment != Moment::U100)
        && ClimateDrift::between(at_u100.climate, last).is_within_table()
    {
        doubts = far_from(at_u100.climate, typed, 1.0, "at U100 it was");
    }
    doubts
}

fn quantities(air: Climate) -> [(&'static str, f64, &'static str); 3] {
    [
        ("pressure", air.pressure_hpa, "hPa"),
        ("temperature", air.temperature_c, "°C"),
        ("humidity", air.humidity_percent, "%"),
    ]
}

/// By more than this share of what Table C.3 allows.
fn far_from(earlier: Climate, typed: Climate, share: f64, whose: &str) -> Vec<String> {
    let drift = ClimateDrift::between(earlier, typed);
    let moved = [
        drift.pressure_percent / PRESSURE_PERCENT,
        drift.temperature_c / TEMPERATURE_C,
        drift.humidity_points / HUMIDITY_POINTS,
    ];
    let compared = quantities(typed).into_iter().zip(quantities(earlier));
    (compared.zip(moved))
        .filter(|(_, moved)| moved.abs() > share)
        .map(|(((name, now, unit), (_, before, _)), _)| {
            format!("You typed a {name} of {now} {unit}, and {whose} {before} {unit}.")
        })
        .collect()
}

fn unusual(typed: Climate) -> Vec<String> {
    let usual = [USUAL_HPA, USUAL_C, USUAL_PERCENT];
    (quantities(typed).into_iter().zip(usual))
        .filter(|((_, value, _), [low, high])| value < low || value > high)
        .map(|((name, value, unit), _)| {
            format!("You typed a {name} of {value} {unit}, which is unusual in a hall.")
        })
        .collect()
}
