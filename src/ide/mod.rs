//! Editor features, a file each, on an immutable snapshot and in byte offsets.
