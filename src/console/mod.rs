//! The operator's console and the reviewer's replay.
