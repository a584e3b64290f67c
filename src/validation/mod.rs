//! Seeded cases with known answers, by which a laboratory validates the program.
//!
//! Every case draws its own random numbers and results are gathered in order, so no figure depends
//! on the number of threads.

mod campaigns;
mod circuit;
mod currents;
mod finding;
mod hall;
mod kinds;
mod known_answers;
mod marx;
mod marx_study;
mod no_emission;
mod shots;
mod synthetic;
#[cfg(test)]
mod tests;

pub(crate) use finding::{Finding, Section};

/// A few cases of every kind: does this installation give the right answers?
pub(crate) fn selftest() -> Vec<Section> {
    vec![
        shots::spot_checks(),
        marx_study::spot_checks(),
        marx_study::withstands(4),
        shots::classification(8),
        campaigns::full_waves(2),
        known_answers::graphical_correction(),
        known_answers::verdicts(),
        campaigns::delta_t(1, &campaigns::BENCHES[..2]),
        currents::accuracy(4),
    ]
}

/// Thousands of cases: how accurate is the method? Each part is run by calling it.
pub(crate) const STUDY: [fn() -> Section; 12] = [
    || marx_study::times(200, 20),
    || marx_study::campaigns(100),
    || marx_study::other_benches(40, 10),
    || marx_study::withstands(200),
    || shots::targeted(500),
    || shots::swept(200),
    || shots::classification(200),
    || campaigns::full_waves(40),
    || campaigns::wave_fit(100),
    || campaigns::delta_t(8, campaigns::BENCHES),
    || campaigns::coverage(2000),
    || currents::accuracy(100),
];
