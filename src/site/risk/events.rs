//! The yearly number of dangerous events (A.4).

use std::f64::consts::PI;
use std::ops::Range;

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
    sheet.note("L", "A.4.2.1", structure.length_m.0);
    sheet.note("W", "A.4.2.1", structure.width_m.0);
    sheet.note("H", "A.4.2.1", structure.height_m.0);
    if let Some(top) = structure.protrusion_height_m {
        sheet.note("H_p", "A.4.2.1.2", top.0);
    }
    sheet.note("A_d", "A.4.2.1", structure.collection_area_m2())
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
    /// N_I.
    pub induced: f64,
    /// N_I − N_L, and no less than 0 (A.3.5).
    pub near: f64,
}

/// How much of a section counts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lengths {
    /// L_c.
    counted_m: f64,
    /// L_c, less what lies within three heights of a structure at either end (Table A.6).
    exposed_m: f64,
}

impl Lengths {
    /// A section of a service loses both end heights, as in IEC Annex I.
    pub fn of_service(section: &LineSection, end_heights_m: f64) -> Self {
        let counted_m = capped(section.length_m.map(f64::from), LONGEST_SECTION_M);
        let exposed_m = (counted_m - 3.0 * end_heights_m).max(0.0);
        Self {
            counted_m,
            exposed_m,
        }
    }

    /// A structure's line loses each end height once, from the sections nearest that end.
    pub fn of_line(sections: &[&LineSection], [near_m, far_m]: [f64; 2]) -> Vec<Self> {
        let mut counted = Vec::new();
        for run in like_runs(sections) {
            let mut left_m = LONGEST_SECTION_M;
            for section in &sections[run] {
                let counted_m = capped(section.length_m.map(f64::from), left_m);
                left_m -= counted_m;
                counted.push(counted_m);
            }
        }
        let (from_m, to_m) = (3.0 * near_m, counted.iter().sum::<f64>() - 3.0 * far_m);
        let (mut start_m, mut lengths) = (0.0, Vec::new());
        for counted_m in counted {
            let exposed_m = (to_m.min(start_m + counted_m) - from_m.max(start_m)).max(0.0);
            lengths.push(Self {
                counted_m,
                exposed_m,
            });
            start_m += counted_m;
        }
        lengths
    }
}

fn capped(given: Option<f64>, most: f64) -> f64 {
    given.map_or(most, |value| value.min(most))
}

fn resistivity_ohm_m(section: &LineSection) -> f64 {
    capped(
        section.soil_resistivity_ohm_m.map(f64::from),
        GREATEST_RESISTIVITY_OHM_M,
    )
}

/// Neighbours that differ only in name and length are one section that was split. They share the
/// cap on L_c and the floor of N_I − N_L, so that splitting changes no risk.
pub(super) fn like_runs(sections: &[&LineSection]) -> Vec<Range<usize>> {
    let traits = |index: usize| {
        let section = sections[index];
        (
            section.laying,
            section.height_m,
            (section.laying == Laying::Buried).then(|| resistivity_ohm_m(section)),
            [section.location.0.value, section.environment.0.value],
            section
                .effective_shield_ohm_per_km()
                .map(|ohms| (ohms, section.shield_bonded)),
            sections[..=index].iter().any(|nearer| nearer.transformer),
        )
    };
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in 0..sections.len() {
        match runs.last_mut() {
            Some(run) if traits(run.start) == traits(index) => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}

/// C_t, Table A.7.
pub(super) fn transformer_factor(behind_transformer: bool) -> f64 {
    if behind_transformer { 0.2 } else { 1.0 }
}

pub(super) fn on_section(
    section: &LineSection,
    behind_transformer: bool,
    lengths: Lengths,
    density: f64,
    sheet: &mut Sheet,
) -> SectionEvents {
    let length = sheet.note("L_c", "A.4.4", lengths.counted_m);
    // The widths of the strips in Table A.6.
    let (direct_width, near_width) = match section.laying {
        Laying::Aerial => {
            let height = section.height_m.map_or(0.0, f64::from);
            (6.0 * sheet.note("H_c", "A.4.4", height), 1000.0)
        }
        Laying::Buried => {
            let root = sheet.note("ρ", "A.4.4", resistivity_ohm_m(section)).sqrt();
            (root, 25.0 * root)
        }
        Laying::MeshedEarth => (0.0, 0.0),
    };
    if let Some(ohms) = section.shield_ohm_per_km {
        sheet.note("R_S", "A.5.5", ohms.0);
    }
    let direct_area = sheet.note("A_l", "A.4.4", lengths.exposed_m * direct_width);
    let near_area = sheet.note("A_i", "A.4.4", length * near_width);
    let location = sheet.factor("C_d", "A.4.2.2", section.location.0);
    let environment = sheet.factor("C_e", "A.4.5", section.environment.0);
    let transformer = sheet.note("C_t", "A.4.4", transformer_factor(behind_transformer));
    let per_m2 = density * transformer * KM2_PER_M2;
    let direct = sheet.note("N_L", "A.4.4", direct_area * location * per_m2);
    let induced = sheet.note("N_I", "A.4.5", near_area * environment * per_m2);
    let near = (induced - direct).max(0.0);
    SectionEvents {
        direct,
        induced,
        near,
    }
}
