//! Draws up the outline of a graph, from the parts that lie on the trail of each of its edges.

use std::collections::BTreeMap;
use std::rc::Rc;

use pmc_formats::State;
use pmc_formats::mcl::{Extent, Quotation, Text};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Alias, Entrance, Mark, Outline, Quote, Wording};
use crate::graphs::scc::Components;
use crate::problems::formula::{FormulaGraph, Operator};
use crate::problems::property::emit::Occurrence;
use crate::problems::property::parts::{Part, PartId, Piece, Sentence};
use crate::problems::property::passages::{PassageId, Sighting, Trails};
use crate::problems::property::program::Program;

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
    marks: FxHashMap<PassageId, Option<Rc<Mark>>>,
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
    let (outline, worded, marks) = Default::default();
    let mut drawer = Drawer { trails, program, text, outline, worded, marks };
    // The state of a negated claim has one edge, to that of its instance.
    let unnegated = |state: State| match occurrences[state as usize].0.negated {
        true => graph.lts().successors(state)[0].target,
        false => state,
    };
    if let Some(mark) = trails.find(None, None, occurrences[0].0).and_then(|root| drawer.mark(root)) {
        drawer.outline.marks.insert(unnegated(0), Mark::clone(&mark));
    }
    let components = Components::find(graph.lts(), |_, _| true);
    let (mut entrances, mut left_out) = (FxHashMap::default(), FxHashSet::default());
    for (number, (source, edge)) in graph.lts().transitions().enumerate() {
        let ((from, is_odd), (to, _)) = (occurrences[source as usize], occurrences[edge.target as usize]);
        // No way leads back out of a closed subformula, so an edge on a cycle enters none.
        if from.negated || components.together(source, edge.target) {
            continue;
        }
        let connective = graph.alphabet().connective(edge.label);
        let claim = to.negated_if(connective.operator == Operator::Not);
        let Some(passage) = trails.find(Some(from), connective.action(), claim) else { continue };
        let (state, has_room) = (unnegated(edge.target), drawer.has_room());
        if !has_room && !drawer.marks.contains_key(&passage) {
            if !trails.sightings(passage).is_empty() {
                left_out.insert(state);
            }
            continue;
        }
        let Some(mark) = drawer.mark(passage) else { continue };
        let outline = &mut drawer.outline;
        if !to.is_constant() && *outline.marks.entry(state).or_insert_with(|| Mark::clone(&mark)) == *mark {
            continue;
        }
        // A constant has one state for both polarities, but an entrance must have one owner.
        let entrance = *entrances.entry((edge.target, is_odd, mark.clone())).or_insert(outline.entrances.len());
        if entrance == outline.entrances.len() {
            let mark = Mark::clone(&mark);
            outline.entrances.push(Entrance { edges: Vec::new(), state, is_negated: to.negated, mark });
        }
        outline.entrances[entrance].edges.push(number);
    }
    // Its mark might be wrong for an edge that there was no room for.
    drawer.outline.marks.retain(|state, _| !left_out.contains(state));
    drawer.outline
}

impl<'a> Drawer<'a> {
    fn has_room(&self) -> bool {
        let Outline { parts, marks, entrances, .. } = &self.outline;
        marks.len() + entrances.len() < MAX_MARKS && parts.len() < MAX_PARTS
    }

    /// What the state at the end of the trail from `passage` stands for.
    fn mark(&mut self, passage: PassageId) -> Option<Rc<Mark>> {
        if !self.marks.contains_key(&passage) {
            let mark = self.mark_of_trail(&self.trails.sightings(passage));
            self.marks.insert(passage, mark.map(Rc::new));
        }
        self.marks[&passage].clone()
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
