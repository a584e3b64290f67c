//! The intermediate values of every case, side by side.

use std::collections::HashMap;

use serde::Serialize;

use crate::site::{CaseRisks, Owner};

#[derive(Debug, Serialize)]
pub(super) struct Group<'a> {
    of: &'a Owner,
    rows: Vec<Row<'a>>,
}

#[derive(Debug, Serialize)]
struct Row<'a> {
    symbol: &'a str,
    unit: &'a str,
    clause: &'a str,
    /// For each case, the value and the name that chose it.
    cells: Vec<Option<(f64, Option<&'a str>)>>,
}

pub(super) fn side_by_side(cases: &[CaseRisks]) -> Vec<Group<'_>> {
    let mut groups: Vec<Group> = Vec::new();
    let mut places: HashMap<&Owner, usize> = HashMap::new();
    for (column, case) in cases.iter().enumerate() {
        for step in &case.values {
            let place = *places.entry(&step.of).or_insert_with(|| {
                groups.push(Group {
                    of: &step.of,
                    rows: Vec::new(),
                });
                groups.len() - 1
            });
            let rows = &mut groups[place].rows;
            let row = rows
                .iter()
                .position(|row| row.symbol == step.symbol)
                .unwrap_or_else(|| {
                    let cells = vec![None; cases.len()];
                    rows.push(Row {
                        symbol: step.symbol,
                        unit: step.unit,
                        clause: step.clause,
                        cells,
                    });
                    rows.len() - 1
                });
            rows[row].cells[column] = Some((step.value, step.chosen));
        }
    }
    groups
}
