//! One process as a graph, with what an LTS lacks: an alphabet, names for states, `END` and `ERROR`.

use std::rc::Rc;

use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, State, label};
use rustc_hash::FxHashMap;

use super::{END, ERROR};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Plain,
    End,
    /// With its cause, in words that can serve as a label. Such a state has no edge.
    Error(Rc<str>),
}

impl Role {
    pub fn violation_of(property: &str) -> Self {
        Self::Error(format!("property {property} is violated").into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// Empty if it has none.
    pub name: String,
    pub role: Role,
    pub edges: Vec<Edge>,
}

impl Node {
    pub fn new(name: impl Into<String>, role: Role) -> Self {
        Self { name: name.into(), role, edges: Vec::new() }
    }

    pub fn is_error(&self) -> bool {
        matches!(self.role, Role::Error(_))
    }

    /// The label of the loop that shows its role in an LTS.
    pub fn mark(&self) -> Option<&str> {
        match &self.role {
            Role::Plain => None,
            Role::End => Some(END),
            Role::Error(cause) => Some(cause),
        }
    }
}

/// Gives actions their numbers. Number 0 is [`HIDDEN`], and no action has it.
pub struct Alphabet {
    actions: Vec<String>,
    numbers: FxHashMap<String, Label>,
}

impl Default for Alphabet {
    fn default() -> Self {
        Self { actions: vec![String::new()], numbers: FxHashMap::default() }
    }
}

impl Alphabet {
    pub fn number(&mut self, action: &str) -> Label {
        self.numbers.get(action).copied().unwrap_or_else(|| {
            let number = self.actions.len() as Label;
            self.actions.push(action.to_owned());
            self.numbers.insert(action.to_owned(), number);
            number
        })
    }

    pub fn action(&self, label: Label) -> &str {
        &self.actions[label as usize]
    }

    pub fn into_actions(self) -> Vec<String> {
        self.actions
    }
}

/// All states are reachable, the edges of each are sorted and distinct, and the first state is no error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Machine {
    /// By their numbers, so the first is a placeholder.
    pub actions: Vec<String>,
    pub nodes: Vec<Node>,
}

impl Machine {
    /// The part of `nodes` that `start` reaches, numbered breadth first.
    pub fn new(actions: Vec<String>, mut nodes: Vec<Node>, mut start: State) -> Self {
        if nodes[start as usize].is_error() {
            nodes.push(Node { edges: vec![Edge { label: HIDDEN, target: start }], ..Node::new("", Role::Plain) });
            start = nodes.len() as State - 1;
        }
        let (mut numbers, mut order, mut reached) = (vec![None; nodes.len()], vec![start], Vec::new());
        numbers[start as usize] = Some(0);
        while let Some(&old) = order.get(reached.len()) {
            let mut node = std::mem::replace(&mut nodes[old as usize], Node::new("", Role::Plain));
            for edge in &mut node.edges {
                edge.target = *numbers[edge.target as usize].get_or_insert_with(|| {
                    order.push(edge.target);
                    order.len() as State - 1
                });
            }
            node.edges.sort_unstable_by_key(|edge| edge.sort_key());
            node.edges.dedup();
            reached.push(node);
        }
        Self { actions, nodes: reached }
    }

    pub fn has_end(&self) -> bool {
        self.nodes.iter().any(|node| node.role == Role::End)
    }

    /// For each label, how many edges have it.
    pub fn label_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.actions.len()];
        self.nodes.iter().flat_map(|node| &node.edges).for_each(|edge| counts[edge.label as usize] += 1);
        counts
    }

    /// `images` has the new actions for each action, by its number. One that gets none is hidden.
    pub fn relabelled(mut self, images: &[Vec<String>]) -> Self {
        let mut alphabet = Alphabet::default();
        let mut numbered = |actions: &Vec<String>| match actions[..] {
            [] => vec![HIDDEN],
            _ => actions.iter().map(|action| alphabet.number(action)).collect(),
        };
        let labels: Vec<Vec<Label>> = images.iter().map(&mut numbered).collect();
        for node in &mut self.nodes {
            let copies = |edge: &Edge| {
                labels[edge.label as usize].iter().map(|&label| Edge { label, ..*edge }).collect::<Vec<_>>()
            };
            node.edges = node.edges.iter().flat_map(copies).collect();
        }
        Self::new(alphabet.into_actions(), self.nodes, 0)
    }

    /// A state that has a hidden step, or two ways to take one action, with that label. All errors count as one state.
    pub fn nondeterminism(&self) -> Option<(&Node, Label)> {
        let is_error = |edge: &Edge| self.nodes[edge.target as usize].is_error();
        let is_choice = |group: &&[Edge]| group[0].label == HIDDEN || group.len() > 1 && !group.iter().all(is_error);
        self.nodes.iter().find_map(|node| {
            let mut groups = node.edges.chunk_by(|one, other| one.label == other.label);
            Some((node, groups.find(is_choice)?[0].label))
        })
    }

    /// Makes it the property of this `name`: wherever an action of its alphabet is missing, that leads to an error.
    /// A property only watches, so its `END` is a state like any other.
    pub fn completed(mut self, name: &str) -> Self {
        let (violated, count) = (self.nodes.len() as State, self.actions.len() as Label);
        for node in self.nodes.iter_mut().filter(|node| !node.is_error()) {
            let is_missing = |label: &Label| node.edges.binary_search_by_key(label, |edge| edge.label).is_err();
            let missing: Vec<_> = (1..count).filter(is_missing).map(|label| Edge { label, target: violated }).collect();
            node.edges.extend(missing);
            node.role = Role::Plain;
        }
        self.nodes.push(Node::new(ERROR, Role::violation_of(name)));
        Self::new(self.actions, self.nodes, 0)
    }

    /// Its actions keep their numbers, and each state that is not plain has a loop with its [mark](Node::mark).
    pub fn lts(&self) -> Lts {
        let mut labels = LabelTable::default();
        for (number, action) in self.actions.iter().enumerate().skip(1) {
            // A reader would take `i` as hidden, and `1.10` as `1.1`. An imported label may even read like a mark.
            let is_safe = label::normalise(action) == *action
                && labels.find(action).is_none()
                && !action.starts_with(char::is_uppercase)
                && !action.contains(' ');
            labels.intern(&if is_safe { action.clone() } else { format!("#{number} {}", action.replace('!', "")) });
        }
        let mut transitions = Vec::new();
        for (node, state) in self.nodes.iter().zip(0..) {
            let mark = node.mark().map(|mark| Edge { label: labels.intern(mark), target: state });
            transitions.extend(node.edges.iter().copied().chain(mark).map(|edge| (state, edge)));
        }
        Lts::from_transitions(labels, self.nodes.len(), &transitions)
    }
}
