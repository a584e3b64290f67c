//! Everything that the guard knows.

use std::fmt;

use jiff::Timestamp;

use super::making_safe::Progress;
use super::message::{Task, Time};
use super::{Consent, Readings, Refusal, Setup};
use crate::config::Role;
use crate::instrument::Identity;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    MakingSafe,
    /// Making safe was given up. To be treated as live.
    Unconfirmed,
    /// The voltages read under the rig's limit, and a contact or the operator confirms the earth.
    Earthed,
    LiftingEarth,
    EarthLifted,
    RaisingDc,
    Polarised,
    Charging,
    Charged,
    /// Everything is read once more, and the fire command follows at once.
    LastReading,
    FiringByHand,
    /// The fire command is out, and the charge has not been seen to fall.
    Firing,
    /// The charge is being taken off without an impulse.
    Discharging,
    /// The charge has gone, and the DC field may have dipped with it.
    Recovering,
}

impl Phase {
    /// Whether a consent is in force.
    pub fn is_live(self) -> bool {
        !matches!(self, Self::MakingSafe | Self::Unconfirmed | Self::Earthed)
    }

    /// Whether the generator is meant to be holding a charge that it could fire.
    pub fn holds_charge(self) -> bool {
        use Phase::{Charged, Charging, Firing, FiringByHand, LastReading};
        matches!(
            self,
            Charging | Charged | LastReading | FiringByHand | Firing
        )
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::MakingSafe => "being made safe",
            Self::Unconfirmed => "not confirmed safe",
            Self::Earthed => "earthed",
            Self::LiftingEarth | Self::EarthLifted | Self::RaisingDc => "being energised",
            Self::Polarised | Self::Recovering => "polarised",
            Self::Charging => "charging",
            Self::Charged | Self::LastReading => "charged",
            Self::FiringByHand | Self::Firing => "firing",
            Self::Discharging => "discharging",
        })
    }
}

/// The phases as the operator is told them. Only `Earthed` is safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SafetyState {
    /// At the start, whatever an earlier process left behind.
    Unknown,
    Earthed,
    /// The earth is lifted, and the DC field is on or coming on.
    Polarised,
    Charging,
    Charged,
    /// Something went wrong, and safety has not been confirmed since.
    Fault,
}

/// How a charge ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Discharge {
    pub at: Timestamp,
    pub kind: DischargeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DischargeKind {
    /// The fire command was ordered, and nothing has shown yet what came of it.
    Unknown,
    Fired,
    /// It went before any command.
    Early,
    /// It outlasted the fire command, and was taken off.
    NotFired,
}

/// One driven instrument.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Link {
    pub role: Role,
    pub identity: Option<Identity>,
    pub running: Option<Running>,
    /// Follows the running task, ahead of the next reading.
    pub next: Option<Task>,
    pub readings: Readings,
    /// A reading is as old as its question: the reply may have been long on its way.
    pub asked_at: Option<Timestamp>,
    /// The reading was asked for before something that it must show.
    pub is_outdated: bool,
    /// Commands have held the link since the reading.
    pub was_commanded: bool,
    /// The quickest reading so far, which tells a slow link from a late reply.
    pub quickest_s: f64,
    pub progress: Progress,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Running {
    pub order: u64,
    pub task: Task,
    pub since: Timestamp,
    /// As [`Link::is_outdated`].
    pub is_outdated: bool,
}

impl Link {
    pub fn outdate(&mut self) {
        self.is_outdated = true;
        if let Some(running) = &mut self.running {
            running.is_outdated = true;
        }
    }

    pub fn age_s(&self, now: Timestamp) -> f64 {
        (self.asked_at).map_or(f64::INFINITY, |at| seconds_between(at, now))
    }

    /// The reading's age, less what a slow link needs for the next one and for the commands between.
    pub fn unread_s(&self, now: Timestamp) -> f64 {
        let exchanges = if self.was_commanded { 6.0 } else { 1.0 };
        self.age_s(now) - exchanges * self.quickest_s
    }

