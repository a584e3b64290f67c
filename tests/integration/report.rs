//! `deltat report`.

mod pdf;

use pdf::attached_json;
pub use pdf::{pdf_text, says};

use crate::support::{Folder, project_file};
use crate::type_test::{CURRENT, PARTS, record, with_examples};

/// Each item of C.4, then ISO/IEC 17025's additions: the English words, then the French.
#[rustfmt::skip]
const ITEMS: [[&str; 2]; 36] = [
    ["1 Report identification", "1 Identification du rapport"],
    ["Type test report", "Rapport d'essai de type"],
    ["Subject Early streamer emission air terminal (ESEAT)", "Sujet Paratonnerre à dispositif d'amorçage (PDA)"],
    ["Test laboratory Example High-Voltage Laboratory 2 Placeholder Avenue, Exampletown Telephone: +00 000 000 002",
     "Laboratoire d'essais Example High-Voltage Laboratory 2 Placeholder Avenue, Exampletown Téléphone : +00 000 000 002"],
    ["Subcontracted laboratory Example High-Current Laboratory 3 Placeholder Lane, Exampletown Telephone: +00 000 000 003",
     "Laboratoire auxiliaire Example High-Current Laboratory 3 Placeholder Lane, Exampletown Téléphone : +00 000 000 003"],
    ["Report number EXAMPLE-0001", "Numéro du rapport EXAMPLE-0001"],
    ["Manufacturer Example Manufacturer 1 Placeholder Road", "Fabricant Example Manufacturer 1 Placeholder Road"],
    ["Date of issue 1 March 2099", "Date de publication 1er mars 2099"],
    ["Dates of the tests 6 January", "Dates des essais du 6 janvier"],
    ["authorised to sign for the laboratory B. Placeholder Head of laboratory Date and signature",
     "autorisée à valider au nom du laboratoire B. Placeholder Head of laboratory Date et signature"],
    ["conducting the tests A. Placeholder Test technician Date and signature",
     "responsable des essais A. Placeholder Test technician Date et signature"],
    ["2 Specimen description Product reference EXAMPLE-40 Serial number SAMPLE-0001",
     "2 Description de l'échantillon Référence du produit EXAMPLE-40 Numéro de série SAMPLE-0001"],
    ["Detailed description Example air terminal", "Description détaillée Example air terminal"],
    ["Condition of the sample New and undamaged", "Condition de l'échantillon New and undamaged"],
    ["Figure 2. A drawing of the simulated terminal", "Figure 2. A drawing of the simulated terminal"],
    ["3 Standards and references Test standard NF C 17-102, September 2011",
     "3 Normes et références Norme d'essai NF C 17-102, septembre 2011"],
    ["Other documentation Drawing EX-40, revision A, 2025-11-20", "Autre documentation Drawing EX-40, revision A, 2025-11-20"],
    ["4 Test procedure 4.1 Description of the test procedure One sample",
     "4 Procédure d'essai 4.1 Description de la procédure d'essai Un même échantillon"],
    ["Deviations, additions and exclusions The record shows no deviation", "Écarts, ajouts et exclusions L'enregistrement ne montre aucun écart"],
    ["Environmental conditions Each reading", "Conditions environnementales Chaque relevé"],
    ["H = 2.500 m", "H = 2,500 m"],
    ["Location in the testing area Centre of the example hall", "Emplacement dans la zone d'essai Centre of the example hall"],
    ["Measured on each digitized record", "Mesuré sur chaque enregistrement numérisé"],
    ["5 Testing equipment Clause Equipment", "5 Équipement d'essai Article Équipement"],
    ["Impulse generator Simulated impulse generator", "Générateur de chocs Simulated impulse generator"],
    ["6 Measuring instruments Clause Instrument and characteristics Calibration date",
     "6 Instruments de mesure Article Instrument et caractéristiques Date d'étalonnage"],
    ["Ratio 50 000 Serial no. SIMULATED-5 1 January 2026", "Rapport 50 000 N° de série SIMULATED-5 1er janvier 2026"],
    ["7 Results and parameters recorded 7.1 Identification (C.3.1.1) 6 January",
     "7 Résultats et paramètres consignés 7.1 Identification (C.3.1.1) 6 janvier"],
    ["SRAT ESEAT Shots fired", "PTS PDA Chocs appliqués"],
    ["The graphical correction, with its construction lines", "La correction graphique, avec ses traits de construction"],
    ["Statement of pass or fail The sample has passed every part", "Déclaration de succès ou d'échec L'échantillon a réussi toutes les parties"],
    ["Date received 5 January 2026", "Date de réception 5 janvier 2026"],
    ["These results relate only to the sample tested", "Ces résultats ne se rapportent qu'à l'échantillon"],
    ["Decision rule. Unrounded values", "Règle de décision. Les valeurs non arrondies"],
    ["Expanded, with a coverage factor of 2", "Élargie, avec un facteur d'élargissement de 2"],
    ["END OF REPORT", "FIN DU RAPPORT"],
];

