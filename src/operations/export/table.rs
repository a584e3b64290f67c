//! The table of every shot. Its column names are an interface: only ever add to them.

use std::io::{self, Write};

use serde::Serialize;

use crate::dataset::{Cells, encode_table};
use crate::error::Result;
use crate::evaluation::{Evaluation, ShotRow};
use crate::import::spreadsheet_text;

pub(super) struct ShotTable {
    columns: Vec<(&'static str, Cells)>,
    rows: usize,
}

impl ShotTable {
    pub fn of(evaluation: &Evaluation) -> Self {
        let shots = &evaluation.shots;
        let text =
            |cell: fn(&ShotRow) -> Option<String>| Cells::Text(shots.iter().map(cell).collect());
        let whole = |cell: fn(&ShotRow) -> Option<usize>| {
            Cells::Whole(
                shots
                    .iter()
                    .map(|shot| cell(shot)?.try_into().ok())
                    .collect(),
            )
        };
        let number =
            |cell: fn(&ShotRow) -> Option<f64>| Cells::Number(shots.iter().map(cell).collect());
        let columns = vec![
            ("shot", whole(|shot| shot.aim.number.try_into().ok())),
            ("terminal", text(|shot| word(shot.aim.terminal))),
            ("purpose", text(|shot| word(shot.aim.purpose))),
            ("status", text(|shot| word(shot.status))),
            ("reason", text(|shot| word(shot.reason))),
            ("rank", whole(|shot| shot.rank)),
            ("emission_us", number(|shot| shot.emission_us)),
            (
                "uncertainty_us",
                number(|shot| {
                    shot.emission_us
                        .and(shot.measurement.as_ref()?.emission_uncertainty_us)
                }),
            ),
            ("fired_at", text(|shot| word(shot.fired_at))),
            ("interval_s", number(|shot| shot.since_last_discharge_s)),
            ("set_kv", number(|shot| shot.aim.set_kv)),
            ("charged_kv", number(|shot| shot.charged_kv)),
            ("dc_kv", number(|shot| shot.dc_kv)),
            ("peak_v", number(|shot| shot.measurement.as_ref()?.peak_v)),
            (
                "waveform",
                text(|shot| Some(shot.waveform.as_ref()?.path.clone())),
            ),
            ("source", text(|shot| shot.source.clone())),
            (
                "simulated",
                Cells::Truth(vec![Some(evaluation.is_simulated()); shots.len()]),
            ),
        ];
        Self {
            columns,
            rows: shots.len(),
        }
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(self.columns.iter().map(|(name, _)| name))?;
        for row in 0..self.rows {
            let cells = self.columns.iter().map(|(_, cells)| match cells {
                Cells::Text(cells) => cells[row].as_deref().map(csv_text),
                Cells::Whole(cells) => cells[row].map(|cell| cell.to_string()),
                Cells::Number(cells) => cells[row].map(|cell| format!("{cell:?}")),
                Cells::Truth(cells) => cells[row].map(|cell| cell.to_string()),
            });
            csv.write_record(cells.map(Option::unwrap_or_default))?;
        }
        csv.flush()
    }

    pub fn into_parquet(self) -> Result<Vec<u8>> {
        encode_table(self.columns)
    }
}

/// A French spreadsheet cuts a line at semicolons, so what follows one must not be a formula either.
fn csv_text(text: &str) -> String {
    text.split(';')
        .map(spreadsheet_text)
        .collect::<Vec<_>>()
        .join(";")
}

/// The word that the journal and `--json` use for a value.
fn word(value: impl Serialize) -> Option<String> {
    serde_json::to_value(value)
        .ok()?
        .as_str()
        .map(str::to_owned)
}
