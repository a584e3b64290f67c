//! The operator's console and the reviewer's replay.

#[cfg(test)]
mod fixture;
mod kit;
mod live;
mod panels;

pub(crate) use live::watch;
