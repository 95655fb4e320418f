//! Which states of a property's formula graph stand for which of its closed subformulas, for an explanation to quote.
//!
//! An outline is stored in the work folder. A field that an earlier release did not write needs a default.

mod draw;

pub(super) use draw::draw;

use std::collections::BTreeMap;

use pmc_core::formula::{Connective, FormulaGraph, GraphBuilder};
use pmc_formats::State;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Outline {
    pub parts: Vec<Wording>,
    /// What a state stands for, unless it is reached through one of the `entrances`.
    pub marks: BTreeMap<State, Mark>,
    #[serde(default)]
    entrances: Vec<Entrance>,
    /// For each state that [`Outline::with_entrances_as_states`] has marked, the one behind it.
    #[serde(skip)]
    behind: FxHashMap<State, State>,
}

/// A part with its quotations filled in. Whatever would quote text that the user has not written is left out.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wording {
    pub quote: Option<Quote>,
    /// A value of the part that no single run can show, and why it then has that value.
    pub reason: Option<(bool, String)>,
    /// What an endless run shows, if the part is false by one.
    pub endless: Option<String>,
    /// The same two, worded for a finding that stands at an earlier state.
    #[serde(default)]
    pub reason_there: Option<String>,
    #[serde(default)]
    pub endless_there: Option<String>,
    #[serde(default)]
    pub is_data: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_state_test: bool,
    /// Only in an outline that was stored without entrances: the operand of a modality if that is data, and its value
    /// at the end of a run that is shown.
    #[serde(default, skip_serializing)]
    pub condition: Option<(Quote, bool)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quote {
    pub text: String,
    /// `FILE:LINE:COLUMN`.
    pub position: String,
}

/// Several parts may be one state, as `F`, `not F` and `true and F` are.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Mark {
    /// The one to quote. It has no quotation if none of them has.
    pub outer: Alias,
    /// The innermost, which tells what the state asks for.
    pub inner: Alias,
    /// A part within the innermost has a lower rank.
    pub rank: usize,
    /// The data variables that the quotations depend on, with their values.
    pub variables: BTreeMap<String, String>,
    /// There was no room for those.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lacks_values: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Alias {
    /// An index into [`Outline::parts`].
    pub part: usize,
    /// Whether the part holds where the state does not.
    pub is_negated: bool,
}

/// Edges behind which a state stands for another part than its own mark says, or for other values of the variables.
/// A constant is shared by all the parts that come to it, so it has only entrances.
#[derive(Debug, Serialize, Deserialize)]
struct Entrance {
    /// By their places among all edges of the graph.
    edges: Vec<usize>,
    state: State,
    /// The edges lead to the negation of `state`.
    is_negated: bool,
    mark: Mark,
}

impl Outline {
    /// Whether every number in it is in range.
    pub fn fits(&self, graph: &FormulaGraph) -> bool {
        let lts = graph.lts();
        let fits = |state: State, mark: &Mark| {
            (state as usize) < lts.state_count() && mark.inner.part.max(mark.outer.part) < self.parts.len()
        };
        let has_edges = |entrance: &Entrance| entrance.edges.iter().all(|&edge| edge < lts.transition_count());
        self.marks.iter().all(|(&state, mark)| fits(state, mark))
            && self.entrances.iter().all(|entrance| fits(entrance.state, &entrance.mark) && has_edges(entrance))
    }

    /// A graph with the meaning of `graph`, and its outline, in which the marks alone tell what each state stands for.
    pub fn with_entrances_as_states(&self, graph: &FormulaGraph) -> (FormulaGraph, Self) {
        let mut outline = Self { parts: self.parts.clone(), marks: self.marks.clone(), ..Self::default() };
        if self.entrances.is_empty() {
            return (graph.clone(), outline);
        }
        let (lts, mut builder) = (graph.lts(), GraphBuilder::new(graph.alphabet().actions().clone()));
        for _ in lts.states() {
            builder.add_state();
        }
        let mut targets: Vec<State> = lts.edges().iter().map(|edge| edge.target).collect();
        for entrance in &self.entrances {
            let marked = builder.add_state();
            builder.add_edge(marked, Connective::OR, entrance.state);
            outline.marks.insert(marked, entrance.mark.clone());
            outline.behind.insert(marked, entrance.state);
            let mut target = marked;
            if entrance.is_negated {
                target = builder.add_state();
                builder.add_edge(target, Connective::NOT, marked);
            }
            for &edge in &entrance.edges {
                targets[edge] = target;
            }
        }
        for ((source, edge), target) in lts.transitions().zip(targets) {
            builder.add_edge(source, graph.alphabet().connective(edge.label), target);
        }
        (builder.finish(), outline)
    }

    /// The state that `state` is an entrance to, or else `state`.
    pub fn behind(&self, state: State) -> State {
        self.behind.get(&state).copied().unwrap_or(state)
    }
}
