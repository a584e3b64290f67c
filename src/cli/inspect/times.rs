//! `deltat inspect --as times`: a table, with what became of each cell.

use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::cli::waveform_flags::TableFlags;
use crate::cli::{Done, Outcome, print_json, print_result};
use crate::import::{ExplainedCell, Explanation, Fate, explain_times};
use crate::text::{excerpt, printable};
use crate::units::Terminal;

/// A wider sheet is listed cell by cell.
const MOST_COLUMNS: usize = 12;

pub(super) fn run(path: &Path, flags: &TableFlags, json: bool) -> Outcome {
    let explanation = explain_times(path, Terminal::BOTH.map(|terminal| flags.options(terminal)))?;
    if json {
        print_json(&explanation);
    } else {
        print_text(&explanation);
    }
    Ok(Done::Well)
}

fn print_text(explanation: &Explanation) {
    if explanation.simulated {
        print_result("SIMULATED table");
    }
    for cells in explanation
        .cells
        .chunk_by(|one, next| one.sheet == next.sheet)
    {
        if let Some(name) = &cells[0].sheet {
            print_result(format_args!("Sheet \"{}\"", excerpt(name)));
        }
        print_sheet(cells);
        print_result("");
    }
    for series in &explanation.series {
        let whose = series
            .terminal
            .map_or("Times".to_owned(), |terminal| terminal.to_string());
        print_result(printable(&format!("{whose}: {}", series.taken)));
    }
    if let Some(remedy) = &explanation.remedy {
        print_result(
            "\nThe fates above are only proposed. The table is refused until this is settled:",
        );
        for question in &explanation.questions {
            print_result(printable(&format!("  {question}")));
        }
        print_result(printable(&format!("remedy: {remedy}")));
    }
}

/// The sheet as a grid, each row followed by its fates, and then the columns that are passed over.
fn print_sheet(cells: &[ExplainedCell]) {
    let mut columns: Vec<&str> = cells.iter().map(|cell| cell.column.as_str()).collect();
    columns.sort_by_key(|letters| (letters.len(), *letters));
    columns.dedup();
    if columns.len() > MOST_COLUMNS {
        for cell in cells {
            let address = format!("{}{}", cell.column, cell.row);
            print_result(format_args!(
                "{address:>6}  {}  {}",
                padded(&excerpt(&cell.text), 12),
                fate(cell)
            ));
        }
        return;
    }
    let rows: Vec<&[ExplainedCell]> = cells.chunk_by(|one, next| one.row == next.row).collect();
    let text_in = |row: &[ExplainedCell], column: &str| {
        let cell = row.iter().find(|cell| cell.column == column);
        cell.map_or(String::new(), |cell| excerpt(&cell.text))
    };
    // A title runs on over its neighbours, as it does in a spreadsheet.
    let width_of = |column: &&str| {
        let wide = rows
            .iter()
            .filter(|row| row.len() > 1 || columns.len() == 1);
        wide.map(|row| text_in(row, column).width())
            .fold(column.len(), usize::max)
    };
    let widths: Vec<usize> = columns.iter().map(width_of).collect();
    let line = |text_of: &dyn Fn(&str) -> String| {
        let texts = columns
            .iter()
            .zip(&widths)
            .map(|(column, width)| padded(&text_of(column), *width));
        let total = widths.iter().sum::<usize>() + 2 * (widths.len() - 1);
        padded(texts.collect::<Vec<_>>().join("  ").trim_end(), total)
    };
    print_result(format_args!(
        "{:4}  {}",
        "",
        line(&str::to_owned).trim_end()
    ));
    let mut beside_shots: Vec<(&str, String)> = Vec::new();
    for row in &rows {
        let (passed, shots): (Vec<_>, Vec<_>) = row
            .iter()
            .partition(|cell| matches!(cell.fate, Fate::PassedOver { .. }));
        let mut fates: Vec<String> = shots
            .iter()
            .map(|cell| format!("{}: {}", cell.column, fate(cell)))
            .collect();
        for cell in passed {
            let entry = (cell.column.as_str(), fate(cell));
            if shots.is_empty() && !fates.contains(&entry.1) {
                fates.push(entry.1);
            } else if !shots.is_empty() && !beside_shots.contains(&entry) {
                beside_shots.push(entry);
            }
        }
        let texts = line(&|column| text_in(row, column));
        print_result(format_args!(
            "{:4}  {texts}  │ {}",
            row[0].row,
            fates.join("; ")
        ));
    }
    for (column, fate) in beside_shots {
        print_result(format_args!("Beside the shots, column {column} is {fate}"));
    }
}

fn fate(cell: &ExplainedCell) -> String {
    let whose = cell
        .terminal
        .map_or(String::new(), |terminal| format!("{terminal} "));
    let marked = |word: &str, remark: &Option<String>| match remark {
        Some(remark) => format!("{whose}{word} ({})", excerpt(remark)),
        None => format!("{whose}{word}"),
    };
    match &cell.fate {
        Fate::Shot { rank, emission_us } => format!("{whose}shot {rank}, {emission_us} µs"),
        Fate::Withstand { remark } => marked("withstand", remark),
        Fate::Void { remark } => marked("void", remark),
        Fate::PassedOver { why } => format!("passed over: {why}"),
    }
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}
