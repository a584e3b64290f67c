//! What C.4 and ISO/IEC 17025 ask of a report, and the dataset lacks.

use serde::Serialize;

use super::equipment::EquipmentRow;
use crate::annex_c::{NoDeltaT, Standing};
use crate::config::part::PartKind;
use crate::config::{Organisation, Plan, Sample};
use crate::dataset::Dataset;
use crate::evaluation::type_test::{PartResult, TypeTest};
use crate::evaluation::{Deviation, Evaluation};
use crate::text::printable;

/// These cannot be done without equipment.
const EQUIPPED: [PartKind; 5] = [
    PartKind::Dimensions,
    PartKind::SaltMist,
    PartKind::SulphurDioxide,
    PartKind::Current,
    PartKind::Emission,
];

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(super) struct Missing {
    /// Its entry in the wording's `missing` table.
    pub item: &'static str,
    /// Where it belongs: the key of a plan or a rig, a clause, a file's name, or the flag of
    /// `deltat amend` that supplies it.
    pub place: String,
}

#[derive(Default)]
struct Gaps(Vec<Missing>);

impl Gaps {
    fn require(&mut self, item: &'static str, place: &str, is_there: bool) {
        let missing = Missing {
            item,
            place: place.to_owned(),
        };
        if !is_there && !self.0.contains(&missing) {
            self.0.push(missing);
        }
    }

