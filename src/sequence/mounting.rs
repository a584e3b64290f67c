//! Putting a terminal up, and refusing a geometry that would spoil the test unnoticed.

use super::Answer;
use super::control_room::ControlRoom;
use super::energising::dc_for_kv;
use super::halt::Result;
use super::question::Question;
use crate::annex_c::{Check, CheckStatus, Conditions};
use crate::config::{Plan, Rig, Setup};
use crate::dataset::Event;
use crate::units::Terminal;

pub(super) fn mount(
    room: &mut ControlRoom,
    plan: &Plan,
    rig: &Rig,
    terminal: Terminal,
) -> Result<()> {
    room.require_earthed()?;
    let evaluation = room.logbook.evaluation().clone();
    let history = &evaluation.history;
    let is_copied = history.standing_srat_source().is_some();
    let planned = plan.geometry.setup(terminal);
    let last = history.mounts.last().filter(|mount| mount.0 == terminal);
    let last = last.map(|mount| mount.1);
    let earlier = [&evaluation.srat.setups[..], &evaluation.eseat.setups[..]].concat();
    let (mut complaint, mut may_justify) = (None, false);
    loop {
        let question = Question::Mount {
            terminal,
            planned,
            last,
            gap_m: earlier.first().and_then(Setup::gap_m),
            may_justify,
        };
        let answer = room.ask(&question, complaint.as_deref())?;
        let setup = setup_from(&answer);
        complaint = impossibility(plan, rig, &setup, answer.number(0));
        if complaint.is_some() {
            continue;
        }
        let broken: Vec<String> = newly_broken(plan, &earlier, setup)
            .iter()
            .map(Check::to_string)
            .collect();
        match (broken.join("; "), answer.text()) {
            (broken, _) if broken.is_empty() => {
                if !room.is_confirmed(doubts(setup, last.unwrap_or(planned)))? {
                    continue;
                }
            }
            (broken, Some(why)) => room.logbook.append(Event::Note {
                text: format!("{broken}. The operator went on: {why}"),
            })?,
            (broken, None) => {
                complaint = Some(format!(
                    "This breaks Annex C. {broken}. Adjust it and measure again."
                ));
                // A copied series may be used only on its own set-up.
                may_justify = !is_copied;
                continue;
            }
        }
        return room.logbook.append(Event::Mounted { terminal, setup });
    }
}

pub(super) fn setup_from(answer: &Answer) -> Setup {
    Setup {
        plate_height_m: Some(answer.number(0)),
        terminal_height_m: Some(answer.number(1)),
        plate_size_m: Some(answer.number(2)),
        support_diameter_mm: Some(answer.number(3)),
        base_side_m: Some(answer.number(4)),
    }
}

/// Each length that is far from the last measurement, or from the plan.
fn doubts(typed: Setup, expected: Setup) -> Vec<String> {
    const FAR: f64 = 0.1;
    let lengths = |setup: Setup| {
        [
            ("H", setup.plate_height_m, "m"),
            ("h", setup.terminal_height_m, "m"),
            ("the plate's side", setup.plate_size_m, "m"),
            ("the support's diameter", setup.support_diameter_mm, "mm"),
            ("the base's side", setup.base_side_m, "m"),
        ]
    };
    let compared = lengths(typed).into_iter().zip(lengths(expected));
    let doubts = compared.filter_map(|((name, typed, unit), (_, expected, _))| {
        let (typed, expected) = typed.zip(expected)?;
        ((typed - expected).abs() > FAR * expected).then(|| {
            format!("You typed {typed} {unit} for {name}, where {expected} {unit} was expected.")
        })
    });
    doubts.collect()
}

fn impossibility(plan: &Plan, rig: &Rig, setup: &Setup, plate_height_m: f64) -> Option<String> {
    if let Err(error) = setup.require_gap() {
        return Some(format!(
            "By these heights {}: {}.",
            error.problem(),
            error.remedy()
        ));
    }
    let (dc_kv, most_kv) = (dc_for_kv(plan, plate_height_m), rig.limits.max_dc_kv);
    (dc_kv > most_kv).then(|| {
        format!("At that H the field needs {dc_kv} kV, over the rig's limit of {most_kv} kV.")
    })
}

/// Leaves out what the plan's justification covers, and what the operator has justified before.
fn newly_broken(plan: &Plan, earlier: &[Setup], setup: Setup) -> Vec<Check> {
    let broken = |before: &[Setup], now: &[Setup]| {
        let mut conditions = Conditions::default();
        conditions.series[0].setups = before.to_vec();
        conditions.series[1].setups = now.to_vec();
        let mut checks = conditions.assembly();
        checks.retain(|check| check.status() == CheckStatus::NotMet);
        checks
    };
    let [srat, eseat] = Terminal::BOTH.map(|terminal| [plan.geometry.setup(terminal)]);
    let excused = [broken(&srat, &eseat), broken(earlier, earlier)].concat();
    let mut checks = broken(earlier, &[setup]);
    checks.retain(|check| excused.iter().all(|known| known.name() != check.name()));
    checks
}
