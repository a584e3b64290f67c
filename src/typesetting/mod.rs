//! What reports share with the readers of plans and records: typst's world, and pictures that print.

mod picture;
mod world;

pub(crate) use picture::Picture;
pub(crate) use world::World;
