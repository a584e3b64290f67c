//! Whole campaigns made in memory, on a bench that shares no code with the simulator.

use jiff::{SignedDuration, Timestamp};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use crate::annex_c::{CheckStatus, Reference};
use crate::config::{Plan, WaveTimes};
use crate::dataset::{
    Aim, Amendment, Change, ClimateReading, Event, History, Import, Moment, Purpose, Shot,
    StoredFile, StoredPlan, StoredRig, Tabled, U100,
};
use crate::evaluation::{Evaluation, Measured, Measurements};
use crate::files::parse_toml;
use crate::portable_maths::PortableMaths;
use crate::units::{Climate, Terminal};
use crate::waveform::{Channel, WaveShape};

pub(super) const CREST_KV: f64 = 1100.0;
/// The efficiency of the rig's file.
const EFFICIENCY: f64 = 0.85;
pub(super) const AIR: Climate = Climate {
    pressure_hpa: 1004.0,
    temperature_c: 18.0,
    humidity_percent: 54.0,
};

pub(super) fn today() -> Timestamp {
    "2026-06-01T08:00:00Z".parse().unwrap()
}

pub(super) fn wave(crest_us: f64) -> WaveShape {
    WaveShape::double_exponential(crest_us, 2500.0).unwrap()
}

pub(super) struct Laboratory {
    pub random: ChaCha8Rng,
    pub plan: Plan,
    pub wave: WaveShape,
    pub bits: i32,
    /// The measured volts for each real one.
    pub scale: f64,
    /// The generator's scatter from shot to shot, as a share of the crest.
    pub scatter: f64,
    /// The converter's bow at half scale, as a share of its range.
    pub bow: f64,
    /// A leader's mean time, and the share that it takes off the voltage by its end.
    pub leader: (f64, f64),
    /// The time constant that rounds the wave's foot.
    pub lag_us: f64,
    /// What an import gives as `--wave`, if it has no full wave.
    pub nominal: Option<WaveTimes>,
    pub measurements: Measurements,
    is_run: bool,
    events: Vec<Event>,
    shots: u32,
}

