//! A prompt, as a form that is checked before it is sent.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::console::widgets::page::{self, Scroll};
use crate::console::widgets::{Key, LineEdit, theme};
use crate::console::wording::{self, translate};
use crate::sequence::{Answer, Field, FieldKind, Prompt};

const VALUE_COLUMNS: usize = 12;
const TEXT_COLUMNS: usize = 28;
const HINT_COLUMNS: usize = 14;

pub(super) struct Form {
    pub prompt: Prompt,
    edits: Vec<LineEdit>,
    focus: usize,
    problem: Option<String>,
    scroll: Scroll,
}

impl Form {
    pub fn new(prompt: Prompt) -> Self {
        Self {
            edits: prompt
                .fields
                .iter()
                .map(|field| LineEdit::offering(&offered(field)))
                .collect(),
            prompt,
            focus: 0,
            problem: None,
            scroll: Scroll::default(),
        }
    }

    pub fn takes_keys(&self) -> bool {
        !self.prompt.answers_itself
    }

    /// Whether a key is the form's, and not the console's.
    pub fn wants(&self, key: Key) -> bool {
        let field = self.prompt.fields.get(self.focus);
        match key {
            _ if !self.takes_keys() => false,
            Key::Ctrl('p' | 'n' | 't' | 'x' | 'g' | 'r') => false,
            Key::Char('?') => field.is_some_and(|field| field.kind == FieldKind::Text),
            _ => true,
        }
    }

    pub fn press(&mut self, key: Key) -> Option<Answer> {
        let last = self.edits.len().saturating_sub(1);
        self.problem = None;
        match key {
            Key::Enter => return self.enter(last),
            Key::Tab | Key::Down => self.focus = last.min(self.focus + 1),
            Key::BackTab | Key::Up => self.focus = self.focus.saturating_sub(1),
            Key::PageUp => self.scroll.by(-3),
            Key::PageDown => self.scroll.by(3),
            _ => self.edits.get_mut(self.focus)?.press(key),
        }
        None
    }

    /// Moves on to the next field, or answers from the last, unless one so far is wrong.
    fn enter(&mut self, last: usize) -> Option<Answer> {
        let typed: Vec<String> = (self.prompt.fields.iter().zip(&self.edits))
            .map(|(field, edit)| as_the_sequence_takes_it(field, edit.text()))
            .collect();
        match self.prompt.answer(&typed) {
            Err((index, problem)) if index <= self.focus => {
                (self.focus, self.problem) = (index, Some(problem));
                self.edits[index].offer_again();
            }
            Ok(answer) if self.focus == last => return Some(answer),
            _ => self.focus += 1,
        }
        None
    }

    pub fn draw(&self, buffer: &mut Buffer, area: Rect) {
        let width = page::dialog_width(area);
        let paragraphs = self.prompt.text.iter().enumerate();
        let style = |index| {
            if index == 0 && self.prompt.refused {
                theme::CAUTION
            } else {
                theme::PLAIN
            }
        };
        let mut text: Vec<Vec<Line<'_>>> = paragraphs
            .map(|(index, paragraph)| page::wrap(&translate(paragraph), width, style(index)))
            .collect();
        let mut foot = self.field_lines(width);
        foot.extend(self.closing_lines(width));
        let spaced_rows = text.iter().map(|lines| lines.len() + 1).sum::<usize>() + foot.len();
        let spaced = spaced_rows + 2 <= area.height.into();
        for paragraph in text
            .iter_mut()
            .rev()
            .take(if spaced { usize::MAX } else { 1 })
        {
            paragraph.push(Line::default());
        }
        let text = text.concat();
        let title = translate(&self.prompt.title);
        let (title, style) = match self.prompt.energises {
            true => (format!("▲ {title}"), theme::BAD),
            false => (title, theme::FIRST),
        };
        let mut inside = page::dialog(buffer, area, &title, text.len() + foot.len(), style);
        page::write(
            buffer,
            page::take_bottom(&mut inside, page::cells(foot.len())),
            foot,
        );
        self.scroll.write(buffer, inside, text, "Page Down");
    }

    fn field_lines(&self, width: u16) -> Vec<Line<'static>> {
        let fields = &self.prompt.fields;
        let columns = |kind: &FieldKind| {
            if *kind == FieldKind::Text {
                TEXT_COLUMNS
            } else {
                VALUE_COLUMNS
            }
        };
        let widest = fields
            .iter()
            .map(|field| columns(&field.kind))
            .max()
            .unwrap_or(0);
        let room = usize::from(width)
            .saturating_sub(widest + HINT_COLUMNS + 6)
            .max(10);
        let labels = fields
            .iter()
            .map(|field| translate(&field.label).width())
            .max()
            .unwrap_or(0)
            .min(room);
        let mut lines = Vec::new();
        for (index, (field, edit)) in fields.iter().zip(&self.edits).enumerate() {
            let focused = index == self.focus && self.takes_keys();
            let pointer = Span::styled(if focused { "▸ " } else { "  " }, theme::STRONG);
            lines.extend(page::hang(
                pointer,
                &translate(&field.label),
                page::cells(labels + 2),
                theme::PLAIN,
            ));
            if let Some(line) = lines.last_mut() {
                line.push_span(" ".repeat((labels + 3).saturating_sub(line.width())));
                line.extend(edit.spans(columns(&field.kind), focused));
                line.push_span(Span::styled(
                    format!(" {}", translate(field.hint())),
                    theme::MUTED,
                ));
            }
        }
        lines
    }

    /// The problem's row is always there, so that the form does not jump.
    fn closing_lines(&self, width: u16) -> Vec<Line<'static>> {
        let mut lines = match &self.problem {
            Some(problem) => page::hang(
                Span::styled("✗ ", theme::BAD),
                &page::sentence(problem),
                width,
                theme::BAD,
            ),
            None if self.edits.is_empty() => Vec::new(),
            None => vec![Line::default()],
        };
        lines.push(match self.edits.len() {
            _ if !self.takes_keys() => {
                Line::styled(translate("The simulated operator answers."), theme::MUTED)
            }
            0 | 1 => page::hints(&[("Enter", "confirm")], width),
            count if self.focus + 1 == count => {
                page::hints(&[("Enter", "confirm"), ("↑", "go back")], width)
            }
            _ => page::hints(&[("Enter", "next field"), ("↑ ↓", "move")], width),
        });
        lines
    }
}

fn offered(field: &Field) -> String {
    match field.kind {
        FieldKind::Number { .. } | FieldKind::Magnitude { .. } => wording::figures(&field.initial),
        _ => field.initial.clone(),
    }
}

/// The sequence and the journal know a word of consent only in English.
fn as_the_sequence_takes_it(field: &Field, typed: String) -> String {
    match field.kind {
        FieldKind::Word(word) if wording::is_translation_of(word, &typed) => word.to_owned(),
        _ => typed,
    }
}
