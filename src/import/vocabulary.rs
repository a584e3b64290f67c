//! What the words of a heading, a mark or a label mean. The words are in `vocabulary.toml`.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use serde::Deserialize;

use super::heading::Words;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Meaning {
    Srat,
    Eseat,
    /// A heading of any time.
    Time,
    /// The start of a heading of shot or sample numbers.
    Counter,
    /// As `Counter`, but only as the whole heading.
    BareCounter,
    /// The noun before a mark, as in "shot rejected".
    Shot,
    /// A heading of the emission time.
    Emission,
    /// A heading of the wave's own times, such as the time to crest.
    WaveTime,
    /// As `WaveTime`, but only beside a column of `Emission`.
    WaveSymbol,
    /// A heading of a time that is no shot's.
    OtherTime,
    /// A heading of what describes a shot and does not judge it.
    OtherQuantity,
    /// Headings of columns that may judge a shot.
    Remark,
    Valid,
    BrokeDown,
    Yes,
    No,
    /// Marks. One of `Counted` leaves the shot as it is.
    Counted,
    Withstand,
    Void,
    /// As `Void`, but only as the whole mark.
    BareVoid,
    /// A note over shots that come before the series.
    Preliminary,
    /// A page's foot.
    Page,
    /// The label of a mean or the like.
    Summary,
}

/// Each phrase, as [`Words`] has it, and its meanings.
static PHRASES: LazyLock<HashMap<String, Vec<Meaning>>> = LazyLock::new(|| {
    let languages: BTreeMap<String, BTreeMap<Meaning, String>> =
        toml::from_str(include_str!("vocabulary.toml")).expect("the vocabulary is valid");
    let mut phrases = HashMap::<_, Vec<_>>::new();
    for (meaning, text) in languages.into_values().flatten() {
        for words in text.split('|').map(Words::of) {
            phrases
                .entry(words.as_str().to_owned())
                .or_default()
                .push(meaning);
        }
    }
    phrases
});

const MOST_WORDS_IN_PHRASE: usize = 4;

fn means(phrase: &str, meaning: Meaning) -> bool {
    PHRASES
        .get(phrase)
        .is_some_and(|meanings| meanings.contains(&meaning))
}

fn opens_with(text: &str, meaning: Meaning) -> bool {
    let ends = text
        .match_indices(' ')
        .map(|(end, _)| end)
        .chain([text.len()]);
    ends.take(MOST_WORDS_IN_PHRASE)
        .any(|end| means(&text[..end], meaning))
}

impl Words {
    /// The whole text has this meaning.
    pub fn mean(&self, meaning: Meaning) -> bool {
        means(self.as_str(), meaning)
    }

    pub fn open_with(&self, meaning: Meaning) -> bool {
        opens_with(self.as_str(), meaning)
    }

    pub fn mention(&self, meaning: Meaning) -> bool {
        let text = self.as_str();
        let starts = text.match_indices(' ').map(|(space, _)| space + 1);
        starts
            .chain([0])
            .any(|start| opens_with(&text[start..], meaning))
    }

    /// Without a first word of one of these meanings.
    pub fn after(&self, meanings: &[Meaning]) -> Self {
        let is_known = |word| meanings.iter().any(|one| means(word, *one));
        match self.as_str().split_once(' ') {
            Some((first, rest)) if is_known(first) => Self::of(rest),
            _ => self.clone(),
        }
    }

    pub fn name_time(&self) -> bool {
        self.mention(Meaning::Time)
    }

    pub fn name_counter(&self) -> bool {
        self.mean(Meaning::BareCounter)
            || self.open_with(Meaning::Counter)
            || self.has("number|numero")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phrase_can_be_found_and_marks_a_shot_in_one_way() {
        for phrase in PHRASES.keys() {
            let words = Words::of(phrase);
            assert!(
                (1..=MOST_WORDS_IN_PHRASE).contains(&words.each().count()),
                "{phrase}"
            );
            let is_mark = words.open_with(Meaning::Void) || words.open_with(Meaning::Withstand);
            assert!(!(is_mark && words.mean(Meaning::Counted)), "{phrase}");
            assert!(
                !(words.mean(Meaning::Yes) && words.mean(Meaning::No)),
                "{phrase}"
            );
        }
    }
}
