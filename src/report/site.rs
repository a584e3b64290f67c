//! The result of each `site` command as a PDF.

mod drawings;
mod risk_chart;
mod shield_plan;
mod worksheet;

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::tz::Offset;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::Language;
use super::document::{Document, Templates, templates};
use crate::error::Result;
use crate::site::{Assessment, Heading, LineAssessment, ShieldAssessment, Site, Substation};

/// A document's own templates, then those that all site documents share.
macro_rules! site_templates {
    ($($path:literal),+) => {
        templates![$($path),+, "site/front.typ", "site/words.typ", "site/wording.en.toml", "site/wording.fr.toml"]
    };
}

const EXECUTION_FILE: Templates = site_templates![
    "site.typ",
    "site/risk.typ",
    "site/coverage.typ",
    "site/installation.typ"
];
const LINE: Templates = site_templates!["line.typ", "site/line.en.toml", "site/line.fr.toml"];
const SHIELDING: Templates =
    site_templates!["shield.typ", "site/shield.en.toml", "site/shield.fr.toml"];

pub(crate) struct SitePdf<'a> {
    /// The description, which the PDF carries as an attachment.
    pub source: &'a str,
    pub out: &'a Path,
    pub language: Language,
    pub fonts: &'a [PathBuf],
}

impl SitePdf<'_> {
    /// That of 8.1. `site` is the retained case.
    pub fn write_execution_file(self, assessment: &Assessment, site: &Site) -> Result<()> {
        let coverage = assessment.coverage.as_ref();
        let data = json!({
            "assessment": assessment,
            "equipment": equipment(site),
            "charts": risk_chart::all(assessment)?,
            "plan": coverage.map(|coverage| drawings::plan(coverage, site)).transpose()?,
            "elevation": coverage.map(|coverage| drawings::elevation(coverage, site)).transpose()?,
            "worksheet": worksheet::side_by_side(&assessment.cases),
        });
        self.write(EXECUTION_FILE, &assessment.site, &assessment.retained, data)
    }

    pub fn write_line(self, assessment: &LineAssessment) -> Result<()> {
        let data = json!({ "assessment": assessment });
        self.write(LINE, &assessment.site, &assessment.retained, data)
    }

    pub fn write_shielding(self, assessment: &ShieldAssessment, yard: &Substation) -> Result<()> {
        let data = json!({
            "assessment": assessment,
            "masts": Value::from_iter(yard.masts.iter().map(|mast| json!([mast.name, mast.item]))),
            "wires": Value::from_iter(yard.wires.iter().map(|wire| json!([wire.name, wire.item]))),
            "plans": shield_plan::all(assessment, yard)?,
        });
        self.write(SHIELDING, &assessment.site, "", data)
    }

    fn write(
        self,
        templates: Templates,
        site: &Heading,
        case: &str,
        mut data: Value,
    ) -> Result<()> {
        let hash = hex::encode(Sha256::digest(self.source));
        data["version"] = env!("CARGO_PKG_VERSION").into();
        data["source_sha256"] = hash.as_str().into();
        let dated = site
            .date
            .and_then(|day| Offset::UTC.to_timestamp(day.0.into()).ok());
        let document = Document {
            templates,
            language: self.language,
            data,
            files: vec![("site.toml".to_owned(), self.source.into())],
            fonts: self.fonts,
            identity: format!("{hash} {case}"),
            created: dated.unwrap_or_else(Timestamp::now),
        };
        document.write(self.out)
    }
}

/// What 8.1 asks to be listed as it was built.
fn equipment(site: &Site) -> Value {
    let terminals = site.terminals.iter().map(|terminal| {
        json!({
            "name": terminal.name,
            "model": terminal.model,
            "serial": terminal.serial,
            "certificate": terminal.certificate,
            "test_method": terminal.test_method,
            "delta_t_us": terminal.claimed_delta_t_us(),
            "one_facade_because": terminal.one_facade_because,
            "isolated": terminal.isolated,
        })
    });
    let conductors = site.down_conductors.iter().map(|conductor| {
        let terminals: Vec<&String> = conductor
            .terminals
            .iter()
            .map(|name| name.get_ref())
            .collect();
        json!({
            "name": conductor.name,
            "kind": conductor.kind,
            "terminals": terminals,
            "at_m": conductor.at_m,
            "location": conductor.location,
            "strike_counter": conductor.strike_counter,
            "earth": conductor.earth.as_ref().map(|earth| json!({
                "type": earth.arrangement,
                "resistance_ohm": earth.resistance_ohm,
                "horizontal_m": earth.horizontal_m,
                "vertical_m": earth.vertical_m,
            })),
        })
    });
    let bonds = site.bonds.iter().map(|bond| {
        json!({ "name": bond.name, "kind": bond.kind, "material": bond.material, "section_mm2": bond.section_mm2 })
    });
    let protectors = site.surge_protectors.iter().map(|protector| {
        json!({
            "name": protector.name,
            "line": protector.line.as_ref().map(|name| name.get_ref()),
            "system": protector.system.as_ref().map(|name| name.get_ref()),
            "level": protector.level,
            "model": protector.model,
        })
    });
    json!({
        "terminals": Value::from_iter(terminals),
        "down_conductors": Value::from_iter(conductors),
        "bonds": Value::from_iter(bonds),
        "surge_protectors": Value::from_iter(protectors),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::site::{NotChecked, Rule};

    fn keys(prefix: &str, table: &toml::Table) -> Vec<String> {
        let under = |(key, value): (&String, &toml::Value)| match value.as_table() {
            Some(table) => keys(&format!("{prefix}{key}."), table),
            None => vec![format!("{prefix}{key}")],
        };
        table.iter().flat_map(under).collect()
    }

    /// The keys of a document's first wording, which both languages must have.
    fn worded(templates: Templates) -> Vec<String> {
        let wordings = templates.iter().filter(|(path, _)| path.ends_with(".toml"));
        let mut wordings = wordings.map(|(_, text)| keys("", &text.parse().unwrap()));
        let english = wordings.next();
        assert_eq!(english, wordings.next());
        english.unwrap()
    }

    #[test]
    fn both_languages_word_every_rule_and_every_choice() {
        worded(LINE);
        worded(SHIELDING);
        let worded = worded(EXECUTION_FILE);
        let rules = Rule::ALL.iter().map(|rule| format!("rule.{}", rule.name));
        let choices = crate::site::row_names().map(|name| format!("choice.{name}"));
        let unchecked = NotChecked::ALL
            .iter()
            .map(|one| format!("not_checked.{}", one.name));
        for key in rules.chain(choices).chain(unchecked) {
            assert!(worded.contains(&key), "{key}");
        }
    }
}
