//! Draws up the outline of a graph, from the parts that lie on the trail of each of its edges.

use std::collections::BTreeMap;

use pmc_core::formula::{FormulaGraph, Operator};
use pmc_formats::State;
use pmc_formats::mcl::{Extent, Quotation, Text};
use pmc_graphs::scc::Components;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Alias, Entrance, Mark, Outline, Quote, Wording};
use crate::property::emit::Occurrence;
use crate::property::instances::Claim;
use crate::property::parts::{Part, PartId, Piece, Sentence};
use crate::property::passages::{PassageId, Sighting, Trails};
use crate::property::program::Program;

/// The outline of a larger formula leaves out the states that come last in its graph. They are explained no further.
const MAX_MARKS: usize = 100_000;
const MAX_PARTS: usize = 2_000;
/// So many of the parts on one trail are searched for one to quote.
const MAX_ALIASES: usize = 16;

type Variables = BTreeMap<String, String>;

struct Drawer<'a> {
    trails: &'a Trails<'a>,
    program: &'a Program,
    text: &'a Text,
    outline: Outline,
    worded: FxHashMap<PartId, Worded<'a>>,
    /// The number of each entrance.
    entrances: FxHashMap<(State, Claim, bool, Mark), usize>,
    /// The states that lose their marks, which may be wrong for an arrival that there was no room for.
    left_out: FxHashSet<State>,
}

/// The edges of one passage.
struct Arrival {
    edges: Vec<usize>,
    /// What their target stands for: `state`, or its negation.
    claim: Claim,
    state: State,
    /// Whether an odd number of negations lies above their source.
    is_odd: bool,
}

/// A part that is in the outline.
struct Worded<'a> {
    number: usize,
    /// For each variable that is live at its point, the name under which it is shown, if any.
    names: Vec<Option<&'a str>>,
}

/// `occurrences` tell what each state of `graph` stands for.
pub fn draw(
    graph: &FormulaGraph,
    occurrences: &[Occurrence],
    trails: &Trails,
    program: &Program,
    text: &Text,
) -> Outline {
    let mut drawer = Drawer {
        trails,
        program,
        text,
        outline: Outline::default(),
        worded: FxHashMap::default(),
        entrances: FxHashMap::default(),
        left_out: FxHashSet::default(),
    };
    // The state of a negated claim has one edge, to that of its instance.
    let unnegated = |state: State| match occurrences[state as usize].0.negated {
        true => graph.lts().successors(state)[0].target,
        false => state,
    };
    let root = trails.find(None, None, occurrences[0].0);
    if let Some(mark) = root.and_then(|root| drawer.mark_of_trail(&trails.sightings(root))) {
        drawer.outline.marks.insert(unnegated(0), mark);
    }
    let components = Components::find(graph.lts(), |_, _| true);
    let mut edge_numbers = 0..;
    for source in graph.lts().states() {
        let (from, is_odd) = occurrences[source as usize];
        // The edges for all the labels of one step share a passage.
        let mut arrivals = BTreeMap::<PassageId, Arrival>::new();
        for ((connective, target), number) in graph.disjuncts(source).zip(&mut edge_numbers) {
            // No way leads back out of a closed subformula, so an edge on a cycle enters none.
            if from.negated || components.together(source, target) {
                continue;
            }
            let to = occurrences[target as usize].0;
            let claim = to.negated_if(connective.operator == Operator::Not);
            if let Some(passage) = trails.find(Some(from), connective.action(), claim) {
                let arrival = || Arrival { edges: Vec::new(), state: unnegated(target), claim: to, is_odd };
                arrivals.entry(passage).or_insert_with(arrival).edges.push(number);
            }
        }
        for (passage, arrival) in arrivals {
            drawer.add(arrival, &trails.sightings(passage));
        }
    }
    let Drawer { mut outline, left_out, .. } = drawer;
    outline.marks.retain(|state, _| !left_out.contains(state));
    outline
}

impl<'a> Drawer<'a> {
    /// Notes what the state of `arrival` stands for at the end of `trail`.
    fn add(&mut self, arrival: Arrival, trail: &[&Sighting]) {
        let Some(innermost) = trail.last() else { return };
        if self.outline.parts.len() >= MAX_PARTS && !self.worded.contains_key(&innermost.part) {
            return self.leave_out(&arrival);
        }
        let Some(mark) = self.mark_of_trail(trail) else { return };
        let has_room = self.outline.marks.len() + self.outline.entrances.len() < MAX_MARKS;
        match self.outline.marks.get(&arrival.state) {
            _ if arrival.claim.is_constant() && (has_room || mark.variables.is_empty()) => {
                self.add_entrance(arrival, mark)
            }
            // Nothing is explained behind a constant, so one entrance can serve for all the other values.
            _ if arrival.claim.is_constant() => {
                self.add_entrance(arrival, Mark { variables: Variables::new(), lacks_values: true, ..mark });
            }
            Some(own) if *own == mark => {}
            _ if !has_room => self.leave_out(&arrival),
            Some(_) => self.add_entrance(arrival, mark),
            None => _ = self.outline.marks.insert(arrival.state, mark),
        }
    }

