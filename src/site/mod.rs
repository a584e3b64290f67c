//! From a certified ΔT to a protected structure. Pure functions.
//!
//! A clause number is of NF C 17-102:2011 unless it says IEC, which is IEC 62305-2:2006.

mod assessment;
mod check;
mod coverage;
mod description;
mod installation;
mod level;
mod radius;
mod risk;
#[cfg(test)]
mod tests;

pub(crate) use assessment::{Assessment, assess};
pub(crate) use check::Check;
#[cfg(test)]
pub(crate) use check::Rule;
pub(crate) use coverage::{Coverage, Footprint, Target, TargetKind};
#[cfg(test)]
pub(crate) use description::row_names;
pub(crate) use description::{Description, Site, Spd};
pub(crate) use installation::InstallationResult;
pub(crate) use level::Level;
pub(crate) use radius::{counted_delta_t_us, protection_radius_m};
pub(crate) use risk::{CaseRisks, Component, Owner, Risk, Step, Trial};
