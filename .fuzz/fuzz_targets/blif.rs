#![no_main]

use aqfp_fuzz::{elaborate, syntax::Format};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| elaborate::fuzz(bytes, Format::Blif));
