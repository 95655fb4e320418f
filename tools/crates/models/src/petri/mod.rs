//! From a Petri net to a network: a component for each safe unit, or else for each place, and a rule for each transition.
//!
//! A component has no room for more tokens than the bound, so a transition that would put them there is refused. The
//! network is therefore the net only if no such *overflow* is ever possible. [`Overflows`] is that question.

mod holders;
mod labels;
mod overflows;
mod pump;

pub use overflows::{Overflows, Path, Refusal};

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use pmc_core::network::load::{Loaded, give_fit_names};
use pmc_core::network::{Component, Glossary, Move, Network, Rule};
use pmc_formats::petri::{Arcs, Net};
use pmc_formats::{Edge, Error, Label, LabelTable, Lts, Result, State, Warnings};

use holders::{Holder, Home};
use labels::Labels;
use overflows::{Cause, Overflow};

/// The components may have this many states and transitions together.
const MAX_SIZE: u64 = 50_000_000;
/// A way repeats the conditions of its transition. Past this many, both of ways and of conditions, that costs too much.
const MAX_REPETITIONS: usize = 32;

/// The room of one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    pub tokens: u32,
    /// The place is known never to hold more.
    pub is_proved: bool,
}

impl Capacity {
    /// No network has room for a place with so many.
    pub const MAX_TOKENS: u32 = 1 << 30;

    pub fn proved(tokens: u32) -> Self {
        Self { tokens: tokens.max(1), is_proved: true }
    }

    pub fn unproved(tokens: u32) -> Self {
        Self { tokens, is_proved: false }
    }
}

