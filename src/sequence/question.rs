//! Everything that the operator can be asked, and its wording.

use super::{Field, FieldKind, Prompt};
use crate::config::{Geometry, Setup};
use crate::guard::HandsOn;
use crate::units::{Climate, Terminal};

pub(super) const CONSENT_WORD: &str = "ENERGISE";

/// Voltages are magnitudes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Question {
    /// Asked only while the bench is earthed.
    Mount {
        terminal: Terminal,
        planned: Setup,
        /// d under the series so far.
        gap_m: Option<f64>,
        may_justify: bool,
    },
    Consent {
        terminal: Terminal,
        dc_kv: f64,
        most_charge_kv: f64,
        interlock_readable: bool,
        /// The DC supply itself says that it is negative.
        polarity_read: bool,
    },
    LiftEarth,
    SetDc {
        kv: f64,
    },
    Charge {
        kv: f64,
        stages: u32,
        by_hand: bool,
    },
    Fire {
        number: u32,
        /// The prompt was withdrawn while the digitizer was armed again.
        after_false_trigger: bool,
    },
    Climate,
    MakeSafe(HandsOn),
    Attest,
}

impl Question {
    /// `complaint` says what was wrong with the last answer.
    pub(super) fn prompt(&self, id: u64, complaint: Option<&str>, is_live: bool) -> Prompt {
        let stay_out = is_live.then(|| "The bench is live. Stay out of the hall.".to_owned());
        Prompt {
            id,
            question: self.clone(),
            title: self.title(),
            text: complaint
                .map(str::to_owned)
                .into_iter()
                .chain(self.text(is_live))
                .chain(stay_out)
                .collect(),
            refused: complaint.is_some(),
            fields: self.fields(),
            energises: matches!(
                self,
                Self::Consent { .. }
                    | Self::LiftEarth
                    | Self::SetDc { .. }
                    | Self::Charge { .. }
                    | Self::Fire { .. }
            ),
            answers_itself: false,
        }
    }

    fn title(&self) -> String {
        match self {
            Self::Mount { terminal, .. } => format!("Mount and measure the {terminal}"),
            Self::Consent { .. } => "Consent to energise".to_owned(),
            Self::LiftEarth => "Lift the earth switch".to_owned(),
            Self::SetDc { kv } => format!("Set the DC supply to -{kv:.1} kV"),
            Self::Charge {
                kv, by_hand: true, ..
            } => format!("Charge the generator to {kv} kV"),
            Self::Charge { .. } => "Read the charging voltage".to_owned(),
            Self::Fire { number, .. } => format!("Fire shot {number} now"),
            Self::Climate => "Read the climate".to_owned(),
            Self::MakeSafe(_) => "Make the bench safe".to_owned(),
            Self::Attest => "Attest the sample".to_owned(),
        }
    }

    fn text(&self, is_live: bool) -> Vec<String> {
        match self {
            Self::Mount { terminal, planned, gap_m, .. } => vec![
                "The bench is earthed. Hang the earthing stick on the plate before you touch anything.".to_owned(),
                format!("Put the {terminal} in place, or check that it is, and measure from the floor."),
                match (gap_m, planned.plate_height_m.zip(planned.terminal_height_m)) {
                    (Some(gap_m), _) => format!("The gap d = H - h must stay {gap_m:.3} m, within 1 mm."),
                    (_, Some((plate_m, terminal_m))) => format!("The plan has H = {plate_m} m and h = {terminal_m} m."),
                    _ => String::new(),
                },
            ],
            Self::Consent { terminal, dc_kv, most_charge_kv, polarity_read, .. } => [
                Some(format!(
                    "The {terminal} will be under -{dc_kv:.1} kV DC, and impulses will follow, \
                     from a charge of at most {most_charge_kv} kV."
                )),
                (!polarity_read).then(|| {
                    "deltat cannot read the DC supply's polarity: that it is negative rests on your word.".to_owned()
                }),
                Some("Take the earthing stick away, see that the hall is empty, and close the interlock.".to_owned()),
            ].into_iter().flatten().collect(),
            Self::LiftEarth => vec!["Lift the generator's earth switch, from outside the hall.".to_owned()],
            Self::SetDc { .. } => vec!["Switch it on with negative polarity, and type what its meter shows.".to_owned()],
            Self::Charge { kv, stages, .. } => vec![
                format!("That is {:.2} kV on each of {stages} stages, for {kv} kV in all and a negative impulse.", kv / f64::from(*stages)),
                "Type the total once it is steady. Do not fire yet.".to_owned(),
            ],
            Self::Fire { after_false_trigger: true, .. } => vec![
                "The digitizer triggered without an impulse, and is armed again. The generator is still charged.".to_owned(),
                "If you have fired meanwhile, do not fire again: answer yes. Otherwise fire once, then stop charging.".to_owned(),
            ],
            Self::Fire { .. } => vec![
                "Fire once, then stop charging. This closes when the digitizer triggers.".to_owned(),
                "If it stays open, do not fire again: answer below.".to_owned(),
            ],
            Self::Climate if is_live => vec![
                "Give the pressure in the hall, not reduced to sea level.".to_owned(),
                "Read the instruments from outside. If you cannot, pause first.".to_owned(),
            ],
            Self::Climate => vec!["Give the pressure in the hall, not reduced to sea level.".to_owned()],
            Self::MakeSafe(hands_on) => {
                let stay_out = "Stay out of the hall until deltat shows that the bench is earthed.";
                hands_on.instructions().into_iter().chain([stay_out]).map(str::to_owned).collect()
            }
            Self::Attest => vec!["C.3.5 allows no maintenance or dismantling of the ESEAT during the tests.".to_owned()],
        }
    }

