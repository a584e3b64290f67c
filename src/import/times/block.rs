//! One table of a sheet.

use super::column::Column;
use super::view::View;
use crate::import::sheet::Row;

/// Rows of words, and the rows of numbers under them. A sheet's blocks hold all its rows.
pub(super) struct Block<'a> {
    pub view: &'a View<'a>,
    /// Titles, settings and headings.
    pub above: &'a [Row],
    /// Up to three: groups, names and units. After a mere note they are the previous block's.
    pub headings: &'a [Row],
    pub body: &'a [Row],
    pub columns: Vec<Column>,
}

impl<'a> Block<'a> {
    pub fn titles(&self) -> impl DoubleEndedIterator<Item = &'a Row> {
        let headings = self.headings.as_ptr_range();
        (self.above.iter()).filter(move |row| !headings.contains(&std::ptr::from_ref(*row)))
    }
}
