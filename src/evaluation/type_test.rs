//! The whole type test: every part, judged from a dataset.
