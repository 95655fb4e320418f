//! Finding the labels that a graph cannot tell apart, because they always run side by side.

use pmc_formats::{Label, Lts};
use pmc_runtime::work::{self, cost};

use super::stream;

/// For each of `item_count` items, the lowest item that has exactly the same edges, or `None` if it has none.
///
/// `item_of` tells the item that a label stands for, if any, and a tag that must agree as well. The method is
/// partition refinement, by the set of items that leads from one state to another under one tag.
pub fn representatives(
    lts: &Lts,
    item_count: usize,
    item_of: impl Fn(Label) -> Option<(Label, u32)>,
) -> Vec<Option<Label>> {
    work::spend(cost::pass_over(lts) + cost::LABEL * lts.labels().texts().len());
    let items: Vec<Option<(Label, u32)>> = (0..lts.labels().texts().len() as Label).map(item_of).collect();
    let mut classes = Classes::new(item_count);
    let (mut used, mut own) = (vec![false; item_count], Vec::new());
    for (_, edges) in stream(lts) {
        own.clear();
        for edge in edges {
            if let Some((item, tag)) = items[edge.label as usize] {
                used[item as usize] = true;
                if !classes.is_alone(item) {
                    own.push((u64::from(edge.target) << 32 | u64::from(tag), item));
                }
            }
        }
        own.sort_unstable();
        own.dedup();
        own.chunk_by(|left, right| left.0 == right.0).for_each(|set| classes.split(set));
    }
    let mut lowest = vec![None; classes.sizes.len()];
    let class_of = (0..).zip(classes.of).zip(used);
    class_of.map(|((item, class), used)| used.then(|| *lowest[class].get_or_insert(item))).collect()
}

struct Classes {
    of: Vec<usize>,
    sizes: Vec<usize>,
    /// During a split, how many members of each class are in the set, and where they go.
    hits: Vec<usize>,
    destinations: Vec<usize>,
}

impl Classes {
    fn new(item_count: usize) -> Self {
        let per_class = vec![0; item_count + 1];
        Self { of: vec![0; item_count], sizes: vec![item_count], hits: per_class.clone(), destinations: per_class }
    }

    fn is_alone(&self, item: Label) -> bool {
        self.sizes[self.of[item as usize]] == 1
    }

    fn split(&mut self, set: &[(u64, Label)]) {
        set.iter().for_each(|&(_, item)| self.hits[self.of[item as usize]] += 1);
        for &(_, item) in set {
            let class = self.of[item as usize];
            match std::mem::take(&mut self.hits[class]) {
                0 => {}
                hits if hits == self.sizes[class] => self.destinations[class] = class,
                hits => {
                    self.destinations[class] = self.sizes.len();
                    self.sizes[class] -= hits;
                    self.sizes.push(hits);
                }
            }
            self.of[item as usize] = self.destinations[class];
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use pmc_formats::{Edge, LabelTable, Lts};

    #[test]
    fn twins_are_the_labels_with_equal_sets_of_edges() {
        for seed in 0..2000 {
            let (mut random, mut labels) = (fastrand::Rng::with_seed(seed), LabelTable::default());
            ["a", "b", "c", "d"].iter().for_each(|text| _ = labels.intern(text));
            let count = random.usize(..12);
            let mut transition = || (random.u32(..2), Edge { label: random.u32(..5), target: random.u32(..2) });
            let lts = Lts::from_transitions(labels, 2, &Vec::from_iter((0..count).map(|_| transition())));
            let edges = |label| {
                BTreeSet::from_iter(lts.transitions().filter(|t| t.1.label == label).map(|t| (t.0, t.1.target)))
            };
            let lowest = |label| (0..5).find(|&other| !edges(label).is_empty() && edges(other) == edges(label));
            assert_eq!(
                super::representatives(&lts, 5, |label| Some((label, 0))),
                Vec::from_iter((0..5).map(lowest)),
                "seed {seed}"
            );
        }
    }
}
