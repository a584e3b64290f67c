//! The tables of probabilities (A.5, and IEC Annex D).

use crate::site::Level;

/// P_B, Table A.10.
pub(super) fn physical_damage(level: Option<Level>) -> f64 {
    match level {
        None => 1.0,
        Some(Level::IV) => 0.2,
        Some(Level::III) => 0.1,
        Some(Level::II) => 0.05,
        Some(Level::I) => 0.02,
        Some(Level::IPlus) => 0.01,
        Some(Level::IPlusPlus) => 0.001,
    }
}

/// P_MS from K_MS, Table A.12.
pub(super) fn magnetic_failure(screening: f64) -> f64 {
    const TABLE: [(f64, f64); 9] = [
        (0.013, 0.0001),
        (0.014, 0.001),
        (0.015, 0.003),
        (0.016, 0.005),
        (0.021, 0.01),
        (0.035, 0.1),
        (0.07, 0.5),
        (0.15, 0.9),
        (0.4, 1.0),
    ];
    interpolate(&TABLE, screening)
}

/// P' from the failure current I_a, IEC Table D.5.
pub(crate) fn service_damage(failure_current_ka: f64) -> f64 {
    const TABLE: [(f64, f64); 16] = [
        (0.0, 1.0),
        (3.0, 0.99),
        (5.0, 0.95),
        (10.0, 0.9),
        (20.0, 0.8),
        (30.0, 0.6),
        (40.0, 0.4),
        (50.0, 0.3),
        (60.0, 0.2),
        (80.0, 0.1),
        (100.0, 0.05),
        (150.0, 0.02),
        (200.0, 0.01),
        (300.0, 0.005),
        (400.0, 0.002),
        (600.0, 0.001),
    ];
    interpolate(&TABLE, failure_current_ka)
}

/// P_LD, Table A.14.
pub(super) fn conducted_failure(shield_ohm_per_km: Option<f64>, withstand_kv: f64) -> f64 {
    const TABLE: [[f64; 3]; 4] = [
        [1.0, 0.8, 0.4],
        [0.95, 0.6, 0.2],
        [0.9, 0.3, 0.04],
        [0.8, 0.1, 0.02],
    ];
    shield_ohm_per_km.map_or(1.0, |ohms| {
        TABLE[withstand_row(withstand_kv)][shield_column(ohms)]
    })
}

/// P_LI, Table A.15.
pub(super) fn induced_failure(
    shield_ohm_per_km: Option<f64>,
    bonded: bool,
    withstand_kv: f64,
) -> f64 {
    const TABLE: [[f64; 5]; 4] = [
        [1.0, 0.5, 0.15, 0.04, 0.02],
        [0.4, 0.2, 0.06, 0.02, 0.008],
        [0.2, 0.1, 0.03, 0.008, 0.004],
        [0.1, 0.05, 0.02, 0.004, 0.002],
    ];
    let column = match shield_ohm_per_km {
        None => 0,
        Some(_) if !bonded => 1,
        Some(ohms) => 2 + shield_column(ohms),
    };
    TABLE[withstand_row(withstand_kv)][column]
}

/// That at least one of several systems fails: equations A.14 and A.15.
pub(super) fn any_of(probabilities: impl Iterator<Item = f64>) -> f64 {
    1.0 - probabilities
        .map(|probability| 1.0 - probability)
        .product::<f64>()
}

/// A voltage between two rows takes the lower.
fn withstand_row(withstand_kv: f64) -> usize {
    [2.5, 4.0, 6.0]
        .iter()
        .filter(|&&row_kv| withstand_kv >= row_kv)
        .count()
}

fn shield_column(ohm_per_km: f64) -> usize {
    [5.0, 1.0]
        .iter()
        .filter(|&&most| ohm_per_km <= most)
        .count()
}

/// Linear between rows, and constant beyond the ends.
fn interpolate<const ROWS: usize>(table: &[(f64, f64); ROWS], x: f64) -> f64 {
    match table.iter().position(|&(row_x, _)| x < row_x) {
        Some(0) => table[0].1,
        Some(above) => {
            let ((x0, y0), (x1, y1)) = (table[above - 1], table[above]);
            y0 + (y1 - y0) * (x - x0) / (x1 - x0)
        }
        None => table[ROWS - 1].1,
    }
}
