use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::Outcome;
use super::outcome::{Done, print_json, print_notice, print_result};
use crate::annex_c::METHOD_VERSION;
use crate::validation::{self, Finding, Section};

#[derive(Debug, clap::Args)]
#[command(after_help = "Exits with status 1 if any requirement is missed.

Examples:
  deltat selftest > selftest.txt
  deltat selftest --study --json")]
pub(super) struct Args {
    /// Run the accuracy study instead: thousands of cases, a few minutes
    #[arg(long)]
    study: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Sheet {
    program_version: &'static str,
    method_version: u32,
    platform: String,
    /// In UTC.
    date: String,
    study: bool,
    simulated: bool,
    passed: bool,
    sections: Vec<Section>,
}

pub(super) fn run(args: Args) -> Outcome {
    let sections = if args.study {
        study()
    } else {
        validation::selftest()
    };
    let sheet = Sheet::of(sections, args.study);
    if args.json {
        print_json(&sheet);
    } else {
        print_result(sheet.text());
    }
    Ok(sheet.outcome())
}

fn study() -> Vec<Section> {
    let parts = validation::STUDY.iter().enumerate();
    parts
        .map(|(index, part)| {
            print_notice(format_args!(
                "Study part {} of {}",
                index + 1,
                validation::STUDY.len()
            ));
            part()
        })
        .collect()
}

impl Sheet {
    fn of(sections: Vec<Section>, study: bool) -> Self {
        Self {
            program_version: env!("CARGO_PKG_VERSION"),
            method_version: METHOD_VERSION,
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            date: format!("{:.0}", jiff::Timestamp::now()),
            study,
            simulated: true,
            passed: sections
                .iter()
                .flat_map(|s| &s.findings)
                .all(|finding| finding.met),
            sections,
        }
    }

    fn outcome(&self) -> Done {
        if self.passed {
            Done::Well
        } else {
            Done::Failed
        }
    }

    fn text(&self) -> String {
        let findings = || self.sections.iter().flat_map(|section| &section.findings);
        let heading = ["Kind", "Cases", "Figure", "Found", "Required", "Result"].map(String::from);
        let mut widths = heading.each_ref().map(|cell| cell.width());
        for row in findings().map(cells) {
            widths = std::array::from_fn(|column| widths[column].max(row[column].width()));
        }
        let line = |row: [String; 6]| {
            let padded = row
                .iter()
                .zip(widths)
                .enumerate()
                .map(|(column, (cell, width))| {
                    if matches!(column, 1 | 3) {
                        format!("  {cell:>width$}")
                    } else {
                        format!("  {cell:<width$}")
                    }
                });
            padded.collect::<String>().trim_end().to_owned()
        };

        let mut lines = vec![
            format!(
                "deltat {}",
                if self.study {
                    "accuracy study"
                } else {
                    "self-test"
                }
            ),
            format!(
                "Program version  {} ({})",
                self.program_version, self.platform
            ),
            format!("Method version   {}", self.method_version),
            format!("Date             {}", self.date),
            "Every case is simulated from a fixed seed, and its answer is known.".to_owned(),
            String::new(),
            line(heading),
        ];
        for section in &self.sections {
            lines.extend([String::new(), section.title.to_owned()]);
            lines.extend(section.findings.iter().map(cells).map(line));
        }
        let over = findings().filter(|finding| finding.over_target).count();
        if over > 0 {
            lines.push(format!(
                "\nOver target: {over}. These harder kinds miss 0.3 µs, and are held to a stated limit of their own."
            ));
        }
        let (all, missed) = (
            findings().filter(|f| f.has_limits()).count(),
            findings().filter(|f| !f.met).count(),
        );
        lines.push(match missed {
            0 => format!("\nPASSED: all {all} requirements are met."),
            _ => format!("\nFAILED: {missed} of {all} requirements missed."),
        });
        lines.join("\n")
    }
}

fn cells(finding: &Finding) -> [String; 6] {
    let Finding {
        found,
        limits: [low, high],
        unit,
        ..
    } = *finding;
    let (found, required) = match unit {
        _ if !finding.has_limits() => (format!("{found:.3} {unit}"), String::new()),
        "" => (format!("{found}"), format!("{high}")),
        _ if low == 0.0 => (format!("{found:.3} {unit}"), format!("≤ {high:.2} {unit}")),
        _ => (
            format!("{found:.3} {unit}"),
            format!("{low:.2} to {high:.2} {unit}"),
        ),
    };
    [
        finding.name.to_owned(),
        finding.cases.to_string(),
        finding.figure.to_owned(),
        if finding.found.is_finite() {
            found
        } else {
            "no answer".to_owned()
        },
        required,
        match (finding.met, finding.over_target) {
            (false, _) => "MISSED",
            _ if !finding.has_limits() => "no requirement",
            (true, true) => "met, over target",
            (true, false) => "met",
        }
        .to_owned(),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_miss_fails_the_sheet() {
        let finding = |found: f64, met| Finding {
            name: "ordinary shot",
            figure: "largest error",
            cases: 8,
            found,
            limits: [0.0, 0.3],
            unit: "µs",
            met,
            over_target: false,
        };
        let section = Section {
            title: "Emission time",
            findings: vec![finding(0.1, true), finding(0.4, false)],
        };
        let sheet = Sheet::of(vec![section], false);
        assert_eq!(sheet.outcome(), Done::Failed);
        assert!(sheet.text().contains("0.400 µs  ≤ 0.30 µs  MISSED"));
        assert!(
            sheet
                .text()
                .ends_with("FAILED: 1 of 2 requirements missed.")
        );
    }
}
