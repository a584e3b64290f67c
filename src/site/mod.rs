//! From a certified ΔT to a protected structure. Pure functions.
