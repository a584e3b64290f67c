mod sources;

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::{FILES, FRENCH, parse};
use super::template::pattern;
use super::*;

fn entries() -> impl Iterator<Item = (String, String)> {
    FILES
        .into_iter()
        .flat_map(parse::<BTreeMap<String, String>>)
}

fn words(text: &str) -> BTreeSet<String> {
    let words = text.split(|letter: char| !letter.is_alphabetic());
    (words.filter(|word| word.len() > 1))
        .map(str::to_lowercase)
        .collect()
}

/// Fails on a word that only the wording's English has, and on a decimal point.
#[track_caller]
pub(in crate::console) fn require_french(screen: &str, users_texts: &[&str]) {
    let slot = pattern(r"\{[^}]*\}");
    let without_slots = |text: &str| words(&slot.replace_all(text, " "));
    let french: BTreeSet<String> = (FRENCH.fixed.values())
        .chain(FRENCH.templates.iter().map(|template| &template.french))
        .flat_map(|french| without_slots(french))
        .collect();
    let english: BTreeSet<String> = entries()
        .flat_map(|entry| without_slots(&entry.0))
        .collect();
    let own = (users_texts.iter()).fold(screen.to_owned(), |text, own| text.replace(own, ""));
    let left: Vec<String> = (words(&own).into_iter())
        .filter(|word| english.contains(word) && !french.contains(word))
        .collect();
    assert!(left.is_empty(), "English {left:?} in\n{screen}");
    let without_clauses = pattern(r"C(\.\d+)+").replace_all(&own, "");
    let point = pattern(r"\d\.\d").find(&without_clauses);
    assert!(point.is_none(), "{point:?} in\n{screen}");
}

#[test]
#[should_panic(expected = r#"English ["the"]"#)]
fn an_english_word_on_a_french_screen_is_noticed() {
    require_french("Choc 3 : the PTS", &[]);
}

#[test]
fn each_entry_stands_once_and_its_french_has_its_slots() {
    let slot = pattern(r"\{(\w+)");
    let slots = |text: &str| -> BTreeSet<String> {
        (slot.captures_iter(text).map(|found| found[1].to_owned())).collect()
    };
    let mut seen = BTreeSet::new();
    for (english, french) in entries() {
        assert_eq!(slots(&english), slots(&french), "{english}");
        assert!(!english.contains("}{"), "{english}");
        assert!(
            seen.insert(english.trim_end_matches('.').to_owned()),
            "{english}"
        );
    }
    for french in FRENCH.fixed.values() {
        assert!(!french.contains(['@', '{']), "{french}");
    }
    for template in &FRENCH.templates {
        let filled = template.fill(&vec!["1".to_owned(); template.slots.len()]);
        assert!(!filled.contains(['{', '}']), "{filled}");
    }
}

#[track_caller]
fn check(pairs: &[(&str, &str)]) {
    for &(english, french) in pairs {
        set_language(Language::En);
        assert_eq!(translate(english), english);
        set_language(Language::Fr);
        assert_eq!(translate(english), french);
    }
}

#[test]
fn numbers_get_a_comma_and_clauses_and_keys_keep_their_points() {
    check(&[
        (
            "This breaks Annex C. Ratio h/H (C.3.5.1.2): 0.6, where the limit is 0.25 to 0.5; \
             Side of the square base (C.3.5.1.2): 0.1 m, where the limit is ≥ 0.195 m. \
             Adjust it and measure again.",
            "L'annexe C n'est pas respectée. Rapport h/H (C.3.5.1.2) : 0,6, pour une limite de \
             0,25 à 0,5 ; Côté du support carré (C.3.5.1.2) : 0,1 m, pour un minimum de 0,195 m. \
             Corrigez le montage et mesurez de nouveau.",
        ),
        (
            "The DC supply moved from 192.0.2.1:5025 to 192.0.2.2:5025",
            "Alimentation continue : l'adresse 192.0.2.1:5025 est devenue 192.0.2.2:5025",
        ),
        (
            "1 usable, 2 withstood, 0 unusable",
            "1 exploitable, 2 tenues, 0 non expl.",
        ),
    ]);
}

#[test]
fn a_users_text_is_never_translated() {
    check(&[
        ("Note: withstand", "Note : withstand"),
        (
            "Note: 2.5 kV; the interlock opened, and the bench went unwatched.",
            "Note : 2.5 kV; the interlock opened, and the bench went unwatched.",
        ),
        ("Rig stored: generator", "Banc enregistré : generator"),
        (
            "Amended by SRAT: shot 3 set aside (SRAT: {shot} (1.5 m))",
            "Amendé par SRAT : choc 3 écarté (SRAT: {shot} (1.5 m))",
        ),
        (
            "Mount and measure the SRAT: Side of the base 0.2 m; Or justify going on cold: yes; 1.5 m. no",
            "Montez et mesurez le PTS : Côté du support carré 0,2 m ; Ou justifiez la poursuite cold: yes; 1.5 m. no",
        ),
    ]);
}

#[test]
fn a_list_of_faults_keeps_every_item_and_its_remedy() {
    let cannot_open = "cannot open COM3: Permission denied; check the address, the cable and the \
                       power, and that no other program holds it";
    let english = format!(
        "Fault: the bench could not be made safe: could not earth: the generator: {cannot_open}; \
         no reading from the DC supply: {cannot_open}; the operator did not confirm the earth. \
         Stop charging. Discharge the generator"
    );
    let french = FRENCH.translate_whole(&english).unwrap();
    require_french(&french, &[]);
    assert_eq!(french.matches("COM3 : accès refusé ; vérifiez").count(), 2);
    assert!(french.ends_with("Arrêtez la charge. Déchargez le générateur"));
}

#[test]
fn what_the_report_translates_is_said_in_its_words() {
    check(&[
        (
            "Aborted: the operator pressed Esc",
            "Abandon : l’opérateur a appuyé sur Échap",
        ),
        (
            "Time between impulses",
            "Plus court temps de relaxation entre chocs",
        ),
    ]);
}

#[test]
fn a_message_of_another_version_is_never_lost() {
    check(&[
        ("Fault: the flux is 1.5 Wb", "Défaut : the flux is 1.5 Wb"),
        (
            "Fault: it seems that the link was lost",
            "Défaut : liaison perdue (it seems that the link was lost)",
        ),
    ]);
}

#[test]
fn no_text_keeps_the_search_going_for_long() {
    set_language(Language::Fr);
    for piece in ["1 m; ", "yes: ", "SRAT. 2 ", "Amended by (", "é"] {
        for count in [30, 1000, 100_000] {
            let text = format!("Fault: {}?", piece.repeat(count));
            assert!(translate(&text).ends_with('?'));
        }
    }
}

#[test]
fn a_french_word_of_consent_counts_only_in_french_and_in_full() {
    assert!(!is_translation_of("CLOSED", "fermée"));
    set_language(Language::Fr);
    for typed in ["FERMÉE", " fermée", "Fermee"] {
        assert!(is_translation_of("CLOSED", typed), "{typed}");
    }
    for typed in ["", "F", "ferme", "OUVERT", "TENSION"] {
        assert!(!is_translation_of("CLOSED", typed), "{typed}");
    }
}
