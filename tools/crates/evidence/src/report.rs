//! What follows a verdict: the diagnostic in its file, and the explanation on standard error.

use std::path::Path;

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::solve::Cycles;
use pmc_formats::graph::{self, Format};
use pmc_formats::{Error, ErrorKind, Lts, Result, State};
use pmc_logics::temporal::Violations;
use pmc_methods::fly::{self, Arena};
use pmc_runtime::work::{self, Work};
use pmc_runtime::{self as runtime, journal};

use super::explain::{self, SourceMap, Story, Temporal};
use super::subgraph::Run;
use super::{Evidence, MAX_MOVES, Wanted, temporal};

pub const STEP: &str = "find the diagnostic";
pub const NO_DIAGNOSTIC: &str = "no diagnostic was written";
pub const NO_EXPLANATION: &str = "no explanation was found";

/// The budget for evidence that may be too large.
const SMALL_EVIDENCE: Work = Work::seconds(5);

pub struct Request<'a> {
    /// As it was read and translated.
    pub problem: &'a Problem,
    pub source_map: &'a SourceMap,
    pub verdict: bool,
    /// Where the diagnostic goes, if it is wanted.
    pub file: Option<&'a Path>,
}

/// Explains the verdict, and writes the evidence that `find` gives. A limit reached on the way is told, and is no failure.
pub fn report(request: &Request, find: impl Fn(Wanted) -> Result<Evidence>) -> Result<()> {
    runtime::set_step(STEP);
    let at_stake = if request.file.is_some() { NO_DIAGNOSTIC } else { NO_EXPLANATION };
    let outcome = runtime::attempt(at_stake, || {
        if let Some(temporal) = &request.source_map.temporal {
            return request.about_runs(temporal, &find);
        }
        // Evidence that may be most of the product is given little room at first. The explanation must not wait for it,
        // or be lost with it.
        let may_be_huge = loser_can_roam(&request.problem.graph, request.verdict)?;
        let found = if may_be_huge {
            let small = Wanted::small(request.verdict);
            work::within(SMALL_EVIDENCE, || find(small)).unwrap_or_else(|| Err(small.too_large()))
        } else {
            find(Wanted::of_any_size(request.verdict))
        };
        let limit = match found {
            Ok(evidence) => return request.with_evidence(&evidence),
            Err(limit) if limit.kind() == ErrorKind::Limit => limit,
            Err(error) => return Err(error),
        };
        let last_claim = request.explain(None)?;
        match request.file {
            None if !request.source_map.outline.marks.is_empty() => Ok(()),
            Some(_) if may_be_huge => {
                next_step(STEP);
                last_claim.map_or(Ok(()), |(problem, value)| check_size(&problem, value))?;
                let evidence = find(Wanted::of_any_size(request.verdict))?;
                request.describe(&evidence);
                request.write(&evidence)
            }
            _ => Err(limit),
        }
    });
    journal::record(0, 0);
    outcome
}

/// Whether the loser has steps of its own on a cycle of the formula. The evidence must cover all that they reach.
fn loser_can_roam(graph: &FormulaGraph, verdict: bool) -> Result<bool> {
    let (components, polarities) = (Cycles::of(graph)?.components, graph.polarities(|_| false));
    let roams = |state: State| {
        graph.disjuncts(state).any(|(edge, target)| edge.action().is_some() && components.together(state, target))
    };
    Ok(graph.lts().states().any(|state| polarities[state as usize] == Some(verdict) && roams(state)))
}

/// Fails if the evidence for this part alone is too large. Counting it takes a fraction of the memory of building it.
fn check_size(Problem { graph, network }: &Problem, value: bool) -> Result<()> {
    let arena = Arena::new(graph, network)?;
    let wanted = Wanted { max_moves: arena.affordable_moves(MAX_MOVES), ..Wanted::of_any_size(value) };
    let moves = fly::moves_to_cover(&arena, value, wanted.max_moves)?;
    if moves > wanted.max_moves { Err(wanted.too_large()) } else { Ok(()) }
}

impl Request<'_> {
    fn noun(&self) -> &'static str {
        if self.verdict { "witness" } else { "counterexample" }
    }

    /// The file comes first, so that no limit of the explanation keeps it back.
    fn with_evidence(&self, evidence: &Evidence) -> Result<()> {
        let written = self.write(evidence);
        runtime::attempt(NO_EXPLANATION, || self.explain(Some(evidence)).map(drop))?;
        if !evidence.is_linear() {
            self.describe(evidence);
        }
        written
    }

    /// Tells the story, and gives the subformula at which it ends, with its value.
    fn explain(&self, evidence: Option<&Evidence>) -> Result<Option<(Problem, bool)>> {
        next_step("explain the verdict");
        let account = explain::account(self.problem, self.source_map, self.verdict, evidence)?;
        if let Some(run) = account.run {
            let story = Story::new(&run, account.findings, &self.problem.network, self.source_map);
            self.tell_story(&if self.verdict { story } else { story.with_starved(&run, &self.problem.network) });
        }
        Ok(account.last_claim)
    }

    fn tell_story(&self, story: &Story) {
        journal::note_story(story);
        tell(format!("{}:\n{story}", self.noun()));
    }

    /// For a property in LTL. No one run shows that it holds, and one always shows that it fails.
    fn about_runs(
        &self,
        Temporal { specification, counted }: &Temporal,
        find: impl Fn(Wanted) -> Result<Evidence>,
    ) -> Result<()> {
        let (network, relabelling) = (&self.problem.network, &specification.relabelling);
        if self.verdict {
            let runs = if counted.is_empty() { "every run" } else { "every fair run" };
            tell(format!("the property holds on {runs}"));
            if self.file.is_none() {
                return Ok(());
            }
            let evidence = find(Wanted::of_any_size(true))?;
            self.describe(&evidence);
            let run = evidence.run();
            return self.write_graph(&temporal::with_original_labels(evidence.lts, relabelling)?, run);
        }
        let violations = Violations::restored(specification.clone(), network)?;
        let run = temporal::counterexample(&violations, network, &violations.existing(counted), find)?;
        next_step("explain the verdict");
        let (story, run) = temporal::story(&violations, network, run, self.source_map);
        self.tell_story(&story);
        self.write_graph(&temporal::with_original_labels(temporal::as_lts(&run, network), relabelling)?, Some(run))
    }

    fn describe(&self, Evidence { lts, .. }: &Evidence) {
        let (noun, states, transitions) = (self.noun(), lts.state_count(), lts.transition_count());
        tell(format!("the {noun} is a graph of {states} states and {transitions} transitions"));
    }

    fn write(&self, evidence: &Evidence) -> Result<()> {
        self.write_graph(&evidence.lts, evidence.run())
    }

    /// `run` is what `lts` is, unless that branches.
    fn write_graph(&self, lts: &Lts, run: Option<Run>) -> Result<()> {
        let Some(path) = self.file else { return Ok(()) };
        if Format::of_path(path) != Some(Format::Seq) {
            return graph::write(lts, Some(path));
        }
        match run.filter(|run| run.cycle_start.is_none()) {
            Some(run) => graph::write_seq(lts, Some(path), |_| self.problem.network.is_deadlock(run.end())),
            None => Err(Error::limit(format_args!(
                "SEQ holds only paths, and this {} is none; name an .aut or .dot file",
                self.noun()
            ))),
        }
    }
}

fn next_step(name: &str) {
    journal::record(0, 0);
    runtime::set_step(name);
}

fn tell(text: String) {
    if runtime::is_quiet() { journal::explain_silently(text) } else { journal::explain(text) }
}
