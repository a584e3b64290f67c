//! Every phase against every kind of reading, request and passing of time.

use jiff::{SignedDuration, Timestamp};

use super::Phase::*;
use super::*;

const PHASES: [Phase; 14] = [
    MakingSafe,
    Unconfirmed,
    Earthed,
    LiftingEarth,
    EarthLifted,
    RaisingDc,
    Polarised,
    Charging,
    Charged,
    LastReading,
    FiringByHand,
    Firing,
    Discharging,
    Recovering,
];

/// A guard, and instruments that report whatever the test sets.
#[derive(Clone)]
struct Scene {
    setup: Setup,
    state: State,
    time: Time,
    bench: Readings,
    unanswered: Vec<Order>,
    ordered: Vec<(Role, Task)>,
}

impl Scene {
    fn at(phase: Phase) -> Self {
        let by_hand = phase == FiringByHand;
        let manual: &[Role] = if by_hand { &[Role::Generator] } else { &[] };
        let setup = setup_of(&rig(by_hand, manual));
        let (now, wall) = (Timestamp::UNIX_EPOCH, Timestamp::UNIX_EPOCH);
        let mut scene = Self {
            state: State::new(&setup, Time { now, wall }),
            setup,
            time: Time { now, wall },
            bench: Readings {
                charge_kv: Some(0.0),
                dc_kv: Some(0.0),
                interlock_closed: Some(true),
                earthed: Some(phase > Unconfirmed),
            },
            unanswered: Vec::new(),
            ordered: Vec::new(),
        };
        scene.ask(Request::OperatorConfirms(Ok(())));
        for _ in 0..200 {
            if scene.state.phase == phase && !scene.ordered.is_empty() {
                if phase != LastReading {
                    scene.answer();
                }
                scene.ordered.clear();
                return scene;
            }
            scene.go_on();
        }
        panic!("{phase:?} was not reached");
    }

    fn request(&mut self, request: Request) {
        self.ask(request);
    }

    /// What the sequence or the bench does next. The generator does not fire.
    fn go_on(&mut self) {
        match self.state.phase {
            Earthed => return self.request(self.consent()),
            LiftingEarth => self.bench.earthed = Some(false),
            EarthLifted => return self.request(Request::SwitchDcOn { kv: DC_KV }),
            RaisingDc => self.bench.dc_kv = Some(DC_KV),
            Polarised => return self.request(Request::Charge { kv: CHARGE_KV }),
            Charging => self.bench.charge_kv = Some(CHARGE_KV),
            Charged => return self.request(Request::Fire),
            Discharging => self.bench.charge_kv = Some(0.0),
            _ => {}
        }
        self.wait(0.1);
    }

    fn consent(&self) -> Request {
        Request::Energise(Consent {
            asked_at: self.time.now,
            given_at: self.time.now,
        })
    }

    fn step(&mut self, input: Input) -> Option<Refusal> {
        let (state, decision) = decide(&self.setup, self.state.clone(), input, self.time);
        self.state = state;
        self.ordered
            .extend(decision.orders.iter().map(|order| (order.role, order.task)));
        self.unanswered.extend(decision.orders);
        decision.refusal
    }

    fn ask(&mut self, request: Request) -> Option<Refusal> {
        self.step(Input::Request(request))
    }

    fn pass(&mut self, steady_s: f64, wall_s: f64) {
        self.time.now += SignedDuration::from_secs_f64(steady_s);
        self.time.wall += SignedDuration::from_secs_f64(wall_s);
        self.step(Input::Tick);
    }

    fn wait(&mut self, seconds: f64) {
        self.pass(seconds, seconds);
        self.answer();
    }

    fn answer(&mut self) {
        while !self.unanswered.is_empty() {
            let order = self.unanswered.remove(0);
            let readings = match order.role {
                Role::DcSupply => Readings {
                    dc_kv: self.bench.dc_kv,
                    ..Readings::default()
                },
                _ => Readings {
                    dc_kv: None,
                    ..self.bench
                },
            };
            let reply = match order.task {
                Task::Identify => identity(),
                Task::Read => Reply::Readings(readings),
                _ => Reply::Done,
            };
            self.reply(order, Ok(reply));
        }
    }

    fn reply(&mut self, order: Order, outcome: Result<Reply, String>) {
        self.step(Input::Reply {
            role: order.role,
            order: order.number,
            outcome,
        });
    }

    fn is_switching_all_off(&self) -> bool {
        let is_ordered = |&role: &Role| self.ordered.contains(&(role, Task::SwitchOff));
        self.setup.driven.iter().all(is_ordered)
    }

    fn has_ordered_to_energise(&self) -> bool {
        self.ordered.iter().any(|&(_, task)| energises(task))
    }
}

