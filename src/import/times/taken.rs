//! The line that tells the user what was taken from a table.

use super::scale::Scale;
use super::search::Search;
use super::slot::{Shot, Slot};
use crate::text::excerpt;

impl Search<'_> {
    pub fn describe(&self, scale: Scale, shots: &[Shot]) -> String {
        let mut columns: Vec<String> = Vec::new();
        for shot in shots {
            let sheet = shot.slot.block.view.sheet.name.as_ref();
            let sheet = sheet.map_or(String::new(), |name| {
                format!("sheet \"{}\", ", excerpt(name))
            });
            let label = format!("{sheet}{}", shot.slot.column.label());
            if !columns.contains(&label) {
                columns.push(label);
            }
        }
        let cells = self.request.options.cells.as_ref();
        let cells = cells.map_or(String::new(), |cells| {
            format!("cells {} of ", excerpt(&cells.to_string()))
        });
        let mut line = format!(
            "{cells}{}, in {} ({})",
            abridged(&columns),
            scale.unit,
            scale.source
        );
        if self.is_sorted {
            line += "; put in the order of the shot numbers";
        }
        let unexplained = shots.iter().filter(|shot| shot.is_unexplained);
        let mut passed_over: Vec<Slot> = self.passed_over.iter().map(|(slot, _)| *slot).collect();
        passed_over.retain(|slot| {
            !slot.cell().is_empty() || slot.row.filled().all(|(_, cell)| cell.is_text())
        });
        passed_over.sort_by_key(Slot::address);
        let passed_over = passed_over.iter().map(|slot| {
            let label = slot
                .row
                .cells
                .iter()
                .find(|cell| cell.is_text())
                .unwrap_or(slot.cell());
            format!("{} \"{}\"", slot.place(), excerpt(&label.text))
        });
        let told = self
            .request
            .options
            .marks
            .iter()
            .map(|(text, mark)| format!("\"{}\" {}", excerpt(text), mark.name()));
        for (what, items) in [
            (
                "void for want of a time",
                unexplained
                    .map(|shot| shot.slot.place())
                    .collect::<Vec<_>>(),
            ),
            ("passed over", passed_over.collect()),
            ("marks given by flags", told.collect()),
        ] {
            if !items.is_empty() {
                line += &format!("; {what}: {}", abridged(&items));
            }
        }
        line
    }
}

fn abridged(items: &[String]) -> String {
    const MOST: usize = 8;
    match items.split_at_checked(MOST) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}
