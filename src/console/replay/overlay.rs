//! The shots that count, drawn over one another from their origins.

use std::collections::BTreeMap;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::source::Source;
use crate::console::panels::{role_of, style_of, waveform};
use crate::console::widgets::{Axis, Plot, page, theme};
use crate::console::wording::translate;
use crate::evaluation::{Evaluation, ShotRow};
use crate::units::{MICROSECONDS_PER_SECOND, Terminal};
use crate::waveform::{Band, thin};

/// About as many as a wide screen has dots, and few enough to keep for every shot.
const BANDS_KEPT: usize = 320;
/// As shares of a shot's T.
const SHOWN: [f64; 2] = [-0.05, 1.05];

struct Trace {
    /// From the origin, in the plot's unit.
    bands: Vec<Band>,
    unit: String,
}

#[derive(Default)]
pub(super) struct Overlay {
    /// `None` shows both.
    only: Option<Terminal>,
    /// `None` for a record that could not be read.
    traces: BTreeMap<u32, Option<Trace>>,
}

impl Overlay {
    pub fn show_next_series(&mut self) {
        self.only = match self.only {
            None => Some(Terminal::Srat),
            Some(Terminal::Srat) => Some(Terminal::Eseat),
            Some(Terminal::Eseat) => None,
        };
    }

    fn shots<'a>(&self, evaluation: &'a Evaluation) -> Vec<&'a ShotRow> {
        (evaluation.shots.iter())
            .filter(|shot| shot.rank.is_some() && shot.waveform.is_some())
            .filter(|shot| {
                self.only
                    .is_none_or(|terminal| terminal == shot.aim.terminal)
            })
            .collect()
    }

    /// The shot some steps from `current`, or the first if that is not among them.
    pub fn step(&self, evaluation: &Evaluation, current: Option<u32>, steps: isize) -> Option<u32> {
        let numbers: Vec<u32> = self
            .shots(evaluation)
            .iter()
            .map(|shot| shot.aim.number)
            .collect();
        match numbers.iter().position(|&number| Some(number) == current) {
            Some(place) => page::stepped(&numbers, place, steps).copied(),
            None => numbers.first().copied(),
        }
    }

    /// Whether there was one left to read.
    pub fn load_next(&mut self, source: &Source) -> bool {
        let mut shots = self.shots(&source.evaluation).into_iter();
        let next = shots.find(|shot| !self.traces.contains_key(&shot.aim.number));
        self.traces
            .extend(next.map(|shot| (shot.aim.number, read_trace(source, shot))));
        next.is_some()
    }

    pub fn draw(
        &self,
        buffer: &mut Buffer,
        area: Rect,
        evaluation: &Evaluation,
        chosen: Option<&ShotRow>,
    ) {
        let shots = self.shots(evaluation);
        let traces: Vec<(&ShotRow, &Trace)> = (shots.iter())
            .filter_map(|&shot| Some((shot, self.traces.get(&shot.aim.number)?.as_ref()?)))
            .collect();
        let series = self.only.map_or("both series".to_owned(), |terminal| {
            format!("the {terminal}")
        });
        let title = format!(
            "Overlay of {series}: {} of {} shots drawn",
            traces.len(),
            shots.len()
        );
        let mut area = page::section(buffer, area, translate(title));
        let Some((_, first)) = traces.first() else {
            return page::placeholder(
                buffer,
                area,
                &translate("No shot that counts has a waveform to draw"),
            );
        };
        let chosen = traces.iter().find(|(shot, _)| Some(*shot) == chosen);
        let mut legend: Line<'_> = (Terminal::BOTH.into_iter())
            .map(|terminal| {
                Span::styled(format!("━ {}  ", translate(terminal)), style_of(terminal))
            })
            .collect();
        legend.extend(chosen.map(|(shot, _)| {
            let text = format!(
                "Shot {}, {}: {}",
                shot.aim.number,
                role_of(shot),
                shot.finding()
            );
            Span::styled(format!("━ {}", translate(text)), theme::STRONG)
        }));
        page::write(buffer, page::take_bottom(&mut area, 1), [legend]);

        let bands = || traces.iter().flat_map(|(_, trace)| &trace.bands);
        let x = Axis::around(
            bands().map(|band| band.time_s * MICROSECONDS_PER_SECOND),
            "µs",
        );
        let y = Axis::around(bands().flat_map(|band| [band.min, band.max]), &first.unit);
        let Some(mut plot) = Plot::new(buffer, area, x, y) else {
            return;
        };
        let styled = traces
            .iter()
            .map(|(shot, trace)| (trace, style_of(shot.aim.terminal)));
        for (trace, style) in styled.chain(chosen.map(|(_, trace)| (trace, theme::STRONG))) {
            let place = |time_s, value| (time_s * MICROSECONDS_PER_SECOND, value);
            waveform::draw_bands(&mut plot, &trace.bands, place, style);
        }
    }
}

fn read_trace(source: &Source, shot: &ShotRow) -> Option<Trace> {
    let (record, _) = source
        .dataset
        .read_channels(shot.waveform.as_ref()?, 1)
        .ok()?;
    let (voltage, found) = (record.channels.first()?, shot.measurement.as_ref()?);
    let (origin_s, collapse_s) = found.origin_s.zip(found.collapse_s)?;
    // One scale for every shot, or they could not share an axis.
    let peaks_v = source
        .evaluation
        .shots
        .iter()
        .filter_map(|shot| shot.measurement.as_ref()?.peak_v);
    let (factor, unit) = waveform::scale(voltage, peaks_v.map(f64::abs).fold(0.0, f64::max));
    let window_s = SHOWN.map(|share| origin_s + share * (collapse_s - origin_s));
    let bands = thin(voltage, window_s, BANDS_KEPT)
        .into_iter()
        .map(|band| Band {
            time_s: band.time_s - origin_s,
            min: band.min * factor,
            max: band.max * factor,
        });
    Some(Trace {
        bands: bands.collect(),
        unit,
    })
}
