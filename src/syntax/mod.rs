//! From text to a tree with spans, plus errors. Never fails.
