//! Axes, and curves drawn in braille: two dots across and four down in each cell.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::page::{cells, take_bottom, take_left};
use super::theme;
use crate::console::wording::figures;

/// The same for every plot, so that those above one another line up.
const GUTTER: u16 = 7;
/// A lower plot has no row to spare for the line of its horizontal axis.
const LEAST_RULED_ROWS: u16 = 10;
const BRAILLE: u32 = 0x2800;
const DOT_BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

pub(super) fn half_block(upper: bool, lower: bool) -> char {
    match (upper, lower) {
        (true, true) => '█',
        (true, false) => '▀',
        (false, true) => '▄',
        (false, false) => ' ',
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Axis<'a> {
    range: [f64; 2],
    unit: &'a str,
    least_step: f64,
}

impl<'a> Axis<'a> {
    pub fn new(range: [f64; 2], unit: &'a str) -> Self {
        Self {
            range,
            unit,
            least_step: 0.0,
        }
    }

    /// For things that are counted, from `first` to `last`.
    pub fn counting(first: f64, last: f64, unit: &'a str) -> Self {
        Self {
            least_step: 1.0,
            ..Self::new([first - 0.5, last + 0.5], unit)
        }
    }

    /// Holds all the values, with a margin.
    pub fn around(values: impl IntoIterator<Item = f64>, unit: &'a str) -> Self {
        let (low, high) = (values.into_iter()).fold((f64::MAX, f64::MIN), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        let margin = if high > low {
            0.04 * (high - low)
        } else {
            (0.05 * low.abs()).max(1.0)
        };
        Self::new([low - margin, high + margin], unit)
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.range[0]) / (self.range[1] - self.range[0])
    }

    fn is_drawable(&self) -> bool {
        let span = self.range[1] - self.range[0];
        span.is_finite() && span > 0.0
    }

    /// About `most` round values, with their labels.
    fn ticks(&self, most: u16) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let rough = ((high - low) / f64::from(most.max(2))).max(self.least_step);
        let decade = 10f64.powf(rough.log10().floor());
        // Quarters serve only where they are whole numbers.
        let factor = [1.0, 2.0, if decade >= 10.0 { 2.5 } else { 2.0 }, 5.0]
            .into_iter()
            .find(|factor| factor * decade >= 0.8 * rough);
        let step = factor.unwrap_or(10.0) * decade;
        let decimals = (-step.log10()).ceil().clamp(0.0, 9.0) as usize;
        // Adding zero turns −0 into 0.
        (0..=2 * most + 2)
            .map(|index| ((low / step).ceil() + f64::from(index)) * step + 0.0)
            .take_while(|&value| value <= high)
            .map(|value| (value, figures(format!("{value:.decimals$}"))))
            .collect()
    }
}

pub(crate) struct Plot<'a> {
    buffer: &'a mut Buffer,
    /// Inside the axes.
    area: Rect,
    x: Axis<'a>,
    y: Axis<'a>,
}

impl<'a> Plot<'a> {
    /// Draws the axes. `None` where there is no room, or nothing to span.
    pub fn new(buffer: &'a mut Buffer, mut area: Rect, x: Axis<'a>, y: Axis<'a>) -> Option<Self> {
        if area.width < GUTTER + 10 || area.height < 3 || !x.is_drawable() || !y.is_drawable() {
            return None;
        }
        take_left(&mut area, GUTTER);
        let ruled = area.height >= LEAST_RULED_ROWS;
        take_bottom(&mut area, 1 + u16::from(ruled));
        let mut plot = Self { buffer, area, x, y };
        plot.draw_y_axis();
        plot.draw_x_axis(ruled);
        Some(plot)
    }

    /// How many dots lie across a plot in this area.
    pub fn dots_across(area: Rect) -> usize {
        2 * usize::from(area.width.saturating_sub(GUTTER))
    }

    /// How many rows lie inside the axes of a plot in this area.
    pub fn rows_inside(area: Rect) -> u16 {
        area.height
            .saturating_sub(1 + u16::from(area.height >= LEAST_RULED_ROWS))
    }

