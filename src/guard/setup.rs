//! What the guard can do and see on one rig, and what is left to the operator.

use crate::config::rig::Limits;
use crate::config::{Rig, Role};
use crate::instrument::Profiles;

#[derive(Debug, Clone)]
pub(crate) struct Setup {
    pub limits: Limits,
    pub stages: u32,
    /// The high-voltage instruments that have a driver.
    pub driven: Vec<Role>,
    /// Who is told the charging voltage. The operator may still have to start the charge.
    pub charge_set_by: Option<Role>,
    /// `None` where the operator does it.
    pub charged_by: Option<Role>,
    pub charge_read_by: Option<Role>,
    pub reads_interlock: bool,
    /// The generator's profile has a command that lifts the earth switch.
    pub lifts_earth: bool,
    /// The operator is asked to lift it, and to say so.
    pub asks_to_lift_earth: bool,
    pub switches_dc_on: bool,
    pub fires: bool,
    pub hands_on: HandsOn,
    /// False on a virtual clock, whose time moves in leaps with nothing happening in between.
    pub real_time: bool,
}

/// The parts of making safe that deltat cannot do or see by itself.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct HandsOn {
    pub stop_charging: bool,
    pub switch_dc_off: bool,
    pub discharge: bool,
    pub earth: bool,
    pub read_charge: bool,
    pub read_dc: bool,
    pub see_earth: bool,
}

impl Setup {
    pub fn new(rig: &Rig, profiles: &Profiles, real_time: bool) -> Self {
        let is_driven = |role: &Role| profiles.get(*role).is_some();
        let generator = profiles.get(Role::Generator);
        let generator = generator.and_then(|profile| profile.generator.as_ref());
        let supply = |role| profiles.get(role)?.supply.as_ref();
        let (charger, dc_supply) = (supply(Role::Charger), supply(Role::DcSupply));
        let mut supplies = charger.into_iter().chain(dc_supply);
        let (charging_role, sets_charge, starts_charge) = match rig.charger {
            Some(_) => (
                Role::Charger,
                charger.is_some(),
                charger.is_some_and(|one| !one.switch_on.is_manual),
            ),
            None => (
                Role::Generator,
                generator.is_some_and(|one| !one.set_voltage.is_manual),
                generator.is_some_and(|one| one.starts_charging()),
            ),
        };
        let charged_by = starts_charge.then_some(charging_role);
        let charge_read_by = match generator {
            Some(generator) if generator.voltage.is_some() => Some(Role::Generator),
            _ => Some(Role::Charger).filter(is_driven),
        };
        Self {
            limits: rig.limits.clone(),
            stages: rig.impulse.stages,
            driven: [Role::Generator, Role::Charger, Role::DcSupply]
                .into_iter()
                .filter(is_driven)
                .collect(),
            charge_set_by: sets_charge.then_some(charging_role),
            charged_by,
            charge_read_by,
            reads_interlock: generator.is_some_and(|one| one.interlock_closed.is_some())
                || supplies.any(|supply| supply.interlock_closed.is_some()),
            lifts_earth: generator.is_some_and(|one| !one.unearth.is_empty()),
            asks_to_lift_earth: generator.is_none_or(|one| one.unearth.is_manual),
            switches_dc_on: dc_supply.is_some_and(|one| !one.switch_on.is_manual),
            fires: generator.is_some_and(|one| !one.fire.is_manual),
            hands_on: HandsOn {
                stop_charging: charged_by.is_none(),
                switch_dc_off: dc_supply.is_none_or(|one| one.switch_off.is_manual),
                discharge: generator.is_none_or(|one| one.discharge.is_empty()),
                earth: generator.is_none_or(|one| one.earth.is_empty()),
                read_charge: charge_read_by.is_none(),
                read_dc: dc_supply.is_none(),
                see_earth: generator.is_none_or(|one| one.earthed.is_none()),
            },
            real_time,
        }
    }

    pub fn drives(&self, role: Role) -> bool {
        self.driven.contains(&role)
    }
}

impl HandsOn {
    /// Whether the instruments alone cannot show that the bench is safe.
    pub fn needs_confirming(&self) -> bool {
        self.stop_charging
            || self.switch_dc_off
            || self.read_charge
            || self.read_dc
            || self.see_earth
    }

    pub fn instructions(&self) -> Vec<&'static str> {
        let generator = match (self.discharge, self.earth) {
            (true, true) => Some("Discharge the generator and close its earth switch."),
            (true, false) => Some("Discharge the generator."),
            (false, true) => Some("Close the generator's earth switch."),
            (false, false) => None,
        };
        let steps = [
            self.stop_charging.then_some("Stop charging."),
            (self.switch_dc_off).then_some("Turn the DC supply to zero and switch it off."),
            generator,
        ];
        steps.into_iter().flatten().collect()
    }
}
