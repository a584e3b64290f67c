//! One line of typing.

use ratatui::style::Stylize;
use ratatui::text::Span;
use unicode_width::UnicodeWidthChar;

use super::Key;
use crate::text::printable;

const MOST_CHARACTERS: usize = 1000;

#[derive(Debug, Clone, Default)]
pub(crate) struct LineEdit {
    characters: Vec<char>,
    cursor: usize,
    /// It still holds what was offered, which typing replaces.
    offered: bool,
}

impl LineEdit {
    pub fn offering(text: &str) -> Self {
        let characters: Vec<char> = printable(text).chars().collect();
        Self {
            cursor: characters.len(),
            characters,
            offered: true,
        }
    }

    /// The next character typed replaces all that it holds.
    pub fn offer_again(&mut self) {
        *self = Self::offering(&self.text());
    }

    pub fn text(&self) -> String {
        self.characters.iter().collect()
    }

    pub fn press(&mut self, key: Key) {
        let length = self.characters.len();
        match key {
            Key::Char(character) if !character.is_control() => {
                if self.offered {
                    *self = Self::default();
                }
                if self.characters.len() < MOST_CHARACTERS {
                    self.characters.insert(self.cursor, character);
                    self.cursor += 1;
                }
            }
            Key::Backspace if self.cursor > 0 => {
                self.cursor -= 1;
                self.characters.remove(self.cursor);
            }
            Key::Delete if self.cursor < length => drop(self.characters.remove(self.cursor)),
            Key::Ctrl('u') => *self = Self::default(),
            Key::Left => self.cursor = self.cursor.saturating_sub(1),
            Key::Right => self.cursor = length.min(self.cursor + 1),
            Key::Home => self.cursor = 0,
            Key::End => self.cursor = length,
            _ => return,
        }
        self.offered = false;
    }

    /// In brackets, `width` columns wide inside them, and scrolled to the cursor.
    pub fn spans(&self, width: usize, focused: bool) -> Vec<Span<'static>> {
        let shown: Vec<char> = printable(&self.text()).chars().chain([' ']).collect();
        let columns =
            |part: &[char]| -> usize { part.iter().filter_map(|letter| letter.width()).sum() };
        let cursor = self.cursor;
        let (mut start, mut end) = (cursor, cursor + 1);
        while start > 0 && columns(&shown[start - 1..end]) <= width {
            start -= 1;
        }
        while end < shown.len() && columns(&shown[start..=end]) <= width {
            end += 1;
        }
        let part = |part: &[char]| Span::raw(part.iter().collect::<String>()).bold();
        let under_cursor = part(&shown[cursor..=cursor]);
        vec![
            "[".into(),
            part(&shown[start..cursor]),
            if focused {
                under_cursor.reversed()
            } else {
                under_cursor
            },
            part(&shown[cursor + 1..end]),
            " ".repeat(width.saturating_sub(columns(&shown[start..end])))
                .into(),
            "]".into(),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(offered: &str, keys: &[Key]) -> String {
        let mut edit = LineEdit::offering(offered);
        keys.iter().for_each(|&key| edit.press(key));
        edit.text()
    }

    #[test]
    fn typing_replaces_an_offer_and_editing_keeps_it() {
        assert_eq!(after("2.5", &[Key::Char('3'), Key::Char('1')]), "31");
        assert_eq!(after("2.5", &[Key::Backspace, Key::Char('6')]), "2.6");
        assert_eq!(
            after("2.5", &[Key::Home, Key::Delete, Key::Char('é')]),
            "é.5"
        );
    }

    #[test]
    fn a_long_line_keeps_its_width_and_shows_its_end() {
        let spans = LineEdit::offering("abc避雷針").spans(6, true);
        let shown: String = spans.iter().map(|span| span.content.as_ref()).collect();
        assert_eq!(shown, "[雷針  ]");
    }
}
