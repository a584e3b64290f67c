//! Refusing a setting that no bench could have.

use crate::error::{Error, Result};

/// `key` is the setting's dotted TOML name. NaN is outside every range.
pub(crate) fn within(key: &str, value: impl Into<f64>, [low, high]: [f64; 2]) -> Result<()> {
    let value = value.into();
    if (low..=high).contains(&value) {
        return Ok(());
    }
    let remedy = format!("give a value from {low} to {high}, in the unit that the key names");
    Err(Error::new(format!("{value} is out of range"), remedy).at(key))
}

/// As [`within`], for a setting that may be absent.
pub(crate) fn within_if_given(
    key: &str,
    value: Option<impl Into<f64>>,
    range: [f64; 2],
) -> Result<()> {
    value.map_or(Ok(()), |value| within(key, value, range))
}
