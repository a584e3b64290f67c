//! Colours. None carries a meaning that a word or a shape does not carry too.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub(crate) const MUTED: Style = PLAIN.fg(Color::Indexed(245));
pub(crate) const RULE: Style = PLAIN.fg(Color::Indexed(240));
pub(crate) const GOOD: Style = PLAIN.fg(Color::Green);
pub(crate) const CAUTION: Style = PLAIN.fg(Color::Yellow);
pub(crate) const BAD: Style = STRONG.fg(Color::Red);
pub(crate) const FIRST: Style = PLAIN.fg(Color::Cyan);
pub(crate) const SECOND: Style = PLAIN.fg(Color::Magenta);
pub(crate) const SELECTED: Style = PLAIN.add_modifier(Modifier::REVERSED);

// Filled areas take fixed colours, which no terminal's theme can make alike.
const WHITE: Color = Color::Indexed(231);
const BLACK: Color = Color::Indexed(16);
const GREEN: Color = Color::Indexed(22);
pub(crate) const ON_SAFE: Style = PLAIN.fg(WHITE).bg(GREEN);
pub(crate) const ON_CAUTION: Style = PLAIN.fg(BLACK).bg(Color::Indexed(214));
pub(crate) const ON_DANGER: Style = PLAIN.fg(WHITE).bg(Color::Indexed(124));
pub(crate) const ON_ALARM: Style = PLAIN.fg(Color::Indexed(226)).bg(Color::Indexed(160));
pub(crate) const ON_MARK: Style = STRONG.fg(WHITE).bg(Color::Indexed(25));

/// For NO_COLOR: every filled area is reversed, but for the safe one, which must look different.
pub(crate) fn take_colour_out(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        if ![Color::Reset, GREEN].contains(&cell.bg) {
            cell.modifier |= Modifier::REVERSED;
        }
        (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
    }
}
