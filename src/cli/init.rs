//! `deltat init`

use std::path::{Path, PathBuf};

use super::{Done, Outcome, print_result};
use crate::config::rig::{FOLDER, SIMULATED};
use crate::config::{Instrument, Role};
use crate::error::{Error, Result};
use crate::files::{refuse_existing, write_new_file};
use crate::instrument::Profiles;
use crate::instrument::profile::built_in_text;
use crate::simulator::SIMULATED_RIG;
use crate::text::printable;

pub(super) const EXAMPLE_PLAN: &str = include_str!("../../datasets/plan.toml");
const MANUAL_RIG: &str = include_str!("../../rigs/manual.toml");
const AUTOMATIC_RIG: &str = include_str!("../../rigs/automatic.toml");

const GENERATOR_FILE: &str = "generator.toml";
const RECORDS_FOLDER: &str = "records";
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

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat init my-test
  cd my-test && deltat run --plan plan.toml --rig rig.toml --out dataset
  deltat init first-day --bench manual --digitizer folder
  deltat init wired --bench automatic --digitizer tektronix-dpo-mso")]
pub(super) struct Args {
    /// The folder for plan.toml and rig.toml; no file is ever overwritten
    dir: PathBuf,
    /// The kind of bench that the rig describes
    #[arg(long, value_enum, ignore_case = true, default_value = "simulated")]
    bench: Bench,
    /// A digitizer that `deltat rig list` shows, a profile file, or `folder` for a recorder that
    /// only saves files [default: folder, on a real bench]
    #[arg(long, value_name = "PROFILE")]
    digitizer: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Bench {
    /// In software; it runs as it is
    Simulated,
    /// The operator works the generator and the DC supply, and reads the climate
    Manual,
    /// deltat drives every instrument
    Automatic,
}

pub(super) fn run(args: Args) -> Outcome {
    let is_real = args.bench != Bench::Simulated;
    let digitizer = args.digitizer.as_deref().or(is_real.then_some(FOLDER));
    let saves_files = is_real && digitizer.is_some_and(|name| name.eq_ignore_ascii_case(FOLDER));
    let mut rig = match args.bench {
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
    if args.bench == Bench::Automatic {
        files.push((GENERATOR_FILE, built_in_text("generator-template")?));
    }
    (files.iter()).try_for_each(|(name, _)| refuse_existing(&args.dir.join(name)))?;
    let innermost = match saves_files {
        true => args.dir.join(RECORDS_FOLDER),
        false => args.dir.clone(),
    };
    std::fs::create_dir_all(&innermost)
        .map_err(|cause| Error::io(&innermost, "create the folder", &cause))?;
    for (name, text) in files {
        write_new_file(&args.dir.join(name), |file| file.write_all(text.as_bytes()))?;
    }
    print_result(next_steps(&args, saves_files));
    Ok(Done::Well)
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

fn next_steps(args: &Args, saves_files: bool) -> String {
    let shown = |name: &str| printable(&args.dir.join(name).to_string_lossy());
    let (plan, rig, dataset) = (shown("plan.toml"), shown("rig.toml"), shown("dataset"));
    let run = format!("deltat run --plan {plan} --rig {rig} --out {dataset}");
    if args.bench == Bench::Simulated {
        return format!(
            "Wrote {plan} and {rig}. As they are, they run on the simulated bench:\n  {run}"
        );
    }
    let (generator, records) = (shown(GENERATOR_FILE), shown(RECORDS_FOLDER));
    let is_automatic = args.bench == Bench::Automatic;
    let placeholders = match is_automatic || !saves_files {
        true => ", and each <placeholder>",
        false => "",
    };
    let steps = [
        Some(format!("Fill in {plan}: the sample, the parties, the geometry and the expected U100.")),
        Some(format!("In {rig}, replace every figure with your bench's own{placeholders}.")),
        is_automatic.then(|| format!("Fill in {generator} from the generator's manual: its commands are made up.")),
        saves_files.then(|| format!("Have the recorder save one impulse in {records}, or give its own folder as the address.")),
        Some(format!("deltat rig check {rig}")),
        Some(run),
    ];
    let steps = steps.into_iter().flatten().zip(1..);
    let steps: String = steps
        .map(|(step, number)| format!("\n  {number}. {step}"))
        .collect();
    format!("Wrote {plan} and {rig}, for a real bench. Their values are only examples.{steps}")
}
