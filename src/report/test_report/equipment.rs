//! Every piece of equipment, with the test that used it and the state of its calibration then.

use serde::Serialize;

use crate::config::part::PartKind;
use crate::config::{Day, Equipment, Role};
use crate::evaluation::Evaluation;
use crate::evaluation::type_test::TypeTest;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct EquipmentRow {
    pub part: PartKind,
    /// Its table in the rig file, if it is of the rig.
    pub role: Option<&'static str>,
    #[serde(flatten)]
    pub equipment: Equipment,
    /// What it answered when asked its identity.
    pub identity: Option<String>,
    /// It measures a value that the standard sets, and so needs a calibration date (C.4).
    pub measures: bool,
    pub overdue: bool,
    /// Its calibration dates from after the test, and so does not show its state on the day.
    pub calibrated_later: bool,
}

impl EquipmentRow {
    pub fn all(evaluation: &Evaluation, type_test: &TypeTest) -> Vec<Self> {
        let mut rows = Vec::new();
        for result in &type_test.parts {
            let row = |equipment| Self::new(result.part, result.days, equipment);
            if result.part == PartKind::Emission {
                rows.extend(Self::of_rig(evaluation, result.days));
                let noted = evaluation.plan().and_then(|plan| plan.recorded.as_ref());
                let noted = noted.filter(|_| evaluation.history.import.is_some());
                rows.extend(noted.iter().flat_map(|noted| &noted.equipment).map(row));
            }
            let record = result.record.iter();
            rows.extend(record.flat_map(|record| &record.part.equipment).map(row));
        }
        rows
    }

    fn new(part: PartKind, days: Option<[Day; 2]>, equipment: &Equipment) -> Self {
        let last_day = days.map(|[_, last]| last);
        Self {
            part,
            role: None,
            equipment: equipment.clone(),
            identity: None,
            measures: equipment.calibrated.or(equipment.calibration_due).is_some(),
            overdue: last_day.is_some_and(|day| equipment.is_overdue(day)),
            calibrated_later: last_day.is_some() && equipment.calibrated > last_day,
        }
    }

    fn of_rig(evaluation: &Evaluation, days: Option<[Day; 2]>) -> Vec<Self> {
        let history = &evaluation.history;
        let Some(rig) = history.rig.as_ref().map(|stored| &stored.rig) else {
            return Vec::new();
        };
        let row = |role, equipment, measures: bool| {
            let row = Self::new(PartKind::Emission, days, equipment);
            Self {
                role: Some(role),
                measures: measures || row.measures,
                ..row
            }
        };
        let instruments = rig.instruments().map(|(role, instrument)| Self {
            identity: history
                .identities
                .get(&role)
                .cloned()
                .filter(|_| !instrument.is_manual()),
            ..row(
                role.key(),
                &instrument.equipment,
                matches!(role, Role::Digitizer | Role::Climate),
            )
        });
        let shunt = rig
            .shunt
            .iter()
            .map(|shunt| row("shunt", &shunt.equipment, true));
        (instruments
            .chain([row("divider", &rig.divider.equipment, true)])
            .chain(shunt))
        .collect()
    }
}
