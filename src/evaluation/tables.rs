//! Two tables of times, evaluated as the import that they would make, without a dataset.

use std::path::Path;

use jiff::Timestamp;

use super::{Evaluation, Measured, Measurements, read_reference};
use crate::annex_c::Reference;
use crate::config::WaveTimes;
use crate::dataset::{Aim, Event, History, Import, Purpose, Shot, Tabled};
use crate::error::{Error, Result};
use crate::import::{
    MOST_SHOTS, Quantity, TableEntry, TableShot, TimeTable, WaveformOptions, read_channel,
};
use crate::units::Terminal;
use crate::waveform::WaveShape;

pub(crate) fn table_shot(number: u32, terminal: Terminal, row: &TableShot) -> Shot {
    let aim = Aim {
        number,
        purpose: Purpose::Series,
        terminal,
        set_kv: None,
    };
    Shot {
        tabled: Some(match row.entry {
            TableEntry::Time { us } => Tabled::Time { emission_us: us },
            TableEntry::Withstand => Tabled::Withstand,
            TableEntry::Void => Tabled::Void,
        }),
        source: Some(match &row.remark {
            Some(remark) => format!("{} ({remark})", row.place),
            None => row.place.clone(),
        }),
        ..Shot::new(aim)
    }
}

/// The measuring wave, as the user gives it.
pub(crate) enum WaveSource<'a> {
    Times(WaveTimes),
    FullWave(&'a Path, WaveformOptions),
}

/// Evaluates two lists of emission times, each in the order of its shots, with no dataset.
///
/// `wave_us` is the measuring wave's time to crest and time to half value. `reference` is the
/// reference wave as `deltat analyse --reference` takes it: times such as `"650/2500"`, or a
/// table's path. Without it the shape is assumed.
///
/// ```
/// let scatter = |shot: u32| (f64::from(shot) * 2.4).sin();
/// let srat_us: Vec<f64> = (0..50).map(|shot| 150.0 + 15.0 * scatter(shot)).collect();
/// let eseat_us: Vec<f64> = (0..50).map(|shot| 130.0 + 9.0 * scatter(shot)).collect();
/// let evaluation = deltat::evaluate_times(&srat_us, &eseat_us, [250.0, 2500.0], None)?;
/// assert_eq!(evaluation.verdict(), Some(deltat::Verdict::Pass));
/// assert!(evaluation.delta_t_us().is_some_and(|us| (us - 52.0).abs() < 0.5));
/// # Ok::<(), deltat::Error>(())
/// ```
pub fn evaluate_times(
    srat_us: &[f64],
    eseat_us: &[f64],
    wave_us: [f64; 2],
    reference: Option<&str>,
) -> Result<Evaluation> {
    let [crest_us, half_us] = wave_us;
    let reference = reference.map(|text| read_reference(text, Path::new("")));
    evaluate_tables(
        [
            &table_of(Terminal::Srat, srat_us)?,
            &table_of(Terminal::Eseat, eseat_us)?,
        ],
        &WaveSource::Times(WaveTimes { crest_us, half_us }),
        reference.transpose()?.unwrap_or_default(),
    )
}

fn table_of(terminal: Terminal, times_us: &[f64]) -> Result<TimeTable> {
    if times_us.len() > MOST_SHOTS {
        let problem = format!("the {terminal} has more than the limit of {MOST_SHOTS} shots");
        return Err(Error::new(problem, "give one series"));
    }
    let rows = times_us.iter().zip(1..).map(|(&us, number)| {
        let place = format!("time {number}");
        if !(us > 0.0 && us.is_finite()) {
            let error = Error::new(
                format!("{us} is no emission time"),
                "give microseconds above zero",
            );
            return Err(error.at(format!("{terminal}, {place}")));
        }
        Ok(TableShot {
            place,
            entry: TableEntry::Time { us },
            remark: None,
        })
    });
    Ok(TimeTable {
        rows: rows.collect::<Result<_>>()?,
        taken: "a list of times".to_owned(),
        simulated: false,
    })
}

/// The tables are the SRAT's, then the ESEAT's.
pub(crate) fn evaluate_tables(
    tables: [&TimeTable; 2],
    wave: &WaveSource,
    reference: Reference,
) -> Result<Evaluation> {
    let mut import = Import {
        simulated: tables.iter().any(|table| table.simulated),
        ..Import::default()
    };
    let full_wave = match wave {
        WaveSource::Times(times) => {
            WaveShape::double_exponential(times.crest_us, times.half_us)
                .map_err(|error| error.at("--wave"))?;
            import.wave = Some(*times);
            None
        }
        WaveSource::FullWave(path, options) => {
            let record = read_channel(path, Quantity::Voltage, options)?;
            import.simulated = import.simulated || record.simulated;
            let measured = Measured::of(&record.channels[0], false, Purpose::FullWave);
            if let Some(Err(error)) = measured.full_wave {
                return Err(error.in_file(path));
            }
            Some(measured)
        }
    };
    let mut measurements = Measurements::default();
    let mut shots = Vec::new();
    for (terminal, table) in Terminal::BOTH.into_iter().zip(tables) {
        for row in &table.rows {
            shots.push(table_shot(shots.len() as u32 + 1, terminal, row));
        }
    }
    if let Some(measured) = full_wave {
        let number = shots.len() as u32 + 1;
        measurements.insert(number, measured);
        shots.push(Shot::new(Aim {
            number,
            purpose: Purpose::FullWave,
            terminal: Terminal::Srat,
            set_kv: None,
        }));
    }
    let events = std::iter::once(Event::Imported(import))
        .chain(shots.into_iter().map(|shot| Event::Shot(Box::new(shot))))
        .chain([Event::Finished { given_up: None }]);
    let mut history = History::default();
    for (index, event) in events.enumerate() {
        history.add(index + 1, Timestamp::UNIX_EPOCH, event);
    }
    Evaluation::of(history, &measurements, Some(reference))
}