fn report(folder: &Folder, language: &str) -> Vec<String> {
    let out = format!("{language}.pdf");
    folder.deltat(&["report", "dataset", "--out", &out, "--lang", language], 0);
    pdf_text(folder.path(&out))
}

#[track_caller]
fn require(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(says(text, phrase), "no {phrase:?} in {text}");
    }
}

/// Fifty times a side, whose means are 120 µs and `eseat_mean_us`, and whose σ are 2 to 1.
fn import(folder: &Folder, eseat_mean_us: f64, more: &[&str]) {
    for (name, mean_us, step_us) in [("srat.csv", 120.0, 10.0), ("eseat.csv", eseat_mean_us, 5.0)] {
        // Pairs about the mean, none like another.
        let offset = |shot: i32| f64::from((shot / 2 + 1) * (1 - shot % 2 * 2)) / 10.0;
        let times = (0..50).map(|shot| format!("{}\n", mean_us + offset(shot) * step_us));
        folder.write(name, format!("T (us)\n{}", times.collect::<String>()));
    }
    let command = "import --srat srat.csv --eseat eseat.csv --wave 250/2500 --out dataset";
    folder.deltat(&[&command.split(' ').collect::<Vec<_>>(), more].concat(), 0);
}

#[test]
fn a_whole_type_test_has_every_item_in_both_languages() {
    let folder = with_examples();
    folder.edit("plan.toml", "# issued = 2027-03-31", "issued = 2099-03-01");
    folder.edit("plan.toml", "# documents", "documents");
    folder.edit(
        "plan.toml",
        "# logo = \"logo.png\"",
        "logo = \"parts/drawing.svg\"",
    );
    record(&folder, &PARTS, 0);
    let rig = project_file("rigs/simulated.toml");
    folder.deltat(
        &[
            "run",
            "--plan",
            "plan.toml",
            "--rig",
            &rig,
            "--out",
            "dataset",
            "--headless",
        ],
        0,
    );
    let analysed = folder.deltat(&["analyse", "dataset", "--json"], 0).json();
    let delta_t = format!("{:.1} µs", analysed["delta_t_us"].as_f64().unwrap());

    let languages = [
        (
            "en",
            "of",
            "SIMULATED",
            "DRAFT",
            format!("Measured ΔT {delta_t}"),
            "is assumed",
        ),
        (
            "fr",
            "sur",
            "SIMULÉ",
            "PROJET",
            format!("ΔT mesuré {}", delta_t.replace('.', ",")),
            "est supposée",
        ),
    ];
    for (column, (language, of, simulated, draft, answer, assumed)) in languages.iter().enumerate()
    {
        let pages = report(&folder, language);
        require(&pages[0], &[answer, assumed]);
        let attached = attached_json(folder.path(&format!("{language}.pdf")));
        assert_eq!(attached["delta_t_us"], analysed["delta_t_us"]);
        assert_eq!(attached["type_test"]["status"], "passed");
        let seal = attached["seal_sha256"].as_str().unwrap();
        for (page, number) in pages.iter().zip(1..) {
            let place = format!("Page {number} {of} {}", pages.len());
            require(page, &[&place, simulated, "EXAMPLE-0001", seal]);
            assert!(!says(page, draft));
        }
        require(&pages.concat(), &ITEMS.map(|item| item[column]));
    }

    // The run wrote its own report, in another process and before the dataset was read back.
    let pdf = std::fs::read(folder.path("en.pdf")).unwrap();
    assert!(pdf == std::fs::read(folder.path("dataset.pdf")).unwrap());
    assert!(String::from_utf8_lossy(&pdf).contains("<pdfaid:part>3</pdfaid:part>"));
}

