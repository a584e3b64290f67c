use std::path::PathBuf;

use crate::cli::{Done, Outcome, print_notice};
use crate::files::write_new_file;
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat site init my-site.toml
  deltat site init clinic.toml --example hospital")]
pub(super) struct Args {
    /// The description to write; it must not exist yet
    file: PathBuf,
    /// The example to start from
    #[arg(long, value_enum, default_value_t)]
    example: Example,
}

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
enum Example {
    /// Risk, coverage and installation, with the most comments
    #[default]
    Warehouse,
    /// The shortest risk assessment
    CountryHouse,
    /// Several zones
    Office,
    /// Shields, economic loss and costs
    Hospital,
    /// The risk to a service
    TelecomLine,
    /// For `site line`
    VillageLine,
    /// For `site shield`
    Substation,
}

pub(super) fn run(args: Args) -> Outcome {
    let text = match args.example {
        Example::Warehouse => include_str!("../../../datasets/sites/warehouse.toml"),
        Example::CountryHouse => include_str!("../../../datasets/sites/country-house.toml"),
        Example::Office => include_str!("../../../datasets/sites/office.toml"),
        Example::Hospital => include_str!("../../../datasets/sites/hospital.toml"),
        Example::TelecomLine => include_str!("../../../datasets/sites/telecom-line.toml"),
        Example::VillageLine => include_str!("../../../datasets/sites/village-line.toml"),
        Example::Substation => include_str!("../../../datasets/sites/substation.toml"),
    };
    let command = match args.example {
        Example::VillageLine => "line",
        Example::Substation => "shield",
        _ => "assess",
    };
    write_new_file(&args.file, |file| file.write_all(text.as_bytes()))?;
    let file = printable(&args.file.to_string_lossy());
    print_notice(format_args!(
        "Wrote {file}. Edit it, then run: deltat site {command} {file}"
    ));
    Ok(Done::Well)
}
