//! The test assembly's dimensions (C.3.5.1.2).

use serde::{Deserialize, Serialize};

use super::within_if_given;
use crate::error::{Error, Result};
use crate::units::Terminal;

/// Both configurations, as the plan gives them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Geometry {
    pub plate_height_m: Option<f64>,
    pub srat_height_m: Option<f64>,
    pub eseat_height_m: Option<f64>,
    /// The plate's smallest horizontal dimension.
    pub plate_size_m: Option<f64>,
    pub support_diameter_mm: Option<f64>,
    pub base_side_m: Option<f64>,
}

/// One configuration, as measured before a series.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Setup {
    /// H
    pub plate_height_m: Option<f64>,
    /// h
    pub terminal_height_m: Option<f64>,
    pub plate_size_m: Option<f64>,
    pub support_diameter_mm: Option<f64>,
    pub base_side_m: Option<f64>,
}

impl Geometry {
    pub const PLATE_SIZE_M: [f64; 2] = [0.1, 100.0];
    pub const SUPPORT_MM: [f64; 2] = [1.0, 500.0];
    pub const BASE_M: [f64; 2] = [0.01, 10.0];

    pub fn setup(&self, terminal: Terminal) -> Setup {
        Setup {
            plate_height_m: self.plate_height_m,
            terminal_height_m: match terminal {
                Terminal::Srat => self.srat_height_m,
                Terminal::Eseat => self.eseat_height_m,
            },
            plate_size_m: self.plate_size_m,
            support_diameter_mm: self.support_diameter_mm,
            base_side_m: self.base_side_m,
        }
    }

    /// Each key with its value and the range that a hall could hold.
    pub fn lengths(&self) -> [(&'static str, Option<f64>, [f64; 2]); 6] {
        [
            (
                "geometry.plate_height_m",
                self.plate_height_m,
                Setup::HEIGHT_M,
            ),
            (
                "geometry.srat_height_m",
                self.srat_height_m,
                Setup::HEIGHT_M,
            ),
            (
                "geometry.eseat_height_m",
                self.eseat_height_m,
                Setup::HEIGHT_M,
            ),
            (
                "geometry.plate_size_m",
                self.plate_size_m,
                Self::PLATE_SIZE_M,
            ),
            (
                "geometry.support_diameter_mm",
                self.support_diameter_mm,
                Self::SUPPORT_MM,
            ),
            ("geometry.base_side_m", self.base_side_m, Self::BASE_M),
        ]
    }

    pub fn validate(&self) -> Result<()> {
        for (key, value, range) in self.lengths() {
            within_if_given(key, value, range)?;
        }
        (Terminal::BOTH.iter())
            .try_for_each(|&terminal| self.setup(terminal).require_gap())
            .map_err(|error| error.at("geometry.plate_height_m"))
    }
}

impl Setup {
    pub const HEIGHT_M: [f64; 2] = [0.1, 50.0];

    /// d = H − h
    pub fn gap_m(&self) -> Option<f64> {
        Some(self.plate_height_m? - self.terminal_height_m?)
    }

    pub fn require_gap(&self) -> Result<()> {
        if self.gap_m().is_some_and(|gap_m| gap_m < 0.05) {
            return Err(Error::new(
                "the plate is not above the terminal",
                "give both heights from the floor, in metres",
            ));
        }
        Ok(())
    }
}
