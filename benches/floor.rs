//! The least that any analysis of a dataset must do: hash and decode each of its waveforms.
//!
//! `compare.py` times this beside `deltat analyse`.

use std::path::PathBuf;

use deltat::{Dataset, Error};
use rayon::prelude::*;

fn main() -> Result<(), Error> {
    let Some(folder) = std::env::args_os()
        .skip(1)
        .map(PathBuf::from)
        .find(|path| path.is_dir())
    else {
        eprintln!("The benchmarks are run by: python3 benches/compare.py");
        return Ok(());
    };
    let dataset = Dataset::open(&folder)?;
    let samples = dataset.shot_numbers().into_par_iter().map(|number| {
        let record = dataset.shot_record(number)?;
        Ok(record.map_or(0, |record| record.channels()[0].len()))
    });
    println!("{}", samples.sum::<Result<usize, Error>>()?);
    Ok(())
}
