//! Each event in one English line, fit for a terminal.

use std::fmt;

use super::{Change, ClimateReading, Event, Mishap, Moment, Purpose, Shot, Tabled};
use crate::text::printable;

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&printable(&describe(self)))
    }
}

fn describe(event: &Event) -> String {
    let marked = |simulated: bool| if simulated { " (SIMULATED)" } else { "" };
    match event {
        Event::Opened {
            sample, simulated, ..
        } => {
            format!(
                "Dataset opened for {}{}",
                sample.title(),
                marked(*simulated)
            )
        }
        Event::Plan(stored) => format!("Plan stored; reference wave {}", stored.reference),
        Event::Rig(stored) => format!("Rig stored: {}", stored.rig.name),
        Event::AddressChanged { role, from, to } => format!("The {role} moved from {from} to {to}"),
        Event::Identified { role, identity, .. } => format!("The {role} is {identity}"),
        Event::Imported(import) => {
            format!(
                "Imported from {} files{}",
                import.sources.len(),
                marked(import.simulated)
            )
        }
        Event::Consent => "The operator consented to energise".to_owned(),
        Event::MadeSafe {
            confirmed: true, ..
        } => "Bench earthed".to_owned(),
        Event::MadeSafe { problems, .. } => {
            format!("SAFETY NOT CONFIRMED: {}", problems.join("; "))
        }
        Event::Mounted { terminal, setup } => match setup.gap_m() {
            Some(gap_m) => format!("{terminal} in place, d = {gap_m:.3} m"),
            None => format!("{terminal} in place"),
        },
        Event::Climate(reading) => reading.to_string(),
        Event::DcField { measured_kv, .. } => format!("DC field on: {measured_kv:.1} kV"),
        Event::Charging(aim) => {
            format!(
                "Charging to {:.1} kV for shot {}",
                aim.set_kv.unwrap_or(0.0),
                aim.number
            )
        }
        Event::Shot(shot) => format!(
            "Shot {}, {}: {}",
            shot.aim.number,
            purpose(shot),
            found(shot)
        ),
        Event::ShotCancelled { number, cause } => match cause {
            Some(cause) => format!("Shot {number} was not fired: {cause}"),
            None => format!("Shot {number} was not fired"),
        },
        Event::U100(u100) => format!(
            "U100 {} at {:.1} kV of charge; the series are fired at {:.1} kV",
            if u100.from_plan { "given" } else { "found" },
            u100.charge_kv,
            u100.test_charge_kv
        ),
        Event::Attested {
            no_maintenance: true,
        } => "Attested: the ESEAT was neither maintained nor dismantled".to_owned(),
        Event::Attested { .. } => {
            "The ESEAT was maintained or dismantled during the tests".to_owned()
        }
        Event::Prompt { question, answer } => format!("{question}: {answer}"),
        Event::Note { text } => format!("Note: {text}"),
        Event::StartedAgain { what, reason } => format!("Starting {what} again: {reason}"),
        Event::WentOn(decision) => format!("The operator went on after {}", decision.trouble),
        Event::Edited { edits } => {
            let each: Vec<String> = edits.iter().map(ToString::to_string).collect();
            format!("Edited: {}", each.join("; "))
        }
        Event::SratCopied(source) => {
            format!(
                "U100, the full wave and the SRAT series copied from {}",
                source.name
            )
        }
        Event::Paused => "Paused by the operator".to_owned(),
        Event::Continued => "Continued by the operator".to_owned(),
        Event::Resumed => "Run resumed".to_owned(),
        Event::Aborted { cause } => format!("Aborted: {cause}"),
        Event::Fault { message } => format!("Fault: {message}"),
        Event::Recovered { torn_text } => {
            format!(
                "A torn last line of {} characters was taken off",
                torn_text.chars().count()
            )
        }
        Event::Finished { given_up: None } => "Emission test finished".to_owned(),
        Event::Finished {
            given_up: Some(cause),
        } => format!("Emission test stopped: {cause}"),
        Event::Part(stored) => stored.part.title(),
        Event::Amendment(amendment) => {
            format!(
                "Amended by {}: {} ({})",
                amendment.by, amendment.change, amendment.reason
            )
        }
        Event::Seal(seal) => match (seal.result.verdict, seal.result.delta_t_us) {
            (Some(verdict), Some(delta_t_us)) => {
                format!("Sealed: {verdict}, ΔT {delta_t_us:.1} µs")
            }
            _ => "Sealed without a verdict".to_owned(),
        },
    }
}

fn purpose(shot: &Shot) -> String {
    match shot.aim.purpose {
        Purpose::U100Search => "U100 search".to_owned(),
        Purpose::FullWave => "full wave".to_owned(),
        Purpose::Trial => "trial".to_owned(),
        Purpose::Series | Purpose::Abandoned => shot.aim.terminal.to_string(),
    }
}

fn found(shot: &Shot) -> String {
    let measured = shot.measured.as_ref();
    let tabled_us = match shot.tabled {
        Some(Tabled::Void) => return "void".to_owned(),
        Some(Tabled::Time { emission_us }) => Some(emission_us),
        _ => None,
    };
    let emission_us = measured
        .and_then(|measured| measured.emission_us)
        .or(tabled_us);
    match (
        shot.mishap,
        measured.and_then(|measured| measured.reason),
        emission_us,
    ) {
        (Some(mishap), ..) => format!("unusable, {mishap}"),
        (_, Some(reason), _) => format!("unusable, {reason}"),
        (_, _, Some(emission_us)) => format!("T = {emission_us:.1} µs"),
        _ => "withstand".to_owned(),
    }
}

impl fmt::Display for Mishap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::FiredEarly => "the generator fired early",
            Self::NotAskedFor => "deltat did not ask for this impulse",
            Self::WrongVoltage => "fired at the wrong voltage",
            Self::NoRecord => "the digitizer gave no record",
            Self::OutcomeUnknown => "the run was cut off, and the outcome is unknown",
        })
    }
}

impl ClimateReading {
    /// Such as "SRAT start".
    pub fn occasion(&self) -> String {
        let moment = match self.moment {
            Moment::U100 => "U100",
            Moment::Start => "start",
            Moment::Middle => "middle",
            Moment::End => "end",
            Moment::AfterPause => "after a pause",
        };
        (self.terminal).map_or(moment.to_owned(), |terminal| format!("{terminal} {moment}"))
    }
}

impl fmt::Display for ClimateReading {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let air = self.climate;
        write!(
            out,
            "Climate ({}): {:.1} hPa, {:.1} °C, {:.1} % RH",
            self.occasion(),
            air.pressure_hpa,
            air.temperature_c,
            air.humidity_percent
        )
    }
}

impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SetAside { shot } => write!(out, "shot {shot} set aside"),
            Self::Confirm { shot } => write!(out, "the time of shot {shot} confirmed"),
            Self::Justify { check } => write!(out, "the deviation from {check} justified"),
            Self::Reference { reference } => write!(out, "reference wave {reference} supplied"),
            Self::Picture {
                line, key, name, ..
            } => write!(out, "{key} in line {line} replaced by {name}"),
            Self::Correct {
                line,
                key,
                from,
                to,
            } => {
                write!(out, "{key} in line {line} corrected from {from} to {to}")
            }
        }
    }
}
