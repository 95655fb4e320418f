//! Showing that a goal can be reached from every reachable state, by moving forwards only.
//!
//! Going backwards from the goal, the sets on the way can be far more intricate than all the reachable states are, as in a
//! lock with shared variables. Instead, one component at a time is driven on in all the states at once, until it would
//! have to close a cycle of its own graph. States flow together, or into the goal, and so the set soon shrinks.
//!
//! Why that is a proof. The edges that are taken form no cycle in the component, so from each state of the set they lead
//! to the goal, or to a state where none of them is possible. The next set has all of the latter. So every state of the
//! first set can reach the goal or the set in hand, and an empty set settles the matter.

use fastrand::Rng;
use num_bigint::BigUint;
use pmc_formats::{Label, Lts, State};
use pmc_graphs::diagrams::Set;
use pmc_runtime::work::{self, Exhausted, Resumable, Work, cost};

use super::space::Space;

/// A set that has not shrunk in so many rounds through all components has states that most likely cannot reach the goal.
const MAX_IDLE_ROUNDS: usize = 30;

pub(super) struct ForwardConvergence<'a> {
    actions: &'a [Label],
    /// The reachable states outside the goal.
    outside: Set,
    left: Set,
    /// The levels that are still to be driven in this round.
    round: Vec<usize>,
    idle_rounds: usize,
    least_size: Option<BigUint>,
    random: Rng,
}

struct Running<'r, 'a, 's>(&'r mut ForwardConvergence<'a>, &'r mut Space<'s>);

/// A level leaves the round only once its step is whole, and the space stores only finished sets and events.
impl Resumable for Running<'_, '_, '_> {}

impl<'a> ForwardConvergence<'a> {
    /// `outside` has the reachable states that are not in the goal, and `actions` are the steps that may be taken.
    pub fn new(actions: &'a [Label], outside: Set) -> Self {
        let (left, random) = (outside.clone(), Rng::with_seed(0));
        Self { actions, outside, left, round: Vec::new(), idle_rounds: 0, least_size: None, random }
    }

    /// Tells whether the set has run empty. If a budget runs out on the way, another call goes on from there.
    pub fn run_within(&mut self, budget: Work, space: &mut Space) -> Result<bool, Exhausted> {
        work::resume(budget, &mut Running(self, space), |Running(convergence, space)| convergence.run(space))
    }

    fn run(&mut self, space: &mut Space) -> bool {
        while !self.left.is_empty() && self.idle_rounds < MAX_IDLE_ROUNDS {
            let Some(&level) = self.round.last() else {
                self.begin_round(space);
                continue;
            };
            let edges = without_cycles(space.component_at(level), &mut self.random);
            let [forwards, backwards] = space.events_with_edges(self.actions, level, &edges);
            let (passed, everything) =
                (space.forest.closure(&forwards, &self.left, &self.outside), space.forest.everything());
            let moving = space.forest.step(&backwards, &everything, &passed);
            self.left = space.forest.difference(&passed, &moving);
            self.round.pop();
        }
        self.left.is_empty()
    }

    fn begin_round(&mut self, space: &mut Space) {
        let (size, alive) = (space.forest.count(&self.left), space.enabled(self.actions, &self.left));
        if alive != self.left {
            self.idle_rounds = MAX_IDLE_ROUNDS;
        } else if self.least_size.as_ref().is_some_and(|least| size >= *least) {
            self.idle_rounds += 1;
        } else {
            (self.idle_rounds, self.least_size) = (0, Some(size));
        }
        self.round = (0..space.order.len()).collect();
        self.random.shuffle(&mut self.round);
    }
}

/// `lts` without the back edges of a depth-first search in a random order.
fn without_cycles(lts: &Lts, random: &mut Rng) -> Lts {
    work::spend(cost::pass_over(lts) * 4);
    let (mut finished, mut is_entered, mut count) = (vec![0; lts.state_count()], vec![false; lts.state_count()], 0);
    let mut roots: Vec<State> = lts.states().collect();
    random.shuffle(&mut roots);
    // Each state with whether it is to be left.
    let mut pending: Vec<(State, bool)> = roots.into_iter().map(|root| (root, false)).collect();
    while let Some((state, is_left)) = pending.pop() {
        if is_left {
            count += 1;
            finished[state as usize] = count;
        } else if !std::mem::replace(&mut is_entered[state as usize], true) {
            pending.push((state, true));
            let first = pending.len();
            pending.extend(lts.successors(state).iter().map(|edge| (edge.target, false)));
            random.shuffle(&mut pending[first..]);
        }
    }
    lts.clone().rewrite(|source, edge| (finished[edge.target as usize] < finished[source as usize]).then_some(edge))
}

#[cfg(test)]
mod tests {
    use super::ForwardConvergence;
    use crate::symbolic::space::{SharedEdges, Space};
    use pmc_graphs::diagrams::Direction;
    use pmc_oracle::{case, seeds};
    use pmc_testing::problem;

    #[test]
    fn a_set_runs_empty_only_if_the_closure_of_its_goal_is_all() {
        let (mut converged, mut missed) = (0, 0);
        for seed in seeds(600) {
            let network = problem(&case(seed)).network;
            let (shared, results) = (SharedEdges::new(&network), network.results());
            let mut space = Space::new(&shared, (0..network.components.len()).collect());
            let (reachable, actions) = (space.reachable(), &results[..results.len() - usize::from(seed % 4 == 0)]);
            let goal = space.enabled(&[results[seed as usize % results.len()]], &reachable);
            let (events, outside) =
                (space.events(actions, Direction::Backwards), space.forest.difference(&reachable, &goal));
            let is_all = space.forest.closure(&events, &goal, &reachable) == reachable;
            let has_converged = ForwardConvergence::new(actions, outside.clone()).run(&mut space);
            assert!(is_all || !has_converged, "seed {seed}");
            converged += usize::from(has_converged && !outside.is_empty());
            missed += usize::from(is_all && !has_converged);
        }
        assert!(converged > 60 && missed < converged / 4, "{converged}, {missed}");
    }
}
