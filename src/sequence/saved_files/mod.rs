//! Matching a recorder's files to shots. Where a file could be another's, the operator decides.
//!
//! A shot stays open until it has its file or the operator says that there is none, so nothing is
//! charged again because a file is late.

mod folder_recorder;
mod question;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) use self::folder_recorder::FolderRecorder;
pub(crate) use self::question::FileQuestion;
use self::question::Offer;
use super::Question;
use super::control_room::ControlRoom;
use super::halt::Result;
use crate::dataset::{Event, Purpose};
use crate::guard::{DischargeKind, Phase};
use crate::instrument::Trigger;
use crate::instrument::folder::{Arrived, Candidate, Doubt};

/// A recorder that saves by itself has begun by now. Otherwise the operator is asked to save.
const LONGEST_SILENCE_S: f64 = 5.0;
/// How long a file that is being written is waited for with nothing said.
const LONGEST_WRITING_S: f64 = 20.0;

/// Before a shot, and before any consent that it needs.
pub(super) fn prepare(room: &mut ControlRoom, phase: Phase) {
    let Some(recorder) = &mut room.recorder.folder else {
        return;
    };
    if phase == Phase::Earthed {
        recorder.start_afresh();
    }
    if let Some(settings) = recorder.settings_to_tell() {
        room.views.notify(settings);
    }
}

/// `Captured` is a file that [`shows_an_impulse`] must settle.
pub(super) fn trigger(room: &mut ControlRoom) -> Result<Trigger> {
    let arrived = scan(room, true)?;
    let may_have_fired = may_have_fired(room)?;
    let is_captured = match may_have_fired {
        true => arrived.candidates.iter().any(is_proof_of_impulse),
        false => !strays(&arrived).is_empty(),
    };
    // A false trigger's file must not make the next one under its name look early.
    if !may_have_fired && !is_captured && trouble(room).is_none() {
        forget_finished_files(room);
    }
    Ok(match trouble(room) {
        _ if is_captured => Trigger::Captured,
        Some(_) => Trigger::NotReady,
        None => Trigger::Ready,
    })
}

/// A file that comes before anybody was to fire proves nothing, so the operator is asked.
pub(super) fn shows_an_impulse(room: &mut ControlRoom) -> Result<bool> {
    let arrived = scan(room, true)?;
    if may_have_fired(room)? {
        let proof = arrived
            .candidates
            .iter()
            .find(|file| is_proof_of_impulse(file));
        if let Some(pending) = &mut room.pending {
            pending.triggered_at = proof.map(|proof| proof.saved_at);
        }
        return Ok(proof.is_some());
    }
    let strays = strays(&arrived);
    let Some(&last) = strays.last() else {
        return Ok(false);
    };
    let last_shot = (room.logbook.dataset().shots().last()).map(|shot| shot.aim.number);
    let question = Question::File(FileQuestion::stray(&strays, last_shot));
    let Some(answer) = room.ask_unless(&question, None, |room, _| may_have_fired(room))? else {
        return Ok(true);
    };
    settle(room, &arrived, answer.is_yes().then_some(last))?;
    Ok(answer.is_yes())
}

/// Before a charge: the folder must answer, and hold nothing that is unaccounted for.
pub(super) fn check_between_shots(room: &mut ControlRoom) -> Result<()> {
    if room.recorder.folder.is_none() {
        return Ok(());
    }
    if trigger(room)? == Trigger::Captured {
        return room.list_unasked_impulse();
    }
    let mut complaint = None;
    while let Some(problem) = trouble(room) {
        let question = Question::File(FileQuestion::Unreachable { problem });
        room.ask_unless(&question, complaint, |room, _| {
            room.bench.sleep_briefly();
            Ok(trigger(room)? != Trigger::NotReady)
        })?;
        complaint = Some("It still cannot be read.");
    }
    Ok(())
}

