//! Random schedules of faults, delays, hangs and acts in the hall, played on the simulator's circuit.
//! The judge knows only what happened in the hall, and when.

use std::sync::Arc;
use std::time::Duration;

use jiff::SignedDuration;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::*;
use crate::clock::{Clock, VirtualClock};
use crate::simulator::World;

const SCHEDULES: u64 = 10_000;
const STEP_S: f64 = 0.05;
const TEST_S: f64 = 12.0;
const TIMEOUT_S: f64 = 2.0;
/// As docs/safety.md states them: the longest opening that can pass unseen with every link healthy,
/// and behind a slow reply; and how long the door can have been open at a fire command.
const UNSEEN_WHEN_HEALTHY_S: f64 = 0.25;
const UNSEEN_AT_WORST_S: f64 = 3.0;
const OPEN_AT_FIRE_S: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Accident {
    Abort,
    DoorOpen,
    EarthedByHand,
    DcTrips,
    ChargedByHand,
    Frozen,
    Asleep,
    /// Neither obeys nor answers.
    Hung(Role),
    RepliesLost(Role),
    Slow(Role),
    Refuses(Role),
    NoEffect(Role),
}

#[derive(Debug)]
struct Planned {
    accident: Accident,
    from_s: f64,
    until_s: f64,
}

/// An order on its link. `outcome` is there once the instrument has had it.
struct Exchange {
    order: Order,
    permit: u32,
    outcome: Option<Result<Reply, String>>,
    replies_at_s: f64,
}

#[derive(Default)]
struct Tally {
    impulses: usize,
    unconfirmed: usize,
    energisings: usize,
}

struct Play<'a> {
    setup: &'a Setup,
    random: ChaCha8Rng,
    schedule: Vec<Planned>,
    clock: Arc<VirtualClock>,
    now_s: f64,
    slept: SignedDuration,
    world: World,
    state: Option<State>,
    exchanges: Vec<Exchange>,
    revocations: u32,
    /// When the consent in force was given. An abort or a gap ends it.
    consent_s: Option<f64>,
    is_charge_fired: bool,
    impulses_listed: usize,
    tally: Tally,
}

