//! The screens' language. The code and the journal hold English, which is translated as it is
//! shown, by the `.fr.toml` files beside this one. So a dataset reads the same in either language.

mod catalogue;
mod template;
#[cfg(test)]
pub(super) mod tests;

use std::cell::Cell;
use std::fmt::Display;

use crate::report::Language;
use catalogue::FRENCH;

thread_local! {
    static LANGUAGE: Cell<Language> = const { Cell::new(Language::En) };
}

/// For all that this thread shows from now on.
pub(crate) fn set_language(language: Language) {
    LANGUAGE.set(language);
}

pub(crate) fn is_english() -> bool {
    LANGUAGE.get() == Language::En
}

/// One of deltat's own messages, never a text that is the user's alone. What has no French stays
/// English, since a message must not be lost.
pub(crate) fn translate(english: impl Display) -> String {
    let english = english.to_string();
    if is_english() {
        return english;
    }
    FRENCH.translate(&english)
}

/// In an imported dataset, the notes are deltat's own.
pub(super) fn translate_import_note(note: &str) -> String {
    if is_english() {
        return note.to_owned();
    }
    (FRENCH.as_in_report(note)).unwrap_or_else(|| note.to_owned())
}

/// Figures and units without words, with the language's decimal mark.
pub(super) fn figures(text: impl Into<String>) -> String {
    let text = text.into();
    if is_english() {
        return text;
    }
    text.replace('.', ",")
}

/// What stands between a label and its text.
pub(crate) fn colon() -> &'static str {
    if is_english() { ": " } else { " : " }
}

/// Whether this was typed for `word` in the screen's language, with or without its accents.
pub(super) fn is_translation_of(word: &str, typed: &str) -> bool {
    let plain = |text: &str| text.trim().to_uppercase().replace(['É', 'È', 'Ê'], "E");
    plain(&translate(word)) == plain(typed)
}
