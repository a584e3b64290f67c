//! From a certified ΔT to a protected structure. Pure functions.

mod level;
mod radius;

pub(crate) use level::Level;
pub(crate) use radius::protection_radius_m;
