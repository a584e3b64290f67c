//! An evaluation's shots, as the library gives them out.

use super::Evaluation;
use crate::dataset::Purpose;
use crate::units::Terminal;
use crate::waveform::ShotStatus;

/// One discharge of the generator, whether or not it counts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ListedShot {
    /// From 1, through the whole dataset.
    pub number: u32,
    /// What stood under the plate.
    pub terminal: Terminal,
    /// False for the U100 search, the full wave, a trial and an abandoned series.
    pub is_in_series: bool,
    /// Whether it has an emission time.
    pub status: ShotStatus,
    /// Why it is unusable, in English.
    pub reason: Option<String>,
    /// Present exactly when the shot is usable.
    pub emission_us: Option<f64>,
    /// Its place, from 1, among the shots that count in its series.
    pub rank: Option<usize>,
}

impl Evaluation {
    /// Every shot, in the order of the journal.
    ///
    /// ```
    /// use deltat::{Dataset, Terminal, evaluate};
    ///
    /// let evaluation = evaluate(&Dataset::open("datasets/format-1/import".as_ref())?)?;
    /// let counted = evaluation.shots().filter(|shot| shot.rank.is_some());
    /// assert_eq!(counted.filter(|shot| shot.terminal == Terminal::Srat).count(), 49);
    /// # Ok::<(), deltat::Error>(())
    /// ```
    pub fn shots(&self) -> impl Iterator<Item = ListedShot> {
        self.shots.iter().map(|shot| ListedShot {
            number: shot.aim.number,
            terminal: shot.aim.terminal,
            is_in_series: shot.aim.purpose == Purpose::Series,
            status: shot.status,
            reason: shot.reason.map(|reason| reason.to_string()),
            emission_us: shot.emission_us,
            rank: shot.rank,
        })
    }
}
