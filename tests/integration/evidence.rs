//! What page one and `amend` do about contradictions, deviations, pictures and the reference wave.

use crate::files::{with_tables, words};
use crate::report::{pdf_text, says};
use crate::support::{Folder, Printed};
use crate::type_test::{CURRENT, PARTS, record, with_examples};

const IMPORT: &str =
    "import --srat srat.csv --eseat eseat.csv --wave 250/2500 --plan plan.toml --out dataset";

/// The example tables, without the mark that makes them simulated.
fn with_real_tables() -> Folder {
    let folder = with_tables();
    for name in ["srat.csv", "eseat.csv"] {
        folder.edit(name, "SIMULATED", "Example");
    }
    folder
}

#[track_caller]
fn amend(folder: &Folder, change: &str, status: i32) -> Printed {
    let line = format!("amend dataset {change} --by Placeholder --reason because");
    folder.deltat(&words(&line), status)
}

/// The pages, and what the report lacks.
fn report(folder: &Folder, language: &str) -> (Vec<String>, String) {
    let line = format!("report dataset --out r.pdf --lang {language} --json");
    let missing = folder.deltat(&words(&line), 0).json()["missing"].to_string();
    (pdf_text(folder.path("r.pdf")), missing)
}

#[track_caller]
fn require(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(says(text, phrase), "no {phrase:?} in {text}");
    }
}

#[test]
fn page_one_names_a_decisive_time_and_what_its_correction_changed() {
    let folder = with_real_tables();
    folder.edit("eseat.csv", "\n1,110.4", "\n1,1104");
    folder
        .deltat(&words(IMPORT), 2)
        .complains_of(&["decimal mark"]);
    folder.deltat(&words(&format!("{IMPORT} --counted 1104")), 0);
    let first = &report(&folder, "en").0[0];
    require(
        first,
        &["of shot 51 on the ESEAT. It was typed, and nobody has confirmed it"],
    );
    assert!(!says(first, "Amended"));

    amend(&folder, "--set emission_us=106 --shot 51", 0);
    let (pages, _) = report(&folder, "en");
    require(
        &pages[0],
        &[
            "Amended type test report",
            "the verdict from fail to pass, the procedure from incomplete to conforming",
            "the type test from failed to incomplete",
            "0 rest on a record and 30 on the laboratory's word",
        ],
    );
    assert!(pages.iter().all(|page| says(page, "AMENDED")));
    let french = report(&folder, "fr").0.concat();
    require(
        &french,
        &[
            "dans la limite de 60 µs",
            "PTS : colonne B « time_us », en µs (d'après l'en-tête)",
            "ligne 3",
        ],
    );
    assert!(!says(&french, "plafonné") && !says(&french, "line 3"));
}

#[test]
fn real_data_is_a_draft_until_the_figure_is_supplied() {
    let folder = with_real_tables();
    folder.deltat(&words(IMPORT), 0);
    let (pages, missing) = report(&folder, "en");
    require(
        &pages[0],
        &["ΔT ranges from", "None of them turns the verdict"],
    );
    assert!(missing.contains("Figure C.5"));

    amend(&folder, "--reference 650/2500", 0);
    let (pages, missing) = report(&folder, "en");
    require(
        &pages[0],
        &["the laboratory's reading of Figure C.5 as a 650/2500 µs double exponential"],
    );
    assert!(!missing.contains("Figure C.5"));

    let sine = |us: i32| (f64::from(us) / 1300.0 * std::f64::consts::PI).sin();
    let rows = (0..=650)
        .step_by(50)
        .map(|us| format!("{us},{:.2}\n", sine(us)));
    folder.write("figure.csv", rows.collect::<String>());
    amend(&folder, "--reference figure.csv", 0);
    require(
        &report(&folder, "en").0.concat(),
        &["Read from the figure", "Fitted curve"],
    );
    let result = folder.deltat(&words("analyse dataset --json"), 0).json();
    assert_eq!(result["procedure"], "conforming");
    assert!(
        result["uncertainty"]["reference_reading_us"]
            .as_f64()
            .unwrap()
            > 0.1
    );
    folder.deltat(&words("verify dataset"), 0);
}

#[test]
fn a_shape_that_would_turn_the_verdict_is_pointed_out() {
    let folder = with_real_tables();
    let line = "analyse --srat srat.csv --eseat eseat.csv --wave 250/2500 --json";
    let rows: String = (folder.read("eseat.csv").lines().skip(2))
        .map(|row| row.split_once(',').unwrap().1.parse::<f64>().unwrap())
        .map(|us| format!("{:.1}\n", us + 9.7))
        .collect();
    folder.write("eseat.csv", format!("T (us)\n{rows}"));
    let doubt = &folder.deltat(&words(line), 0).json()["assumed_shape"];
    assert_eq!(doubt["turns_verdict"], true, "{doubt}");
}

