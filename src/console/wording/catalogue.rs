//! All the French that the screens have, and finding a message's among it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::template::{Kind, Slot, Template, pattern};

pub(super) const FILES: [&str; 8] = [
    include_str!("common.fr.toml"),
    include_str!("screens.fr.toml"),
    include_str!("questions.fr.toml"),
    include_str!("acts.fr.toml"),
    include_str!("saved_files.fr.toml"),
    include_str!("journal.fr.toml"),
    include_str!("faults.fr.toml"),
    include_str!("results.fr.toml"),
];
const REPORT_WORDS: &str = include_str!("../../../reports/wording/test.fr.toml");
const REPORT_MESSAGES: &str = include_str!("../../../reports/wording/messages.fr.toml");

/// A journal can hold any text, and none may hold up the screen.
const MOST_TRIES: usize = 4000;
const MOST_NESTING: usize = 40;
const MOST_BYTES: usize = 20_000;

pub(super) static FRENCH: LazyLock<Catalogue> = LazyLock::new(Catalogue::load);

pub(super) struct Catalogue {
    /// Messages without slots.
    pub fixed: HashMap<String, String>,
    /// In the order in which they are tried.
    pub templates: Vec<Template>,
    /// The report's patterns, with their French. One that starts with `^` stands for a whole
    /// message, and any other for the cause of a fault.
    report_patterns: Vec<(Regex, String)>,
}

#[derive(Deserialize)]
struct ReportMessages {
    messages: Vec<(String, String)>,
}

pub(super) fn parse<T: DeserializeOwned>(file: &str) -> T {
    toml::from_str(file).expect("a test reads every built-in wording file")
}

impl Catalogue {
    fn load() -> Self {
        let report_words: toml::Table = parse(REPORT_WORDS);
        let (mut fixed, mut templates) = (HashMap::new(), Vec::new());
        for (english, french) in FILES
            .into_iter()
            .flat_map(parse::<BTreeMap<String, String>>)
        {
            let french = match french.strip_prefix('@') {
                Some(key) => report_word(&report_words, key)
                    .map_or(french.clone(), |word| in_case_of(&english, &word)),
                None => french,
            };
            // A message's last full stop comes and goes as it is put into others.
            let (english, french) = match english.strip_suffix('.') {
                Some(english) => (english, french.strip_suffix('.').unwrap_or(&french)),
                None => (english.as_str(), french.as_str()),
            };
            let template = Template::new(english, french);
            if template.slots.is_empty() {
                fixed.insert(template.opening, template.french);
            } else {
                templates.push(template);
            }
        }
        templates.sort_by_key(|template| Reverse(template.precedence()));
        let report_patterns = (parse::<ReportMessages>(REPORT_MESSAGES).messages.iter())
            .map(|(english, french)| (pattern(english), french.clone()))
            .collect();
        Self {
            fixed,
            templates,
            report_patterns,
        }
    }

    /// As much of its start as is known, and the rest as it is.
    pub fn translate(&self, english: &str) -> String {
        (self.translate_whole(english))
            .or_else(|| Search::new(self, true).message(english, true))
            .unwrap_or_else(|| english.to_owned())
    }

    pub fn translate_whole(&self, english: &str) -> Option<String> {
        Search::new(self, false).message(english, true)
    }

    /// An abort, an import's note or why a run was given up, in the report's words.
    pub fn as_in_report(&self, english: &str) -> Option<String> {
        let mut whole =
            (self.report_patterns.iter()).filter(|(pattern, _)| pattern.as_str().starts_with('^'));
        whole.find_map(|(pattern, french)| expand(pattern, french, english))
    }

    /// For a fault as another version worded it: the report's few words, and then the original.
    fn with_cause(&self, english: &str) -> String {
        let mut patterns = self.report_patterns.iter();
        match patterns.find_map(|(pattern, french)| expand(pattern, french, english)) {
            Some(cause) => format!("{cause} ({english})"),
            None => english.to_owned(),
        }
    }
}

fn expand(pattern: &Regex, french: &str, english: &str) -> Option<String> {
    let mut expanded = String::new();
    pattern.captures(english)?.expand(french, &mut expanded);
    Some(in_case_of(english, &expanded))
}

/// Such as `check.plate-height`, without its typst markup.
fn report_word(words: &toml::Table, key: &str) -> Option<String> {
    let (table, name) = key.split_once('.')?;
    let marked_up = words.get(table)?.get(name)?.as_str()?;
    let text = marked_up.replace("#dT", "ΔT").replace('~', " ");
    Some(text.replace(['#', '_'], "").replace('’', "'"))
}

