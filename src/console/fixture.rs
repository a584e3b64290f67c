//! A short test made by hand, so that no snapshot moves with the simulator or the measurement.

use std::time::Duration;

use jiff::Timestamp;
use ratatui::Terminal as Screen;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tempfile::TempDir;

use crate::clock::later;
use crate::config::{Plan, Setup};
use crate::console::wording::set_language;
use crate::console::wording::tests::require_french;
use crate::dataset::{
    Aim, ClimateReading, Dataset, Event, Mishap, Moment, Purpose, Shot, StoredPlan, StoredRig,
    U100, Writer,
};
use crate::evaluation::{Evaluation, Measured, Measurements, evaluate_with, seal};
use crate::report::Language;
use crate::units::{Climate, Terminal};
use crate::waveform::{Channel, FrontOutline, Record, Samples, ShotStatus, WaveShape};

pub(super) const SRAT_US: [f64; 8] = [121.0, 139.0, 104.0, 126.0, 152.0, 113.0, 131.0, 98.0];
pub(super) const ESEAT_US: [f64; 8] = [103.0, 97.0, 108.0, 101.0, 94.0, 105.0, 99.0, 109.0];
const U100_KV: f64 = 1000.0;
const CREST_V_PER_CHARGE_KV: f64 = -800.0;

const PLAN: &str = r#"
sample = { manufacturer = "Example Maker", reference = "EX-60", serial_number = "0001" }
settings = { shots = 8 }
deviation = { justification = "A short series, for practice" }
"#;

const RIG: &str = r#"
name = "Example hall"
limits = { max_charge_kv = 1500, max_dc_kv = 100, earthed_below_kv = 1 }
impulse = { stages = 10, efficiency = 0.8, charge_time_s = 30 }
generator = { profile = "manual" }
dc_supply = { profile = "manual" }
climate = { profile = "manual" }
digitizer = { profile = "any", address = "simulated" }
divider = { ratio = 10000, channel = 1 }
"#;

pub(super) struct Fixture {
    writer: Writer,
    pub measurements: Measurements,
    pub now: Timestamp,
    pub last_record: Option<(u32, Record)>,
    pub folder: TempDir,
}

impl Fixture {
    pub fn new() -> Self {
        Self::named("Example Maker")
    }

    pub fn named(manufacturer: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let mut plan: Plan = toml::from_str(PLAN).unwrap();
        plan.sample.manufacturer = Some(manufacturer.to_owned());
        let mut fixture = Self {
            writer: Writer::open(folder.path()).unwrap(),
            measurements: Measurements::default(),
            now: "2026-03-02T09:00:00Z".parse().unwrap(),
            last_record: None,
            folder,
        };
        fixture.log(Event::opened(plan.sample.clone(), true));
        fixture.log(Event::Plan(Box::new(StoredPlan {
            plan,
            ..StoredPlan::default()
        })));
        let (rig, profiles) = (toml::from_str(RIG).unwrap(), Default::default());
        fixture.log(Event::Rig(Box::new(StoredRig { rig, profiles })));
        fixture
    }

    pub fn searching(mut self) -> Self {
        self.mount(Terminal::Srat);
        self.climate(Moment::U100, None, 45.0);
        for (kv, emission_us) in [
            (930.0, None),
            (960.0, None),
            (990.0, Some(170.0)),
            (990.0, None),
            (U100_KV, Some(128.0)),
        ] {
            self.fire(Purpose::U100Search, Terminal::Srat, kv, emission_us, None);
        }
        self
    }

