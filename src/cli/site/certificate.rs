//! A terminal's ΔT, taken from the dataset of its test.

use std::path::Path;

use crate::error::{Error, Result};
use crate::evaluation::{Depth, verify_to_depth};
use crate::site::Certificate;

/// Only a sealed dataset that verifies, of a terminal that passed, gives one.
pub(super) fn read(path: &Path) -> Result<Certificate> {
    let verification = verify_to_depth(path, Depth::Full)?;
    let refuse = |problem: String, remedy: &str| Error::new(problem, remedy).in_file(path);
    let seal = verification
        .seal
        .as_ref()
        .filter(|_| verification.is_verified());
    let seal = seal.ok_or_else(|| {
        let finding = verification.findings.first().map(ToString::to_string);
        refuse(
            format!(
                "the dataset does not verify: {}",
                finding.unwrap_or_default()
            ),
            "`deltat verify` lists every difference; name a sealed, unchanged copy",
        )
    })?;
    let result = &seal.seal.result;
    let delta_t_us = result.certified_delta_t_us.ok_or_else(|| {
        refuse(
            "the dataset certifies no ΔT".to_owned(),
            "`deltat analyse` says why; name the dataset of a terminal that passed its test",
        )
    })?;
    Ok(Certificate {
        delta_t_us,
        fingerprint: seal.fingerprint.clone(),
        procedure: result.procedure,
        simulated: verification.simulated,
    })
}
