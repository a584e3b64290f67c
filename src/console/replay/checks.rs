//! Annex C's conditions, those in doubt first; then the climate and the pauses.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::annex_c::{Check, CheckStatus};
use crate::console::panels::{climate, result};
use crate::console::widgets::page::{self, Scroll};
use crate::console::widgets::theme;
use crate::console::wording::{colon, translate};
use crate::evaluation::Evaluation;

pub(super) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation, scroll: &Scroll) {
    let (procedure, style) = result::procedure(evaluation);
    let area = page::section(
        buffer,
        area,
        Span::styled(
            format!("{}{}{procedure}", translate("Procedure"), colon()),
            style,
        ),
    );
    let mut lines = Vec::new();
    for status in [
        CheckStatus::NotMet,
        CheckStatus::NotRecorded,
        CheckStatus::Met,
    ] {
        let checks = evaluation
            .checks()
            .iter()
            .filter(|check| check.status() == status);
        lines.extend(checks.flat_map(|check| check_lines(check, area.width)));
    }
    let justification = evaluation.plan().and_then(|plan| plan.justification());
    let pauses = evaluation.pauses.iter().flat_map(|pause| {
        let text = format!(
            "{:.0} s before shot {}: {}",
            pause.duration_s, pause.before_shot, pause.cause
        );
        page::wrap(&translate(text), area.width, theme::PLAIN)
    });
    for (title, part) in [
        (
            "The plan's justification",
            justification.map_or_else(Vec::new, |text| page::wrap(text, area.width, theme::PLAIN)),
        ),
        (
            "Climate, and its drift since U100 in %, °C and points",
            climate::readings(evaluation),
        ),
        ("Pauses", pauses.collect()),
    ] {
        if !part.is_empty() {
            lines.extend([
                Line::default(),
                Line::styled(translate(title), theme::STRONG),
            ]);
            lines.extend(part);
        }
    }
    scroll.write(buffer, area, lines, "↓");
}

fn check_lines(check: &Check, width: u16) -> Vec<Line<'static>> {
    let statuses = ["✓ met", "✗ NOT MET", "? not recorded"].map(translate);
    let columns = statuses
        .iter()
        .map(|status| status.width() + 1)
        .fold(0, usize::max);
    let [met, not_met, not_recorded] = statuses;
    let (status, style) = match check.status() {
        CheckStatus::Met => (met, theme::GOOD),
        CheckStatus::NotMet => (not_met, theme::BAD),
        CheckStatus::NotRecorded => (not_recorded, theme::CAUTION),
    };
    let title = translate(check.condition.title);
    let limited = |limit| translate(format!("(limit {limit})"));
    let text = match (translate(check.value_text()), check.limit_text()) {
        (_, limit) if limit.is_empty() => title,
        (value, limit) if value.is_empty() => format!("{title} {}", limited(limit)),
        (value, limit) => format!("{title}{}{value} {}", colon(), limited(limit)),
    };
    let label = Span::styled(format!("{status:<columns$}{:<12}", check.clause()), style);
    page::hang(label, &text, width, theme::PLAIN)
}
