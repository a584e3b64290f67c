//! Adding parts to a dataset. Whatever can be refused is refused before the first write.

use std::path::Path;

use jiff::Timestamp;

use super::pending::Pending;
use crate::config::Sample;
use crate::dataset::{Attachments, Dataset, Event, History, Writer};
use crate::error::{Error, Result};
use crate::evaluation::type_test::TypeTest;
use crate::evaluation::{
    Depth, Evaluation, Measurements, PlanFile, evaluate_with, measure_if_sound, seal,
};
use crate::text::excerpt;

pub(crate) struct Addition<'a> {
    /// Opens the dataset, if it is new.
    pub sample: Sample,
    pub plan: Option<PlanFile>,
    pub parts: &'a [Pending],
}

impl<'a> Addition<'a> {
    /// The sample is the first part's, or else the plan's.
    pub fn of(parts: &'a [Pending], plan: Option<PlanFile>) -> Self {
        let named = parts.first().map(|first| Sample::from(&first.part.sample));
        let sample = named.or_else(|| plan.as_ref().map(|file| file.plan.sample.clone()));
        Self {
            sample: sample.unwrap_or_default(),
            plan,
            parts,
        }
    }

    /// The dataset is created if there is none.
    pub fn record(&self, dataset: &Path) -> Result<(Dataset, Evaluation)> {
        let root = &Dataset::root_of(dataset).unwrap_or_else(|_| dataset.to_owned());
        let now = Timestamp::now();
        let simulated = self.parts.iter().any(|new| new.part.simulated);
        let opening = Event::opened(self.sample.clone(), simulated);
        let mut fresh = History::default();
        fresh.add(1, now, opening.clone());
        // Opening a writer creates the folder, which a refusal must not leave behind.
        if Dataset::root_of(root).is_err() {
            self.check(fresh.clone())
                .map_err(|error| error.in_file(root))?;
        }
        let mut writer = Writer::open(root)?;
        let history = match writer.is_new() {
            true => fresh,
            false => writer.dataset().history()?,
        };
        self.check(history.clone())
            .map_err(|error| error.in_file(root))?;
        let measurements = match writer.is_new() {
            true => Measurements::default(),
            false => measure_if_sound(writer.dataset(), Depth::Quick)?.0,
        };
        // A new seal must not cover a damaged record of an earlier part.
        TypeTest::of(
            writer.dataset(),
            &evaluate_with(writer.dataset(), &measurements, None)?,
        )?;

        if writer.is_new() {
            writer.append(now, &opening)?;
        }
        if let Some(plan) = &self.plan {
            let stored = plan.store(&writer)?;
            if history.plan.is_none_or(|held| held.fact != stored) {
                writer.append(now, &Event::Plan(Box::new(stored)))?;
            }
        }
        for new in self.parts {
            new.store(&mut writer, now)?;
        }
        let evaluation = seal(&mut writer, &measurements, now)?;
        Ok((writer.dataset().clone(), evaluation))
    }

    fn check(&self, mut history: History) -> Result<()> {
        if history.is_running() {
            let remedy = "finish it with the same deltat run command, then record this part";
            return Err(Error::new("its emission test is unfinished", remedy));
        }
        if let Some(plan) = &self.plan {
            check_plan(&plan.plan.sample, &history)?;
            history.sample = plan.plan.sample.clone();
        }
        for new in self.parts {
            new.check_against(&history)?;
            history.add(0, Timestamp::UNIX_EPOCH, new.event(Attachments::new()));
        }
        Ok(())
    }
}

fn check_plan(planned: &Sample, history: &History) -> Result<()> {
    if history.has_emission_test() {
        let remedy = "leave --plan out; deltat amend corrects a value of that plan";
        return Err(Error::new("it holds the plan of its emission test", remedy));
    }
    match history.sample.conflict_with(planned) {
        Some((key, held, planned)) => Err(Error::new(
            format!(
                "its sample's {key} is \"{}\", and the plan has \"{}\"",
                excerpt(held),
                excerpt(planned)
            ),
            "correct the one that is wrong; another sample needs its own dataset",
        )),
        None => Ok(()),
    }
}
