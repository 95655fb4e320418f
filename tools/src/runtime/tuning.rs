//! Thresholds at which an algorithm changes its ways.

/// `real`, but `in_unit_tests` there. Small random cases then take both ways, and the slow twins check both.
pub const fn threshold(real: usize, in_unit_tests: usize) -> usize {
    if cfg!(test) { in_unit_tests } else { real }
}