/// The marks stand in the order of `PHASES`.
fn marked(marks: &str) -> impl Iterator<Item = (Phase, bool)> {
    let marks: Vec<bool> = marks.split_whitespace().map(|mark| mark == "x").collect();
    assert_eq!(marks.len(), PHASES.len());
    PHASES.into_iter().zip(marks)
}

#[test]
fn every_reading_in_every_phase() {
    type Change = fn(&mut Readings);
    // An x is a fault.
    let table: [(&str, Change, &str); 14] = [
        ("unchanged", |_| {}, ". . . . . . . . . . . . . ."),
        (
            "door open",
            |b| b.interlock_closed = Some(false),
            ". . . x x x x x x x x x x x",
        ),
        (
            "earthed",
            |b| b.earthed = Some(true),
            ". . . . x x x x x x x x x x",
        ),
        (
            "not earthed",
            |b| b.earthed = Some(false),
            ". . x . . . . . . . . . . .",
        ),
        (
            "no DC",
            |b| b.dc_kv = Some(0.0),
            ". . . . . . x x x x . . . .",
        ),
        (
            "DC 3 % low",
            |b| b.dc_kv = Some(0.97 * DC_KV),
            ". . x x x . . . . . . . . .",
        ),
        (
            "DC as set",
            |b| b.dc_kv = Some(DC_KV),
            ". . x x x . . . . . . . . .",
        ),
        (
            "DC high",
            |b| b.dc_kv = Some(1.1 * DC_KV),
            ". . x x x x x x x x x x x x",
        ),
        (
            "DC not a number",
            |b| b.dc_kv = Some(f64::NAN),
            ". . x x x x x x x x x x x x",
        ),
        (
            "no charge",
            |b| b.charge_kv = Some(0.0),
            ". . . . . . . . . . . . . .",
        ),
        (
            "some charge",
            |b| b.charge_kv = Some(700.0),
            ". . x x x x x . . . . . . x",
        ),
        (
            "charge as set",
            |b| b.charge_kv = Some(CHARGE_KV),
            ". . x x x x x . . . . . . x",
        ),
        (
            "charge high",
            |b| b.charge_kv = Some(1.1 * CHARGE_KV),
            ". . x x x x x x x x x x x x",
        ),
        (
            "charge not a number",
            |b| b.charge_kv = Some(f64::NAN),
            ". . x x x x x x x x x x x x",
        ),
    ];
    for (name, change, marks) in table {
        for (phase, is_fault) in marked(marks) {
            let mut scene = Scene::at(phase);
            let before = scene.bench;
            change(&mut scene.bench);
            // One reading, and then the 0.25 s that making safe may take to start.
            for seconds in [0.1, 0.125, 0.125] {
                scene.wait(seconds);
            }
            let case = format!("{name} while {phase:?}: {:?}", scene.state.fault());
            assert_eq!(scene.state.fault().is_some(), is_fault, "{case}");
            assert!(!is_fault || scene.is_switching_all_off(), "{case}");
            let fires = phase == LastReading && scene.bench == before;
            assert_eq!(scene.has_ordered_to_energise(), fires, "{case}");
            assert_eq!(
                scene.state.phase == Earthed && phase < Earthed,
                name == "earthed" && phase == MakingSafe,
                "{case}"
            );
        }
    }
}

#[test]
fn every_request_in_every_phase() {
    type Make = fn(&Scene) -> Request;
    // An x is accepted.
    let table: [(Make, &str); 9] = [
        (Scene::consent, ". . x . . . . . . . . . . ."),
        (
            |_| Request::SwitchDcOn { kv: DC_KV },
            ". . . . x . . . . . . . . .",
        ),
        (
            |_| Request::SwitchDcOn { kv: 100.1 },
            ". . . . . . . . . . . . . .",
        ),
        (
            |_| Request::Charge { kv: CHARGE_KV },
            ". . . . . . x . . . . . . .",
        ),
        (
            |_| Request::Charge { kv: 1800.1 },
            ". . . . . . . . . . . . . .",
        ),
        (
            |_| Request::Charge { kv: f64::NAN },
            ". . . . . . . . . . . . . .",
        ),
        (
            |_| Request::Charge { kv: -1.0 },
            ". . . . . . . . . . . . . .",
        ),
        (|_| Request::Fire, ". . . . . . . . x . . . . ."),
        (|_| Request::Discharge, ". . . . . . x . . . . . . x"),
    ];
    for (make, marks) in table {
        for (phase, is_accepted) in marked(marks) {
            let mut scene = Scene::at(phase);
            let request = make(&scene);
            let case = format!("{request:?} while {phase:?}");
            assert_eq!(scene.ask(request).is_none(), is_accepted, "{case}");
            assert_eq!(scene.state.phase != phase, is_accepted, "{case}");
            assert!(is_accepted || !scene.has_ordered_to_energise(), "{case}");
        }
    }
}

