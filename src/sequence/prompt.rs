//! A form for the operator. Every view shows it in its own way, and checks it with the same code.

use super::Question;
use super::field::{Answer, Field};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Prompt {
    pub id: u64,
    pub question: Question,
    pub title: String,
    /// Paragraphs, to be wrapped.
    pub text: Vec<String>,
    /// It is asked again, and its first paragraph says what was wrong with the last answer.
    pub refused: bool,
    /// With none, Enter acknowledges it.
    pub fields: Vec<Field>,
    /// Its answer leads to high voltage.
    pub energises: bool,
    /// The simulated operator answers it; a view only shows it.
    pub answers_itself: bool,
}

impl Question {
    /// `complaint` says what was wrong with the last answer.
    pub fn prompt(&self, id: u64, complaint: Option<&str>, is_live: bool) -> Prompt {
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
                    | Self::Trial { .. }
            ),
            answers_itself: false,
        }
    }
}

impl Prompt {
    /// One text for each field. The error is the first wrong field's place, and what is wrong.
    pub fn answer(&self, typed: &[String]) -> Result<Answer, (usize, String)> {
        let values = self.fields.iter().enumerate().map(|(index, field)| {
            let text = typed.get(index).map_or("", String::as_str);
            field.parse(text).map_err(|problem| (index, problem))
        });
        Ok(Answer {
            id: self.id,
            values: values.collect::<Result<_, _>>()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sequence::field::{FieldKind, Value};

    #[test]
    fn a_number_is_read_as_people_type_it() {
        let (unit, range) = ("m", [0.1, 50.0]);
        let field = Field::new("H", FieldKind::Number { unit, range });
        for text in ["2.5", " 2,5 ", "2,500 m", "2.5M"] {
            assert_eq!(field.parse(text), Ok(Value::Number(2.5)), "{text}");
        }
        for text in ["", "2500", "2.5 mm", "nan", "-2.5", "2,5,0"] {
            assert!(field.parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn no_single_key_gives_consent() {
        for kind in [FieldKind::Word("ENERGISE"), FieldKind::YesNo] {
            let field = Field::new("", kind);
            assert!(field.parse("").is_err());
            assert!((' '..='~').all(|key| field.parse(&key.to_string()).is_err()));
        }
    }
}
