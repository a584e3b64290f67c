//! The operator's side of a run: which dialog is open, and where each key goes.

use std::time::{Duration, Instant};

use jiff::tz::TimeZone;

use super::form::Form;
use super::run::Run;
use crate::console::widgets::page::Scroll;
use crate::console::widgets::{Key, LineEdit};
use crate::sequence::{Act, Controls, Update};

/// A question appears only once the keys have rested this long, so nothing typed for something
/// else can land in it. It is longer than a held key's wait before it repeats.
pub(super) const REST: Duration = Duration::from_millis(700);

/// Called on the keyboard's own thread, so that it works whatever the screen is doing.
pub(super) fn abort_on(key: Key, controls: &Controls) {
    if let Some(name) = abort_key_name(key) {
        controls.abort(&format!("the operator pressed {name}"));
    }
}

/// The terminal makes no signals of these while the console has it.
fn abort_key_name(key: Key) -> Option<&'static str> {
    match key {
        Key::Esc => Some("Esc"),
        Key::Ctrl('c') => Some("Ctrl-C"),
        Key::Ctrl('z') => Some("Ctrl-Z"),
        // Terminals send the same byte for both.
        Key::Ctrl('\\' | '4') => Some("Ctrl-\\"),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    Overview,
    Shot,
    Series,
    Log,
}

impl View {
    const ALL: [Self; 4] = [Self::Overview, Self::Shot, Self::Series, Self::Log];

    fn after(self, steps: usize) -> Self {
        Self::ALL[(self as usize + steps) % Self::ALL.len()]
    }
}

pub(super) struct UiState {
    pub run: Run,
    pub controls: Controls,
    pub zone: TimeZone,
    pub view: View,
    pub scroll: Scroll,
    pub form: Option<Form>,
    pub note: Option<LineEdit>,
    pub lists_keys: bool,
    pub hurried: bool,
    /// A question that is not on the screen yet.
    waiting: Option<Form>,
    /// What was being typed into has gone, and keys are dropped until they rest.
    deaf: bool,
    now: Instant,
    resting_since: Option<Instant>,
    /// A key was dropped since they last rested.
    dropped: bool,
    /// Whoever has just aborted is no longer typing an answer.
    last_key_aborted: bool,
    bench_heard_at: Instant,
    calls: bool,
    leaving: bool,
}

impl UiState {
    pub fn new(controls: Controls, zone: TimeZone, now: Instant) -> Self {
        Self {
            run: Run::default(),
            controls,
            zone,
            view: View::Overview,
            scroll: Scroll::default(),
            form: None,
            note: None,
            lists_keys: false,
            hurried: false,
            waiting: None,
            deaf: false,
            now,
            resting_since: None,
            dropped: false,
            last_key_aborted: false,
            bench_heard_at: now,
            calls: false,
            leaving: false,
        }
    }

    pub fn take(&mut self, update: Update) {
        match &update {
            Update::Bench(bench) => {
                self.bench_heard_at = self.now;
                if bench.in_doubt && self.run.bench.is_none_or(|before| !before.in_doubt) {
                    self.calls = true;
                }
            }
            Update::Prompt(prompt) => {
                self.withdraw_form();
                let form = Some(Form::new(prompt.clone()));
                if prompt.answers_itself {
                    self.form = form;
                } else {
                    (self.waiting, self.calls) = (form, true);
                }
            }
            Update::PromptClosed => self.withdraw_form(),
            Update::Ended(_) => {
                self.withdraw_form();
                if self.note.take().is_some() {
                    self.go_deaf();
                }
                (self.view, self.scroll) = (View::Overview, Scroll::default());
                (self.lists_keys, self.calls) = (false, true);
            }
            _ => {}
        }
        self.run.take(update);
    }

    fn withdraw_form(&mut self) {
        self.waiting = None;
        if self.form.take().is_some_and(|form| form.takes_keys()) && !self.last_key_aborted {
            self.go_deaf();
        }
    }

    fn go_deaf(&mut self) {
        (self.deaf, self.resting_since) = (true, Some(self.now));
    }

    /// Lets time pass. Whether a question has come onto the screen.
    pub fn advance(&mut self, now: Instant) -> bool {
        self.now = now;
        if self
            .resting_since
            .is_some_and(|since| now.duration_since(since) < REST)
        {
            return false;
        }
        (self.deaf, self.dropped) = (false, false);
        let opens = self.waiting.is_some() && self.note.is_none();
        if opens {
            (self.form, self.lists_keys) = (self.waiting.take(), false);
        }
        opens
    }

