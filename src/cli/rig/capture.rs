//! `deltat rig capture`: one record from a digitizer.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::connect;
use crate::cli::{Done, Outcome, Stopped, print_json, print_notice, print_result};
use crate::clock::{Clock, WallClock};
use crate::config::examples::SIMULATED_RIG;
use crate::config::{InputImpedance, Instrument, Rig, Role, SerialLine, within, within_if_given};
use crate::error::{Error, Result};
use crate::files::{parse_toml, refuse_existing};
use crate::import::write_record_csv;
use crate::instrument::link::Address;
use crate::instrument::profile::built_in_text;
use crate::instrument::{Digitizer, InstrumentError, Instruments, Profiles, WireLog};
use crate::simulator::Hall;
use crate::text::printable;
use crate::waveform::Record;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat rig capture --profile rigol-ds1000z --address simulated --out shot.csv
  deltat rig capture --profile rigol-mso5000 --address TCPIP::<host>::5555::SOCKET --out shot.csv
  deltat rig capture --profile lecroy-maui --address VICP::<host>::INSTR --channel 1,2 --out shot.csv")]
pub(super) struct Args {
    /// A built-in digitizer profile, or the path of a profile file
    #[arg(long, value_name = "NAME")]
    profile: String,
    /// A VISA resource string, a serial port, or `simulated`
    #[arg(long, value_name = "RESOURCE")]
    address: String,
    /// The CSV file to write: seconds from the trigger, and volts as the screen shows them
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The channels to read, which must be switched on
    #[arg(long, value_name = "N", value_delimiter = ',', default_value = "1")]
    channel: Vec<u8>,
    /// How long to wait for the trigger, in seconds
    #[arg(long, value_name = "S", default_value_t = 300.0)]
    wait: f64,
    /// How long a reply may take, in seconds [default: the profile's]
    #[arg(long, value_name = "S")]
    timeout: Option<f64>,
    /// The digitizer's GPIB address, where --address is that of a Prologix adapter
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=30))]
    gpib_address: Option<u8>,
    /// A serial port's speed
    #[arg(long, value_parser = clap::value_parser!(u32).range(50..=4_000_000))]
    baud: Option<u32>,
    /// Write everything sent and received to this file
    #[arg(long, value_name = "FILE")]
    wire_log: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Captured<'a> {
    identity: &'a str,
    simulated: bool,
    channels: Vec<CapturedChannel<'a>>,
}

#[derive(Serialize)]
struct CapturedChannel<'a> {
    name: &'a str,
    samples: usize,
    t0_s: f64,
    dt_s: f64,
    /// `None` where the digitizer does not say.
    input_ohms: Option<InputImpedance>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let (mut instrument, profiles) = args.digitizer()?;
    refuse_output(&args.out)?;
    let simulated = instrument
        .is_simulated()
        .then(|| simulated_rig(&instrument))
        .transpose()?;
    let (clock, bench): (Arc<dyn Clock>, _) = match &simulated {
        Some(rig) => {
            connect(rig, &profiles).map(|(connection, bench)| (connection.clock, bench))?
        }
        None => (Arc::new(WallClock::new()), None),
    };
    if let Some(bench) = &bench {
        instrument = bench.served_rig().digitizer.clone();
    }
    let wire_log = args.wire_log.as_deref().map(WireLog::create).transpose()?;
    let mut digitizer = Instruments::lone_digitizer(&instrument, &profiles, clock, wire_log)?;

    let fault = |fault: InstrumentError| Stopped::Bench(format!("digitizer: {fault}"));
    let identity = digitizer.identify().map_err(fault)?;
    let on_ready = || {
        print_notice("The digitizer is armed, and waits for a trigger.");
        bench
            .iter()
            .for_each(|bench| fire_one_impulse(&bench.hall()));
    };
    let record = digitizer
        .capture(&args.channel, args.wait, on_ready)
        .map_err(fault)?;
    write_record_csv(&args.out, &record)?;
    let impedances = args
        .channel
        .iter()
        .map(|&channel| digitizer.input_impedance(channel));
    report(args, &identity.text, &record, impedances.collect());
    Ok(Done::Well)
}

impl Args {
    fn digitizer(&self) -> Result<(Instrument, Profiles)> {
        within("--wait", self.wait, [0.1, 86_400.0])?;
        within_if_given("--timeout", self.timeout, Instrument::TIMEOUT_S)?;
        let instrument = Instrument {
            profile: self.profile.clone(),
            address: Some(self.address.clone()),
            gpib_address: self.gpib_address,
            timeout_s: self.timeout,
            serial: SerialLine {
                baud: self.baud,
                ..SerialLine::default()
            },
            ..Instrument::default()
        };
        // Checked here first, so that an error names the flag and not a rig's key.
        if !Profiles::is_path(&self.profile) {
            built_in_text(&self.profile).map_err(|error| error.at("--profile"))?;
        }
        if !instrument.is_simulated() {
            Address::parse(&self.address).map_err(|error| error.at("--address"))?;
        }
        let mut profiles = Profiles::default();
        profiles.add(Role::Digitizer, &instrument, Path::new(""))?;
        for (index, &channel) in self.channel.iter().enumerate() {
            within("--channel", channel, profiles.digitizer_channels())?;
            if self.channel[..index].contains(&channel) {
                let error = Error::new(format!("channel {channel} is named twice"), "name it once");
                return Err(error.at("--channel"));
            }
        }
        Ok((instrument, profiles))
    }
}

/// A shot cannot be taken again, so a file that could not be written is refused before arming.
fn refuse_output(path: &Path) -> Result<()> {
    refuse_existing(path)?;
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let trial = tempfile::tempfile_in(folder.unwrap_or(Path::new(".")));
    trial
        .map(drop)
        .map_err(|cause| Error::io(path, "write the file", &cause))
}

fn simulated_rig(digitizer: &Instrument) -> Result<Rig> {
    Ok(Rig {
        digitizer: digitizer.clone(),
        ..parse_toml(SIMULATED_RIG)?
    })
}

fn fire_one_impulse(hall: &Hall) {
    hall.set_earthed(false);
    hall.set_dc(56.0);
    hall.set_charge(1250.0);
    hall.fire();
}

fn report(args: &Args, identity: &str, record: &Record, impedances: Vec<Option<InputImpedance>>) {
    let channels = record
        .channels()
        .iter()
        .zip(impedances)
        .map(|(channel, input_ohms)| CapturedChannel {
            input_ohms,
            name: channel.name(),
            samples: channel.len(),
            t0_s: channel.t0_s(),
            dt_s: channel.dt_s(),
        });
    let captured = Captured {
        identity,
        simulated: record.simulated,
        channels: channels.collect(),
    };
    if args.json {
        return print_json(&captured);
    }
    print_result(printable(identity));
    for CapturedChannel {
        name,
        samples,
        t0_s,
        dt_s,
        input_ohms,
    } in captured.channels
    {
        let (rate, start_us) = (1e-6 / dt_s, t0_s * 1e6);
        let input =
            input_ohms.map(|ohms| format!(", into {ohms} (input_ohms = {})", f64::from(ohms)));
        let input = input.unwrap_or_default();
        print_result(format_args!(
            "{name}: {samples} samples at {rate:.3} MS/s, from {start_us:.1} µs{input}"
        ));
    }
    print_result(format_args!(
        "Wrote {}",
        printable(&args.out.to_string_lossy())
    ));
}
