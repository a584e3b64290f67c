//! The journal's events, sorted by kind and with every amendment applied.

use std::collections::BTreeMap;
use std::ops::Deref;

use jiff::Timestamp;

use super::{
    Abandoned, Aim, Amendment, Change, ClimateReading, Edit, Entry, Event, Import, Moment, Purpose,
    Shot, SratSource, StoredPart, StoredPlan, StoredRig, U100, WentOn,
};
use crate::annex_c::Reference;
use crate::config::{Role, Sample, Setup};
use crate::error::Result;
use crate::units::Terminal;

/// A fact, with its place in the journal.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Logged<T> {
    pub line: usize,
    pub at: Timestamp,
    /// The determination of U100 in force, counted from 1; 0 before the first, and in an import.
    pub round: usize,
    pub fact: T,
}

impl<T> Deref for Logged<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.fact
    }
}

/// Something that kept the bench from firing for a while.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Interruption {
    Paused,
    Resumed,
    Aborted(String),
    Fault(String),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct History {
    /// The plan's, if it names one; otherwise the one that the dataset was opened for.
    pub sample: Sample,
    /// Anything in it comes from a simulator.
    pub simulated: bool,
    pub plan: Option<Logged<StoredPlan>>,
    /// With the addresses now in use.
    pub rig: Option<StoredRig>,
    pub identities: BTreeMap<Role, String>,
    pub import: Option<Logged<Import>>,
    pub mounts: Vec<Logged<(Terminal, Setup)>>,
    /// Without those of abandoned series.
    pub climates: Vec<Logged<ClimateReading>>,
    pub u100s: Vec<Logged<U100>>,
    pub shots: Vec<Logged<Shot>>,
    /// A charge that neither a shot nor a cancellation has followed.
    pub pending_shot: Option<Logged<Aim>>,
    /// Whether the DC supply said that it was negative, each time that the field went on.
    pub dc_polarity_read: Option<bool>,
    pub no_maintenance: Option<bool>,
    pub interruptions: Vec<Logged<Interruption>>,
    pub notes: Vec<Logged<String>>,
    pub restarts: Vec<Logged<Abandoned>>,
    pub went_on: Vec<Logged<WentOn>>,
    pub edits: Vec<Logged<Edit>>,
    pub srat_source: Option<Logged<SratSource>>,
    /// With the cause, if the run ended without its shots.
    pub finished: Option<Logged<Option<String>>>,
    pub parts: Vec<Logged<StoredPart>>,
    pub amendments: Vec<Logged<Amendment>>,
    /// How many determinations of U100 have begun.
    pub rounds: usize,
}

impl History {
    /// Any start of a journal gives the history as it then stood.
    pub fn of(entries: &[Entry]) -> Result<Self> {
        let mut corrected: BTreeMap<usize, Event> = BTreeMap::new();
        for entry in entries {
            if let Event::Amendment(amendment) = &entry.event
                && let Some(line) = amendment.change.line()
                && let Some(original) = entries.iter().find(|earlier| earlier.line == line)
                && let event = corrected.get(&line).unwrap_or(&original.event)
                && let Some(changed) = event.changed(line, &amendment.change)
            {
                corrected.insert(line, changed.map_err(|error| error.at_line(entry.line))?);
            }
        }
        let mut history = Self::default();
        for entry in entries {
            let event = corrected
                .remove(&entry.line)
                .unwrap_or_else(|| entry.event.clone());
            let event = history.with_earlier_corrections(event);
            history.add(entry.line, entry.at, event);
        }
        Ok(history)
    }

    /// A plan or rig that is stored anew on resuming still has the slips that were amended before.
    fn with_earlier_corrections(&self, mut event: Event) -> Event {
        if !matches!(event, Event::Plan(_) | Event::Rig(_)) {
            return event;
        }
        for amendment in &self.amendments {
            if let Change::Correct { key, from, to, .. } = &amendment.change
                && event.typed_value(key).as_ref() == Some(from)
                && let Ok(corrected) = event.corrected(key, to)
            {
                event = corrected;
            }
        }
        event
    }

