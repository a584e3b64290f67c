//! A plan with the files that it names, ready to be kept in a dataset.

use std::path::Path;

use crate::annex_c::{CheckStatus, Reference, cross_checks};
use crate::config::{Day, Plan, WaveTimes};
use crate::dataset::{StoredPlan, Writer};
use crate::error::Result;
use crate::files::{read_bytes, read_toml};
use crate::import::read_reference_table;
use crate::typesetting::Picture;

#[derive(Debug, Clone, Default)]
pub(crate) struct PlanFile {
    pub plan: Plan,
    pub reference: Reference,
    /// By their names in the plan.
    pictures: Vec<(String, Picture)>,
}

/// For a plan that names no file.
impl From<Plan> for PlanFile {
    fn from(plan: Plan) -> Self {
        Self {
            plan,
            ..Self::default()
        }
    }
}

impl PlanFile {
    pub fn read(path: &Path) -> Result<Self> {
        let plan: Plan = read_toml(path)?;
        plan.validate().map_err(|error| error.in_file(path))?;
        super::justifications::validate_names(&plan).map_err(|error| error.in_file(path))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let reference = (plan.settings.reference.as_deref())
            .map(|text| read_reference(text, folder))
            .transpose()
            .map_err(|error| error.in_file(path))?;
        let pictures = (plan.laboratory.logo.iter().chain(&plan.sample.photographs))
            .map(|name| Ok((name.clone(), read_picture(&folder.join(name))?)))
            .collect::<Result<_>>()?;
        Ok(Self {
            plan,
            reference: reference.unwrap_or_default(),
            pictures,
        })
    }

    /// Sentences for the operator, before any high voltage: what will keep the procedure from
    /// conforming, beyond the deviations for which a run asks a justification.
    pub fn cautions(&self, today: Day) -> Vec<String> {
        let plan = &self.plan;
        let u100 = &plan.u100;
        let mut checks = super::cross_checks::of_plan(plan);
        checks.extend(super::cross_checks::of_days(plan, Some(today), None, None));
        if let Ok(wave) = self.reference.wave() {
            checks.extend(cross_checks::reference_wave(&wave));
        }
        let broken = checks
            .iter()
            .filter(|check| check.status == CheckStatus::NotMet);
        let mut cautions: Vec<String> = broken
            .map(|check| format!("The procedure will be deviating. Not met: {check}"))
            .collect();
        if u100.known_charge_kv.is_some() && u100.known_on.and(u100.known_climate).is_none() {
            cautions.push(
                "The procedure will be incomplete: the plan gives a U100 without its day and \
                 climate (u100.known_on and u100.known_climate)"
                    .to_owned(),
            );
        }
        cautions
    }

    /// Copies the pictures into the dataset, and gives the journal's event.
    pub fn store(&self, writer: &Writer) -> Result<StoredPlan> {
        let attachments = self.pictures.iter().map(|(name, picture)| {
            let stored = writer.attach(&picture.bytes, picture.extension)?;
            Ok((name.clone(), stored))
        });
        Ok(StoredPlan {
            plan: self.plan.clone(),
            reference: self.reference.clone(),
            attachments: attachments.collect::<Result<_>>()?,
        })
    }
}

/// Two times such as `650/2500`, or a table's path from `folder`.
pub(crate) fn read_reference(text: &str, folder: &Path) -> Result<Reference> {
    if let Some(times) = WaveTimes::parse(text) {
        let reference = Reference::DoubleExponential { times };
        return reference.wave().map(|_| reference);
    }
    let path = folder.join(text);
    let reference = Reference::Table {
        name: path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        points: read_reference_table(&path)?,
    };
    reference.wave().map_err(|error| error.in_file(&path))?;
    Ok(reference)
}

/// The one check of a picture, for plans, records and amendments.
pub(crate) fn read_picture(path: &Path) -> Result<Picture> {
    Picture::new(read_bytes(path, Picture::MOST_BYTES)?).map_err(|error| error.in_file(path))
}
