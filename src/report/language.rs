//! The languages that a document can be written in.

/// The language of a report.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Language {
    /// English
    #[default]
    En,
    /// French, with its number formats and the standard's own terms
    Fr,
}

impl Language {
    /// As in the names of the wording files.
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::En => "en",
            Self::Fr => "fr",
        }
    }
}
