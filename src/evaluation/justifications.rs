//! Each deviation, with the justification that is its own (C.4).

use serde::Serialize;

use super::Evaluation;
use super::type_test::TypeTest;
use crate::annex_c::{Check, CheckStatus, Conditions, Standing, cross_checks};
use crate::config::Plan;
use crate::config::part::PartKind;
use crate::dataset::Change;
use crate::error::{Error, Result};
use crate::text::excerpt;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Deviation {
    /// What `amend --justify` and the plan's `justifications` know it by.
    pub name: String,
    /// Absent where it is of the type test as a whole.
    pub part: Option<PartKind>,
    pub checks: Vec<Check>,
    pub justification: Option<String>,
}

/// One cause breaks a check for both terminals, which makes one deviation.
fn subject(name: &str) -> &str {
    (name.strip_prefix("srat-").or(name.strip_prefix("eseat-"))).unwrap_or(name)
}

fn given(text: Option<&String>) -> Option<String> {
    text.map(|text| text.trim().to_owned())
        .filter(|text| !text.is_empty())
}

fn is_broken(check: &&Check) -> bool {
    check.status == CheckStatus::NotMet
}

impl Deviation {
    pub fn all(evaluation: &Evaluation, type_test: &TypeTest) -> Vec<Self> {
        let plan = evaluation.plan().cloned().unwrap_or_default();
        let mut all = Self::of_parts(type_test);
        for check in evaluation.checks.iter().filter(is_broken) {
            match all.iter_mut().find(|known| known.is_named(check.name())) {
                Some(known) => known.checks.push(check.clone()),
                None => all.push(Self::of_check(check, Some(PartKind::Emission))),
            }
        }
        for check in type_test.checks.iter().filter(is_broken) {
            let mut deviation = Self::of_check(check, None);
            if check.name() == "order" {
                deviation.justification = of_misordered_part(type_test);
            }
            all.push(deviation);
        }

        let planned = plan.deviation.justifications.iter();
        let amended = evaluation
            .history
            .amendments
            .iter()
            .filter_map(|one| match &one.change {
                Change::Justify { check } => Some((check, &one.reason)),
                _ => None,
            });
        for (name, text) in planned.chain(amended) {
            for deviation in all.iter_mut().filter(|one| one.is_named(name)) {
                deviation.justification = given(Some(text));
            }
        }
        if let Some(deviation) = Self::meant_by_plan(&mut all, &plan, evaluation) {
            deviation.justification = given(plan.deviation.justification.as_ref());
        }
        all
    }

    /// A part is one operation, so its record file justifies it as a whole.
    fn of_parts(type_test: &TypeTest) -> Vec<Self> {
        let deviations = type_test.parts.iter().filter_map(|result| {
            let conditions = result.judgement.conditions.iter();
            let checks: Vec<Check> = conditions.filter(is_broken).cloned().collect();
            let record = result.record.as_ref().filter(|_| !checks.is_empty())?;
            Some(Self {
                name: result.part.name().to_owned(),
                part: Some(result.part),
                checks,
                justification: given(record.part.justification.as_ref()),
            })
        });
        deviations.collect()
    }

    fn of_check(check: &Check, part: Option<PartKind>) -> Self {
        Self {
            name: check.name().to_owned(),
            part,
            checks: vec![check.clone()],
            justification: None,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        subject(&self.name) == subject(name)
    }

    /// The plan's one `justification` was written for what the plan itself breaks, if anything.
    /// It serves only where that leaves no doubt which deviation is meant.
    fn meant_by_plan<'a>(
        all: &'a mut [Self],
        plan: &Plan,
        evaluation: &Evaluation,
    ) -> Option<&'a mut Self> {
        let mut planned = Conditions::broken_by(plan, evaluation.reference_wave.time_to_crest_us());
        // A plan's justification was asked for only by those; the rest run without one.
        if planned.is_empty() {
            planned.extend(
                super::cross_checks::of_plan(plan)
                    .iter()
                    .filter(is_broken)
                    .cloned(),
            );
        }
        let is_planned = |one: &Self| planned.iter().any(|check| one.is_named(check.name()));
        let mut open: Vec<&mut Self> = (all.iter_mut())
            .filter(|one| one.justification.is_none())
            .filter(|one| one.part.is_none_or(|part| part == PartKind::Emission))
            .collect();
        if open.iter().any(|one| is_planned(one)) {
            open.retain(|one| is_planned(one));
        }
        open.pop().filter(|_| open.is_empty())
    }
}

/// What a record that is out of order says, unless it says it of a deviation of its own.
fn of_misordered_part(type_test: &TypeTest) -> Option<String> {
    let mut pairs = type_test.out_of_order.iter();
    let involved = pairs.next().map(|pair| [pair.part, pair.before])?;
    (type_test.parts.iter())
        .filter(|result| involved.contains(&result.part) && result.status != Standing::Deviating)
        .find_map(|result| given(result.record.as_ref()?.part.justification.as_ref()))
}

/// Refuses a justification under a name that no deviation can have.
pub(super) fn validate_names(plan: &Plan) -> Result<()> {
    let checks = Conditions::default().checks();
    let known: Vec<&str> = (checks.iter().map(Check::name))
        .chain(cross_checks::ALL.map(|condition| condition.name))
        .chain(PartKind::ALL.map(PartKind::name))
        .chain(["order", "same-sample", "received-first"])
        .collect();
    let mut names = plan.deviation.justifications.keys();
    match names.find(|name| known.iter().all(|known| subject(known) != subject(name))) {
        Some(name) => {
            let problem = format!("no check is named \"{}\"", excerpt(name));
            let remedy = format!("use one of {}", known.join(", "));
            Err(Error::new(problem, remedy).at("deviation.justifications"))
        }
        None => Ok(()),
    }
}
