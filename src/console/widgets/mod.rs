//! The terminal, and the parts from which every screen is drawn. Nothing here knows of the test.

pub(super) mod big_text;
mod keyboard;
mod line_edit;
pub(super) mod page;
mod plot;
mod screen;
pub(super) mod theme;

pub(super) use keyboard::{Key, Keyboard};
pub(super) use line_edit::LineEdit;
pub(super) use plot::{Axis, Plot};
pub(super) use screen::Screen;
