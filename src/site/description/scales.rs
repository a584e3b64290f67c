//! What each kind of key accepts. Tables are those of NF C 17-102:2011, unless marked IEC.

use super::factor::{Factor, Formula, Scale, factors, numbers};
use crate::site::Level;

numbers! {
    Area: "area", [1.0, 1e8];
    ConductorRadius: "radius of a conductor", [0.001, 1.0];
    Coordinate: "coordinate", [-1e7, 1e7];
    CurrentShare: "share of the current", [0.01, 1.0];
    DeltaT: "certified ΔT", [10.0, 500.0];
    Distance: "distance", [0.0, 1e4];
    ExposedSize: "area", [0.0, 1e8];
    FailureRate: "number of failures a year", [0.0, 100.0];
    FlashDensity: "flash density", [0.001, 200.0];
    Flashes: "number of flashes a year", [0.0, 1000.0];
    Height: "height", [0.0, 1000.0];
    ImpulseVoltage: "impulse voltage", [10.0, 5000.0];
    LineHeight: "height of a line", [0.1, 150.0];
    LineLength: "length of a line", [0.1, 1e6];
    Months: "number of months", [1.0, 240.0];
    Outage: "outage in hours", [0.01, 8760.0];
    People: "number of people", [0.0, 1e6];
    Percent: "percentage", [0.0, 100.0];
    Probability: "probability", [0.0, 1.0];
    Resistance: "resistance", [0.0, 1e5];
    Resistivity: "soil resistivity", [0.1, 1e5];
    Section: "cross-section", [0.1, 1e6];
    Services: "number of services", [1.0, 1000.0];
    ShieldAngle: "angle", [0.01, 60.0];
    ShieldHeight: "height", [0.1, 1000.0];
    ShieldResistance: "shield resistance", [0.001, 1000.0];
    Size: "length", [0.1, 1e4];
    StrokeCurrent: "stroke current", [0.05, 300.0];
    SurgeImpedance: "surge impedance", [10.0, 2000.0];
    ThunderDays: "number of thunder days", [0.01, 366.0];
    TolerableRisk: "tolerable risk", [1e-9, 1.0];
    WireDiameter: "diameter of a wire", [0.1, 10.0];
    Wires: "number of wires", [1.0, 20000.0];
}

