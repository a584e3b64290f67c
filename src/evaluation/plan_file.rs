//! A plan with the files that it names, ready to be kept in a dataset.

use std::path::Path;

use crate::annex_c::Reference;
use crate::config::{Plan, WaveTimes};
use crate::dataset::{StoredPlan, Writer};
use crate::error::{Error, Result};
use crate::import::{read_bytes, read_reference_table, read_toml};

const MOST_PICTURE_BYTES: u64 = 30 << 20;

#[derive(Debug, Clone, Default)]
pub(crate) struct PlanFile {
    pub plan: Plan,
    pub reference: Reference,
    /// By their names in the plan.
    pictures: Vec<(String, Vec<u8>)>,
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

    /// Copies the pictures into the dataset, and gives the journal's event.
    pub fn store(&self, writer: &Writer) -> Result<StoredPlan> {
        let attachments = self.pictures.iter().map(|(name, bytes)| {
            let extension = Path::new(name).extension().unwrap_or_default();
            Ok((
                name.clone(),
                writer.attach(bytes, &extension.to_string_lossy())?,
            ))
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

/// Refuses now what the report could not show after the test.
fn read_picture(path: &Path) -> Result<Vec<u8>> {
    let bytes = read_bytes(path, MOST_PICTURE_BYTES)?;
    let is_svg = memchr::memmem::find(&bytes[..bytes.len().min(4096)], b"<svg").is_some();
    if is_svg || bytes.starts_with(b"\x89PNG") || bytes.starts_with(b"\xff\xd8\xff") {
        return Ok(bytes);
    }
    Err(Error::new(
        "it is not a PNG, JPEG or SVG picture",
        "save it as one of those",
    )
    .in_file(path))
}
