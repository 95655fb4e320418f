//! Rules in which many components choose at once. Forty that have two choices each give one state 2^40 successors, so
//! these are numbered, and listed by the page.

use pmc_formats::{Edge, Label};
use pmc_graphs::explore::{Field, LabelIndex, Successors};
use pmc_runtime::tuning::Threshold;
use rustc_hash::FxHashMap;

use super::{Move, Rule};

/// A page has so many steps of each broadcast.
const PAGE_STEPS: Threshold<u64> = Threshold::new(64, 2);
/// The steps of a rule with fewer movers are listed at once, whatever their number.
const MIN_MOVERS: Threshold = Threshold::new(3, 2);

/// Where the state of each component lives, and its edges.
pub(super) type Components<'a> = [(Field, LabelIndex<'a>)];

#[derive(Debug)]
pub(super) struct Broadcast {
    pub result: Label,
    /// First the one that is most likely to be refused.
    pub moves: Vec<Move>,
}

/// Tells the broadcasts among rules.
#[derive(Default)]
pub(super) struct FanOuts {
    /// By component and then by label, the most edges that one state has.
    known: FxHashMap<u32, Vec<u64>>,
}

impl FanOuts {
    /// Whether the choices of its movers, but for the one with the most, may fill more than a page.
    pub fn is_broadcast(&mut self, rule: &Rule, components: &Components, state_counts: impl Fn(u32) -> usize) -> bool {
        if rule.moves.len() < MIN_MOVERS.get() {
            return false;
        }
        let (mut product, mut largest) = (1_u64, 1);
        for &Move { component, label } in &rule.moves {
            let count = || most_edges(&components[component as usize].1, state_counts(component));
            let fan_out = self.known.entry(component).or_insert_with(count).get(label as usize).copied().unwrap_or(0);
            (product, largest) = (product.saturating_mul(fan_out), largest.max(fan_out));
        }
        product / largest >= PAGE_STEPS.get()
    }
}

fn most_edges(index: &LabelIndex, state_count: usize) -> Vec<u64> {
    let mut most = Vec::new();
    for state in 0..state_count as u32 {
        for alike in index.successors(state).chunk_by(|left, right| left.label == right.label) {
            let label = alike[0].label as usize;
            most.resize(most.len().max(label + 1), 0);
            most[label] = most[label].max(alike.len() as u64);
        }
    }
    most
}

/// What the movers of a broadcast can choose from in one state.
pub(super) struct Choices<'a> {
    pub result: Label,
    /// None of the lists is empty.
    offers: Vec<(Field, &'a [Edge])>,
}

impl Broadcast {
    /// `None` if it cannot fire in `state`.
    pub fn choices<'a>(&self, state: &[u64], components: &'a Components) -> Option<Choices<'a>> {
        let offer = |step: &Move| {
            let (field, index) = &components[step.component as usize];
            Some((*field, index.with_label(field.get(state), step.label))).filter(|(_, edges)| !edges.is_empty())
        };
        Some(Choices { result: self.result, offers: self.moves.iter().map(offer).collect::<Option<_>>()? })
    }
}

impl Choices<'_> {
    /// The number of the steps, or `u64::MAX` if there are more.
    pub fn count(&self) -> u64 {
        self.offers.iter().fold(1, |count, (_, edges)| count.saturating_mul(edges.len() as u64))
    }

    pub fn push_all(&self, state: &[u64], out: &mut Successors) {
        (0..self.count()).for_each(|number| self.push_numbered(number, state, out));
    }

    /// Appends the steps of one `page`, and tells whether there is another.
    pub fn push_page(&self, page: u32, state: &[u64], out: &mut Successors) -> bool {
        let (start, count) = (u64::from(page) * PAGE_STEPS.get(), self.count());
        (start..count.min(start + PAGE_STEPS.get())).for_each(|number| self.push_numbered(number, state, out));
        let has_more = count > start + PAGE_STEPS.get();
        // What all do alike matters more than most other steps, and no search would come as far as the last page.
        if page == 0 && has_more {
            self.push(state, out, |choice_count| choice_count - 1);
        }
        has_more
    }

    /// The digits of `number` are the choices of the movers.
    fn push_numbered(&self, mut number: u64, state: &[u64], out: &mut Successors) {
        self.push(state, out, |choice_count| {
            let digit = number % choice_count as u64;
            number /= choice_count as u64;
            digit as usize
        });
    }

    fn push(&self, state: &[u64], out: &mut Successors, mut choose: impl FnMut(usize) -> usize) {
        out.examined += self.offers.len();
        let next = out.push(self.result, state);
        self.offers.iter().for_each(|(field, edges)| field.set(next, edges[choose(edges.len())].target));
    }
}
