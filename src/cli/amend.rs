//! `deltat amend`: a later correction, with who made it and why.

mod values;

use std::path::PathBuf;

use jiff::Timestamp;

use super::verify::{ASSUMED_SHAPE, result_line};
use super::{Done, Outcome, print_json, print_notice, print_result};
use crate::dataset::{Amendment, Change, Dataset, Entry, Event, History, Purpose, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Depth, Evaluation, Measurements, evaluate_with, seal, verify};
use crate::text::printable;

const MOST_TEXT_CHARACTERS: usize = 2000;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true))]
#[command(after_help = "\
Examples:
  deltat amend dataset --set-aside 57 --by \"A. Example\" --reason \"the divider's lead was loose\"
  deltat amend dataset --list
  deltat amend dataset --set sample.serial_number=0042 --by \"A. Example\" --reason \"mistyped\"
  deltat amend imported --set emission_us=126.6 --shot 12 --by \"A. Example\" --reason \"mistyped\"

Nothing is rewritten, and an amendment cannot be taken back: the journal gains it and a new seal,
and the report lists it with ΔT before and after.")]
pub(super) struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    /// Set a shot aside, by its number in the whole dataset, as the report and deltat export give it
    #[arg(long, value_name = "SHOT", group = "change", requires_all = ["by", "reason"])]
    set_aside: Option<u32>,
    /// Correct a value that a person typed
    #[arg(long, value_name = "KEY=VALUE", group = "change", requires_all = ["by", "reason"])]
    set: Option<String>,
    /// List the values that can be corrected, and change nothing
    #[arg(long, group = "change")]
    list: bool,
    /// The journal's line, where several hold the key
    #[arg(long, requires = "set", conflicts_with_all = ["set_aside", "list"])]
    line: Option<usize>,
    /// The shot whose time is corrected, for one that came from a table
    #[arg(long, requires = "set", conflicts_with_all = ["set_aside", "list", "line"])]
    shot: Option<u32>,
    /// Who makes the amendment
    #[arg(long, value_name = "NAME", value_parser = words)]
    by: Option<String>,
    /// Why
    #[arg(long, value_name = "TEXT", value_parser = words)]
    reason: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn words(text: &str) -> std::result::Result<String, String> {
    let fits = text.contains(char::is_alphanumeric) && text.chars().count() <= MOST_TEXT_CHARACTERS;
    fits.then(|| text.trim().to_owned()).ok_or(format!(
        "give some words, in at most {MOST_TEXT_CHARACTERS} characters"
    ))
}

pub(super) fn run(args: Args) -> Outcome {
    if args.list {
        values::print(
            &values::typed_in(&Dataset::open(&args.dataset)?)?,
            args.json,
        );
        return Ok(Done::Well);
    }
    let root = Dataset::root_of(&args.dataset)?;
    let mut writer = Writer::open(&root)?;
    let verification = verify(&root, Depth::Full)?;
    verification.refuse_damage()?;
    let measurements = Measurements::of(writer.dataset())?;
    let before = evaluate_with(writer.dataset(), &measurements, None)?;
    if before.history.is_running() || writer.is_new() {
        return Err(Error::new(
            "the run is unfinished",
            "finish it with deltat run, then amend it",
        )
        .in_file(&root)
        .into());
    }
    let (change, summary) =
        change_of(&args, writer.dataset(), &before).map_err(|error| error.in_file(&root))?;
    let amendment = Amendment {
        by: args.by.unwrap_or_default(),
        reason: args.reason.unwrap_or_default(),
        change,
    };
    let (event, now) = (
        Event::Amendment(Box::new(amendment.clone())),
        Timestamp::now(),
    );
    // Tried in memory first, since a line that cannot be evaluated could never be taken out.
    let mut entries = writer.dataset().entries().to_vec();
    entries.push(Entry::after(entries.last(), now, &event)?.0);
    Evaluation::of(History::of(&entries)?, &measurements, None)?;
    writer.append(now, &event)?;
    let after = seal(&mut writer, &measurements, now)?;

    let [was, is] = [&before, &after].map(Evaluation::sealed_result);
    if args.json {
        print_json(&serde_json::json!({ "amendment": amendment, "before": was, "after": is }));
    } else {
        print_result(format_args!(
            "{}\n  Before  {}\n  After   {}",
            printable(&summary),
            result_line(&was),
            result_line(&is)
        ));
        print_result(format_args!(
            "  Shots that count: {} on the SRAT, {} on the ESEAT",
            is.srat.usable, is.eseat.usable
        ));
        if after.is_reference_assumed() && is.delta_t_us.is_some() {
            print_result(format_args!("  {ASSUMED_SHAPE}"));
        }
    }
    if !verification.signatures.is_empty() {
        print_notice(
            "The dataset has a new seal, which its signatures do not cover: sign it again.",
        );
    }
    Ok(Done::Well)
}

/// With a sentence that tells the user what it does.
fn change_of(args: &Args, dataset: &Dataset, before: &Evaluation) -> Result<(Change, String)> {
    let shot = |number: u32| {
        before
            .shots
            .iter()
            .find(|shot| shot.aim.number == number)
            .ok_or_else(|| {
                let remedy = format!(
                    "give a number from 1 to {}; deltat export lists the shots",
                    before.shots.len()
                );
                Error::new(format!("there is no shot {number}"), remedy)
            })
    };
    if let Some(number) = args.set_aside {
        let shot = shot(number)?;
        if shot.aim.purpose != Purpose::Series {
            return Err(Error::new(
                format!(
                    "shot {number} belongs to the U100 search or is the full wave, not to a series"
                ),
                "shots are numbered through the whole dataset; the report and deltat export list them",
            ));
        }
        if before.history.is_set_aside(number) {
            return Err(Error::new(
                format!("shot {number} is set aside already"),
                "check the shot's number",
            ));
        }
        let summary = format!(
            "Set aside shot {number} ({}, {}).",
            shot.aim.terminal,
            shot.finding()
        );
        return Ok((Change::SetAside { shot: number }, summary));
    }
    let line = args
        .shot
        .map(shot)
        .transpose()?
        .map(|shot| shot.line)
        .or(args.line);
    values::correction(dataset, args.set.as_deref().unwrap_or_default(), line)
}
