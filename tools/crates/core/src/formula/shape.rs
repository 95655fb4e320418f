//! A compact formula graph, sorted out for those who ask about one state of the product at a time.
//!
//! A *predicate* is a state of the graph whose value follows from the enabled rules and the observations. In most strongly connected
//! components only one player, the *chooser*, has a choice of ways to stay: the other can leave, or else has one edge
//! within it, which is no modality. That holds for all of CTL, for regular modalities, and for LTL under weak fairness.
//! The chooser then wins by a path to a winning exit, or by a cycle through an *accepting* edge, as in a Büchi automaton.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_formats::{Edge, Result, State};
use pmc_graphs::scc::Components;
use pmc_runtime::work::{self, cost};

use super::{Binder, Class, Compact, Connective, Operator};
use crate::solve::Cycles;

/// The modalities of one state that have the same target and binder.
#[derive(Clone, Debug)]
pub struct Fan {
    pub classes: Vec<Class>,
    members: FixedBitSet,
    /// It has every class of rules that the graph names.
    pub is_total: bool,
    /// An observation is a fan of its own. This is its place in [`Compact::observations`].
    pub observation: Option<usize>,
}

impl Fan {
    #[inline]
    pub fn contains(&self, class: Class) -> bool {
        self.members.contains(class as usize)
    }
}

#[derive(Clone, Debug)]
pub enum Way {
    Or,
    Not,
    Step(Fan),
}

#[derive(Clone, Debug)]
pub struct Disjunct {
    pub way: Way,
    pub target: State,
    /// A cycle that passes it is won by the chooser.
    pub is_accepting: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Predicate,
    /// It lies on no cycle.
    Passing,
    /// Its owner is the chooser of its component, or the other player.
    Choosing,
    Guarding,
    /// Its component is not of that kind.
    Contested,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub role: Role,
    /// The edges that leave its component, those to predicates first.
    pub exits: Vec<Disjunct>,
    pub inner: Vec<Disjunct>,
}

impl Node {
    pub fn disjuncts(&self) -> impl Iterator<Item = &Disjunct> + Clone {
        self.exits.iter().chain(&self.inner)
    }
}

pub struct Shape {
    pub nodes: Vec<Node>,
    pub components: Components,
}

impl Shape {
    pub fn of(compact: &Compact) -> Result<Self> {
        let (graph, cycles) = (&compact.graph, Cycles::of(&compact.graph)?);
        work::spend(cost::pass_over(graph.lts()) * 4);
        let named =
            compact.class_of.iter().flatten().filter(|&&class| class < compact.first_observation()).unique().count();
        let is_unguarded = states_on_cycles_without_steps(compact);
        let mut nodes =
            vec![Node { role: Role::Passing, exits: Vec::new(), inner: Vec::new() }; graph.lts().state_count()];
        // No edge leads to a later component.
        for group in cycles.components.groups() {
            let mut binders = Vec::new();
            for &state in group {
                let (mut exits, mut inner) = (Vec::new(), Vec::new());
                for (disjunct, binder) in disjuncts(compact, state, named) {
                    if cycles.components.together(state, disjunct.target) {
                        binders.extend(binder.map(|binder| (state, inner.len(), binder)));
                        inner.push(disjunct);
                    } else {
                        exits.push(disjunct);
                    }
                }
                let is_at_hand = |exit: &Disjunct| match exit.way {
                    Way::Step(_) => graph.literal(exit.target).is_some(),
                    _ => nodes[exit.target as usize].role == Role::Predicate,
                };
                exits.sort_by_key(|exit| !is_at_hand(exit));
                let is_predicate = inner.is_empty() && exits.iter().all(is_at_hand);
                nodes[state as usize] =
                    Node { role: if is_predicate { Role::Predicate } else { Role::Passing }, exits, inner };
            }
            if !nodes[group[0] as usize].inner.is_empty() {
                let is_plain = group.iter().all(|&state| !is_unguarded[state as usize]);
                if !is_plain || !assign_roles(&mut nodes, group, &binders, &cycles) {
                    group.iter().for_each(|&state| nodes[state as usize].role = Role::Contested);
                }
            }
        }
        Ok(Self { nodes, components: cycles.components })
    }

    #[inline]
    pub fn node(&self, state: State) -> &Node {
        &self.nodes[state as usize]
    }
}

/// The disjuncts of `state`, each with its binder. `named` is the number of all classes.
fn disjuncts(compact: &Compact, state: State, named: usize) -> Vec<(Disjunct, Option<Binder>)> {
    let key = |&(edge, target): &(Connective, State)| {
        let is_step = edge.action().is_some_and(|class| compact.observation(class).is_none());
        (target, edge.binder, Some(edge.operator).filter(|_| !is_step))
    };
    let edges = compact.graph.disjuncts(state).sorted_by_key(|edge| (key(edge), edge.0)).dedup().collect_vec();
    let disjunct = |alike: &[(Connective, State)]| {
        let (edge, target) = alike[0];
        let way = match edge.operator {
            Operator::Or => Way::Or,
            Operator::Not => Way::Not,
            Operator::Diamond(first) => {
                let classes = alike.iter().filter_map(|(edge, _)| edge.action()).collect_vec();
                let members = classes.iter().map(|&class| class as usize).collect();
                let observation = compact.observation(first);
                Way::Step(Fan {
                    is_total: observation.is_none() && classes.len() == named,
                    classes,
                    members,
                    observation,
                })
            }
        };
        (Disjunct { way, target, is_accepting: false }, edge.binder)
    };
    edges.chunk_by(|left, right| key(left) == key(right)).map(disjunct).collect()
}

fn states_on_cycles_without_steps(compact: &Compact) -> Vec<bool> {
    let lts = compact.graph.lts();
    let is_local = |edge: Edge| compact.graph.alphabet().connective(edge.label).action().is_none();
    let components = Components::find(lts, |_, edge| is_local(edge));
    let stays =
        |state| lts.successors(state).iter().any(|&edge| is_local(edge) && components.together(state, edge.target));
    lts.states().map(stays).collect()
}

/// Tells whether the component `group` has a chooser, and accepting edges that outrank all other `binders`. Those are
/// given by their state and their place among its inner edges.
fn assign_roles(nodes: &mut [Node], group: &[State], binders: &[(State, usize, Binder)], cycles: &Cycles) -> bool {
    let chooses =
        |state: &&State| !matches!(nodes[**state as usize].inner[..], [Disjunct { way: Way::Or | Way::Not, .. }]);
    let Ok(chooser) = group.iter().filter(chooses).map(|&state| cycles.owner(state)).all_equal_value() else {
        return false;
    };
    // Whoever takes a binder for ever loses, unless it is marked.
    let (good, bad): (Vec<_>, Vec<_>) =
        binders.iter().copied().partition(|&(state, _, binder)| (cycles.owner(state) == chooser) == binder.marked);
    let priority = |&(_, _, binder): &(State, usize, Binder)| binder.priority();
    if good.iter().map(priority).max().zip(bad.iter().map(priority).min()).is_some_and(|(good, bad)| bad <= good) {
        return false;
    }
    for (state, place, _) in good {
        nodes[state as usize].inner[place].is_accepting = true;
    }
    for &state in group {
        nodes[state as usize].role = if cycles.owner(state) == chooser { Role::Choosing } else { Role::Guarding };
    }
    true
}
