//! Each of the other parts against its limits (C.3.1 to C.3.4, C.2.6, C.5).

use std::f64::consts::FRAC_PI_4;

use serde::Serialize;

use super::{ImpulseFigures, Standing};
use crate::annex_c::{Basis, Check, CheckStatus, Condition, Limit, Procedure};
use crate::config::part::{
    Current, Dimensions, Emc, Findings, Identification, MaintenanceNote, Marking, Material,
    SaltMist, SulphurDioxide,
};

/// Whatever must be so for a part to pass. It has no checks where it does not apply.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Judgement {
    /// How the test must be done.
    pub conditions: Vec<Check>,
    /// What the sample must show.
    pub requirements: Vec<Check>,
}

/// Makes the checks of one clause.
#[derive(Clone, Copy)]
struct Clause(&'static str);

impl Clause {
    fn condition(self, [name, title, unit]: [&'static str; 3]) -> Condition {
        Condition {
            clause: self.0,
            name,
            title,
            unit,
        }
    }

    fn fact(self, name: &'static str, title: &'static str, held: Option<bool>) -> Check {
        Check::of_facts(self.condition([name, title, ""]), [held])
    }

    /// `names` are the name, the title and the unit.
    fn value(self, names: [&'static str; 3], limit: Limit, value: Option<f64>) -> Check {
        Check::of_values(self.condition(names), limit, [value])
    }
}

impl Judgement {
    /// `active_electronics` is what the plan says of the sample.
    pub fn of(
        findings: &Findings,
        impulses: &[ImpulseFigures],
        active_electronics: Option<bool>,
    ) -> Self {
        let clause = Clause(findings.kind().clause());
        let (conditions, requirements) = match findings {
            Findings::Identification(found) => (Vec::new(), identification(clause, found)),
            Findings::Marking(found) => marking(clause, found),
            Findings::Dimensions(found) => (Vec::new(), dimensions(clause, found)),
            Findings::SaltMist(found) => (salt_mist(clause, found), Vec::new()),
            Findings::SulphurDioxide(found) => (sulphur_dioxide(clause, found), Vec::new()),
            Findings::Current(found) => current(clause, found, impulses),
            Findings::Emc(found) => (Vec::new(), emc(found, active_electronics)),
            Findings::MaintenanceNote(found) => (Vec::new(), maintenance_note(clause, found)),
        };
        Self {
            conditions,
            requirements,
        }
    }

    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.conditions.iter().chain(&self.requirements)
    }

    /// For a current test whose impulses were all measured on their records.
    pub fn rest_impulses_on_records(&mut self) {
        let of_impulses = ImpulseFigures::checks(&[]);
        for check in &mut self.conditions {
            if of_impulses.iter().any(|one| one.name() == check.name()) {
                *check = check.clone().resting_on(Basis::Record);
            }
        }
    }

    /// A sample cannot fail a test that was not the standard's.
    pub fn standing(&self) -> Standing {
        if self.checks().next().is_none() {
            return Standing::NotApplicable;
        }
        let missed = |check: &Check| check.status == CheckStatus::NotMet;
        match Procedure::of(&self.conditions) {
            Procedure::Deviating => Standing::Deviating,
            _ if self.requirements.iter().any(missed) => Standing::Failed,
            Procedure::Incomplete => Standing::Incomplete,
            Procedure::Conforming => Procedure::of(&self.requirements).into(),
        }
    }
}

fn identification(clause: Clause, found: &Identification) -> Vec<Check> {
    vec![
        clause.fact(
            "manufacturer-marked",
            "Manufacturer marked",
            found.manufacturer_marked,
        ),
        clause.fact(
            "reference-marked",
            "Product reference marked",
            found.reference_marked,
        ),
        clause.fact("delta-t-marked", "ΔT marked", found.delta_t_marked),
        clause.fact(
            "serial-number-marked",
            "Serial number marked",
            found.serial_number_marked,
        ),
    ]
}

fn marking(clause: Clause, found: &Marking) -> (Vec<Check>, Vec<Check>) {
    let rubbed = Limit::at_least(15.0);
    let conditions = match found.cast_or_engraved {
        Some(true) => vec![clause.fact(
            "cast-or-engraved",
            "Cast or engraved, so not rubbed",
            Some(true),
        )],
        _ => vec![
            clause.value(
                ["water-rub", "Rubbed with water", "s"],
                rubbed,
                found.water_s,
            ),
            clause.value(
                ["hexane-rub", "Rubbed with hexane", "s"],
                rubbed,
                found.hexane_s,
            ),
        ],
    };
    (
        conditions,
        vec![clause.fact("legible", "Marking legible", found.legible)],
    )
}

fn dimensions(clause: Clause, found: &Dimensions) -> Vec<Check> {
    let table = Clause("C.2.4");
    let round_mm2 = found.diameter_mm.map(|mm| FRAC_PI_4 * mm * mm);
    let area_mm2 = round_mm2.into_iter().chain(found.area_mm2).reduce(f64::min);
    let listed = found.material.map(|material| material != Material::Other);
    let mut checks = vec![
        table.fact("material", "Material of Table C.1", listed),
        table.fact("solid", "Solid section", found.solid),
        table.value(
            ["area", "Section of the striking point", "mm²"],
            Limit::at_least(200.0),
            area_mm2,
        ),
    ];
    match found.material {
        Some(Material::GalvanisedSteel) => checks.extend([
            table.value(
                ["coating", "Thickness of the zinc", "µm"],
                Limit::at_least(50.0),
                found.coating_um,
            ),
            table.fact(
                "coating-sound",
                "Zinc smooth, continuous and unstained",
                found.coating_sound,
            ),
        ]),
        // Note 2 gives bare figures; we read them as the usual bounds of an austenitic steel.
        Some(Material::StainlessSteel) => checks.extend([
            table.value(
                ["chromium", "Chromium", "%"],
                Limit::at_least(16.0),
                found.chromium_percent,
            ),
            table.value(
                ["nickel", "Nickel", "%"],
                Limit::at_least(8.0),
                found.nickel_percent,
            ),
            table.value(
                ["carbon", "Carbon", "%"],
                Limit::at_most(0.07),
                found.carbon_percent,
            ),
        ]),
        _ => {}
    }
    checks.extend([
        table.fact(
            "current-path",
            "Current-carrying sections to EN 50164-2",
            found.current_path_conforms,
        ),
        clause.fact(
            "drawings",
            "Dimensions as in the manufacturer's drawings",
            found.matches_drawings,
        ),
    ]);
    checks
}

fn salt_mist(clause: Clause, found: &SaltMist) -> Vec<Check> {
    let severity = found.severity.map(f64::from);
    vec![
        clause.value(
            ["severity", "Severity of EN 60068-2-52", ""],
            Limit::around(2.0, 0.0),
            severity,
        ),
        clause.fact("completed", "Treatment completed", found.completed),
    ]
}

/// Only the temperature has a tolerance in the standard. The others are the rounding of its figures.
fn sulphur_dioxide(clause: Clause, found: &SulphurDioxide) -> Vec<Check> {
    let (concentration_ppm, cycles) = (
        found.concentration_ppm.map(f64::round),
        found.cycles.map(f64::from),
    );
    vec![
        clause.value(
            ["concentration", "Sulphur dioxide", "ppm"],
            Limit::at_least(667.0),
            concentration_ppm,
        ),
        clause.value(["cycles", "Cycles", ""], Limit::at_least(7.0), cycles),
        clause.value(
            ["heating", "Heating in each cycle", "h"],
            Limit::around(8.0, 0.5),
            found.heating_h,
        ),
        clause.value(
            ["rest", "Rest in each cycle", "h"],
            Limit::around(16.0, 0.5),
            found.rest_h,
        ),
        Check::of_values(
            clause.condition(["heating-temperature", "Temperature while heating", "°C"]),
            Limit::around(40.0, 3.0),
            [found.lowest_temperature_c, found.highest_temperature_c],
        ),
        clause.fact("saturated", "Air saturated while heating", found.saturated),
    ]
}

fn current(
    clause: Clause,
    found: &Current,
    impulses: &[ImpulseFigures],
) -> (Vec<Check>, Vec<Check>) {
    // A sample that an impulse has destroyed cannot be given the rest of them.
    let least = if found.intact == Some(false) {
        1.0
    } else {
        3.0
    };
    let count = (!impulses.is_empty()).then_some(impulses.len() as f64);
    let mut conditions = vec![
        clause.fact(
            "uncleaned",
            "Sample not cleaned after conditioning",
            found.uncleaned,
        ),
        clause.value(
            ["impulses", "Impulses applied", ""],
            Limit::at_least(least),
            count,
        ),
        clause.fact(
            "cooled",
            "Sample cooled between impulses",
            found.cooled_between,
        ),
    ];
    conditions.extend(ImpulseFigures::checks(impulses));
    (
        conditions,
        vec![clause.fact("intact", "No deterioration or perforation", found.intact)],
    )
}

fn emc(found: &Emc, planned_active: Option<bool>) -> Vec<Check> {
    // Where the plan and the record disagree, the tests apply.
    let has_results = found.immunity_passed.or(found.emission_passed).is_some();
    if found.active_electronics.max(planned_active) == Some(false) && !has_results {
        return Vec::new();
    }
    let emission = Clause("C.2.6.2");
    let mut checks = vec![
        Clause("C.2.6.1").fact(
            "emc-immunity",
            "Immunity to EN 61000-6-2",
            found.immunity_passed,
        ),
        emission.fact(
            "emc-emission",
            "Emission to EN 61000-6-3",
            found.emission_passed,
        ),
    ];
    if found.radio_module == Some(true) || found.radio_conforms.is_some() {
        checks.push(emission.fact(
            "radio",
            "Radio module to its directive",
            found.radio_conforms,
        ));
    }
    checks
}

fn maintenance_note(clause: Clause, found: &MaintenanceNote) -> Vec<Check> {
    let periodic = found
        .periodic_maintenance
        .map(|stated| ("note-periodic", "Periodic maintenance stated", Some(stated)));
    let items = [
        (
            "note-visual",
            "Visual inspection described",
            found.visual_inspection,
        ),
        (
            "note-full",
            "Full inspection described",
            found.full_inspection,
        ),
        (
            "note-equipment",
            "Test equipment listed",
            found.test_equipment,
        ),
        (
            "note-criteria",
            "Criteria of correct operation given",
            found.operating_criteria,
        ),
        (
            "note-malfunction",
            "Steps after a malfunction given",
            found.malfunction,
        ),
    ];
    let items = items.into_iter().chain(periodic);
    items
        .map(|(name, title, held)| clause.fact(name, title, held))
        .collect()
}
