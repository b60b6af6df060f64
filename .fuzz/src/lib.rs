//! The layers of the main crate that read netlists.
//!
//! They are compiled from their sources, so that the crate need not export them and a fuzz build
//! leaves out the server, the optimizer and all that those depend on.

#[path = "../../src/diagnostic/mod.rs"]
pub mod diagnostic;

#[path = "../../src/sources/mod.rs"]
pub mod sources;

#[path = "../../src/spelling.rs"]
pub mod spelling;

#[path = "../../src/technology/mod.rs"]
pub mod technology;

#[path = "../../src/syntax/mod.rs"]
pub mod syntax;

#[path = "../../src/circuit/mod.rs"]
pub mod circuit;

#[path = "../../src/elaborate/mod.rs"]
pub mod elaborate;