#[test]
fn each_deviation_needs_its_own_justification() {
    let folder = with_tables();
    folder.edit("plan.toml", "plate_size_m = 4.0", "plate_size_m = 2.0");
    folder.edit("plan.toml", "interval_s = 120", "interval_s = 60");
    let plan = folder.read("plan.toml") + "[deviation]\njustification = 'Our plate is small'\n";
    folder.write(
        "plan.toml",
        format!("{plan}justifications = {{ intervall = 'Haste' }}"),
    );
    folder
        .deltat(&words(IMPORT), 2)
        .complains_of(&["intervall", "interval,"]);
    folder.write("plan.toml", plan);
    folder.deltat(&words(IMPORT), 0);
    let (_, missing) = report(&folder, "en");
    assert!(
        missing.contains("--justify interval") && !missing.contains("plate-size"),
        "{missing}"
    );

    amend(&folder, "--justify humidity", 2).complains_of(&["plate-size, interval"]);
    amend(&folder, "--justify interval", 0);
    let (pages, missing) = report(&folder, "en");
    assert!(!missing.contains("justif"), "{missing}");
    require(
        &pages.concat(),
        &[
            "Justification: Our plate is small",
            "≥ 110 s Justification: because",
        ],
    );
}

#[test]
fn page_one_says_what_a_repeated_part_changed() {
    let folder = with_examples();
    folder.edit(CURRENT, "intact = true", "intact = false");
    record(&folder, &[CURRENT], 1);
    folder.edit(CURRENT, "intact = false", "intact = true");
    folder.edit(CURRENT, "date =", "replaces = \"again\"\ndate =");
    record(&folder, &[CURRENT], 0);
    let changed = "A repeat changed Current withstand (C.3.4) from failed to deviating";
    require(&report(&folder, "en").0[0], &[changed, "AMENDED"]);
}

/// A JPEG of one 8 × 8 block in each of four inks, every coefficient zero.
fn cmyk_jpeg() -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker, 0, body.len() as u8 + 2], body].concat();
    let one_code = |class: u8| [&[class, 1][..], &[0; 16]].concat();
    [
        vec![0xff, 0xd8],
        segment(0xee, b"Adobe\0\x64\0\0\0\0\0"),
        segment(0xdb, &[&[0][..], &[1; 64]].concat()),
        segment(
            0xc0,
            &[
                8, 0, 8, 0, 8, 4, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0, 4, 0x11, 0,
            ],
        ),
        segment(0xc4, &one_code(0x00)),
        segment(0xc4, &one_code(0x10)),
        segment(0xda, &[4, 1, 0, 2, 0, 3, 0, 4, 0, 0, 63, 0]),
        vec![0x00, 0xff, 0xd9],
    ]
    .concat()
}

#[test]
fn a_picture_is_converted_or_refused_when_named_and_can_be_replaced() {
    let folder = with_examples();
    folder.edit("plan.toml", "# logo = \"logo.png\"", "logo = \"logo\"");
    folder.write("logo", b"\x89PNG\r\n\x1a\n and no more");
    record(&folder, &["--plan", "plan.toml"], 2).complains_of(&["logo", "cannot print"]);
    folder.write("logo", cmyk_jpeg());
    record(&folder, &[PARTS[2], "--plan", "plan.toml"], 0);
    assert!(!report(&folder, "en").1.contains("picture"));

    amend(&folder, "--set laboratory.logo=plan.toml", 2).complains_of(&["not a picture"]);
    amend(&folder, "--set laboratory.logo=parts/drawing.svg", 0);
    amend(&folder, "--set photograph.0.file=logo", 0);
    let (pages, missing) = report(&folder, "en");
    assert!(!missing.contains("picture"), "{missing}");
    require(&pages.concat(), &["replaced by the picture"]);
    folder.deltat(&words("verify dataset"), 0);
}

#[test]
fn simulated_shots_never_enter_a_dataset_of_real_parts() {
    let folder = with_examples();
    folder.edit(PARTS[0], "simulated = true", "");
    record(&folder, &[PARTS[0]], 0);
    let journal = folder.read("dataset/journal.jsonl");
    folder.copy_in(crate::support::project_file("datasets/tables"), "tables");
    let line =
        "import --srat tables/srat.csv --eseat tables/eseat.csv --wave 250/2500 --out dataset";
    folder
        .deltat(&words(line), 2)
        .complains_of(&["simulated", "real"]);
    assert_eq!(folder.read("dataset/journal.jsonl"), journal);
    folder.deltat(&words("verify dataset"), 0);
}
