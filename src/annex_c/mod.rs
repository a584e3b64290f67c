//! The rules of NF C 17-102:2011 Annex C. Pure functions.
