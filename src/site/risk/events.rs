//! The yearly number of dangerous events (A.4).

use std::f64::consts::PI;

use super::sheet::Sheet;
use crate::site::description::{Laying, LineSection, Structure};

const KM2_PER_M2: f64 = 1e-6;
/// How far from the structure a flash still counts as near (A.4.3).
const NEAR_M: f64 = 250.0;
/// The greatest L_c and ρ, and their values where unknown (A.4.4).
const LONGEST_SECTION_M: f64 = 1000.0;
const GREATEST_RESISTIVITY_OHM_M: f64 = 500.0;

/// A_d × C_d, in km².
pub(super) fn exposed_km2(structure: &Structure, sheet: &mut Sheet) -> f64 {
    let length = sheet.note("L", "A.4.2.1", structure.length_m.0);
    let width = sheet.note("W", "A.4.2.1", structure.width_m.0);
    let height = sheet.note("H", "A.4.2.1", structure.height_m.0);
    let block = length * width + 6.0 * height * (length + width) + 9.0 * PI * height * height;
    let protrusion = structure.protrusion_height_m.map_or(0.0, |top| {
        9.0 * PI * sheet.note("H_p", "A.4.2.1.2", top.0).powi(2)
    });
    let area = structure
        .collection_area_m2
        .map_or(block.max(protrusion), f64::from);
    sheet.note("A_d", "A.4.2.1", area)
        * sheet.factor("C_d", "A.4.2.2", structure.location.0)
        * KM2_PER_M2
}

/// N_D and N_M.
#[derive(Debug, Clone, Copy)]
pub(super) struct StructureEvents {
    pub direct: f64,
    pub near: f64,
}

pub(super) fn on_structure(
    structure: &Structure,
    density: f64,
    sheet: &mut Sheet,
) -> StructureEvents {
    let exposed_km2 = exposed_km2(structure, sheet);
    let direct = sheet.note("N_D", "A.4.2.3", density * exposed_km2);
    let (length, width) = (structure.length_m.0, structure.width_m.0);
    let around = length * width + 2.0 * NEAR_M * (length + width) + PI * NEAR_M * NEAR_M;
    let around_km2 = sheet.note("A_m", "A.4.3", around) * KM2_PER_M2;
    let near = sheet.note(
        "N_M",
        "A.4.3",
        (density * (around_km2 - exposed_km2)).max(0.0),
    );
    StructureEvents { direct, near }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct SectionEvents {
    /// N_L.
    pub direct: f64,
    /// N_I − N_L, and no less than 0 (A.3.5).
    pub near: f64,
}

/// C_t, Table A.7.
pub(super) fn transformer_factor(behind_transformer: bool) -> f64 {
    if behind_transformer { 0.2 } else { 1.0 }
}

/// `end_heights_m` is H_a + H_b.
pub(super) fn on_section(
    section: &LineSection,
    behind_transformer: bool,
    end_heights_m: f64,
    density: f64,
    sheet: &mut Sheet,
) -> SectionEvents {
    let capped = |given: Option<f64>, most: f64| given.map_or(most, |value| value.min(most));
    let length = capped(section.length_m.map(f64::from), LONGEST_SECTION_M);
    let length = sheet.note("L_c", "A.4.4", length);
    // The widths of the strips in Table A.6.
    let (direct_width, near_width) = match section.laying {
        Laying::Aerial => {
            let height = section.height_m.map_or(0.0, f64::from);
            (6.0 * sheet.note("H_c", "A.4.4", height), 1000.0)
        }
        Laying::Buried => {
            let given = section.soil_resistivity_ohm_m.map(f64::from);
            let root = sheet
                .note("ρ", "A.4.4", capped(given, GREATEST_RESISTIVITY_OHM_M))
                .sqrt();
            (root, 25.0 * root)
        }
        Laying::MeshedEarth => (0.0, 0.0),
    };
    if let Some(ohms) = section.shield_ohm_per_km {
        sheet.note("R_S", "A.5.5", ohms.0);
    }
    let exposed_length = (length - 3.0 * end_heights_m).max(0.0);
    let direct_area = sheet.note("A_l", "A.4.4", exposed_length * direct_width);
    let near_area = sheet.note("A_i", "A.4.4", length * near_width);
    let location = sheet.factor("C_d", "A.4.2.2", section.location.0);
    let environment = sheet.factor("C_e", "A.4.5", section.environment.0);
    let transformer = sheet.note("C_t", "A.4.4", transformer_factor(behind_transformer));
    let per_m2 = density * transformer * KM2_PER_M2;
    let direct = sheet.note("N_L", "A.4.4", direct_area * location * per_m2);
    let induced = sheet.note("N_I", "A.4.5", near_area * environment * per_m2);
    let near = (induced - direct).max(0.0);
    SectionEvents { direct, near }
}
