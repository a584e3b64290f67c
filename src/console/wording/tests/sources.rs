//! Reads the code that words what the screens show, so that a new message cannot go without French.

use std::path::{Path, PathBuf};

use super::{FRENCH, entries, pattern};

/// Files and folders under `src`.
const SOURCES: &[&str] = &[
    "console",
    "sequence",
    "guard",
    "instrument",
    "dataset/describe.rs",
    "evaluation/decisive.rs",
    "evaluation/pauses.rs",
    "evaluation/scale.rs",
    "evaluation/shots.rs",
    "evaluation/verify/files.rs",
    "evaluation/verify/results.rs",
    "evaluation/warnings.rs",
    "annex_c/check.rs",
    "annex_c/conditions.rs",
    "annex_c/cross_checks.rs",
    "annex_c/efficiency.rs",
];

/// Tests, and what is refused before the console opens, in English like any command's errors.
const OTHER_FILES: &[&str] = &[
    "tests",
    "tests.rs",
    "console/fixture.rs",
    "console/wording",
    "sequence/edits.rs",
    "sequence/resuming.rs",
    "sequence/srat_copy.rs",
    "instrument/digitizer/trial.rs",
    "instrument/folder/mod.rs",
    "instrument/drivers.rs",
    "instrument/link/address.rs",
    "instrument/profile",
    "instrument/wire_log.rs",
];

/// The starts of literals that no screen shows as words.
const NOT_SHOWN: &[&str] = &[
    // Refusals of a plan, before the console opens
    "it is a rig, not a plan",
    "give it after --rig",
    "the plan breaks Annex C",
    "correct it, or say why",
    "this needs {what}",
    "lower the plate",
    // Sent to instruments, or to the wire log
    "++",
    "*IDN",
    "opened {address}",
    // Quoted as an instrument's reply
    "a garbled Modbus frame",
    "Modbus exception",
    // Names of things
    "keyboard",
    "NO_COLOR",
    "SHA-256",
    "Thumbs.db",
    " deltat",
    "Ctrl-",
    "p, Ctrl-P",
    "t, Ctrl-T",
    "x, Ctrl-X",
    "g, Ctrl-G",
    "r, Ctrl-R",
    "n, Ctrl-N",
    "q, Ctrl-C",
    "Tab",
];

/// These are put together with others before they are translated, as the screens' tests show.
const FRAGMENTS: &[&str] = &[
    "You typed a {name} of {now} {unit}, and {whose} {before} {unit}.",
    "met",
    "not met",
    "not recorded",
    "undefined",
    "both series",
    ", highest first",
    "the {name} voltage reads {kv:.2} kV, and must be under {below_kv} kV",
];

fn files(path: PathBuf) -> Vec<PathBuf> {
    if OTHER_FILES.iter().any(|other| path.ends_with(other)) {
        return Vec::new();
    }
    match path.read_dir() {
        Ok(folder) => (folder.flat_map(|entry| files(entry.unwrap().path()))).collect(),
        Err(_) => vec![path],
    }
}

/// The string literals, leaving out comments, characters and a closing module of tests.
fn literals(code: &str) -> Vec<String> {
    let code = code.split("mod tests {").next().unwrap();
    let token = pattern(r#"(?s)//[^\n]*|'(?:\\.|[^\\'])'|"((?:\\.|[^"\\])*)""#);
    let continuation = pattern(r"\\\n\s*");
    (token.captures_iter(code))
        .filter_map(|found| Some(continuation.replace_all(found.get(1)?.as_str(), "")))
        .map(|text| text.replace("\\\"", "\"").replace("\\n", "\n"))
        .collect()
}

/// In the console any word counts. Elsewhere, one word in lower case is as likely to be a key.
fn is_wording(literal: &str, is_in_console: bool) -> bool {
    let fixed = pattern(r"\{[^}]*\}").replace_all(literal, "0");
    let has_word = pattern(if is_in_console {
        "[A-Za-z]{3}"
    } else {
        "[a-z]{3}"
    })
    .is_match(&fixed);
    has_word && (is_in_console || pattern("^[A-Z][a-z]+$| ").is_match(&fixed))
}

/// Whether it is a message that has French, or its fixed words stand in this order in one that has.
fn has_french(literal: &str, english_entries: &[String], is_in_console: bool) -> bool {
    let slot = pattern(r"\{[^}]*\}");
    let example = literal.replace("{terminal}", "SRAT");
    if FRENCH
        .translate_whole(&slot.replace_all(&example, "1"))
        .is_some()
    {
        return true;
    }
    if is_in_console && !slot.is_match(literal) {
        return false;
    }
    let pieces: Vec<&str> = (slot.split(literal))
        .map(|piece| piece.trim_matches([' ', '.', ':', ';', ',', '-']))
        .collect();
    let holds = |entry: &String, pieces: &[&str]| {
        let after = |rest: &str, piece: &&str| Some(rest.split_once(*piece)?.1.to_owned());
        (pieces.iter())
            .try_fold(entry.clone(), |rest, piece| after(&rest, piece))
            .is_some()
    };
    if english_entries.iter().any(|entry| holds(entry, &pieces)) {
        return true;
    }
    // Several messages, joined as common.fr.toml allows.
    let parts: Vec<&str> = pattern("[;.:] ").split(literal).collect();
    parts.len() > 1 && (parts.iter()).all(|part| has_french(part, english_entries, false))
}

#[test]
fn every_message_in_the_code_has_french() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let english_entries: Vec<String> = entries().map(|entry| entry.0).collect();
    let (mut checked, mut without) = (0, Vec::new());
    for file in SOURCES.iter().flat_map(|source| files(root.join(source))) {
        let is_in_console = file.starts_with(root.join("console"));
        for literal in literals(&std::fs::read_to_string(&file).unwrap()) {
            let is_shown = !NOT_SHOWN.iter().any(|start| literal.starts_with(start));
            if is_shown
                && !FRAGMENTS.contains(&literal.as_str())
                && is_wording(&literal, is_in_console)
            {
                checked += 1;
                if !has_french(&literal, &english_entries, is_in_console) {
                    without.push(format!("{}: {literal}", file.display()));
                }
            }
        }
    }
    assert!(checked > 500, "only {checked} messages were found");
    assert!(
        without.is_empty(),
        "these need a line in src/console/wording/*.fr.toml:\n{}",
        without.join("\n")
    );
}

#[test]
fn a_new_message_is_noticed() {
    let english_entries: Vec<String> = entries().map(|entry| entry.0).collect();
    let code = r#"notify(format!("The interlock has been open for {s} s: \
                                  check its cable")); // "a remark""#;
    let [literal] = &literals(code)[..] else {
        panic!("{:?}", literals(code));
    };
    assert!(is_wording(literal, false) && !has_french(literal, &english_entries, false));
}
