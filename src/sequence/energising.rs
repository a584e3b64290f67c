//! From an earthed bench to the DC field (C.3.5.2.1).

use super::Question;
use super::control_room::ControlRoom;
use super::halt::Result;
use crate::config::Plan;
use crate::dataset::{Event, History};
use crate::guard::{Consent, Phase, Readings, Refusal, Request, State};
use crate::units::Terminal;

/// A reading this far over the rig's limit is no meter error.
const OVER_LIMIT: f64 = 1.05;

/// The DC voltage, as a magnitude, that gives the plan's field under a plate at this height.
pub(super) fn dc_for_kv(plan: &Plan, plate_height_m: f64) -> f64 {
    (plan.settings.dc_field_kv_per_m * plate_height_m * 100.0)
        .abs()
        .round()
        / 100.0
}

/// The set-point under the plate as it was last measured.
pub(super) fn dc_set_kv(plan: &Plan, history: &History) -> f64 {
    let measured = history
        .mounts
        .last()
        .and_then(|mount| mount.1.plate_height_m);
    measured.map_or(f64::NAN, |height_m| dc_for_kv(plan, height_m))
}

pub(super) fn energise(room: &mut ControlRoom, terminal: Terminal, set_kv: f64) -> Result<()> {
    let setup = room.bench.setup().clone();
    Refusal::unless_within("DC", set_kv, setup.limits.max_dc_kv)?;
    let identities = room.check_bench()?.identities().unwrap_or_default();
    let polarity_read = identities.iter().any(|(_, one)| one.says_negative);
    let question = Question::Consent {
        terminal,
        dc_kv: set_kv,
        most_charge_kv: setup.limits.max_charge_kv,
        interlock_readable: setup.reads_interlock,
        polarity_read,
    };
    let consent = ask_consent(room, &question)?;
    room.logbook.append(Event::Consent)?;
    room.bench.request(Request::Energise(consent))?;

    if setup.asks_to_lift_earth {
        room.ask(&Question::LiftEarth, None)?;
    } else if !setup.lifts_earth && setup.hands_on.earth {
        let instruction = "Lift the generator's earth switch now, from outside the hall";
        room.views.notify(instruction);
    }
    let is_lifted = |state: &State| state.phase() == Phase::EarthLifted;
    room.wait_for("the earth switch to lift", is_lifted)?;

    room.bench.request(Request::SwitchDcOn { kv: set_kv })?;
    if !setup.switches_dc_on {
        set_dc_by_hand(room, set_kv)?;
    }
    let is_polarised = |state: &State| state.phase() == Phase::Polarised;
    let state = room.wait_for(
        &format!("the DC voltage to reach {set_kv} kV"),
        is_polarised,
    )?;
    room.logbook.append(Event::DcField {
        set_kv: -set_kv,
        measured_kv: -state.readings().dc_kv.unwrap_or(set_kv),
        polarity_read,
    })
}

/// It is asked for again if the hall was not closed, and under watch, as it was given.
fn ask_consent(room: &mut ControlRoom, question: &Question) -> Result<Consent> {
    let mut complaint = None;
    loop {
        let asked_at = room.check_bench()?.now();
        room.ask(question, complaint)?;
        let consent = Consent {
            asked_at,
            given_at: room.bench.now(),
        };
        room.bench.request(Request::ReadAgain)?;
        let state = room.wait_for("a reading of the interlock", State::is_up_to_date)?;
        complaint = Some(match state.accepts(&consent) {
            Ok(()) => return Ok(consent),
            Err(Refusal::InterlockOpen) => "The interlock is open.",
            Err(_) => "The hall was open or unwatched meanwhile. See again that it is empty.",
        });
    }
}

fn set_dc_by_hand(room: &mut ControlRoom, set_kv: f64) -> Result<()> {
    let mut complaint = None;
    loop {
        let answer = room.ask(&Question::SetDc { kv: set_kv }, complaint.as_deref())?;
        let kv = answer.number(0);
        let most_kv = OVER_LIMIT * room.bench.setup().limits.max_dc_kv;
        let doubt = format!(
            "You typed {kv} kV, and the set-point is {set_kv} kV. That would stop the test."
        );
        if kv > most_kv && !room.is_confirmed(vec![doubt])? {
            continue;
        }
        Refusal::unless_within("DC", kv, most_kv)?;
        room.bench.request(Request::OperatorRead(Readings {
            dc_kv: Some(kv),
            ..Readings::default()
        }))?;
        complaint = room.bench.complaint_about(kv, set_kv);
        if complaint.is_none() {
            return Ok(());
        }
    }
}
