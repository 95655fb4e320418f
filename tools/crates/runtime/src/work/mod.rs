//! Work: the one measure of effort, and the budgets that bound it.
//!
//! An algorithm [spends](spend) work for what it does, at the prices in [`cost`]. The count depends on the input
//! alone, so whatever is decided by it is decided alike on every machine and with any number of threads.
//!
//! The budget in force belongs to the thread and is no argument, so it also bounds the algorithms that a method calls
//! on its way. Where it runs out, [`spend`] unwinds to the caller of [`within`]. That work is thrown away. A structure
//! that is to outlive its budget must be [`Resumable`], and goes through [`resume`].

pub mod cost;
mod gate;
mod meter;
pub mod race;
#[cfg(test)]
mod tests;

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub use meter::{Exhausted, Payer, Resumable, Stopwatch, counted, remaining, resume, spend, spent, within};

#[cfg(panic = "abort")]
compile_error!("a spent budget unwinds, so panics must not be set to abort");

/// An amount of work. The unit is about a nanosecond of one core of the machine that [`cost`] was measured on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Work(u64);

impl Work {
    pub const ZERO: Self = Self(0);
    /// A budget that lasts until a limit of time or memory ends the command.
    pub const ENDLESS: Self = Self(u64::MAX);

    pub const fn nanoseconds(count: u64) -> Self {
        Self(count)
    }

    pub const fn microseconds(count: u64) -> Self {
        Self(count * 1_000)
    }

    pub const fn milliseconds(count: u64) -> Self {
        Self(count * 1_000_000)
    }

    pub const fn seconds(count: u64) -> Self {
        Self(count * 1_000_000_000)
    }

    pub const fn times(self, count: usize) -> Self {
        Self(self.0.saturating_mul(count as u64))
    }

    pub fn as_nanoseconds(self) -> u64 {
        self.0
    }

    /// How many things at this `price` it pays for.
    pub fn buys(self, price: Self) -> usize {
        if self == Self::ENDLESS { usize::MAX } else { usize::try_from(self.0 / price.0).unwrap_or(usize::MAX) }
    }

    /// It and its multiples by the powers of four. A task that begins anew on each of these budgets wastes a third
    /// of the last one at most.
    pub fn quadrupling(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |&budget| (budget != Self::ENDLESS).then(|| budget * 4))
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Never below zero.
impl Sub for Work {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<usize> for Work {
    type Output = Self;

    fn mul(self, count: usize) -> Self {
        self.times(count)
    }
}

/// Any part of an endless budget is endless.
impl Div<usize> for Work {
    type Output = Self;

    fn div(self, parts: usize) -> Self {
        if self == Self::ENDLESS { self } else { Self(self.0 / parts as u64) }
    }
}
