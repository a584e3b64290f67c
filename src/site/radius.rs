//! The protection radius (NF C 17-102:2011, 5.2.3).

use super::Level;
use crate::annex_c::{LEAST_DELTA_T_US, MOST_DELTA_T_US};
use crate::error::{Error, Result};

/// The tip stands at least this far above all that it protects (5.2.5).
pub(super) const LEAST_HEIGHT_M: f64 = 2.0;
/// Below this height the radius is proportional to the height (5.2.3.2, equation 2).
const LINEAR_BELOW_M: f64 = 5.0;
/// Level I++ takes 40 % off the radius of level I (5.2.3.5).
const I_PLUS_PLUS_SHARE: f64 = 0.6;

/// R_p on a plane `height_m` below the tip. A ΔT above 60 µs counts as 60 µs.
pub(crate) fn protection_radius_m(delta_t_us: f64, height_m: f64, level: Level) -> Result<f64> {
    let delta_t_us = counted_delta_t_us(delta_t_us)?;
    if !(height_m >= LEAST_HEIGHT_M && height_m.is_finite()) {
        return Err(Error::new(
            format!("a height of {height_m} m gives no protection radius (5.2.3.2)"),
            "give the height of the tip above the surface to protect, which is at least 2 m (5.2.5)",
        ));
    }
    radius_if_any_m(delta_t_us, height_m, level).ok_or_else(|| {
        let greatest_m = greatest_height_m(delta_t_us, level);
        Error::new(
            format!(
                "the formula of 5.2.3.2 has no root at a height of {height_m} m, \
                 for {delta_t_us} µs at level {level}"
            ),
            format!("give a height from 2 to {greatest_m} m; tall buildings come under 5.2.3.4"),
        )
    })
}

/// The ΔT that enters the formula.
pub(crate) fn counted_delta_t_us(delta_t_us: f64) -> Result<f64> {
    if delta_t_us >= LEAST_DELTA_T_US && delta_t_us.is_finite() {
        return Ok(delta_t_us.min(MOST_DELTA_T_US));
    }
    Err(Error::new(
        format!("a ΔT of {delta_t_us} µs gives no protection radius"),
        "give the certified ΔT in microseconds, which is at least 10 µs (C.2.2)",
    ))
}

/// The radius for a ΔT that is already counted; none under 2 m or where there is no root.
pub(super) fn radius_if_any_m(delta_t_us: f64, height_m: f64, level: Level) -> Option<f64> {
    if !(LEAST_HEIGHT_M..=greatest_height_m(delta_t_us, level)).contains(&height_m) {
        return None;
    }
    // Δ in metres is ΔT in microseconds.
    let (r, delta, h) = (
        level.sphere_radius_m(),
        delta_t_us,
        height_m.max(LINEAR_BELOW_M),
    );
    let square = 2.0 * r * h - h * h + delta * (2.0 * r + delta);
    let radius_m = square.max(0.0).sqrt() * height_m / h;
    Some(match level {
        Level::IPlusPlus => radius_m * I_PLUS_PLUS_SHARE,
        _ => radius_m,
    })
}

/// Where the radius has shrunk to nothing.
pub(super) fn greatest_height_m(delta_t_us: f64, level: Level) -> f64 {
    2.0 * level.sphere_radius_m() + delta_t_us
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn radii_match_the_formula_worked_by_hand() {
        for (delta_t_us, height_m, level, expected_m) in [
            (60.0, 5.0, Level::I, 78.58),
            (60.0, 5.0, Level::IV, 106.65),
            (25.0, 10.0, Level::II, 51.23),
            (45.0, 5.0, Level::III, 80.62),
            (60.0, 2.0, Level::I, 31.43),
            (60.0, 5.0, Level::IPlus, 78.58),
            (60.0, 5.0, Level::IPlusPlus, 47.15),
            (75.0, 5.0, Level::I, 78.58),
            (10.0, 50.0, Level::I, 0.0),
        ] {
            let radius_m = protection_radius_m(delta_t_us, height_m, level).unwrap();
            assert!((radius_m - expected_m).abs() < 0.005, "{radius_m}");
        }
    }

    #[test]
    fn what_the_standard_gives_no_radius_for_is_refused() {
        for (delta_t_us, height_m, cause) in [
            (9.99, 5.0, "ΔT of 9.99"),
            (f64::NAN, 5.0, "ΔT of NaN"),
            (f64::INFINITY, 5.0, "ΔT of inf"),
            (60.0, 1.99, "height of 1.99"),
            (60.0, f64::NAN, "height of NaN"),
            (10.0, 50.1, "no root"),
        ] {
            let error = protection_radius_m(delta_t_us, height_m, Level::I).unwrap_err();
            assert!(error.problem().contains(cause), "{error}");
        }
    }
}
