//! Seeing the guard's making safe to its end, and getting the operator's part confirmed.

use super::Question;
use super::bench::Bench;
use super::operator::Operator;
use crate::guard::{Phase, Readings, Refusal, Request};

/// Returns why safety could not be confirmed; nothing when the bench is earthed.
pub(super) fn make_safe(bench: &Bench, operator: &mut Operator) -> Vec<String> {
    follow_guard(bench, operator).unwrap_or_else(|ended| vec![ended.to_string()])
}

fn follow_guard(bench: &Bench, operator: &mut Operator) -> Result<Vec<String>, Refusal> {
    let mut state = bench.guard.request(Request::MakeSafe)?;
    while state.phase() == Phase::MakingSafe {
        if state.awaits_operator() {
            let confirmation = ask_to_confirm(bench, operator)?;
            bench
                .guard
                .request(Request::OperatorConfirms(confirmation))?;
        } else {
            bench.sleep_briefly();
        }
        state = bench.guard.state()?;
    }
    Ok(state.unsafe_because(bench.setup()))
}

/// An abort does not close this prompt. An instrument that fails is never replaced by a guess.
fn ask_to_confirm(bench: &Bench, operator: &mut Operator) -> Result<Result<(), String>, Refusal> {
    let hands_on = bench.setup().hands_on;
    let unconfirmed = |why: &str| {
        let left = hands_on.instructions().join(" ");
        let reason = format!("{why}. {left}");
        Ok(Err(reason.trim_end_matches([' ', '.']).to_owned()))
    };
    let mut complaint = None;
    loop {
        let prompt = operator.ask(&Question::MakeSafe(hands_on), complaint.as_deref(), false);
        let answer = loop {
            bench.guard.state()?;
            if bench.controls.is_unattended() && !operator.has_answered(&prompt) {
                operator.withdraw_prompt();
                return unconfirmed("nobody was there to confirm the earth");
            }
            if let Some(answer) = operator.take_answer(&prompt) {
                break answer;
            }
        };
        if !answer.is_yes() {
            return unconfirmed("the operator did not confirm the earth");
        }
        let dc_field = usize::from(hands_on.read_charge);
        let read = Readings {
            charge_kv: hands_on.read_charge.then(|| answer.number(0)),
            dc_kv: hands_on.read_dc.then(|| answer.number(dc_field)),
            ..Readings::default()
        };
        bench.guard.request(Request::OperatorRead(read))?;
        match read
            .signs_of_voltage(bench.setup().limits.earthed_below_kv)
            .first()
        {
            Some(sign) => complaint = Some(format!("Not safe yet: {sign}.")),
            None => return Ok(Ok(())),
        }
    }
}