    /// On to the third shot of the second series.
    pub fn in_second_series(self) -> Self {
        let mut this = self.searching();
        this.log(Event::U100(U100 {
            charge_kv: U100_KV,
            test_charge_kv: U100_KV,
            from_plan: false,
        }));
        this.fire(Purpose::FullWave, Terminal::Srat, 700.0, None, None);
        this.climate(Moment::Start, Some(Terminal::Srat), 46.0);
        this.fire(Purpose::Series, Terminal::Srat, U100_KV, None, None);
        this.fire(
            Purpose::Series,
            Terminal::Srat,
            U100_KV,
            Some(140.0),
            Some(Mishap::FiredEarly),
        );
        this.series(Terminal::Srat, &SRAT_US);
        this.mount(Terminal::Eseat);
        this.climate(Moment::Start, Some(Terminal::Eseat), 52.0);
        this.series(Terminal::Eseat, &ESEAT_US[..3]);
        this
    }

    pub fn finish(&mut self) {
        self.series(Terminal::Eseat, &ESEAT_US[3..]);
        self.log(Event::Attested {
            no_maintenance: true,
        });
        self.log(Event::Finished { given_up: None });
        seal(&mut self.writer, &self.measurements, self.now).unwrap();
    }

    pub fn finished(self) -> Self {
        let mut this = self.in_second_series();
        this.finish();
        this
    }

    pub fn dataset(&self) -> &Dataset {
        self.writer.dataset()
    }

    pub fn evaluation(&self) -> Evaluation {
        evaluate_with(self.dataset(), &self.measurements, None).unwrap()
    }

    pub fn log(&mut self, event: Event) {
        self.writer.append(self.now, &event).unwrap();
    }

    fn mount(&mut self, terminal: Terminal) {
        let setup = Setup {
            plate_height_m: Some(2.5),
            terminal_height_m: Some(1.2),
            plate_size_m: Some(3.0),
            support_diameter_mm: Some(28.0),
            base_side_m: Some(0.2),
        };
        self.log(Event::Mounted { terminal, setup });
    }

    pub fn climate(&mut self, moment: Moment, terminal: Option<Terminal>, humidity_percent: f64) {
        let climate = Climate {
            pressure_hpa: 1008.0,
            temperature_c: 21.5,
            humidity_percent,
        };
        self.log(Event::Climate(ClimateReading {
            moment,
            terminal,
            climate,
        }));
    }

    fn series(&mut self, terminal: Terminal, times_us: &[f64]) {
        for &time_us in times_us {
            self.fire(Purpose::Series, terminal, U100_KV, Some(time_us), None);
        }
    }

    pub fn fire(
        &mut self,
        purpose: Purpose,
        terminal: Terminal,
        kv: f64,
        emission_us: Option<f64>,
        mishap: Option<Mishap>,
    ) {
        self.now = later(self.now, Duration::from_secs(120));
        let number = self.last_record.as_ref().map_or(1, |last| last.0 + 1);
        let crest_v = kv * CREST_V_PER_CHARGE_KV;
        let record = record(crest_v, emission_us);
        self.measurements
            .insert(number, measured(&record, purpose, crest_v, emission_us));
        let shot = Shot {
            fired_at: Some(self.now),
            charged_kv: Some(kv),
            dc_kv: Some(-56.3),
            mishap,
            waveform: Some(self.writer.store_shot(number, &record).unwrap()),
            measured: self
                .measurements
                .get(number)
                .map(|measured| measured.shot.clone()),
            ..Shot::new(Aim {
                number,
                purpose,
                terminal,
                set_kv: Some(kv),
            })
        };
        self.log(Event::Shot(Box::new(shot)));
        self.last_record = Some((number, record));
    }
}

fn shape() -> WaveShape {
    WaveShape::double_exponential(250.0, 2500.0).unwrap()
}

