//! Text on a screen: sections, paragraphs, dialogs and the row of keys. All of it clips to its area.
//! Hints, a fact's label and sentences are deltat's own words, and are translated here.

use std::cell::Cell;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme;
use crate::console::wording::translate;
use crate::text::printable;

/// A key, and what it does.
pub(crate) type Hint = (&'static str, &'static str);

/// Takes rows off the top of an area.
pub(crate) fn take_top(area: &mut Rect, rows: u16) -> Rect {
    let taken = Rect {
        height: rows.min(area.height),
        ..*area
    };
    area.y += taken.height;
    area.height -= taken.height;
    taken
}

pub(crate) fn take_bottom(area: &mut Rect, rows: u16) -> Rect {
    let height = rows.min(area.height);
    area.height -= height;
    Rect {
        y: area.bottom(),
        height,
        ..*area
    }
}

pub(crate) fn take_left(area: &mut Rect, columns: u16) -> Rect {
    let taken = Rect {
        width: columns.min(area.width),
        ..*area
    };
    area.x += taken.width;
    area.width -= taken.width;
    taken
}

pub(crate) fn take_right(area: &mut Rect, columns: u16) -> Rect {
    let width = columns.min(area.width);
    area.width -= width;
    Rect {
        x: area.right(),
        width,
        ..*area
    }
}

/// Side by side, with a gutter.
pub(crate) fn halves(area: Rect) -> [Rect; 2] {
    Layout::horizontal([Constraint::Fill(1); 2])
        .spacing(2)
        .areas(area)
}

/// A count of rows or columns.
pub(crate) fn cells(count: usize) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

/// One line to a row, from the top.
pub(crate) fn write<'a>(
    buffer: &mut Buffer,
    area: Rect,
    lines: impl IntoIterator<Item = Line<'a>>,
) {
    for (row, line) in area.rows().zip(lines) {
        line.render(row, buffer);
    }
}

/// Writes a line at the right of a row, and takes its place and a gap from the row.
pub(crate) fn write_right(buffer: &mut Buffer, row: &mut Rect, line: Line<'_>) {
    if line.width() > 0 {
        write(buffer, take_right(row, cells(line.width())), [line]);
        take_right(row, 1);
    }
}

/// A title on a rule. Returns what is left under it.
pub(crate) fn section<'a>(buffer: &mut Buffer, mut area: Rect, title: impl Into<Line<'a>>) -> Rect {
    let mut title = title.into().bold();
    let rule = "─".repeat(usize::from(area.width).saturating_sub(title.width() + 1));
    title.push_span(Span::styled(format!(" {rule}"), theme::RULE));
    write(buffer, take_top(&mut area, 1), [title]);
    area
}

/// Outside text made printable, and cut to a width with an ellipsis.
pub(crate) fn clip(text: &str, width: u16) -> String {
    let text = printable(text);
    if text.width() <= width.into() {
        return text;
    }
    format!(
        "{}…",
        split_at_width(&text, usize::from(width).saturating_sub(1)).0
    )
}

/// The first part is never empty unless the text is.
fn split_at_width(text: &str, width: usize) -> (&str, &str) {
    let mut used = 0;
    let end = text.char_indices().find(|&(index, character)| {
        used += character.width().unwrap_or(0);
        used > width && index > 0
    });
    text.split_at(end.map_or(text.len(), |(index, _)| index))
}

/// Outside text made printable, and broken between words where it can be.
pub(crate) fn wrap(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    hang(Span::default(), text, width, style)
}

/// As `wrap`, beside a label or a bullet.
pub(crate) fn hang(
    label: Span<'static>,
    text: &str,
    width: u16,
    style: Style,
) -> Vec<Line<'static>> {
    let indent = label.width();
    let text = printable(text);
    let mut rest = text.trim();
    let mut label = Some(label);
    let mut lines = Vec::new();
    while !rest.is_empty() || lines.is_empty() {
        let (fits, beyond) = split_at_width(rest, usize::from(width).saturating_sub(indent));
        let end = match last_break(rest, fits.len()) {
            Some(space) if !beyond.is_empty() => space,
            _ => fits.len(),
        };
        let margin = label.take().unwrap_or_else(|| " ".repeat(indent).into());
        lines.push(Line::from(vec![
            margin,
            Span::styled(rest[..end].to_owned(), style),
        ]));
        rest = rest[end..].trim_start();
    }
    lines
}

/// The last space up to `most` bytes at which a line may end. French sets some marks a space apart
/// from their word, and they stay with it.
fn last_break(text: &str, most: usize) -> Option<usize> {
    let spaces = text.match_indices(' ').map(|space| space.0);
    spaces
        .take_while(|&space| space <= most)
        .filter(|&space| {
            !text[..space].ends_with('«') && !text[space + 1..].starts_with([':', ';', '?', '»'])
        })
        .last()
}

/// A row of a table of facts.
pub(crate) fn fact(label: &str, text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    hang(
        Span::styled(format!("{:<11}", translate(label)), theme::MUTED),
        text,
        width,
        style,
    )
}

