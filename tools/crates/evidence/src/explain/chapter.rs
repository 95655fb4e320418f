//! One closed subformula in one state, and the winner's run up to the closed subformulas within it.
//!
//! Those are the *leaves*. In the *skeleton*, each leaf is a constant by which the winner wins, and a search may enter
//! a leaf only where the leaf really has that value. So a strategy on the skeleton is part of a real one.

use pmc_core::Problem;
use pmc_core::formula::{Connective, FormulaGraph, GraphBuilder};
use pmc_core::network::Network;
use pmc_core::simplify::simplify_for_search;
use pmc_core::solve::{Acceptance, Cycles};
use pmc_formats::{Label, Result, State};
use pmc_logics::property::outline::Outline;

use crate::subgraph::Run;
use crate::{Evidence, Wanted};

/// The part of the run that one chapter adds.
pub struct Leg {
    pub run: Run,
    /// The leaves at its end, with their values.
    pub exits: Vec<(State, bool)>,
}

pub struct Chapter {
    /// The subformula, with its root first. Only what lies behind its leaves is simplified.
    pub whole: FormulaGraph,
    /// It has the states of `whole`, so that the positions of the two games are the same words.
    pub skeleton: FormulaGraph,
    /// The network from the state in hand on.
    pub network: Network,
    pub wanted: Wanted,
    /// For each state that the skeleton reaches, whether it is the winner's. It holds exactly where its owner wins.
    pub is_winners: Vec<Option<bool>>,
    is_leaf: Vec<bool>,
    /// The leaves that only look at the next step, in order.
    pub tests: Vec<State>,
    /// For each state of the skeleton, its number in the property's graph.
    pub originals: Vec<State>,
    /// The state in hand, in the original network.
    pub start: Vec<State>,
}

impl Chapter {
    pub fn new(problem: &Problem, outline: &Outline, (root, value): (State, bool), start: &[State]) -> Result<Self> {
        // The instances of one fixpoint may lead to each other, and are no leaves of each other.
        let is_within = |state| outline.marks.get(&state).is_some_and(|mark| mark.rank < outline.marks[&root].rank);
        let (mut builder, originals) = problem.graph.cut(root, is_within);
        let leaves: Vec<(State, State)> =
            (0..).zip(originals.iter().copied()).filter(|&(_, state)| is_within(state)).collect();
        let nothing = builder.add_state();
        // No leaf looks like a constant, and each has an edge for the skeleton to rewrite.
        leaves.iter().for_each(|&(leaf, _)| builder.add_edge(leaf, Connective::OR, nothing));
        add_simplified(&mut builder, &problem.graph, &leaves)?;
        let whole = builder.finish();
        let is_leaf: Vec<bool> = whole
            .lts()
            .states()
            .map(|state| originals.get(state as usize).is_some_and(|&state| is_within(state)))
            .collect();
        let is_literal = |(_, target)| problem.graph.literal(target).is_some();
        let is_test = |state| problem.graph.disjuncts(outline.behind(state)).all(is_literal);
        let tests = leaves.iter().filter(|&&(_, state)| is_test(state)).map(|&(leaf, _)| leaf).collect();
        let polarities = whole.polarities(|state| is_leaf[state as usize]);
        let is_winners: Vec<_> = polarities.into_iter().map(|is_odd| Some(is_odd? != value)).collect();
        let skeleton = whole.clone().rewrite(|source, edge, target| match is_winners[source as usize]? {
            is_won if is_leaf[source as usize] => is_won.then_some((Connective::NOT, nothing)),
            _ => Some((edge, target)),
        });
        let (network, wanted) = (problem.network.starting_at(start), Wanted::small(value));
        Ok(Self { whole, skeleton, network, wanted, is_winners, is_leaf, tests, originals, start: start.to_vec() })
    }

    pub fn is_leaf(&self, state: State) -> bool {
        self.is_leaf[state as usize]
    }

