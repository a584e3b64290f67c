//! Everything that the operator can be asked, and its wording.

use super::finding::Finding;
use super::saved_files::FileQuestion;
use super::{Field, FieldKind};
use crate::config::{Geometry, Setup};
use crate::dataset::Restart;
use crate::guard::HandsOn;
use crate::units::{Climate, Terminal};

pub(super) const CONSENT_WORD: &str = "ENERGISE";
pub(super) const RESTARTS: [(&str, Restart); 3] = [
    ("srat", Restart::Srat),
    ("eseat", Restart::Eseat),
    ("u100", Restart::U100),
];
const LEAST_TRIAL_KV: f64 = 10.0;

/// Voltages are magnitudes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Question {
    /// Asked only while the bench is earthed.
    Mount {
        terminal: Terminal,
        planned: Setup,
        /// As it was last measured, where it has only to be checked.
        last: Option<Setup>,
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
        /// The record comes as a file, perhaps much later.
        saves_files: bool,
    },
    File(FileQuestion),
    Climate {
        /// Pressure, temperature and humidity.
        offered: [Option<f64>; 3],
    },
    MakeSafe(HandsOn),
    Attest,
    /// Why what was typed looks like a slip.
    Confirm(Vec<String>),
    Trouble(Finding),
    Void {
        offered: Option<u32>,
    },
    StartAgain,
    Trial {
        most_kv: f64,
        last_trial: Option<String>,
    },
    /// The fields of the question that was answered wrongly.
    Correct(Box<Question>),
    /// A question whose first fields start with these texts.
    Offering(Box<Question>, Vec<String>),
}

impl Question {
    /// Whether an act of the operator may go first. The question is then asked anew.
    pub(super) fn gives_way(&self) -> bool {
        matches!(
            self,
            Self::Mount { .. }
                | Self::Consent { .. }
                | Self::Climate { .. }
                | Self::Attest
                | Self::Trouble(_)
        )
    }

    pub(super) fn title(&self) -> String {
        match self {
            Self::Mount { terminal, .. } => format!("Mount and measure the {terminal}"),
            Self::Consent { .. } => "Consent to energise".to_owned(),
            Self::LiftEarth => "Lift the earth switch".to_owned(),
            Self::SetDc { kv } => format!("Set the DC supply to -{kv:.1} kV"),
            Self::Charge {
                kv, by_hand: true, ..
            } => format!("Charge the generator to {kv} kV"),
            Self::Charge { .. } => "Read the charging voltage".to_owned(),
            Self::File(question) => question.title(),
            Self::Fire { number, .. } => format!("Fire shot {number} now"),
            Self::Climate { .. } => "Read the climate".to_owned(),
            Self::MakeSafe(_) => "Make the bench safe".to_owned(),
            Self::Attest => "Attest the sample".to_owned(),
            Self::Confirm(_) => "Check what you typed".to_owned(),
            Self::Trouble(_) => "Decide how to go on".to_owned(),
            Self::Void { .. } => "Void a shot".to_owned(),
            Self::StartAgain => "Start again".to_owned(),
            Self::Trial { .. } => "Trial shot".to_owned(),
            Self::Correct(_) => "Correct the last reading".to_owned(),
            Self::Offering(question, _) => question.title(),
        }
    }

