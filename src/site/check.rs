//! The rules that an installation is checked against.

use serde::Serialize;

use crate::annex_c::{CheckStatus, Limit};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Rule {
    pub clause: &'static str,
    pub name: &'static str,
    pub unit: &'static str,
}

macro_rules! rules {
    ($($constant:ident: $clause:literal, $name:literal, $unit:literal;)*) => {
        impl Rule {
            $(pub(super) const $constant: Self = Self { clause: $clause, name: $name, unit: $unit };)*
            /// In the order of the standard.
            pub const ALL: &[Self] = &[$(Self::$constant),*];
        }
    };
}

rules! {
    CERTIFIED: "5.2.2", "delta-t-from-conforming-test", "";
    RISK: "5.2.3.3", "risk-tolerable", "";
    LAID_OUT: "A.4.2.1", "structure-laid-out", "%";
    COLLECTION_AREA: "A.4.2.1", "collection-area-laid-out", "m²";
    COVERED: "5.2.3.1", "uncovered-area", "m²";
    RIDGE_COVERED: "5.2.3.1", "uncovered-length", "m";
    OBJECT_COVERED: "5.2.3.1", "object-covered", "";
    FACADES: "5.2.3.4", "facades-protected", "m";
    TALL_CONDUCTORS: "5.2.3.4", "tall-building-down-conductors", "";
    SPREAD: "5.2.3.4", "perimeter-without-down-conductor", "%";
    FRAMEWORK: "5.2.3.5", "framework-bonded", "";
    CLEARANCE: "5.2.5", "tip-clearance", "m";
    FOOT: "5.3.1", "foot-from-wall-or-mast", "m";
    INDEPENDENT: "5.3.1", "down-conductors-apart", "m";
    CONDUCTORS: "5.3.2", "down-conductors", "";
    TWO_FACADES: "5.3.2", "facades-with-down-conductors", "";
    ONE_FACADE: "5.3.2", "one-facade-justified", "";
    DEDICATED: "5.3.2", "dedicated-down-conductors", "";
    METAL_STRUCTURE: "5.3.2", "metal-structure-section", "mm²";
    GUARD: "5.3.3", "guard-height", "m";
    SECTION: "5.3.6", "down-conductor-section", "mm²";
    TEST_JOINT: "5.3.7", "test-joint", "";
    CONTINUITY: "5.3.9.1", "natural-conductor-resistance", "Ω";
    MAIN_BOND: "5.5.2", "main-bond-section", "mm²";
    INTERNAL_BOND: "5.5.2", "internal-bond-section", "mm²";
    COORDINATED_SPD: "5.5.4", "coordinated-spd", "";
    ENTRANCE_SPD: "5.5.5", "entrance-spd", "";
    SEPARATION: "5.6", "separation-distance", "m";
    GIVEN_SHARE: "5.6", "given-current-share", "";
    NO_SEPARATION: "5.6", "bonded-in-place-of-separation", "";
    EARTH_RESISTANCE: "6.1", "earth-resistance", "Ω";
    ELECTRODES: "6.1", "earth-electrodes", "";
    LONGEST_ELECTRODE: "6.1", "longest-electrode", "m";
    DEPTH: "6.2", "electrode-depth", "m";
    LEGS: "6.2", "horizontal-legs", "";
    LEG_LENGTH: "6.2", "total-leg-length", "m";
    RODS: "6.2", "rods", "";
    ROD_LENGTH: "6.2", "total-rod-length", "m";
    ROD_SPACING: "6.2", "rod-spacing", "m";
    LOOP: "6.2", "loop-in-soil", "%";
    FOUNDATION: "6.2", "foundation-electrode-section", "mm²";
    ADDED_ELECTRODE: "6.2", "electrode-added-to-loop", "m";
    BURIED_LENGTH: "6.3", "buried-length", "m";
    EARTHS_BONDED: "6.4", "earths-bonded", "";
    PROXIMITY: "6.5", "distance-to-buried-services", "m";
    NO_PROXIMITY: "6.5", "buried-services-bonded", "";
    IDENTITY: "8.1", "terminal-identified", "";
    VISUAL: "8.2", "visual-inspection-interval", "months";
    COMPLETE: "8.2", "complete-inspection-interval", "months";
    SINCE_VISUAL: "8.2", "since-visual-inspection", "days";
    SINCE_COMPLETE: "8.2", "since-complete-inspection", "days";
    DEDICATED_CONTINUITY: "8.4", "down-conductor-resistance", "Ω";
    TOUCH: "D.1.1", "touch-voltage", "";
    STEP: "D.1.2", "step-voltage", "";
}

/// What the standard asks for, and no key of the file can show.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct NotChecked {
    pub clause: &'static str,
    pub name: &'static str,
}

impl NotChecked {
    pub const ALL: &[Self] = &[
        Self::new("5.2.3.4", "design-of-facade-protection"),
        Self::new("5.2.4, 5.3.6, 6.6", "materials"),
        Self::new("5.2.5", "guy-wires"),
        Self::new("5.3.1, 5.3.3", "routes-bends-and-fixings"),
        Self::new("5.3.4, 5.3.5", "indoor-routes-and-cladding"),
        Self::new("5.3.8", "strike-counters"),
        Self::new("5.4, 5.5.3, 5.6", "metal-parts-not-listed"),
        Self::new("7", "aerials-flammable-stores-and-steeples"),
        Self::new("8.3–8.7", "inspection-reports-and-maintenance"),
    ];

    const fn new(clause: &'static str, name: &'static str) -> Self {
        Self { clause, name }
    }
}

/// One rule, applied to one thing.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Check {
    #[serde(flatten)]
    pub rule: Rule,
    /// The thing's name in the file. None for the installation as a whole.
    pub subject: Option<String>,
    pub status: CheckStatus,
    pub value: Option<f64>,
    pub limit: Option<Limit>,
}

impl Rule {
    /// None is not recorded.
    pub(super) fn holds<'a>(
        self,
        subject: impl Into<Option<&'a str>>,
        held: Option<bool>,
    ) -> Check {
        Check {
            rule: self,
            subject: subject.into().map(str::to_owned),
            status: held.into(),
            value: None,
            limit: None,
        }
    }

    pub(super) fn measure<'a>(
        self,
        subject: impl Into<Option<&'a str>>,
        value: Option<impl Into<f64>>,
        limit: Limit,
    ) -> Check {
        let value = value.map(Into::into);
        let check = self.holds(subject, value.map(|value| limit.admits(value)));
        Check {
            value,
            limit: Some(limit),
            ..check
        }
    }

    /// Nothing recorded is not the same as none.
    pub(super) fn count(self, subject: &str, count: Option<usize>, least: usize) -> Check {
        self.measure(
            subject,
            count.map(|count| count as f64),
            Limit::at_least(least as f64),
        )
    }
}
