//! `deltat rig list`: serial ports and built-in profiles.

use std::path::Path;

use serde::Serialize;
use serialport::SerialPortType;

use crate::cli::{Done, Outcome, print_json, print_notice, print_result};
use crate::config::rig::FOLDER;
use crate::error::Result;
use crate::instrument::profile::{BUILT_IN, Profile};
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  deltat rig list\n  deltat rig list --json")]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listing {
    ports: Vec<Port>,
    profiles: Vec<Entry>,
}

#[derive(Serialize)]
struct Port {
    name: String,
    description: String,
}

#[derive(Serialize)]
struct Entry {
    name: &'static str,
    kind: &'static str,
    description: String,
    example_address: Option<String>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let entry = |&(name, text): &(&'static str, &str)| {
        Profile::parse(text).map(|profile| Entry {
            name,
            kind: profile.kind(),
            description: profile.description,
            example_address: profile.link.example_address,
        })
    };
    let folder = Entry {
        name: FOLDER,
        kind: "recorder",
        description: "In the digitizer's place: any recorder that saves a file for each shot"
            .to_owned(),
        example_address: Some("<the folder's path>".to_owned()),
    };
    let profiles = BUILT_IN.iter().map(entry).chain([Ok(folder)]);
    let listing = Listing {
        ports: ports(),
        profiles: profiles.collect::<Result<_>>()?,
    };
    if args.json {
        print_json(&listing);
    } else {
        print_text(&listing);
    }
    Ok(Done::Well)
}

/// No port is opened.
fn ports() -> Vec<Port> {
    // The listing panics without this folder, as in some containers.
    if cfg!(target_os = "linux") && Path::new("/sys/class/tty").read_dir().is_err() {
        return Vec::new();
    }
    let mut found = serialport::available_ports().unwrap_or_else(|cause| {
        print_notice(format_args!(
            "warning: cannot list the serial ports: {cause}"
        ));
        Vec::new()
    });
    found.sort_by(|a, b| natord::compare(&a.port_name, &b.port_name));
    let describe = |kind| match kind {
        SerialPortType::UsbPort(usb) => {
            let id = format!("USB {:04x}:{:04x}", usb.vid, usb.pid);
            let words = [Some(id), usb.manufacturer, usb.product, usb.serial_number];
            words.into_iter().flatten().collect::<Vec<_>>().join(", ")
        }
        SerialPortType::PciPort => "built in".to_owned(),
        SerialPortType::BluetoothPort => "Bluetooth".to_owned(),
        SerialPortType::Unknown => String::new(),
    };
    let port = |info: serialport::SerialPortInfo| Port {
        name: info.port_name,
        description: describe(info.port_type),
    };
    found.into_iter().map(port).collect()
}

fn print_text(listing: &Listing) {
    print_result("Serial ports");
    if listing.ports.is_empty() {
        print_result("  none found");
    }
    for Port { name, description } in &listing.ports {
        print_result(printable(&format!("  {name:25}  {description}")).trim_end());
    }
    for group in listing.profiles.chunk_by(|a, b| a.kind == b.kind) {
        print_result(format_args!("\nProfiles: {}", group[0].kind));
        for entry in group {
            print_result(format_args!("  {:25}  {}", entry.name, entry.description));
            if let Some(address) = &entry.example_address {
                print_result(format_args!("  {:25}  {address}", ""));
            }
        }
    }
    print_result(
        "\nAny role but the digitizer may also be \"manual\". No profile has been tried on hardware.",
    );
}
