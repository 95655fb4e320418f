//! The questions of a list, and which of them is to be tried next.

use std::sync::Arc;
use std::time::Duration;

use pmc_core::formula::FormulaGraph;
use pmc_runtime::work::Work;

/// Who works on a question: the methods that begin anew each time, or the session of the method with this number in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Crew {
    Own,
    Session(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    /// It has a verdict, which may yet lead to another graph.
    Settling,
    Closed,
}

pub(super) struct Entry {
    /// The number of its network.
    pub network: usize,
    pub graph: Arc<FormulaGraph>,
    /// It grows whenever the graph is replaced by one with another verdict.
    pub version: usize,
    pub status: Status,
    /// The graph is simpler than the one that was asked.
    pub is_simplified: bool,
    /// What all attempts at it have taken.
    pub time: Duration,
    pub work: Work,
    /// For each crew, the number of its attempts so far, or `None` if it can do no more.
    attempts: Vec<Option<u32>>,
}

impl Crew {
    fn place(self) -> usize {
        match self {
            Self::Own => 0,
            Self::Session(method) => method + 1,
        }
    }
}

impl Entry {
    pub fn new(network: usize, graph: FormulaGraph) -> Self {
        let attempts = vec![Some(0); 1 + crate::methods::ALL.len()];
        let (time, work) = Default::default();
        Self {
            network,
            graph: Arc::new(graph),
            version: 0,
            status: Status::Open,
            is_simplified: false,
            time,
            work,
            attempts,
        }
    }

    /// Begins again with a `graph` that may have another verdict.
    pub fn reopen(&mut self, graph: FormulaGraph) {
        *self = Self { version: self.version + 1, time: self.time, work: self.work, ..Self::new(self.network, graph) };
    }

    /// The methods that begin anew may now need far less than they have had.
    pub fn simplify(&mut self, graph: FormulaGraph) {
        (self.graph, self.is_simplified) = (Arc::new(graph), true);
        self.attempts[Crew::Own.place()] = Some(0);
    }

    pub fn attempts(&self, crew: Crew) -> Option<u32> {
        self.attempts[crew.place()].filter(|_| self.status == Status::Open)
    }

    pub fn count_attempt(&mut self, crew: Crew) {
        let count = &mut self.attempts[crew.place()];
        *count = count.map(|count| count + 1);
    }

    pub fn give_up(&mut self, crew: Crew) {
        self.attempts[crew.place()] = None;
    }
}

/// Of the questions that pass `is_free`, the first of those that `crew` has tried least often, and how often that is.
pub(super) fn next_for(crew: Crew, entries: &[Entry], is_free: impl Fn(usize) -> bool) -> Option<(usize, u32)> {
    let open = (0..entries.len()).filter(|&number| is_free(number));
    open.filter_map(|number| Some((number, entries[number].attempts(crew)?))).min_by_key(|&(_, attempts)| attempts)
}
