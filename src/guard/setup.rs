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
    /// `None` where the operator does it.
    pub charged_by: Option<Role>,
    pub charge_read_by: Option<Role>,
    pub reads_interlock: bool,
    /// The generator's profile has a command that lifts the earth switch.
    pub lifts_earth: bool,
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
        let supplies = [Role::Charger, Role::DcSupply].into_iter();
        let mut supplies = supplies.filter_map(|role| profiles.get(role)?.supply.as_ref());
        let charging_role = match rig.charger {
            Some(_) => Role::Charger,
            None => Role::Generator,
        };
        let charged_by = Some(charging_role).filter(is_driven);
        let charge_read_by = match generator {
            Some(generator) if generator.voltage.is_some() => Some(Role::Generator),
            _ => Some(Role::Charger).filter(is_driven),
        };
        let manual_dc = !is_driven(&Role::DcSupply);
        Self {
            limits: rig.limits.clone(),
            stages: rig.impulse.stages,
            driven: [Role::Generator, Role::Charger, Role::DcSupply]
                .into_iter()
                .filter(is_driven)
                .collect(),
            charged_by,
            charge_read_by,
            reads_interlock: generator.is_some_and(|one| one.interlock_closed.is_some())
                || supplies.any(|supply| supply.interlock_closed.is_some()),
            lifts_earth: generator.is_some_and(|one| !one.unearth.is_empty()),
            hands_on: HandsOn {
                stop_charging: charged_by.is_none(),
                switch_dc_off: manual_dc,
                discharge: generator.is_none_or(|one| one.discharge.is_empty()),
                earth: generator.is_none_or(|one| one.earth.is_empty()),
                read_charge: charge_read_by.is_none(),
                read_dc: manual_dc,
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
        self.stop_charging || self.read_charge || self.read_dc || self.see_earth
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
