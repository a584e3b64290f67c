//! The worksheet: every intermediate value with its clause, in the order of the calculation.

use serde::{Serialize, Serializer};

use crate::site::description::Factor;

/// A kind of thing that a value belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Line,
    Section,
    /// The structure at the far end of the line so named.
    Adjacent,
    Zone,
    System,
    Risk,
    ServiceSection,
    ServicePoint,
}

impl Part {
    pub fn key(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Section => "section",
            Self::Adjacent => "far_end_of_line",
            Self::Zone => "zone",
            Self::System => "system",
            Self::Risk => "risk",
            Self::ServiceSection => "service_section",
            Self::ServicePoint => "service_point",
        }
    }
}

/// What a value belongs to, from the whole to the part. Empty for the site and its structure.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Owner(pub Vec<(Part, String)>);

impl Serialize for Owner {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(part, name)| (part.key(), name)))
    }
}

/// One line of the worksheet.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Step {
    pub of: Owner,
    pub symbol: &'static str,
    pub value: f64,
    pub unit: &'static str,
    /// Of NF C 17-102:2011, or of IEC 62305-2:2006 where it starts with "IEC".
    pub clause: &'static str,
    /// The name by which the file chose the value.
    pub chosen: Option<&'static str>,
}

/// Collects steps. A scrap sheet keeps nothing, for the search's many trials.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    is_scrap: bool,
    owner: Owner,
    pub steps: Vec<Step>,
}

impl Sheet {
    pub fn scrap() -> Self {
        let is_scrap = true;
        Self {
            is_scrap,
            ..Self::default()
        }
    }

    /// The steps that follow belong to this.
    pub fn turn_to(&mut self, owner: &[(Part, &str)]) {
        if !self.is_scrap {
            self.owner = Owner(
                owner
                    .iter()
                    .map(|&(part, name)| (part, name.to_owned()))
                    .collect(),
            );
        }
    }

    pub fn note(&mut self, symbol: &'static str, clause: &'static str, value: f64) -> f64 {
        self.factor(symbol, clause, Factor::number(value))
    }

    pub fn factor(&mut self, symbol: &'static str, clause: &'static str, factor: Factor) -> f64 {
        if !self.is_scrap {
            self.steps.push(Step {
                of: self.owner.clone(),
                symbol,
                value: factor.value,
                unit: unit_of(symbol),
                clause,
                chosen: factor.name(),
            });
        }
        factor.value
    }
}

fn unit_of(symbol: &str) -> &'static str {
    match symbol {
        "N_g" => "1/km²/year",
        "L" | "W" | "H" | "H_p" | "H_c" | "L_c" => "m",
        "ρ" => "Ω·m",
        "R_S" => "Ω/km",
        _ if symbol.starts_with("U_") => "kV",
        _ if symbol.starts_with("I_") => "kA",
        _ if symbol.starts_with("A_") => "m²",
        _ if symbol.starts_with(['N', 'R']) => "1/year",
        _ => "",
    }
}
