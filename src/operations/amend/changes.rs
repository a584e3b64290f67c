//! The change that is asked for, checked against the dataset as it stands.

use std::path::Path;

use super::values::{self, Described};
use crate::dataset::{Change, Purpose, Writer};
use crate::error::{Error, Result};
use crate::evaluation::type_test::TypeTest;
use crate::evaluation::{Deviation, Evaluation, ShotRow, read_reference};
use crate::text::excerpt;

pub(crate) enum Request {
    /// By the shot's number.
    SetAside(u32),
    Confirm(u32),
    /// By the name of a check or a part.
    Justify(String),
    /// Times, or a table's path.
    Reference(String),
    /// `line` or `shot` tells apart several values of one key.
    Correct {
        assignment: String,
        line: Option<usize>,
        shot: Option<u32>,
    },
}

pub(super) fn asked_for(
    request: &Request,
    writer: &Writer,
    before: &Evaluation,
) -> Result<Described> {
    match request {
        Request::SetAside(number) => set_aside(series_shot(before, *number)?, before),
        Request::Confirm(number) => confirm(series_shot(before, *number)?),
        Request::Justify(name) => {
            let type_test = TypeTest::of(writer.dataset(), before)?;
            justify(name, &Deviation::all(before, &type_test))
        }
        Request::Reference(text) => reference(text, before),
        Request::Correct {
            assignment,
            line,
            shot,
        } => {
            let line = match shot {
                Some(number) => Some(series_shot(before, *number)?.line),
                None => *line,
            };
            values::correction(writer, assignment, line)
        }
    }
}

fn series_shot(evaluation: &Evaluation, number: u32) -> Result<&ShotRow> {
    let shots = &evaluation.shots;
    match shots.iter().find(|shot| shot.aim.number == number) {
        Some(shot) if shot.aim.purpose == Purpose::Series => Ok(shot),
        Some(_) => Err(Error::new(
            format!(
                "shot {number} is a trial, the full wave, of the U100 search or of an abandoned series, not of a series that counts"
            ),
            "shots are numbered through the whole dataset; the report and deltat export list them",
        )),
        None => Err(Error::new(
            format!("there is no shot {number}"),
            format!(
                "give a number from 1 to {}; deltat export lists the shots",
                shots.len()
            ),
        )),
    }
}

fn named(shot: &ShotRow) -> String {
    format!(
        "shot {} ({}, {})",
        shot.aim.number,
        shot.aim.terminal,
        shot.finding()
    )
}

fn set_aside(shot: &ShotRow, before: &Evaluation) -> Result<Described> {
    let number = shot.aim.number;
    if before.history.is_set_aside(number) {
        let problem = format!("shot {number} is set aside already");
        return Err(Error::new(problem, "check the shot's number"));
    }
    Ok((
        Change::SetAside { shot: number },
        format!("Set aside {}.", named(shot)),
    ))
}

fn confirm(shot: &ShotRow) -> Result<Described> {
    if shot.measurement.is_some() || shot.emission_us.is_none() {
        return Err(Error::new(
            format!("{} has no typed time", named(shot)),
            "only a time from a table needs confirming; deltat analyse names those that do",
        ));
    }
    let change = Change::Confirm {
        shot: shot.aim.number,
    };
    Ok((change, format!("Confirmed {}.", named(shot))))
}

fn justify(name: &str, deviations: &[Deviation]) -> Result<Described> {
    let wanted = name.trim().to_lowercase();
    let Some(deviation) = deviations.iter().find(|one| one.is_named(&wanted)) else {
        let names: Vec<&str> = deviations.iter().map(|one| one.name.as_str()).collect();
        let remedy = if names.is_empty() {
            "this dataset has none to justify".to_owned()
        } else {
            format!("give one of {}", names.join(", "))
        };
        let problem = format!("no deviation is named \"{}\"", excerpt(name));
        return Err(Error::new(problem, remedy));
    };
    let check = deviation.name.clone();
    let summary = format!("Justified the deviation from {check}.");
    Ok((Change::Justify { check }, summary))
}

fn reference(text: &str, before: &Evaluation) -> Result<Described> {
    if !before.history.has_emission_test() {
        return Err(Error::new(
            "the dataset has no emission test yet",
            "give the reference wave as reference, under [settings] in its plan",
        ));
    }
    let reference = read_reference(text, Path::new(""))?;
    if reference == before.reference {
        let problem = format!("the reference wave is {reference} already");
        return Err(Error::new(problem, "give the corrected wave"));
    }
    let summary = format!("Supplied the reference wave {reference}.");
    Ok((Change::Reference { reference }, summary))
}
