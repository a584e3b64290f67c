use std::collections::BTreeMap;

use serde::Deserialize;

use super::*;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    name: String,
    #[serde(default)]
    own: BTreeMap<String, String>,
    gap: Gap,
    #[serde(default)]
    part: Vec<Part>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Gap {
    height_m: f64,
    metal: Metal,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Metal {
    Copper,
    StainlessSteel,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
enum Part {
    Rod { length_m: f64 },
}

const CLEAN: &str = "name = \"A\"\n[own]\nNAME = \"Copper\"\n[gap]\nheight_m = 1.5\n\
    metal = \"stainless-steel\"\n[[part]]\nkind = \"rod\"\nlength_m = 2\n";

fn refusal(old: &str, new: &str) -> String {
    parse_toml::<Settings>(&CLEAN.replace(old, new))
        .unwrap_err()
        .to_string()
}

#[test]
fn letter_case_is_forgiven_but_users_own_names_keep_theirs() {
    let loose = "\u{feff}NAME\u{a0}= \"A\"\r\n[Own]\nNAME = \"Copper\"\n[GAP]\nHeight-M = 1.5\n\
        Metal = \"Stainless steel\"\n[[PART]]\nKind = \"Rod\"\nLENGTH_M = 2\n";
    let settings: Settings = parse_toml(loose).unwrap();
    assert_eq!(settings.own["NAME"], "Copper");
    assert_eq!(settings, parse_toml(CLEAN).unwrap());
}

#[test]
fn each_slip_gets_its_line_and_its_remedy() {
    for (old, new, line, words) in [
        ("1.5", "1,5", 5, "decimal point"),
        ("1.5", "1.5 m", 5, "without its unit"),
        ("1.5", "\"1.5\"", 5, "without quotes"),
        ("1.5", "", 5, "give a value"),
        ("\"A\"", "“A”", 1, "curly"),
        ("\"A\"", "\"C:\\Users\\a\"", 1, "single quotes"),
        ("\"A\"", "\"C:\\temp\\new\"", 1, "single quotes"),
        ("\"A\"", "\"photos\\tip.png\"", 1, "single quotes"),
        ("\"A\"", "12", 1, "between straight quotes"),
        ("height_m", "hieght_m", 5, "height_m, metal"),
        ("height_m = 1.5", "height_m = 1.5\nHEIGHT_M = 2", 6, "once"),
        ("stainless-steel", "gold", 6, "copper, stainless-steel"),
        ("height_m = 1.5", "", 4, "add it under [gap]"),
    ] {
        let message = refusal(old, new);
        assert!(
            message.starts_with(&format!("line {line}:")),
            "{new}: {message}"
        );
        assert!(message.contains(words), "{new}: {message}");
    }
}