factors! {
    /// C_d, Table A.5.
    Location: "location", [0.01, 10.0], None, [
        ("isolated", 1.0), ("among-taller", 0.25), ("among-similar", 0.5), ("hilltop", 2.0),
    ];
    /// C_e, Table A.8.
    Environment: "environment", [0.0, 1.0], None, [
        ("rural", 1.0), ("suburban", 0.5), ("urban", 0.1), ("high-rise", 0.0),
    ];
    /// P_A, Table A.9 and its note.
    ShockMeasure: "measure against shock", [0.0, 1.0], None, [
        ("none", 1.0), ("warning-notices", 0.1), ("insulated-conductor", 0.01),
        ("equipotential-ground", 0.01), ("physical-restriction", 0.0),
        ("framework-down-conductors", 0.0),
    ];
    /// P_SPD, Table A.11. The number 1 is refused, since it could be meant as level I.
    Spd: "surge protection", [0.0001, 0.99], None, [
        ("none", 1.0), ("IV", 0.03), ("III", 0.03), ("II", 0.02), ("I", 0.01),
    ];
    /// K_S1 and K_S2, A.5.4.
    Shield: "shield", [0.0, 1.0], Mesh, [
        ("none", 1.0), ("metal-foil", 1e-4), ("metal-sheet", 1e-5),
    ];
    /// K_S3, Table A.13.
    Wiring: "wiring", [0.0, 1.0], None, [
        ("no-precaution", 1.0), ("no-large-loops", 0.2), ("no-loops", 0.02),
        ("shielded-20-ohm-per-km", 1e-3), ("shielded-5-ohm-per-km", 2e-4),
        ("shielded-1-ohm-per-km", 1e-4),
    ];
    /// U_w of equipment in kV, IEC Table D.4. Tables A.14 and A.15 start at 1.5 kV.
    Withstand: "withstand voltage", [1.5, 1000.0], None, [
        ("electronic", 1.5), ("appliance", 2.5), ("network-apparatus", 6.0),
    ];
    /// r_a and r_u, Table A.17.
    Surface: "surface", [0.0, 1.0], None, [
        ("soil", 1e-2), ("concrete", 1e-2), ("marble", 1e-3), ("ceramic", 1e-3),
        ("gravel", 1e-4), ("carpet", 1e-4), ("asphalt", 1e-5), ("linoleum", 1e-5), ("wood", 1e-5),
    ];
    /// r_p, Table A.18.
    FireProvision: "fire provision", [0.0, 1.0], None, [
        ("none", 1.0), ("extinguishers", 0.5), ("manual-extinguishing", 0.5),
        ("manual-alarm", 0.5), ("hydrants", 0.5), ("fire-compartments", 0.5),
        ("escape-routes", 0.5), ("automatic-extinguishing", 0.2), ("automatic-alarm", 0.2),
    ];
    /// r_f, Table A.19.
    FireRisk: "fire risk", [0.0, 1.0], None, [
        ("explosion", 1.0), ("high", 0.1), ("ordinary", 1e-2), ("low", 1e-3), ("none", 0.0),
    ];
    /// h_z, Table A.20.
    Hazard: "hazard", [1.0, 100.0], None, [
        ("none", 1.0), ("low-panic", 2.0), ("average-panic", 5.0), ("difficult-evacuation", 5.0),
        ("high-panic", 10.0), ("environmental-hazard", 20.0), ("contamination", 50.0),
    ];
    /// L_t, Tables A.16 and A.22.
    ShockLoss: "loss by shock", [0.0, 1.0], Share, [
        ("none", 0.0), ("indoors", ShockLoss::INDOORS), ("outdoors", ShockLoss::OUTDOORS),
    ];
    /// L_f, Table A.16.
    LifeDamage: "loss by physical damage", [0.0, 1.0], Share, [
        ("none", 0.0), ("hospital", 0.1), ("hotel", 0.1), ("civil-building", 0.1),
        ("industrial", 0.05), ("commercial", 0.05), ("school", 0.05), ("entertainment", 0.02),
        ("church", 0.02), ("museum", 0.02), ("other", 0.01),
    ];
    /// L_o, Table A.16.
    LifeFailure: "loss by system failure", [0.0, 1.0], Share, [
        ("none", 0.0), ("explosion", LifeFailure::EXPLOSION), ("hospital", 1e-3),
    ];
    /// L_f, Table A.21 and IEC Table E.1.
    SupplyDamage: "loss by physical damage", [0.0, 1.0], Share, [
        ("none", 0.0), ("gas", 0.1), ("water", 0.1), ("tv", 1e-2), ("telecom", 1e-2),
        ("power", 1e-2),
    ];
    /// L_o, Table A.21 and IEC Table E.1.
    SupplyFailure: "loss by system failure", [0.0, 1.0], Share, [
        ("none", 0.0), ("gas", 1e-2), ("water", 1e-2), ("tv", 1e-3), ("telecom", 1e-3),
        ("power", 1e-3),
    ];
    /// L_f, equation A.37 and IEC E.3.
    TypicalDamage: "loss by physical damage", [0.0, 1.0], Share, [("none", 0.0), ("typical", 0.1)];
    /// L'_o, IEC E.3.
    TypicalFailure: "loss by system failure", [0.0, 1.0], Share, [("none", 0.0), ("typical", 1e-3)];
    /// L_f, Table A.22.
    EconomicDamage: "loss by physical damage", [0.0, 1.0], Share, [
        ("none", 0.0), ("hospital", 0.5), ("industrial", 0.5), ("museum", 0.5),
        ("agricultural", 0.5), ("hotel", 0.2), ("school", 0.2), ("office", 0.2), ("church", 0.2),
        ("entertainment", 0.2), ("economic-building", 0.2), ("other", 0.1),
    ];
    /// L_o, Table A.22.
    EconomicFailure: "loss by system failure", [0.0, 1.0], Share, [
        ("none", 0.0), ("explosion", 0.1), ("hospital", 1e-2), ("industrial", 1e-2),
        ("office", 1e-2), ("hotel", 1e-2), ("economic-building", 1e-2), ("museum", 1e-3),
        ("agricultural", 1e-3), ("school", 1e-3), ("church", 1e-3), ("entertainment", 1e-3),
        ("other", 1e-4),
    ];
    /// K_d, IEC Table D.1.
    ShieldContact: "contact of the shield", [0.01, 1.0], None, [
        ("touching-soil", 1.0), ("insulated", 0.4),
    ];
    /// K_p, IEC Table D.2.
    CableProtection: "cable protection", [0.001, 1.0], None, [
        ("none", 1.0), ("one-shield-wire", 0.6), ("two-shield-wires", 0.4),
        ("protective-duct", 0.1), ("protective-cable", 0.02), ("steel-tube", 0.01),
    ];
    /// K_p of a section, IEC 61663-2, 7.4. The last is for an aerial one.
    LineProtection: "cable protection", [0.001, 1.0], None, [
        ("none", 1.0), ("one-shield-wire", 0.6), ("two-shield-wires", 0.4),
        ("protective-duct", 0.1), ("protective-cable", 0.02), ("steel-tube", 0.01),
        ("earthed-support-wire", 0.3),
    ];
    /// U_w of a cable in kV, IEC Table D.3.
    CableWithstand: "withstand voltage", [0.1, 2000.0], None, [
        ("telecom-paper", 1.5), ("telecom-plastic", 5.0), ("power-1-kv", 15.0),
        ("power-3-kv", 45.0), ("power-6-kv", 60.0), ("power-10-kv", 75.0), ("power-15-kv", 95.0),
        ("power-20-kv", 125.0),
    ];
    /// The greatest I_a of a telecommunication cable in kA, IEC D.1.2.
    ShieldMetal: "shield metal", [0.1, 1000.0], None, [("aluminium", 20.0), ("lead", 40.0)];
    /// k_m, Table 4.
    Insulation: "insulating material", [0.01, 10.0], None, [
        ("air", 1.0), ("concrete", 0.5), ("brick", 0.5),
    ];
}

