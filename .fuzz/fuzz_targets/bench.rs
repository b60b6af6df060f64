#![no_main]

use aqfp_fuzz::{netlist, syntax::Format};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| elaborate::fuzz(bytes, Format::Bench));
