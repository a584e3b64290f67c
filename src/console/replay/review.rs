//! What the reviewer is looking at, and what each key does to it.

use std::path::Path;

use jiff::tz::TimeZone;

use super::overlay::Overlay;
use super::shot_list::ShotList;
use super::source::Source;
use super::timeline::Timeline;
use super::viewer::Viewer;
use crate::annex_c::Reference;
use crate::console::widgets::page::Scroll;
use crate::console::widgets::{Key, LineEdit};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, ShotRow, evaluate_with, read_reference};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tab {
    Result,
    Shots,
    Wave,
    Series,
    Overlay,
    Correction,
    Checks,
    Journal,
}

impl Tab {
    pub const ALL: [Self; 8] = [
        Self::Result,
        Self::Shots,
        Self::Wave,
        Self::Series,
        Self::Overlay,
        Self::Correction,
        Self::Checks,
        Self::Journal,
    ];
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    ShotNumber,
    ReferenceWave,
}

/// A line that the reviewer is typing.
pub(super) struct Request {
    pub wanted: Wanted,
    pub typed: LineEdit,
    pub problem: Option<Error>,
}

pub(crate) struct Review {
    pub(super) source: Source,
    pub(super) zone: TimeZone,
    pub(super) tab: Tab,
    /// The evaluation under another reference wave than the dataset's.
    pub(super) what_if: Option<Evaluation>,
    pub(super) list: ShotList,
    pub(super) viewer: Option<Viewer>,
    pub(super) overlay: Overlay,
    pub(super) timeline: Timeline,
    pub(super) scroll: Scroll,
    pub(super) request: Option<Request>,
    pub(super) lists_keys: bool,
    leaving: bool,
}

