//! A site's assessment as its execution file (8.1). The template is `reports/site.typ`.

mod drawings;
mod risk_chart;
mod worksheet;

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::tz::Offset;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::Language;
use super::document::{Document, Templates, templates};
use crate::error::Result;
use crate::site::{Assessment, Site};

const TEMPLATES: Templates = templates![
    "site.typ",
    "site/words.typ",
    "site/risk.typ",
    "site/coverage.typ",
    "site/installation.typ",
    "site/wording.en.toml",
    "site/wording.fr.toml",
];

pub(crate) struct SiteFile<'a> {
    pub assessment: &'a Assessment,
    /// The retained case.
    pub site: &'a Site,
    /// The description, which the PDF carries as an attachment.
    pub source: &'a str,
}

impl SiteFile<'_> {
    pub fn write(&self, out: &Path, language: Language, fonts: &[PathBuf]) -> Result<()> {
        let assessment = self.assessment;
        let hash = hex::encode(Sha256::digest(self.source));
        let coverage = assessment.coverage.as_ref();
        let data = json!({
            "assessment": assessment,
            "version": env!("CARGO_PKG_VERSION"),
            "source_sha256": hash,
            "equipment": equipment(self.site),
            "charts": risk_chart::all(assessment)?,
            "plan": coverage.map(|coverage| drawings::plan(coverage, self.site)).transpose()?,
            "elevation": coverage.map(|coverage| drawings::elevation(coverage, self.site)).transpose()?,
            "worksheet": worksheet::side_by_side(&assessment.cases),
        });
        let dated = assessment
            .site
            .date
            .and_then(|day| Offset::UTC.to_timestamp(day.0.into()).ok());
        let document = Document {
            templates: TEMPLATES,
            language,
            data,
            files: vec![("site.toml".to_owned(), self.source.into())],
            fonts,
            identity: format!("{hash} {}", assessment.retained),
            created: dated.unwrap_or_else(Timestamp::now),
        };
        document.write(out)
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

    #[test]
    fn both_languages_word_every_rule_and_every_choice() {
        let wordings = TEMPLATES.iter().filter(|(path, _)| path.ends_with(".toml"));
        let wordings: Vec<_> = wordings
            .map(|(_, text)| keys("", &text.parse().unwrap()))
            .collect();
        assert_eq!(wordings[0], wordings[1]);
        let rules = Rule::ALL.iter().map(|rule| format!("rule.{}", rule.name));
        let choices = crate::site::row_names().map(|name| format!("choice.{name}"));
        let unchecked = NotChecked::ALL
            .iter()
            .map(|one| format!("not_checked.{}", one.name));
        for key in rules.chain(choices).chain(unchecked) {
            assert!(wordings[0].contains(&key), "{key}");
        }
    }
}