    fn leave_out(&mut self, arrival: &Arrival) {
        if !arrival.claim.is_constant() {
            self.left_out.insert(arrival.state);
        }
    }

    fn add_entrance(&mut self, Arrival { edges, state, claim, is_odd }: Arrival, mark: Mark) {
        let entrances = &mut self.outline.entrances;
        // A constant has one state for both polarities, but an entrance must have one owner.
        let number = *self.entrances.entry((state, claim, is_odd, mark.clone())).or_insert(entrances.len());
        if number == entrances.len() {
            entrances.push(Entrance { edges: Vec::new(), state, is_negated: claim.negated, mark });
        }
        entrances[number].edges.extend(edges);
    }

    fn mark_of_trail(&mut self, trail: &[&Sighting]) -> Option<Mark> {
        let innermost = *trail.last()?;
        let (outer, inner) = if self.trails.settled(innermost).is_constant() {
            // There is nothing further to show of a constant.
            let outermost = self.first_to_quote(trail, &Variables::new())?;
            (outermost, outermost)
        } else {
            // In `forall i ... . F (i)`, one `F (i)` may be all that is left. It is then quoted, since it can tell its `i`.
            let needed = self.variables(innermost);
            let telling = self.first_to_quote(trail, &needed);
            (telling.or_else(|| self.first_to_quote(trail, &Variables::new())).unwrap_or(innermost), innermost)
        };
        Some(Mark {
            outer: self.alias(outer),
            inner: self.alias(inner),
            rank: inner.part,
            variables: self.variables(outer),
            lacks_values: false,
        })
    }

    /// The outermost part on `trail` that the user has written, and that has the `needed` variables.
    fn first_to_quote<'t>(&mut self, trail: &[&'t Sighting], needed: &Variables) -> Option<&'t Sighting> {
        for &sighting in trail.iter().take(MAX_ALIASES).chain(trail.last()) {
            let (number, variables) = (self.word(sighting).number, self.variables(sighting));
            let has_needed = needed.iter().all(|(name, value)| variables.get(name) == Some(value));
            if has_needed && self.outline.parts[number].quote.is_some() {
                return Some(sighting);
            }
        }
        None
    }

    fn alias(&mut self, sighting: &Sighting) -> Alias {
        Alias { part: self.word(sighting).number, is_negated: self.trails.settled(sighting).negated }
    }

    fn variables(&mut self, sighting: &Sighting) -> Variables {
        let named = self.word(sighting).names.iter().zip(sighting.values.iter());
        named.filter_map(|(name, value)| Some(((*name)?.to_owned(), value.to_string()))).collect()
    }

    /// Adds the part of `sighting` to the outline, unless it is there.
    fn word(&mut self, sighting: &Sighting) -> &Worded<'a> {
        if !self.worded.contains_key(&sighting.part) {
            let (program, part) = (self.program, &self.program.parts[sighting.part]);
            let wording = wording(part, self.text);
            let words: FxHashSet<&str> =
                quoted(part, &wording).into_iter().flat_map(|extent| self.text.words(extent)).collect();
            // The branches of a `case` share one slot, and counters have no name.
            let name =
                |&slot: &usize| program.slot_names[slot].iter().map(String::as_str).find(|name| words.contains(name));
            let names = program.live[sighting.point].iter().map(name).collect();
            self.worded.insert(sighting.part, Worded { number: self.outline.parts.len(), names });
            self.outline.parts.push(wording);
        }
        &self.worded[&sighting.part]
    }
}

fn wording(part: &Part, text: &Text) -> Wording {
    let reason = |is_here| part.reason.as_ref().and_then(|(_, sentence)| spell(sentence, is_here, text));
    let endless = |is_here| part.endless.as_ref().and_then(|sentence| spell(sentence, is_here, text));
    Wording {
        quote: text.quote(part.extent).map(|Quotation { text, position }| Quote { text, position }),
        reason: part.reason.as_ref().map(|&(value, _)| value).zip(reason(true)),
        endless: endless(true),
        reason_there: reason(false),
        endless_there: endless(false),
        is_data: part.is_data,
        is_state_test: part.is_state_test,
        condition: None,
    }
}

/// `None` if it would quote text that the user has not written.
fn spell(sentence: &Sentence, is_here: bool, text: &Text) -> Option<String> {
    let piece = |piece: &Piece| match *piece {
        Piece::Words(words) => Some(words.to_owned()),
        Piece::Place { here, there } => Some(if is_here { here } else { there }.to_owned()),
        Piece::Quote(extent) => text.quote(extent).map(|quotation| quotation.text),
    };
    sentence.iter().map(piece).collect()
}

/// What `wording` shows of `part`: all of it, or else what its sentences quote.
fn quoted(part: &Part, wording: &Wording) -> Vec<Extent> {
    if wording.quote.is_some() {
        return vec![part.extent];
    }
    let reason = part.reason.iter().map(|(_, sentence)| sentence).filter(|_| wording.reason.is_some());
    let endless = part.endless.iter().filter(|_| wording.endless.is_some());
    let extent = |piece: &Piece| if let Piece::Quote(extent) = *piece { Some(extent) } else { None };
    reason.chain(endless).flatten().filter_map(extent).collect()
}
