mod french;
mod keys;
mod screens;

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use jiff::tz::TimeZone;

use super::layout;
use super::ui_state::{REST, UiState, abort_on};
use crate::clock::later;
use crate::console::fixture::{Fixture, text};
use crate::console::widgets::Key;
use crate::guard::SafetyState;
use crate::sequence::{
    BenchView, Command, Controls, End, Ending, Field, FieldKind, Prompt, Question, Step, Update,
};

/// A ui, with the sequence's end of it and a clock that the test moves.
struct TestConsole {
    ui: UiState,
    commands: Receiver<Command>,
    now: Instant,
}

impl TestConsole {
    fn at(fixture: &Fixture, step: Step, state: SafetyState) -> Self {
        let (controls, commands) = Controls::new(None);
        let now = Instant::now();
        let mut ui = UiState::new(controls, TimeZone::UTC, now);
        for entry in fixture.dataset().entries() {
            ui.take(Update::Journal(Box::new(entry.clone())));
        }
        if let Some((number, record)) = fixture.last_record.clone() {
            ui.take(Update::Record {
                number,
                record: Arc::new(record),
            });
        }
        ui.take(Update::Evaluated(Arc::new(fixture.evaluation())));
        ui.take(Update::Step(step));
        let after = |seconds| later(fixture.now, Duration::from_secs(seconds));
        let live = state != SafetyState::Earthed;
        ui.take(Update::Bench(BenchView {
            now: after(103),
            state,
            interlock_closed: Some(live),
            charge_kv: Some(match state {
                SafetyState::Charging => 620.0,
                SafetyState::Charged => 1000.0,
                _ => 0.0,
            }),
            dc_kv: Some(if live { -56.3 } else { -0.01 }),
            set_kv: Some(1000.0),
            next_impulse_at: live.then(|| after(120)),
            expected_finish: Some(after(1500)),
            ..BenchView::unknown(fixture.now)
        }));
        Self { ui, commands, now }
    }

    fn earthed() -> Self {
        Self::at(&Fixture::new(), Step::Geometry, SafetyState::Earthed)
    }

    fn wait(&mut self, duration: Duration) {
        self.now += duration;
        self.ui.advance(self.now);
    }

    fn ask(&mut self, prompt: Prompt) {
        self.ui.take(Update::Prompt(prompt));
        self.wait(REST);
    }

    fn end(&mut self, end: End, unsafe_because: &[&str]) {
        self.ui.take(Update::Ended(Box::new(Ending {
            report: matches!(end, End::Sealed(_)).then(|| Ok("demo/report.pdf".into())),
            end,
            unsafe_because: unsafe_because
                .iter()
                .map(|&reason| reason.to_owned())
                .collect(),
        })));
    }

    fn press(&mut self, key: Key) {
        abort_on(key, &self.ui.controls);
        self.ui.press(key);
        self.wait(Duration::from_millis(150));
    }

    /// A line feed is Enter.
    fn type_in(&mut self, typed: &str) {
        for character in typed.chars() {
            self.press(if character == '\n' {
                Key::Enter
            } else {
                Key::Char(character)
            });
        }
    }

    fn sent(&self) -> Vec<Command> {
        self.commands
            .try_iter()
            .filter(|command| *command != Command::Wake)
            .collect()
    }

    fn screen(&self) -> String {
        text(80, 24, |buffer| layout::draw(buffer, &self.ui))
    }
}

fn prompt(id: u64, title: &str, fields: Vec<Field>) -> Prompt {
    Prompt {
        id,
        question: Question::Attest,
        title: title.to_owned(),
        text: vec![
            "Take the earthing stick away, see that the hall is empty, and close the interlock."
                .to_owned(),
        ],
        fields,
        refused: false,
        energises: false,
        answers_itself: false,
    }
}

fn consent() -> Prompt {
    let fields = vec![Field::new("Consent", FieldKind::Word("ENERGISE"))];
    Prompt {
        energises: true,
        ..prompt(1, "Consent to energise", fields)
    }
}

fn geometry() -> Prompt {
    let height = |label| {
        Field::new(
            label,
            FieldKind::Number {
                unit: "m",
                range: [0.1, 50.0],
            },
        )
    };
    let fields = vec![
        height("Plate's height H"),
        Field {
            initial: "1.2".to_owned(),
            ..height("Terminal's height h")
        },
        Field::new("Remark", FieldKind::Text),
    ];
    let text = vec![
        "Put the SRAT in place.".to_owned(),
        "Measure from the floor.".to_owned(),
    ];
    Prompt {
        text,
        ..prompt(2, "Mount and measure the SRAT", fields)
    }
}
