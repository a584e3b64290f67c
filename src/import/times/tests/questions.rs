//! Full series with something in or beside them that must not be decided in silence.

use super::*;

const HEADINGS: &str = "Shot;T (µs)";
const SET_ASIDE: [usize; 3] = [5, 18, 31];

/// Scattered, with no run that repeats.
fn time(shot: usize) -> f64 {
    (1000 + shot * shot * 37 % 509) as f64 / 10.0
}

fn lines(shots: impl Iterator<Item = usize>, line: impl Fn(usize) -> String) -> String {
    shots.map(|shot| line(shot) + "\n").collect()
}

fn numbered(last: usize) -> String {
    format!(
        "{HEADINGS}\n{}",
        lines(1..=last, |shot| format!("{shot};{}", time(shot)))
    )
}

/// Requires a refusal, and gives the usable times that its flags read.
#[track_caller]
fn proposed(text: &str) -> Vec<f64> {
    let sheets = parse_sheets(text.as_bytes(), None).unwrap();
    let (tables, questions) =
        settle(vec![source(Srat, &sheets, &TableOptions::default())]).unwrap();
    assert!(!questions.is_empty(), "nothing is asked of\n{text}");
    usable(&tables[0])
}

fn without_those_set_aside() -> Vec<f64> {
    (1..=53)
        .filter(|shot| !SET_ASIDE.contains(shot))
        .map(time)
        .collect()
}

#[test]
fn any_column_that_singles_shots_out_is_asked_about() {
    for (heading, usual, odd) in [
        ("Remarks", "", "redo"),
        ("Remarks", "", "-"),
        ("", "", "!"),
        ("Flag", "0", "9"),
        ("Code", "", "7"),
        ("Valid", "x", ""),
        ("Valid", "OK", "X"),
        ("Not used", "no", "yes"),
        ("Not OK", "", "x"),
        ("Breakdown", "rod", "floor"),
        ("Operator decision", "keep", "drop"),
        ("Gewertet", "12.5", ""),
    ] {
        let mark = |shot| {
            if SET_ASIDE.contains(&shot) {
                odd
            } else {
                usual
            }
        };
        let rows = lines(1..=53, |shot| {
            format!("{shot};{};{}", time(shot), mark(shot))
        });
        let text = format!("{HEADINGS};{heading}\n{rows}");
        assert_eq!(
            proposed(&text),
            without_those_set_aside(),
            "{heading} {odd}"
        );
    }
}

#[test]
fn a_note_that_lists_shots_is_asked_about_in_any_language() {
    for note in [
        "Stöße 5, 18 und 31 ungültig",
        "Shots 5, 18 and 31 do not count",
        "Rejected;5;18;31",
    ] {
        let text = format!("{}\n{note}\n", numbered(53));
        assert_eq!(proposed(&text), without_those_set_aside(), "{note}");
    }
}

#[test]
fn the_times_alone_show_a_double_paste_a_mean_and_preliminary_shots() {
    let bare = |last| lines(1..=last, |shot| time(shot).to_string());
    let first = |last| (1..=last).map(time).collect::<Vec<_>>();
    assert_eq!(proposed(&bare(25).repeat(2)), first(25));
    let mean = first(48).iter().sum::<f64>() / 48.0;
    assert_eq!(proposed(&format!("{}{mean:.1}\n", bare(48))), first(48));
    assert_eq!(
        proposed(&format!("160.2\n151.7\n\n{}", bare(50))),
        first(50)
    );
}

#[test]
fn a_second_column_like_the_times_is_asked_about() {
    let rows = lines(1..=50, |shot| {
        format!("{shot};{};{}", time(shot), time(shot + 1))
    });
    assert_eq!(proposed(&format!("{HEADINGS};Corrected\n{rows}")).len(), 50);
}

#[test]
fn what_only_describes_the_shots_asks_nothing() {
    type Cases<'a> = [(&'a str, fn(usize) -> String); 5];
    let columns: Cases = [
        ("Operator", |shot| {
            if shot < 48 { "AB" } else { "CD" }.into()
        }),
        ("Trace", |shot| format!("C1_{shot:04}.trc")),
        ("Saat", |shot| {
            if shot == 7 {
                String::new()
            } else {
                format!("10:{shot:02}")
            }
        }),
        ("Ub", |shot| (800 + shot * 7 % 90).to_string()),
        ("Polarity", |_| "-".into()),
    ];
    for (heading, cell) in columns {
        let rows = lines(1..=53, |shot| {
            format!("{shot};{};{}", time(shot), cell(shot))
        });
        let text =
            format!("Test 12 of 3 March, hall 2\n{HEADINGS};{heading}\n{rows}\nPage 1 of 2\n");
        assert_eq!(
            usable(&read(&text, Srat)),
            (1..=53).map(time).collect::<Vec<_>>()
        );
    }
}

/// Fifty shots on both terminals, with one remark beside the twelfth.
fn side_by_side(heading: &str, remark: &str) -> String {
    let rows = lines(1..=50, |shot| {
        let remark = if shot == 12 { remark } else { "" };
        format!("{shot}\t{}\t{}\t{remark}", time(shot), time(shot + 60))
    });
    format!("Nr.\tSRAT (µs)\tESEAT (µs)\t{heading}\n{rows}")
}

#[test]
fn a_remark_that_names_the_terminal_is_still_a_remark() {
    for heading in ["Bemerkung", ""] {
        proposed(&side_by_side(heading, "SRAT ungültig"));
        let other = read(&side_by_side(heading, "ESEAT ungültig"), Srat);
        assert_eq!(usable(&other).len(), 50);
    }
}

#[test]
fn the_proposed_flags_follow_what_a_remark_seems_to_say() {
    for (remark, usable) in [
        ("SRAT void; ESEAT ok", 49),
        ("ESEAT void; SRAT ok", 50),
        ("void - lead came loose", 49),
        ("no breakdown on SRAT", 49),
    ] {
        let proposed = proposed(&side_by_side("Remarks", remark));
        assert_eq!(proposed.len(), usable, "{remark}");
    }
}

#[test]
fn a_labelled_figure_does_not_make_up_for_a_withstand() {
    let text = numbered(50).replace(&format!("\n7;{}", time(7)), "\n7;withstand");
    assert_eq!(proposed(&format!("{text}Mittelwert;131.9\n")).len(), 49);
}
