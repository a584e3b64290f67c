//! From a certified ΔT to a protected structure. Pure functions.
//!
//! A clause number is of NF C 17-102:2011 unless it says IEC, which is IEC 62305-2:2006.
//! The other methods name their own sources.

mod assessment;
mod blocks;
mod check;
mod coverage;
mod description;
mod installation;
mod level;
mod line;
mod radius;
mod risk;
mod shield;
#[cfg(test)]
mod tests;

pub(crate) use assessment::{Assessment, assess};
pub(crate) use check::Check;
#[cfg(test)]
pub(crate) use check::{NotChecked, Rule};
pub(crate) use coverage::{Change, Coverage, Footprint, Remedy, Target, TargetKind};
#[cfg(test)]
pub(crate) use description::row_names;
pub(crate) use description::substation::Substation;
#[cfg(test)]
pub(crate) use description::telecom::LineSite;
pub(crate) use description::{Cases, Certificate, Description, Heading, Site, SiteKind, Spd};
pub(crate) use installation::InstallationResult;
pub(crate) use level::Level;
pub(crate) use line::{LineAssessment, LineCase, assess_line};
pub(crate) use radius::{counted_delta_t_us, protection_radius_m};
pub(crate) use risk::{CaseRisks, Component, Owner, Risk, Step, Trial};
pub(crate) use shield::{Failures, ShieldAssessment, Shields, assess_shielding};
