//! The type test's report (C.4): a function of a dataset and its evaluation alone.

mod course;
mod data;
mod equipment;
mod figures;
mod missing;
mod pictures;
#[cfg(test)]
mod tests;
mod traces;

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde_json::json;

use super::Language;
use super::document::{Document, Templates, templates};
use crate::dataset::{Dataset, PROGRAM};
use crate::error::Result;
use crate::evaluation::type_test::TypeTest;
use crate::evaluation::{Deviation, Evaluation, evaluate};
use equipment::EquipmentRow;
use missing::Missing;
use pictures::Pictures;

const TEMPLATES: Templates = templates![
    "test/main.typ",
    "test/terms.typ",
    "test/summary.typ",
    "test/identity.typ",
    "test/procedure.typ",
    "test/course.typ",
    "test/assembly.typ",
    "test/equipment.typ",
    "test/parts.typ",
    "test/emission.typ",
    "test/uncertainty.typ",
    "test/conclusion.typ",
    "test/annexes.typ",
    "test/messages.typ",
    "wording/messages.fr.toml",
    "wording/test.en.toml",
    "wording/test.fr.toml",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Rendered {
    /// What the report lacks, in English. Unless there is nothing, it is marked DRAFT.
    pub missing: Vec<String>,
}

/// Evaluates a dataset and writes its report as a PDF. Only an earlier report is ever replaced.
///
/// It gives what the report lacks, in English. Unless that is nothing, the report is marked DRAFT.
///
/// ```
/// use deltat::{Dataset, Language, write_report};
///
/// let folder = tempfile::tempdir()?;
/// let out = folder.path().join("report.pdf");
/// write_report(&Dataset::open("datasets/format-1/import".as_ref())?, Language::En, &out)?;
/// assert!(std::fs::read(out)?.starts_with(b"%PDF-"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_report(dataset: &Dataset, language: Language, out: &Path) -> Result<Vec<String>> {
    Ok(write_test_report(dataset, &evaluate(dataset)?, language, out)?.missing)
}

pub(crate) fn write_test_report(
    dataset: &Dataset,
    evaluation: &Evaluation,
    language: Language,
    out: &Path,
) -> Result<Rendered> {
    write_test_report_with_fonts(dataset, evaluation, language, &[], out)
}

/// `fonts` are font files for the scripts that the built-in fonts lack.
pub(crate) fn write_test_report_with_fonts(
    dataset: &Dataset,
    evaluation: &Evaluation,
    language: Language,
    fonts: &[PathBuf],
    out: &Path,
) -> Result<Rendered> {
    let type_test = TypeTest::of(dataset, evaluation)?;
    let equipment = EquipmentRow::all(evaluation, &type_test);
    let pictures = Pictures::of(dataset, evaluation, &type_test)?;
    let deviations = Deviation::all(evaluation, &type_test);
    let missing = Missing::all(
        dataset,
        evaluation,
        &type_test,
        &equipment,
        &deviations,
        &pictures.unprintable,
    );
    let rendered = Rendered {
        missing: missing::in_english(&missing),
    };

    let mut data = data::of(dataset, evaluation, &type_test, &pictures);
    data["course"] = course::of(evaluation);
    data["equipment"] = json!(equipment);
    if let Some(unamended) = &evaluation.unamended {
        data["unamended_status"] = json!(TypeTest::of(dataset, unamended)?.status);
    }
    data["deviations"] = json!(deviations);
    data["missing"] = json!(missing);
    data["figures"] = figures::of(evaluation)?;
    data["traces"] = traces::of(dataset, evaluation, &type_test)?;

    let mut result = json!(evaluation.sealed_result());
    result["checks"] = json!(evaluation.checks());
    result["reference_assumed"] = json!(evaluation.is_reference_assumed());
    result["uncertainty"] = json!(evaluation.budget());
    result["before_amendments"] = json!(evaluation.before_amendments());
    result["restarts"] = json!(evaluation.restarts());
    result["type_test"] = json!(type_test);
    result["seal_sha256"] = json!(dataset.final_seal().map(|seal| &seal.sha256));
    result["missing"] = json!(rendered.missing);
    result["program"] = json!(PROGRAM);
    let mut files = pictures.files;
    files.push((
        "result.json".to_owned(),
        format!("{result:#}\n").into_bytes(),
    ));

    let last = dataset.entries().last();
    let document = Document {
        templates: TEMPLATES,
        language,
        data,
        files,
        fonts,
        identity: last.map(|entry| entry.sha256.clone()).unwrap_or_default(),
        created: last.map_or(Timestamp::UNIX_EPOCH, |entry| entry.at),
    };
    document.write(out).map_err(|error| error.in_file(out))?;
    Ok(rendered)
}