    /// Whether the skeleton reaches `state`, and it is neither a leaf nor a constant.
    pub fn is_inner(&self, state: State) -> bool {
        self.is_winners[state as usize].is_some() && !self.is_leaf(state) && self.whole.literal(state).is_none()
    }

    /// The leaves that the skeleton reaches, each with the value by which the winner wins there.
    pub fn leaves(&self) -> impl Iterator<Item = (State, bool)> {
        self.skeleton
            .lts()
            .states()
            .filter(|&state| self.is_leaf(state))
            .filter_map(|leaf| Some((leaf, self.is_winners[leaf as usize]?)))
    }

    pub fn problem(&self) -> Result<Problem> {
        self.question(0, &vec![0; self.start.len()])
    }

    /// Whether `state` of the formula holds in the state `vector` of the network.
    pub fn question(&self, state: State, vector: &[State]) -> Result<Problem> {
        let graph = simplify_for_search(self.whole.rooted_at(state))?;
        Ok(Problem { graph, network: self.network.starting_at(vector) })
    }

    /// The states of the skeleton that have a modal edge.
    fn steppers(&self) -> impl Iterator<Item = State> {
        let states = self.skeleton.lts().states();
        states.filter(|&state| self.skeleton.disjuncts(state).any(|(edge, _)| edge.action().is_some()))
    }

    pub fn has_steps(&self) -> bool {
        self.steppers().next().is_some()
    }

    /// The winner must then answer every step, and no single run shows that.
    pub fn has_losers_steps(&self) -> bool {
        self.steppers().any(|state| self.is_winners[state as usize] == Some(false))
    }

    pub fn has_winners_choices(&self) -> bool {
        let has_choice = |state| self.is_inner(state) && self.skeleton.disjuncts(state).nth(1).is_some();
        self.skeleton.lts().states().any(|state| self.is_winners[state as usize] == Some(true) && has_choice(state))
    }

    /// The run of a `strategy` on the skeleton, unless it branches.
    pub fn leg(&self, strategy: &Evidence) -> Option<Leg> {
        let exits = self.leaves().filter(|(leaf, _)| strategy.last_claims.contains(leaf)).collect();
        Some(Leg { run: strategy.run()?, exits })
    }

    /// Whether the winner has every choice, and wins by reaching a leaf or a constant and in no other way.
    pub fn is_search(&self) -> Result<bool> {
        let (cycles, states) = (Cycles::of(&self.skeleton)?, self.skeleton.lts().states());
        Ok(states.filter(|&state| self.is_inner(state)).all(|state| {
            self.is_winners[state as usize] == Some(true) && cycles.acceptance(state) == Acceptance::Losing
        }))
    }
}

/// Gives each of the `leaves`, a state of `builder` with its state of `graph`, a simplified form of that subformula.
///
/// They are simplified in one go, behind a root with a modality of a fresh action for each.
fn add_simplified(builder: &mut GraphBuilder, graph: &FormulaGraph, leaves: &[(State, State)]) -> Result<()> {
    let mut actions = graph.alphabet().actions().clone();
    let known = actions.texts().len();
    let mut names = (0..).map(|number| format!("LEAF_{number}"));
    while actions.texts().len() < known + leaves.len() {
        actions.intern(&names.next().expect("numbers have no end"));
    }
    let mut joint = GraphBuilder::new(actions);
    let (root, copy) = (joint.add_state(), joint.add_graph(graph));
    for (&(_, state), action) in leaves.iter().zip(known as Label..) {
        joint.add_edge(root, Connective::diamond(action), copy + state);
    }
    let simplified = simplify_for_search(joint.finish().rooted_at(root))?;
    let copy =
        builder.add_graph(&simplified.clone().rewrite(|source, edge, target| (source != 0).then_some((edge, target))));
    for (edge, target) in simplified.disjuncts(0) {
        let action = edge.action().expect("the root has only modalities");
        builder.add_edge(leaves[action as usize - known].0, Connective::OR, copy + target);
    }
    Ok(())
}