    pub(super) fn text(&self, is_live: bool) -> Vec<String> {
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
                "One stage's voltage is accepted too.".to_owned(),
            ],
            Self::File(question) => question.text(),
            Self::Fire { saves_files: true, .. } => vec![
                "Fire once, stop charging, and answer at once: the interval runs from your answer. Then save the record.".to_owned(),
                "This also closes when its file arrives. Do not fire again.".to_owned(),
            ],
            Self::Fire { after_false_trigger: true, .. } => vec![
                "The digitizer triggered without an impulse, and is armed again. The generator is still charged.".to_owned(),
                "If you have fired meanwhile, do not fire again: answer yes. Otherwise fire once, then stop charging.".to_owned(),
            ],
            Self::Fire { .. } => vec![
                "Fire once, then stop charging. This closes when the digitizer triggers.".to_owned(),
                "If it stays open, do not fire again: answer below.".to_owned(),
            ],
            Self::Climate { .. } if is_live => vec![
                "Give the pressure in the hall, not reduced to sea level.".to_owned(),
                "Read the instruments from outside. If you cannot, pause first.".to_owned(),
            ],
            Self::Climate { .. } => vec!["Give the pressure in the hall, not reduced to sea level.".to_owned()],
            Self::MakeSafe(hands_on) => {
                let stay_out = "Stay out of the hall until deltat shows that the bench is earthed.";
                hands_on.instructions().into_iter().chain([stay_out]).map(str::to_owned).collect()
            }
            Self::Attest => vec!["C.3.5 allows no maintenance or dismantling of the ESEAT during the tests.".to_owned()],
            Self::Confirm(doubts) => doubts.clone(),
            Self::Trouble(finding) => {
                let choices = finding.choices.iter().map(|choice| format!("{}: {}", choice.word(), choice.meaning()));
                std::iter::once(format!("{}.", finding.sentence)).chain(choices).collect()
            }
            Self::Void { .. } => vec![
                "The shot stays in the dataset and the report, with its cause, and another is fired in its place.".to_owned(),
                "Without a cause, nothing is changed.".to_owned(),
            ],
            Self::StartAgain => vec![
                "srat or eseat gives up that series. u100 seeks U100 again, and gives up both. The report lists what was abandoned.".to_owned(),
                "Without a reason, nothing is changed.".to_owned(),
            ],
            Self::Trial { last_trial, .. } => last_trial.iter().map(|found| format!("{found}.")).chain([
                "A trial shot counts for nothing, and keeps the interval. Give its voltage, or nothing to go on with the test.".to_owned(),
            ]).collect(),
            Self::Correct(_) => vec!["Change what was mistyped. The journal and the report keep both values.".to_owned()],
            Self::Offering(question, _) => question.text(is_live),
        }
    }

    pub(super) fn fields(&self) -> Vec<Field> {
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
        let offering = |field: Field, value: Option<f64>| {
            let initial = value.map(|value| value.to_string()).unwrap_or_default();
            Some(Field { initial, ..field })
        };
        let fields = match self {
            Self::Mount {
                planned,
                last,
                may_justify,
                ..
            } => {
                // The heights start empty: d is measured before each series (C.3.5.2.3.2).
                let offered = last.unwrap_or(Setup {
                    plate_height_m: None,
                    terminal_height_m: None,
                    ..*planned
                });
                vec![
                    offering(
                        number("Plate's height H", "m", Setup::HEIGHT_M),
                        offered.plate_height_m,
                    ),
                    offering(
                        number("Terminal's height h", "m", Setup::HEIGHT_M),
                        offered.terminal_height_m,
                    ),
                    offering(
                        number("Plate's smallest side", "m", Geometry::PLATE_SIZE_M),
                        offered.plate_size_m,
                    ),
                    offering(
                        number("Support rod's diameter", "mm", Geometry::SUPPORT_MM),
                        offered.support_diameter_mm,
                    ),
                    offering(
                        number("Side of the base", "m", Geometry::BASE_M),
                        offered.base_side_m,
                    ),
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
            Self::File(question) => return question.fields(),
            Self::SetDc { .. } => vec![Some(meter("DC voltage"))],
            Self::Charge { .. } => vec![Some(meter("Total charging voltage"))],
            Self::Fire { .. } => vec![Some(Field::new("Did it fire?", FieldKind::YesNo))],
            Self::Climate { offered: air } => vec![
                offering(number("Pressure", "hPa", Climate::PRESSURE_HPA), air[0]),
                offering(number("Temperature", "°C", Climate::TEMPERATURE_C), air[1]),
                offering(
                    number("Relative humidity", "%", Climate::HUMIDITY_PERCENT),
                    air[2],
                ),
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
            Self::Confirm(_) => vec![Some(Field::new("Is that right?", FieldKind::YesNo))],
            Self::Trouble(finding) => {
                let words = finding.choices.iter().map(|choice| choice.word());
                vec![
                    Some(Field::new("Choice", FieldKind::Choice(words.collect()))),
                    Some(Field::new("Reason", FieldKind::Text)),
                ]
            }
            Self::Void { offered } => vec![
                offering(
                    Field::new("Shot", FieldKind::ShotNumber),
                    offered.map(f64::from),
                ),
                Some(Field::new("Cause", FieldKind::Text)),
            ],
            Self::StartAgain => vec![
                Some(Field::new(
                    "What",
                    FieldKind::Choice(RESTARTS.map(|(word, _)| word).into()),
                )),
                Some(Field::new("Reason", FieldKind::Text)),
            ],
            Self::Trial { most_kv, .. } => {
                let range = [LEAST_TRIAL_KV.min(*most_kv), *most_kv];
                vec![Some(Field::new(
                    "Total charging voltage",
                    FieldKind::OptionalNumber { unit: "kV", range },
                ))]
            }
            Self::Correct(question) => return question.fields(),
            Self::Offering(question, typed) => {
                let mut fields = question.fields();
                for (field, text) in fields.iter_mut().zip(typed) {
                    field.initial.clone_from(text);
                }
                return fields;
            }
        };
        fields.into_iter().flatten().collect()
    }
}