    fn draw_y_axis(&mut self) {
        let (edge, top) = (self.area.x - 1, self.area.y);
        let room = usize::from(GUTTER - 1);
        for row in top..self.area.bottom() {
            self.buffer.set_string(edge, row, "│", theme::RULE);
        }
        // One value alone would give no scale.
        let usual = (self.area.height / 2).clamp(3, 8);
        let ticks = (usual..3 * usual)
            .map(|most| self.y.ticks(most))
            .find(|ticks| ticks.len() >= usize::from(usual - 1).min(3));
        let mut labelled = Vec::new();
        for (value, label) in ticks.unwrap_or_default() {
            if let Some(row) = self
                .row(value)
                .filter(|row| label.len() <= room && !labelled.contains(row))
            {
                self.buffer
                    .set_string(edge - cells(label.len()), row, label, theme::MUTED);
                self.buffer.set_string(edge, row, "┤", theme::RULE);
                labelled.push(row);
            }
        }
        let row = (top..self.area.bottom())
            .find(|row| !labelled.contains(row))
            .unwrap_or(top);
        let unit = format!("{:>room$}", self.y.unit);
        self.buffer
            .set_stringn(edge + 1 - GUTTER, row, unit, room, theme::MUTED);
    }

    fn draw_x_axis(&mut self, ruled: bool) {
        let Rect { x: left, width, .. } = self.area;
        let (rule_row, row) = (self.area.bottom(), self.area.bottom() + u16::from(ruled));
        let rule = format!("└{}", "─".repeat(if ruled { width.into() } else { 0 }));
        self.buffer
            .set_string(left - 1, rule_row, rule, theme::RULE);
        let unit_at = self.area.right().saturating_sub(cells(self.x.unit.width()));
        self.buffer
            .set_string(unit_at, row, self.x.unit, theme::MUTED);
        let mut free_from = left;
        for (value, label) in self.x.ticks(width / 9) {
            let Some(column) = self.column(value) else {
                continue;
            };
            let length = cells(label.len());
            let start = column.saturating_sub(length / 2).max(left);
            if start >= free_from && start + length < unit_at {
                if ruled {
                    self.buffer.set_string(column, rule_row, "┬", theme::RULE);
                }
                self.buffer.set_string(start, row, label, theme::MUTED);
                free_from = start + length + 1;
            }
        }
    }

    fn column(&self, x: f64) -> Option<u16> {
        Some(self.area.x + slot(self.x.share(x), self.area.width)?)
    }

    fn row(&self, y: f64) -> Option<u16> {
        Some(self.area.y + slot(1.0 - self.y.share(y), self.area.height)?)
    }

