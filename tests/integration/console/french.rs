use super::terminal::{ESC, Terminal};
use super::{RUN, short_test};

/// Words that the English screens are full of, and that French does not have.
const ENGLISH: [&str; 14] = [
    "the", "of", "and", "is", "not", "to", "shot", "shots", "srat", "eseat", "voltage", "enter",
    "esc", "earthed",
];
const NOTE: &str = "the SRAT is 1.5 m high";

#[track_caller]
fn require_french(screen: &str) {
    let own = screen.replace(NOTE, "").to_lowercase();
    let mut words = own.split(|letter: char| !letter.is_alphabetic());
    let english = words.find(|word| ENGLISH.contains(word));
    assert_eq!(english, None, "in\n{screen}");
}

fn in_french<'a>(args: &[&'a str]) -> Vec<&'a str> {
    [args, &["--lang", "fr"]].concat()
}

#[test]
fn a_run_on_a_manual_generator_and_its_replay() {
    let folder = short_test(2);
    folder.edit(
        "rig.toml",
        "profile = \"generator-template\"\naddress = \"simulated\"",
        "profile = \"manual\"",
    );
    let args = in_french(&[&RUN[..], &["--speed", "100000"]].concat());
    let mut terminal = Terminal::open(&folder, &args);
    let mut consents = ["closed\renergise\r", "fermée\rtension\r"].into_iter();
    loop {
        let screen = terminal
            .wait_until(|screen| screen.contains('┏') && !screen.contains("À faire à la main"));
        require_french(&screen);
        let title = (screen.split(['┏', '━']))
            .find(|part| screen.contains(&format!("┏{part}━")))
            .unwrap();
        let words = Vec::from_iter(title.split_whitespace().filter(|&word| word != "▲"));
        let keys = match words[..] {
            ["Attestation", ..] => break,
            ["Montez", .., "PTS"] => {
                terminal.type_in("2500\r");
                terminal.wait_for("Donnez une valeur de 0,1 à 50 m");
                "2,5\r1\r\r\r\r".to_owned()
            }
            ["Montez", .., "PDA"] => "2,5\r1\r\r\r\r".to_owned(),
            ["Mettez", ..] => "0\roui\r".to_owned(),
            ["Accord", ..] => consents.next().unwrap().to_owned(),
            ["Ouvrez", ..] => "ouvert\r".to_owned(),
            ["Chargez", .., kv, "kV"] => format!("{kv}\r"),
            ["Tirez", ..] => "oui\r".to_owned(),
            _ => panic!("{screen}"),
        };
        terminal.answer(title, &keys);
    }
    assert_eq!(consents.next(), None);
    terminal.type_in(&format!("\x0e{NOTE}\r"));
    terminal.answer("Attestation", "oui\r");
    let screen = terminal.wait_for("q quitter");
    require_french(&screen);
    terminal.type_in("q");
    let status = terminal.exit_status();
    require_french(&terminal.text());

    let analyse = ["analyse", "dataset", "--json"];
    let result = folder.deltat(&analyse, status.try_into().unwrap()).json();
    let delta_t = format!("{:.1} µs", result["delta_t_us"].as_f64().unwrap()).replace('.', ",");
    for shown in [screen, terminal.text()] {
        assert!(
            shown.contains(&delta_t) && shown.contains("SIMULÉ"),
            "{shown}"
        );
    }
    // The journal is the same in any language.
    let journal = folder.read("dataset/journal.jsonl");
    assert_eq!(journal.matches("Consent ENERGISE").count(), 2);
    assert!(!journal.contains("TENSION"));

    let args = in_french(&["replay", "dataset"]);
    let mut replay = Terminal::open_with(&folder, &args, [80, 200], &[]);
    assert!(replay.wait_for("sceau vérifié").contains(NOTE));
    for (key, text) in [
        ("2", "Tous les chocs"),
        ("3", "Curseur"),
        ("4", "Instants d'amorçage"),
        ("5", "Superposition des deux séries"),
        ("6", "Correction (C.3.5.2.4), de l'onde"),
        ("7", "Procédure : avec écart"),
        ("8", "Journal : "),
        ("1", "Résultat, remesuré"),
    ] {
        replay.type_in(key);
        require_french(&replay.wait_for(text));
    }
    replay.type_in("q");
    assert_eq!(replay.exit_status(), 0);
}

#[test]
fn an_aborted_demo_says_in_french_how_it_left_the_bench() {
    let folder = short_test(2);
    let mut terminal = Terminal::open(&folder, &in_french(&["demo"]));
    terminal.wait_for("HAUTE TENSION");
    terminal.type_in(ESC);
    let screen = terminal.wait_for("q quitter");
    assert!(
        screen.contains("À LA TERRE") && screen.contains("appuyé sur Échap"),
        "{screen}"
    );
    terminal.type_in("q");
    assert_eq!(terminal.exit_status(), 3);
    assert!(terminal.text().contains("Le banc est à la terre."));
    require_french(&terminal.text());
}

#[test]
fn headless_lines_stay_english() {
    let folder = short_test(2);
    let output = (folder.command(&in_french(&RUN)).arg("--headless").output()).unwrap();
    let lines = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        lines.contains("Bench earthed") && lines.contains("Dataset  "),
        "{lines}"
    );
    assert!(!lines.contains(['é', 'É']), "{lines}");
}
