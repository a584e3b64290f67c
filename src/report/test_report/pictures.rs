//! The logo and the photographs, taken out of the dataset.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::dataset::{Attachments, Dataset};
use crate::error::Result;
use crate::evaluation::Evaluation;
use crate::evaluation::type_test::TypeTest;
use crate::typesetting::Picture;

#[derive(Debug, Serialize)]
pub(super) struct Shown {
    /// Where the template finds it.
    path: String,
    caption: String,
}

#[derive(Debug, Default)]
pub(super) struct Pictures {
    pub files: Vec<(String, Vec<u8>)>,
    pub logo: Option<String>,
    pub of_sample: Vec<Shown>,
    /// By the part's line in the journal.
    pub of_parts: BTreeMap<usize, Vec<Shown>>,
    /// The names of those that cannot be printed. A sealed dataset must still get its report.
    pub unprintable: Vec<String>,
}

impl Pictures {
    pub fn of(dataset: &Dataset, evaluation: &Evaluation, type_test: &TypeTest) -> Result<Self> {
        let mut pictures = Self::default();
        if let Some(stored) = &evaluation.history.plan {
            if let Some(logo) = &stored.plan.laboratory.logo {
                let shown = pictures.take(dataset, &stored.attachments, logo, None)?;
                pictures.logo = shown.map(|shown| shown.path);
            }
            for name in &stored.plan.sample.photographs {
                let shown = pictures.take(dataset, &stored.attachments, name, None)?;
                pictures.of_sample.extend(shown);
            }
        }
        for record in type_test
            .parts
            .iter()
            .filter_map(|result| result.record.as_ref())
        {
            for photograph in &record.part.photographs {
                let caption = photograph.caption.as_deref();
                let shown =
                    pictures.take(dataset, &record.attachments, &photograph.file, caption)?;
                pictures
                    .of_parts
                    .entry(record.line)
                    .or_default()
                    .extend(shown);
            }
        }
        Ok(pictures)
    }

    fn take(
        &mut self,
        dataset: &Dataset,
        stored: &Attachments,
        name: &str,
        caption: Option<&str>,
    ) -> Result<Option<Shown>> {
        let bytes = stored
            .get(name)
            .map(|file| file.read(dataset.folder()))
            .transpose()?;
        let Some(picture) = bytes.and_then(|bytes| Picture::new(bytes).ok()) else {
            self.unprintable.push(name.to_owned());
            return Ok(None);
        };
        let path = format!("picture-{}.{}", self.files.len(), picture.extension);
        let file_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let shown = Shown {
            path: format!("/{path}"),
            caption: caption.unwrap_or(file_name).to_owned(),
        };
        self.files.push((path, picture.bytes));
        Ok(Some(shown))
    }
}
