//! The file of `site shield`: equipment under masts and shield wires.

use std::f64::consts::E;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::cases::SiteKind;
use super::named::VariantHeading;
use super::named::{Checked, Entry, Named, Reference, require};
use super::scales::*;
use super::spelling::Vocabulary;
use super::{Heading, Outline, Position};

/// The withstand voltage, as a share of the critical flashover voltage.
const CFO_SHARE: f64 = 0.94;
/// The field at which corona stops (equation C.1).
pub(crate) const CORONA_KV_PER_M: f64 = 1500.0;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Substation {
    site: Spanned<Heading>,
    shielding: Option<Spanned<Shielding>>,
    #[serde(default)]
    pub insulation: Named<Insulation, 100>,
    #[serde(default)]
    pub masts: Named<Mast, 200>,
    #[serde(default)]
    pub wires: Named<Wire, 200>,
    #[serde(default)]
    pub equipment: Named<Equipment, 500>,
    #[serde(default)]
    pub exposed_areas: Named<ExposedArea, 100>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    #[default]
    RollingSphere,
    FixedAngle,
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a table of the shielding's keys"
)]
pub(crate) struct Shielding {
    pub method: Method,
    /// From the vertical.
    pub angle_deg: Option<ShieldAngle>,
    pub tolerable_failures_per_year: Option<FailureRate>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [insulation.132-kv]"
)]
pub(crate) struct Insulation {
    stroke_current_ka: Option<StrokeCurrent>,
    bil_kv: Option<ImpulseVoltage>,
    cfo_kv: Option<ImpulseVoltage>,
    surge_impedance_ohm: Option<SurgeImpedance>,
    conductor_height_m: Option<LineHeight>,
    conductor_radius_m: Option<ConductorRadius>,
}

/// What the allowable current is found from.
pub(crate) enum CurrentBasis {
    Given {
        current_ka: f64,
    },
    Impedance {
        withstand_kv: f64,
        impedance_ohm: f64,
    },
    Conductor {
        withstand_kv: f64,
        height_m: f64,
        radius_m: f64,
    },
}

impl Insulation {
    /// None unless the keys give exactly one.
    pub fn basis(&self) -> Option<CurrentBasis> {
        let withstand_kv = match (self.bil_kv, self.cfo_kv) {
            (Some(_), Some(_)) => return None,
            (bil, cfo) => bil.map(f64::from).or(cfo.map(|cfo| CFO_SHARE * cfo.0)),
        };
        let conductor = (self.conductor_height_m, self.conductor_radius_m);
        match (
            self.stroke_current_ka,
            withstand_kv,
            self.surge_impedance_ohm,
            conductor,
        ) {
            (Some(given), None, None, (None, None)) => Some(CurrentBasis::Given {
                current_ka: given.0,
            }),
            (None, Some(withstand_kv), Some(given), (None, None)) => {
                Some(CurrentBasis::Impedance {
                    withstand_kv,
                    impedance_ohm: given.0,
                })
            }
            (None, Some(withstand_kv), None, (Some(height), Some(radius))) => {
                Some(CurrentBasis::Conductor {
                    withstand_kv,
                    height_m: height.0,
                    radius_m: radius.0,
                })
            }
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a named table, as in [masts.bay]")]
pub(crate) struct Mast {
    pub at_m: Position,
    pub height_m: ShieldHeight,
}

/// A parabola between two supports, which shield nothing unless they are listed as masts.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a named table, as in [wires.south]")]
pub(crate) struct Wire {
    pub from_m: Position,
    pub to_m: Position,
    height_m: ShieldHeight,
    to_height_m: Option<ShieldHeight>,
    sag_m: Option<Distance>,
}

impl Wire {
    pub fn end_heights_m(&self) -> [f64; 2] {
        [self.height_m.0, self.to_height_m.unwrap_or(self.height_m).0]
    }

    pub fn sag_m(&self) -> f64 {
        self.sag_m.map_or(0.0, f64::from)
    }

    /// At a share of the span.
    pub fn height_at_m(&self, share: f64) -> f64 {
        let [from_m, to_m] = self.end_heights_m();
        from_m + (to_m - from_m) * share - 4.0 * self.sag_m() * share * (1.0 - share)
    }

    /// The share of the span at which it is lowest.
    pub fn lowest_share(&self) -> f64 {
        let [from_m, to_m] = self.end_heights_m();
        match self.sag_m() {
            0.0 if from_m <= to_m => 0.0,
            sag_m => (0.5 - (to_m - from_m) / (8.0 * sag_m)).clamp(0.0, 1.0),
        }
    }
}

/// Solid from the ground to its height. It shields nothing.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [equipment.transformer]"
)]
pub(crate) struct Equipment {
    pub height_m: Height,
    at_m: Option<Position>,
    from_m: Option<Position>,
    to_m: Option<Position>,
    outline_m: Option<Outline>,
    pub insulation: Option<Reference>,
    /// A surge is reflected there, and so doubles.
    #[serde(default)]
    pub end_of_bus: bool,
}

impl Equipment {
    /// Of a point, a bus or an outline. Empty unless the keys give exactly one.
    pub fn corners_m(&self) -> Vec<[f64; 2]> {
        match (self.at_m, self.from_m, self.to_m, &self.outline_m) {
            (Some(at), None, None, None) => vec![at.0],
            (None, Some(from), Some(to), None) => vec![from.0, to.0],
            (None, None, None, Some(outline)) => outline
                .0
                .exterior()
                .lines()
                .map(|side| side.start.into())
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// Ground that is knowingly left unshielded.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [exposed_areas.north]"
)]
pub(crate) struct ExposedArea {
    pub area_m2: ExposedSize,
    pub insulation: Option<Reference>,
    /// The smallest sphere that the layout keeps off it.
    pub covering_radius_m: Option<Size>,
}

impl Substation {
    pub fn shielding(&self) -> Shielding {
        self.shielding
            .as_ref()
            .map(|table| *table.get_ref())
            .unwrap_or_default()
    }

