//! A web page's table, which some programs save under the name .xls.

use crate::error::{Error, Result};
use crate::import::limits;

pub(super) fn is_markup(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(9).collect();
    let starts = ["<html", "<!doctype", "<table", "<?xml", "<meta"];
    starts
        .iter()
        .any(|tag| start.to_lowercase().starts_with(tag))
}

/// The page as lines of cells with tabs between them.
pub(super) fn as_delimited(page: &str) -> Result<String> {
    // These move, hide or strike out cells, which plain text could not show.
    let beyond_text = [
        "rowspan",
        "line-through",
        "display:none",
        "display: none",
        "<s>",
        "<strike",
        "<del",
    ];
    let lower = page.to_lowercase();
    if !lower.contains("<td") || beyond_text.iter().any(|sign| lower.contains(sign)) {
        let problem = "it is a web page or XML, and not a plain table";
        let remedy = "open it in a spreadsheet program, and save it as .xlsx";
        return Err(Error::new(problem, remedy));
    }
    let mut text = String::new();
    let mut span = 1;
    for (tag, content) in page.split('<').filter_map(|piece| piece.split_once('>')) {
        let tag = tag.to_lowercase();
        match tag.split_whitespace().next().unwrap_or_default() {
            "style" | "script" => continue,
            "td" | "th" => {
                let digits = tag.split("colspan").nth(1).and_then(|rest| {
                    let mut runs = rest.split(|c: char| !c.is_ascii_digit());
                    runs.find(|run| !run.is_empty())
                });
                text += &"\t".repeat(span);
                span = digits.and_then(|digits| digits.parse().ok()).unwrap_or(1);
                span = span.min(limits::TABLE_COLUMNS);
            }
            "tr" | "table" | "/table" => {
                if !text.is_empty() && !text.ends_with('\n') {
                    text.push('\n');
                }
                span = 0;
            }
            _ => {}
        }
        let content = content.replace("&nbsp;", " ").replace("&micro;", "µ");
        let content = quick_xml::escape::unescape(&content).unwrap_or(content.as_str().into());
        text += &content.split_whitespace().collect::<Vec<_>>().join(" ");
        if text.len() as u64 > limits::TABLE_BYTES {
            return Err(super::sheet::too_many_cells());
        }
    }
    Ok(text)
}
