//! From a Petri net to a network: a component for each safe unit, or else for each place, and a rule for each transition.
//!
//! A component has no room for more tokens than the bound, so a transition that would put them there is refused. The
//! network is therefore the net only if no such *overflow* is ever possible. [`Overflows`] is that question.

mod holders;
mod labels;

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::petri::{Arcs, Net};
use pmc_formats::{Edge, Error, Label, LabelTable, Lts, Result, State, Warnings};

use super::network::load::give_fit_names;
use super::network::{Component, Move, Network, Rule};
use holders::{Holder, Home, Part};
use labels::Labels;

/// The components may have this many states and transitions together.
const MAX_SIZE: u64 = 50_000_000;

/// What the command line says about the tokens in a place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bound {
    /// One, if none is given.
    pub tokens: Option<u32>,
    pub is_trusted: bool,
}

/// The ways in which a net might pass its bound.
pub struct Overflows {
    /// The net's network, with a rule for each way. It can fire where that way is open, and changes nothing.
    pub network: Network,
    pub ways: Vec<Overflow>,
}

pub struct Overflow {
    /// The result of its rule.
    pub label: Label,
    /// The label of the transition.
    pub transition: String,
    /// What it does to which place, as the end of a sentence.
    pub effect: String,
}

/// The network of the net at `path`, and what has to be impossible for the two to be the same.
pub fn load(path: &Path, bound: Bound, warnings: &mut Warnings) -> Result<(Network, Option<Overflows>)> {
    let net = Net::read(path, warnings)?;
    translate(&net, bound, warnings).map_err(|error| error.at(path.display()))
}

fn translate(net: &Net, bound: Bound, warnings: &mut Warnings) -> Result<(Network, Option<Overflows>)> {
    let (holders, homes) = Holder::all(net, bound.tokens.unwrap_or(1))?;
    let arc_ends =
        net.transitions.iter().flat_map(|transition| &transition.arcs).map(|arcs| homes[arcs.place as usize].holder);
    let size: u64 = arc_ends.chain(0..holders.len() as u32).map(|holder| holders[holder as usize].most_edges()).sum();
    if size > MAX_SIZE {
        return Err(Error::limit(format_args!(
            "the places would have more than {MAX_SIZE} transitions; lower --bound"
        )));
    }
    let translator = Translator { net, holders, homes, labels: Labels::of(net, warnings) };
    let (mut sketch, mut suspects) = (Sketch::new(translator.holders.len()), Vec::new());
    for number in 0..net.transitions.len() {
        let parts = translator.parts(number);
        translator.add_transition(number, &parts, &mut sketch);
        let overflowing = parts.iter().filter(|(holder, part)| translator.holders[*holder].may_overflow(part));
        suspects.extend(overflowing.map(|&(holder, _)| (number, holder)).filter(|_| !bound.is_trusted));
    }
    let overflows = (!suspects.is_empty()).then(|| translator.overflows(sketch.clone(), &suspects));
    Ok((translator.finish(sketch).into_read_back(), overflows))
}

struct Translator<'a> {
    net: &'a Net,
    holders: Vec<Holder<'a>>,
    homes: Vec<Home>,
    labels: Labels,
}

/// A network under construction. Its components are the holders, and one more for the transitions without arcs.
#[derive(Clone)]
struct Sketch {
    components: Vec<Draft>,
    results: LabelTable,
    rules: Vec<Rule>,
}

#[derive(Clone, Default)]
struct Draft {
    labels: LabelTable,
    transitions: Vec<(State, Edge)>,
}

impl Sketch {
    fn new(holders: usize) -> Self {
        Self { components: vec![Draft::default(); holders + 1], results: LabelTable::default(), rules: Vec::new() }
    }

    /// Gives `component` these edges under `label`, unless it has that label already.
    fn add_move(&mut self, component: usize, label: &str, edges: impl IntoIterator<Item = (State, State)>) -> Move {
        let Draft { labels, transitions } = &mut self.components[component];
        let (count, label) = (labels.texts().len(), labels.intern(label));
        if label as usize == count {
            transitions.extend(edges.into_iter().map(|(source, target)| (source, Edge { label, target })));
        }
        Move { component: component as u32, label }
    }

    fn add_rule(&mut self, moves: Vec<Move>, result: &str) -> Label {
        let result = self.results.intern(result);
        self.rules.push(Rule { moves, result });
        result
    }
}

impl Translator<'_> {
    /// What the transition with this `number` does in each holder that it touches, in the order of those.
    fn parts(&self, number: usize) -> Vec<(usize, Part)> {
        let mut arcs: Vec<(u32, Arcs)> = self.net.transitions[number]
            .arcs
            .iter()
            .map(|&arcs| {
                let Home { holder, rank } = self.homes[arcs.place as usize];
                (holder, Arcs { place: rank, ..arcs })
            })
            .collect();
        arcs.sort_unstable_by_key(|&(holder, _)| holder);
        let of_holder = |own: &[(u32, Arcs)]| (own[0].0 as usize, Part::of(own.iter().map(|&(_, arcs)| arcs)));
        arcs.chunk_by(|left, right| left.0 == right.0).map(of_holder).collect()
    }

    fn add_transition(&self, number: usize, parts: &[(usize, Part)], sketch: &mut Sketch) {
        let own = self.labels.in_components(number);
        let edges = |holder: usize, part| self.holders[holder].edges(part);
        let mut moves =
            parts.iter().map(|(holder, part)| sketch.add_move(*holder, own, edges(*holder, part))).collect_vec();
        if moves.is_empty() {
            moves.push(sketch.add_move(self.holders.len(), own, [(0, 0)]));
        }
        sketch.add_rule(moves, self.labels.result(number));
    }

    /// `suspects` are transitions, each with a holder that it might overfill.
    fn overflows(&self, mut sketch: Sketch, suspects: &[(usize, usize)]) -> Overflows {
        let mut ways = Vec::with_capacity(suspects.len());
        for &(number, overfilled) in suspects {
            let mut moves = Vec::new();
            for (holder, part) in self.parts(number) {
                if holder == overfilled || part.taken > 0 {
                    let states = self.holders[holder].enabling_states(&part, holder == overfilled);
                    // No label of a transition has a control character.
                    let label = format!("\t{part:?} {}", holder == overfilled);
                    moves.push(sketch.add_move(holder, &label, states.map(|state| (state, state))));
                }
            }
            let label = sketch.add_rule(moves, &format!("\t{}", ways.len()));
            let (transition, effect) =
                (self.labels.result(number).to_owned(), self.holders[overfilled].overflow_text());
            ways.push(Overflow { label, transition, effect });
        }
        let mut network = self.finish(sketch);
        network.sort_rules();
        Overflows { network, ways }
    }

    fn finish(&self, Sketch { mut components, results, rules }: Sketch) -> Network {
        let Draft { labels, transitions: loops } = components.pop().expect("there is one beside the holders");
        let free = (!loops.is_empty() || self.holders.is_empty())
            .then(|| Component::new("net".to_owned(), Lts::from_transitions(labels, 1, &loops)));
        let component = |(holder, Draft { labels, transitions }): (&Holder, Draft)| {
            let state_count = holder.state_count(transitions.iter().map(|&(source, _)| source));
            let lts = Lts::from_transitions(labels, state_count, &transitions);
            Component {
                state_names: Arc::new(holder.state_names(state_count)),
                ..Component::new(holder.name().to_owned(), lts)
            }
        };
        let mut components = self.holders.iter().zip(components).map(component).chain(free).collect_vec();
        give_fit_names(&mut components);
        Network { components, labels: results, rules }
    }
}
