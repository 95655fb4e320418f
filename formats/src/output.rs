//! Output files that appear whole or not at all.

/// Removes the temporary files of writes in progress. For a process about to end abruptly.
pub fn discard_unfinished() {}