/// The network of `net`, and what has to be impossible for the two to be the same. `capacities` has one for each place,
/// and counts only if the net has no safe units. Where the user `trusts` those and the units, nothing is left to prove.
pub fn translate<'a>(
    net: &'a Net,
    capacities: &[Capacity],
    trusts: bool,
    warnings: &mut Warnings,
) -> Result<(Loaded, Option<Overflows<'a>>)> {
    let translator = Translator::new(net, capacities, warnings)?;
    let network = translator.network().into_read_back();
    let glossary = Glossary {
        captions: translator.captions(&network),
        places: translator.renamed_places(&network),
        ..Glossary::default()
    };
    let overflows = if trusts { None } else { translator.overflows() };
    Ok((Loaded::new(network, glossary), overflows))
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

impl<'a> Translator<'a> {
    fn new(net: &'a Net, capacities: &[Capacity], warnings: &mut Warnings) -> Result<Self> {
        let (holders, homes) = Holder::all(net, capacities)?;
        let translator = Self { net, holders, homes, labels: Labels::of(net, warnings) };
        let parts = (0..net.transitions.len()).flat_map(|number| translator.parts(number));
        let edges = parts.map(|(holder, part)| translator.holders[holder].most_edges(&part));
        let states = translator.holders.iter().map(|holder| holder.most_edges(&[]));
        if edges.chain(states).fold(0, u64::saturating_add) > MAX_SIZE {
            let cause = format!("the places would have more than {MAX_SIZE} transitions; their bounds are too high");
            return Err(Error::limit(cause));
        }
        Ok(translator)
    }

    /// What the transition with this `number` does in each holder that it touches, in the order of those.
    fn parts(&self, number: usize) -> Vec<(usize, Vec<Arcs>)> {
        let mut arcs: Vec<(u32, Arcs)> = self.net.transitions[number]
            .arcs
            .iter()
            .map(|&arcs| {
                let Home { holder, rank } = self.homes[arcs.place as usize];
                (holder, Arcs { place: rank, ..arcs })
            })
            .collect();
        arcs.sort_unstable_by_key(|&(holder, arcs)| (holder, arcs.place));
        let of_holder = |own: &[(u32, Arcs)]| (own[0].0 as usize, own.iter().map(|&(_, arcs)| arcs).collect());
        arcs.chunk_by(|left, right| left.0 == right.0).map(of_holder).collect()
    }

    fn network(&self) -> Network {
        let mut sketch = Sketch::new(self.holders.len());
        (0..self.net.transitions.len()).for_each(|number| drop(self.add_transition(number, &[], &mut sketch)));
        self.finish(sketch)
    }

    /// Gives the moves of its rule. It goes on to overfill the holders in `overfilled`, which are sorted.
    fn add_transition(&self, number: usize, overfilled: &[usize], sketch: &mut Sketch) -> Vec<Move> {
        let own = self.labels.in_components(number);
        let mut moves = Vec::new();
        for (holder, part) in self.parts(number) {
            moves.push(match overfilled.binary_search(&holder) {
                Ok(_) => sketch.add_move(holder, own, self.holders[holder].firings(&part)),
                Err(_) => sketch.add_move(holder, own, self.holders[holder].edges(&part)),
            });
        }
        if moves.is_empty() {
            moves.push(sketch.add_move(self.holders.len(), own, [(0, 0)]));
        }
        sketch.add_rule(moves.clone(), self.labels.result(number));
        moves
    }

    /// `None` if no transition can put too many tokens anywhere.
    ///
    /// A way is mostly a rule that can fire where one transition is about to overfill one holder. A transition with many
    /// inputs and many outputs does overfill them instead, and each of those has one way that tells it.
    fn overflows(&self) -> Option<Overflows<'a>> {
        let may_overflow = |(holder, part): &(usize, Vec<Arcs>)| self.holders[*holder].may_overflow(part);
        if !(0..self.net.transitions.len()).any(|number| self.parts(number).iter().any(may_overflow)) {
            return None;
        }
        let mut sketch = Sketch::new(self.holders.len());
        let (mut transitions, mut causes, mut overfilled) = (Vec::new(), Vec::new(), Vec::new());
        for number in 0..self.net.transitions.len() {
            let parts = self.parts(number);
            let suspects = parts.iter().filter(|part| may_overflow(part)).map(|&(holder, _)| holder).collect_vec();
            let condition_count = parts.iter().filter(|(_, part)| is_condition(part)).count();
            let is_wide = suspects.len().min(condition_count) > MAX_REPETITIONS;
            let moves = self.add_transition(number, if is_wide { &suspects } else { &[] }, &mut sketch);
            transitions.push((self.labels.result(number).to_owned(), moves));
            if is_wide {
                overfilled.extend(suspects);
            } else {
                causes.extend(self.ways_before(number, &parts, &suspects, &mut sketch));
            }
        }
        for holder in overfilled.into_iter().sorted_unstable().dedup() {
            let state = self.holders[holder].overfull();
            causes.push((vec![sketch.add_move(holder, "\toverfull", [(state, state)])], holder, Cause::Entered(state)));
        }
        let way = |(number, (moves, component, cause)): (usize, (Vec<Move>, usize, Cause))| {
            let label = sketch.add_rule(moves, &format!("\t{number}"));
            Overflow { label, component, cause, effect: self.holders[component].overflow_text() }
        };
        let ways = causes.into_iter().enumerate().map(way).collect();
        let mut network = self.finish(sketch);
        network.sort_rules();
        Some(Overflows { network, ways, net: self.net, transitions })
    }

    /// For each of the `suspects`, the moves that are possible where the transition with these `parts` would overfill it.
    fn ways_before(
        &self,
        number: usize,
        parts: &[(usize, Vec<Arcs>)],
        suspects: &[usize],
        sketch: &mut Sketch,
    ) -> Vec<(Vec<Move>, usize, Cause)> {
        // No label of a transition has a control character.
        let mut add_loops = |holder: usize, part: &[Arcs], must_overflow: bool| {
            let firings = self.holders[holder].firings(part);
            let wanted = firings.filter(|&(_, target)| !must_overflow || target == self.holders[holder].overfull());
            sketch.add_move(holder, &format!("\t{part:?} {must_overflow}"), wanted.map(|(state, _)| (state, state)))
        };
        let conditions =
            parts.iter().filter(|(holder, part)| is_condition(part) && suspects.iter().any(|other| other != holder));
        let conditions = conditions.map(|(holder, part)| add_loops(*holder, part, false)).collect_vec();
        let mut ways = Vec::with_capacity(suspects.len());
        for (holder, part) in parts.iter().filter(|(holder, _)| suspects.binary_search(holder).is_ok()) {
            let others = conditions.iter().copied().filter(|other| other.component as usize != *holder);
            let moves = others.chain([add_loops(*holder, part, true)]).sorted_by_key(|own| own.component).collect();
            ways.push((moves, *holder, Cause::AboutToFire(number)));
        }
        ways
    }

    /// By the names that the nodes have in `network`.
    fn captions(&self, network: &Network) -> BTreeMap<String, String> {
        let transitions = self.net.transitions.iter().enumerate();
        let transitions =
            transitions.map(|(number, transition)| (self.labels.result(number), transition.caption.as_deref()));
        let places =
            self.net.places.iter().zip(&self.homes).map(|(place, home)| match self.net.safe_units.is_empty() {
                true => (network.components[home.holder as usize].name.as_str(), place.caption.as_deref()),
                false => (place.name.as_str(), place.caption.as_deref()),
            });
        let plain = |text: &str| text.replace(char::is_control, " ");
        places.chain(transitions).filter_map(|(id, caption)| Some((plain(id), plain(caption?)))).collect()
    }

    /// By the names that their components have in `network`.
    fn renamed_places(&self, network: &Network) -> BTreeMap<String, String> {
        let places = self.net.places.iter().zip(&network.components).filter(|_| self.net.safe_units.is_empty());
        let renamed = places.filter(|(place, component)| place.name != component.name);
        renamed.map(|(place, component)| (component.name.clone(), place.name.replace(char::is_control, " "))).collect()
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
        Network::new(components, results, rules)
    }
}

/// Whether the tokens of its holder can keep a transition with this `part` from firing.
fn is_condition(part: &[Arcs]) -> bool {
    part.iter().any(|arcs| arcs.needed > 0 || arcs.inhibited_from.is_some())
}
