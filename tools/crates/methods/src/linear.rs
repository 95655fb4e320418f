//! Linear programs. They are solved in floating point, so a solution only suggests a proof, which is checked in integers.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use microlp::Problem;
use pmc_runtime::work::{self, Work, cost};

/// How often a thread that waits for the solver looks whether it is still wanted.
const PATIENCE: Duration = Duration::from_micros(500);
/// A value this close to a whole number, for its size, is taken to be that number.
const TOLERANCE: f64 = 1e-7;
const MAX_DENOMINATOR: f64 = 1e7;

/// The solver counts no work, so that is estimated from the `size` of the program and paid first. It has a thread of its
/// own, which is left to itself if the answer is no longer wanted.
///
/// Each program is solved once and afresh, so no state of the solver outlives a limit or an infeasible row. Its errors,
/// `Infeasible` among them, may be numerical, and all mean only that there is no proof. It panics if a row has a
/// variable twice, so no caller gives it one.
pub fn solved(program: Problem, size: usize) -> Option<microlp::Solution> {
    work::spend(cost::linear_program(size));
    let (sender, receiver) = mpsc::channel();
    let solve = move || sender.send(program.solve().ok().and_then(|outcome| outcome.into_solution().ok())).is_ok();
    std::thread::Builder::new().spawn(solve).ok()?;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => work::spend(Work::ZERO),
            answer => return answer.ok()?,
        }
    }
}

/// The least factor that makes all `values` whole numbers, as far as continued fractions find one.
pub fn common_denominator(values: impl Iterator<Item = f64>) -> Option<f64> {
    let is_whole = |value: f64| (value - value.round()).abs() <= TOLERANCE * (1.0 + value.abs());
    let mut common = 1.0;
    for value in values {
        let (scaled, mut rest, mut denominators) = (value * common, (value * common).abs().fract(), (0.0, 1.0));
        while !is_whole(scaled * denominators.1) {
            denominators = (denominators.1, rest.recip().floor() * denominators.1 + denominators.0);
            rest = rest.recip().fract();
            if denominators.1.is_nan() || common * denominators.1 > MAX_DENOMINATOR {
                return None;
            }
        }
        common *= denominators.1;
    }
    Some(common)
}

#[cfg(test)]
mod tests {
    #[test]
    fn fractions_get_their_least_common_denominator() {
        let common = |values: &[f64]| super::common_denominator(values.iter().copied());
        assert_eq!(common(&[2.0, -1.0 / 3.0, 0.0, 5.0 / 14.0 + 1e-12]), Some(42.0));
        assert_eq!(common(&[f64::NAN]), None);
    }
}
