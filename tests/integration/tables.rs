//! Tables that leave a question, and the flags that answer it.

use rust_xlsxwriter::{Format, Workbook};

use crate::files::{assert_near, words};
use crate::support::Folder;

const ANALYSE: &str = "analyse --srat srat --eseat eseat --wave 250/2500 --json";

/// A series of 50 times, scattered from `least_us`.
fn series(least_us: usize) -> Vec<f64> {
    let tenths = (1..=50).map(|shot| least_us * 10 + shot * shot * 37 % 509);
    tenths.map(|tenths| tenths as f64 / 10.0).collect()
}

fn rows(times: &[f64], row: impl Fn(usize, f64) -> String) -> String {
    times
        .iter()
        .zip(1..)
        .map(|(us, shot)| row(shot, *us) + "\n")
        .collect()
}

fn plain(times: &[f64]) -> String {
    format!(
        "Shot;T (µs)\n{}",
        rows(times, |shot, us| format!("{shot};{us}"))
    )
}

/// The SRAT's series after a first shot that must not count.
fn after(headings: &str, first: &str, usual: &str) -> String {
    let rows = rows(&series(100), |shot, us| {
        format!("{};{us};{usual}", shot + 1)
    });
    format!("Shot;T (µs);{headings}\n1;{first}\n{rows}")
}

fn workbook(change: impl Fn(&mut Workbook)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Day 1").unwrap();
    sheet.write(0, 0, "T (µs)").unwrap();
    sheet.write_column(2, 0, series(100)).unwrap();
    change(&mut book);
    book.save_to_buffer().unwrap()
}

fn with_first_time(format: Format, is_hidden: bool) -> Vec<u8> {
    workbook(|book| {
        let sheet = book.worksheet_from_index(0).unwrap();
        sheet.write_with_format(1, 0, 111.1, &format).unwrap();
        if is_hidden {
            sheet.set_row_hidden(1).unwrap();
        }
    })
}

/// Each kind of question: words of its message, and the SRAT's file.
fn doubtful_tables() -> Vec<(&'static str, Vec<u8>)> {
    let times = series(100);
    let numbered = plain(&times);
    let grid = times
        .chunks(5)
        .map(|row| row.iter().map(|us| format!("{us};")).collect::<String>() + "\n");
    let texts = [
        ("is not a time", after("", "W", "")),
        (
            "its meaning is not known",
            after("Remarks", "111.1;it's \"off\" by $5 `now`", ""),
        ),
        ("its meaning is not known", after("Remarks", "111.1;-x", "")),
        ("its meaning is not known", after("Flag", "111.1;9", "0")),
        ("is empty here", after("Kept for ΔT", "111.1;", "x")),
        ("may stand for no breakdown", after("", "999", "")),
        ("is not an emission time", after("", "-1", "")),
        ("lost its decimal mark", after("", "1209", "")),
        (
            "start again",
            numbered.replacen("\n", "\n1;150.5\n2;161.5\n3;155.5\n", 1),
        ),
        (
            "pasted twice",
            plain(&times[..20]) + numbered.split_once('\n').unwrap().1,
        ),
        (
            "has no shot number",
            numbered.replacen("\n", "\n;150.5\n", 1),
        ),
        (
            "may set shots aside",
            after("", "111.1", "") + "Shot 1 was rejected\n",
        ),
        (
            "several columns",
            format!("T (µs)\n{}", grid.collect::<String>()),
        ),
        ("is not an emission time", numbered.replace("µs", "ms")),
        (
            "two samples",
            format!(
                "Terminal;T (µs)\n{}",
                rows(&times, |_, us| format!(
                    "SRAT A;{us}\nSRAT B;{:.1}",
                    us + 9.0
                ))
            ),
        ),
    ];
    let workbooks = [
        ("hidden", with_first_time(Format::new(), true)),
        (
            "struck-out",
            with_first_time(Format::new().set_font_strikethrough(), false),
        ),
        (
            "coloured",
            with_first_time(Format::new().set_font_color("#ff0000"), false),
        ),
        (
            "several columns",
            workbook(|book| {
                let sheet = book.add_worksheet().set_hidden(true);
                sheet.write(0, 0, "T (µs)").unwrap();
                sheet.write_column(1, 0, series(120)).unwrap();
            }),
        ),
    ];
    let texts = texts.map(|(words, text)| (words, text.into_bytes()));
    texts.into_iter().chain(workbooks).collect()
}

/// Requires a refusal, pastes its flags into a shell as they are, and requires both whole series.
#[cfg(unix)]
#[track_caller]
fn assert_flags_read_both_series(folder: &Folder, cause: &str) {
    let refusal = folder.deltat(&words(ANALYSE), 2);
    refusal.complains_of(&[cause]);
    let (_, flags) = refusal.stderr.rsplit_once("add: ").unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        &format!("\"$0\" {ANALYSE} {flags}"),
        crate::support::BINARY,
    ]);
    let output = shell.current_dir(folder.root()).output().unwrap();
    let result: serde_json::Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{flags}: {output:?}"));
    for (terminal, least_us) in [("srat", 100), ("eseat", 80)] {
        assert_eq!(result[terminal]["usable"], 50, "{flags}");
        assert_near(
            &result[terminal]["mean_us"],
            series(least_us).iter().sum::<f64>() / 50.0,
            0.001,
        );
    }
}

#[cfg(unix)]
#[test]
fn each_refusal_s_flags_pasted_as_they_are_read_the_whole_series() {
    let folder = Folder::new();
    folder.write("eseat", plain(&series(80)));
    for (cause, table) in doubtful_tables() {
        folder.write("srat", table);
        assert_flags_read_both_series(&folder, cause);
    }
    folder.write("srat", format!("Série PDA\n{}", plain(&series(80))));
    folder.write("eseat", format!("Série PTS\n{}", plain(&series(100))));
    assert_flags_read_both_series(&folder, "swapped");
}

#[test]
fn cells_name_a_series_in_any_layout() {
    let folder = Folder::new();
    folder.write("t.csv", "120;x;98\n130;7;102\n;125;\n");
    let line = "analyse --srat t.csv --eseat t.csv --wave 250/2500 --json --srat-cells A1:A2,B3 --eseat-cells C1:C2";
    let output = folder.command(&words(line)).output().unwrap();
    let result: serde_json::Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    assert_near(&result["srat"]["mean_us"], 125.0, 1e-9);
    assert_near(&result["eseat"]["mean_us"], 100.0, 1e-9);
}

#[test]
fn inspect_shows_each_cell_s_fate() {
    let folder = Folder::new();
    folder.write("t.csv", "Essai\nTir;PTS (µs);Obs\n1;120,5;\n2;tenue;\n3;80;annulé\n4;125;bof\n5;130;\nMoyenne;125,2;\n");
    let text = folder.deltat(&words("inspect t.csv --as times"), 0).stdout;
    for fate in [
        "a title",
        "SRAT shot 1, 120.5 µs",
        "SRAT withstand",
        "SRAT void (annulé)",
        "passed over: a mean",
        "--counted bof",
    ] {
        assert!(text.contains(fate), "no {fate:?} in {text}");
    }
    let json = folder
        .deltat(&words("inspect t.csv --as times --void bof --json"), 0)
        .json();
    let cells = json["cells"].as_array().unwrap();
    assert_eq!(
        (cells.len(), &json["remedy"]),
        (18, &serde_json::Value::Null)
    );
    assert_eq!(
        cells.iter().filter(|cell| cell["fate"] == "void").count(),
        2
    );
}
