//! `prio`. Whether a transition fires depends on what else is enabled, which no vector can say, so the operand's
//! product is built and becomes a component.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_formats::exp::{Place, Set};
use pmc_formats::rules::{Mode, Selection};
use pmc_formats::{Error, HIDDEN, HIDDEN_TEXT, Label, Lts, LtsBuilder, Result};
use pmc_graphs::reduce;

use super::flatten::Flattener;
use super::leaves::Leaf;
use super::operand::Operand;
use crate::lookalikes;
use crate::network::{self, Component, Network};

/// How many `>` one operator may have. Their transitive closure takes cubic time.
const MAX_PAIRS: usize = 2_000;

/// The order on labels, through the pairs `X > Y` of the operator. Both fields are indexed by label.
///
/// Label `a` is above label `b` when `leads_to[a]` and `low_in[b]` share a pair.
struct Order {
    leads_to: Vec<FixedBitSet>,
    low_in: Vec<FixedBitSet>,
}

impl Order {
    /// Each pair holds the sets of its high and its low labels.
    fn new(pairs: &[(FixedBitSet, FixedBitSet)], label_count: usize) -> Self {
        let no_pairs = FixedBitSet::with_capacity(pairs.len());
        let mut follows = vec![no_pairs.clone(); pairs.len()];
        for (pair, (_, low)) in pairs.iter().enumerate() {
            follows[pair].extend((0..pairs.len()).filter(|&next| next == pair || !low.is_disjoint(&pairs[next].0)));
        }
        for middle in 0..pairs.len() {
            let onward = follows[middle].clone();
            follows.iter_mut().filter(|row| row[middle]).for_each(|row| row.union_with(&onward));
        }
        let mut order = Self { leads_to: vec![no_pairs.clone(); label_count], low_in: vec![no_pairs; label_count] };
        for (pair, (high, low)) in pairs.iter().enumerate() {
            high.ones().for_each(|label| order.leads_to[label].union_with(&follows[pair]));
            low.ones().for_each(|label| order.low_in[label].insert(pair));
        }
        order
    }

    fn label_above_itself(&self) -> Option<usize> {
        (0..self.low_in.len()).find(|&label| !self.leads_to[label].is_disjoint(&self.low_in[label]))
    }

    /// `lts` without the edges that a sibling outranks.
    fn restrict(&self, lts: &Lts) -> Lts {
        let mut builder = LtsBuilder::default();
        let mut active = self.leads_to[0].clone();
        for state in lts.states() {
            active.clear();
            lts.successors(state).iter().for_each(|edge| active.union_with(&self.leads_to[edge.label as usize]));
            for edge in
                lts.successors(state).iter().filter(|edge| active.is_disjoint(&self.low_in[edge.label as usize]))
            {
                builder.push(edge.label, edge.target);
            }
            builder.end_state();
        }
        builder.finish(lts.labels().clone())
    }
}

impl Flattener<'_> {
    pub(super) fn prio(&mut self, place: Place, mode: Mode, chains: &[Vec<Set>], operand: &Operand) -> Result<Operand> {
        if chains.iter().map(|chain| chain.len() - 1).sum::<usize>() > MAX_PAIRS {
            return self.at(place, Err(Error::limit(format_args!("this `prio` has more than {MAX_PAIRS} `>`"))));
        }
        let mut network = self.detach(place, operand)?;
        let mut pairs = Vec::new();
        for chain in chains {
            let sets = chain.iter().map(|set| self.selected(place, mode, set, &network)).collect::<Result<Vec<_>>>()?;
            pairs.extend(sets.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())));
        }
        let order = Order::new(&pairs, network.labels.texts().len());
        if let Some(label) = order.label_above_itself() {
            let text = &network.labels.texts()[label];
            return Err(self.texts.error(place, format_args!("these priorities put \"{text}\" above itself")));
        }
        let restricted = order.restrict(&self.at(place, network::product(&network))?);
        let name = network.components.swap_remove(0).name;
        Ok(self.leaf(Leaf::new(Component::new(name, reduce::reachable(restricted)))))
    }

    /// The results of `network` that are in `set`.
    fn selected(&mut self, place: Place, mode: Mode, set: &Set, network: &Network) -> Result<FixedBitSet> {
        let results = network.results();
        // The hidden label goes by either of its spellings.
        let spellings = [HIDDEN_TEXT, self.conventions.hidden];
        let names = |label: Label| if label == HIDDEN { spellings } else { [network.labels.text(label); 2] };
        let texts = || results.iter().flat_map(|&label| names(label)).dedup();
        let listed = self.selection(mode, &Set { all_but: false, patterns: set.patterns.clone() })?;
        let mut selected = FixedBitSet::with_capacity(network.labels.texts().len());
        for &label in &results {
            let [one, other] = names(label).map(|text| self.at(place, listed.selects(text)));
            selected.set(label as usize, (one? || other?) != set.all_but);
        }
        for &word in &set.patterns {
            let mut alone = Selection::new(mode, false);
            alone.push(&self.spelt(word))?;
            if texts().all(|text| alone.selects(text) == Ok(false)) {
                self.warn(word.place, |this| {
                    let pattern = this.spelt(word);
                    format!("\"{pattern}\" matches no label of this operand{}", lookalikes::remark(&pattern, None))
                });
            }
        }
        Ok(selected)
    }
}
