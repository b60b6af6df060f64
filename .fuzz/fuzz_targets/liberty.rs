#![no_main]

use aqfp_fuzz::{elaborate, syntax::library::LibraryFormat};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| elaborate::fuzz_library(bytes, LibraryFormat::Liberty));
