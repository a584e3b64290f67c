//! Whatever a table is composed of, it gives the right series or a refusal.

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
        Err(error) => match settle(sources.to_vec()) {
            Ok((t, _))
                if !is_right(&t)
                    && !error.remedy().contains("swapped")
                    && composed.truth.iter().all(|t| t.len() >= 50)
                    && std::env::var("PROPOSAL").is_ok() =>
            {
                format!("PROPOSAL {error}")
            }
            _ => return None,
        },
    };
    std::fs::write(format!("/tmp/rs/f/{seed}.txt"), &composed.shown).unwrap();
    for (i, f) in composed.files.iter().enumerate() {
        std::fs::write(format!("/tmp/rs/f/{seed}-{i}"), f).unwrap();
    }
    Some(format!(
        "{} {}",
        composed.shown.lines().next().unwrap(),
        fault.replace('\n', " ")
    ))
}

#[test]
fn two_thousand_composed_tables_give_the_right_series_or_a_refusal_with_flags() {
    let env = |n: &str, d: u64| std::env::var(n).map_or(d, |v| v.parse().unwrap());
    let faults: Vec<String> = (env("FROM", 0)..env("TO", 2000))
        .filter_map(fault)
        .collect();
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
}