    fn fields(&self) -> Vec<Field> {
        let number = |label, unit, range| Field::new(label, FieldKind::Number { unit, range });
        let meter = |label| {
            Field::new(
                label,
                FieldKind::Magnitude {
                    unit: "kV",
                    most: 10_000.0,
                },
            )
        };
        let maybe = |wanted: bool, field: Field| wanted.then_some(field);
        let fields = match self {
            Self::Mount {
                planned,
                may_justify,
                ..
            } => {
                // The heights start empty: d is measured before each series (C.3.5.2.3.2).
                let as_planned = |field: Field, value: Option<f64>| Field {
                    initial: value.map(|value| value.to_string()).unwrap_or_default(),
                    ..field
                };
                vec![
                    Some(number("Plate's height H", "m", Setup::HEIGHT_M)),
                    Some(number("Terminal's height h", "m", Setup::HEIGHT_M)),
                    Some(as_planned(
                        number("Plate's smallest side", "m", Geometry::PLATE_SIZE_M),
                        planned.plate_size_m,
                    )),
                    Some(as_planned(
                        number("Support rod's diameter", "mm", Geometry::SUPPORT_MM),
                        planned.support_diameter_mm,
                    )),
                    Some(as_planned(
                        number("Side of the base", "m", Geometry::BASE_M),
                        planned.base_side_m,
                    )),
                    maybe(
                        *may_justify,
                        Field::new("Or justify going on", FieldKind::Text),
                    ),
                ]
            }
            Self::Consent {
                interlock_readable, ..
            } => vec![
                maybe(
                    !interlock_readable,
                    Field::new("The interlock is", FieldKind::Word("CLOSED")),
                ),
                Some(Field::new("Consent", FieldKind::Word(CONSENT_WORD))),
            ],
            Self::LiftEarth => vec![Some(Field::new(
                "The earth switch is",
                FieldKind::Word("LIFTED"),
            ))],
            Self::SetDc { .. } => vec![Some(meter("DC voltage"))],
            Self::Charge { .. } => vec![Some(meter("Total charging voltage"))],
            Self::Fire { .. } => vec![Some(Field::new("Did it fire?", FieldKind::YesNo))],
            Self::Climate => vec![
                Some(number("Pressure", "hPa", Climate::PRESSURE_HPA)),
                Some(number("Temperature", "°C", Climate::TEMPERATURE_C)),
                Some(number("Relative humidity", "%", Climate::HUMIDITY_PERCENT)),
            ],
            Self::MakeSafe(hands_on) => vec![
                maybe(hands_on.read_charge, meter("Total charging voltage")),
                maybe(hands_on.read_dc, meter("DC voltage")),
                Some(Field::new(
                    "Is all off, and the earth switch closed?",
                    FieldKind::YesNo,
                )),
            ],
            Self::Attest => vec![Some(Field::new("Was it left as it was?", FieldKind::YesNo))],
        };
        fields.into_iter().flatten().collect()
    }
}
