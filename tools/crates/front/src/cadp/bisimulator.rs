//! The program `bisimulator`, which compares a model with a graph.

use std::path::{Path, PathBuf};

use pmc_core::network::Network;
use pmc_formats::{Lts, Result};
use pmc_graphs::compare::{Comparison, Relation, compare};
use pmc_graphs::reduce::{Bisimulation, Equivalence};
use pmc_methods::subsystems::minimal_product;
use pmc_runtime as runtime;

use super::labels::{LabelRequests, label_operations_usage};
use super::open::Model;
use super::words::Words;
use super::{Plan, files, trace};

pub const USAGE: &str = concat!(
    "... bisimulator [RELATION] [-equal|-smaller|-greater] [OPTIONS] [LABELOPS] LTS[.bcg]
  RELATION: -strong (default), -branching, -observational, -taustar, -safety, -trace, -weaktrace
  OPTIONS: -diag [OUT[.bcg]], -dfs|-bfs, -silent|-verbose, -stat, -tauconfluence",
    label_operations_usage!()
);

const DEFAULT_DIAGNOSTIC: &str = "bisimulator.bcg";

/// An option that names a relation.
struct Family {
    option: &'static str,
    equivalence: Relation,
    preorder: Relation,
    /// It implies both, so the model may be minimised for it first.
    reduction: Equivalence,
}

const fn family(option: &'static str, equivalence: Relation, preorder: Relation, reduction: Equivalence) -> Family {
    Family { option, equivalence, preorder, reduction }
}

const fn bisimilar(equivalence: Equivalence) -> Relation {
    Relation::Bisimilar(Bisimulation::Plain(equivalence))
}

/// The first is the default.
static FAMILIES: [Family; 7] = {
    use Equivalence::{Branching, Strong};
    [
        family("-strong", bisimilar(Strong), Relation::Simulated, Strong),
        family("-branching", bisimilar(Branching), Relation::BranchingSimulated, Branching),
        family(
            "-observational",
            Relation::Bisimilar(Bisimulation::Observational),
            Relation::WeaklySimulated,
            Branching,
        ),
        family("-taustar", Relation::TauStarA, Relation::WeaklySimulated, Branching),
        family("-safety", Relation::Safety, Relation::WeaklySimulated, Branching),
        family("-trace", Relation::Trace, Relation::TraceIncluded, Strong),
        family("-weaktrace", Relation::WeakTrace, Relation::WeakTraceIncluded, Branching),
    ]
};

/// What the model should be, beside the graph.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Equal,
    Smaller,
    Greater,
}

struct Request {
    family: &'static Family,
    claim: Claim,
    diagnostic_file: Option<PathBuf>,
    shows_sizes: bool,
    operations: LabelRequests,
}

pub fn plan(model: Model, mut words: Words) -> Result<Plan> {
    let operations = LabelRequests::default();
    let mut request =
        Request { family: &FAMILIES[0], claim: Claim::Equal, diagnostic_file: None, shows_sizes: false, operations };
    while let Some(option) = words.next_option()? {
        match option {
            "-equal" => request.claim = Claim::Equal,
            "-smaller" => request.claim = Claim::Smaller,
            "-greater" => request.claim = Claim::Greater,
            "-diag" => {
                let name = words.optional_value().unwrap_or(Path::new(DEFAULT_DIAGNOSTIC));
                request.diagnostic_file = Some(files::graph_output(name));
            }
            "-stat" | "-verbose" => request.shows_sizes = true,
            // These steer CADP's search, and change no verdict.
            "-dfs" | "-bfs" | "-silent" | "-tauconfluence" => {}
            "-hide" | "-rename" => request.operations.take(option, &mut words)?,
            _ => {
                request.family =
                    FAMILIES.iter().find(|family| family.option == option).ok_or_else(|| words.refuse(option))?
            }
        }
    }
    let [graph] = words.operands()?.map(|name| files::graph_input(&name));
    Ok(Plan::new(move || {
        let comparison = request.decide(&model, &graph, words.hidden)?;
        Ok(move || request.publish(comparison, &model, &graph))
    }))
}

impl Request {
    fn decide(&self, model: &Model, graph_file: &Path, hidden: Option<&str>) -> Result<Comparison> {
        runtime::check_outputs(&self.diagnostic_file)?;
        let graph = files::read(graph_file, hidden)?;
        let network = runtime::with_warnings(|warnings| model.relabelled(&self.operations, warnings))?;
        self.compare(network, graph)
    }

    fn publish(&self, comparison: Comparison, model: &Model, graph_file: &Path) -> Result<()> {
        runtime::print_line(runtime::verdict_text(Some(comparison.holds)))?;
        let Some(file) = &self.diagnostic_file else { return Ok(()) };
        trace::attempt_diagnostic(|| {
            let [first, second] = self.in_order([&model.path, graph_file]).map(Path::to_string_lossy);
            let diagnostic = comparison.diagnostic([&first, &second])?;
            diagnostic.map_or(Ok(()), |diagnostic| trace::publish_or_name(&diagnostic, file))
        })
    }

    fn compare(&self, network: Network, graph: Lts) -> Result<Comparison> {
        runtime::set_step("minimise the model");
        let minimal = minimal_product(network, self.family.reduction)?;
        if self.shows_sizes {
            let (states, transitions) = (minimal.state_count(), minimal.transition_count());
            runtime::say(format_args!("the minimal model has {states} states and {transitions} transitions"));
        }
        runtime::set_step("compare");
        let [first, second] = self.in_order([minimal, graph]);
        let relation = if self.claim == Claim::Equal { &self.family.equivalence } else { &self.family.preorder };
        compare(first, second, relation.clone())
    }

    /// Puts the smaller of the model and the graph first.
    fn in_order<T>(&self, [model, graph]: [T; 2]) -> [T; 2] {
        if self.claim == Claim::Greater { [graph, model] } else { [model, graph] }
    }
}

#[test]
fn every_relation_and_preorder_agrees_with_its_definition_on_the_whole_model() {
    use pmc_core::network::load::load;
    use pmc_graphs::twins::{close_pair, expected};

    let (file, mut verdicts) = (tempfile::NamedTempFile::with_suffix(".aut").unwrap(), [0, 0]);
    for seed in 0..300 {
        let (model, graph) = close_pair(seed);
        pmc_formats::graph::write(&model, Some(file.path())).unwrap();
        let network = load(file.path(), &Default::default(), &mut Default::default()).unwrap();
        for family in &FAMILIES {
            for (claim, holds) in [
                (Claim::Equal, expected(&model, &graph, &family.equivalence)),
                (Claim::Smaller, expected(&model, &graph, &family.preorder)),
                (Claim::Greater, expected(&graph, &model, &family.preorder)),
            ] {
                let operations = LabelRequests::default();
                let request = Request { family, claim, diagnostic_file: None, shows_sizes: false, operations };
                let comparison = request.compare(network.clone(), graph.clone()).unwrap();
                assert_eq!(comparison.holds, holds, "seed {seed}, {}", family.option);
                verdicts[usize::from(holds)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
