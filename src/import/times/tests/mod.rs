mod composed;
mod composer;
mod languages;
mod questions;

use super::TableEntry::{Time, Void, Withstand};
use super::*;
use crate::import::sheet::Sheet;
use crate::import::table_file::parse_sheets;
use crate::import::{DecimalMark, TimeUnit};
use crate::units::Terminal::{Eseat, Srat};

fn read_with(bytes: &[u8], terminal: Terminal, options: &TableOptions) -> Result<TimeTable> {
    let sheets = parse_sheets(bytes, options.decimal)?;
    Ok(times_in(&[source(terminal, &sheets, options)])?.remove(0))
}

fn source<'a>(terminal: Terminal, sheets: &'a [Sheet], options: &TableOptions) -> Source<'a> {
    Source {
        terminal,
        path: Path::new("times"),
        sheets,
        options: options.clone(),
    }
}

#[track_caller]
fn read(text: &str, terminal: Terminal) -> TimeTable {
    let table = read_with(text.as_bytes(), terminal, &TableOptions::default());
    table.unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn entries(table: &TimeTable) -> Vec<TableEntry> {
    table.rows.iter().map(|row| row.entry).collect()
}

fn usable(table: &TimeTable) -> Vec<f64> {
    let times = table.rows.iter().filter_map(|row| match row.entry {
        Time { us } => Some(us),
        _ => None,
    });
    times.collect()
}

fn times<const N: usize>(us: [f64; N]) -> Vec<TableEntry> {
    us.map(|us| Time { us }).into()
}

fn column(name: &str) -> TableOptions {
    TableOptions {
        column: Some(name.into()),
        ..TableOptions::default()
    }
}

#[test]
fn every_usual_layout_gives_the_same_times() {
    for text in [
        "shot,time_us\n1,126.6\n2,130\n3,144.3\n",
        "126.6\n130\n144.3",
        "n;T (µs)\n1;126,6\nPTS nettoyée\n2;130\n3;144,3\n",
        "126,6\n130\n144,3\n",
        "126,6\n130,0\n144,3\n",
        "Temps, µs\n126,6\n130,0\n144,3\n",
        "Essai du 3 mars, hall 2\nT (µs)\n126,60\n130,00\n144,30\n",
        "0.0001266\n1.3e-4\n1.443E-04\n",
        "1 126.6\n2 130.0\n3 144.3\n",
        "shot  T (ms)\n1  0.1266\n2  0.13\n3  0.1443\n",
        "1;126,6\n2;130\n3;144,3\n",
        "sep=;\nN°;Temps d'amorçage (µs);Remarques\n1;126,6;\n\n2;130;\"max;\n\"\n3;144,3;\n;;\nMoyenne;133,6;\nÉcart-type;9,4;\n",
        "Choc\tT\n\tµs\n1\t126,600\n2\t130,000\n3\t144,300\n",
        "#,T [s]\n1,1.266e-4\n2,1.3e-4\n3,1.443e-4\n",
        "# made by a script\n# shot,time_us\n1,126.6\n2,130\n# 2,999\n3,144.3\n",
        "time_us,shot\n126.6,1\n130,2\n144.3,3\n133.6,mean\n",
        "shot, time\n1, \"126,6 µs\"\n2, 0.13 ms\n3, 144.3us\n",
        "Essai PDA modèle X\nTerminal;PTS\nPression;1013\nBase de temps;20 µs\n\nTir;Heure;U (kV);T (°C);T (µs)\n1;10:02;850;21;126,6\n2;10:04;851;21;130\n3;10:06;849;22;144,3\n",
        "shot,time_s,emission_us,time to crest (us)\n1,0,126.6,250\n2,120,130,251\n3,240,144.3,249\n",
        "T (µs)\n126.6\n130\n144.3\n\nmean\n133.6\n",
        "shot,time_us\n1,126.6\n2,130\nshot,time_us\n3,144.3\n",
        "n;T (µs);n;T (µs)\n1;126,6;3;144,3\n2;130\n",
        "Nº;Tiempo de cebado (µs)\n3;144,3\n1;126,6\n2;130\n",
        "T (µs)\n126.6\n130\n144.3\nmean;133.6\n",
        "T (µs)\n126.6\n130\n144.3\nMoyenne : 133,6\n",
        "Temps (µs)\nTir 1;126,6\nTir 2;130\nTir 3;144,3\nMoyenne;133,6\n",
        "n;T (µs)\n1;126,6\n2;130\npause déjeuner\n3;144,3\n4;\n5;\nT'PTS;133,6\n",
        "| shot | T (µs) |\n|---|---|\n| 1 | 126.6 |\n| 2 | 130 |\n| 3 | 144.3 |\n",
    ] {
        assert_eq!(
            entries(&read(text, Srat)),
            times([126.6, 130.0, 144.3]),
            "{text}"
        );
    }
}

#[test]
fn whole_numbers_with_a_comma_between_them_are_two_columns() {
    for text in [
        "shot,time_us\n1,126\n2,130\n3,144\n",
        "1,126\n2,130\n3,144\n",
        "time_us,shot\n126,1\n130,2\n144,3\n",
        "SRAT,ESEAT\n126,98\n130,99\n144,97\n",
    ] {
        assert_eq!(
            entries(&read(text, Srat)),
            times([126.0, 130.0, 144.0]),
            "{text}"
        );
    }
}

#[test]
fn both_terminals_may_share_a_table() {
    for text in [
        "Tir;PTS (µs);PDA (µs)\n1;120,5;98,5\n2;125;99\n3;130;\n",
        "ESEAT,SRAT\n98.5,120.5\n99,125\n,130\n",
        "PTS;;PDA;\nn;T (µs);n;T (µs)\n1;120,5;1;98,5\n2;125;2;99\n3;130;;\n",
        "PTS;;PDA\nn;T (µs);n;T (µs)\n1;120,5;1;98,5\n2;125;2;99\n3;130\n",
        ";Temps (ms);\nTir;PTS;PDA\n1;0,1205;0,0985\n2;0,125;0,099\n3;0,13;\n",
        "terminal,shot,time_us\nSRAT,1,120.5\nSRAT,2,125\nSRAT,3,130\nESEAT,1,98.5\nESEAT,2,99\n",
        "Série PTS\nn;T (µs)\n1;120,5\n2;125\n3;130\nMoyenne;125,2\n\nSérie PDA\nn;T (µs)\n1;98,5\n2;99\n",
        "SRAT\n120.5\n125\n130\n\nESEAT\n98.5\n99\n",
    ] {
        assert_eq!(
            entries(&read(text, Srat)),
            times([120.5, 125.0, 130.0]),
            "{text}"
        );
        assert_eq!(entries(&read(text, Eseat)), times([98.5, 99.0]), "{text}");
    }
}

#[test]
fn marked_shots_are_kept_and_do_not_count() {
    let wanted = [Withstand, Time { us: 120.0 }, Void, Time { us: 125.0 }];
    for text in [
        "Obs;PDA;Obs;PTS\n;90;tenue;\nnul;95;;120\n;92;nul;80\n;97;;125\n",
        "terminal,time_us\nSRAT,withstand\nSRAT,120\nSRAT,void\nSRAT,125\nESEAT,98\n",
        "withstand\n120\nvoid\n125\n",
        "n;T (µs)\n1;Tenue\n2;120\n3;annulé\n4;125\n",
        "n,T (us),remarks\n1,,no breakdown\n2,120,ok\n3,80,\"early firing, shot rejected\"\n4,125,not void\n",
        "n;T (µs);Obs.\n1;0;tenue\n2;120;\n3;-;\n4;125;\n",
        "n;T (µs);Amorçage;Valide\n1;;non;oui\n2;120;oui;oui\n3;80;oui;non\n4;125;oui;oui\n",
        "n;PTS;PDA;Remarque\n1;;90;tenue\n2;120;91;PDA annulé\n3;80;92;PTS annulé\n4;125;;tenue\n",
        "n;PTS;Obs;PDA;Obs\n1;;tenue;90;\n2;120;;91;nul\n3;80;nul;92;\n4;125;;93;\n",
    ] {
        assert_eq!(entries(&read(text, Srat)), wanted, "{text}");
    }
}

#[test]
fn it_says_what_it_took_and_what_it_passed_over() {
    let table = read(
        "SIMULATED\nn;T (ms);note\n1;0,12;OK\n2;;\n3;0,13\nmean;0,125\n",
        Srat,
    );
    let taken = "column B \"T (ms)\", in ms (from the heading); void for want of a time: line 4; passed over: line 6 \"mean\"";
    assert_eq!((table.taken.as_str(), table.simulated), (taken, true));
    assert_eq!(
        (
            table.rows[0].place.as_str(),
            table.rows[0].remark.as_deref()
        ),
        ("line 3", Some("OK"))
    );
    let bare = read("120\n130\n125\n135\n115\n\n125\n", Srat);
    assert_eq!((bare.rows.len(), bare.simulated), (5, false));
    assert!(
        bare.taken.contains("not stated") && bare.taken.contains("line 7"),
        "{}",
        bare.taken
    );
}

#[test]
fn a_doubt_is_an_error_that_names_the_place_or_the_flag() {
    let mut faults = Vec::new();
    for (text, words) in [
        (
            "n,T1 (us),T2 (us)\n1,120,121\n2,125,126\n",
            "--srat-cells B2:B3",
        ),
        ("120.5;98\n125;101\n119;97\n", "--srat-cells A1:A3"),
        ("n;PDA (µs)\n1;98\n2;99\n", "to the ESEAT"),
        ("n;T\n1;1,2\n2;1,3\n", "--srat-unit ms"),
        ("126,61\n130,25\n119,98\n", "--decimal"),
        ("n;T (µs)\n1;1,234\n2;1,301\n", "--decimal"),
        ("shot,time_us\n1,126,6\n2,130,0\n", "line 2: the comma"),
        (
            "shot,time_us,remark\n1,126,6\n2,130,0\n",
            "line 2: the comma",
        ),
        (
            "shot,time_us\n1,126.6\n2,130,5\n3,120.1\n",
            "line 3: the comma",
        ),
        ("shot,time_us\n1,0.000126\n2,0.00013\n", "line 2"),
        ("shot,time_us\n1,126\n2,0\n", "line 3"),
        ("shot,time_us\n1,12O.5\n2,130\n", "line 2"),
        ("shot,time_us\n1,126\n2,#DIV/0!\n3,120\n", "line 3"),
        ("time_us\napprox 126\n130\n120\n", "line 2"),
        ("time_us\n12O.5\n130\n120\n", "line 2"),
        ("time_us\n126\n130\n12O.5\n", "line 4"),
        ("time_us\n126\nlost\n130\n", "line 3"),
        ("shot,time_us\n1,126\n2,130\n,140\n", "line 4"),
        (
            "n;PTS;PDA;note\n1;120;98;void\n2;121;99;\n",
            "which of the row's times",
        ),
        ("n;T (µs);note\n1;120;probably void\n2;121;\n", "line 2"),
        (
            "n;T (µs);note\n1;120;damp\n2;121;\n3;122;\n",
            "line 2: \"damp\"",
        ),
        (
            "T (µs)\n126\n130\nSRAT cleaned\n120\n128\n",
            "several columns",
        ),
        ("T (µs)\ninf\n130\n120\n", "line 2"),
        ("T (µs);note\n120;mean of two\n125;\n130;\n", "line 2"),
        ("shot,time_us\n", "no column"),
        ("\n\n", "empty"),
    ] {
        match read_with(text.as_bytes(), Srat, &TableOptions::default()) {
            Err(error) if error.to_string().contains(words) => {}
            other => faults.push(format!("{text}{other:?}")),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn flags_settle_each_doubt() {
    let two = "n,T1 (us),T2 (us)\n1,120,121\n2,125,126\n";
    let comma = TableOptions {
        decimal: Some(DecimalMark::Comma),
        ..TableOptions::default()
    };
    let unit = TableOptions {
        unit: Some(TimeUnit::Millisecond),
        ..TableOptions::default()
    };
    for (text, options, wanted) in [
        (two, column("t2"), [121.0, 126.0]),
        (two, column("T2 (µs)"), [121.0, 126.0]),
        (two, column("C"), [121.0, 126.0]),
        (two, column("2"), [120.0, 125.0]),
        (
            "n;T (µs)\n1;120\n2;125\n\nn;T (µs)\n1;98\n2;99\n",
            column("B6"),
            [98.0, 99.0],
        ),
        ("126,61\n130,25\n", comma, [126.61, 130.25]),
        ("n;T\n1;1,2\n2;1,3\n", unit, [1200.0, 1300.0]),
    ] {
        assert_eq!(
            entries(&read_with(text.as_bytes(), Srat, &options).unwrap()),
            times(wanted),
            "{text}"
        );
    }
}

fn workbook(sheets: &[(&str, f64)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    for (name, first) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        sheet.write_row(2, 1, ["Tir", "T (µs)"]).unwrap();
        sheet
            .write_row_matrix(3, 1, [[1.0, *first], [2.0, 101.125]])
            .unwrap();
        sheet.write_row(5, 1, ["3", "102,5"]).unwrap();
        sheet.write(1_000_000, 900, "stray").unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_may_give_each_terminal_a_sheet() {
    let none = TableOptions::default();
    let table = read_with(&workbook(&[("PTS", 120.0), ("PDA", 98.0)]), Eseat, &none).unwrap();
    assert_eq!(entries(&table), times([98.0, 101.125, 102.5]));
    assert!(table.taken.starts_with("sheet \"PDA\", column C") && table.rows[0].place == "row 4");

    let unnamed = workbook(&[("Lundi", 120.0), ("Mardi", 98.0)]);
    assert!(
        read_with(&unnamed, Eseat, &none)
            .unwrap_err()
            .remedy()
            .contains("--eseat-sheet")
    );
    let named = TableOptions {
        sheet: Some("mardi".into()),
        ..none
    };
    assert_eq!(
        read_with(&unnamed, Eseat, &named).unwrap().rows[0].entry,
        Time { us: 98.0 }
    );
}

#[test]
fn a_table_past_a_limit_is_refused() {
    for text in [
        "120.5\n".repeat(10_001),
        "a\n".repeat(25_001),
        "1".repeat(70_000),
        "1;".repeat(2000),
    ] {
        let error = read_with(text.as_bytes(), Srat, &TableOptions::default()).unwrap_err();
        assert!(error.problem().contains("limit"), "{error}");
    }
}

#[test]
fn a_cut_or_corrupted_table_never_panics() {
    let samples = [
        "Essai\n;PTS;;PDA\nn;T (µs);Obs;T (µs)\n1;120,5;\"a;b\";98\n2;tenue;;99\n\nMoyenne;120,5;;98,5\n".into(),
        b"terminal,shot,time_us\nSRAT,1,120.5\nSRAT,2,125\nESEAT,1,98.5\n".to_vec(),
        b"126,6\n130,0\n\nmean\n128,3\n".to_vec(),
        workbook(&[("PTS", 120.0)]),
    ];
    crate::import::damage::each_damaged(&samples, |bytes| {
        let rows = read_with(bytes, Srat, &TableOptions::default())
            .map_or(Vec::new(), |table| entries(&table));
        rows.iter()
            .all(|row| !matches!(row, Time { us } if !(1.0..=1e4).contains(us)))
    });
}
