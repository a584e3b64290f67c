//! Dataset to result.
