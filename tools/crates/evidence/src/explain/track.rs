//! The legs of a run that is given, because it is the diagnostic.
//!
//! A chapter is solved on that run itself, place by place. Wherever a player could leave the run by another step of the
//! network, the value of that move is unknown. So a value that is known holds in the network, and is one that the rest
//! of the run shows: the winner needs no other step, and the loser has none.

use itertools::Itertools;
use pmc_core::formula::{Connective, FormulaGraph, GraphBuilder, Lookup, Operator};
use pmc_core::network::{Component, Move, Network, Rule, Stepper};
use pmc_core::solve::{Cycles, Truth, evaluate};
use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, Result, State};
use pmc_graphs::explore::Successors;
use pmc_methods::fly::{Arena, Crossing};
use rustc_hash::FxHashMap;

use super::chapter::{Chapter, Leg};
use super::earliest::{self, Chance};
use super::ways::{Found, MAX_MOVES};
use crate::search;
use crate::subgraph::Run;

pub struct Track {
    pub run: Run,
    /// For each place of the run, the labels of the other steps that the network has there.
    detours: Vec<Vec<Label>>,
    /// For each place, the labels of the observations that hold there.
    observed: Vec<Vec<Label>>,
}

/// A state of the formula, and a place of the run.
type Position = (State, usize);

/// What the run shows of the positions that can be reached on it.
struct Shown {
    numbers: FxHashMap<Position, State>,
    values: Vec<Truth>,
}

impl Shown {
    fn value(&self, position: Position) -> Option<bool> {
        self.values[*self.numbers.get(&position)? as usize].known()
    }
}

impl Track {
    pub fn new(run: Run, network: &Network) -> Self {
        let (stepper, mut successors, mut detours) = (Stepper::new(network), Successors::default(), Vec::new());
        for (place, vector) in run.vectors.iter().enumerate() {
            successors.clear();
            stepper.sample(&stepper.pack(vector), &mut successors);
            let own = run.labels.get(place).map(|&label| (label, stepper.pack(&run.vectors[place + 1])));
            let own = own.as_ref().map(|(label, target)| (*label, &target[..]));
            let others = successors.iter(stepper.width()).filter(|&step| Some(step) != own);
            detours.push(others.map(|(label, _)| label).sorted_unstable().dedup().collect());
        }
        let observed = run.vectors.iter().map(|vector| network.observed(vector).collect()).collect();
        Self { run, detours, observed }
    }

    /// The leg of a chapter that begins after so many `steps` of the run. The loser must have no steps in the chapter.
    pub fn find(&self, chapter: &Chapter, steps: usize) -> Result<Found> {
        let Some(shown) = self.solve(&chapter.whole, &chapter.network.labels, steps)? else {
            return Ok(Found::Nothing);
        };
        if shown.value((0, self.run.place_after(steps))) != Some(chapter.wanted.verdict) {
            return Ok(Found::Nothing);
        }
        let is_won = |Chance { steps: further, leaf }| {
            shown.value((leaf, self.run.place_after(steps + further))) == chapter.is_winners[leaf as usize]
        };
        let rest = self.run.rest(steps);
        let network = as_network(&rest, &chapter.network.labels);
        let arena = Arena::new(&chapter.skeleton, &network)?;
        let enters_only_won_leaves = |step: Crossing| {
            let state = arena.formula.get(step.target);
            let place = arena.stepper.unpack(step.target).next().expect("the run is the one component");
            !chapter.is_leaf(state) || is_won(Chance { steps: place as usize, leaf: state })
        };
        let strategy = search(&arena, chapter.wanted, &enters_only_won_leaves, MAX_MOVES)?;
        let Some(Leg { run, mut exits }) = strategy.and_then(|strategy| chapter.leg(&strategy)) else {
            return Ok(Found::Nothing);
        };
        if run.cycle_start.is_some() {
            return Ok(Found::Leg(Leg { run: rest, exits }));
        }
        let mut length = run.labels.len();
        if chapter.is_search()?
            && let Some(first) = earliest::chances(chapter, &run).into_iter().find(|&chance| is_won(chance))
            && first.steps < length
        {
            length = first.steps;
            exits = chapter.leaves().filter(|&(leaf, _)| leaf == first.leaf).collect();
        }
        Ok(Found::Leg(Leg { run: self.run.stretch(steps, length), exits }))
    }

    /// Solves the game of `graph` on the run, from the place after so many `steps`. `None` if it is too large.
    ///
    /// The game is a formula graph in its own right, whose one modality stands for what is unknown.
    fn solve(&self, graph: &FormulaGraph, labels: &LabelTable, steps: usize) -> Result<Option<Shown>> {
        let (lookup, mut game) = (Lookup::new(graph, labels), GraphBuilder::new(LabelTable::default()));
        let [unknown, truth, nothing] = [(); 3].map(|()| game.add_state());
        game.add_edge(unknown, Connective::diamond(HIDDEN), truth);
        game.add_edge(truth, Connective::NOT, nothing);
        let start = (0, self.run.place_after(steps));
        let mut numbers = FxHashMap::from_iter([(start, game.add_state())]);
        let (mut pending, mut move_count) = (vec![start], 0);
        while let Some(position @ (state, place)) = pending.pop() {
            let source = numbers[&position];
            if self.detours[place].iter().any(|&label| lookup.modal(state, label).next().is_some()) {
                game.add_edge(source, Connective::OR, unknown);
            }
            let tests = self.observed[place].iter().flat_map(|&label| lookup.modal(state, label));
            let local = lookup.local(state).chain(tests).map(|edge| (edge, place));
            let modal = self.run.labels.get(place).into_iter().flat_map(|&label| lookup.modal(state, label));
            for (edge, next_place) in local.chain(modal.map(|edge| (edge, self.run.place_after(place + 1)))) {
                let target = (edge.target, next_place);
                let number = *numbers.entry(target).or_insert_with(|| {
                    pending.push(target);
                    game.add_state()
                });
                let mut connective = graph.alphabet().connective(edge.label);
                if connective.action().is_some() {
                    connective.operator = Operator::Or;
                }
                game.add_edge(source, connective, number);
                move_count += 1;
            }
            if move_count > MAX_MOVES {
                return Ok(None);
            }
        }
        let game = game.finish();
        Ok(Some(Shown { numbers, values: evaluate(&game, &Cycles::of(&game)?) }))
    }
}

/// A network of one component, whose states are the places of `run`.
fn as_network(run: &Run, labels: &LabelTable) -> Network {
    let step = |(place, &label): (usize, &Label)| {
        (place as State, Edge { label, target: run.place_after(place + 1) as State })
    };
    let steps: Vec<_> = run.labels.iter().enumerate().map(step).collect();
    let lts = Lts::from_transitions(labels.clone(), run.vectors.len(), &steps);
    let rule = |&label: &Label| Rule { moves: vec![Move { component: 0, label }], result: label };
    let rules = run.labels.iter().sorted_unstable().dedup().map(rule).collect();
    Network::new(vec![Component::new("run".to_owned(), lts)], labels.clone(), rules)
}
