//! Evaluation to figures to PDF.