/// Waits for the file of the shot just fired. False if the operator says that there is none.
pub(super) fn fetch_record(room: &mut ControlRoom) -> Result<bool> {
    let Some(pending) = room.pending.as_ref().filter(|shot| shot.record.is_none()) else {
        return Ok(true);
    };
    let number = pending.shot.aim.number;
    let discharge = room.bench.guard.state()?.discharge();
    let fired_at = discharge.map_or(room.bench.now(), |discharge| discharge.at);
    let mut arrived = wait_for_a_file(room, true)?;
    let (mut numbered, mut shown) = (Vec::new(), BTreeSet::new());
    loop {
        if let Some(file) = arrived.beyond_doubt() {
            return settle(room, &arrived, Some(file)).map(|()| true);
        }
        let offers = Offer::all(&arrived.candidates, &mut numbered, fired_at);
        let trouble_shown = trouble(room);
        shown.extend(arrived.others.clone());
        let question = Question::File(FileQuestion::Record {
            number,
            folder: folder_name(room),
            offers: offers.clone(),
            others: arrived.others.clone(),
            trouble: trouble_shown.clone(),
        });
        // Asking anew drops what is being typed, so a file that keeps changing does it only once.
        let answer = room.ask_unless(&question, None, |room, _| {
            room.bench.sleep_briefly();
            arrived = scan(room, true)?;
            let has_news = Offer::all(&arrived.candidates, &mut numbered, fired_at) != offers
                || trouble(room) != trouble_shown
                || arrived.others.iter().any(|other| !shown.contains(other));
            Ok(arrived.beyond_doubt().is_some() || has_news)
        })?;
        let Some(answer) = answer else {
            continue;
        };
        let chosen = Offer::chosen(&offers, &answer, &arrived.candidates);
        return settle(room, &arrived, chosen).map(|()| chosen.is_some());
    }
}

/// Once the bench is safe, gets an interrupted shot its file. During a pause that can wait.
pub(super) fn rescue_record(room: &mut ControlRoom) -> Result<()> {
    let lacks_record = (room.pending.as_ref()).is_some_and(|shot| shot.record.is_none());
    if room.recorder.folder.is_none() || !lacks_record || !may_have_fired(room)? {
        return Ok(());
    }
    let discharge = room.bench.guard.state()?.discharge();
    let has_fired = discharge.is_some_and(|discharge| discharge.kind != DischargeKind::NotFired);
    if has_fired && room.bench.check().is_ok() {
        return fetch_record(room).map(drop);
    }
    let arrived = wait_for_a_file(room, false)?;
    let chosen = match &arrived.candidates[..] {
        [only] if is_proof_of_impulse(only) && !arrived.awaits_a_file => Some(only),
        _ => None,
    };
    settle(room, &arrived, chosen)
}

/// Returns as soon as there is a file to take or something to ask.
fn wait_for_a_file(room: &mut ControlRoom, may_stop: bool) -> Result<Arrived> {
    let started = room.bench.now();
    loop {
        if may_stop {
            room.check_bench()?;
        }
        let arrived = scan(room, may_stop)?;
        let patience_s = match arrived.awaits_a_file {
            true => LONGEST_WRITING_S,
            false => LONGEST_SILENCE_S,
        };
        let waited_s = room.bench.clock.seconds_since(started);
        let is_decided = !arrived.awaits_a_file && !arrived.candidates.is_empty();
        if is_decided || waited_s >= patience_s {
            return Ok(arrived);
        }
        room.bench.sleep_briefly();
    }
}

