//! The type test's other parts, made up for the demo from the examples in `datasets/parts/`.

use std::path::Path;

use jiff::{Span, Timestamp};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::config::part::SampleName;
use crate::config::{Day, Part, Sample};
use crate::error::Result;
use crate::files::parse_toml;
use crate::operations::record::{Addition, Pending};
use crate::typesetting::Picture;
use crate::waveform::{Channel, Codes, Record, Samples};

/// Stands in for each photograph, and says that it is a drawing.
pub(crate) const DRAWING: &str = include_str!("../../datasets/parts/drawing.svg");

const EXAMPLES: [&str; 8] = [
    include_str!("../../datasets/parts/identification.toml"),
    include_str!("../../datasets/parts/marking.toml"),
    include_str!("../../datasets/parts/dimensions.toml"),
    include_str!("../../datasets/parts/salt-mist.toml"),
    include_str!("../../datasets/parts/sulphur-dioxide.toml"),
    include_str!("../../datasets/parts/current.toml"),
    include_str!("../../datasets/parts/emc.toml"),
    include_str!("../../datasets/parts/maintenance-note.toml"),
];

/// The day on which the examples' emission test would be run.
const EXAMPLES_EMISSION_DAY: jiff::civil::Date = jiff::civil::date(2026, 1, 26);

/// The examples, done on `sample` in the three weeks before `emission_day`.
pub(crate) fn parts_before_emission_test(sample: &Sample, emission_day: Day) -> Result<Vec<Part>> {
    let shift: Span = emission_day.0 - EXAMPLES_EMISSION_DAY;
    let moved = |day: &mut Day| day.0 = day.0.saturating_add(shift);
    let mut parts = EXAMPLES
        .map(parse_toml::<Part>)
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    for part in &mut parts {
        moved(&mut part.date);
        part.started.iter_mut().for_each(moved);
        for equipment in &mut part.equipment {
            let days = [&mut equipment.calibrated, &mut equipment.calibration_due];
            days.into_iter().flatten().for_each(moved);
        }
        part.sample = SampleName {
            manufacturer: sample.manufacturer.clone(),
            reference: sample.reference.clone(),
            serial_number: sample.serial_number.clone().unwrap_or_default(),
        };
    }
    Ok(parts)
}

/// One of a test's 10/350 impulses of about 100 kA, through a 12-bit recorder at 1 MS/s.
pub(crate) fn current_record(seed: u64, index: u64) -> Result<Record> {
    const BEFORE_US: i32 = 500;
    const AFTER_US: i32 = 10_500;
    const AMPERES_PER_CODE: f64 = 75.0;
    const NOISE_A: f64 = 120.0;

    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(index);
    let amplitude_a = 1e5 / 0.93 * random.random_range(0.97..1.04);
    let tail_us = 485.0 * random.random_range(0.95..1.05);
    let offset_a = random.random_range(-400.0..400.0);
    let codes = (-BEFORE_US..AFTER_US).map(|time_us| {
        // Heidler's function, with the constants of a first return stroke.
        let time_us = f64::from(time_us.max(0));
        let rise = (time_us / 19.0).powi(10);
        let current_a = amplitude_a * rise / (1.0 + rise) * (-time_us / tail_us).exp();
        let noise_a = NOISE_A * random.sample::<f64, _>(StandardNormal);
        ((current_a + offset_a + noise_a) / AMPERES_PER_CODE).round() as i16
    });
    let samples = Samples::Codes(Codes {
        codes: codes.collect(),
        scale: AMPERES_PER_CODE,
        offset: 0.0,
        limits: Some([-2048, 2047]),
        missing: None,
    });
    let current = Channel::new("current", "A", -f64::from(BEFORE_US) * 1e-6, 1e-6, samples)?;
    Ok(Record {
        channels: vec![current],
        simulated: true,
    })
}

/// Opens a dataset with every part but the emission test, simulated and dated before today.
pub(crate) fn record_simulated_parts(
    dataset_root: &Path,
    sample: &Sample,
    seed: u64,
) -> Result<()> {
    let simulated = parts_before_emission_test(sample, Day::of(Timestamp::now()))?;
    let pending = simulated.into_iter().map(|part| {
        let drawing = |file: &String| Ok((file.clone(), Picture::new(DRAWING.into())?));
        let pictures = part.photographs.iter().map(|shown| drawing(&shown.file));
        let names = part
            .impulses()
            .iter()
            .filter_map(|impulse| impulse.attachment_name());
        let records = names
            .zip(0..)
            .map(|(name, index)| Ok((name, current_record(seed, index)?)));
        Ok(Pending {
            source: dataset_root.to_owned(),
            pictures: pictures.collect::<Result<_>>()?,
            records: records.collect::<Result<_>>()?,
            part,
        })
    });
    let addition = Addition {
        sample: sample.clone(),
        plan: None,
        parts: &pending.collect::<Result<Vec<_>>>()?,
    };
    addition.record(dataset_root).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annex_c::current_within_tolerance;
    use crate::waveform::measure_current;

    #[test]
    fn every_seed_gives_its_own_impulses_within_tolerance() {
        let mut peaks_ka = Vec::new();
        for (seed, index) in (0..10).flat_map(|seed| (0..3).map(move |index| (seed, index))) {
            let impulse =
                measure_current(&current_record(seed, index).unwrap().channels[0], None).unwrap();
            assert!(current_within_tolerance(&impulse), "{impulse:?}");
            assert!(!peaks_ka.contains(&impulse.peak_ka));
            peaks_ka.push(impulse.peak_ka);
        }
    }
}
