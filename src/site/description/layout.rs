//! The site seen from above. Heights are above one ground level.

use geo::{
    Area as _, BooleanOps, Coord, Euclidean, Intersects, Length, Line, LineString, MultiLineString,
    MultiPolygon, Polygon, RemoveRepeatedPoints, Validation,
};
use serde::{Deserialize, Deserializer, Serialize, de};

use super::Site;
use super::named::Text;
use super::scales::{Coordinate, DeltaT, Height};
use crate::annex_c::Procedure;

const MOST_CORNERS: usize = 500;

/// East and north, in metres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Position(pub [f64; 2]);

impl Position {
    pub fn point(self) -> geo::Point {
        self.0.into()
    }

    pub fn distance_m(self, Self([east, north]): Self) -> f64 {
        (self.0[0] - east).hypot(self.0[1] - north)
    }
}

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Read as a list: a pair would let a third number, such as a height, go unnoticed.
        match Vec::<Coordinate>::deserialize(deserializer)?[..] {
            [east, north] => Ok(Self([east.0, north.0])),
            _ => Err(de::Error::custom(
                "a position is not two numbers, expected [east, north] with decimal points",
            )),
        }
    }
}

/// A simple polygon.
#[derive(Debug, Clone)]
pub(crate) struct Outline(pub Polygon);

impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let corners = Vec::<Position>::deserialize(deserializer)?;
        if !(3..=MOST_CORNERS).contains(&corners.len()) {
            let count = corners.len();
            return Err(de::Error::custom(format!(
                "the outline has {count} corners, expected 3 to {MOST_CORNERS}"
            )));
        }
        let ring: LineString = corners.iter().map(|corner| Coord::from(corner.0)).collect();
        let polygon = Polygon::new(ring.remove_repeated_points(), Vec::new());
        if polygon.unsigned_area() < 0.01 || !polygon.is_valid() {
            return Err(de::Error::custom(
                "the outline crosses itself or encloses nothing, \
                 expected its corners in order around the edge",
            ));
        }
        Ok(Self(polygon))
    }
}

/// A prism with a flat roof.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [buildings.hall]"
)]
pub(crate) struct Building {
    pub outline_m: Outline,
    pub height_m: Height,
    /// Every façade has protection of its own from this height up (5.2.3.4).
    pub facades_protected_from_m: Option<Height>,
    /// It is no part of `[structure]`: its own risk is assessed elsewhere.
    #[serde(default)]
    pub assessed_separately: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [open_areas.yard]"
)]
pub(crate) struct OpenArea {
    pub outline_m: Outline,
    /// The plane to protect; the ground unless given.
    pub height_m: Option<Height>,
}

impl OpenArea {
    pub fn plane_m(&self) -> f64 {
        self.height_m.map_or(0.0, f64::from)
    }
}

/// An aerial, a flue or the like.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [objects.aerial]"
)]
pub(crate) struct Object {
    pub at_m: Position,
    pub height_m: Height,
    /// It is no point of a ridge.
    #[serde(default)]
    pub stands_alone: bool,
}

/// A level line: the ridge of a pitched roof, a parapet or a duct.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a named table, as in [ridges.nave]")]
pub(crate) struct Ridge {
    pub from_m: Position,
    pub to_m: Position,
    pub height_m: Height,
}

impl Ridge {
    pub fn line(&self) -> Line {
        Line::new(self.from_m.point(), self.to_m.point())
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [terminals.north]"
)]
pub(crate) struct AirTerminal {
    pub at_m: Position,
    pub tip_height_m: Height,
    pub delta_t_us: Option<DeltaT>,
    /// The folder of its test, from that of the file.
    pub dataset: Option<Text>,
    #[serde(skip)]
    pub certified: Option<Certificate>,
    /// Why its down-conductors cannot be on two façades (5.3.2).
    pub one_facade_because: Option<Text>,
    /// Its protection system is isolated from the structure (5.3.2).
    #[serde(default)]
    pub isolated: bool,
    pub model: Option<Text>,
    pub serial: Option<Text>,
    pub certificate: Option<Text>,
    /// How it is checked in service (8.1).
    pub test_method: Option<Text>,
}

impl AirTerminal {
    /// As typed, or else as its dataset certifies.
    pub fn claimed_delta_t_us(&self) -> Option<f64> {
        let certified = self.certified.as_ref().map(|found| found.delta_t_us);
        self.delta_t_us.map(f64::from).or(certified)
    }
}

/// What a verified dataset says of a terminal.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Certificate {
    pub delta_t_us: f64,
    pub fingerprint: String,
    pub procedure: Procedure,
    pub simulated: bool,
}

impl Site {
    /// An outline, less the buildings that are above it by their place in the file and their height.
    pub fn not_under(
        &self,
        outline: &Polygon,
        is_above: impl Fn(usize, f64) -> bool,
    ) -> MultiPolygon {
        let mut open = MultiPolygon::from(outline.clone());
        for (index, building) in self.buildings.iter().enumerate() {
            if is_above(index, building.height_m.0) && building.outline_m.0.intersects(outline) {
                open = open.difference(&building.outline_m.0);
            }
        }
        open
    }

    /// The stretches of a level line that are in no higher building.
    pub fn line_not_under(&self, line: Line, height_m: f64) -> Vec<LineString> {
        let mut open = MultiLineString::from(LineString::from(line));
        for building in self.buildings.iter() {
            if building.height_m.0 > height_m && building.outline_m.0.intersects(&line) {
                open = building.outline_m.0.clip(&open, true);
            }
        }
        // Clipping leaves slivers of rounding.
        open.0.retain(|stretch| Euclidean.length(stretch) >= 1e-3);
        open.0
    }
}
