//! The type test's other parts (C.3.1 to C.3.4, C.2.6, C.5).
