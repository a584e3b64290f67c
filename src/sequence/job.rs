//! A plan and a rig, read and checked against each other and Annex C before any high voltage.

use std::path::Path;

use super::agenda::expected_charge_kv;
use crate::annex_c::{Check, Conditions};
use crate::config::{Day, Rig};
use crate::dataset::{Restart, StoredRig};
use crate::error::{Error, Result};
use crate::evaluation::PlanFile;
use crate::files::read_toml;
use crate::instrument::Profiles;

pub(crate) struct Job {
    pub plan: PlanFile,
    pub rig: Rig,
    pub profiles: Profiles,
    /// What to give up on resuming, and why.
    pub start_again: Option<(Restart, String)>,
}

impl Job {
    pub fn load(plan_path: &Path, rig_path: &Path) -> Result<Self> {
        let plan =
            PlanFile::read(plan_path).map_err(|error| match read_toml::<Rig>(plan_path) {
                Ok(_) => {
                    Error::new("it is a rig, not a plan", "give it after --rig").in_file(plan_path)
                }
                Err(_) => error,
            })?;
        let rig_folder = rig_path.parent().unwrap_or(Path::new(""));
        let job = Self::new(plan, read_toml(rig_path)?, rig_folder)
            .map_err(|error| error.in_file(rig_path))?;
        job.check_plan().map_err(|error| error.in_file(plan_path))?;
        Ok(job)
    }

    /// Checks the rig alone: for a plan that is built in.
    pub fn new(plan: PlanFile, rig: Rig, rig_folder: &Path) -> Result<Self> {
        rig.validate()?;
        let profiles = Profiles::load(&rig, rig_folder)?;
        Ok(Self {
            plan,
            rig,
            profiles,
            start_again: None,
        })
    }

    fn check_plan(&self) -> Result<()> {
        let (plan, limits) = (&self.plan.plan, &self.rig.limits);
        plan.require_runnable()?;
        let broken = self.deviations()?;
        if !broken.is_empty() && plan.justification().is_none() {
            let list: Vec<String> = broken.iter().map(Check::to_string).collect();
            return Err(Error::new(
                format!("the plan breaks Annex C. {}", list.join("; ")),
                "correct it, or say why in justification under [deviation], which the report prints",
            ));
        }
        let dc_kv =
            plan.settings.dc_field_kv_per_m.abs() * plan.geometry.plate_height_m.unwrap_or(0.0);
        let charge_kv =
            expected_charge_kv(plan, &self.rig) * (1.0 + plan.u100.margin_percent / 100.0);
        for (key, what, kv, limit, most_kv) in [
            (
                "settings.dc_field_kv_per_m",
                "a DC voltage",
                dc_kv,
                "max_dc_kv",
                limits.max_dc_kv,
            ),
            (
                "u100",
                "a charge",
                charge_kv,
                "max_charge_kv",
                limits.max_charge_kv,
            ),
        ] {
            if kv > most_kv {
                let problem =
                    format!("this needs {what} of {kv:.1} kV, and the rig's {limit} is {most_kv}");
                return Err(Error::new(
                    problem,
                    "lower the plate, or use a bench that can give it",
                )
                .at(key));
            }
        }
        Ok(())
    }

    fn deviations(&self) -> Result<Vec<Check>> {
        let rise_us = self.plan.reference.wave()?.time_to_crest_us();
        Ok(Conditions::broken_by(&self.plan.plan, rise_us))
    }

    /// What the operator should hear before spending four hours.
    pub fn cautions(&self, today: Day) -> Vec<String> {
        let deviations = (self.deviations().unwrap_or_default().into_iter())
            .map(|check| format!("The plan deviates, with a justification. {check}"));
        let rig = &self.rig;
        let overdue = rig
            .equipment()
            .filter(|(_, equipment)| equipment.is_overdue(today))
            .map(|(name, _)| {
                format!("The {name}'s calibration is overdue, and the report will say so")
            });
        let no_current = rig.shunt.is_none().then(|| {
            "The rig has no [shunt], so the terminal's current is not recorded and the procedure will be incomplete"
                .to_owned()
        });
        (deviations.chain(self.plan.cautions(today)))
            .chain(overdue)
            .chain(no_current)
            .chain(
                rig.impedance_warnings()
                    .iter()
                    .map(|warning| warning.replacen("the", "The", 1)),
            )
            .collect()
    }

    pub fn stored_rig(&self) -> StoredRig {
        StoredRig {
            rig: self.rig.clone(),
            profiles: self.profiles.own_files().into_iter().collect(),
        }
    }
}
