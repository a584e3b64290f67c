//! What the operator may do unasked during a run.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Act {
    Void,
    Trial,
    StartAgain,
    Correct,
}
