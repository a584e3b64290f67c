//! The commented plan and rigs that the program carries.

pub(crate) const EXAMPLE_PLAN: &str = include_str!("../../datasets/plan.toml");
/// It runs as it is.
pub(crate) const SIMULATED_RIG: &str = include_str!("../../rigs/simulated.toml");
pub(crate) const MANUAL_RIG: &str = include_str!("../../rigs/manual.toml");
pub(crate) const AUTOMATIC_RIG: &str = include_str!("../../rigs/automatic.toml");