    fn check_scope(&self) -> Checked {
        let at = self.site.span().start;
        self.heading().require_one_density(at)?;
        require(
            !self.equipment.is_empty(),
            at,
            "the file has no equipment",
            "add [equipment.NAME]; `deltat site init --example substation` writes an example",
        )?;
        require(
            !(self.masts.is_empty() && self.wires.is_empty()),
            at,
            "the file has no mast and no wire",
            "add [masts.NAME] or [wires.NAME]",
        )?;
        if !self.exposed_areas.is_empty() {
            self.heading().require_flash_density(at)?;
        }
        let shielding = self.shielding();
        require(
            (shielding.method == Method::FixedAngle) == shielding.angle_deg.is_some(),
            self.shielding
                .as_ref()
                .map_or(at, |table| table.span().start),
            "the method and the angle do not go together",
            "give `angle_deg` with `method = \"fixed-angle\"`, and only there",
        )
    }

    fn check_equipment(&self, equipment: &Entry<Equipment>) -> Checked {
        let (at, name) = (equipment.at, &equipment.name);
        require(
            !equipment.corners_m().is_empty(),
            at,
            &format!("`{name}` has no place, or more than one"),
            "give one of `at_m`, `from_m` with `to_m`, or `outline_m`",
        )?;
        match &equipment.insulation {
            Some(insulation) => self.insulation.resolve("insulation", insulation),
            None => require(
                self.shielding().method == Method::FixedAngle,
                at,
                &format!("`{name}` has no `insulation`, on which the sphere's radius depends"),
                "name one of the [insulation.NAME] tables",
            ),
        }
    }
}

impl SiteKind for Substation {
    const COMMAND: &str = "shield";
    const VOCABULARY: Vocabulary = Vocabulary {
        naming: &["insulation", "masts", "wires", "equipment", "exposed_areas"],
        choosing: &["method"],
    };
    const CHANGEABLE: &[(&str, Option<&str>)] = &[];

    fn heading(&self) -> &Heading {
        self.site.get_ref()
    }

    fn variants(&self) -> Vec<VariantHeading> {
        Vec::new()
    }

    fn check(&self, _is_variant: bool) -> Checked {
        self.check_scope()?;
        self.insulation.iter().try_for_each(check_insulation)?;
        self.wires.iter().try_for_each(check_wire)?;
        self.equipment
            .iter()
            .try_for_each(|one| self.check_equipment(one))?;
        for area in self.exposed_areas.iter() {
            require(
                area.insulation.is_some() == area.covering_radius_m.is_some(),
                area.at,
                &format!(
                    "`{}` has only one of `insulation` and `covering_radius_m`",
                    area.name
                ),
                "give both, or neither",
            )?;
            if let Some(insulation) = &area.insulation {
                self.insulation.resolve("insulation", insulation)?;
            }
        }
        Ok(())
    }
}

fn check_insulation(insulation: &Entry<Insulation>) -> Checked {
    let (at, name, basis) = (insulation.at, &insulation.name, insulation.basis());
    require(
        basis.is_some(),
        at,
        &format!("`{name}` has two ways to its current, or only a part of one"),
        "give `stroke_current_ka` alone; or one of `bil_kv` and `cfo_kv`, with `surge_impedance_ohm` \
         or else with `conductor_height_m` and `conductor_radius_m`",
    )?;
    let Some(CurrentBasis::Conductor {
        withstand_kv,
        height_m,
        radius_m,
    }) = basis
    else {
        return Ok(());
    };
    require(
        radius_m < height_m,
        at,
        &format!("the conductor of `{name}` touches the ground"),
        "give its height and its radius in metres",
    )?;
    require(
        withstand_kv / CORONA_KV_PER_M < 2.0 * height_m / E,
        at,
        &format!(
            "the corona equation has no root for {withstand_kv} kV at a height of {height_m} m"
        ),
        "check the voltage and `conductor_height_m`, or give `surge_impedance_ohm`",
    )
}

fn check_wire(wire: &Entry<Wire>) -> Checked {
    let (at, name) = (wire.at, &wire.name);
    require(
        wire.from_m.distance_m(wire.to_m) >= 0.01,
        at,
        &format!("wire `{name}` has no length"),
        "give its two ends",
    )?;
    require(
        wire.height_at_m(wire.lowest_share()) > 0.0,
        at,
        &format!("wire `{name}` sags to the ground"),
        "give as `sag_m` how far its middle hangs below the line between its ends",
    )
}
