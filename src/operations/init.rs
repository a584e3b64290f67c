//! A folder with a plan and a rig to start from.

use std::path::Path;

use crate::config::examples::{AUTOMATIC_RIG, EXAMPLE_PLAN, MANUAL_RIG, SIMULATED_RIG};
use crate::config::rig::{FOLDER, SIMULATED};
use crate::config::{Instrument, Role};
use crate::error::{Error, Result};
use crate::files::{refuse_existing, write_new_file};
use crate::instrument::Profiles;
use crate::instrument::profile::built_in_text;

pub(crate) const GENERATOR_FILE: &str = "generator.toml";
pub(crate) const RECORDS_FOLDER: &str = "records";
const FOLDER_TABLE: &str = r#"[digitizer]
profile = "folder"      # each new file is the record of the shot just fired
# Where the recorder saves, from this file's folder. Put a Windows path or a share between single
# quotes, as in 'D:\records'.
address = "records"

# Seldom needed:
# [digitizer.files]
# only = ".csv"         # a text that each record's name holds
# quiet_s = 2           # a file is read once it has not changed for this long
# time_unit = "us"      # for a time column without a unit
# step_s = 1e-8         # for a file without times"#;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Bench {
    /// In software; it runs as it is
    Simulated,
    /// The operator works the generator and the DC supply, and reads the climate
    Manual,
    /// deltat drives every instrument
    Automatic,
}

/// No file is ever overwritten. Says whether the rig takes its records from a folder.
pub(crate) fn write_examples(folder: &Path, bench: Bench, digitizer: Option<&str>) -> Result<bool> {
    let is_real = bench != Bench::Simulated;
    let digitizer = digitizer.or(is_real.then_some(FOLDER));
    let saves_files = is_real && digitizer.is_some_and(|name| name.eq_ignore_ascii_case(FOLDER));
    let mut rig = match bench {
        Bench::Simulated => SIMULATED_RIG.to_owned(),
        Bench::Manual => MANUAL_RIG.to_owned(),
        Bench::Automatic => with_own_generator(AUTOMATIC_RIG),
    };
    if let Some(name) = digitizer {
        let table = match saves_files {
            true => FOLDER_TABLE.to_owned(),
            false => digitizer_table(name, is_real)?,
        };
        rig = with_digitizer(&rig, &table);
    }
    let mut files = vec![("plan.toml", EXAMPLE_PLAN), ("rig.toml", &rig)];
    if bench == Bench::Automatic {
        files.push((GENERATOR_FILE, built_in_text("generator-template")?));
    }
    (files.iter()).try_for_each(|(name, _)| refuse_existing(&folder.join(name)))?;
    let innermost = match saves_files {
        true => folder.join(RECORDS_FOLDER),
        false => folder.to_owned(),
    };
    std::fs::create_dir_all(&innermost)
        .map_err(|cause| Error::io(&innermost, "create the folder", &cause))?;
    for (name, text) in files {
        write_new_file(&folder.join(name), |file| file.write_all(text.as_bytes()))?;
    }
    Ok(saves_files)
}

fn digitizer_table(name: &str, is_real: bool) -> Result<String> {
    let mut digitizer = Instrument {
        profile: name.to_lowercase(),
        address: Some(SIMULATED.to_owned()),
        ..Instrument::default()
    };
    if Profiles::is_path(name) {
        // The rig would look for it from its own folder.
        let whole = std::path::absolute(name)
            .map_err(|cause| Error::io(Path::new(name), "find the file", &cause))?;
        digitizer.profile = whole.to_string_lossy().into_owned();
    }
    let mut profiles = Profiles::default();
    if !digitizer.is_folder() {
        let added = profiles.add(Role::Digitizer, &digitizer, Path::new(""));
        added.map_err(|error| match error.file() {
            Some(_) => error,
            None => Error::new(error.problem(), error.remedy()).at("--digitizer"),
        })?;
    }
    let usual = (profiles.get(Role::Digitizer)).and_then(|one| one.link.example_address.as_deref());
    let address = match is_real {
        true => usual.unwrap_or("TCPIP::<host>::INSTR"),
        false => SIMULATED,
    };
    let [profile, address] = [digitizer.profile.as_str(), address].map(toml::Value::from);
    Ok(format!(
        "[digitizer]\nprofile = {profile}\naddress = {address}"
    ))
}

/// In the example rigs, each table ends at an empty line.
fn with_digitizer(rig: &str, table: &str) -> String {
    let blocks = rig.split("\n\n");
    let blocks = blocks.map(|block| match block.starts_with("[digitizer]") {
        true => table,
        false => block,
    });
    blocks.collect::<Vec<_>>().join("\n\n")
}

fn with_own_generator(rig: &str) -> String {
    let own = format!("profile = \"{GENERATOR_FILE}\"");
    let lines = rig.lines().map(|line| match line {
        "profile = \"generator-template\"" => own.as_str(),
        _ => line,
    });
    lines.flat_map(|line| [line, "\n"]).collect()
}
