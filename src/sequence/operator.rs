//! Putting questions to the operator, and taking in what they send.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use super::field::{MOST_TEXT_CHARACTERS, Value};
use super::views::Views;
use super::{Act, Answer, Command, FieldKind, Prompt, Question, Update};
use crate::dataset::Event;

/// Real time, since it is a person who is waited for.
const CHECK_EVERY: Duration = Duration::from_millis(100);

pub(super) struct Operator {
    views: Views,
    commands: Receiver<Command>,
    prompts: u64,
    answer: Option<Answer>,
    /// Notes and answers that the journal is still to get.
    said: Vec<Event>,
    pub acts: VecDeque<(Act, Vec<String>)>,
    /// They had to wait for a shot, so the last shot is no longer the one that the operator saw.
    pub acts_were_held_up: bool,
}

impl Operator {
    pub fn new(views: Views, commands: Receiver<Command>) -> Self {
        Self {
            views,
            commands,
            prompts: 0,
            answer: None,
            said: Vec::new(),
            acts: VecDeque::new(),
            acts_were_held_up: false,
        }
    }

    /// The prompt stays open until it is answered or withdrawn.
    pub fn ask(&mut self, question: &Question, complaint: Option<&str>, is_live: bool) -> Prompt {
        self.prompts += 1;
        let prompt = question.prompt(self.prompts, complaint, is_live);
        self.views.send(Update::Prompt(prompt.clone()));
        self.take_commands();
        prompt
    }

    /// The answer, if it had come before the caller last checked the bench: an abort thus outranks
    /// an answer given just before it. Otherwise this waits a moment for one.
    pub fn take_answer(&mut self, prompt: &Prompt) -> Option<Answer> {
        let Some(answer) = self.answer.take().filter(|answer| answer.id == prompt.id) else {
            self.wait_for_command();
            return None;
        };
        self.withdraw_prompt();
        (self.views).send(Update::Answered(prompt.question.clone(), answer.clone()));
        self.said.push(Event::Prompt {
            question: prompt.title.clone(),
            answer: in_words(prompt, &answer),
        });
        Some(answer)
    }

    pub fn has_answered(&self, prompt: &Prompt) -> bool {
        (self.answer.as_ref()).is_some_and(|answer| answer.id == prompt.id)
    }

    pub fn withdraw_prompt(&self) {
        self.views.send(Update::PromptClosed);
    }

    pub fn wait_for_command(&mut self) {
        if let Ok(command) = self.commands.recv_timeout(CHECK_EVERY) {
            self.take(command);
        }
    }

    pub fn take_commands(&mut self) {
        while let Ok(command) = self.commands.try_recv() {
            self.take(command);
        }
    }

    pub fn take_said(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.said)
    }

    fn take(&mut self, command: Command) {
        match command {
            Command::Answer(answer) => self.answer = Some(answer),
            Command::Note(text) if !text.trim().is_empty() => {
                let text = text.trim().chars().take(MOST_TEXT_CHARACTERS).collect();
                self.said.push(Event::Note { text });
            }
            Command::Act(act, typed) => {
                // A held key asks only once.
                let asked = (act, typed);
                if !self.acts.contains(&asked) {
                    self.acts.push_back(asked);
                }
            }
            Command::Note(_) | Command::Wake => {}
        }
    }
}

fn in_words(prompt: &Prompt, answer: &Answer) -> String {
    let parts = prompt
        .fields
        .iter()
        .zip(&answer.values)
        .map(|(field, value)| {
            let value = match (value, &field.kind) {
                (Value::Number(number), FieldKind::ShotNumber) => number.to_string(),
                (Value::Number(number), FieldKind::OptionalNumber { unit, .. }) => {
                    format!("{number} {unit}")
                }
                (Value::Number(number), _) => format!("{number} {}", field.hint()),
                (Value::Choice(place), FieldKind::Choice(words)) => words[*place].to_owned(),
                (Value::Choice(place), _) => place.to_string(),
                (_, FieldKind::Word(word)) => (*word).to_owned(),
                (Value::Truth(truth), _) => if *truth { "yes" } else { "no" }.to_owned(),
                (Value::Text(text), _) => text.clone(),
                (Value::Nothing, _) => String::new(),
            };
            format!("{} {value}", field.label)
        });
    parts.collect::<Vec<_>>().join("; ")
}
