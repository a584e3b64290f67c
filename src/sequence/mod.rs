//! Runs a test.
