//! A person at a manual bench on the real clock, and the files that their recorder saves.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, SystemTime};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{RUN, events};
use crate::support::Folder;

/// By the start of a field's label.
const ROUTINE_ANSWERS: [(&str, &str); 15] = [
    ("Plate's height", "2.5"),
    ("Terminal's height", "1"),
    ("Plate's smallest", ""),
    ("Support", ""),
    ("Side", ""),
    ("Pressure", "1013"),
    ("Temperature", "20"),
    ("Relative", "50"),
    ("The interlock", "CLOSED"),
    ("Consent", "ENERGISE"),
    ("The earth switch", "LIFTED"),
    ("Is all off", "yes"),
    ("Was it left", "yes"),
    ("DC voltage", "56.25"),
    ("Total charging", "the set-point"),
];

/// A manual bench whose shots follow each other without a wait.
pub fn bench() -> Folder {
    let folder = Folder::new();
    folder.deltat(
        &["init", ".", "--bench", "manual", "--digitizer", "folder"],
        0,
    );
    for (file, old, new) in [
        ("plan.toml", "interval_s = 120", "interval_s = 0"),
        (
            "plan.toml",
            "# justification = \"…\"",
            "justification = \"A trial\"",
        ),
        (
            "plan.toml",
            "# known_charge_kv = 1180",
            "known_charge_kv = 1200",
        ),
        ("rig.toml", "charge_time_s = 40", "charge_time_s = 0"),
        ("rig.toml", "# [digitizer.files]", "[digitizer.files]"),
        ("rig.toml", "# quiet_s = 2", "quiet_s = 0.3"),
    ] {
        folder.edit(file, old, new);
    }
    folder
}

pub fn add_shunt(folder: &Folder) {
    let shunt = "[shunt]\namperes_per_volt = 2\nrange_a = 10\nchannel = 2\n";
    folder.write("rig.toml", folder.read("rig.toml") + shunt);
}

/// Times in µs and the plate's kV: a 250/2500 wave with noise, which collapses at `emission_us`.
pub fn impulse(charge_kv: f64, emission_us: Option<f64>) -> Vec<(f64, f64)> {
    let mut random = ChaCha8Rng::seed_from_u64(emission_us.unwrap_or(charge_kv).to_bits());
    let sample = |index: u32| {
        let us = f64::from(index) * 0.25 - 100.0;
        let height = 1.104 * ((-us.max(0.0) / 3155.0).exp() - (-us.max(0.0) / 62.5).exp());
        let left = emission_us.map_or(1.0, |end_us| (1.0 - (us - end_us) / 0.5).clamp(0.0, 1.0));
        (
            us,
            -0.85 * charge_kv * height * left + random.random_range(-1.0..1.0),
        )
    };
    (0..12_400).map(sample).collect()
}

/// Every table of one heading has the same size, as a binary file has.
pub fn table(heading: &str, samples: &[(f64, f64)], per_kv: f64) -> String {
    let mut text = format!("Time (us),{heading}\n");
    for (us, kv) in samples {
        writeln!(text, "{us:+08.2},{:+012.6}", kv * per_kv).unwrap();
    }
    text
}

/// A series shot, in kV at the plate.
pub fn record(emission_us: f64) -> String {
    table("U (kV)", &impulse(1200.0, Some(emission_us)), 1.0)
}

pub fn full_wave() -> String {
    table("U (kV)", &impulse(840.0, None), 1.0)
}

pub struct Technician {
    process: Child,
    lines: Receiver<String>,
    /// All that deltat has printed so far.
    pub heard: String,
    title: String,
    pub folder: Folder,
}

impl Drop for Technician {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Technician {
    pub fn start(folder: Folder) -> Self {
        let mut command = folder.command(&RUN);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut printed = BufReader::new(process.stderr.take().unwrap()).lines();
        let (sender, lines) = channel();
        std::thread::spawn(move || printed.try_for_each(|line| sender.send(line.unwrap())));
        Self {
            process,
            lines,
            heard: String::new(),
            title: String::new(),
            folder,
        }
    }

    /// Takes the full wave, which is shot 1.
    pub fn past_the_full_wave(folder: Folder) -> Self {
        let mut technician = Self::start(folder);
        technician.fire();
        technician.save("wave.csv", &full_wave());
        technician.until("shot   1");
        technician
    }

    pub fn say(&mut self, line: &str) {
        writeln!(self.process.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// Answers the routine prompts until a line holds `awaited`. Any other prompt stays open.
    #[track_caller]
    pub fn until(&mut self, awaited: &str) {
        loop {
            let Ok(line) = self.lines.recv_timeout(Duration::from_secs(60)) else {
                panic!("{awaited:?} never came:\n{}", self.heard);
            };
            writeln!(self.heard, "{line}").unwrap();
            if line.starts_with("??") {
                self.title.clone_from(&line);
            }
            if line.contains(awaited) {
                return;
            }
            if let Some(answer) = line
                .strip_prefix(" > ")
                .and_then(|label| self.routine(label))
            {
                self.say(&answer);
            }
        }
    }

    fn routine(&self, label: &str) -> Option<String> {
        let (field, answer) = ROUTINE_ANSWERS
            .iter()
            .find(|(field, _)| label.starts_with(field))?;
        let answer = match *field {
            "DC voltage" | "Total charging" if self.title.contains("safe") => "0",
            "Total charging" => self.title.rsplit(' ').nth(1)?,
            _ => answer,
        };
        Some(answer.to_owned())
    }

    #[track_caller]
    pub fn answer(&mut self, awaited: &str, line: &str) {
        self.until(awaited);
        self.say(line);
    }

    #[track_caller]
    pub fn fire(&mut self) {
        self.answer("> Did it fire?", "yes");
    }

    pub fn save(&self, name: &str, text: &str) {
        self.folder.write(&format!("records/{name}"), text);
    }

    /// The file appears with its date, by a clock that is not this computer's.
    pub fn save_dated(&self, name: &str, text: &str, date: SystemTime) {
        self.folder.write("draft", text);
        set_date(&self.folder, "draft", date);
        let path = self.folder.path(&format!("records/{name}"));
        std::fs::rename(self.folder.path("draft"), path).unwrap();
    }

    /// Waits for the shot, and requires its file and its emission time.
    #[track_caller]
    pub fn sees_shot(&mut self, number: usize, source: &str, emission_us: f64) {
        let shot = self.shot(number);
        assert_eq!(shot["source"], source, "{}", self.heard);
        assert!(shot["mishap"].is_null(), "{shot}");
        let measured_us = shot["measured"]["emission_us"].as_f64().unwrap();
        assert!((measured_us - emission_us).abs() < 1.0, "{shot}");
    }

    #[track_caller]
    pub fn shot(&mut self, number: usize) -> Value {
        self.until(&format!("   shot {number:>3}"));
        events(&self.folder, "shot").swap_remove(number - 1)
    }

    #[track_caller]
    pub fn has_heard(&self, words: &[&str]) {
        for word in words {
            assert!(self.heard.contains(word), "no {word:?} in {}", self.heard);
        }
    }
}

pub fn set_date(folder: &Folder, name: &str, date: SystemTime) {
    let file = std::fs::File::options().write(true).open(folder.path(name));
    file.unwrap().set_modified(date).unwrap();
}