    /// Takes in the next event. A correction needs [`History::of`].
    pub fn add(&mut self, line: usize, at: Timestamp, event: Event) {
        if matches!(
            event,
            Event::Climate(ClimateReading {
                moment: Moment::U100,
                ..
            })
        ) {
            self.rounds += 1;
        }
        let place = Logged {
            line,
            at,
            round: self.rounds,
            fact: (),
        };
        self.simulated |= is_simulated(&event);
        match event {
            Event::Opened { sample, .. } => self.sample = *sample,
            Event::Plan(stored) => {
                if stored.plan.sample != Sample::default() {
                    self.sample = stored.plan.sample.clone();
                }
                self.plan = Some(place.of(*stored));
            }
            Event::Rig(stored) => self.rig = Some(*stored),
            Event::AddressChanged { role, to, .. } => {
                if let Some(moved) = self
                    .rig
                    .as_mut()
                    .and_then(|stored| stored.rig.instrument_mut(role))
                {
                    moved.address = Some(to);
                }
            }
            Event::Identified { role, identity, .. } => {
                drop(self.identities.insert(role, identity))
            }
            Event::Imported(import) => self.import = Some(place.of(import)),
            Event::Mounted { terminal, setup } => self.mounts.push(place.of((terminal, setup))),
            Event::Climate(reading) => self.climates.push(place.of(reading)),
            Event::DcField { polarity_read, .. } => {
                self.dc_polarity_read = Some(polarity_read && self.dc_polarity_read != Some(false));
            }
            Event::Charging(aim) => self.pending_shot = Some(place.of(aim)),
            Event::Shot(shot) => {
                self.pending_shot = None;
                self.shots.push(place.of(*shot));
            }
            Event::ShotCancelled { cause, .. } => {
                self.pending_shot = None;
                let misfire = cause.map(|cause| place.of(Interruption::Fault(cause)));
                self.interruptions.extend(misfire);
            }
            Event::U100(u100) => self.u100s.push(place.of(u100)),
            Event::Attested { no_maintenance } => self.no_maintenance = Some(no_maintenance),
            Event::Note { text } => self.notes.push(place.of(text)),
            Event::StartedAgain { what, reason } => {
                let abandoned = self.abandon(what, reason);
                self.restarts.push(place.of(abandoned));
            }
            Event::WentOn(decision) => self.went_on.push(place.of(decision)),
            Event::Edited { edits } => {
                self.edits
                    .extend(edits.into_iter().map(|edit| place.of(edit)));
            }
            Event::SratCopied(source) => self.srat_source = Some(place.of(*source)),
            Event::Paused => self.interruptions.push(place.of(Interruption::Paused)),
            Event::Resumed => self.interruptions.push(place.of(Interruption::Resumed)),
            Event::Aborted { cause } => self
                .interruptions
                .push(place.of(Interruption::Aborted(cause))),
            Event::Fault { message } => self
                .interruptions
                .push(place.of(Interruption::Fault(message))),
            Event::Finished { given_up } => self.finished = Some(place.of(given_up)),
            Event::Part(stored) => self.parts.push(place.of(*stored)),
            Event::Amendment(amendment) => {
                self.rename_sample_of_parts(&amendment.change);
                self.amendments.push(place.of(*amendment));
            }
            Event::Consent
            | Event::MadeSafe { .. }
            | Event::Prompt { .. }
            | Event::Continued
            | Event::Recovered { .. }
            | Event::Seal(_) => {}
        }
    }

    /// A mistyped name of the sample is corrected in every part that repeats it.
    fn rename_sample_of_parts(&mut self, change: &Change) {
        let Change::Correct { key, from, to, .. } = change else {
            return;
        };
        let (Some(from), Some(to)) = (from.as_str(), to.as_str()) else {
            return;
        };
        for stored in &mut self.parts {
            let sample = &mut stored.fact.part.sample;
            let name = match key.trim_start_matches("plan.") {
                "sample.manufacturer" => sample.manufacturer.as_mut(),
                "sample.reference" => sample.reference.as_mut(),
                "sample.serial_number" => Some(&mut sample.serial_number),
                _ => None,
            };
            if let Some(name) =
                name.filter(|name| name.trim().to_lowercase() == from.trim().to_lowercase())
            {
                to.clone_into(name);
            }
        }
    }

    /// Whether a run or an import has begun.
    pub fn has_emission_test(&self) -> bool {
        self.rig.is_some() || self.import.is_some()
    }

    /// Whether a run has begun and can still go on.
    pub fn is_running(&self) -> bool {
        self.rig.is_some() && self.finished.is_none()
    }

    pub fn is_set_aside(&self, number: u32) -> bool {
        let change = Change::SetAside { shot: number };
        self.amendments
            .iter()
            .any(|amendment| amendment.change == change)
    }

    pub fn is_corrected(&self, line: usize) -> bool {
        let mut amendments = self.amendments.iter();
        amendments.any(|amendment| amendment.change.line() == Some(line))
    }

    pub fn is_confirmed(&self, shot: u32) -> bool {
        let mut amendments = self.amendments.iter();
        amendments.any(|amendment| amendment.change == Change::Confirm { shot })
    }

    /// The last that an amendment gave, or else the plan's.
    pub fn reference(&self) -> Reference {
        let mut amendments = self.amendments.iter().rev();
        let amended = amendments.find_map(|amendment| match &amendment.change {
            Change::Reference { reference } => Some(reference),
            _ => None,
        });
        let planned = self.plan.as_ref().map(|stored| &stored.reference);
        amended.or(planned).cloned().unwrap_or_default()
    }

    pub fn series(&self, terminal: Terminal) -> impl DoubleEndedIterator<Item = &Logged<Shot>> {
        (self.shots.iter()).filter(move |shot| {
            shot.aim.purpose == Purpose::Series && shot.aim.terminal == terminal
        })
    }

    pub fn u100(&self, round: usize) -> Option<U100> {
        self.u100s
            .iter()
            .find(|u100| u100.round == round)
            .map(|u100| u100.fact)
    }

    /// The configuration in place at a line of the journal.
    pub fn setup_at(&self, line: usize) -> Option<&Logged<(Terminal, Setup)>> {
        self.mounts.iter().rfind(|mount| mount.line < line)
    }
}

impl Logged<()> {
    fn of<T>(&self, fact: T) -> Logged<T> {
        Logged {
            line: self.line,
            at: self.at,
            round: self.round,
            fact,
        }
    }
}

pub(super) fn is_simulated(event: &Event) -> bool {
    match event {
        Event::Opened { simulated, .. } | Event::Identified { simulated, .. } => *simulated,
        Event::Rig(stored) => stored.rig.is_simulated(),
        Event::Imported(import) => import.simulated,
        Event::Part(stored) => stored.part.is_simulated(),
        _ => false,
    }
}
