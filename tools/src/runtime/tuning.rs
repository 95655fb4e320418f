//! Thresholds at which an algorithm changes its ways.

use super::work::Work;

/// `real`, but `in_unit_tests` there. Small random cases then take both ways, and the slow twins check both.
pub const fn threshold(real: usize, in_unit_tests: usize) -> usize {
    if cfg!(test) { in_unit_tests } else { real }
}

/// Likewise for an amount of work.
pub const fn work_threshold(real: Work, in_unit_tests: Work) -> Work {
    if cfg!(test) { in_unit_tests } else { real }
}
