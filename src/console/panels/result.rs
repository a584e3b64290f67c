//! The verdict, with the figures that it rests on.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{name_of, series};
use crate::annex_c::{
    CheckStatus, Efficiency, LEAST_DELTA_T_US, MOST_SIGMA_RATIO, Procedure, Verdict,
};
use crate::console::widgets::{page, theme};
use crate::console::wording::translate;
use crate::evaluation::Evaluation;

pub(crate) fn verdict(evaluation: &Evaluation) -> (&'static str, Style) {
    match evaluation.verdict() {
        Some(Verdict::Pass) => ("PASS", theme::GOOD.bold()),
        Some(Verdict::Fail) => ("FAIL", theme::BAD),
        None => ("NO VERDICT", theme::CAUTION.bold()),
    }
}

pub(crate) fn delta_t(found: &Efficiency) -> String {
    let [low, high] = found.interval_95_us;
    translate(format!(
        "{:.1} µs (95 %: {low:.1} to {high:.1})",
        found.delta_t_us
    ))
}

/// ΔT, never without the reference wave that it rests on.
pub(crate) fn delta_t_facts(evaluation: &Evaluation, width: u16) -> Vec<Line<'static>> {
    let figure = match (evaluation.efficiency(), &evaluation.provisional) {
        (Some(found), _) => delta_t(found),
        (None, Some(found)) => format!("{} {}", translate("provisional"), delta_t(found)),
        (None, None) => return Vec::new(),
    };
    let mut reference = name_of(&evaluation.reference);
    if evaluation.is_reference_assumed() {
        reference = format!("{reference}, {}", translate("whose shape is assumed"));
    }
    [
        page::fact("ΔT", &figure, width, theme::STRONG),
        page::fact("Reference", &reference, width, theme::PLAIN),
    ]
    .concat()
}

pub(crate) fn warnings(evaluation: &Evaluation, width: u16) -> Vec<Line<'static>> {
    (evaluation.warnings.iter())
        .flat_map(|warning| caution(&translate(warning), width))
        .collect()
}

pub(crate) fn caution(text: &str, width: u16) -> Vec<Line<'static>> {
    page::hang(
        Span::styled("! ", theme::CAUTION.bold()),
        text,
        width,
        theme::CAUTION,
    )
}

pub(crate) fn lines(evaluation: &Evaluation, width: u16) -> Vec<Line<'static>> {
    let fact = |label, text: &str, style| page::fact(label, text, width, style);
    let (word, style) = verdict(evaluation);
    let mut lines = match evaluation.certified_delta_t_us() {
        Some(us) => fact(
            "Verdict",
            &translate(format!("{word}, certified ΔT {us:.1} µs")),
            style,
        ),
        None => fact("Verdict", &translate(word), style),
    };
    if let Some(error) = evaluation.no_delta_t() {
        lines.extend(fact("", &page::sentence(error.problem()), theme::PLAIN));
        lines.extend(fact(
            "Remedy",
            &page::sentence(error.remedy()),
            theme::PLAIN,
        ));
    }
    lines.extend(delta_t_facts(evaluation, width));
    if let Some(found) = evaluation.efficiency() {
        for (label, (met, text)) in ["Criteria", "", ""].into_iter().zip(criteria(found)) {
            let (mark, style) = if met {
                ("✓", theme::PLAIN)
            } else {
                ("✗ not met:", theme::BAD)
            };
            let text = format!("{} {}", translate(mark), translate(text));
            lines.extend(fact(label, &text, style));
        }
    }
    let (text, style) = procedure(evaluation);
    lines.extend(fact("Procedure", &text, style));
    if evaluation.verdict() == Some(Verdict::Pass)
        && evaluation.procedure() != Procedure::Conforming
    {
        lines.extend(fact(
            "",
            &translate("so this pass does not show that the terminal meets Annex C"),
            style,
        ));
    }
    lines
}

/// What stays on the terminal once the console has closed.
pub(crate) fn as_text(evaluation: &Evaluation) -> String {
    const COLUMNS: u16 = 80;
    let mark = (evaluation.is_simulated()).then(|| Line::from(translate("SIMULATED")));
    let all = (mark.into_iter().chain(lines(evaluation, COLUMNS)))
        .chain(series::statistics(evaluation))
        .chain(warnings(evaluation, COLUMNS));
    Vec::from_iter(all.map(|line| line.to_string())).join("\n")
}

fn criteria(found: &Efficiency) -> [(bool, String); 3] {
    let ratio = found
        .sigma_ratio
        .map_or("undefined".to_owned(), |ratio| format!("{ratio:.3}"));
    [
        (
            found.criteria.earlier,
            "the ESEAT emits earlier than the SRAT".to_owned(),
        ),
        (
            found.criteria.steadier,
            format!("σ ratio under {MOST_SIGMA_RATIO}: it is {ratio}"),
        ),
        (
            found.criteria.enough,
            format!("ΔT of at least {LEAST_DELTA_T_US} µs"),
        ),
    ]
}

pub(crate) fn procedure(evaluation: &Evaluation) -> (String, Style) {
    let checks = evaluation.checks();
    let counts = [
        (CheckStatus::Met, "met"),
        (CheckStatus::NotMet, "not met"),
        (CheckStatus::NotRecorded, "not recorded"),
    ]
    .map(|(status, name)| {
        (
            checks
                .iter()
                .filter(|check| check.status() == status)
                .count(),
            name,
        )
    });
    let counts: Vec<String> = (counts.iter().filter(|(count, _)| *count > 0))
        .map(|(count, name)| translate(format!("{count} {name}")))
        .collect();
    let procedure = evaluation.procedure();
    let style = if procedure == Procedure::Conforming {
        theme::PLAIN
    } else {
        theme::CAUTION
    };
    (
        translate(format!("{procedure} (checks: {})", counts.join(", "))),
        style,
    )
}
