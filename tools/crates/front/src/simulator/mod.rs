//! Walking through a network by hand, without building its product.

mod choices;
mod dialogue;

pub use dialogue::converse;

use std::path::Path;

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::load::Loaded;
use pmc_core::network::{Glossary, Network};
use pmc_evidence::Run;
use pmc_evidence::explain::{SourceMap, Story};
use pmc_evidence::replay::{Replay, Trace};
use pmc_formats::graph::{self, Annotated, Format, ReadOptions, SeqLine, Trust};
use pmc_formats::{Edge, Lts, Result, State};
use pmc_logics::property::outline::Outline;
use pmc_runtime as runtime;

use choices::Choice;

pub struct Simulator<'a> {
    network: &'a Network,
    glossary: &'a Glossary,
    /// A second spelling of the hidden label, which traces may use as the model does.
    hidden: Option<&'a str>,
    source_map: SourceMap,
    random: Rng,
    /// A path. The steps behind the present state stay until another is chosen.
    run: Run,
    /// The number of steps up to the present state.
    taken: usize,
}

/// What came of a replay.
pub struct Replayed {
    /// The steps that were followed, as text.
    pub account: String,
    /// Why the network cannot follow them all.
    pub failure: Option<String>,
}

impl<'a> Simulator<'a> {
    pub fn new(Loaded { network, glossary, .. }: &'a Loaded, hidden: Option<&'a str>, seed: u64) -> Self {
        let source_map =
            SourceMap::new(Outline::default(), &FormulaGraph::constant(false), network).with_captions(glossary);
        Self {
            network,
            glossary,
            hidden,
            source_map,
            random: Rng::with_seed(seed),
            run: Run::without_steps(network.components.len()),
            taken: 0,
        }
    }

    fn state(&self) -> &[State] {
        &self.run.vectors[self.taken]
    }

    fn take(&mut self, Choice { rule, target }: Choice) {
        self.run.truncate(self.taken);
        self.run.labels.push(rule.result);
        self.run.vectors.push(target);
        self.taken += 1;
    }

    /// Takes up to `count` steps at random.
    fn wander(&mut self, count: usize) {
        for _ in 0..count {
            let Some(choice) = choices::random(self.network, &self.run.vectors[self.taken], &mut self.random) else {
                return;
            };
            self.take(choice);
        }
    }

    /// Prints up to `count` steps at random as SEQ, and keeps none of them.
    pub fn print_walk(mut self, count: usize) -> Result<()> {
        let mut walked = Some((self.state().to_vec(), 0));
        let lines = std::iter::from_fn(|| {
            let (state, length) = walked.take()?;
            match choices::random(self.network, &state, &mut self.random) {
                None => Some(SeqLine::Deadlock),
                Some(_) if length == count => None,
                Some(Choice { rule, target }) => {
                    walked = Some((target, length + 1));
                    Some(SeqLine::Step(rule.result))
                }
            }
        });
        graph::print_seq(&self.network.labels, lines)
    }

    fn story(&self, run: &Run) -> Story {
        Story::new(run, Vec::new(), self.network, &self.source_map).with_captions_as_names().into_owned()
    }

    /// Writes the steps up to the present state as SEQ, unless the name of the file asks for another format.
    pub fn save(&self, path: Option<&Path>) -> Result<()> {
        let edges = (0..)
            .zip(&self.run.labels[..self.taken])
            .map(|(source, &label)| (source, Edge { label, target: source + 1 }));
        let lts = Lts::from_transitions(self.network.labels.clone(), self.taken + 1, &edges.collect_vec());
        match path.and_then(Format::of_path) {
            None | Some(Format::Seq) => graph::write_seq(&lts, path, |_| self.network.is_deadlock(self.state())),
            Some(_) => graph::write(&lts, path),
        }
    }

    /// Follows the trace in a file from the initial state, as far as can be, and stays at the end of what it has followed.
    pub fn replay(&mut self, path: &Path) -> Result<Replayed> {
        let trace = self.read_trace(path)?;
        let (run, failure) = match trace.replay(self.network)? {
            Replay::Followed(Some(run)) => (run, None),
            Replay::Stuck(run, steps) => {
                let failure = self.why_stuck(&trace, &run, steps);
                (run, Some(failure))
            }
            Replay::Followed(None) => {
                let account =
                    format!("the network can follow all {} transitions of this graph", trace.lts.transition_count());
                return Ok(Replayed { account, failure: None });
            }
            Replay::NotForEver => return Ok(refusal("the network can go round the cycle once, but not for ever")),
            Replay::NotEveryBranch => return Ok(refusal("the network cannot follow every branch of this graph")),
        };
        let account = self.story(&run).to_string();
        (self.taken, self.run) = (run.labels.len(), Run { cycle_start: None, ..run });
        Ok(Replayed { account, failure })
    }

    fn read_trace(&self, path: &Path) -> Result<Trace> {
        let options = ReadOptions { hidden: self.hidden.map(str::to_owned), ..ReadOptions::default() };
        let Annotated { lts, deadlocks, .. } =
            runtime::with_warnings(|warnings| graph::read_annotated(Some(path), &options, Trust::Header, warnings))?;
        Ok(Trace { lts, deadlocks })
    }

    /// `run` follows so many `steps` of `trace`, and no run follows more.
    fn why_stuck(&self, trace: &Trace, run: &Run, steps: usize) -> String {
        let labels = trace.steps().map(|(labels, _)| labels).unwrap_or_default();
        let Some(label) = labels.get(steps) else {
            return "the network can follow every step, but is then in no deadlock".to_owned();
        };
        let obstacle = choices::obstacle(self.network, run.end(), self.network.labels.find(label));
        format!("step {} of the trace, \"{label}\", is not possible: {obstacle}", steps + 1)
    }
}

fn refusal(reason: &str) -> Replayed {
    Replayed { account: String::new(), failure: Some(reason.to_owned()) }
}
