//! Every shot, in a list that sorts and filters.

use jiff::tz::TimeZone;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::console::panels::{journal, role_of, waveform};
use crate::console::widgets::page::{self, Scroll};
use crate::console::widgets::{Key, theme};
use crate::console::wording::{figures, translate};
use crate::dataset::Purpose;
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, ShotRow};
use crate::units::Terminal;
use crate::waveform::ShotStatus;

type Filter = (&'static str, fn(&ShotRow) -> bool);
type Order = (&'static str, fn(&ShotRow) -> Option<f64>);

const FILTERS: [Filter; 7] = [
    ("all", |_| true),
    ("SRAT", |shot| shot.is_in_series(Terminal::Srat)),
    ("ESEAT", |shot| shot.is_in_series(Terminal::Eseat)),
    ("counted", |shot| shot.rank.is_some()),
    ("withstands", |shot| shot.status == ShotStatus::Withstand),
    ("unusable", |shot| shot.status == ShotStatus::Unusable),
    ("U100 and full wave", |shot| {
        shot.aim.purpose != Purpose::Series
    }),
];

const ORDERS: [Order; 4] = [
    ("number", |shot| Some(shot.aim.number.into())),
    ("T", |shot| shot.emission_us),
    ("charge", |shot| shot.charged_kv),
    ("wait", |shot| shot.since_last_discharge_s),
];

#[derive(Default)]
pub(super) struct ShotList {
    filter: usize,
    order: usize,
    reversed: bool,
    /// By its number, so that it stays chosen while the list changes around it.
    chosen: Option<u32>,
    scroll: Scroll,
}

impl ShotList {
    /// Shots without the value that is sorted on come last, either way round.
    pub fn rows<'a>(&self, evaluation: &'a Evaluation) -> Vec<&'a ShotRow> {
        let mut rows: Vec<&ShotRow> = evaluation
            .shots
            .iter()
            .filter(|shot| FILTERS[self.filter].1(shot))
            .collect();
        let sign = if self.reversed { -1.0 } else { 1.0 };
        let key =
            |shot: &ShotRow| ORDERS[self.order].1(shot).map_or(f64::INFINITY, |value| sign * value);
        rows.sort_by(|one, other| key(one).total_cmp(&key(other)));
        rows
    }

    fn place(&self, rows: &[&ShotRow]) -> usize {
        rows.iter()
            .position(|shot| Some(shot.aim.number) == self.chosen)
            .unwrap_or(0)
    }

    pub fn chosen<'a>(&self, evaluation: &'a Evaluation) -> Option<&'a ShotRow> {
        let rows = self.rows(evaluation);
        rows.get(self.place(&rows)).copied()
    }

    /// Refuses a number that no shot has.
    pub fn choose(&mut self, number: u32, evaluation: &Evaluation) -> Result<()> {
        if evaluation
            .shots
            .iter()
            .all(|shot| shot.aim.number != number)
        {
            let remedy = match evaluation.shots.last() {
                Some(last) => format!("give a number from 1 to {}", last.aim.number),
                None => "run or import the emission test first".to_owned(),
            };
            return Err(Error::new(format!("there is no shot {number}"), remedy));
        }
        self.reveal(number, evaluation);
        Ok(())
    }

    /// Chooses a shot, and lifts the filter if that hides it.
    pub fn reveal(&mut self, number: u32, evaluation: &Evaluation) {
        self.chosen = Some(number);
        if self.chosen(evaluation).map(|shot| shot.aim.number) != self.chosen {
            self.filter = 0;
        }
    }

    pub fn press(&mut self, key: Key, evaluation: &Evaluation) {
        match (key, key.rows()) {
            (Key::Char('f'), _) => self.filter = (self.filter + 1) % FILTERS.len(),
            (Key::Char('s'), _) => {
                (self.order, self.chosen) = ((self.order + 1) % ORDERS.len(), None)
            }
            (Key::Char('r'), _) => (self.reversed, self.chosen) = (!self.reversed, None),
            (_, Some(steps)) => {
                let rows = self.rows(evaluation);
                self.chosen =
                    page::stepped(&rows, self.place(&rows), steps).map(|shot| shot.aim.number);
            }
            _ => {}
        }
    }

    pub fn draw(&self, buffer: &mut Buffer, area: Rect, evaluation: &Evaluation, zone: &TimeZone) {
        let rows = self.rows(evaluation);
        let title = format!(
            "Shots: {} ({} of {}), by {}{}",
            FILTERS[self.filter].0,
            rows.len(),
            evaluation.shots.len(),
            ORDERS[self.order].0,
            if self.reversed { ", highest first" } else { "" }
        );
        let mut area = page::section(buffer, area, translate(title));
        if rows.is_empty() {
            return page::placeholder(buffer, area, &translate("No such shot"));
        }
        let headings =
            columns(["Shot", "For", "Fired", "Wait s", "Charge kV", "DC kV"].map(translate));
        page::write(
            buffer,
            page::take_top(&mut area, 1),
            [Line::styled(
                format!(" {headings}{}", translate("Found")),
                theme::MUTED,
            )],
        );
        let place = self.place(&rows);
        let lines = self
            .scroll
            .around(place, rows.len(), area.height)
            .map(|index| {
                let shot = rows[index];
                let figure = |value: Option<f64>| {
                    value.map_or(String::new(), |value| figures(format!("{value:.1}")))
                };
                let cells = columns([
                    shot.aim.number.to_string(),
                    translate(role_of(shot)),
                    shot.fired_at
                        .map_or(String::new(), |at| journal::local(at, zone, "%H:%M:%S")),
                    figure(shot.since_last_discharge_s),
                    figure(shot.charged_kv),
                    figure(shot.dc_kv),
                ]);
                let finding = page::clip(
                    &translate(shot.finding()),
                    area.width.saturating_sub(page::cells(cells.width() + 1)),
                );
                page::list_row(
                    index == place,
                    [
                        cells.into(),
                        Span::styled(finding, waveform::finding_style(shot)),
                    ],
                )
            });
        page::write(buffer, area, lines);
    }
}

fn columns([number, role, fired, wait, charge, dc]: [String; 6]) -> String {
    let longest_role = translate("U100 search").width() + 1;
    format!("{number:>4}  {role:<longest_role$}{fired:<8}{wait:>8}{charge:>11}{dc:>7}  ")
}
