//! Thresholds at which an algorithm changes its ways.
//!
//! Tests can lower them all at run time. Small random cases then take both ways, in the very code that ships.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// If this variable is not empty, a command runs with the low thresholds.
pub(crate) const VARIABLE: &str = "PMC_LOW_THRESHOLDS";

static ARE_LOW: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, Debug)]
pub struct Threshold<T = usize> {
    usual: T,
    low: T,
}

impl<T: Copy> Threshold<T> {
    pub const fn new(usual: T, low: T) -> Self {
        Self { usual, low }
    }

    #[inline(always)]
    pub fn get(self) -> T {
        if ARE_LOW.load(Relaxed) { self.low } else { self.usual }
    }
}

/// For the whole process. It must come before any work, since an algorithm counts on its thresholds to stay.
pub fn lower_thresholds() {
    ARE_LOW.store(true, Relaxed);
}

/// Lowers the thresholds before the unit tests of the crate that calls it begin.
#[macro_export]
macro_rules! test_with_low_thresholds {
    () => {
        #[cfg(test)]
        #[allow(unsafe_code)]
        #[used]
        // SAFETY: the loader calls the functions in this section before `main`, and this one only sets a flag.
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
        #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
        static LOWER_THRESHOLDS: extern "C" fn() = {
            extern "C" fn lower() {
                $crate::tuning::lower_thresholds();
            }
            lower
        };
    };
}
