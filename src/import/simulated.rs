//! The mark that deltat puts on simulated data. A title about "simulated lightning" is not it.

use super::heading::Words;
use super::sheet::Sheet;

/// SIMULATED in capitals, as the whole text, before a colon, or after an opening bracket.
pub(super) fn is_mark(text: &str) -> bool {
    let bare = text.trim_start_matches(['#', '%', ' ']);
    let rest = bare.strip_prefix("SIMULATED").map(str::trim_start);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(':')) || text.contains("(SIMULATED")
}

/// Whether a cell is the mark, or a column "simulated", as `deltat export` writes it, says true.
pub(super) fn is_marked(sheet: &Sheet) -> bool {
    let mut headed = Vec::new();
    for (index, row) in sheet.rows.iter().enumerate() {
        for (column, cell) in row.filled().filter(|(_, cell)| cell.is_text()) {
            let below = || Some(Words::of(&sheet.rows.get(index + 1)?.cell(column).text));
            if cell.text.eq_ignore_ascii_case("simulated")
                && below().is_some_and(|words| words.is("true|false|vrai|faux"))
            {
                headed.push(column);
            } else if is_mark(&cell.text)
                || headed.contains(&column) && Words::of(&cell.text).is("true|vrai")
            {
                return true;
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::table_file::parse_sheets;

    #[test]
    fn only_deltat_s_own_mark_counts() {
        for (text, marked) in [
            ("# SIMULATED: random numbers\nn,T\n1,120\n", true),
            ("SIMULATED : données simulées\nn;T\n1;120\n", true),
            ("SIMULATED\nn;T\n1;120\n", true),
            ("n,T,simulated\n1,120,false\n2,125,true\n", true),
            ("n,T,simulated\n1,120,false\n2,125,false\n", false),
            ("N,T,SIMULATED\n1,120,FALSE\n", false),
            ("Essai de foudre simulée\nn;T\n1;120\n", false),
            ("SIMULATED LIGHTNING TEST\nn;T\n1;120\n", false),
        ] {
            let sheets = parse_sheets(text.as_bytes(), None).unwrap();
            assert_eq!(is_marked(&sheets[0]), marked, "{text}");
        }
    }
}
