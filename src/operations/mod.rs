//! What makes, changes or copies a dataset, outside a run. Nothing here prints.

pub(crate) mod amend;
pub(crate) mod export;
pub(crate) mod import;
pub(crate) mod init;
pub(crate) mod record;
pub(crate) mod sign;
