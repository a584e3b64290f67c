//! `deltat report`.

mod pdf;

pub use pdf::{pdf_text, says};
