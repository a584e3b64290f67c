//! Seeded cases with known answers, by which a laboratory validates the program.
//!
//! Every case draws its own random numbers and results are gathered in order, so no figure depends
//! on the number of threads.

mod campaigns;
mod circuit;
mod currents;
mod finding;
mod kinds;
mod known_answers;
mod shots;
mod synthetic;
#[cfg(test)]
mod tests;
mod timeless;

pub(crate) use finding::{Finding, Section};

/// A few cases of every kind: does this installation give the right answers?
pub(crate) fn selftest() -> Vec<Section> {
    vec![
        shots::spot_checks(),
        shots::classification(8),
        campaigns::full_waves(2),
        known_answers::graphical_correction(),
        known_answers::verdicts(),
        campaigns::delta_t(1, &campaigns::BENCHES[..2]),
        currents::accuracy(4),
    ]
}

/// Thousands of cases: how accurate is the method? Each part is run by calling it.
pub(crate) const STUDY: [fn() -> Section; 8] = [
    || shots::targeted(500),
    || shots::swept(200),
    || shots::classification(200),
    || campaigns::full_waves(40),
    || campaigns::wave_fit(100),
    || campaigns::delta_t(8, campaigns::BENCHES),
    || campaigns::coverage(2000),
    || currents::accuracy(100),
];
