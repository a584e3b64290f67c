//! The operator of a simulated run. It reads the same prompts as a person, and answers through the
//! same controls. When a person answers, it only does in the hall what they say they did.

use std::sync::Arc;
use std::time::Duration;

use super::Hall;
use crate::clock::{Clock, later};
use crate::guard::{HandsOn, SafetyState};
use crate::sequence::{
    Answer, Attendant, BenchView, Controls, FieldKind, Prompt, Question, Update,
};

pub(super) struct SimulatedOperator {
    pub hall: Hall,
    pub clock: Arc<dyn Clock>,
    pub answers: bool,
}

impl Attendant for SimulatedOperator {
    fn see(&self, update: Update, controls: &Controls, show: &dyn Fn(Update)) {
        match &update {
            Update::Prompt(prompt) if self.answers => {
                show(Update::Prompt(Prompt {
                    answers_itself: true,
                    ..prompt.clone()
                }));
                return self.answer(prompt, controls);
            }
            Update::Answered(question, answer) => self.perform(question, answer),
            Update::Bench(bench) => self.work_earth_switch(bench),
            _ => {}
        }
        show(update);
    }
}

impl SimulatedOperator {
    fn answer(&self, prompt: &Prompt, controls: &Controls) {
        // It would only give the same answer again.
        if let Some(complaint) = prompt.text.first().filter(|_| prompt.refused) {
            return controls.abandon(complaint);
        }
        let done_at = later(self.clock.now(), time_taken(&prompt.question));
        while self.clock.now() < done_at && controls.abort_cause().is_none() {
            self.clock.sleep(self.clock.poll_period());
        }
        match prompt.answer(&self.typed(prompt)) {
            Ok(answer) => controls.answer(answer),
            Err((_, problem)) => controls.abandon(&problem),
        }
    }

    /// What an operator who does as asked would type.
    fn typed(&self, prompt: &Prompt) -> Vec<String> {
        let numbers = match &prompt.question {
            Question::Trouble(finding) => {
                return vec![finding.unattended_choice().word().to_owned(), String::new()];
            }
            Question::Mount { planned, .. } => [planned.plate_height_m, planned.terminal_height_m]
                .into_iter()
                .flatten()
                .collect(),
            Question::SetDc { kv } | Question::Charge { kv, .. } => vec![*kv],
            Question::Climate { .. } => {
                let air = self.hall.climate();
                [air.pressure_hpa, air.temperature_c, air.humidity_percent]
                    .map(|value| (value * 10.0).round() / 10.0)
                    .to_vec()
            }
            Question::MakeSafe(_) => vec![0.0; 2],
            _ => Vec::new(),
        };
        let fields = prompt.fields.iter().enumerate();
        let texts = fields.map(|(index, field)| match field.kind {
            FieldKind::Word(word) => word.to_owned(),
            FieldKind::YesNo => "yes".to_owned(),
            // It cannot tell files apart, and does not guess.
            FieldKind::Choice(_) if matches!(prompt.question, Question::File(_)) => {
                "none".to_owned()
            }
            _ => numbers
                .get(index)
                .map_or(field.initial.clone(), f64::to_string),
        });
        texts.collect()
    }

    fn perform(&self, question: &Question, answer: &Answer) {
        let hall = &self.hall;
        match question {
            Question::Mount { terminal, .. } if answer.number(0) > answer.number(1) => {
                hall.mount(*terminal, answer.number(0), answer.number(1));
            }
            Question::LiftEarth => hall.set_earthed(false),
            Question::SetDc { .. } => hall.set_dc(answer.number(0)),
            Question::Charge {
                by_hand: true,
                kv,
                stages,
            } => {
                // What was typed is the total or one stage's, whichever is nearer.
                let [total_kv, of_stages_kv] =
                    [1, *stages].map(|times| answer.number(0) * f64::from(times));
                let is_total = (total_kv - kv).abs() <= (of_stages_kv - kv).abs();
                hall.set_charge(if is_total { total_kv } else { of_stages_kv });
            }
            Question::Fire { .. } if answer.is_yes() => hall.fire(),
            Question::MakeSafe(hands_on) if answer.is_yes() => self.make_safe(hands_on),
            _ => {}
        }
    }

    fn make_safe(&self, hands_on: &HandsOn) {
        if hands_on.stop_charging || hands_on.discharge {
            self.hall.set_charge(0.0);
        }
        if hands_on.switch_dc_off {
            self.hall.set_dc(0.0);
        }
        if hands_on.earth {
            self.hall.set_earthed(true);
        }
    }

    /// A switch that deltat can see and not move gets an instruction, and no prompt.
    fn work_earth_switch(&self, bench: &BenchView) {
        let by_hand = bench.by_hand;
        if by_hand.earth && !by_hand.see_earth && bench.state != SafetyState::Earthed {
            self.hall.set_earthed(bench.making_safe);
        }
    }
}

/// How long a person would take over it.
fn time_taken(question: &Question) -> Duration {
    Duration::from_secs(match question {
        Question::Mount { .. } => 480,
        Question::Consent { .. } | Question::Attest => 240,
        _ => 0,
    })
}
