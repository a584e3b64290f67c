//! Seeing that a run is going wrong, and asking the operator before more shots are spent on it.

use super::Question;
use super::control_room::ControlRoom;
use super::finding::{Choice, Finding};
use super::halt::{Halt, Result};
use crate::annex_c::CheckStatus;
use crate::dataset::{Event, History, Restart, Trouble, WentOn};
use crate::evaluation::{Evaluation, Reason, Warning};
use crate::units::Terminal;
use crate::waveform::ShotStatus;

const MOST_UNUSABLE_IN_A_ROW: usize = 3;
/// With more than half of the shots. A sound series at U100 withstands one shot in ten.
const MANY_WITHSTANDS: usize = 10;
/// Fewer fronts than this say too little of their shape.
const FEWEST_FRONTS: usize = 5;

/// The lines at which the operator went on after this trouble, since its series last began.
pub(super) fn gone_on(
    history: &History,
    trouble: Trouble,
    terminal: Option<Terminal>,
) -> impl Iterator<Item = usize> {
    let since = history.restarted_at(|what| terminal.is_none_or(|one| what.abandons(one)));
    let decisions = history.went_on.iter().filter(move |decision| {
        let is_same_series = terminal.is_none() || decision.terminal == terminal;
        decision.line > since && decision.trouble == trouble && is_same_series
    });
    decisions.map(|decision| decision.line)
}

/// The first trouble that the operator has not answered yet.
pub(super) fn find(evaluation: &Evaluation) -> Option<Finding> {
    let history = &evaluation.history;
    let last = evaluation.shots.last();
    let in_series = |terminal: &Terminal| last.is_some_and(|shot| shot.is_in_series(*terminal));
    let terminal = Terminal::BOTH.into_iter().find(in_series);
    let is_new = |trouble, terminal| gone_on(history, trouble, terminal).next().is_none();

    let is_since_restart = last.is_some_and(|shot| shot.line > history.restarted_at(|_| true));
    let wrong_scale = (evaluation.wrong_scale())
        .filter(|_| is_since_restart && is_new(Trouble::WrongScale, None))
        .map(|found| Finding::new(Trouble::WrongScale, terminal, found.to_string()));
    let of_series = terminal.into_iter().flat_map(|terminal| {
        let found = series_troubles(evaluation, terminal).into_iter();
        found
            .filter(move |(trouble, _)| is_new(*trouble, Some(terminal)))
            .map(move |(trouble, sentence)| Finding::new(trouble, Some(terminal), sentence))
    });
    wrong_scale
        .or_else(|| unusable_in_a_row(evaluation, terminal))
        .into_iter()
        .chain(of_series)
        .chain(climate(evaluation).filter(|_| is_new(Trouble::Climate, None)))
        .next()
}

fn unusable_in_a_row(evaluation: &Evaluation, terminal: Option<Terminal>) -> Option<Finding> {
    let history = &evaluation.history;
    let answered = gone_on(history, Trouble::UnusableShots, None).last();
    let since = answered.unwrap_or_else(|| history.restarted_at(|_| true));
    let unusable = evaluation.shots.iter().rev().take_while(|shot| {
        let is_own_choice = shot.reason == Some(Reason::SetAside);
        shot.line > since && shot.status == ShotStatus::Unusable && !is_own_choice
    });
    let last = evaluation.shots.last()?;
    (unusable.count() >= MOST_UNUSABLE_IN_A_ROW).then(|| {
        let sentence = format!(
            "{MOST_UNUSABLE_IN_A_ROW} shots in a row were unusable, the last because {}. \
             Check the divider's ratio and the digitizer's cable",
            last.reason
                .map(|reason| reason.to_string())
                .unwrap_or_default()
        );
        Finding::new(Trouble::UnusableShots, terminal, sentence)
    })
}

fn series_troubles(evaluation: &Evaluation, of: Terminal) -> Vec<(Trouble, String)> {
    let series = evaluation.series(of);
    let has_fronts = series.times_us.len() >= FEWEST_FRONTS;
    let mostly_withstands =
        series.withstands >= MANY_WITHSTANDS && 2 * series.withstands > series.fired;
    let warned = evaluation.warnings.iter().filter_map(|warning| {
        let (trouble, terminal) = match *warning {
            Warning::MeanNearCrest { terminal, .. } => (Trouble::MeanNearCrest, terminal),
            Warning::ManyWithstands { terminal, .. } if mostly_withstands => {
                (Trouble::ManyWithstands, terminal)
            }
            Warning::FrontsDisagree { terminal, .. } if has_fronts => {
                (Trouble::FrontChanged, terminal)
            }
            _ => return None,
        };
        (terminal == of).then(|| (trouble, warning.to_string()))
    });
    let misfit = not_met(evaluation, &["wave-fits", "crest-agrees"]).filter(|_| has_fronts);
    let misfit = misfit.map(|sentence| (Trouble::FrontChanged, sentence));
    warned.chain(misfit).collect()
}

fn climate(evaluation: &Evaluation) -> Option<Finding> {
    let sentence = not_met(evaluation, &["pressure", "temperature", "humidity"])?;
    let terminal = evaluation.history.climates.last()?.terminal;
    let mut finding = Finding::new(Trouble::Climate, terminal, sentence);
    // A copied series may be used only in its own climate.
    if evaluation.history.standing_srat_source().is_some() && evaluation.eseat.fired == 0 {
        finding.choices.retain(|choice| *choice != Choice::GoOn);
    }
    Some(finding)
}

fn not_met(evaluation: &Evaluation, names: &[&str]) -> Option<String> {
    let mut checks = evaluation.checks().iter();
    let check = checks
        .find(|check| check.status() == CheckStatus::NotMet && names.contains(&check.name()))?;
    Some(format!("The procedure will be deviating. Not met: {check}"))
}

/// The bench is earthed first, since nobody may be there. `Ok(true)` means to seal.
pub(super) fn decide(room: &mut ControlRoom, finding: &Finding) -> Result<bool> {
    room.views.notify(&finding.sentence);
    let mut complaint = None;
    let event = loop {
        let answer = room.ask(&Question::Trouble(finding.clone()), complaint)?;
        let reason = answer.text().map(str::to_owned);
        let what = match (finding.choices.get(answer.choice(0)), finding.terminal) {
            (Some(Choice::GoOn), terminal) => {
                break Event::WentOn(WentOn {
                    trouble: finding.trouble,
                    terminal,
                    reason,
                });
            }
            (Some(Choice::SeriesAgain), Some(terminal)) => Restart::of_series(terminal),
            (Some(Choice::U100Again), _) => Restart::U100,
            (Some(Choice::Seal), _) => return Ok(true),
            _ => {
                let cause = format!("the operator stopped the run after {}", finding.trouble);
                return Err(Halt::Aborted(cause));
            }
        };
        match reason {
            Some(reason) => break Event::StartedAgain { what, reason },
            None => complaint = Some("Give the reason for starting again."),
        }
    };
    room.logbook.append(event).map(|()| false)
}
