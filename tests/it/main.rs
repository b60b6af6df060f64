//! Tests that drive the real binary, linked once.

mod support;

mod protocol;
