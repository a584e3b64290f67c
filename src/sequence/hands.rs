//! The operator's hands in the simulated hall. A real rig has no such thing.

use super::question::Question;
use super::{Answer, FieldKind, Prompt};
use crate::simulator::Hall;

/// How long a person would take over it.
pub(super) fn takes_s(question: &Question) -> f64 {
    match question {
        Question::Mount { .. } => 480.0,
        Question::Consent { .. } | Question::Attest => 240.0,
        _ => 0.0,
    }
}

/// What an operator who does as asked would type.
pub(super) fn typed(question: &Question, prompt: &Prompt, hall: &Hall) -> Vec<String> {
    let numbers = match question {
        Question::Mount { planned, .. } => [planned.plate_height_m, planned.terminal_height_m]
            .into_iter()
            .flatten()
            .collect(),
        Question::SetDc { kv } | Question::Charge { kv, .. } => vec![*kv],
        Question::Climate => {
            let air = hall.climate();
            [air.pressure_hpa, air.temperature_c, air.humidity_percent]
                .map(|value| (value * 10.0).round() / 10.0)
                .to_vec()
        }
        Question::MakeSafe(_) => vec![0.0; 2],
        _ => Vec::new(),
    };
    let texts = prompt
        .fields
        .iter()
        .enumerate()
        .map(|(index, field)| match field.kind {
            FieldKind::Word(word) => word.to_owned(),
            FieldKind::YesNo => "yes".to_owned(),
            _ => numbers
                .get(index)
                .map_or(field.initial.clone(), f64::to_string),
        });
    texts.collect()
}

/// Does in the hall what the answer says was done.
pub(super) fn perform(question: &Question, answer: &Answer, hall: &Hall) {
    match question {
        Question::Mount { terminal, .. } if answer.number(0) > answer.number(1) => {
            hall.mount(*terminal, answer.number(0), answer.number(1));
        }
        Question::LiftEarth => hall.set_earthed(false),
        Question::SetDc { .. } => hall.set_dc(answer.number(0)),
        Question::Charge { by_hand: true, .. } => hall.set_charge(answer.number(0)),
        Question::Fire { .. } if answer.is_yes() => hall.fire(),
        Question::MakeSafe(hands_on) if answer.is_yes() => {
            if hands_on.stop_charging || hands_on.earth {
                hall.set_charge(0.0);
            }
            if hands_on.switch_dc_off {
                hall.set_dc(0.0);
            }
            if hands_on.earth {
                hall.set_earthed(true);
            }
        }
        _ => {}
    }
}
