//! The *triggers* of a property: the parts behind which it begins to ask for something, such as the `"REQ"` of a
//! response. A trigger is *vacuous* if the property stays true when all that it asks for is made `false` (Beer and
//! others; Kupferman and Vardi).
//!
//! The last part of `[ true* . "ERROR" ] false` is no trigger, since that it never fires is the point.

use std::collections::BTreeMap;

use pmc_core::formula::{Connective, FormulaGraph, Operator};
use pmc_formats::{Edge, LabelTable, Lts, State};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trigger {
    /// As the user wrote it.
    pub formula: String,
    pub position: String,
    /// The trigger that must fire before it can. It has a lower number.
    pub parent: Option<usize>,
    pub cases: Vec<Case>,
}

/// A trigger with values for the variables of `forall` that it reads.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub variables: BTreeMap<String, String>,
    /// Where it has fired: states of a [`MarkedGraph`], or parts of a specification in LTL.
    pub sites: Vec<usize>,
}

/// A graph of a property in MCL that has a state for each site. The refuter owns those.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MarkedGraph {
    labels: Vec<String>,
    state_count: usize,
    /// The source, the label and the target of each.
    transitions: Vec<[u32; 3]>,
}

impl MarkedGraph {
    pub fn new(graph: &FormulaGraph) -> Self {
        let lts = graph.lts();
        let transitions = lts.transitions().map(|(source, edge)| [source, edge.label, edge.target]).collect();
        Self { labels: lts.labels().texts().to_vec(), state_count: lts.state_count(), transitions }
    }

    /// `None` if what was stored is damaged.
    pub fn graph(&self) -> Option<FormulaGraph> {
        let mut labels = LabelTable::default();
        let numbers: Vec<_> = self.labels.iter().map(|text| labels.intern(text)).collect();
        let is_state = |state: State| (state as usize) < self.state_count;
        let transition = |&[source, label, target]: &[u32; 3]| {
            let edge = Edge { label: *numbers.get(label as usize)?, target };
            (is_state(source) && is_state(target)).then_some((source, edge))
        };
        let transitions: Vec<_> = self.transitions.iter().map(transition).collect::<Option<_>>()?;
        let is_connected = (1..=transitions.len() + 1).contains(&self.state_count);
        FormulaGraph::from_lts(is_connected.then(|| Lts::from_transitions(labels, self.state_count, &transitions))?)
            .ok()
    }
}

/// A graph that holds just if `marked` does with the refuter winning at the `sites`, given that `marked` itself holds.
///
/// As long as the prover has had no choice, the prover wins from wherever the refuter goes. So there the refuter needs
/// only the edges that lead towards a site. For most triggers, that leaves a question of reachability.
pub fn hardened(marked: &FormulaGraph, sites: &[usize]) -> FormulaGraph {
    let lts = marked.lts();
    let is_site = reached(lts.state_count(), sites.iter().map(|&site| site as State), |_| []);
    let mut predecessors = vec![Vec::new(); lts.state_count()];
    for (source, edge) in lts.transitions() {
        predecessors[edge.target as usize].push(source);
    }
    let starts = lts.states().filter(|&state| is_site[state as usize]);
    let leads_to_site = reached(lts.state_count(), starts, |state| predecessors[state as usize].iter().copied());
    let is_refuters = marked.polarities(|_| false);
    let is_choice = |&state: &State| {
        let has_options =
            lts.successors(state).len() > 1 || marked.disjuncts(state).any(|(edge, _)| edge.action().is_some());
        is_refuters[state as usize] == Some(false) && has_options
    };
    let successors = |state| lts.successors(state).iter().map(|edge| edge.target);
    let follows_choice = reached(lts.state_count(), lts.states().filter(is_choice), successors);
    let is_needless = |source: State, target: State| {
        is_refuters[source as usize] == Some(true)
            && !follows_choice[source as usize]
            && !leads_to_site[target as usize]
    };

    let pruned = marked.clone().rewrite(|source, edge, target| {
        let is_constant = edge.operator == Operator::Not && marked.literal(source).is_some();
        (is_constant || !is_needless(source, target)).then_some((edge, target))
    });
    let (mut builder, originals) = pruned.cut(0, |state| is_site[state as usize]);
    let nothing = builder.add_state();
    for (state, &original) in (0..).zip(&originals) {
        if is_site[original as usize] {
            builder.add_edge(state, Connective::NOT, nothing);
        }
    }
    builder.finish()
}

/// For each of so many states, whether `next` leads to it from the `starts`.
fn reached<I: IntoIterator<Item = State>>(
    count: usize,
    starts: impl Iterator<Item = State>,
    next: impl Fn(State) -> I,
) -> Vec<bool> {
    let (mut is_reached, mut pending) =
        (vec![false; count], starts.filter(|&state| (state as usize) < count).collect::<Vec<_>>());
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state as usize], true) {
            pending.extend(next(state));
        }
    }
    is_reached
}