#[test]
fn bare_tables_give_a_draft_that_invents_nothing() {
    let folder = Folder::new();
    import(&folder, 100.0, &[]);
    let printed = folder.deltat(&["report", "dataset", "--out", "a.pdf"], 0);
    printed.complains_of(&[
        "DRAFT",
        "(laboratory.name)",
        "(geometry)",
        "calibration date",
    ]);
    let pages = pdf_text(folder.path("a.pdf"));
    assert!(
        pages
            .iter()
            .all(|page| says(page, "DRAFT") && !says(page, "SIMULATED"))
    );
    require(
        &pages[0],
        &[
            "52.0 µs",
            "Test laboratory not given",
            "does not state conformity",
        ],
    );
    // At level IV and 5 m, R = √(2 × 60 × 5 − 5² + 52 × (2 × 60 + 52)) = 97.6 m.
    let radii = "IV 60 39.0 58.5 78.1 97.6";
    require(
        &pages.concat(),
        &[
            "the assembly cannot be drawn",
            "5 Testing equipment None is recorded",
            "Straight ramp 35.3 µs",
            radii,
        ],
    );
    require(
        &report(&folder, "fr")[0],
        &["PROJET", "52,0 µs", "non renseigné"],
    );
}

#[test]
fn a_failed_criterion_is_named_and_never_rounded_into_a_pass() {
    let folder = with_examples();
    // ΔT is 2.6 times the 3.845 µs between the means.
    import(&folder, 116.155, &["--plan", "plan.toml"]);
    let pages = report(&folder, "en");
    let failed = "It failed: Early streamer emission (C.3.5)";
    require(
        &pages[0],
        &[
            failed,
            "9.997 µs",
            "Certified ΔT none",
            "within its uncertainty of turning",
        ],
    );
    require(
        &pages.concat(),
        &["Criterion not met (C.3.5.2.5): ΔT ≥ 10 µs"],
    );
    assert!(!says(&pages.concat(), "9 Protection radii"));
}

#[test]
fn an_amendment_is_listed_with_its_effect() {
    let folder = Folder::new();
    import(&folder, 100.0, &[]);
    folder.deltat(
        &[
            "amend",
            "dataset",
            "--set-aside",
            "1",
            "--by",
            "C. Placeholder",
            "--reason",
            "a loose lead",
        ],
        0,
    );
    let effect = "C. Placeholder Shot 1 set aside Reason: a loose lead 52.00 µs 51.95 µs";
    let short = "Usable shots on the SRAT (C.3.5.2.3.4): 49, where the limit is ≥ 50 Justification: not given";
    require(
        &report(&folder, "en").concat(),
        &[effect, short, "unusable: set aside by an amendment"],
    );
}

#[test]
fn a_sample_that_fails_before_the_emission_test_gets_its_report() {
    let folder = with_examples();
    let name = "Ηλέκτρα Молния Łódź *b* _i_ #panic() $x$ <a> @b // [c]";
    folder.edit("plan.toml", "Example High-Voltage Laboratory", name);
    folder.edit("plan.toml", "# issued = 2027", "issued = 2099");
    folder.edit(CURRENT, "intact = true", "intact = false");
    folder.edit(
        CURRENT,
        "calibration_due = 2026-09-15",
        "calibration_due = 2026-01-20",
    );
    record(&folder, &[CURRENT, "--plan", "plan.toml"], 1);
    let printed = folder.deltat(&["report", "dataset", "--out", "a.pdf", "--json"], 0);
    assert_eq!(printed.json()["draft"], false, "{printed:?}");
    let pages = pdf_text(folder.path("a.pdf"));
    require(
        &pages[0],
        &[
            name,
            "It failed: Current withstand (C.3.4)",
            "There is no ΔT",
            "no valid calibration",
        ],
    );
    require(
        &pages.concat(),
        &[
            "Not met: No deterioration or perforation",
            "overdue on the day",
            "7.2 Marking (C.3.1.2) This part has not been recorded",
        ],
    );
}

#[test]
fn a_missing_glyph_or_a_user_s_file_stops_the_report() {
    let folder = with_examples();
    record(&folder, &["--plan", "plan.toml"], 0);
    let write = |more: &[&str], status| {
        folder.deltat(&[&["report", "dataset", "--out"], more].concat(), status)
    };
    folder.write("theirs.pdf", "%PDF-1.7 a signed original");
    write(&["theirs.pdf"], 2).complains_of(&["theirs.pdf", "exists"]);
    assert_eq!(folder.read("theirs.pdf"), "%PDF-1.7 a signed original");
    write(&["a.pdf", "--font", "plan.toml"], 2).complains_of(&["plan.toml", "not a font"]);
    write(&["a.pdf"], 0);
    write(&["a.pdf"], 0);

    let before = std::fs::read(folder.path("a.pdf")).unwrap();
    folder.edit("plan.toml", "B. Placeholder", "避雷");
    record(&folder, &["--plan", "plan.toml"], 0);
    write(&["a.pdf"], 2).complains_of(&["U+907F", "--font"]);
    assert!(std::fs::read(folder.path("a.pdf")).unwrap() == before);
}
