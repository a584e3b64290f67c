//! Putting a question to the operator, while the bench stays under watch.

use std::time::Duration;

use super::halt::{Halt, Result};
use super::question::Question;
use super::runner::Runner;
use super::{Answer, Command, FieldKind, Prompt, Update, hands, prompt::Value};
use crate::dataset::Event;

/// Real time, since it is a person who is waited for.
const LOOK_EVERY: Duration = Duration::from_millis(100);

impl Runner {
    pub fn ask(&mut self, question: &Question, complaint: Option<&str>) -> Result<Answer> {
        let answer = self.ask_until(question, complaint, |runner| runner.look().map(|()| false))?;
        answer.ok_or_else(|| Halt::Fault("a prompt closed without an answer".to_owned()))
    }

    /// `None` when `moot` says that the question no longer needs an answer.
    pub fn ask_until(
        &mut self,
        question: &Question,
        complaint: Option<&str>,
        moot: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<Option<Answer>> {
        if let (Some(complaint), true) = (complaint, self.answers_itself) {
            return Err(Halt::Fault(complaint.to_owned()));
        }
        self.prompts += 1;
        let prompt = question.prompt(self.prompts, complaint, self.answers_itself);
        self.send(Update::Prompt(prompt.clone()));
        let answer = self.await_answer(question, &prompt, moot);
        self.send(Update::PromptClosed);
        let Some(answer) = answer? else {
            return Ok(None);
        };
        if let Some(hall) = &self.hall {
            hands::perform(question, &answer, hall);
        }
        let logged = self.log(Event::Prompt {
            question: prompt.title.clone(),
            answer: in_words(&prompt, &answer),
        });
        // A full disk must not keep the operator from confirming the earth.
        if !self.view.making_safe {
            logged?;
        }
        Ok(Some(answer))
    }

    fn await_answer(
        &mut self,
        question: &Question,
        prompt: &Prompt,
        mut moot: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<Option<Answer>> {
        if let Some(hall) = self.hall.clone().filter(|_| self.answers_itself) {
            self.clock
                .sleep(Duration::from_secs_f64(hands::takes_s(question)));
            if moot(self)? {
                return Ok(None);
            }
            let answer = prompt.answer(&hands::typed(question, prompt, &hall));
            return answer
                .map(Some)
                .map_err(|(_, problem)| Halt::Fault(problem));
        }
        loop {
            // An abort is looked for first, so that it outranks an answer given before it.
            if moot(self)? {
                return Ok(None);
            }
            match self.answer.take() {
                Some(answer) if answer.id == prompt.id => return Ok(Some(answer)),
                _ => {}
            }
            if let Ok(command) = self.commands.recv_timeout(LOOK_EVERY) {
                self.take(command);
            }
        }
    }

    /// Takes in what the views have sent, and stops if they ask.
    pub fn heed(&mut self) -> Result<()> {
        while let Ok(command) = self.commands.try_recv() {
            self.take(command);
        }
        if let Some(cause) = self.controls.abort_cause() {
            return Err(Halt::Aborted(cause.to_owned()));
        }
        if self.controls.wants_pause() && !self.view.paused {
            return Err(Halt::Paused);
        }
        Ok(())
    }

    pub fn take(&mut self, command: Command) {
        match command {
            Command::Answer(answer) => self.answer = Some(answer),
            Command::Note(text) if !text.trim().is_empty() => {
                let text = text.trim().chars().take(2000).collect();
                if let Err(halt) = self.log(Event::Note { text }) {
                    self.notify(format!("The note was not recorded: {halt}"));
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
                (Value::Number(number), _) => format!("{number} {}", field.hint()),
                (_, FieldKind::Word(word)) => (*word).to_owned(),
                (Value::Truth(truth), _) => if *truth { "yes" } else { "no" }.to_owned(),
                (Value::Text(text), _) => text.clone(),
            };
            format!("{} {value}", field.label)
        });
    parts.collect::<Vec<_>>().join("; ")
}
