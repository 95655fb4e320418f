//! When each position was found to be won. A winner who always moves to a position found earlier gets somewhere.

use std::sync::Arc;

use pmc_core::solve::{Cycles, Player};
use pmc_formats::State;
use pmc_graphs::diagrams::{Events, Forest, Set};

#[derive(Clone)]
pub(super) enum Cause {
    /// Some move leads to a position that was found earlier, or passes a frozen edge.
    Earlier,
    /// The winner need only stay among the positions that were found by then.
    Safe,
    /// Steps to formula state `via` lead back through `guard` to `start`.
    Leap { events: Arc<Events>, start: Set, guard: Set, via: State },
}

#[derive(Clone)]
pub(super) struct Finding {
    pub time: usize,
    pub cause: Cause,
    /// Whether it tells where the state holds, or where it fails.
    holds: bool,
    value: Set,
}

pub(super) struct History {
    /// For each formula state, in the order of their times.
    findings: Vec<Vec<Finding>>,
    /// The states of the findings, by time.
    states: Vec<(usize, State)>,
    now: usize,
}

impl History {
    pub fn new(state_count: usize) -> Self {
        Self { findings: vec![Vec::new(); state_count], states: Vec::new(), now: 0 }
    }

    pub fn now(&self) -> usize {
        self.now
    }

    pub fn note(&mut self, state: State, holds: bool, value: Set, cause: Cause) {
        self.add(state, Finding { time: self.now, cause, holds, value });
        self.now += 1;
    }

    pub fn note_together(&mut self, safe: impl Iterator<Item = (State, bool, Set)>) {
        safe.for_each(|(state, holds, value)| {
            self.add(state, Finding { time: self.now, cause: Cause::Safe, holds, value })
        });
        self.now += 1;
    }

    fn add(&mut self, state: State, finding: Finding) {
        self.states.push((finding.time, state));
        self.findings[state as usize].push(finding);
    }

    /// Forgets what `player` has won since `start`, under an assumption that has turned out too kind.
    pub fn retract(&mut self, player: Player, start: usize, cycles: &Cycles) {
        for &(_, state) in &self.states[self.states.partition_point(|&(time, _)| time < start)..] {
            let findings = &mut self.findings[state as usize];
            let recent = findings.partition_point(|finding| finding.time < start)..;
            findings.extract_if(recent, |finding| finding.holds == (cycles.owner(state) == player)).for_each(drop);
        }
    }

    /// The first finding that `state` has the value `holds` in `vector`.
    pub fn first(&self, forest: &Forest, state: State, holds: bool, vector: &[State]) -> Option<&Finding> {
        self.findings[state as usize]
            .iter()
            .find(|finding| finding.holds == holds && forest.contains(&finding.value, vector) == holds)
    }
}
