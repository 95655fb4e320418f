//! What to say when a limit has ended a run without a verdict: how far each method got, and what to try.

use itertools::Itertools;
use pmc_engine::schedule::Strategy;
use pmc_runtime::Step;
use pmc_runtime::folder::Folder;
use pmc_runtime::journal::{self, Record};
use pmc_runtime::progress::Progress;

use super::Request;

/// A formula graph of fewer transitions is nobody's trouble.
const SMALL_GRAPH: usize = 10_000;

/// What the journal tells of the run.
struct Account {
    records: Vec<Record>,
    last_begun: Step,
    /// Of each method that was stopped, the last that is known.
    progress: Vec<Progress>,
    is_out_of_time: bool,
}

/// One message for each thing to say.
pub(super) fn at_limit(request: &Request, folder: &Folder, is_out_of_time: bool) -> Vec<String> {
    let method = |progress: &Progress| (!progress.step.belongs_to_quotients()).then(|| progress.subject());
    let mut progress = journal::read_progress(folder).into_iter().rev().unique_by(method).collect_vec();
    progress.reverse();
    let records = journal::read(folder).into_iter().map(|line| line.record).collect();
    let account = Account { records, last_begun: journal::last_begun(folder), progress, is_out_of_time };
    let mut lines = Vec::new();
    // With a single method, the message of the limit has said it.
    if request.strategy == Strategy::Auto {
        lines.extend(account.how_far());
    }
    if let Some((before, record)) = account.greatest_growth() {
        let (step, from, to) = (&record.step, before.transitions, record.transitions);
        lines.push(format!("the formula graph grew most in step \"{step}\", from {from} to {to} transitions"));
    }
    lines.push(format!("things to try:\n  - {}", account.remedies(request.strategy).join("\n  - ")));
    lines
}

impl Account {
    fn how_far(&self) -> Option<String> {
        let line = |progress: &Progress| {
            let ending = if progress.is_out_of_memory { "; out of memory" } else { "" };
            format!("{progress}{ending}")
        };
        let lines = self.progress.iter().filter(|progress| progress.extent().is_some()).map(line).collect_vec();
        (!lines.is_empty()).then(|| format!("how far each method got:\n  - {}", lines.join("\n  - ")))
    }

    /// The step that has added the most transitions to the formula graph, behind the one before it.
    fn greatest_growth(&self) -> Option<(&Record, &Record)> {
        let graphs = self.records.iter().filter(|record| record.states > 0 && record.step.makes_formula_graph());
        let pairs = graphs.tuple_windows::<(&Record, &Record)>();
        let growing = pairs.filter(|(before, record)| record.transitions > before.transitions.max(SMALL_GRAPH));
        growing.max_by_key(|(before, record)| record.transitions - before.transitions)
    }

    /// The component whose quotient has grown most. The first is large only by its own size, which no order mends.
    fn culprit(&self) -> Option<&str> {
        let first = self.records.iter().find(|record| matches!(record.step, Step::Quotient(_)))?;
        match &self.greatest_growth()?.1.step {
            step @ Step::Quotient(component) if *step != first.step => Some(component),
            _ => None,
        }
    }

    fn remedies(&self, strategy: Strategy) -> Vec<String> {
        let mut remedies = Vec::new();
        match self.last_begun {
            Step::Read => remedies.push(
                "convert large components to .blts with lts-convert, and minimise them with fg-minimize".to_owned(),
            ),
            Step::Bound => remedies.push(
                "if the bound is known to hold, give --trust-bound; or prove it once for all runs, with pnml2exp"
                    .to_owned(),
            ),
            Step::Translate => remedies.push(
                "narrow the ranges and counters of the property: each value makes a copy of its formula".to_owned(),
            ),
            _ => {
                if strategy != Strategy::Auto {
                    remedies.push(
                        "leave out --method, --paper and --order, so that every method gets its share".to_owned(),
                    );
                } else if self.is_out_of_time {
                    remedies.extend(self.most_promising_method().map(str::to_owned));
                }
                let is_up_to_quotients = strategy == Strategy::Partial || self.are_quotients_halfway();
                if let Some(name) = self.culprit().filter(|_| is_up_to_quotients) {
                    remedies.push(format!(
                        "take the components that hold {name} in check before it, with --order; exp-draw shows its neighbours"
                    ));
                }
                remedies.push(
                    "name fewer actions in the property, and check the operands of an `and` one by one".to_owned(),
                );
            }
        }
        remedies.push(format!("allow more with {}", if self.is_out_of_time { "--timeout" } else { "--memory" }));
        remedies
    }

    /// The last components are often cheap, or never looked at.
    fn are_quotients_halfway(&self) -> bool {
        self.going_well().any(|progress| progress.parts > 0 && 2 * progress.parts_done >= progress.parts)
    }

    /// The methods that more time might help.
    fn going_well(&self) -> impl Iterator<Item = &Progress> {
        self.progress.iter().filter(|progress| !progress.is_out_of_memory)
    }

    fn most_promising_method(&self) -> Option<&'static str> {
        let diagrams =
            self.going_well().find(|progress| matches!(progress.step, Step::Diagrams | Step::DiagramsFromStart));
        match diagrams {
            Some(diagrams) if diagrams.parts_done > 0 => Some(
                "give the diagrams all the time with --method symbolic, since they have found the reachable states",
            ),
            _ if self.are_quotients_halfway() => Some(
                "give the quotients all the time with --method partial, since they have taken half of the components",
            ),
            Some(_) => Some(
                "give the diagrams all the time with --method symbolic, since the quotients are far from their end",
            ),
            None => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_remedy(progress: &[(Step, usize, usize, bool)]) -> String {
        let progress = progress.iter().cloned().map(|(step, parts_done, parts, is_out_of_memory)| Progress {
            step,
            states: 1000,
            transitions: 1000,
            parts_done,
            parts,
            is_out_of_memory,
        });
        let account = Account {
            records: Vec::new(),
            last_begun: Step::SideBySide,
            progress: progress.collect(),
            is_out_of_time: true,
        };
        account.remedies(Strategy::Auto).remove(0)
    }

    #[test]
    fn the_method_that_is_advised_is_the_one_that_has_come_furthest() {
        for (quotients, diagrams, advice) in [
            ((2, false), (0, false), "--method symbolic"),
            ((6, false), (0, false), "--method partial"),
            ((6, false), (1, false), "--method symbolic"),
            ((6, false), (1, true), "--method partial"),
            ((6, true), (0, false), "--method symbolic"),
            ((2, false), (1, true), "name fewer actions"),
        ] {
            let remedy = first_remedy(&[
                (Step::Choose, quotients.0, 10, quotients.1),
                (Step::Diagrams, diagrams.0, 0, diagrams.1),
            ]);
            assert!(remedy.contains(advice), "{quotients:?}, {diagrams:?}: {remedy}");
        }
    }
}
