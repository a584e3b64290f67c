//! The dataset being written, and its evaluation so far.

use std::sync::Arc;

use super::Update;
use super::halt::{Result, catching_panics};
use super::views::Views;
use crate::clock::Clock;
use crate::dataset::{Aim, Dataset, Event, Mishap, Purpose, Shot, Writer};
use crate::evaluation::{Evaluation, Measured, Measurements, evaluate_with, seal};
use crate::units::Terminal;
use crate::waveform::Record;

pub(super) struct Logbook {
    writer: Writer,
    measurements: Measurements,
    evaluation: Arc<Evaluation>,
    clock: Arc<dyn Clock>,
    views: Views,
}

impl Logbook {
    pub fn open(
        writer: Writer,
        measurements: Measurements,
        clock: Arc<dyn Clock>,
        views: Views,
    ) -> crate::error::Result<Self> {
        Ok(Self {
            evaluation: Arc::new(evaluate_with(writer.dataset(), &measurements, None)?),
            writer,
            measurements,
            clock,
            views,
        })
    }

    pub fn dataset(&self) -> &Dataset {
        self.writer.dataset()
    }

    /// As of the last [`Self::evaluate`].
    pub fn evaluation(&self) -> &Arc<Evaluation> {
        &self.evaluation
    }

    pub fn measured(&self, number: u32) -> Option<&Measured> {
        self.measurements.get(number)
    }

    pub fn evaluate(&mut self) -> Result<()> {
        self.evaluation = Arc::new(evaluate_with(self.dataset(), &self.measurements, None)?);
        self.show_evaluation();
        Ok(())
    }

    pub fn show_evaluation(&self) {
        self.views.send(Update::Evaluated(self.evaluation.clone()));
    }

    pub fn append(&mut self, event: Event) -> Result<()> {
        self.writer.append(self.clock.now(), &event)?;
        self.show_last_entry();
        Ok(())
    }

    /// For when a full disk must not keep anything else from being done.
    pub fn append_if_possible(&mut self, event: Event) {
        let line = event.to_string();
        if let Err(halt) = catching_panics(|| self.append(event)) {
            self.views.notify(format!("Not recorded: {line} ({halt})"));
        }
    }

    pub fn next_aim(&self, purpose: Purpose, terminal: Terminal, set_kv: Option<f64>) -> Aim {
        let last = self.dataset().shots().last();
        Aim {
            number: last.map_or(1, |shot| shot.aim.number + 1),
            purpose,
            terminal,
            set_kv,
        }
    }

    /// The record reaches the disk before the line that names it.
    pub fn store_shot(
        &mut self,
        mut shot: Shot,
        record: Option<(Arc<Record>, Measured)>,
    ) -> Result<()> {
        let number = shot.aim.number;
        if let Some((record, measured)) = &record {
            shot.waveform = Some(self.writer.store_shot(number, record)?);
            shot.measured = Some(measured.shot.clone());
        }
        self.append(Event::Shot(Box::new(shot)))?;
        if let Some((record, measured)) = record {
            self.measurements.insert(number, measured);
            self.views.send(Update::Record { number, record });
        }
        Ok(())
    }

    /// Lists the shot that a killed process left pending. Its record, if it reached the disk, is
    /// kept; but only that process knew whether it fired on command, so it cannot count.
    pub fn list_stranded_shot(&mut self) -> Result<()> {
        let Some(aim) = self
            .evaluation
            .history
            .pending_shot
            .as_ref()
            .map(|aim| aim.fact)
        else {
            return Ok(());
        };
        self.append(Event::Shot(Box::new(Shot {
            fired_at: Some(self.clock.now()),
            mishap: Some(Mishap::OutcomeUnknown),
            waveform: self.writer.stranded_shot(aim.number),
            ..Shot::new(aim)
        })))?;
        self.measurements.catch_up(self.writer.dataset())?;
        self.evaluate()
    }

    pub fn seal(&mut self) -> Result<Arc<Evaluation>> {
        if !self.dataset().is_sealed() {
            let now = self.clock.now();
            self.evaluation = Arc::new(seal(&mut self.writer, &self.measurements, now)?);
            self.show_last_entry();
            self.show_evaluation();
        }
        Ok(self.evaluation.clone())
    }

    fn show_last_entry(&self) {
        if let Some(entry) = self.dataset().entries().last() {
            self.views.send(Update::Journal(Box::new(entry.clone())));
        }
    }
}