impl Review {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Ok(Self::of(Source::open(path)?, TimeZone::system()))
    }

    pub(super) fn of(source: Source, zone: TimeZone) -> Self {
        Self {
            source,
            zone,
            tab: Tab::Result,
            what_if: None,
            list: ShotList::default(),
            viewer: None,
            overlay: Overlay::default(),
            timeline: Timeline::default(),
            scroll: Scroll::default(),
            request: None,
            lists_keys: false,
            leaving: false,
        }
    }

    /// The "what if", while there is one.
    pub(super) fn evaluation(&self) -> &Evaluation {
        self.what_if.as_ref().unwrap_or(&self.source.evaluation)
    }

    pub(super) fn shot(&self) -> Option<&ShotRow> {
        self.list.chosen(&self.source.evaluation)
    }

    pub(crate) fn suppose(&mut self, reference: Reference) -> Result<()> {
        let Source {
            dataset,
            measurements,
            evaluation,
            ..
        } = &self.source;
        self.what_if = (reference != evaluation.reference)
            .then(|| evaluate_with(dataset, measurements, Some(reference)))
            .transpose()?;
        Ok(())
    }

    pub(crate) fn show_shot(&mut self, number: u32) -> Result<()> {
        self.list.choose(number, &self.source.evaluation)?;
        self.turn_to(Tab::Wave);
        Ok(())
    }

    pub(super) fn is_finished(&self) -> bool {
        self.leaving
    }

    /// Whether the dataset has changed.
    pub(super) fn follow(&mut self) -> bool {
        let changed = self.source.follow();
        if changed && let Some(what_if) = self.what_if.take() {
            let failure = self.suppose(what_if.reference).err();
            self.source.trouble = self.source.trouble.take().or(failure);
        }
        changed
    }

    /// Reads one record at most, so that keys never wait long. Whether there is anything new to show.
    pub(super) fn work(&mut self) -> bool {
        self.source.seal.settle()
            | match self.tab {
                Tab::Shots | Tab::Wave => self.load_shot(),
                Tab::Overlay => self.overlay.load_next(&self.source),
                _ => false,
            }
    }

    fn load_shot(&mut self) -> bool {
        let shot = self.list.chosen(&self.source.evaluation);
        let shown = self.viewer.as_ref().map(|viewer| viewer.number);
        let is_new = shot.map(|shot| shot.aim.number) != shown;
        if is_new {
            self.viewer = shot.map(|shot| Viewer::open(&self.source.dataset, shot));
        }
        is_new
    }

    pub(super) fn press(&mut self, key: Key) {
        if key == Key::Ctrl('c') {
            self.leaving = true;
        } else if let Some(request) = self.request.take() {
            self.request = self.answer(request, key);
        } else if !std::mem::take(&mut self.lists_keys) {
            self.command(key);
        }
    }

    /// Gives the request back while it is still open.
    fn answer(&mut self, mut request: Request, key: Key) -> Option<Request> {
        let text = request.typed.text();
        match key {
            Key::Esc => return None,
            Key::Enter if text.trim().is_empty() => return None,
            Key::Enter => request.problem = Some(self.grant(request.wanted, text.trim()).err()?),
            _ => request.typed.press(key),
        }
        Some(request)
    }

    fn grant(&mut self, wanted: Wanted, text: &str) -> Result<()> {
        match wanted {
            Wanted::ReferenceWave => self.suppose(read_reference(text, Path::new(""))?),
            Wanted::ShotNumber => {
                let refusal = |_| Error::new("that is no shot's number", "type a whole number");
                self.show_shot(text.parse().map_err(refusal)?)
            }
        }
    }

    fn command(&mut self, key: Key) {
        let after = |steps: usize| Tab::ALL[(self.tab as usize + steps) % Tab::ALL.len()];
        let request = |wanted| {
            Some(Request {
                wanted,
                typed: LineEdit::default(),
                problem: None,
            })
        };
        match key {
            Key::Char('q') => self.leaving = true,
            Key::Char('?') => self.lists_keys = true,
            Key::Char(digit @ '1'..='8') => self.turn_to(Tab::ALL[digit as usize - '1' as usize]),
            Key::Tab => self.turn_to(after(1)),
            Key::BackTab => self.turn_to(after(Tab::ALL.len() - 1)),
            Key::Char('g') => self.request = request(Wanted::ShotNumber),
            Key::Char('W') => self.request = request(Wanted::ReferenceWave),
            Key::Char('w') => self.suppose_next(),
            Key::Esc => self.what_if = None,
            _ => self.command_in_tab(key),
        }
    }

    fn command_in_tab(&mut self, key: Key) {
        let evaluation = &self.source.evaluation;
        match (self.tab, key) {
            (Tab::Shots | Tab::Overlay, Key::Enter) => self.turn_to(Tab::Wave),
            (Tab::Shots, _) => self.list.press(key, evaluation),
            (Tab::Overlay, Key::Char('f')) => self.overlay.show_next_series(),
            (Tab::Overlay, _) => {
                let current = self.shot().map(|shot| shot.aim.number);
                if let Some(number) = key
                    .rows()
                    .and_then(|rows| self.overlay.step(evaluation, current, rows))
                {
                    self.list.reveal(number, evaluation);
                }
            }
            (Tab::Wave, _) if key.rows().is_some() => self.list.press(key, evaluation),
            (Tab::Wave, _) => {
                self.load_shot();
                if let Some((viewer, shot)) = self
                    .viewer
                    .as_mut()
                    .zip(self.list.chosen(&self.source.evaluation))
                {
                    viewer.press(key, shot);
                }
            }
            (Tab::Journal, Key::Enter) => {
                if let Some(number) = self.timeline.shot(self.source.dataset.entries()) {
                    self.list.reveal(number, evaluation);
                    self.turn_to(Tab::Wave);
                }
            }
            (Tab::Journal, _) => self.timeline.press(key, self.source.dataset.entries()),
            _ => self.scroll.by(key.rows().unwrap_or(0)),
        }
    }

    fn turn_to(&mut self, tab: Tab) {
        (self.tab, self.scroll) = (tab, Scroll::default());
    }

    /// Through the other shapes that fit the standard's text, and then back to the dataset's own.
    fn suppose_next(&mut self) {
        let own = &self.source.evaluation.reference;
        let others: Vec<Reference> = Reference::alternatives()
            .into_iter()
            .filter(|other| other != own)
            .collect();
        let current = others
            .iter()
            .position(|other| *other == self.evaluation().reference);
        let next = others
            .get(current.map_or(0, |index| index + 1))
            .unwrap_or(own);
        if let Err(error) = self.suppose(next.clone()) {
            self.source.trouble = Some(error);
        }
    }
}
