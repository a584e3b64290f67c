//! The real binary, used as a user would. One test binary, since linking is slow.

#![allow(clippy::unwrap_used)]

mod analyse;
mod console;
mod evidence;
mod files;
mod frozen;
mod layers;
mod measure;
mod report;
mod review;
mod rigs;
mod run;
mod saved_files;
mod site;
mod support;
mod tables;
mod type_test;
mod validation;
