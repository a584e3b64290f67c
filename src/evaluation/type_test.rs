//! The whole type test: every part, judged from a dataset.

use serde::Serialize;

use super::Evaluation;
use crate::annex_c::{
    Check, ImpulseFigures, Judgement, Misordered, Standing, check_order, check_received_first,
    check_repeat_after_failure, check_same_sample,
};
use crate::config::part::{Impulse, PartKind};
use crate::config::{Day, Sample};
use crate::dataset::{Dataset, JOURNAL, Logged, StoredFile, StoredPart};
use crate::error::{Error, Result};
use crate::waveform::{CurrentImpulse, measure_current};

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct TypeTest {
    pub status: Standing,
    /// Every part of Annex C, in its order, whether done or not.
    pub parts: Vec<PartResult>,
    /// The order of the parts, and that they were done on one sample after it was received.
    pub checks: Vec<Check>,
    pub out_of_order: Vec<Misordered>,
    /// Records that a later one of the same part has taken the place of.
    pub replaced: Vec<PartResult>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct PartResult {
    pub part: PartKind,
    pub clause: &'static str,
    pub status: Standing,
    /// The first and the last.
    pub days: Option<[Day; 2]>,
    /// Empty for the emission test, whose checks are the evaluation's.
    #[serde(flatten)]
    pub judgement: Judgement,
    pub impulses: Vec<ImpulseResult>,
    #[serde(skip)]
    pub record: Option<Logged<StoredPart>>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct ImpulseResult {
    #[serde(flatten)]
    pub figures: ImpulseFigures,
    /// This and the next are absent where another laboratory reported the figures.
    pub measured: Option<CurrentImpulse>,
    pub waveform: Option<StoredFile>,
}

impl TypeTest {
    /// Measures the stored current records again.
    pub fn of(dataset: &Dataset, evaluation: &Evaluation) -> Result<Self> {
        let history = &evaluation.history;
        let mut replaced = (history.parts.iter())
            .map(|record| PartResult::recorded(dataset, record, &history.sample))
            .collect::<Result<Vec<_>>>()?;
        let parts = PartKind::ALL.map(|kind| {
            match replaced.iter().rposition(|result| result.part == kind) {
                Some(latest) => replaced.remove(latest).after(&replaced),
                None => PartResult::unrecorded(kind, evaluation),
            }
        });

        let begun = parts
            .iter()
            .filter(|result| result.status != Standing::ToDo);
        let begun: Vec<_> = begun.map(|result| (result.part, result.days)).collect();
        let (order, out_of_order) = check_order(&begun);
        let records = parts.iter().filter_map(|result| result.record.as_ref());
        let named: Vec<Sample> = records.map(|record| (&record.part.sample).into()).collect();
        let emission_sample = history.has_emission_test().then_some(&history.sample);
        let samples: Vec<&Sample> = named.iter().chain(emission_sample).collect();
        let mut checks = vec![order, check_same_sample(&samples)];
        let records = parts.iter().filter_map(|result| result.record.as_ref());
        let first_days: Vec<Day> = records.map(|record| record.part.days()[0]).collect();
        if let Some(received) = history.sample.received {
            checks.extend(check_received_first(received, &first_days));
        }
        Ok(Self {
            status: Standing::of_type_test(parts.iter().map(|result| result.status), &checks),
            parts: parts.into(),
            checks,
            out_of_order,
            replaced,
        })
    }
}

impl PartResult {
    fn bare(part: PartKind, status: Standing, days: Option<[Day; 2]>) -> Self {
        Self {
            part,
            clause: part.clause(),
            status,
            days,
            judgement: Judgement::default(),
            impulses: Vec::new(),
            record: None,
        }
    }

    /// A sample that has failed a part does not pass it by a second attempt.
    fn after(mut self, earlier: &[Self]) -> Self {
        let has_failed = |other: &Self| other.part == self.part && other.status == Standing::Failed;
        if self.status != Standing::Failed && earlier.iter().any(has_failed) {
            self.judgement.conditions.push(check_repeat_after_failure());
            self.status = self.judgement.standing();
        }
        self
    }

    fn unrecorded(kind: PartKind, evaluation: &Evaluation) -> Self {
        let history = &evaluation.history;
        match kind {
            PartKind::Emission if history.has_emission_test() => {
                let status = Standing::of_emission(evaluation.verdict(), evaluation.procedure());
                Self::bare(kind, status, emission_days(evaluation))
            }
            PartKind::Emc if history.sample.active_electronics == Some(false) => {
                Self::bare(kind, Standing::NotApplicable, None)
            }
            _ => Self::bare(kind, Standing::ToDo, None),
        }
    }

    fn recorded(dataset: &Dataset, record: &Logged<StoredPart>, sample: &Sample) -> Result<Self> {
        let part = &record.part;
        let impulses = (part.impulses().iter())
            .map(|impulse| ImpulseResult::of(dataset, record, impulse))
            .collect::<Result<Vec<_>>>()?;
        let figures: Vec<ImpulseFigures> = impulses.iter().map(|result| result.figures).collect();
        let mut judgement = Judgement::of(&part.test, &figures, sample.active_electronics);
        if impulses.iter().all(|result| result.measured.is_some()) {
            judgement.rest_impulses_on_records();
        }
        let bare = Self::bare(part.kind(), judgement.standing(), Some(part.days()));
        Ok(Self {
            judgement,
            impulses,
            record: Some(record.clone()),
            ..bare
        })
    }
}

impl ImpulseResult {
    fn of(dataset: &Dataset, record: &Logged<StoredPart>, impulse: &Impulse) -> Result<Self> {
        let Some(name) = impulse.attachment_name() else {
            return Ok(Self {
                figures: impulse.into(),
                measured: None,
                waveform: None,
            });
        };
        let file = record.attachments.get(&name).ok_or_else(|| {
            let remedy = "ask its sender for the dataset as deltat wrote it";
            let error = Error::new(format!("the record {name} is not in the dataset"), remedy);
            error
                .in_file(&dataset.folder().join(JOURNAL))
                .at_line(record.line)
        })?;
        let measured = measure_current(
            &dataset.read_record(file)?.channels[0],
            impulse.time_constant_ms,
        )
        .map_err(|error| error.in_file(&dataset.folder().join(&file.path)))?;
        Ok(Self {
            figures: (&measured).into(),
            measured: Some(measured),
            waveform: Some(file.clone()),
        })
    }
}

fn emission_days(evaluation: &Evaluation) -> Option<[Day; 2]> {
    let fired = evaluation.history.own_firing_times().map(Day::of);
    let recorded = evaluation.plan().and_then(|plan| plan.recorded.as_ref());
    let noted = recorded
        .iter()
        .flat_map(|noted| [noted.first_day, noted.last_day]);
    let days: Vec<Day> = fired.chain(noted.flatten()).collect();
    Some([*days.iter().min()?, *days.iter().max()?])
}
