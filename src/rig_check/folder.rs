//! What `deltat rig check` finds in a recorder's folder.

use crate::error::Result;
use crate::import::name_of;
use crate::instrument::folder::{RecordFolder, SavedFile};
use crate::units::{MICROSECONDS_PER_SECOND, VOLTS_PER_KILOVOLT};

const FILES_TRIED: usize = 4;

/// How a run would read the newest record, so that a wrong channel or scale shows beforehand.
pub(super) fn describe_newest(
    folder: &RecordFolder,
    warnings: &mut Vec<String>,
) -> Result<Option<String>> {
    let newest = folder.read_newest(FILES_TRIED)?;
    let mut files = (newest.iter()).filter_map(|(path, file)| Some((path, file.as_ref().ok()?)));
    let has_current = files.clone().any(|(_, file)| file.current.is_some());
    let Some(described) = files.find_map(|(path, file)| describe(&name_of(path), file)) else {
        let refusal = (newest.iter()).find_map(|(path, file)| Some((path, file.as_ref().err()?)));
        warnings.push(match refusal {
            Some((path, error)) => format!(
                "a run would not take {}: {}; {}",
                name_of(path),
                error.problem(),
                error.remedy()
            ),
            None => "the folder holds no record of the voltage: save one and check again, \
                     to see how it is read"
                .to_owned(),
        });
        return Ok(None);
    };
    if folder.has_shunt() && !has_current {
        warnings.push("the newest records hold no current: check shunt.channel".to_owned());
    }
    Ok(Some(described))
}

fn describe(name: &str, file: &SavedFile) -> Option<String> {
    let (voltage, measured) = file.voltage.as_ref().zip(file.measured.as_ref())?;
    let rate_msps = (voltage.dt_s() * MICROSECONDS_PER_SECOND).recip();
    let length_us = voltage.len() as f64 / rate_msps;
    let peak = (measured.peak_v).map_or(String::new(), |peak_v| {
        format!("peak {:.1} kV, ", peak_v / VOLTS_PER_KILOVOLT)
    });
    let finding = match (measured.emission_us, measured.reason) {
        (Some(emission_us), _) => format!("T = {emission_us:.1} µs"),
        (_, Some(reason)) => reason.to_string(),
        _ => "withstand".to_owned(),
    };
    Some(format!(
        "{name}: {}; {length_us:.0} µs at {rate_msps:.1} MS/s, {peak}{finding}",
        file.taken
    ))
}
