//! Results as PDF/A documents. The layout and the wording are in `reports/`.

mod axis;
mod chart;
mod document;
mod language;
mod output;
mod world;

pub(crate) use language::Language;