/// A message that starts in lower case, as a sentence.
pub(crate) fn sentence(clause: &str) -> String {
    capitalised(translate(clause).trim_end_matches('.')) + "."
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// The first line shown of a long text. Drawing keeps it within the text.
#[derive(Debug, Default)]
pub(crate) struct Scroll(Cell<usize>);

impl Scroll {
    pub fn by(&self, rows: isize) {
        self.0.set(self.0.get().saturating_add_signed(rows));
    }

    /// Where lines are left under the area, its last row says so and names `key`.
    pub fn write(&self, buffer: &mut Buffer, mut area: Rect, lines: Vec<Line<'_>>, key: &str) {
        let last_start = lines.len().saturating_sub(area.height.into());
        let start = self.0.get().min(last_start);
        self.0.set(start);
        if start < last_start && area.height > 1 {
            let more = translate(format!("… {} more lines: {key}", last_start - start + 1));
            write(
                buffer,
                take_bottom(&mut area, 1),
                [Line::styled(more, theme::CAUTION)],
            );
        }
        write(buffer, area, lines.into_iter().skip(start));
    }

    /// The rows of a list to show. They follow a step of `chosen`, and centre on it after a jump.
    pub fn around(&self, chosen: usize, count: usize, rows: u16) -> std::ops::Range<usize> {
        let rows = usize::from(rows.max(1));
        let is_near = (self.0.get()..=self.0.get() + rows + 1).contains(&(chosen + 1));
        let start = if is_near {
            self.0.get()
        } else {
            chosen.saturating_sub(rows / 2)
        };
        let start = start.min(count.saturating_sub(rows));
        let start = start.clamp((chosen + 1).saturating_sub(rows), chosen);
        self.0.set(start);
        start..count.min(start + rows)
    }
}

/// The item some steps from a place in a list, stopping at its ends.
pub(crate) fn stepped<T>(items: &[T], place: usize, steps: isize) -> Option<&T> {
    items
        .get(place.saturating_add_signed(steps))
        .or(items.last())
}

pub(crate) fn list_row<'a>(chosen: bool, spans: impl IntoIterator<Item = Span<'a>>) -> Line<'a> {
    let spans = std::iter::once(if chosen { "▸" } else { " " }.into()).chain(spans);
    match chosen {
        true => Line::from_iter(spans.map(|span| span.style(theme::PLAIN))).style(theme::SELECTED),
        false => spans.collect(),
    }
}

/// The width of the text in a dialog over `area`.
pub(crate) fn dialog_width(area: Rect) -> u16 {
    area.width.min(78).saturating_sub(4)
}

/// Fades `area` and frames `rows` rows in its middle. Returns the inside.
pub(crate) fn dialog(
    buffer: &mut Buffer,
    area: Rect,
    title: &str,
    rows: usize,
    style: Style,
) -> Rect {
    buffer.set_style(area, Style::reset().patch(theme::RULE));
    let width = dialog_width(area);
    let padding = u16::from(rows + 4 <= area.height.into());
    let height = cells(rows).saturating_add(2 + 2 * padding);
    let frame = area.centered(Constraint::Length(width + 4), Constraint::Length(height));
    Clear.render(frame, buffer);
    Block::bordered()
        .border_type(BorderType::Thick)
        .border_style(style)
        .title(format!(" {} ", clip(title, width)).bold())
        .render(frame, buffer);
    frame.inner(Margin::new(2, 1 + padding))
}

/// As many whole hints as fit.
pub(crate) fn hints(hints: &[Hint], width: u16) -> Line<'static> {
    let mut line = Line::default();
    for (key, action) in hints {
        let (key, action) = (translate(key), translate(action));
        if line.width() + key.width() + action.width() + 1 > width.into() {
            break;
        }
        line.push_span(Span::styled(key, theme::STRONG));
        line.push_span(Span::styled(format!(" {action}  "), theme::MUTED));
    }
    line
}

/// The list that `?` opens.
pub(crate) fn key_list(buffer: &mut Buffer, area: Rect, keys: &[Hint], closing: &'static str) {
    let width = dialog_width(area);
    let widths = keys.iter().map(|(key, _)| translate(key).width() + 1);
    let columns = widths.fold(15, usize::max);
    let row = |(key, action): &Hint| {
        let key = format!("{:<columns$}", translate(key));
        hang(key.bold(), &translate(action), width, theme::PLAIN)
    };
    let mut lines: Vec<Line<'_>> = keys.iter().flat_map(row).collect();
    lines.extend([
        Line::default(),
        Line::styled(translate(closing), theme::MUTED),
    ]);
    let inside = dialog(buffer, area, &translate("Keys"), lines.len(), theme::PLAIN);
    write(buffer, inside, lines);
}

/// A few words in the middle of an area that has nothing else to show.
pub(crate) fn placeholder(buffer: &mut Buffer, mut area: Rect, text: &str) {
    let lines = wrap(text, area.width, theme::MUTED);
    let above = area.height.saturating_sub(cells(lines.len())) / 2;
    take_top(&mut area, above);
    write(buffer, area, lines.into_iter().map(Line::centered));
}

/// To one decimal, and never −0.0.
pub(crate) fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

/// A bar filled to a share of its width.
pub(crate) fn gauge(share: f64, width: usize) -> String {
    let filled = (share.clamp(0.0, 1.0) * width as f64).round() as usize;
    "━".repeat(filled) + &"╌".repeat(width - filled)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(text: &str, width: u16) -> Vec<String> {
        wrap(text, width, theme::PLAIN)
            .iter()
            .map(Line::to_string)
            .collect()
    }

    #[test]
    fn wrapping_loses_nothing_and_obeys_nothing() {
        assert_eq!(wrapped("one two three", 7), ["one two", "three"]);
        assert_eq!(wrapped("un deux : trois", 7), ["un", "deux :", "trois"]);
        assert_eq!(wrapped("a /long/path", 5), ["a", "/long", "/path"]);
        assert_eq!(wrapped("避雷針", 1), ["避", "雷", "針"]);
        assert_eq!(wrapped("a\u{1b}[2J", 9), ["a�[2J"]);
        assert_eq!(clip("避雷針", 5), "避雷…");
    }
}
