//! From a plan to text edits, whole netlists and drawings.