impl Laboratory {
    /// With complete notes.
    pub fn importing(seed: u64) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            plan: parse_toml(include_str!("../../../datasets/tables/plan.toml")).unwrap(),
            wave: wave(250.0),
            bits: 8,
            scale: 1.0,
            scatter: 0.003,
            bow: 0.0,
            leader: (25.0, 0.01),
            lag_us: 0.0,
            nominal: Some(WaveTimes::STANDARD_SWITCHING),
            measurements: Measurements::default(),
            is_run: false,
            events: Vec::new(),
            shots: 0,
        }
    }

    /// With U100 found, and no shot fired.
    pub fn running(seed: u64) -> Self {
        let mut this = Self::importing(seed);
        this.is_run = true;
        this.plan.recorded = None;
        this.mount(Terminal::Srat);
        this.read_climate(Moment::U100, None);
        this.events.push(Event::U100(U100 {
            charge_kv: CREST_KV / EFFICIENCY,
            test_charge_kv: CREST_KV / EFFICIENCY,
            from_plan: false,
        }));
        this
    }

    pub fn normal(&mut self) -> f64 {
        self.random.sample(StandardNormal)
    }

    /// To 0.1 µs, and skewed to the late side as real times are.
    pub fn times(&mut self, mean_us: f64, sigma_us: f64, count: usize) -> Vec<f64> {
        let mut time_us = || {
            let late = self.random.sample::<f64, _>(Exp1) - 1.0;
            let us = mean_us + sigma_us * (0.8 * self.normal() + 0.6 * late);
            (us * 10.0).round() / 10.0
        };
        (0..count).map(|_| time_us()).collect()
    }

    fn mount(&mut self, terminal: Terminal) {
        let setup = self.plan.geometry.setup(terminal);
        self.events.push(Event::Mounted { terminal, setup });
    }

    fn read_climate(&mut self, moment: Moment, terminal: Option<Terminal>) {
        self.events.push(Event::Climate(ClimateReading {
            moment,
            terminal,
            climate: AIR,
        }));
    }

    fn record(&mut self, crest_kv: f64, emission_us: Option<f64>) -> Channel {
        const RANGE_KV: f64 = 1500.0;
        let (step_us, end_us) = emission_us.map_or((0.5, 2700.0), |us| (0.2, us + 30.0));
        let crest_kv = crest_kv * (1.0 + self.scatter * self.normal());
        let leader_us = self.leader.0 * self.random.random_range(0.6..1.4);
        let hum_kv_per_us = 0.001 * self.normal();
        let code_kv = RANGE_KV / 2.0_f64.powi(self.bits);
        let volts = (0..((end_us + 40.0) / step_us) as u32).map(|index| {
            let us = f64::from(index) * step_us - 40.0;
            let held_us = us.clamp(0.0, emission_us.unwrap_or(end_us));
            let rounded_us =
                self.lag_us * (1.0 - (-held_us / self.lag_us.max(1e-9)).portable_exp());
            let mut kv = crest_kv * self.wave.value(held_us - rounded_us);
            if let Some(emission_us) = emission_us {
                let crossed = (1.0 - (emission_us - held_us) / leader_us).max(0.0);
                kv *= (1.0 - self.leader.1 * crossed.powi(2))
                    * ((held_us - us).min(0.0) / 0.3).portable_exp();
            }
            kv += 4.0 * self.bow * kv * (1.0 - kv / RANGE_KV) + hum_kv_per_us * us;
            kv += (0.5 * code_kv).max(0.7) * self.normal();
            -1e3 * self.scale * code_kv * (kv / code_kv).round()
        });
        Channel::from_volts(-40e-6, step_us * 1e-6, volts.collect()).unwrap()
    }

    fn next_shot(&mut self, purpose: Purpose, terminal: Terminal, set_kv: f64) -> Shot {
        self.shots += 1;
        let set_kv = self.is_run.then_some(set_kv);
        let fired_at = today() + SignedDuration::from_secs(120 * i64::from(self.shots));
        Shot {
            fired_at: self.is_run.then_some(fired_at),
            charged_kv: set_kv,
            dc_kv: self.is_run.then_some(-56.0),
            ..Shot::new(Aim {
                number: self.shots,
                purpose,
                terminal,
                set_kv,
            })
        }
    }

    /// `crest_kv` is what the generator really gives. Its charge is always the one asked for.
    pub fn fire(
        &mut self,
        purpose: Purpose,
        terminal: Terminal,
        crest_kv: f64,
        emission_us: Option<f64>,
    ) {
        let record = self.record(crest_kv, emission_us);
        self.keep(purpose, terminal, Measured::of(&record, true, purpose));
    }

    pub fn keep(&mut self, purpose: Purpose, terminal: Terminal, measured: Measured) {
        let share = if purpose == Purpose::FullWave {
            0.7
        } else {
            1.0
        };
        let mut shot = self.next_shot(purpose, terminal, share * CREST_KV / EFFICIENCY);
        shot.waveform = Some(StoredFile {
            path: String::new(),
            sha256: self.shots.to_string(),
        });
        self.measurements.insert(self.shots, measured);
        self.events.push(Event::Shot(Box::new(shot)));
    }

    pub fn full_wave(&mut self) {
        self.nominal = None;
        self.fire(Purpose::FullWave, Terminal::Srat, 0.7 * CREST_KV, None);
    }

    pub fn series(&mut self, terminal: Terminal, crest_kv: f64, times_us: &[f64]) {
        if self.is_run {
            self.mount(terminal);
            for moment in [Moment::Start, Moment::Middle, Moment::End] {
                self.read_climate(moment, Some(terminal));
            }
        }
        for &time_us in times_us {
            self.fire(Purpose::Series, terminal, crest_kv, Some(time_us));
        }
    }

    /// Two sound series, but for the ESEAT's crest.
    pub fn both_series(&mut self, eseat_kv: f64) {
        let (srat, eseat) = (self.times(122.0, 15.0, 50), self.times(106.0, 6.0, 50));
        self.series(Terminal::Srat, CREST_KV, &srat);
        self.series(Terminal::Eseat, eseat_kv, &eseat);
    }

    pub fn tabled(&mut self, terminal: Terminal, tabled: Tabled) {
        let mut shot = self.next_shot(Purpose::Series, terminal, 0.0);
        shot.tabled = Some(tabled);
        self.events.push(Event::Shot(Box::new(shot)));
    }

    pub fn tables(&mut self, srat_us: &[f64], eseat_us: &[f64]) {
        for (terminal, times_us) in Terminal::BOTH.into_iter().zip([srat_us, eseat_us]) {
            for &emission_us in times_us {
                self.tabled(terminal, Tabled::Time { emission_us });
            }
        }
    }

    pub fn amend(&mut self, change: Change) {
        let (by, reason) = ("A. Placeholder".to_owned(), "a reason".to_owned());
        let amendment = Amendment { by, reason, change };
        self.events.push(Event::Amendment(Box::new(amendment)));
    }

    pub fn history(&self) -> History {
        let plan = Event::Plan(Box::new(StoredPlan {
            plan: self.plan.clone(),
            reference: Reference::Assumed,
            ..StoredPlan::default()
        }));
        let bench = if self.is_run {
            Event::Rig(Box::new(StoredRig {
                rig: parse_toml(include_str!("../../../rigs/simulated.toml")).unwrap(),
                profiles: Default::default(),
            }))
        } else {
            Event::Imported(Import {
                wave: self.nominal,
                ..Import::default()
            })
        };
        let no_maintenance = true;
        let end = [
            Event::Attested { no_maintenance },
            Event::Finished { given_up: None },
        ];
        let events = [plan, bench]
            .into_iter()
            .chain(self.events.clone())
            .chain(end);
        let mut history = History::default();
        for (event, line) in events.zip(1..) {
            history.add(line, today(), event);
        }
        history
    }

    pub fn evaluation(&self) -> Evaluation {
        Evaluation::of(self.history(), &self.measurements, None).unwrap()
    }

    pub fn unmet(&self) -> Vec<&'static str> {
        unmet(&self.evaluation())
    }
}

pub(super) fn unmet(evaluation: &Evaluation) -> Vec<&'static str> {
    let checks = evaluation.checks.iter();
    let unmet = checks.filter(|check| check.status != CheckStatus::Met);
    unmet.map(|check| check.condition.name).collect()
}
