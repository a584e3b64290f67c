//! The state of the simulated high-voltage circuit. It catches up with the clock when looked at.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::circuit::Wave;
use super::disturbances::Disturbances;
use super::gap::{Gap, Tip};
use super::impulse::Impulse;
use super::saving_recorder::SavingRecorder;
use super::scopes::Scope;
use super::weather::Weather;
use crate::clock::{Clock, later};
use crate::config::{Rig, Role, Scenario};
use crate::units::{Climate, Terminal};

const EARLY_FIRING_CHANCE: f64 = 0.02;

/// A voltage's magnitude, on its way from one value to another.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Source {
    pub on: bool,
    from_kv: f64,
    to_kv: f64,
    since_s: f64,
    takes_s: f64,
}

impl Source {
    fn kv(&self, now_s: f64) -> f64 {
        if now_s >= self.since_s + self.takes_s {
            return self.to_kv;
        }
        self.from_kv + (self.to_kv - self.from_kv) * (now_s - self.since_s) / self.takes_s
    }

    fn steer(&mut self, on: bool, to_kv: f64, since_s: f64, takes_s: f64) {
        // A repeated command does not slow a voltage that is on its way there already.
        if to_kv == self.to_kv && since_s + takes_s >= self.since_s + self.takes_s {
            self.on = on;
            return;
        }
        let from_kv = self.kv(since_s);
        *self = Self {
            on,
            from_kv,
            to_kv,
            since_s,
            takes_s,
        };
    }
}

/// What an impulse's random numbers are drawn for.
#[derive(Clone, Copy)]
enum Draw {
    EarlyFiring,
    Breakdown,
}

pub(crate) struct World {
    clock: Arc<dyn Clock>,
    began_at: Timestamp,
    pub now_s: f64,
    seed: u64,
    scenario: Scenario,
    stages: f64,
    charging_takes_s: f64,
    settling_takes_s: f64,
    wave: Wave,
    weather: Weather,
    pub terminal: Terminal,
    gap: Gap,
    pub charge: Source,
    pub dc: Source,
    fires_early_at_s: Option<f64>,
    /// When a controller's watchdog will earth the bench, unless a beat comes first.
    watchdog_ends_s: Option<f64>,
    pub earthed: bool,
    pub interlock_closed: bool,
    pub(super) scope: Scope,
    /// It stands in the place of `scope`, to which nothing is then connected.
    pub(super) recorder: Option<SavingRecorder>,
    pub fire_commands: u32,
    impulses_before: u32,
    pub impulses: Vec<TrueImpulse>,
}

impl World {
    pub(super) fn new(rig: &Rig, scope: Scope, clock: Arc<dyn Clock>, elapsed: Elapsed) -> Self {
        let simulation = rig.simulation.clone().unwrap_or_default();
        Self {
            clock,
            began_at: elapsed.began_at,
            now_s: 0.0,
            seed: simulation.seed,
            scenario: simulation.scenario,
            stages: f64::from(rig.impulse.stages),
            charging_takes_s: 0.6 * rig.impulse.charge_time_s.min(rig.limits.settle_s),
            settling_takes_s: (rig.limits.settle_s / 2.0).min(3.0),
            wave: Wave::of_circuit(),
            weather: Weather::new(simulation.scenario, elapsed.impulses),
            terminal: Terminal::Srat,
            gap: Gap {
                tip: Tip::PLAIN_ROD,
                plate_height_m: 2.5,
                terminal_height_m: 1.0,
            },
            charge: Source::default(),
            dc: Source::default(),
            fires_early_at_s: None,
            watchdog_ends_s: None,
            earthed: true,
            interlock_closed: true,
            scope,
            recorder: None,
            fire_commands: 0,
            impulses_before: elapsed.impulses,
            impulses: Vec::new(),
        }
    }

    /// With no instruments in front of it.
    #[cfg(test)]
    pub fn bare(rig: &Rig, clock: Arc<dyn Clock>) -> Self {
        let dialect = super::scopes::dialect(&rig.digitizer.profile).unwrap();
        let elapsed = Elapsed {
            began_at: clock.now(),
            impulses: 0,
        };
        Self::new(rig, Scope::new(dialect, rig), clock, elapsed)
    }

    pub fn catch_up(&mut self) {
        let now_s = self.clock.seconds_since(self.began_at).max(self.now_s);
        let trips_s = self.watchdog_ends_s.take_if(|ends_s| *ends_s <= now_s);
        let live_until_s = trips_s.unwrap_or(now_s);
        if let Some(early_s) = self
            .fires_early_at_s
            .filter(|&early_s| early_s <= live_until_s)
        {
            self.now_s = early_s;
            self.erect(false);
        }
        if let Some(trips_s) = trips_s {
            self.now_s = trips_s;
            self.set_earthed(true);
            self.drive_supply(Role::DcSupply, None);
        }
        self.now_s = now_s;
        self.scope.now_s = now_s;
    }

    #[cfg(test)]
    pub fn now(&self) -> jiff::Timestamp {
        self.clock.now()
    }

    pub fn has_watchdog_running(&self) -> bool {
        self.watchdog_ends_s.is_some()
    }

    /// A virtual clock leaps past any beat, so the watchdog runs only on a real one.
    pub fn restart_watchdog(&mut self, seconds: f64) {
        self.watchdog_ends_s = self.clock.is_real().then_some(self.now_s + seconds);
    }

    pub fn charge_kv(&self) -> f64 {
        self.charge.kv(self.now_s)
    }

    pub fn dc_kv(&self) -> f64 {
        self.dc.kv(self.now_s)
    }

