//! Following a trace on a network. The trace becomes a formula, so any method can settle its nondeterminism.

use pmc_core::Problem;
use pmc_core::formula::{Binder, Connective, FormulaGraph, GraphBuilder, Operator};
use pmc_core::network::Network;
use pmc_engine::archive::Archive;
use pmc_engine::schedule::Schedule;
use pmc_formats::{Edge, Error, HIDDEN, Label, LabelTable, Lts, Result, State};
use rustc_hash::FxHashSet;

use super::subgraph::Run;
use super::{Wanted, routes};

/// A graph whose every path the network must be able to follow.
pub struct Trace {
    pub lts: Lts,
    /// The states in which no step may be possible.
    pub deadlocks: Vec<State>,
}

pub enum Replay {
    /// `None` if the trace branches.
    Followed(Option<Run>),
    /// A run that follows as many steps of a path or a lasso as can be, and the number of those.
    Stuck(Run, usize),
    /// Each round of the cycle that was tried can be followed, but not all for ever.
    NotForEver,
    /// Of a trace that branches.
    NotEveryBranch,
}

/// Whether the network may take hidden steps that the trace does not show.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hidden {
    AsShown,
    Anywhere,
}

impl Trace {
    /// The labels of a path, or of a lasso up to where it closes, and whether it does. `None` if it branches.
    pub fn steps(&self) -> Option<(Vec<&str>, bool)> {
        let (mut labels, mut is_passed, mut state) = (Vec::new(), vec![false; self.lts.state_count()], 0);
        while !std::mem::replace(&mut is_passed[state as usize], true) {
            match self.lts.successors(state) {
                [] => return Some((labels, false)),
                [edge, others @ ..] if others.iter().all(|other| other == edge) => {
                    labels.push(self.lts.labels().text(edge.label));
                    state = edge.target;
                }
                _ => return None,
            }
        }
        Some((labels, true))
    }

    fn path(labels: &[&str]) -> Self {
        let mut table = LabelTable::default();
        let edge = |(label, source): (&&str, State)| (source, Edge { label: table.intern(label), target: source + 1 });
        let edges: Vec<_> = labels.iter().zip(0..).map(edge).collect();
        Self { lts: Lts::from_transitions(table, labels.len() + 1, &edges), deadlocks: Vec::new() }
    }

    /// The formula that holds if the network can follow it. State N of the trace is state N of the graph.
    fn formula(&self, network: &Network, hidden: Hidden) -> FormulaGraph {
        const FOR_EVER: Option<Binder> = Some(Binder { block: 0, marked: true });
        let mut actions = network.labels.clone();
        let labels: Vec<Label> = self.lts.labels().texts().iter().map(|text| actions.intern(text)).collect();
        let mut builder = GraphBuilder::new(actions);
        for _ in self.lts.states() {
            builder.add_state();
        }
        let (any_step, truth, nothing) = (builder.add_state(), builder.add_state(), builder.add_state());
        builder.add_edge(truth, Connective::NOT, nothing);
        for result in network.results() {
            builder.add_edge(any_step, Connective::diamond(result), truth);
        }
        let deadlocks: FxHashSet<State> = self.deadlocks.iter().copied().collect();
        for state in self.lts.states() {
            let some_step_fails = builder.add_state();
            builder.add_edge(state, Connective::NOT, some_step_fails);
            let mut demand = |connective, target| {
                let step = builder.add_state();
                builder.add_edge(some_step_fails, Connective::NOT, step);
                if hidden == Hidden::Anywhere {
                    builder.add_edge(step, Connective::diamond(HIDDEN), step);
                }
                builder.add_edge(step, connective, target);
            };
            for edge in self.lts.successors(state) {
                let operator = Operator::Diamond(labels[edge.label as usize]);
                demand(Connective { operator, binder: FOR_EVER }, edge.target);
            }
            if deadlocks.contains(&state) {
                demand(Connective::NOT, any_step);
            }
        }
        builder.finish()
    }

    fn problem(&self, network: &Network, hidden: Hidden) -> Problem {
        Problem { graph: self.formula(network, hidden), network: network.clone() }
    }

    fn can_be_followed(&self, network: &Network) -> Result<bool> {
        let decision = Schedule::for_question(&Archive::Nowhere).decide(&self.problem(network, Hidden::Anywhere))?;
        decision.map(|decision| decision.verdict).ok_or_else(|| Error::limit("no method can follow the trace"))
    }

    /// For a path or a lasso. A run without further hidden steps is preferred.
    fn run(&self, network: &Network) -> Result<Option<Run>> {
        for hidden in [Hidden::AsShown, Hidden::Anywhere] {
            if let Some(evidence) = routes::afresh_if_so(&self.problem(network, hidden), Wanted::of_any_size(true))? {
                return Ok(evidence.run());
            }
        }
        Ok(None)
    }

    pub fn replay(&self, network: &Network) -> Result<Replay> {
        let Some((labels, is_lasso)) = self.steps() else {
            return Ok(if self.can_be_followed(network)? { Replay::Followed(None) } else { Replay::NotEveryBranch });
        };
        if let Some(mut run) = self.run(network)? {
            run.roll_up(0);
            return Ok(Replay::Followed(Some(run)));
        }
        // So many steps can be followed, and so many cannot.
        let (mut possible, mut impossible) = (0, labels.len() + 1);
        while impossible - possible > 1 {
            let middle = (possible + impossible) / 2;
            if Self::path(&labels[..middle]).can_be_followed(network)? {
                possible = middle;
            } else {
                impossible = middle;
            }
        }
        if is_lasso && possible == labels.len() {
            return Ok(Replay::NotForEver);
        }
        let run = Self::path(&labels[..possible]).run(network)?;
        Ok(Replay::Stuck(run.unwrap_or_else(|| Run::without_steps(network.components.len())), possible))
    }
}
