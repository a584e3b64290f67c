//! Whatever a table is composed of, it gives the right series or a refusal.

use rayon::prelude::*;

use super::composer::compose;
use super::*;

/// What is wrong with the reading of one composed table, if anything is.
fn fault(seed: u64) -> Option<String> {
    let composed = compose(seed);
    let files: Vec<_> = composed
        .files
        .iter()
        .map(|bytes| parse_sheets(bytes, None).unwrap())
        .collect();
    let sources = [(Srat, files.first()), (Eseat, files.last())];
    let sources = sources
        .map(|(terminal, sheets)| source(terminal, sheets.unwrap(), &TableOptions::default()));
    let is_right = |tables: &[TimeTable]| tables.iter().map(usable).eq(composed.truth.clone());
    let fault = match times_in(&sources) {
        Ok(tables) if is_right(&tables) => return None,
        Ok(tables) => format!("MISREAD {} | {}", tables[0].taken, tables[1].taken),
        Err(error) if composed.is_ordinary => format!("REFUSED {error}"),
        Err(error) if !error.remedy().contains("add: --") => format!("NOFLAGS {error}"),
        Err(_) => return None,
    };
    Some(format!("seed {seed}: {fault}\n{}", composed.shown))
}

#[test]
fn two_thousand_composed_tables_give_the_right_series_or_a_refusal_with_flags() {
    let faults: Vec<String> = (0..2000_u64).into_par_iter().filter_map(fault).collect();
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
}
