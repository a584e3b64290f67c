//! Columns of text, and the figures in them.

use unicode_width::UnicodeWidthStr;

/// Indented rows with aligned columns. `right` tells the columns that hold figures.
pub(super) fn table(rows: &[Vec<String>], right: impl Fn(usize) -> bool) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |column| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell: &String| cell.width())
            .max()
    };
    let widths: Vec<usize> = (0..columns)
        .map(|column| widest(column).unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(column, (cell, width))| {
                let padding = " ".repeat(width - cell.width());
                match right(column) {
                    true => format!("  {padding}{cell}"),
                    false => format!("  {cell}{padding}"),
                }
            });
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// One row, from cells of any kind.
macro_rules! row {
    ($($cell:expr),* $(,)?) => {
        vec![$($cell.to_string()),*]
    };
}
pub(super) use row;

pub(super) fn scientific(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else {
        format!("{value:.3e}")
    }
}

/// Five significant digits at most.
pub(super) fn figure(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-3 {
        return scientific(value);
    }
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    if value.abs() < 1e5 {
        rounded.to_string()
    } else {
        format!("{value:.0}")
    }
}
