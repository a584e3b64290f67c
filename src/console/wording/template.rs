//! An English message with slots for what varies, and the French that takes the same slots.

use std::sync::LazyLock;

use regex::{Captures, Regex};

static SLOT: LazyLock<Regex> = LazyLock::new(|| pattern(r"\{(\w+)(?::(fr|own|raw)|(\+s))?\}"));
static NUMBER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^ *[+-]?([0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?|NaN|inf)"));

pub(super) fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("a test compiles every built-in pattern")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// `{name}`, which gets a decimal comma.
    Number,
    /// `{name:fr}`: another message, translated in its turn.
    Message,
    /// `{name:own}`: what a user wrote, whatever it looks like.
    UsersText,
    /// `{name:raw}`: a key, an address or an instrument's reply, within one item of a list.
    Verbatim,
}

#[derive(Debug)]
pub(super) struct Slot {
    pub name: String,
    pub kind: Kind,
    /// The fixed words up to the next slot. Only the last slot may have none.
    pub then: String,
}

#[derive(Debug)]
pub(super) struct Template {
    /// The fixed words before the first slot.
    pub opening: String,
    pub slots: Vec<Slot>,
    pub french: String,
}

impl Template {
    pub fn new(english: &str, french: &str) -> Self {
        let mut fixed = SLOT.split(english).map(str::to_owned);
        let opening = fixed.next().unwrap_or_default();
        let slot = |(found, then): (Captures<'_>, String)| Slot {
            name: found[1].to_owned(),
            kind: match found.get(2).map(|kind| kind.as_str()) {
                Some("fr") => Kind::Message,
                Some("own") => Kind::UsersText,
                Some(_) => Kind::Verbatim,
                None => Kind::Number,
            },
            then,
        };
        Self {
            opening,
            slots: SLOT.captures_iter(english).zip(fixed).map(slot).collect(),
            french: french.to_owned(),
        }
    }

    /// Of two templates that fit a message, the one with the greater value is taken. The opening
    /// counts first, so that what follows "Note:" is a note whatever else it resembles.
    pub fn precedence(&self) -> [usize; 3] {
        let fixed = self.slots.iter().map(|slot| slot.then.len()).sum();
        let translated = (self.slots.iter())
            .filter(|slot| matches!(slot.kind, Kind::Number | Kind::Message))
            .count();
        [self.opening.len(), fixed, translated]
    }

    /// One value for each slot. `{name+s}` is the plural's s, which French has from 2 on.
    pub fn fill(&self, values: &[String]) -> String {
        let value_of = |found: &Captures<'_>| {
            let place = self.slots.iter().position(|slot| slot.name == found[1]);
            let value = place.map_or("", |place| values[place].as_str());
            match found.get(3) {
                None => value.to_owned(),
                Some(_) if value.trim().parse().is_ok_and(|count: u64| count < 2) => String::new(),
                Some(_) => "s".to_owned(),
            }
        };
        SLOT.replace_all(&self.french, value_of).into_owned()
    }
}

impl Slot {
    /// Each length that its value could have at the start of `text`, the shortest first.
    pub fn lengths(&self, text: &str, is_last: bool) -> Vec<usize> {
        let mut lengths: Vec<usize> = match self.kind {
            Kind::Number => Vec::from_iter(NUMBER.find(text).map(|number| number.end())),
            _ if is_last => Vec::from_iter(text.strip_suffix(&self.then).map(str::len)),
            _ => text.match_indices(&self.then).map(|at| at.0).collect(),
        };
        lengths.retain(|&length| {
            let runs_into_next_item = self.kind == Kind::Verbatim && text[..length].contains("; ");
            text[length..].starts_with(&self.then) && !runs_into_next_item
        });
        lengths
    }
}