    pub fn climate(&self) -> Climate {
        self.weather.climate(self.now_s)
    }

    pub fn mount(&mut self, terminal: Terminal, plate_height_m: f64, terminal_height_m: f64) {
        let emits_early = terminal == Terminal::Eseat && self.scenario != Scenario::PlainRod;
        let tip = if emits_early {
            Tip::EARLY_EMITTER
        } else {
            Tip::PLAIN_ROD
        };
        self.terminal = terminal;
        self.gap = Gap {
            tip,
            plate_height_m,
            terminal_height_m,
        };
    }

    /// Whether it could start.
    pub fn start_charging(&mut self, total_kv: f64) -> bool {
        if self.earthed || !self.interlock_closed {
            return false;
        }
        self.charge
            .steer(true, total_kv, self.now_s, self.charging_takes_s);
        let mut random = self.random(Draw::EarlyFiring);
        let early = random.random_bool(EARLY_FIRING_CHANCE) && total_kv > 0.0;
        let early_s = self.now_s + self.charging_takes_s * random.random_range(0.9..1.0);
        self.fires_early_at_s = early.then_some(early_s);
        true
    }

    /// The capacitors keep what they hold.
    pub fn stop_charging(&mut self) {
        if self.charge.on {
            self.hold_charge(false, self.charge_kv(), 0.0);
        }
    }

    pub fn discharge(&mut self) {
        self.hold_charge(false, 0.0, self.settling_takes_s);
    }

    pub fn set_earthed(&mut self, earthed: bool) {
        self.earthed = earthed;
        if earthed {
            self.hold_charge(false, 0.0, 0.0);
        }
    }

    pub fn hold_charge(&mut self, on: bool, total_kv: f64, takes_s: f64) {
        self.fires_early_at_s = None;
        self.charge.steer(on, total_kv, self.now_s, takes_s);
    }

    pub fn set_dc_at_once(&mut self, kv: f64) {
        self.dc.steer(kv > 0.0, kv, self.now_s, 0.0);
    }

    /// Whether a supply's output is on, and its voltage.
    pub fn supply(&self, role: Role) -> (bool, f64) {
        match role {
            Role::Charger => (self.charge.on, self.charge_kv() / self.stages),
            _ => (self.dc.on, self.dc_kv()),
        }
    }

    /// Switches a supply on at a voltage, or off, and says whether it could.
    pub fn drive_supply(&mut self, role: Role, output_kv: Option<f64>) -> bool {
        match (role, output_kv) {
            // Switched off, a charging supply bleeds the stages.
            (Role::Charger, None) => self.discharge(),
            (Role::Charger, Some(kv)) => return self.start_charging(kv * self.stages),
            (_, Some(kv)) if kv > 0.0 && !self.interlock_closed => return false,
            (_, kv) => self.dc.steer(
                kv.is_some(),
                kv.unwrap_or(0.0),
                self.now_s,
                self.settling_takes_s,
            ),
        }
        true
    }

    /// Whether an impulse came of it.
    pub fn fire(&mut self) -> bool {
        let fires = self.interlock_closed && self.charge_kv() > 1.0;
        if fires {
            self.erect(true);
        }
        fires
    }

    /// The record shows an impulse of nothing.
    pub fn trigger_falsely(&mut self) {
        let nothing = Impulse {
            noise_seed: self.now_s.to_bits(),
            ..self.impulse_from(0.0)
        };
        self.scope.trigger(&nothing, 0.0);
        self.save(&nothing);
    }

    fn save(&mut self, impulse: &Impulse) {
        if let Some(recorder) = &mut self.recorder {
            recorder.save(impulse);
        }
    }

    fn impulse_from(&self, charge_kv: f64) -> Impulse {
        let dc_kv = self.dc_kv();
        let mut random = self.random(Draw::Breakdown);
        Impulse {
            wave: self.wave,
            charge_kv,
            dc_kv,
            noise_seed: random.random(),
            leader: self
                .gap
                .stress(&self.wave, [dc_kv, charge_kv], self.climate(), &mut random),
            disturbances: (self.scenario == Scenario::DisturbedRecords)
                .then(|| Disturbances::draw(&mut random)),
        }
    }

    /// The stages discharge in series, and whatever was charging them trips.
    fn erect(&mut self, commanded: bool) {
        let charge_kv = self.charge_kv();
        let impulse = self.impulse_from(charge_kv);
        self.hold_charge(false, 0.0, 0.0);
        self.weather
            .note_impulse(charge_kv, impulse.emission_us().is_some());
        self.scope.now_s = self.now_s;
        self.impulses.push(TrueImpulse {
            at: later(self.began_at, Duration::from_secs_f64(self.now_s)),
            terminal: self.terminal,
            charge_kv,
            commanded,
            digitizer_ready: self.recorder.is_some() || self.scope.is_ready(),
            emission_us: impulse.emission_us(),
        });
        self.scope.observe(&impulse);
        self.save(&impulse);
    }

    /// Depends on nothing but the seed and the number of the coming impulse.
    fn random(&self, draw: Draw) -> ChaCha8Rng {
        let number = u64::from(self.impulses_before) + self.impulses.len() as u64;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(2 * number + draw as u64);
        random
    }
}

/// Where a simulated test stands, so that a resumed one goes on with new shots and the same weather.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Elapsed {
    pub began_at: Timestamp,
    pub impulses: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TrueImpulse {
    pub at: Timestamp,
    pub terminal: Terminal,
    pub charge_kv: f64,
    /// False when the generator fired early, by itself.
    pub commanded: bool,
    pub digitizer_ready: bool,
    /// `None` for a withstand.
    pub emission_us: Option<f64>,
}
