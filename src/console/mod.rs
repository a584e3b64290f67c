//! The operator's console and the reviewer's replay.

#[cfg(test)]
mod fixture;
mod kit;
mod live;
mod panels;
mod replay;

pub(crate) use live::watch;
pub(crate) use replay::{Review, browse};
