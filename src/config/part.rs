//! One of the type test's other parts, as its record file gives it.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {}

impl Part {
    /// One line for the journal's timeline.
    pub fn title(&self) -> String {
        todo!()
    }

    /// Whether any of it comes from a simulator, which marks the whole dataset.
    pub fn is_simulated(&self) -> bool {
        todo!()
    }
}