/// At 2 MS/s, from 100 µs before the origin, in whole volts.
fn record(crest_v: f64, emission_us: Option<f64>) -> Record {
    let shape = shape();
    let times_us = || {
        (0..if emission_us.is_some() { 800 } else { 6200 })
            .map(|index| f64::from(index) / 2.0 - 100.0)
    };
    let after_us = |time_us: f64| emission_us.map_or(-1.0, |emission_us| time_us - emission_us);
    let volts = times_us()
        .map(|us| (crest_v * shape.value(us) * (1.0 - after_us(us)).clamp(0.0, 1.0)).round());
    let amperes = times_us().map(|us| {
        if (-20.0..0.0).contains(&after_us(us)) {
            10.0 + after_us(us) / 2.0
        } else {
            0.0
        }
    });
    let channel = |name, unit, values| {
        Channel::new(name, unit, -100e-6, 0.5e-6, Samples::Values(values)).unwrap()
    };
    Record::new(vec![
        channel("voltage", "V", volts.collect()),
        channel("current", "A", amperes.collect()),
    ])
}

/// With the true values in the place of the measured ones.
fn measured(record: &Record, purpose: Purpose, crest_v: f64, emission_us: Option<f64>) -> Measured {
    let mut measured = Measured::of(&record.channels[0], true, purpose);
    let shot = &mut measured.shot;
    shot.status = emission_us.map_or(ShotStatus::Withstand, |_| ShotStatus::Usable);
    (shot.reason, shot.emission_us) = (None, emission_us);
    (shot.origin_s, shot.collapse_s) = (Some(0.0), emission_us.map(|us| us * 1e-6));
    (shot.peak_v, shot.emission_uncertainty_us) = (Some(crest_v), emission_us.map(|_| 0.1));
    measured.outline = FrontOutline::default();
    if let Some(fit) = &mut measured.full_wave {
        let fit = fit.as_mut().unwrap();
        (fit.shape, fit.crest_v) = (shape(), crest_v);
    }
    measured
}

pub(super) fn buffer(width: u16, height: u16, paint: impl FnOnce(&mut Buffer)) -> Buffer {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    paint(&mut buffer);
    buffer
}

pub(super) fn text(width: u16, height: u16, paint: impl FnOnce(&mut Buffer)) -> String {
    let mut screen = Screen::new(TestBackend::new(width, height)).unwrap();
    screen.draw(|frame| paint(frame.buffer_mut())).unwrap();
    let rows = screen.backend().buffer().content.chunks(width.into());
    let rows = rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>());
    rows.map(|row| row.trim_end().to_owned() + "\n").collect()
}

/// Compares a screen with its snapshot at two sizes, and draws it at many that are too small.
#[track_caller]
pub(super) fn check_screen(name: &str, paint: impl Fn(&mut Buffer)) {
    let both = [(80, 24), (132, 40)].map(|(width, height)| {
        let screen = text(width, height, &paint);
        assert!(screen.contains("SIMULATED"), "{screen}");
        format!("{width} × {height}\n{screen}")
    });
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, both.join("\n"));
    });
    for width in [0, 1, 7, 18, 31, 48, 100] {
        for height in [0, 1, 3, 5, 8, 13, 30] {
            buffer(width, height, &paint);
        }
    }
}

/// Requires French alone at two sizes, but for what the plan and the rig say. Returns the smaller,
/// whose last row must have room for as many keys as in English.
#[track_caller]
pub(super) fn french_screen(paint: impl Fn(&mut Buffer)) -> String {
    let users_texts = [
        "Example Maker",
        "Example hall",
        "A short series, for practice",
        "demo/report.pdf",
    ];
    let [small, large] = [(80, 24), (132, 90)].map(|(width, height)| text(width, height, &paint));
    require_french(&small, &users_texts);
    require_french(&large, &users_texts);
    set_language(Language::En);
    let english = text(80, 24, &paint);
    set_language(Language::Fr);
    let keys = |screen: &str| {
        let row = screen.lines().last().unwrap_or_default();
        row.split("  ").filter(|hint| !hint.is_empty()).count()
    };
    assert!(keys(&small) >= keys(&english), "{small}{english}");
    small
}

#[track_caller]
pub(super) fn check_french_screens(name: &str, screens: &[String]) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, screens.join("\n"));
    });
}
