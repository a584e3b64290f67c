//! Results as PDF/A documents. The layout and the wording are in `reports/`.

mod axis;
mod chart;
mod document;
mod language;
mod output;
mod site;
mod test_report;

pub use language::Language;
pub(crate) use site::SitePdf;
pub use test_report::write_report;
pub(crate) use test_report::{write_test_report, write_test_report_with_fonts};