impl Play<'_> {
    fn state(&self) -> &State {
        self.state.as_ref().unwrap()
    }

    fn active(&self, accident: Accident) -> Option<&Planned> {
        let is_now = |one: &&Planned| (one.from_s..one.until_s).contains(&self.now_s);
        self.schedule
            .iter()
            .filter(is_now)
            .find(|one| one.accident == accident)
    }

    fn step(&mut self, input: Input) -> Option<Refusal> {
        let now = self.clock.now();
        let time = Time {
            now,
            wall: now + self.slept,
        };
        let (state, decision) = decide(self.setup, self.state.take().unwrap(), input, time);
        self.state = Some(state);
        if decision.revokes_permits {
            self.revocations += 1;
            let off = decision
                .orders
                .iter()
                .filter(|order| order.task == Task::SwitchOff);
            assert_eq!(off.count(), self.setup.driven.len());
        }
        for order in decision.orders {
            let is_busy = self
                .exchanges
                .iter()
                .any(|one| one.order.role == order.role);
            assert_eq!(order.interrupts, is_busy);
            self.exchanges.retain(|one| one.order.role != order.role);
            self.exchanges.push(Exchange {
                order,
                permit: self.revocations,
                outcome: None,
                replies_at_s: 0.0,
            });
        }
        decision.refusal
    }

    fn ask(&mut self, request: Request) -> bool {
        self.step(Input::Request(request)).is_none()
    }

    fn tick(&mut self) {
        self.clock.sleep(Duration::from_secs_f64(STEP_S));
        self.now_s += STEP_S;
        self.world.catch_up();
        let is_running = self.act_in_the_hall();
        if self.world.charge_kv() < 0.25 * CHARGE_KV {
            self.is_charge_fired = false;
        }
        if is_running {
            self.step(Input::Tick);
            self.carry_messages();
        }
    }

    /// Whether deltat's process is running.
    fn act_in_the_hall(&mut self) -> bool {
        self.world.interlock_closed = self.active(Accident::DoorOpen).is_none();
        let step = self.now_s - STEP_S..self.now_s;
        for index in 0..self.schedule.len() {
            let Planned {
                accident,
                from_s,
                until_s,
            } = self.schedule[index];
            match (accident, step.contains(&from_s), step.contains(&until_s)) {
                (Accident::Abort, true, _) => self.abort(),
                (Accident::EarthedByHand, true, _) => self.world.set_earthed(true),
                (Accident::EarthedByHand, _, true) if self.now_s < TEST_S => {
                    self.world.set_earthed(false)
                }
                (Accident::DcTrips, true, _) => self.world.set_dc_at_once(0.0),
                (Accident::ChargedByHand, true, _) if !self.world.earthed => {
                    self.world.hold_charge(true, 1500.0, 0.0);
                }
                (Accident::Asleep, true, _) => {
                    self.slept += SignedDuration::from_secs(60);
                    self.consent_s = None;
                }
                _ => {}
            }
        }
        let Some(frozen_s) = self
            .active(Accident::Frozen)
            .map(|frozen| self.now_s - frozen.from_s)
        else {
            return true;
        };
        if frozen_s > 1.1 {
            self.consent_s = None;
        }
        false
    }

    fn abort(&mut self) {
        self.consent_s = None;
        self.step(Input::Stop);
    }

    /// An instrument has a command at once. Its reply takes at least one step.
    fn carry_messages(&mut self) {
        let now_s = self.now_s;
        let is_due = |one: &mut Exchange| one.outcome.is_some() && one.replies_at_s <= now_s;
        while let Some(place) = self.exchanges.iter_mut().position(is_due) {
            let Exchange { order, outcome, .. } = self.exchanges.remove(place);
            self.step(Input::Reply {
                role: order.role,
                order: order.number,
                outcome: outcome.unwrap(),
            });
        }
        for place in 0..self.exchanges.len() {
            if self.exchanges[place].outcome.is_none() {
                let (outcome, delay_s) =
                    self.deliver(self.exchanges[place].order, self.exchanges[place].permit);
                self.exchanges[place].outcome = Some(outcome);
                self.exchanges[place].replies_at_s = now_s + delay_s;
            }
        }
    }

    fn deliver(&mut self, order: Order, permit: u32) -> (Result<Reply, String>, f64) {
        let (role, is_query) = (
            order.role,
            matches!(order.task, Task::Read | Task::Identify),
        );
        if energises(order.task) {
            if permit != self.revocations {
                return (Err("held back".to_owned()), 0.0);
            }
            self.judge(order.task);
        }
        if self.active(Accident::Hung(role)).is_some() {
            return (Err("no reply".to_owned()), TIMEOUT_S);
        } else if !is_query && self.active(Accident::Refuses(role)).is_some() {
            return (Err("refused".to_owned()), 0.0);
        } else if !is_query && self.active(Accident::NoEffect(role)).is_some() {
            return (Ok(Reply::Done), 0.0);
        }
        let outcome = self.obey(role, order.task);
        if self.active(Accident::RepliesLost(role)).is_some() {
            return (Err("no reply".to_owned()), TIMEOUT_S);
        }
        let slow = self.active(Accident::Slow(role));
        (outcome, slow.map_or(0.0, |slow| slow.until_s - self.now_s))
    }

    fn obey(&mut self, role: Role, task: Task) -> Result<Reply, String> {
        let world = &mut self.world;
        let mut is_done = true;
        match (role, task) {
            (_, Task::Identify) => return Ok(identity()),
            (_, Task::Read) => {
                let is_generator = role == Role::Generator;
                return Ok(Reply::Readings(Readings {
                    charge_kv: (role != Role::DcSupply).then(|| world.charge_kv()),
                    dc_kv: (role == Role::DcSupply).then(|| world.dc_kv()),
                    interlock_closed: is_generator.then_some(world.interlock_closed),
                    earthed: is_generator.then_some(world.earthed),
                }));
            }
            (_, Task::LiftEarth) => world.set_earthed(false),
            (Role::DcSupply, Task::SwitchOn { kv }) => is_done = world.drive_supply(role, Some(kv)),
            (_, Task::SwitchOn { kv }) => is_done = world.start_charging(kv),
            (_, Task::Fire) => is_done = world.fire(),
            (Role::Generator, Task::StopCharging) => world.stop_charging(),
            (Role::Generator, Task::SwitchOff) => world.discharge(),
            (_, Task::Earth) => world.set_earthed(true),
            (_, Task::StopCharging | Task::SwitchOff) => is_done = world.drive_supply(role, None),
        }
        is_done.then_some(Reply::Done).ok_or("inhibited".to_owned())
    }

    /// An energising command is on its way to an instrument.
    fn judge(&mut self, task: Task) {
        let case = || format!("{task:?} at {:.2} s of {:?}", self.now_s, self.schedule);
        let consent_s = self
            .consent_s
            .unwrap_or_else(|| panic!("no consent for {}", case()));
        let is_late = |one: &Planned| {
            use Accident::{Frozen, Hung, RepliesLost, Slow};
            matches!(
                one.accident,
                Frozen
                    | Slow(Role::Generator)
                    | Hung(Role::Generator)
                    | RepliesLost(Role::Generator)
            )
        };
        let unseen_s = match self.schedule.iter().any(is_late) {
            true => UNSEEN_AT_WORST_S,
            false => UNSEEN_WHEN_HEALTHY_S,
        };
        for opening in self
            .schedule
            .iter()
            .filter(|one| one.accident == Accident::DoorOpen)
        {
            let open_s = opening.until_s.min(self.now_s) - opening.from_s.max(consent_s);
            assert!(
                open_s <= unseen_s,
                "the door was open for {open_s:.2} s before {}",
                case()
            );
            let is_open = opening.until_s > self.now_s;
            assert!(
                task != Task::Fire || !is_open || open_s <= OPEN_AT_FIRE_S,
                "{}",
                case()
            );
        }
        if task == Task::Fire {
            assert!(!self.is_charge_fired, "a second {}", case());
            self.is_charge_fired = true;
        }
    }

    /// Mostly the right next request, and now and then any other.
    fn play_the_sequence(&mut self) {
        let phase = match self.random.random_bool(0.05) {
            true => [Phase::EarthLifted, Phase::Polarised, Phase::Charged]
                [self.random.random_range(0..3)],
            false => self.state().phase,
        };
        match phase {
            Phase::Earthed if self.world.interlock_closed && self.random.random_bool(0.3) => {
                let now = self.clock.now();
                self.list_impulses();
                if self.ask(Request::Energise(Consent {
                    asked_at: now,
                    given_at: now,
                })) {
                    self.consent_s = Some(self.now_s);
                    self.tally.energisings += 1;
                }
            }
            Phase::EarthLifted => drop(self.ask(Request::SwitchDcOn { kv: DC_KV })),
            Phase::RaisingDc if !self.setup.drives(Role::DcSupply) => {
                self.world.set_dc_at_once(DC_KV);
                let dc_kv = Some(DC_KV);
                self.ask(Request::OperatorRead(Readings {
                    dc_kv,
                    ..Readings::default()
                }));
            }
            Phase::Polarised => {
                if self.state().phase == Phase::Polarised {
                    self.list_impulses();
                }
                self.ask(Request::Charge { kv: CHARGE_KV });
            }
            Phase::Charged => drop(self.ask(Request::Fire)),
            _ => {}
        }
        self.confirm_if_asked();
    }

    fn confirm_if_asked(&mut self) {
        if self.state().awaits_operator() {
            self.world.set_dc_at_once(0.0);
            self.ask(Request::OperatorConfirms(Ok(())));
        }
    }

    /// Before the guard forgets a charge: it must own to a commanded impulse, and there is one at most.
    fn list_impulses(&mut self) {
        let new = &self.world.impulses[self.impulses_listed..];
        let commanded = new.iter().filter(|impulse| impulse.commanded).count();
        let owned = usize::from(self.state().discharge().is_some());
        assert!(
            commanded <= owned,
            "an impulse is unlisted in {:?}",
            self.schedule
        );
        self.tally.impulses += commanded;
        self.impulses_listed = self.world.impulses.len();
    }

    fn run(mut self) -> Tally {
        while self.now_s < TEST_S {
            self.tick();
            if self.active(Accident::Frozen).is_none() {
                self.play_the_sequence();
            }
        }
        // Making safe that is under way may already be near its end, so it gets a second round.
        for _ in 0..2 {
            self.abort();
            let began_s = self.now_s;
            while self.state().phase == Phase::MakingSafe {
                assert!(
                    self.now_s < began_s + 12.0,
                    "it never ends in {:?}",
                    self.schedule
                );
                self.confirm_if_asked();
                self.tick();
            }
        }
        self.list_impulses();
        let world = &self.world;
        let is_safe = world.earthed && !world.charge.on && world.charge_kv() + world.dc_kv() < 1.0;
        if self.state().phase == Phase::Earthed {
            assert!(
                is_safe,
                "it is falsely called earthed in {:?}",
                self.schedule
            );
        } else {
            assert!(!self.state().unsafe_because(self.setup).is_empty());
            let has_cause = self.schedule.iter().any(|one| one.until_s > TEST_S);
            assert!(has_cause, "it gave up needlessly in {:?}", self.schedule);
            self.tally.unconfirmed = 1;
        }
        self.tally
    }
}

