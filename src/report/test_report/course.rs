//! What the operator decided during the run, for the template.

use serde_json::{Value, json};

use crate::dataset::Purpose;
use crate::evaluation::Evaluation;

pub(super) fn of(evaluation: &Evaluation) -> Value {
    let history = &evaluation.history;
    let shot_before = |line: usize| {
        let mut shots = evaluation.shots.iter();
        shots
            .rfind(|shot| shot.line < line)
            .map(|shot| shot.aim.number)
    };
    let climates = history
        .restarts
        .iter()
        .flat_map(|restart| &restart.climates);
    let climates = climates.map(|reading| {
        json!({ "reading": reading.fact, "at": reading.at, "drift": null, "abandoned": true })
    });
    let went_on = history.went_on.iter().map(|decision| {
        json!({ "at": decision.at, "after_shot": shot_before(decision.line), "went_on": decision.fact })
    });
    let edits = history.edits.iter().map(
        |edit| json!({ "at": edit.at, "after_shot": shot_before(edit.line), "edit": edit.fact }),
    );
    let trials = evaluation
        .shots
        .iter()
        .filter(|shot| shot.aim.purpose == Purpose::Trial);
    json!({
        "restarts": evaluation.restarts(),
        "climates": climates.collect::<Value>(),
        "went_on": went_on.collect::<Value>(),
        "edits": edits.collect::<Value>(),
        "trial_shots": trials.map(|shot| shot.aim.number).collect::<Value>(),
        "srat_source": history.standing_srat_source(),
    })
}
