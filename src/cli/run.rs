//! `deltat run`, and what `demo` shares with it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::keep_awake::{NOT_KEPT_AWAKE, keep_awake};
use super::{Outcome, Stopped, headless, print_notice, print_result, signals, summary};
use crate::console;
use crate::console::wording::{self, colon, translate};
use crate::dataset::{Dataset, Restart, Writer};
use crate::error::Error;
use crate::instrument::WireLog;
use crate::report::{Language, write_test_report};
use crate::sequence::{Connection, End, Ending, Job, Ready, copy_srat};
use crate::simulator::Rehearsal;
use crate::text::printable;

/// Virtual seconds to a real one, at which a whole test takes about a minute.
const WATCHABLE_SPEED: u32 = 330;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat run --plan plan.toml --rig rig.toml --out dataset
  deltat run --plan plan.toml --rig rig.toml --out dataset --headless --wire-log wire.log

After an abort, a fault or a power cut, the same command resumes the test.
  deltat run --plan plan.toml --rig rig.toml --out dataset --start-again u100 --reason \"wrong ratio\"
  deltat run --plan second.toml --rig rig.toml --out second --srat-from dataset")]
pub(super) struct Args {
    /// The sample, the parties, the geometry and the settings
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// The instruments, their addresses and the bench's limits
    #[arg(long, value_name = "FILE")]
    rig: PathBuf,
    /// The dataset's folder: a new one, or one to resume
    #[arg(long, value_name = "DATASET")]
    out: PathBuf,
    /// Where the report goes [default: beside the dataset, as DATASET.pdf]
    #[arg(long, value_name = "FILE.pdf")]
    report: Option<PathBuf>,
    /// Write the traffic with the instruments to this file
    #[arg(long, value_name = "FILE")]
    wire_log: Option<PathBuf>,
    /// Take U100, the full wave and the SRAT's series from this sealed dataset
    #[arg(long, value_name = "DATASET")]
    srat_from: Option<PathBuf>,
    /// On resuming, give this up and take it anew; the report lists what was abandoned
    #[arg(
        long,
        value_enum,
        value_name = "WHAT",
        ignore_case = true,
        requires = "reason"
    )]
    start_again: Option<Restart>,
    /// Why it is started again
    #[arg(long, value_name = "TEXT", requires = "start_again", value_parser = super::amend::words)]
    reason: Option<String>,
    #[command(flatten)]
    view: ViewFlags,
}

#[derive(Debug, clap::Args)]
pub(super) struct ViewFlags {
    /// Print plain lines in place of the console; a simulated rig then answers its own prompts
    #[arg(long)]
    headless: bool,
    /// Simulated seconds to a real one [default: 330 in the console, unlimited when headless]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    speed: Option<u32>,
    /// The language of the console and the report; headless lines stay English
    #[arg(long, value_enum, default_value = "en", ignore_case = true)]
    lang: Language,
    /// Print the result as one JSON object, as analyse does; implies --headless
    #[arg(long)]
    json: bool,
}

impl ViewFlags {
    fn has_console(&self) -> bool {
        !self.headless
            && !self.json
            && std::io::stdin().is_terminal()
            && std::io::stdout().is_terminal()
    }

    /// It has no effect on a rig that is not fully simulated.
    pub fn rehearsal(&self) -> Rehearsal {
        Rehearsal {
            answers_itself: !self.has_console(),
            speed: self.speed.or(self.has_console().then_some(WATCHABLE_SPEED)),
        }
    }
}

pub(super) fn run(args: Args) -> Outcome {
    let mut job = Job::load(&args.plan, &args.rig)?;
    job.start_again = args.start_again.zip(args.reason);
    if args.view.speed.is_some() && !job.rig.is_simulated() {
        let error = Error::new(
            "only a fully simulated rig can run at another speed",
            "leave out --speed",
        );
        return Err(error.in_file(&args.rig).into());
    }
    for out in args.wire_log.iter().chain(&args.report) {
        Dataset::refuse_file_inside(out)?;
        if out.starts_with(&args.out) {
            let error = Error::new(
                "it would be inside the dataset",
                "write it beside the dataset",
            );
            return Err(error.in_file(out).into());
        }
    }
    let wire_log = args.wire_log.as_deref().map(WireLog::create).transpose()?;
    if let Some(source) = &args.srat_from {
        copy_srat(&job, source, &args.out)?;
    }
    let report = args.report.unwrap_or_else(|| beside(&args.out));
    conduct(
        &job,
        &args.out,
        report,
        args.view.rehearsal(),
        wire_log,
        &args.view,
    )
}

