//! The share of a year for which a damaged line is out of service.

use crate::site::description::Outage;

/// δ, the share of a year for which one damage puts the line out of service (equation E.1).
pub(super) fn outage_share(given: Option<Outage>, typical: f64) -> f64 {
    given.map_or(typical, |hours| hours.0 / 8760.0)
}
