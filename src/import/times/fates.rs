//! What became of every cell of a table, for `deltat inspect`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::block::Block;
use super::column::Holds;
use super::ranges::Address;
use super::search::Search;
use super::slot::Shot;
use super::table::{TableEntry, TableShot};

/// The fate of each cell in the sheets that hold the series. `rows` are what `shots` became.
pub(super) fn fates_of(
    blocks: &[Block],
    search: &Search,
    shots: &[Shot],
    rows: &[TableShot],
) -> Vec<(Address, Fate)> {
    let mut fates = BTreeMap::new();
    let is_used = |block: &&Block| {
        shots
            .iter()
            .any(|shot| shot.slot.block.view.index == block.view.index)
    };
    for block in blocks.iter().filter(is_used) {
        for row in block.above.iter().chain(block.body) {
            for (column, _) in row.filled() {
                let why = match block.columns[column].holds {
                    _ if block
                        .headings
                        .iter()
                        .any(|heading| heading.number == row.number) =>
                    {
                        "a heading"
                    }
                    _ if row.number < block.body[0].number => "a title or a setting",
                    Holds::ShotNumbers => "a shot's number",
                    Holds::Terminals => "a terminal's name",
                    Holds::Marks | Holds::Nothing => "a mark or a remark",
                    Holds::OtherQuantity => "another quantity",
                    Holds::Times | Holds::Numbers => OTHER_TIMES,
                };
                fates.insert(block.view.address(row, column), Fate::PassedOver { why });
            }
        }
    }
    for (slot, why) in &search.passed_over {
        // Where series stand side by side, the rest of the row may be another's shot.
        let is_own = |column: usize| {
            column == slot.column.index
                || slot.row.cell(column).is_text()
                    && slot
                        .row
                        .filled()
                        .next()
                        .is_some_and(|(first, _)| first == column)
        };
        for (column, _) in slot.row.filled().filter(|(column, _)| is_own(*column)) {
            fates.insert(
                slot.block.view.address(slot.row, column),
                Fate::PassedOver { why },
            );
        }
    }
    let mut rank = 0;
    for (shot, row) in shots.iter().zip(rows) {
        let remark = row.remark.clone();
        let fate = match row.entry {
            TableEntry::Time { us } => {
                rank += 1;
                Fate::Shot {
                    rank,
                    emission_us: us,
                }
            }
            TableEntry::Withstand => Fate::Withstand { remark },
            TableEntry::Void => Fate::Void { remark },
        };
        fates.insert(shot.slot.address(), fate);
    }
    fates.into_iter().collect()
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "fate", rename_all = "kebab-case")]
pub(crate) enum Fate {
    /// `rank` counts the series' usable shots from 1.
    Shot {
        rank: usize,
        emission_us: f64,
    },
    Withstand {
        remark: Option<String>,
    },
    Void {
        remark: Option<String>,
    },
    PassedOver {
        why: &'static str,
    },
}

pub(super) const OTHER_TIMES: &str = "not this series' times";
