//! A dataset and its evaluation, kept up with a run that is still writing it.

use std::path::Path;
use std::time::SystemTime;

use super::seal::SealState;
use crate::dataset::{Dataset, JOURNAL};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, Measurements, evaluate_with};

/// The journal's length, and when it last changed.
type Stamp = Option<(u64, Option<SystemTime>)>;

pub(super) struct Source {
    pub dataset: Dataset,
    pub measurements: Measurements,
    /// Under the dataset's own reference wave.
    pub evaluation: Evaluation,
    pub seal: SealState,
    /// Why what is shown is no longer what the disk holds.
    pub trouble: Option<Error>,
    stamp: Stamp,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let stamp = stamp(&Dataset::root_of(path)?);
        let dataset = Dataset::open(path)?;
        let measurements = Measurements::of(&dataset)?;
        Ok(Self {
            stamp,
            ..Self::of(dataset, measurements)?
        })
    }

    pub fn of(dataset: Dataset, measurements: Measurements) -> Result<Self> {
        Ok(Self {
            evaluation: evaluate_with(&dataset, &measurements, None)?,
            seal: SealState::of(&dataset),
            dataset,
            measurements,
            trouble: None,
            stamp: None,
        })
    }

    /// Reads what the journal has gained. Whether anything has changed.
    pub fn follow(&mut self) -> bool {
        let stamp = stamp(self.dataset.folder());
        if std::mem::replace(&mut self.stamp, stamp) == stamp {
            return false;
        }
        match self.read_again() {
            Ok(source) => *self = Self { stamp, ..source },
            Err(error) => self.trouble = Some(error),
        }
        true
    }

    fn read_again(&self) -> Result<Self> {
        let dataset = Dataset::open(self.dataset.folder())?;
        if !dataset.entries().starts_with(self.dataset.entries()) {
            let error = Error::new("the journal was replaced by another", "open it again");
            return Err(error.in_file(dataset.folder()));
        }
        let mut measurements = self.measurements.clone();
        measurements.catch_up(&dataset)?;
        Self::of(dataset, measurements)
    }
}

fn stamp(root: &Path) -> Stamp {
    let found = root.join(JOURNAL).metadata().ok()?;
    Some((found.len(), found.modified().ok()))
}