    pub fn has_a_command(&self) -> bool {
        self.next.is_some() || (self.running).is_some_and(|running| running.task != Task::Read)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct State {
    pub(super) phase: Phase,
    pub(super) phase_since: Timestamp,
    /// What the operator goes on being shown while the bench is made safe.
    pub(super) before_making_safe: SafetyState,
    pub(super) links: Vec<Link>,
    pub(super) orders: u64,
    pub(super) last_time: Time,
    /// The first since the last energising.
    pub(super) fault: Option<String>,
    /// The end of the last gap in the watch, or of the last making safe.
    pub(super) watched_since: Timestamp,
    pub(super) interlock_last_open_at: Option<Timestamp>,

    pub(super) operator_readings: Readings,
    /// `None` while the operator's confirmation of safety is awaited.
    pub(super) confirmation: Option<Result<(), String>>,

    pub(super) dc_set_kv: f64,
    pub(super) dc_low_since: Option<Timestamp>,
    pub(super) charge_set_kv: f64,
    /// The highest reading of this charge, and the lowest since it ended.
    pub(super) highest_charge_kv: f64,
    pub(super) residual_charge_kv: f64,
    pub(super) before_discharge: Readings,
    pub(super) discharge: Option<Discharge>,
}

impl State {
    /// Whatever an earlier process left behind, the guard begins by making safe.
    pub(super) fn new(setup: &Setup, time: Time) -> Self {
        let link = |&role: &Role| Link {
            role,
            identity: None,
            running: None,
            next: None,
            readings: Readings::default(),
            asked_at: None,
            is_outdated: true,
            was_commanded: false,
            quickest_s: f64::INFINITY,
            progress: Progress::starting_with(Task::Identify, time.now),
        };
        Self {
            phase: Phase::MakingSafe,
            phase_since: time.now,
            before_making_safe: SafetyState::Unknown,
            links: setup.driven.iter().map(link).collect(),
            orders: 0,
            last_time: time,
            fault: None,
            watched_since: time.now,
            interlock_last_open_at: None,
            operator_readings: Readings::default(),
            confirmation: (!setup.hands_on.needs_confirming()).then_some(Ok(())),
            dc_set_kv: 0.0,
            dc_low_since: None,
            charge_set_kv: 0.0,
            highest_charge_kv: 0.0,
            residual_charge_kv: 0.0,
            before_discharge: Readings::default(),
            discharge: None,
        }
    }

    pub fn now(&self) -> Timestamp {
        self.last_time.now
    }

    pub fn phase(&self) -> Phase {
        self.phase
    }

    pub fn safety(&self) -> SafetyState {
        use Phase::{Charged, Discharging, Firing, FiringByHand, LastReading};
        match self.phase {
            Phase::MakingSafe if self.fault.is_some() => SafetyState::Fault,
            Phase::MakingSafe => self.before_making_safe,
            Phase::Unconfirmed => SafetyState::Fault,
            Phase::Earthed => SafetyState::Earthed,
            Phase::Charging => SafetyState::Charging,
            Charged | LastReading | FiringByHand | Firing | Discharging => SafetyState::Charged,
            _ => SafetyState::Polarised,
        }
    }

    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// The instruments', and the operator's where no instrument gives one.
    pub fn readings(&self) -> Readings {
        self.measured().or(self.operator_readings)
    }

    /// Whether every instrument has been read since the last request or command.
    pub fn is_up_to_date(&self) -> bool {
        (self.links.iter()).all(|link| !link.is_outdated && !link.has_a_command())
    }

    /// `None` until every instrument has given its own.
    pub fn identities(&self) -> Option<Vec<(Role, Identity)>> {
        let identity = |link: &Link| Some((link.role, link.identity.clone()?));
        self.links.iter().map(identity).collect()
    }

    /// Of the latest charge, once it has ended or the fire command has been ordered.
    pub fn discharge(&self) -> Option<Discharge> {
        self.discharge
    }

    /// The last readings that showed the latest charge still held.
    pub fn before_discharge(&self) -> Readings {
        self.before_discharge
    }

    pub fn has_charge_meter(&self) -> bool {
        self.measured().charge_kv.is_some()
    }

    pub fn awaits_operator(&self) -> bool {
        self.phase == Phase::MakingSafe && self.confirmation.is_none()
    }

    /// Consent is void if the hall can have been entered since the operator looked.
    pub fn accepts(&self, consent: &Consent) -> Result<(), Refusal> {
        if self.measured().interlock_closed == Some(false) {
            return Err(Refusal::InterlockOpen);
        }
        let was_opened = self.interlock_last_open_at > Some(consent.given_at);
        if was_opened || self.watched_since > consent.asked_at {
            return Err(Refusal::ConsentIsOld);
        }
        Ok(())
    }

    /// Whether the interlock was open or unwatched at any moment since.
    pub fn may_have_been_entered_since(&self, setup: &Setup, since: Timestamp) -> bool {
        !setup.reads_interlock
            || self.interlock_last_open_at >= Some(since)
            || self.watched_since > since
    }

    /// The generator comes first, so its own meter outranks the charging supply's.
    pub(super) fn measured(&self) -> Readings {
        let readings = self.links.iter().map(|link| link.readings);
        readings.fold(Readings::default(), Readings::or)
    }

    pub(super) fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.phase_since = self.now();
    }

    pub(super) fn seconds_in_phase(&self) -> f64 {
        seconds_between(self.phase_since, self.now())
    }

    /// Does nothing for a role without a driver.
    pub(super) fn command(&mut self, role: Role, task: Task) {
        if let Some(link) = self.links.iter_mut().find(|link| link.role == role) {
            link.next = Some(task);
        }
    }

    pub(super) fn read_again(&mut self) {
        self.links.iter_mut().for_each(Link::outdate);
    }
}

pub(super) fn seconds_between(earlier: Timestamp, later: Timestamp) -> f64 {
    later.duration_since(earlier).as_secs_f64()
}