impl ShockLoss {
    const INDOORS: f64 = 1e-4;
    const OUTDOORS: f64 = 1e-2;

    pub fn typical(outdoors: bool) -> Self {
        Self(match outdoors {
            true => Factor::row("outdoors", Self::OUTDOORS),
            false => Factor::row("indoors", Self::INDOORS),
        })
    }
}

impl LifeFailure {
    const EXPLOSION: f64 = 0.1;

    pub fn typical(explosive: bool) -> Self {
        match explosive {
            true => Self(Factor::row("explosion", Self::EXPLOSION)),
            false => Self::default(),
        }
    }
}

impl Spd {
    /// The surge protectors that belong to a protection system of this level (5.5.5).
    pub fn of_level(level: Option<Level>) -> Self {
        let name = level.map_or("none", |level| level.min(Level::I).name());
        let row = Self::SCALE.rows.iter().find(|(row, _)| *row == name);
        row.map_or_else(Self::default, |&(name, value)| {
            Self(Factor::row(name, value))
        })
    }

    pub fn is_fitted(self) -> bool {
        self.0.value < 1.0
    }

    /// From none to the best that note 3 of Table A.11 allows.
    pub fn lightest_first() -> impl Iterator<Item = Self> {
        let levels = [None, Some(Level::IV), Some(Level::II), Some(Level::I)];
        let better = [0.005, 0.002, 0.001].map(|value| Self(Factor::number(value)));
        levels.map(Self::of_level).into_iter().chain(better)
    }
}

/// As the file would give it: a level's name, or a probability.
impl serde::Serialize for Spd {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.name() {
            Some(name) => serializer.serialize_str(name),
            None => serializer.serialize_f64(self.0.value),
        }
    }
}
