//! A path to a leaf, from nothing but verdicts and the evidence for plain reachability. It serves where quotients or
//! subsystems can decide the property, but neither a search nor the diagrams can.
//!
//! A component is *pinned* by a loop with a fresh label on some of its states. A step with that label, which all pinned
//! components take together, is put in front of the leaf. The verdict then tells whether the leaf can be won with
//! those components in those states. Pins are added as long as it can, until a path to the pins ends in a win.

use std::sync::Arc;

use pmc_core::Problem;
use pmc_core::formula::{Connective, GraphBuilder, Operator};
use pmc_core::network::{Move, Network, Rule};
use pmc_core::simplify::simplify_for_search;
use pmc_engine::schedule::Series;
use pmc_formats::{Lts, Result, State};
use pmc_runtime::work::Work;

use super::chapter::{Chapter, Leg};
use crate::routes::afresh;
use crate::subgraph::Run;
use crate::{Wanted, unless_too_large};

/// For each of the first components, the states in which it may be.
type Pins = Vec<Vec<State>>;

struct Pinner<'a> {
    chapter: &'a Chapter,
    series: Series,
    /// The label of the pins, which neither the network nor a component has.
    label: String,
}

/// Why no leg is found.
enum Stop {
    Undecided,
    Failed(pmc_formats::Error),
}

impl From<pmc_formats::Error> for Stop {
    fn from(error: pmc_formats::Error) -> Self {
        Self::Failed(error)
    }
}

type Answer<T> = std::result::Result<T, Stop>;

pub(super) fn find(chapter: &Chapter) -> Result<Option<Leg>> {
    if !chapter.is_search()? {
        return Ok(None);
    }
    let network = &chapter.network;
    let tables = || network.components.iter().map(|component| component.lts.labels()).chain([&network.labels]);
    let mut labels = (0..).map(|number| format!("PIN_{number}"));
    let label = labels.find(|label| tables().all(|table| table.find(label).is_none())).expect("numbers have no end");
    match (Pinner { chapter, series: Series::new(Work::ENDLESS), label }).run() {
        Ok(leg) => Ok(Some(leg)),
        Err(Stop::Undecided) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

impl Pinner<'_> {
    fn run(&mut self) -> Answer<Leg> {
        let (chapter, mut pins) = (self.chapter, Pins::new());
        let leaves: Vec<_> = chapter.leaves().collect();
        // The winner may also have a constant to end in.
        if leaves.is_empty() || !self.can_win(&leaves, &pins)? {
            return Err(Stop::Undecided);
        }
        let exit @ (leaf, value) = halve(&leaves, |half| self.can_win(half, &pins))?;
        loop {
            let run = self.path_to(exit, &pins)?;
            if pins.len() == run.end().len() || self.ask(&chapter.question(leaf, run.end())?)? == value {
                return Ok(Leg { run, exits: vec![exit] });
            }
            // As many further components as can stay where this path has left them.
            let as_left = |count: usize| run.end()[..count].iter().map(|&state| vec![state]).collect::<Pins>();
            let (mut can, mut cannot, mut stride) = (pins.len(), run.end().len(), 1);
            while can + 1 < cannot {
                let count = (can + stride).min(can.midpoint(cannot));
                if self.can_win(&[exit], &as_left(count))? {
                    (can, stride) = (count, 2 * stride);
                } else {
                    cannot = count;
                }
            }
            let states = chapter.network.components[can].lts.states();
            let others: Vec<State> = states.filter(|&state| state != run.end()[can]).collect();
            let state = halve(&others, |half| self.can_win(&[exit], &[as_left(can), vec![half.to_vec()]].concat()))?;
            pins = [as_left(can), vec![vec![state]]].concat();
        }
    }

    fn ask(&mut self, problem: &Problem) -> Answer<bool> {
        self.series.ask(problem)?.ok_or(Stop::Undecided)
    }

    fn can_win(&mut self, exits: &[(State, bool)], pins: &Pins) -> Answer<bool> {
        self.ask(&self.pinned(exits, pins, true)?)
    }

    /// A path on which the skeleton comes to `exit` at the pins, whatever the value of the leaf there.
    fn path_to(&mut self, exit: (State, bool), pins: &Pins) -> Answer<Run> {
        let evidence = unless_too_large(afresh(&self.pinned(&[exit], pins, false)?, Wanted::small(true)))?;
        let mut run = evidence.and_then(|evidence| evidence.run()).ok_or(Stop::Undecided)?;
        run.truncate(run.labels.len() - usize::from(!pins.is_empty()));
        Ok(run)
    }

    /// The chapter with no way out but `exits`, each behind the step of the pins. Unless `asks_leaves`, that step wins.
    fn pinned(&self, exits: &[(State, bool)], pins: &Pins, asks_leaves: bool) -> Result<Problem> {
        let (chapter, whole) = (self.chapter, &self.chapter.whole);
        let mut actions = whole.alphabet().actions().clone();
        let pin = if pins.is_empty() { Connective::OR } else { Connective::diamond(actions.intern(&self.label)) };
        // First the skeleton, and then a copy of the whole for the leaves.
        let mut builder = GraphBuilder::new(actions);
        whole.lts().states().for_each(|_| _ = builder.add_state());
        let copy = builder.add_graph(whole);
        let (truth, nothing) = (builder.add_state(), builder.add_state());
        builder.add_edge(truth, Connective::NOT, nothing);
        for state in whole.lts().states() {
            for (edge, target) in whole.disjuncts(state).filter(|_| chapter.is_inner(state)) {
                if chapter.is_inner(target) {
                    builder.add_edge(state, edge, target);
                } else if let Some(&(leaf, value)) = exits.iter().find(|&&(leaf, _)| leaf == target) {
                    let (before, behind) = (builder.add_state(), builder.add_state());
                    let is_negation = edge.operator == Operator::Not;
                    builder.add_edge(state, if is_negation { Connective::OR } else { edge }, before);
                    builder.add_edge(before, pin, if asks_leaves { behind } else { truth });
                    builder.add_edge(behind, if value { Connective::OR } else { Connective::NOT }, copy + leaf);
                }
            }
        }
        let graph = simplify_for_search(builder.finish().rooted_at(0))?;
        Ok(Problem { graph, network: with_pins(chapter.network.clone(), pins, &self.label) })
    }
}

fn with_pins(mut network: Network, pins: &Pins, text: &str) -> Network {
    let mut moves = Vec::new();
    for ((component, states), number) in network.components.iter_mut().zip(pins).zip(0..) {
        let (lts, mut labels) = (&component.lts, component.lts.labels().clone());
        let label = labels.intern(text);
        let pinned = Lts::from_fn(labels, lts.state_count(), |state, builder| {
            lts.successors(state).iter().for_each(|edge| builder.push(edge.label, edge.target));
            if states.binary_search(&state).is_ok() {
                builder.push(label, state);
            }
        });
        component.replace(Arc::new(pinned));
        moves.push(Move { component: number, label });
    }
    if !moves.is_empty() {
        network.rules.push(Rule { moves, result: network.labels.intern(text) });
    }
    network
}

/// One of `candidates` that will do, given that some will, and a test of whether some of a part will.
fn halve<T: Copy>(mut candidates: &[T], mut has_one: impl FnMut(&[T]) -> Answer<bool>) -> Answer<T> {
    while candidates.len() > 1 {
        let (first, second) = candidates.split_at(candidates.len() / 2);
        candidates = if has_one(first)? { first } else { second };
    }
    candidates.first().copied().ok_or(Stop::Undecided)
}