/// With `may_stop`, an abort or a fault ends the wait for a slow folder.
fn scan(room: &mut ControlRoom, may_stop: bool) -> Result<Arrived> {
    let is_charging = (room.pending.as_ref()).is_some_and(|shot| shot.is_charging);
    if let Some(recorder) = &mut room.recorder.folder {
        match may_stop {
            true => recorder.scan(is_charging, &room.bench.keep_waiting())?,
            false => recorder.scan(is_charging, &|| Ok(()))?,
        }
    }
    // Asked after the scan, so that whatever the scan found is known to have come first.
    let may_have_fired = may_have_fired(room)?;
    let discharge = room.bench.guard.state()?.discharge();
    let is_early = is_charging && discharge.is_some_and(|one| one.kind == DischargeKind::Early);
    let last_shot = room.logbook.dataset().shots().last();
    let unrecorded = last_shot.filter(|shot| shot.waveform.is_none());
    let unrecorded = unrecorded.map(|shot| shot.aim.number);
    let is_simulated = room.logbook.evaluation().is_simulated();
    let Some(recorder) = &mut room.recorder.folder else {
        return Ok(Arrived::default());
    };
    if !may_have_fired {
        recorder.note_no_impulse_yet(is_charging);
    }
    Ok(recorder.sort(is_early, unrecorded, is_simulated))
}

/// The fire command is out, the operator was told to fire, or the charge has gone.
fn may_have_fired(room: &ControlRoom) -> Result<bool> {
    let Some(pending) = room.pending.as_ref().filter(|shot| shot.is_charging) else {
        return Ok(false);
    };
    Ok(pending.operator_was_told_to_fire || room.bench.guard.state()?.discharge().is_some())
}

fn is_proof_of_impulse(file: &Candidate) -> bool {
    file.doubts.iter().all(|doubt| *doubt == Doubt::NoCurrent)
}

fn strays(arrived: &Arrived) -> Vec<&Candidate> {
    let files = arrived.candidates.iter();
    files.filter(|file| !file.is_a_spike()).collect()
}

fn trouble(room: &ControlRoom) -> Option<String> {
    room.recorder.folder.as_ref()?.trouble()
}

fn folder_name(room: &ControlRoom) -> String {
    let recorder = room.recorder.folder.as_ref();
    recorder.map(FolderRecorder::name).unwrap_or_default()
}

fn forget_finished_files(room: &mut ControlRoom) {
    if let Some(recorder) = &mut room.recorder.folder {
        recorder.pass_over();
    }
}

/// Gives the pending shot its file, if any. The journal names each record that no shot gets.
fn settle(room: &mut ControlRoom, arrived: &Arrived, chosen: Option<&Candidate>) -> Result<()> {
    let mut notes = match chosen {
        Some(chosen) => take(room, chosen)?,
        None => Vec::new(),
    };
    forget_finished_files(room);
    let is_left = |file: &&Candidate| chosen.is_none_or(|chosen| chosen.path != file.path);
    let left: Vec<_> = (arrived
        .candidates
        .iter()
        .filter(is_left)
        .map(Candidate::names))
    .collect();
    if !left.is_empty() {
        notes.push(format!("taken for no shot: {}", left.join(", ")));
    }
    for text in notes {
        room.logbook.append_if_possible(Event::Note { text });
    }
    Ok(())
}

/// Returns what the journal should say of it.
fn take(room: &mut ControlRoom, chosen: &Candidate) -> Result<Vec<String>> {
    let was_awaited = may_have_fired(room)?;
    let (Some(pending), Some(recorder)) = (&mut room.pending, &mut room.recorder.folder) else {
        return Ok(Vec::new());
    };
    let (aim, names) = (pending.shot.aim, chosen.names());
    pending.record = Some(Arc::new(chosen.record()));
    pending.shot.source = Some(names.clone());
    let was_begun_before = was_awaited && chosen.doubts.contains(&Doubt::BeforeImpulse);
    pending.triggered_at = (!was_begun_before).then_some(chosen.saved_at);
    let new_reading = recorder.take(chosen, aim.number, aim.purpose == Purpose::FullWave);
    let read_as = new_reading.map(|taken| format!("{names} is read as: {taken}"));
    let doubts = chosen.doubts.iter().filter(|_| was_awaited);
    let despite =
        doubts.map(|doubt| format!("{names} is taken for shot {}, although {doubt}", aim.number));
    Ok(read_as.into_iter().chain(despite).collect())
}
