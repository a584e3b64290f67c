//! Seeded cases with known answers.
