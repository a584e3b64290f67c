//! A run as plain lines: progress and prompts on standard error, answers from standard input.

use std::collections::HashSet;
use std::io::BufRead;
use std::mem::{Discriminant, discriminant};
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError, channel};
use std::time::Duration;

use super::print_notice;
use crate::dataset::{Entry, Event, Purpose};
use crate::evaluation::{Evaluation, Warning};
use crate::guard::SafetyState;
use crate::sequence::{Act, BenchView, Controls, Prompt, Update};
use crate::text::printable;

const COMMANDS: &str =
    "Type abort, pause, continue, or note and a text, at any time. Ctrl-C aborts too.";
const ACTS: &str = "Also: trial KV; void SHOT CAUSE; again srat|eseat|u100 REASON; correct.";

pub(super) fn list_commands() {
    print_notice(COMMANDS);
    print_notice(ACTS);
}

/// Prints until the run has ended. With `attended`, it reads the operator's lines.
pub(super) fn watch(updates: &Receiver<Update>, controls: &Controls, attended: bool) {
    let mut printer = Printer::default();
    let mut keyboard = attended.then(|| read_lines(controls.clone()));
    loop {
        // Lines are taken first, so that none typed before a prompt is shown can answer it.
        while let Some(line) = keyboard.as_ref().map(Receiver::try_recv) {
            match line {
                Ok(line) => printer.fill_in(line.trim(), controls),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => keyboard = None,
            }
        }
        let waits_for_operator =
            printer.form.is_some() || printer.bench.is_some_and(|bench| bench.paused);
        if waits_for_operator && keyboard.is_none() {
            controls.abandon("standard input is closed, so nobody can answer");
        }
        match updates.recv_timeout(Duration::from_millis(50)) {
            Ok(Update::Ended(_)) | Err(RecvTimeoutError::Disconnected) => return,
            Ok(update) => printer.show(update),
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

/// Commands are obeyed on this thread, so that they work while the output is stopped.
fn read_lines(controls: Controls) -> Receiver<String> {
    let (sender, answers) = channel();
    std::thread::spawn(move || {
        for line in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
            // A terminal may pass on the keys that stop and start its output.
            let line = String::from_utf8_lossy(&line).replace(['\x11', '\x13'], "");
            let line = line.trim();
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            match (word.to_lowercase().as_str(), rest) {
                ("abort", _) => controls.abort("the operator typed abort"),
                ("pause", "") => controls.set_paused(true),
                ("continue", "") => controls.set_paused(false),
                ("note", text) if !text.is_empty() => controls.note(text),
                (word, rest) => match act_in(word, rest.trim()) {
                    Some((act, typed)) => controls.act(act, typed),
                    None => drop(sender.send(line.to_owned())),
                },
            }
        }
    });
    answers
}

/// A reason such as "correct ratio found" is no command, so what follows the word must fit it.
fn act_in(word: &str, rest: &str) -> Option<(Act, Vec<String>)> {
    let (first, text) = rest.split_once(' ').unwrap_or((rest, ""));
    let is_number = rest.is_empty() || rest.starts_with(|first: char| first.is_ascii_digit());
    let is_restart = ["", "srat", "eseat", "u100"].contains(&first.to_lowercase().as_str());
    let (act, typed) = match word {
        "correct" if rest.is_empty() => (Act::Correct, ["", ""]),
        "trial" if is_number => (Act::Trial, [rest, ""]),
        "void" if is_number => (Act::Void, [first, text]),
        "again" if is_restart => (Act::StartAgain, [first, text]),
        _ => return None,
    };
    let given = typed.into_iter().filter(|text| !text.is_empty());
    Some((act, given.map(str::to_owned).collect()))
}

#[derive(Default)]
struct Printer {
    bench: Option<BenchView>,
    /// The open prompt, and the fields answered so far.
    form: Option<(Prompt, Vec<String>)>,
    shots_shown: Option<usize>,
    warned_of: HashSet<Discriminant<Warning>>,
}

impl Printer {
    fn show(&mut self, update: Update) {
        match update {
            Update::Bench(bench) => self.show_bench(bench),
            Update::Step(step) => print_notice(format_args!("== {step}")),
            Update::Journal(entry) => show_entry(&entry),
            Update::Evaluated(evaluation) => self.show_progress(&evaluation),
            Update::Notice(text) => print_notice(format_args!("!! {text}")),
            Update::Prompt(prompt) if !prompt.answers_itself => {
                print_notice(format_args!("\n?? {}", printable(&prompt.title)));
                for paragraph in &prompt.text {
                    print_notice(format_args!("   {}", printable(paragraph)));
                }
                self.form = Some((prompt, Vec::new()));
                self.ask_next_field();
            }
            Update::PromptClosed => self.form = None,
            Update::Prompt(_) | Update::Answered(..) | Update::Record { .. } | Update::Ended(_) => {
            }
        }
    }

    fn show_bench(&mut self, bench: BenchView) {
        let before = self.bench.replace(bench);
        if bench.making_safe && before.is_none_or(|before| !before.making_safe) {
            print_notice("   Making the bench safe. Stay out of the hall.");
            let by_hand = bench.by_hand.instructions();
            if !by_hand.is_empty() {
                print_notice(format_args!("!! By hand, now: {}", by_hand.join(" ")));
            }
        }
        let was_earthed = before.is_some_and(|before| before.state == SafetyState::Earthed);
        if was_earthed && bench.state == SafetyState::Polarised {
            print_notice("   HIGH VOLTAGE: the bench is live.");
        }
    }

    fn show_progress(&mut self, evaluation: &Evaluation) {
        let Some(shown) = self.shots_shown.replace(evaluation.shots.len()) else {
            let marked = if evaluation.is_simulated() {
                " on a SIMULATED bench"
            } else {
                ""
            };
            let sample = printable(&evaluation.history.sample.title());
            return print_notice(format_args!("Testing {sample}{marked}"));
        };
        let wanted = evaluation.plan().map_or(0, |plan| plan.settings.shots);
        for shot in evaluation.shots.iter().skip(shown) {
            let what = match shot.aim.purpose {
                Purpose::U100Search => "U100 search".to_owned(),
                Purpose::FullWave => "full wave".to_owned(),
                Purpose::Trial => "trial".to_owned(),
                Purpose::Series | Purpose::Abandoned => {
                    let series = evaluation.series(shot.aim.terminal);
                    format!("{} {}/{wanted}", series.terminal, series.usable())
                }
            };
            let number = shot.aim.number;
            let set_kv = shot
                .aim
                .set_kv
                .map_or("?".to_owned(), |kv| format!("{kv:.1}"));
            let (finding, left) = (shot.finding(), self.time_left());
            print_notice(format_args!(
                "   shot {number:>3}  {what:<11} {set_kv:>7} kV  {finding:<13}{left}"
            ));
        }
        for warning in &evaluation.warnings {
            if evaluation.history.is_running() && self.warned_of.insert(discriminant(warning)) {
                print_notice(format_args!("!! {warning}"));
            }
        }
    }

    fn time_left(&self) -> String {
        let left = self
            .bench
            .and_then(|bench| Some(bench.expected_finish?.duration_since(bench.now)));
        let minutes = left.map(|left| left.as_secs().max(0) / 60);
        minutes.map_or(String::new(), |minutes| {
            format!("  about {} h {:02} min left", minutes / 60, minutes % 60)
        })
    }

    fn ask_next_field(&self) {
        let Some(field) = self
            .form
            .as_ref()
            .and_then(|(prompt, typed)| prompt.fields.get(typed.len()))
        else {
            return;
        };
        let default = if field.initial.is_empty() {
            String::new()
        } else {
            format!(", Enter for {}", field.initial)
        };
        print_notice(format_args!(
            " > {} ({}{default})",
            field.label,
            field.hint()
        ));
    }

    fn fill_in(&mut self, line: &str, controls: &Controls) {
        let Some((prompt, typed)) = &mut self.form else {
            if !line.is_empty() {
                print_notice(format_args!("   Nothing is being asked. {COMMANDS} {ACTS}"));
            }
            return;
        };
        if let Some(field) = prompt.fields.get(typed.len()) {
            let text = if line.is_empty() {
                &field.initial
            } else {
                line
            };
            match field.parse(text) {
                Ok(_) => typed.push(text.to_owned()),
                Err(problem) => print_notice(format_args!("   Not taken: {problem}")),
            }
        }
        match prompt.answer(typed) {
            Ok(answer) if typed.len() == prompt.fields.len() => {
                controls.answer(answer);
                self.form = None;
            }
            _ => self.ask_next_field(),
        }
    }
}

/// Shots are shown with their progress, and a fault as soon as it happens.
fn show_entry(entry: &Entry) {
    match entry.event {
        Event::Charging(_) | Event::Shot(_) | Event::Prompt { .. } | Event::Fault { .. } => {}
        Event::Paused => print_notice("   Paused, and earthed. Type continue to go on."),
        ref event => print_notice(format_args!("   {event}")),
    }
}
