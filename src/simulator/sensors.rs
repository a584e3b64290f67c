//! Simulated climate sensors.

use std::sync::Arc;

use super::player::identity_for;
use super::stations::Device;
use super::world::World;
use crate::instrument::SIMULATED_MARK;
use crate::instrument::profile::{ClimateProfile, Command, Profile, Quantity};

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
            .is_some_and(|query| query.ask.is(message))
        {
            return (identity_for(&self.0) + "\r\n").into_bytes();
        }
        let Some(sensor) = &self.0.climate else {
            return Vec::new();
        };
        let asks = |ask: &Option<Command>| ask.as_ref().is_some_and(|ask| ask.is(message));
        match values(sensor, world).find(|(quantity, _)| asks(&quantity.ask)) {
            Some((_, value)) => (value + "\r\n").into_bytes(),
            None if asks(&sensor.ask) => reading(sensor, world),
            None => Vec::new(),
        }
    }

    fn announce(&self, world: &World) -> Option<Vec<u8>> {
        let sensor = self
            .0
            .climate
            .as_ref()
            .filter(|sensor| sensor.talks_unasked())?;
        Some(reading(sensor, world))
    }
}

/// Each in the unit of the profile.
fn values<'a>(
    sensor: &'a ClimateProfile,
    world: &World,
) -> impl Iterator<Item = (&'a Quantity, String)> + use<'a> {
    let air = world.climate();
    let values = [air.pressure_hpa, air.temperature_c, air.humidity_percent];
    (sensor.quantities().into_iter().zip(values)).filter_map(|(described, value)| {
        let (_, quantity, units) = described?;
        let (factor, offset) = quantity.conversion(units, "")?;
        Some((quantity, format!("{:.4}", (value - offset) / factor)))
    })
}

fn reading(sensor: &ClimateProfile, world: &World) -> Vec<u8> {
    let (mut fields, mut labelled) = (Vec::new(), Vec::new());
    for (quantity, text) in values(sensor, world).filter(|(quantity, _)| quantity.ask.is_none()) {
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
