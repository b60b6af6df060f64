//! Plans the buffers and splitters of adiabatic quantum-flux-parametron (AQFP) circuits.
//!
//! This is the engine of the `aqfp` command and its language server. Read a [`Design`] or make
//! one with a [`Builder`], give it [`Rules`], and then check or optimize it.
//!
//! ```
//! use aqfp_lsp::{Design, Options, Rules};
//!
//! let text = "module top(input a, b, c, output y); assign y = (a & b) | (~a & c); endmodule";
//! let design = Design::parse("top.v", text)?.with_rules(&Rules::new().set("phases", 8)?);
//! assert!(!design.check().is_legal());
//!
//! let optimized = design.optimize(&Options::new())?;
//! assert_eq!(optimized.figures().splitters(), 1);
//! assert_eq!(optimized.lower_bound(), optimized.figures().buffers_and_splitters());
//!
//! let written = Design::parse("top_aqfp.v", &optimized.to_verilog()?)?;
//! assert!(written.check().is_legal());
//! # Ok::<(), aqfp_lsp::Error>(())
//! ```

#![warn(missing_docs)]

// The layers, from the lowest. `tests/it/layers.rs` says which may use which.
mod diagnostic;
mod sources;
mod spelling;

mod technology;

mod syntax;

mod circuit;

mod elaborate;

mod optimize;

mod resynthesize;

mod emit;

mod engine;

mod api;
mod ide;

mod server;

mod cli;

pub use api::{
    Branch, Builder, Counterexample, Design, Diagnostic, Equivalence, Error, Figures, Location,
    Optimized, Options, Rules, Severity, Signal, Style, Verdict,
};
pub use cli::run;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