/// With a capital, or without, as the English has it. A symbol such as U100 or kV stays as it is.
fn in_case_of(english: &str, french: &str) -> String {
    let starts_with_word = |text: &str| {
        let second = text.chars().nth(1);
        second.is_some_and(|letter| letter.is_lowercase() || ['\'', '’'].contains(&letter))
    };
    let mut letters = french.chars();
    match letters.next() {
        Some(first) if starts_with_word(english) && starts_with_word(french) => {
            if english.starts_with(char::is_uppercase) {
                first.to_uppercase().chain(letters).collect()
            } else {
                first.to_lowercase().chain(letters).collect()
            }
        }
        _ => french.to_owned(),
    }
}

/// The search for one message's French. Throughout, `is_end` says that a text ends the message.
struct Search<'a> {
    catalogue: &'a Catalogue,
    may_end_in_english: bool,
    tried: HashMap<(&'a str, bool), Option<String>>,
    tries: usize,
    nesting: usize,
}

impl<'a> Search<'a> {
    fn new(catalogue: &'a Catalogue, may_end_in_english: bool) -> Self {
        Self {
            catalogue,
            may_end_in_english,
            tried: HashMap::new(),
            tries: 0,
            nesting: 0,
        }
    }

    /// The spaces around it and its last full stop are kept as they are.
    fn message(&mut self, text: &'a str, is_end: bool) -> Option<String> {
        let words = text.trim();
        let words = words.strip_suffix('.').unwrap_or(words);
        if words.is_empty() {
            return Some(text.to_owned());
        }
        let (before, rest) = text.split_at(text.len() - text.trim_start().len());
        let french = self.words(words, is_end)?;
        Some([before, &french, &rest[words.len()..]].concat())
    }

    fn words(&mut self, english: &'a str, is_end: bool) -> Option<String> {
        let catalogue = self.catalogue;
        if let Some(french) = catalogue.fixed.get(english) {
            return Some(french.clone());
        }
        if let Some(outcome) = self.tried.get(&(english, is_end)) {
            return outcome.clone();
        }
        if self.nesting >= MOST_NESTING || english.len() > MOST_BYTES {
            return None;
        }
        // The report's patterns need not reach the end, and would swallow the rest of a list.
        let is_single = !english.contains("; ") && !english.contains(". ");
        self.nesting += 1;
        let french = (catalogue.templates.iter())
            .find_map(|template| self.by_template(template, english, is_end))
            .or_else(|| is_single.then(|| catalogue.as_in_report(english)).flatten())
            .or_else(|| (self.may_end_in_english && is_end).then(|| catalogue.with_cause(english)));
        self.nesting -= 1;
        self.tried.insert((english, is_end), french.clone());
        french
    }

    fn by_template(&mut self, template: &Template, text: &'a str, is_end: bool) -> Option<String> {
        let values = self.values(
            &template.slots,
            text.strip_prefix(&template.opening)?,
            is_end,
        )?;
        let french = template.fill(&values);
        // "The {role} is" may become a sentence that starts with the role.
        let needs_capital = text.starts_with("The ") && template.french.starts_with('{');
        Some(if needs_capital {
            in_case_of(text, &french)
        } else {
            french
        })
    }

    /// The French for each slot, if together they take up all of `text`.
    fn values(&mut self, slots: &[Slot], text: &'a str, is_end: bool) -> Option<Vec<String>> {
        let Some((slot, later)) = slots.split_first() else {
            return text.is_empty().then(Vec::new);
        };
        let mut lengths = slot.lengths(text, later.is_empty());
        if let Some(next) = later.first().filter(|next| next.kind == Kind::Number) {
            // Far cheaper to see than whether this slot's text is a message.
            lengths.retain(|length| {
                !next
                    .lengths(&text[length + slot.then.len()..], false)
                    .is_empty()
            });
        }
        for length in lengths {
            self.tries += 1;
            if self.tries > MOST_TRIES {
                return None;
            }
            let rest = &text[length + slot.then.len()..];
            let (value, is_open_ended) = (&text[..length], slot.then.is_empty());
            let value = match slot.kind {
                Kind::Number => Some(value.replace('.', ",")),
                Kind::Message if value.is_empty() => None,
                Kind::Message => self.message(value, is_end && is_open_ended),
                // No words close it, so all that follows is the user's too.
                Kind::UsersText if is_open_ended && !is_end => None,
                Kind::UsersText | Kind::Verbatim => Some(value.to_owned()),
            };
            if let Some(value) = value
                && let Some(mut values) = self.values(later, rest, is_end)
            {
                values.insert(0, value);
                return Some(values);
            }
        }
        None
    }
}
