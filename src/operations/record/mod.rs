//! The type test's other parts, into the journal.

mod addition;
mod pending;
mod template;

pub(crate) use addition::Addition;
pub(crate) use pending::Pending;
pub(crate) use template::template;