#[test]
fn what_the_operator_says_never_energises_and_never_outranks_an_instrument() {
    for phase in PHASES.into_iter().filter(|&phase| phase != LastReading) {
        let claim = Readings {
            charge_kv: Some(CHARGE_KV),
            dc_kv: Some(DC_KV),
            interlock_closed: Some(true),
            earthed: Some(true),
        };
        for request in [
            Request::OperatorRead(claim),
            Request::OperatorConfirms(Ok(())),
            Request::ReadAgain,
            Request::ImpulseSeen,
        ] {
            let mut scene = Scene::at(phase);
            let ends_charge = request == Request::ImpulseSeen && phase.holds_charge();
            assert_eq!(scene.ask(request), None);
            scene.answer();
            assert_eq!(
                scene.state.phase,
                if ends_charge { Recovering } else { phase }
            );
            assert!(!scene.has_ordered_to_energise());
        }
    }
}

#[test]
fn a_stop_or_a_fault_switches_all_off_in_the_same_decision_with_every_instrument_silent() {
    for phase in PHASES.into_iter().skip(2) {
        for input in [
            Input::Stop,
            Input::Request(Request::Fault("a test".to_owned())),
        ] {
            let mut scene = Scene::at(phase);
            scene.pass(0.1, 0.1);
            assert!(!scene.unanswered.is_empty());
            let (_, decision) = decide(&scene.setup, scene.state, input, scene.time);
            let orders = decision.orders.iter();
            let off = orders.filter(|order| order.task == Task::SwitchOff && order.interrupts);
            assert!(
                off.map(|order| order.role).eq(scene.setup.driven),
                "{phase:?}"
            );
            assert!(decision.revokes_permits);
        }
    }
}

#[test]
fn a_failed_reading_is_a_fault_and_never_ends_as_earthed() {
    for phase in PHASES.into_iter().skip(2) {
        let mut scene = Scene::at(phase);
        for _ in 0..50 {
            scene.pass(0.1, 0.1);
            while let Some(order) = scene.unanswered.pop() {
                let fails = order.task == Task::Read;
                scene.reply(
                    order,
                    if fails {
                        Err("silence".to_owned())
                    } else {
                        Ok(Reply::Done)
                    },
                );
            }
            scene.ask(Request::OperatorConfirms(Ok(())));
        }
        assert_eq!(scene.state.phase, Unconfirmed, "{phase:?}");
        assert!(scene.state.unsafe_because(&scene.setup)[0].contains("no reading"));
    }
}

#[test]
fn a_gap_in_the_watch_is_a_fault_while_live_and_voids_a_consent_while_earthed() {
    type Gap = fn(&mut Scene);
    let gaps: [(Gap, &str); 4] = [
        (|scene| scene.pass(1.5, 1.5), "was stopped"),
        (|scene| scene.pass(0.02, 600.0), "slept"),
        (|scene| scene.pass(0.02, -30.0), "clock was moved"),
        (
            |scene| (0..26).for_each(|_| scene.pass(0.1, 0.1)),
            "gave no reading",
        ),
    ];
    for (gap, words) in gaps {
        for phase in PHASES.into_iter().skip(2) {
            let mut scene = Scene::at(phase);
            let consent = scene.consent();
            gap(&mut scene);
            scene.answer();
            let says_so = scene
                .state
                .fault()
                .is_some_and(|fault| fault.contains(words));
            assert_eq!(says_so, phase.is_live(), "{words} while {phase:?}");
            assert!(scene.ask(consent).is_some() && !scene.has_ordered_to_energise());
        }
    }
}

#[test]
fn consent_is_void_once_the_door_has_opened_after_it() {
    let mut scene = Scene::at(Earthed);
    let consent = scene.consent();
    for (closed, refusal) in [
        (false, Refusal::InterlockOpen),
        (true, Refusal::ConsentIsOld),
    ] {
        scene.bench.interlock_closed = Some(closed);
        scene.wait(0.1);
        assert_eq!(scene.ask(consent.clone()), Some(refusal));
    }
    assert_eq!(scene.ask(scene.consent()), None);
}

#[test]
fn a_late_reply_is_not_fired_on() {
    let mut scene = Scene::at(LastReading);
    scene.pass(0.6, 0.6);
    for order in std::mem::take(&mut scene.unanswered) {
        scene.reply(order, Ok(Reply::Readings(scene.bench)));
    }
    assert!(!scene.has_ordered_to_energise());
    scene.answer();
    assert!(scene.ordered.contains(&(Role::Generator, Task::Fire)));
}

#[test]
fn every_instrument_is_read_ten_times_a_second_while_live() {
    for phase in PHASES.into_iter().filter(|phase| phase.is_live()) {
        let mut scene = Scene::at(phase);
        (0..50).for_each(|_| scene.wait(0.02));
        for &role in &scene.setup.driven {
            let readings = scene
                .ordered
                .iter()
                .filter(|&&order| order == (role, Task::Read));
            assert!(readings.count() >= 10, "{role} while {phase:?}");
        }
    }
}
