//! The operator's console and the reviewer's replay.

#[cfg(test)]
mod fixture;
mod live;
mod panels;
mod replay;
mod widgets;
pub(crate) mod wording;

pub(crate) use live::watch;
pub(crate) use panels::result::as_text as result_as_text;
pub(crate) use replay::{Review, browse};
