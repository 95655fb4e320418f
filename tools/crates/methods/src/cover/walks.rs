//! Random walks that note as alive whatever is possible on their way. Each begins where an earlier one has found
//! something new, so together they get deep into the product.

use fastrand::Rng;
use pmc_core::network::{Network, Stepper};
use pmc_formats::Label;
use pmc_graphs::explore::Successors;
use pmc_runtime::work::{self, cost};

use super::{CoverageTable, Fate};

/// The steps of the shortest walks. Each longer length gets about as much time as this one.
const UNIT: usize = 200;
/// So many states at most are kept to begin from.
const MAX_STARTS: usize = 2_000;

/// How a walk picks its steps.
#[derive(Clone, Copy)]
enum SelectionPolicy {
    Even,
    /// The rules that walks have taken least.
    Novelty,
    /// The same rules everywhere, which lets some components run far ahead of the others.
    Habit,
}

struct Walker<'a> {
    coverage: &'a CoverageTable,
    /// Its labels are the numbers of the rules.
    stepper: &'a Stepper<'a>,
    random: Rng,
    starts: Vec<Vec<u64>>,
    times_taken: Vec<u64>,
}

pub(super) fn walk_until(coverage: &CoverageTable, is_done: impl Fn() -> bool) {
    let mut numbered: Network = coverage.network.clone();
    for (number, rule) in numbered.rules.iter_mut().enumerate() {
        rule.result = number as Label;
    }
    let stepper = Stepper::new(&numbered);
    let (starts, times_taken) = (vec![vec![0; stepper.width()]], vec![0; numbered.rules.len()]);
    let mut walker = Walker { coverage, stepper: &stepper, random: Rng::with_seed(0), starts, times_taken };
    for count in (1_usize..).take_while(|_| !is_done()) {
        let policy = [SelectionPolicy::Novelty, SelectionPolicy::Even, SelectionPolicy::Habit][count % 3];
        walker.walk(UNIT << count.trailing_zeros(), policy);
    }
}

impl Walker<'_> {
    fn walk(&mut self, length: usize, policy: SelectionPolicy) {
        let start = if self.random.bool() { 0 } else { self.random.usize(..self.starts.len()) };
        let (mut state, mut steps, habit) =
            (self.starts[start].clone(), Successors::default(), self.random.u64(..) | 1);
        for _ in 0..length {
            steps.clear();
            self.stepper.sample(&state, &mut steps);
            work::spend(steps.take_work() + cost::PASS * 3 * (1 + steps.len()));
            if self.note(&state, &steps.labels) {
                self.remember(&state);
            }
            let mut reluctance = |rule: Label| {
                let chance = self.random.u64(..1 << 16);
                match policy {
                    SelectionPolicy::Even => chance,
                    SelectionPolicy::Novelty => (1 + self.times_taken[rule as usize]) * (1 + chance),
                    SelectionPolicy::Habit => (u64::from(rule + 1).wrapping_mul(habit) >> 45) + chance,
                }
            };
            let Some((rule, target)) = steps.iter(state.len()).min_by_key(|&(rule, _)| reluctance(rule)) else {
                return;
            };
            self.times_taken[rule as usize] += 1;
            state.copy_from_slice(target);
        }
    }

    /// Notes that these `rules` can fire in `state`, and tells whether any of that is news.
    fn note(&self, state: &[u64], rules: &[Label]) -> bool {
        let (coverage, mut is_news) = (self.coverage, false);
        for &rule in rules {
            is_news |= coverage.settle_rule(rule as usize, Fate::Alive);
            for &step in
                coverage.network.rules[rule as usize].moves.iter().filter(|&&step| coverage.has_open_offers(step))
            {
                is_news |=
                    coverage.settle_offer(step, self.stepper.field(step.component as usize).get(state), Fate::Alive);
            }
        }
        is_news
    }

    fn remember(&mut self, state: &[u64]) {
        if self.starts.len() < MAX_STARTS {
            self.starts.push(state.to_vec());
        } else {
            // The initial state keeps its place.
            self.starts[self.random.usize(1..MAX_STARTS)] = state.to_vec();
        }
    }
}
