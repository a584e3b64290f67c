//! The site seen from above. Heights are above one ground level.

use geo::{Area as _, Coord, LineString, Polygon, RemoveRepeatedPoints, Validation};
use serde::{Deserialize, Deserializer, Serialize, de};

use super::named::Text;
use super::scales::{Coordinate, DeltaT, Height};

const MOST_CORNERS: usize = 500;

/// East and north, in metres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Position(pub [f64; 2]);

impl Position {
    pub fn point(self) -> geo::Point {
        self.0.into()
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

/// An aerial, a flue or the like.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [objects.aerial]"
)]
pub(crate) struct Object {
    pub at_m: Position,
    pub height_m: Height,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [terminals.north]"
)]
pub(crate) struct AirTerminal {
    pub at_m: Position,
    pub tip_height_m: Height,
    pub delta_t_us: DeltaT,
    /// Its protection system is isolated from the structure (5.3.2).
    #[serde(default)]
    pub isolated: bool,
    pub model: Option<Text>,
    pub serial: Option<Text>,
    pub certificate: Option<Text>,
    /// How it is checked in service (8.1).
    pub test_method: Option<Text>,
}
