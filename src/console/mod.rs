//! The operator's console and the reviewer's replay.

use std::sync::mpsc::Receiver;

use crate::sequence::{Controls, Update};

/// Shows a run until it has ended and the operator leaves. The terminal is restored on every exit.
/// After an error or a panic here, the caller abandons the run and waits for it to make safe.
pub(crate) fn watch(_updates: &Receiver<Update>, _controls: &Controls) -> std::io::Result<()> {
    todo!()
}