    fn require_texts<const N: usize>(&mut self, texts: [(&'static str, &str, &Option<String>); N]) {
        for (item, place, text) in texts {
            self.require(item, place, is_given(text));
        }
    }

    fn of_plan(&mut self, plan: &Plan) {
        let (laboratory, customer) = (&plan.laboratory, &plan.customer);
        self.require_texts([("report-number", "report.number", &plan.report.number)]);
        self.require("issue-date", "report.issued", plan.report.issued.is_some());
        self.require_texts([
            ("laboratory-name", "laboratory.name", &laboratory.name),
            (
                "laboratory-address",
                "laboratory.address",
                &laboratory.address,
            ),
            (
                "laboratory-telephone",
                "laboratory.telephone",
                &laboratory.telephone,
            ),
            ("operator", "laboratory.operator", &laboratory.operator),
            (
                "operator-title",
                "laboratory.operator_title",
                &laboratory.operator_title,
            ),
            ("approver", "laboratory.approver", &laboratory.approver),
            (
                "approver-title",
                "laboratory.approver_title",
                &laboratory.approver_title,
            ),
            ("customer-name", "customer.name", &customer.name),
            ("customer-address", "customer.address", &customer.address),
        ]);
        self.of_other_laboratory(
            "laboratory.subcontractor",
            laboratory.subcontractor.as_ref(),
        );
    }

    fn of_other_laboratory(&mut self, place: &str, other: Option<&Organisation>) {
        let is_whole = |other: &Organisation| {
            [&other.name, &other.address, &other.telephone]
                .into_iter()
                .all(is_given)
        };
        self.require("other-laboratory", place, other.is_none_or(is_whole));
    }

    fn of_sample(&mut self, sample: &Sample) {
        self.require_texts([
            ("manufacturer", "sample.manufacturer", &sample.manufacturer),
            (
                "manufacturer-address",
                "sample.manufacturer_address",
                &sample.manufacturer_address,
            ),
            ("reference", "sample.reference", &sample.reference),
            (
                "serial-number",
                "sample.serial_number",
                &sample.serial_number,
            ),
            ("description", "sample.description", &sample.description),
            ("condition", "sample.condition", &sample.condition),
        ]);
        self.require("received", "sample.received", sample.received.is_some());
    }

    fn of_emission(&mut self, evaluation: &Evaluation, plan: &Plan, result: &PartResult) {
        let is_unfinished = matches!(evaluation.outcome, Err(NoDeltaT::Unfinished { .. }));
        self.require("unfinished", result.clause, !is_unfinished);
        self.require_texts([("location", "laboratory.location", &plan.laboratory.location)]);
        if evaluation.history.import.is_some() {
            self.require("test-dates", "recorded.first_day", result.days.is_some());
        }
        let has_heights = |terminal| plan.geometry.setup(terminal).gap_m().is_some();
        let is_drawn = [&evaluation.srat, &evaluation.eseat].iter().all(|series| {
            has_heights(series.terminal)
                || series.setups.iter().any(|setup| setup.gap_m().is_some())
        });
        self.require("assembly", "geometry", is_drawn);
        let rests_on_assumption = evaluation.shape_doubt().is_some() && !evaluation.is_simulated();
        self.require("figure-c5", "--reference", !rests_on_assumption);
    }

    fn of_part(&mut self, result: &PartResult, equipment: &[EquipmentRow]) {
        let place = match result.part {
            PartKind::Emission => "recorded.equipment",
            _ => result.clause,
        };
        let part = result.record.as_ref().map(|record| &record.part);
        let used = || equipment.iter().filter(|row| row.part == result.part);
        if EQUIPPED.contains(&result.part) {
            self.require("equipment", place, used().next().is_some());
        }
        // A treatment measures nothing on the sample.
        if matches!(
            result.part,
            PartKind::Dimensions | PartKind::Current | PartKind::Emission
        ) {
            self.require("calibration", place, used().any(|row| row.measures));
        }
        for row in used() {
            let key = |name: &str| {
                row.role
                    .map_or(place.to_owned(), |role| format!("{role}.equipment.{name}"))
            };
            let is_described = is_given(&row.equipment.description) || is_given(&row.identity);
            self.require("equipment", &key("description"), is_described);
            self.require(
                "calibration",
                &key("calibrated"),
                !row.measures || row.equipment.calibrated.is_some(),
            );
        }
        if let Some(part) = part {
            self.require("operator-title", place, is_given(&part.operator_title));
            self.of_other_laboratory(place, part.laboratory.as_ref());
        }
    }
}

fn is_given(text: &Option<String>) -> bool {
    text.as_deref().is_some_and(|text| !text.trim().is_empty())
}

impl Missing {
    /// A part that was not done is no gap: the report says so, and states no conformity.
    pub fn all(
        dataset: &Dataset,
        evaluation: &Evaluation,
        type_test: &TypeTest,
        equipment: &[EquipmentRow],
        deviations: &[Deviation],
        unprintable: &[String],
    ) -> Vec<Self> {
        let plan = evaluation.plan().cloned().unwrap_or_default();
        let mut gaps = Gaps::default();
        gaps.of_plan(&plan);
        gaps.of_sample(&evaluation.history.sample);
        let last_day = type_test
            .parts
            .iter()
            .filter_map(|result| Some(result.days?[1]))
            .max();
        if let Some((issued, last_day)) = plan.report.issued.zip(last_day) {
            let place = format!("report.issued ≥ {last_day}");
            gaps.require("issue-date", &place, issued >= last_day);
        }
        let begun = |result: &&PartResult| {
            !matches!(result.status, Standing::ToDo | Standing::NotApplicable)
        };
        for result in type_test.parts.iter().filter(begun) {
            if result.part == PartKind::Emission {
                gaps.of_emission(evaluation, &plan, result);
            }
            gaps.of_part(result, equipment);
        }
        for deviation in deviations {
            let place = format!("--justify {}", deviation.name);
            gaps.require("justification", &place, deviation.justification.is_some());
        }
        for name in unprintable {
            gaps.require("picture", name, false);
        }
        gaps.require("seal", "journal.jsonl", dataset.is_sealed());
        gaps.0
    }
}

/// In the words of the English report.
pub(super) fn in_english(missing: &[Missing]) -> Vec<String> {
    let wording: toml::Table = include_str!("../../../reports/wording/test.en.toml")
        .parse()
        .unwrap_or_default();
    let words = |item: &str| wording.get("missing")?.get(item)?.as_str();
    let line = |gap: &Missing| {
        format!(
            "{} ({})",
            words(gap.item).unwrap_or(gap.item),
            printable(&gap.place)
        )
    };
    missing.iter().map(line).collect()
}
