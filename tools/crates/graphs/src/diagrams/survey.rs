//! Many questions about one set, each on a few levels: which values occur together in some vector?

use fixedbitset::FixedBitSet;
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::store::{EMPTY, Link, Node};
use super::{Forest, Set};

/// A set with its nodes numbered within each level. Every node lies on some vector of the set, so a question need only
/// look at the levels from its first to its last.
pub struct Survey {
    /// For each level, the links of each node. A child is a number within the next level.
    levels: Vec<Vec<Box<[Link]>>>,
    /// For each level and node, the last pass that has marked it.
    marks: Vec<Vec<u64>>,
    pass: u64,
}

/// The values that are wanted at one level.
pub struct Wish<'a> {
    pub level: usize,
    pub values: &'a FixedBitSet,
}

impl Forest {
    pub fn survey(&self, set: &Set) -> Survey {
        let (mut levels, mut nodes) = (Vec::new(), Vec::from_iter((*set.0 != EMPTY).then_some(*set.0)));
        for _ in &self.frames {
            let (mut numbers, mut children) = (FxHashMap::<Node, u32>::default(), Vec::new());
            let mut renumbered = |link: &Link| {
                let child = *numbers.entry(link.child).or_insert(children.len() as u32);
                if child as usize == children.len() {
                    children.push(link.child);
                }
                Link { child, ..*link }
            };
            let level: Vec<Box<[Link]>> =
                nodes.iter().map(|&node| self.store.links(node).iter().map(&mut renumbered).collect()).collect();
            work::spend(cost::LINK * level.iter().map(|links| 1 + links.len()).sum());
            levels.push(level);
            nodes = children;
        }
        let marks = levels.iter().map(Vec::len).chain([1]).map(|count| vec![0; count]).collect();
        Survey { levels, marks, pass: 0 }
    }
}

impl Survey {
    /// Whether some vector meets all `wishes`, which are sorted by level. Passes to `occurs` the place of each wish with
    /// each value that such a vector has there, perhaps many times.
    pub fn meets(&mut self, wishes: &[Wish], mut occurs: impl FnMut(usize, u32)) -> bool {
        let (first, last) = (wishes[0].level, wishes[wishes.len() - 1].level);
        let wish_at = |level: usize| wishes.binary_search_by_key(&level, |wish| wish.level).ok();
        let is_wanted = |wish: Option<usize>, link: &Link| {
            wish.is_none_or(|wish| wishes[wish].values.contains(link.value as usize))
        };
        let (reached, leads_on) = (self.pass + 1, self.pass + 2);
        self.pass = leads_on;

        let mut frontiers: Vec<Vec<u32>> = vec![(0..self.levels[first].len() as u32).collect()];
        for level in first..=last {
            let (wish, nodes, mut next) = (wish_at(level), &frontiers[level - first], Vec::new());
            work::spend(cost::PASS * 2 * (1 + nodes.len()));
            for link in
                nodes.iter().flat_map(|&node| &self.levels[level][node as usize]).filter(|link| is_wanted(wish, link))
            {
                let mark = if level == last { leads_on } else { reached };
                if std::mem::replace(&mut self.marks[level + 1][link.child as usize], mark) != mark {
                    next.push(link.child);
                }
            }
            if next.is_empty() {
                return false;
            }
            frontiers.push(next);
        }
        for level in (first..=last).rev() {
            let wish = wish_at(level);
            for &node in &frontiers[level - first] {
                for link in self.levels[level][node as usize].iter().filter(|link| is_wanted(wish, link)) {
                    if self.marks[level + 1][link.child as usize] == leads_on {
                        self.marks[level][node as usize] = leads_on;
                        if let Some(wish) = wish {
                            occurs(wish, link.value);
                        }
                    }
                }
            }
        }
        true
    }
}