fn beside(dataset: &Path) -> PathBuf {
    let plain: PathBuf = dataset.components().collect();
    let mut path = match plain.file_name() {
        Some(_) => plain.into_os_string(),
        None => std::fs::canonicalize(dataset)
            .unwrap_or(plain)
            .into_os_string(),
    };
    path.push(".pdf");
    path.into()
}

pub(super) fn conduct(
    job: &Job,
    dataset: &Path,
    report: PathBuf,
    rehearsal: Rehearsal,
    wire_log: Option<WireLog>,
    view: &ViewFlags,
) -> Outcome {
    let attended = !(rehearsal.answers_itself && job.rig.is_simulated());
    let writer = Writer::open(dataset)?;
    let (connection, simulated_bench) = if job.rig.is_simulated() {
        let (connection, bench) =
            rehearsal.start(&job.rig, &job.profiles, writer.dataset().entries())?;
        (connection, Some(bench))
    } else {
        (Connection::in_real_time(&job.rig), None)
    };
    let ready = Ready::new(
        job,
        writer,
        Connection {
            wire_log,
            ..connection
        },
    )?;
    let awake = simulated_bench.is_none().then(keep_awake);
    if matches!(awake, Some(None)) {
        ready.notify(NOT_KEPT_AWAKE);
    }
    signals::abort_on_signals(&ready.controls()).map_err(|cause| {
        Stopped::Bench(format!(
            "cannot catch Ctrl-C, so nothing was energised: {cause}"
        ))
    })?;
    let language = view.lang;
    let running = ready.start(move |dataset, evaluation| {
        write_test_report(dataset, evaluation, language, &report).map(|_| report)
    });
    if view.has_console() {
        wording::set_language(language);
        if let Err(cause) = console::watch(&running.updates, &running.controls) {
            (running.controls).abandon(&format!("the console failed: {cause}"));
        }
    } else {
        if attended {
            headless::list_commands();
        }
        headless::watch(&running.updates, &running.controls, attended);
    }
    conclude(running.finish(), dataset, view.json)
}

fn conclude(ending: Ending, dataset: &Path, json: bool) -> Outcome {
    let shown = |path: &Path| printable(&path.to_string_lossy());
    let stopped = |what: &str, cause: &str| {
        let bench = match ending.unsafe_because.as_slice() {
            [] => translate("The bench is earthed."),
            problems => unsafe_warning(problems),
        };
        let (what, cause) = (translate(what), printable(&translate(cause)));
        let next = translate(format!(
            "The same command resumes the test in {}.",
            shown(dataset)
        ));
        Stopped::Bench(format!("{what}{}{cause}\n{next}\n{bench}", colon()))
    };
    let evaluation = match &ending.end {
        End::Sealed(evaluation) => evaluation,
        End::Aborted(cause) => return Err(stopped("aborted", cause)),
        End::Fault(message) => return Err(stopped("bench fault", message)),
    };
    let printed = match &evaluation.outcome {
        Ok(found) if !wording::is_english() => {
            print_result(console::result_as_text(evaluation));
            Ok(summary::done(found))
        }
        _ => summary::print(evaluation, json),
    };
    let outcome = printed.map_err(|no_delta_t| {
        let finished = evaluation.history.finished.as_ref();
        let given_up = finished
            .and_then(|finished| finished.as_deref())
            .map(|cause| format!("{}\n", printable(&translate(cause))));
        Stopped::Bench(format!(
            "{}{}\n{}",
            given_up.unwrap_or_default(),
            translate(no_delta_t),
            translate("The dataset is sealed without a verdict.")
        ))
    });
    let say = |line: String| {
        if json {
            print_notice(line)
        } else {
            print_result(line)
        }
    };
    say(format!("\n{:<12}{}", translate("Dataset"), shown(dataset)));
    match ending.report {
        Some(Ok(path)) => say(format!("{:<12}{}", translate("Report"), shown(&path))),
        Some(Err(error)) => print_notice(format_args!(
            "{}\n{}",
            translate("The dataset is whole, but has no report yet; see deltat report."),
            translate(error)
        )),
        None => {}
    }
    outcome
}

pub(super) fn unsafe_warning(problems: &[String]) -> String {
    let list: String = problems
        .iter()
        .map(|problem| format!("  - {}\n", printable(&translate(problem))))
        .collect();
    let warning = translate("SAFETY COULD NOT BE CONFIRMED. TREAT THE BENCH AS LIVE.");
    let remedy = translate(
        "Keep everybody out of the hall. Switch off and earth by hand, by your laboratory's procedure.",
    );
    format!("\n{warning}\n{list}{remedy}")
}