    fn dot(&mut self, (x, y): (f64, f64), style: Style) {
        let across = slot(self.x.share(x), self.area.width.saturating_mul(2));
        let down = slot(1.0 - self.y.share(y), self.area.height.saturating_mul(4));
        if let Some((across, down)) = across.zip(down) {
            let cell = &mut self.buffer[(self.area.x + across / 2, self.area.y + down / 4)];
            let held = cell.symbol().chars().next().map(u32::from);
            let held = held
                .filter(|code| code & !0xff == BRAILLE)
                .unwrap_or(BRAILLE);
            let dots = held | DOT_BITS[usize::from(across % 2)][usize::from(down % 4)];
            cell.reset();
            cell.set_char(char::from_u32(dots).unwrap_or(' '))
                .set_style(style);
        }
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), style: Style) {
        let across = (self.x.share(to.0) - self.x.share(from.0)) * f64::from(self.area.width) * 2.0;
        let down = (self.y.share(to.1) - self.y.share(from.1)) * f64::from(self.area.height) * 4.0;
        let steps = (across.abs().max(down.abs()).ceil() as u16).clamp(1, 4096);
        for step in 0..=steps {
            let along =
                |from: f64, to: f64| from + (to - from) * f64::from(step) / f64::from(steps);
            self.dot((along(from.0, to.0), along(from.1, to.1)), style);
        }
    }

    pub fn curve(&mut self, points: impl IntoIterator<Item = (f64, f64)>, style: Style) {
        let mut before = None;
        for point in points {
            self.line(before.replace(point).unwrap_or(point), point, style);
        }
    }

    /// A dotted line from top to bottom. Draw it before the curves.
    pub fn upright(&mut self, x: f64, symbol: &str, style: Style) {
        if let Some(column) = self.column(x) {
            for row in self.area.y..self.area.bottom() {
                self.buffer.set_string(column, row, symbol, style);
            }
        }
    }

    /// A dashed line from side to side. Draw it before the curves.
    pub fn level(&mut self, y: f64, style: Style) {
        if let Some(row) = self.row(y) {
            self.buffer
                .set_string(self.area.x, row, "╌".repeat(self.area.width.into()), style);
        }
    }

    pub fn mark(&mut self, (x, y): (f64, f64), symbol: &str, style: Style) {
        if let Some((column, row)) = self.column(x).zip(self.row(y)) {
            self.buffer.set_string(column, row, symbol, style);
        }
    }

    /// Text beside an upright line, in the clear place nearest to the height `y`, if there is one.
    pub fn label(&mut self, (x, y): (f64, f64), text: &str, style: Style) {
        let Some((column, wanted_row)) = self.column(x).zip(self.row(y)) else {
            return;
        };
        let length = cells(text.width());
        let mut rows: Vec<u16> = (self.area.y..self.area.bottom()).collect();
        rows.sort_by_key(|row| row.abs_diff(wanted_row));
        let starts = [column + 1, column.saturating_sub(length)];
        let mut places = rows
            .into_iter()
            .flat_map(|row| starts.map(|start| (start, row)));
        let is_clear = |&(start, row): &(u16, u16)| {
            (start..start + length).all(|column| {
                self.area.contains((column, row).into())
                    && [" ", "╌"].contains(&self.buffer[(column, row)].symbol())
            })
        };
        if let Some((start, row)) = places.find(is_clear) {
            self.buffer.set_string(start, row, text, style);
        }
    }

    pub fn bottom(&self) -> f64 {
        self.y.range[0]
    }

    /// Sideways histograms on this plot's vertical axis, two bins to a row, all to one scale.
    pub fn histograms(&mut self, mut beside: Rect, sets: &[(String, &[f64], Style)]) {
        let bins = self.area.height.saturating_mul(2);
        let count = |values: &[f64]| {
            let mut counts = vec![0_usize; bins.into()];
            for bin in values
                .iter()
                .filter_map(|&y| slot(1.0 - self.y.share(y), bins))
            {
                counts[usize::from(bin)] += 1;
            }
            counts
        };
        let counts: Vec<Vec<usize>> = sets.iter().map(|set| count(set.1)).collect();
        let most = counts.iter().flatten().copied().fold(1, usize::max);
        let (width, foot) = (beside.width / cells(sets.len().max(1)), beside.bottom() - 1);
        for ((name, _, style), counts) in sets.iter().zip(counts) {
            let strip = take_left(&mut beside, width);
            let room = usize::from(strip.width.saturating_sub(1));
            for (row, pair) in (self.area.y..).zip(counts.chunks(2)) {
                let reaches =
                    |count: usize, column| column < (count * room).div_ceil(most.max(room));
                let bar: String = (0..room)
                    .map(|column| half_block(reaches(pair[0], column), reaches(pair[1], column)))
                    .collect();
                self.buffer.set_string(strip.x, row, "│", theme::RULE);
                self.buffer.set_string(strip.x + 1, row, bar, *style);
            }
            self.buffer
                .set_stringn(strip.x + 1, foot, name, room, *style);
        }
    }
}

/// Which of `count` equal parts a share from 0 to 1 falls in.
fn slot(share: f64, count: u16) -> Option<u16> {
    let inside = (0.0..=1.0).contains(&share);
    inside.then(|| ((share * f64::from(count)) as u16).min(count - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_have_the_decimals_that_tell_them_apart() {
        let labels = |axis: Axis<'_>| -> Vec<String> {
            axis.ticks(4).into_iter().map(|tick| tick.1).collect()
        };
        assert_eq!(
            labels(Axis::new([-20.0, 190.0], "")),
            ["0", "50", "100", "150"]
        );
        assert_eq!(
            labels(Axis::new([148.77, 148.83], "")),
            ["148.78", "148.80", "148.82"]
        );
        assert_eq!(labels(Axis::counting(1.0, 2.0, "")), ["1", "2"]);
    }
}
