//! Two tables of times, evaluated as the import that they would make, without a dataset.

use jiff::Timestamp;

use super::{Evaluation, Measured, Measurements};
use crate::annex_c::Reference;
use crate::dataset::{Aim, Event, History, Import, Purpose, Shot, Tabled};
use crate::error::Result;
use crate::import::{TableEntry, TableShot, TimeTable};
use crate::units::Terminal;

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

/// The tables are the SRAT's, then the ESEAT's. `full_wave` serves where `import` gives no wave.
pub(crate) fn evaluate_tables(
    tables: [&TimeTable; 2],
    import: Import,
    full_wave: Option<Measured>,
    reference: Reference,
) -> Result<Evaluation> {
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
