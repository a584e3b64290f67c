//! A table with each cell's fate, for `deltat inspect`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::fates::{Fate, OTHER_TIMES};
use super::question::{Question, remedy};
use super::ranges::Address;
use super::reading::{read_and_explain, settle};
use super::request::{Sharing, Source};
use super::table::TableOptions;
use crate::error::Result;
use crate::import::sheet::{Sheet, column_letters};
use crate::import::table_file::read_sheets;
use crate::units::Terminal;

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
