//! Simulated climate sensors.

use std::sync::Arc;

use super::player::{identity_for, is};
use super::stations::Device;
use super::world::World;
use crate::instrument::SIMULATED_MARK;
use crate::instrument::profile::{ClimateProfile, Profile};

/// As it leaves the factory: it echoes, and ends with a prompt.
pub(super) struct Ptu300;

impl Device for Ptu300 {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        let air = world.climate();
        let reply = match message.to_ascii_uppercase().as_str() {
            "VERS" => "SIMULATED PTU300 / 0.00".to_owned(),
            "SEND" => format!(
                "P={:7.1} hPa   T={:5.1} 'C RH={:5.1} %RH",
                air.pressure_hpa, air.temperature_c, air.humidity_percent
            ),
            _ => "Unknown command.".to_owned(),
        };
        format!("{message}\r\n{reply}\r\n>").into_bytes()
    }
}

/// Writes the line that a profile describes.
pub(super) struct DescribedSensor(pub Arc<Profile>);

impl Device for DescribedSensor {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        if self
            .0
            .identity
            .as_ref()
            .is_some_and(|query| is(&query.ask, message))
        {
            return (identity_for(&self.0) + "\r\n").into_bytes();
        }
        let asked =
            |sensor: &&ClimateProfile| sensor.ask.as_ref().is_some_and(|ask| is(ask, message));
        self.0
            .climate
            .as_ref()
            .filter(asked)
            .map_or_else(Vec::new, |sensor| reading(sensor, world))
    }

    fn announce(&self, world: &World) -> Option<Vec<u8>> {
        let sensor = self
            .0
            .climate
            .as_ref()
            .filter(|sensor| sensor.ask.is_none())?;
        Some(reading(sensor, world))
    }
}

fn reading(sensor: &ClimateProfile, world: &World) -> Vec<u8> {
    let air = world.climate();
    let values = [air.pressure_hpa, air.temperature_c, air.humidity_percent];
    let (mut fields, mut labelled) = (Vec::new(), Vec::new());
    for ((_, quantity, units), value) in sensor.quantities().into_iter().zip(values) {
        let (factor, offset) = quantity.conversion(units, "").unwrap_or((1.0, 0.0));
        let text = format!("{:.4}", (value - offset) / factor);
        match quantity.field {
            Some(field) => {
                fields.resize(field.max(fields.len()), "0".to_owned());
                fields[field - 1] = text;
            }
            None => labelled.push(quantity.label.clone().unwrap_or_default() + &text),
        }
    }
    format!(
        "{};{SIMULATED_MARK}\r\n",
        [fields, labelled].concat().join(";")
    )
    .into_bytes()
}