    /// The keys that abort have done so by now, through [`abort_on`].
    pub fn press(&mut self, key: Key) {
        self.resting_since = Some(self.now);
        self.last_key_aborted = abort_key_name(key).is_some() && self.run.ending.is_none();
        if self.last_key_aborted {
            self.lists_keys = false;
            // What was typed is kept, and makes way for whatever making safe must ask.
            return self.save_note();
        }
        if self.lists_keys {
            self.lists_keys = false;
        } else if let Some(note) = &mut self.note {
            match key {
                Key::Enter => self.save_note(),
                _ => note.press(key),
            }
        } else if self.deaf || self.waiting.is_some() {
            self.dropped = true;
        } else if let Some(form) = self.form.as_mut().filter(|form| form.wants(key)) {
            if let Some(answer) = form.press(key) {
                if !(form.prompt.energises && self.controls.abort_cause().is_some()) {
                    self.controls.answer(answer);
                }
                self.form = None;
            }
        } else {
            self.command(key);
        }
    }

    fn command(&mut self, key: Key) {
        let running = self.run.ending.is_none();
        match key {
            Key::Char('?') => self.lists_keys = true,
            Key::Tab | Key::Right => self.turn_to(self.view.after(1)),
            Key::BackTab | Key::Left => self.turn_to(self.view.after(View::ALL.len() - 1)),
            Key::Char('p' | 'P') | Key::Ctrl('p') if running => {
                self.controls.set_paused(!self.controls.wants_pause());
            }
            Key::Char('n' | 'N') | Key::Ctrl('n') if running => {
                self.note = Some(LineEdit::default())
            }
            Key::Char('t' | 'T') | Key::Ctrl('t') => self.controls.act(Act::Trial, Vec::new()),
            Key::Char('x' | 'X') | Key::Ctrl('x') => self.controls.act(Act::Void, Vec::new()),
            Key::Char('g' | 'G') | Key::Ctrl('g') => self.controls.act(Act::StartAgain, Vec::new()),
            Key::Char('r' | 'R') | Key::Ctrl('r') => self.controls.act(Act::Correct, Vec::new()),
            Key::Char('h' | 'H') if running && self.controls.can_hurry() => {
                self.controls.hurry();
                self.hurried = true;
            }
            Key::Char('q' | 'Q') => self.leaving = !running,
            // Hammering on an abort key must not sweep away the news that the bench may be live.
            Key::Ctrl('c') => self.leaving = !self.run.has_ended_unsafe(),
            _ => self.scroll.by(key.rows().unwrap_or(0)),
        }
    }

    fn turn_to(&mut self, view: View) {
        (self.view, self.scroll) = (view, Scroll::default());
    }

    fn save_note(&mut self) {
        let text = self.note.take().map(|note| note.text()).unwrap_or_default();
        if !text.trim().is_empty() {
            self.controls.note(text.trim());
        }
    }

    /// The operator's part in making safe, from the guard's first moment until a form asks about it.
    pub fn to_do_by_hand(&self) -> Vec<&'static str> {
        let bench = self.run.bench.filter(|bench| bench.making_safe);
        let bench = bench.filter(|_| self.form.is_none() && self.run.ending.is_none());
        bench.map_or_else(Vec::new, |bench| bench.by_hand.instructions())
    }

    /// Why a question is not on the screen, where the operator might wonder.
    pub fn hold_up(&self) -> Option<&'static str> {
        match (&self.waiting, &self.note) {
            (Some(_), Some(_)) => Some("A question is waiting: Enter ends the note"),
            (Some(_), None) if self.dropped => Some("A question is waiting: let go of the keys"),
            (None, _) if self.dropped => Some("The question has closed: those keys were ignored"),
            _ => None,
        }
    }

    /// How long the sequence has said nothing of the bench.
    pub fn silence(&self) -> Duration {
        self.now.duration_since(self.bench_heard_at)
    }

    /// Whether the operator has become needed since this was last asked.
    pub fn take_call(&mut self) -> bool {
        std::mem::take(&mut self.calls)
    }

    pub fn is_finished(&self) -> bool {
        self.run.ending.is_some() && (self.leaving || self.controls.is_unattended())
    }
}
