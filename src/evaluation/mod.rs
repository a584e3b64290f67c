//! Dataset → result. A live run, a replay and a pair of tables all go through the same evaluation.

mod abandoned;
mod amendments;
mod climate;
mod conditions;
mod cross_checks;
mod decisive;
mod fronts;
mod justifications;
mod listed_shot;
mod measurements;
mod pauses;
mod plan_file;
mod result;
mod rounds;
mod scale;
mod series;
mod shots;
mod tables;
#[cfg(test)]
mod tests;
pub(crate) mod type_test;
mod verify;
mod warnings;

pub(crate) use amendments::amendment_effects;
pub(crate) use climate::ClimateRow;
pub(crate) use decisive::DecisiveShot;
pub(crate) use justifications::Deviation;
pub use listed_shot::ListedShot;
pub(crate) use measurements::{Measured, Measurements};
pub(crate) use pauses::Pause;
#[cfg(test)]
pub(crate) use pauses::PauseCause;
pub(crate) use plan_file::{PlanFile, read_picture, read_reference};
pub use result::{Evaluation, evaluate};
pub(crate) use result::{evaluate_with, seal};
pub(crate) use rounds::Round;
pub(crate) use scale::WrongScale;
pub(crate) use series::{MeasuringWave, SeriesResult};
pub(crate) use shots::{Reason, ShotRow};
pub use tables::evaluate_times;
pub(crate) use tables::{WaveSource, evaluate_tables, table_shot};
pub(crate) use verify::{CheckedSignature, Depth, measure_if_sound, verify_to_depth};
pub use verify::{Verification, verify};
pub(crate) use warnings::Warning;
