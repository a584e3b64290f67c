//! The rules of NF C 17-102:2011 Annex C, with their clauses. Pure functions.

mod atmosphere;
mod check;
mod climate;
mod conditions;
pub(crate) mod cross_checks;
mod efficiency;
mod reference;
mod series_screening;
mod statistics;
pub(crate) mod type_test;
mod u100;
mod uncertainty;

pub(crate) use atmosphere::AtmosphericCorrection;
pub(crate) use check::{Basis, Condition, Limit};
pub use check::{Check, CheckStatus, Procedure};
pub(crate) use climate::{ClimateDrift, HUMIDITY_POINTS, PRESSURE_PERCENT, TEMPERATURE_C};
pub(crate) use conditions::{
    Conditions, DC_FIELD_KV_PER_M, SHOTS, SLOPE_V_PER_M_S, SeriesConditions, field_slope_v_per_m_s,
    interval_limit_s,
};
pub use efficiency::Verdict;
pub(crate) use efficiency::{
    Criteria, Efficiency, LEAST_DELTA_T_US, MOST_DELTA_T_US, MOST_SIGMA_RATIO, NoDeltaT, Series,
};
pub(crate) use reference::{Reference, ReferenceWave};
pub(crate) use series_screening::{far_outside, quantile};
pub(crate) use statistics::{Statistics, Trend};
pub(crate) use type_test::*;
pub(crate) use u100::{FULL_WAVE_SHARE, Search, SearchStep, rounded_level_kv};
pub(crate) use uncertainty::{Budget, Sources};

/// Rises whenever a change of method can alter a result, so that a seal can tell it from tampering.
pub(crate) const METHOD_VERSION: u32 = 2;
