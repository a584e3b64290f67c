//! `deltat simulate`: the simulated bench on the real clock, for other programs to talk to.

mod panel;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use super::{Done, Outcome, Stopped, print_json, print_notice, print_result};
use crate::clock::{Clock, WallClock};
use crate::config::examples::SIMULATED_RIG;
use crate::config::{Rig, Role, Scenario};
use crate::error::{Error, Result};
use crate::files::{parse_toml, refuse_existing, write_new_file};
use crate::instrument::Profiles;
use crate::simulator::{DigitizerLink, Elapsed, Hall, SimulatedBench};
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat simulate --out served.toml
  deltat simulate --out served.toml --digitizer tektronix-dpo-mso --link vxi11
  deltat simulate --out served.toml --rig my-test/rig.toml --scenario plain-rod

It listens on this computer only, until `quit` or Ctrl-C. Type `help` for what can be done in the hall.")]
pub(super) struct Args {
    /// Write a rig file that points at the bench; it is removed when the bench stops
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The rig whose instruments to simulate, whatever its addresses [default: the demo's]
    #[arg(long, value_name = "FILE")]
    rig: Option<PathBuf>,
    /// Another digitizer profile than the rig's
    #[arg(long, value_name = "NAME")]
    digitizer: Option<String>,
    /// How the digitizer is reached [default: its family's usual link]
    #[arg(long, value_enum)]
    link: Option<DigitizerLink>,
    /// The same seed gives the same shots [default: the rig's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// [default: the rig's]
    #[arg(long, value_enum)]
    scenario: Option<Scenario>,
    /// Print the addresses as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Served<'a> {
    simulated: bool,
    instruments: Vec<Listening<'a>>,
}

#[derive(Serialize)]
struct Listening<'a> {
    role: Role,
    profile: &'a str,
    address: &'a str,
    gpib_address: Option<u8>,
}

pub(super) fn run(args: Args) -> Outcome {
    args.out.as_deref().map(refuse_existing).transpose()?;
    let in_rig = |error: Error| match &args.rig {
        Some(path) => error.in_file(path),
        None => error,
    };
    let rig = args.simulated_rig().map_err(in_rig)?;
    let profiles = Profiles::load(&rig, Path::new("")).map_err(in_rig)?;
    let clock = Arc::new(WallClock::new());
    let elapsed = Elapsed {
        began_at: clock.now(),
        impulses: 0,
    };
    let bench =
        SimulatedBench::start_over(args.link, &rig, &profiles, clock, elapsed).map_err(in_rig)?;

    let failed = |cause| Stopped::Bench(format!("cannot watch for Ctrl-C: {cause}"));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(failed)?;
    let stop = runtime.block_on(async { stop_signal() });
    let stop = stop.map_err(failed)?;
    let _rig_file = args
        .out
        .as_deref()
        .map(|path| RigFile::write(path, bench.served_rig()))
        .transpose()?;
    announce(bench.served_rig(), args.json);
    runtime.block_on(attend(&bench.hall(), stop));
    Ok(Done::Well)
}

impl Args {
    /// With every address simulated, and every profile's path absolute.
    fn simulated_rig(&self) -> Result<Rig> {
        let mut rig: Rig = match &self.rig {
            Some(path) => crate::files::read_toml(path)?,
            None => parse_toml(SIMULATED_RIG)?,
        };
        let rig_folder = self
            .rig
            .as_deref()
            .and_then(Path::parent)
            .unwrap_or(Path::new(""));
        for role in rig.instruments().map(|(role, _)| role).collect::<Vec<_>>() {
            let Some(instrument) = rig.instrument_mut(role) else {
                continue;
            };
            let mut folder = rig_folder;
            if let (Role::Digitizer, Some(profile)) = (role, &self.digitizer) {
                (instrument.profile, folder) = (profile.clone(), Path::new(""));
                if !instrument.is_folder() {
                    instrument.files = None;
                }
            }
            if Profiles::is_path(&instrument.profile) {
                let path = folder.join(&instrument.profile);
                let whole = std::path::absolute(&path)
                    .map_err(|cause| Error::io(&path, "find the file", &cause))?;
                instrument.profile = whole.to_string_lossy().into_owned();
            }
            if !instrument.is_manual() {
                instrument.address = Some(crate::config::rig::SIMULATED.to_owned());
            }
        }
        let simulation = rig.simulation.get_or_insert_default();
        simulation.seed = self.seed.unwrap_or(simulation.seed);
        simulation.scenario = self.scenario.unwrap_or(simulation.scenario);
        rig.validate().map(|()| rig)
    }
}

/// Removed with the bench, since its ports will be given to other programs.
struct RigFile<'a> {
    path: &'a Path,
    text: String,
}

impl<'a> RigFile<'a> {
    fn write(path: &'a Path, served: &Rig) -> Result<Self> {
        let rig = Rig {
            simulation: None,
            ..served.clone()
        };
        let text = toml::to_string(&rig).map_err(|cause| {
            Error::new(format!("cannot write the rig: {cause}"), "check the rig").in_file(path)
        })?;
        let text = format!(
            "# SIMULATED: these addresses hold only while `deltat simulate` runs.\n\n{text}"
        );
        write_new_file(path, |out| out.write_all(text.as_bytes()))?;
        Ok(Self { path, text })
    }
}

impl Drop for RigFile<'_> {
    /// A file that someone has edited is theirs.
    fn drop(&mut self) {
        if std::fs::read_to_string(self.path).is_ok_and(|text| text == self.text) {
            let _ = std::fs::remove_file(self.path);
        }
    }
}

fn announce(rig: &Rig, json: bool) {
    let instruments = rig.instruments().filter_map(|(role, instrument)| {
        Some(Listening {
            role,
            profile: &instrument.profile,
            address: instrument.address.as_deref()?,
            gpib_address: instrument.gpib_address,
        })
    });
    let served = Served {
        simulated: true,
        instruments: instruments.collect(),
    };
    if json {
        print_json(&served);
    } else {
        print_result("SIMULATED bench");
        for Listening {
            role,
            profile,
            address,
            gpib_address,
        } in served.instruments
        {
            let bus = gpib_address
                .map(|number| format!(", GPIB {number}"))
                .unwrap_or_default();
            print_result(format_args!(
                "  {role:17}{:23} {address}{bus}",
                printable(profile)
            ));
        }
    }
    print_notice(panel::HELP);
}

/// Obeys typed lines and tells of each impulse. It outlives its input, as a service must.
async fn attend(hall: &Hall, stop: impl Future) {
    let (sender, mut lines) = tokio::sync::mpsc::channel(16);
    std::thread::spawn(move || {
        let typed = std::io::BufRead::split(std::io::stdin().lock(), b'\n');
        typed
            .map_while(std::io::Result::ok)
            .try_for_each(|line| sender.blocking_send(line))
    });
    let mut stop = std::pin::pin!(stop);
    let mut described = 0;
    loop {
        tokio::select! {
            _ = &mut stop => return,
            Some(line) = lines.recv() => match panel::obey(hall, &String::from_utf8_lossy(&line)) {
                Some(reply) => print_notice(reply),
                None => return,
            },
            () = tokio::time::sleep(Duration::from_millis(200)) => {}
        }
        for impulse in &hall.impulses()[described..] {
            described += 1;
            print_notice(panel::describe(described, impulse));
        }
    }
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hang_up = signal(SignalKind::hangup())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hang_up.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future> {
    Ok(tokio::signal::ctrl_c())
}
