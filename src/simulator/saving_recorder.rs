//! A recorder with no remote control. It saves each record as a CSV file, in kV at the plate.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use tempfile::TempDir;

use super::impulse::Impulse;
use crate::config::Rig;
use crate::instrument::SIMULATED_MARK;
use crate::units::VOLTS_PER_KILOVOLT;

/// One setting serves every shot, so it is long enough for the full wave.
const START_US: f64 = -150.0;
const STEP_US: f64 = 0.1;
const SAMPLES: u32 = 33_000;
/// Twelve bits.
const CODES_OF_EACH_SIGN: f64 = 2048.0;
const NOISE_CODES: f64 = 1.0;
const FILES_KEPT: u32 = 10;

pub(super) struct SavingRecorder {
    folder: TempDir,
    /// A part of each name, so that the rig's `files.only` finds it.
    prefix: String,
    range_kv: f64,
    range_a: Option<f64>,
    saved: u32,
}

impl SavingRecorder {
    /// It has a temporary folder of its own, and never writes in that of a real recorder.
    pub fn new(rig: &Rig) -> io::Result<Self> {
        let folder = TempDir::with_prefix("deltat-simulated-")?;
        let mark = "No instrument measured these records.\n";
        fs::write(folder.path().join(SIMULATED_MARK), mark)?;
        let only = (rig.digitizer.files.as_ref()).and_then(|files| files.only.as_deref());
        Ok(Self {
            folder,
            prefix: only.unwrap_or_default().replace(['/', '\\'], ""),
            range_kv: rig.limits.max_charge_kv,
            range_a: rig.shunt.as_ref().map(|shunt| shunt.range_a),
            saved: 0,
        })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// If the disk refuses, the file is missing, as it would be from a real recorder.
    pub fn save(&mut self, impulse: &Impulse) {
        self.saved += 1;
        let _ = fs::write(self.path_of(self.saved), self.table(impulse));
        if let Some(old) = self.saved.checked_sub(FILES_KEPT) {
            let _ = fs::remove_file(self.path_of(old));
        }
    }

    fn path_of(&self, number: u32) -> PathBuf {
        (self.folder()).join(format!("record{}-{number:04}.csv", self.prefix))
    }

    fn table(&self, impulse: &Impulse) -> String {
        let mut random = ChaCha8Rng::seed_from_u64(impulse.noise_seed);
        let trigger_us: f64 = random.random_range(5.0..10.0);
        let mut convert = |value: f64, range: f64| {
            let step = range / CODES_OF_EACH_SIGN;
            let code = value / step + NOISE_CODES * random.sample::<f64, _>(StandardNormal);
            (code.round() * step).clamp(-range, range)
        };
        let current = self.range_a.map_or("", |_| ",Current (A)");
        let mut table = format!(
            "# {SIMULATED_MARK}: no instrument measured this record\nTime (us),Voltage (kV){current}\n"
        );
        for sample in 0..SAMPLES {
            let shown_us = START_US + f64::from(sample) * STEP_US;
            let time_us = trigger_us + shown_us;
            let kv = convert(
                impulse.divider_v(time_us) / VOLTS_PER_KILOVOLT,
                self.range_kv,
            );
            let _ = write!(table, "{shown_us:.1},{kv:.2}");
            if let Some(range_a) = self.range_a {
                let _ = write!(
                    table,
                    ",{:.4}",
                    convert(impulse.terminal_a(time_us), range_a)
                );
            }
            table.push('\n');
        }
        table
    }
}
