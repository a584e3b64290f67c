mod annex_h;
mod coverage;
mod installation;
mod line;
mod refusals;
mod risk_rules;
mod shield;
mod worked_examples;
mod wrong_sites;

use serde_json::Value;

use super::{Description, assess};
use crate::config::Day;

const TODAY: Day = Day(jiff::civil::date(2026, 6, 1));
const COUNTRY_HOUSE: &str = include_str!("../../../datasets/sites/country-house.toml");
const OFFICE: &str = include_str!("../../../datasets/sites/office.toml");
const HOSPITAL: &str = include_str!("../../../datasets/sites/hospital.toml");
const TELECOM_LINE: &str = include_str!("../../../datasets/sites/telecom-line.toml");
const WAREHOUSE: &str = include_str!("../../../datasets/sites/warehouse.toml");

/// The assessment as `--json` prints it.
#[track_caller]
fn assessed(text: &str) -> Value {
    serde_json::to_value(assess(&Description::parse(text).unwrap(), TODAY).unwrap()).unwrap()
}

/// Replaces the first of each text, which must be there.
#[track_caller]
fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    let mut text = text.to_owned();
    for (old, new) in edits {
        assert!(text.contains(old), "no {old:?}");
        text = text.replacen(old, new, 1);
    }
    text
}

#[track_caller]
fn having<'a>(list: &'a Value, key: &str, wanted: &str) -> &'a Value {
    let found = list
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry[key] == wanted);
    found.unwrap_or_else(|| panic!("no {key} {wanted}"))
}

#[track_caller]
fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    having(list, "name", name)
}

#[track_caller]
fn risk<'a>(assessment: &'a Value, case: &str, object: &str, kind: &str) -> &'a Value {
    having(
        &named(&assessment["cases"], case)[object]["risks"],
        "risk",
        kind,
    )
}

/// A value of the worksheet. `of` names all that it belongs to, from the whole to the part.
#[track_caller]
fn value<'a>(assessment: &'a Value, case: &str, of: &[&str], symbol: &str) -> &'a Value {
    let mut steps = named(&assessment["cases"], case)["values"]
        .as_array()
        .unwrap()
        .iter();
    let is_of = |step: &Value| {
        step["of"]
            .as_object()
            .unwrap()
            .values()
            .eq(of.iter().copied())
    };
    let step = steps.find(|step| step["symbol"] == symbol && is_of(step));
    &step.unwrap_or_else(|| panic!("no {symbol} of {of:?}"))["value"]
}

/// Within 0.01 %, which is as close as five digits allow.
#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    let found = found.as_f64().unwrap();
    assert!(
        (found - expected).abs() <= 1e-4 * expected.abs(),
        "{found} is not {expected}"
    );
}

/// The same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(17102),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Turns a position about the origin, then moves it.
fn moved([east, north]: [f64; 2], turn_rad: f64, by: [f64; 2]) -> [f64; 2] {
    let (sine, cosine) = turn_rad.sin_cos();
    [
        by[0] + east * cosine - north * sine,
        by[1] + east * sine + north * cosine,
    ]
}