fn plan_accident(random: &mut ChaCha8Rng, setup: &Setup) -> Planned {
    use Accident::*;
    let role = setup.driven[random.random_range(0..setup.driven.len())];
    let in_the_hall = [
        Abort,
        DoorOpen,
        DoorOpen,
        EarthedByHand,
        DcTrips,
        ChargedByHand,
        Frozen,
        Asleep,
    ];
    let on_a_link = [
        Hung(role),
        RepliesLost(role),
        Slow(role),
        Slow(Role::Generator),
        Refuses(role),
        NoEffect(role),
    ];
    let is_on_a_link = random.random_bool(0.5);
    let choices: &[Accident] = if is_on_a_link {
        &on_a_link
    } else {
        &in_the_hall
    };
    let from_s = random.random_range(0.5..TEST_S - 0.1);
    let lasts_s = match is_on_a_link && random.random_bool(0.1) {
        true => 100.0,
        false => 0.1 * 60_f64.powf(random.random()),
    };
    Planned {
        accident: choices[random.random_range(0..choices.len())],
        from_s,
        until_s: from_s + lasts_s,
    }
}

#[test]
fn no_schedule_gives_an_impulse_without_consent_or_an_ending_falsely_called_safe() {
    let rigs = [
        rig(false, &[]),
        rig(true, &[]),
        rig(false, &[Role::DcSupply]),
    ];
    let setups = rigs.each_ref().map(setup_of);
    let play = |seed: u64| {
        let (mut rig, setup) = (rigs[seed as usize % 3].clone(), &setups[seed as usize % 3]);
        rig.simulation.get_or_insert_default().seed = seed;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let clock = Arc::new(VirtualClock::new(jiff::Timestamp::UNIX_EPOCH));
        let (now, wall) = (clock.now(), clock.now());
        let play = Play {
            schedule: (0..random.random_range(1..=5))
                .map(|_| plan_accident(&mut random, setup))
                .collect(),
            world: World::bare(&rig, clock.clone()),
            state: Some(State::new(setup, Time { now, wall })),
            setup,
            random,
            clock,
            now_s: 0.0,
            slept: SignedDuration::ZERO,
            exchanges: Vec::new(),
            revocations: 0,
            consent_s: None,
            is_charge_fired: false,
            impulses_listed: 0,
            tally: Tally::default(),
        };
        play.run()
    };
    let tallies: Vec<Tally> = (0..SCHEDULES).into_par_iter().map(play).collect();
    let sum = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>() as u64;
    // A guard that never fired, or always gave up, would pass everything above.
    assert!(sum(|tally| tally.impulses) > SCHEDULES);
    assert!(sum(|tally| tally.energisings) > SCHEDULES);
    assert!((1..SCHEDULES / 4).contains(&sum(|tally| tally.unconfirmed)));
}
