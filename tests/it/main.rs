//! Tests that drive the real binary, linked once.

mod support;

mod cell_counts;
mod cli;
mod editing;
mod layers;
mod library;
mod projects;
mod protocol;
mod schematic;
