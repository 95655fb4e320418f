//! The weak steps of every state, as sets that share their parts.
//!
//! A state has all the weak steps of its hidden successors, so listing them takes the square of a hidden path's length.
//! Here a set is a binary trie over the bits of a label and then of a class, and equal tries are one node. Adding a
//! step to a set then costs one path of nodes, and two sets are equal exactly if their numbers are.

use pmc_formats::{Edge, HIDDEN, Lts, State};
use rustc_hash::FxHashMap;

use super::Partition;
use super::cycles::hidden_components;

type Node = u32;

const EMPTY: Node = 0;
const MEMBER: Node = 1;

pub(super) struct WeakSteps {
    tries: Tries,
    of_state: Vec<Node>,
    label_bits: u32,
    class_bits: u32,
}

impl WeakSteps {
    /// The targets are seen through `classes`. `lts` must have no cycle of hidden steps.
    pub fn of(lts: &Lts, classes: &Partition) -> Self {
        let bits = |count: usize| count.next_power_of_two().trailing_zeros();
        let (label_bits, class_bits) = (bits(lts.labels().texts().len()), bits(classes.count));
        let (mut tries, order) = (Tries::default(), hidden_components(lts).order);
        tries.children = vec![[EMPTY; 2]; 2];
        let (mut silent, mut of_state) = (vec![EMPTY; lts.state_count()], vec![EMPTY; lts.state_count()]);
        for &state in &order {
            let own = tries.behind(classes.class(state), class_bits, MEMBER);
            let hidden = lts.successors_labelled(state, HIDDEN).iter();
            silent[state as usize] = hidden.fold(own, |set, edge| tries.union(set, silent[edge.target as usize]));
        }
        for &state in &order {
            let mut set = tries.behind(HIDDEN, label_bits, silent[state as usize]);
            for edge in lts.successors(state) {
                let more = match edge.label {
                    HIDDEN => of_state[edge.target as usize],
                    label => tries.behind(label, label_bits, silent[edge.target as usize]),
                };
                set = tries.union(set, more);
            }
            of_state[state as usize] = set;
        }
        Self { tries, of_state, label_bits, class_bits }
    }

    /// Whether `state` has a weak step with the label of `edge` into the class that is its target.
    pub fn contains(&self, state: State, edge: Edge) -> bool {
        let classes = self.tries.follow(self.of_state[state as usize], edge.label, self.label_bits);
        self.tries.follow(classes, edge.target, self.class_bits) == MEMBER
    }

    /// States are together if they have the same weak steps.
    pub fn into_partition(self) -> Partition {
        Partition::from_keys(self.of_state, self.tries.children.len())
    }
}

#[derive(Default)]
struct Tries {
    children: Vec<[Node; 2]>,
    numbers: FxHashMap<[Node; 2], Node>,
}

impl Tries {
    fn node(&mut self, children: [Node; 2]) -> Node {
        *self.numbers.entry(children).or_insert_with(|| {
            self.children.push(children);
            self.children.len() as Node - 1
        })
    }

    /// The trie that has `rest` behind the lowest `bits` of `key`, and nothing else.
    fn behind(&mut self, key: u32, bits: u32, rest: Node) -> Node {
        (0..bits).fold(rest, |below, bit| self.node(if key >> bit & 1 == 0 { [below, EMPTY] } else { [EMPTY, below] }))
    }

    fn follow(&self, top: Node, key: u32, bits: u32) -> Node {
        (0..bits).rev().fold(top, |node, bit| self.children[node as usize][(key >> bit & 1) as usize])
    }

    /// Costs as much as the two differ.
    fn union(&mut self, left: Node, right: Node) -> Node {
        if left == right || left == EMPTY || right == EMPTY {
            return left.max(right);
        }
        let (left, right) = (self.children[left as usize], self.children[right as usize]);
        let children = [self.union(left[0], right[0]), self.union(left[1], right[1])];
        self.node(children)
    }
}
