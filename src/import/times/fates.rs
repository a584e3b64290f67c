//! What became of every cell of a table, for `deltat inspect`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::block::Block;
use super::column::Holds;
use super::judge::Shot;
use super::question::{Question, remedy};
use super::ranges::Address;
use super::reading::{Search, Sharing, read_and_explain};
use super::{Source, TableEntry, TableOptions, TableShot, settle};
use crate::error::Result;
use crate::import::sheet::{Sheet, column_letters, read_sheets};
use crate::units::Terminal;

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

/// A table as deltat reads it, or would read it once its questions are answered as proposed.
#[derive(Debug, Serialize)]
pub(crate) struct Explanation {
    pub simulated: bool,
    pub series: Vec<SeriesTaken>,
    pub questions: Vec<String>,
    pub remedy: Option<String>,
    /// Every filled cell, and each shot's even if it is empty, row by row.
    pub cells: Vec<ExplainedCell>,
}

#[derive(Debug, Serialize)]
pub(crate) struct SeriesTaken {
    /// Absent where nothing says whose the times are.
    pub terminal: Option<Terminal>,
    pub taken: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct ExplainedCell {
    pub sheet: Option<String>,
    pub column: String,
    pub row: usize,
    pub text: String,
    /// Of a shot, a withstand or a void shot.
    pub terminal: Option<Terminal>,
    #[serde(flatten)]
    pub fate: Fate,
}

/// `options` are the SRAT's, then the ESEAT's.
pub(crate) fn explain_times(path: &Path, options: [TableOptions; 2]) -> Result<Explanation> {
    let sheets = read_sheets(path, options[0].decimal)?;
    let is_told = |own: usize| {
        let (own, other) = (&options[own], &options[1 - own]);
        own.cells.is_some()
            || own.column.is_some()
            || own.sheet.is_some() && own.sheet != other.sheet
    };
    let all = Terminal::BOTH.map(|terminal| Source {
        terminal,
        path,
        sheets: &sheets,
        options: options[terminal as usize].clone(),
    });
    let is_present = |source: &&Source| {
        is_told(source.terminal as usize)
            || source
                .read(Sharing::Alone)
                .is_ok_and(|reading| reading.is_named)
    };
    let mut sources: Vec<Source> = all.iter().filter(is_present).cloned().collect();
    let is_named = !sources.is_empty();
    if !is_named {
        sources.push(all[0].clone());
    }
    let sharing = if sources.len() == 2 {
        Sharing::DividedByFlags
    } else {
        Sharing::Alone
    };
    let (tables, questions) = settle(sources.clone())?;
    let mut fates = BTreeMap::new();
    let mut series = Vec::new();
    for source in &sources {
        let mut own = Vec::new();
        let reading = read_and_explain(&sheets, source.request(sharing), Some(&mut own))?;
        let terminal = is_named.then_some(source.terminal);
        for (address, fate) in own {
            let is_shot = !matches!(fate, Fate::PassedOver { .. });
            if is_shot
                || matches!(
                    fates.get(&address),
                    None | Some((_, Fate::PassedOver { why: OTHER_TIMES }))
                )
            {
                fates.insert(address, (terminal.filter(|_| is_shot), fate));
            }
        }
        series.push(SeriesTaken {
            terminal,
            taken: reading.table.taken,
        });
    }
    Ok(Explanation {
        simulated: tables.iter().any(|table| table.simulated),
        series,
        questions: questions.iter().map(Question::line).collect(),
        remedy: (!questions.is_empty()).then(|| remedy(&questions)),
        cells: cells_of(&sheets, fates),
    })
}

const OTHER_TIMES: &str = "not this series' times";

fn cells_of(
    sheets: &[Sheet],
    mut fates: BTreeMap<Address, (Option<Terminal>, Fate)>,
) -> Vec<ExplainedCell> {
    let mut texts = BTreeMap::new();
    for (sheet, rows) in sheets.iter().map(|sheet| &sheet.rows).enumerate() {
        for (row, (column, cell)) in rows
            .iter()
            .flat_map(|row| row.filled().map(|cell| (row.number, cell)))
        {
            let address = Address { sheet, row, column };
            let why = "on a sheet that holds none of the series";
            fates
                .entry(address)
                .or_insert((None, Fate::PassedOver { why }));
            texts.insert(address, &cell.text);
        }
    }
    let cells = fates
        .into_iter()
        .map(|(address, (terminal, fate))| ExplainedCell {
            sheet: sheets[address.sheet].name.clone(),
            column: column_letters(address.column),
            row: address.row,
            text: texts
                .get(&address)
                .map_or(String::new(), |text| (*text).clone()),
            terminal,
            fate,
        });
    cells.collect()
}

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
