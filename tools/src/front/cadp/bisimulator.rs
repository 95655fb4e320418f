//! The program `bisimulator`, which compares a model with a graph.

use std::path::{Path, PathBuf};

use pmc_formats::Result;

use super::labels::{LabelRequests, label_operations_usage};
use super::open::Model;
use super::words::Words;
use super::{Plan, files, trace};
use crate::graphs::compare::{Relation, compare};
use crate::graphs::reduce::{Bisimulation, Equivalence};
use crate::methods::subsystems::minimal_product;
use crate::runtime;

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
    Ok(Plan::new(move || request.run(&model, &graph, words.hidden)))
}

impl Request {
    fn run(&self, model: &Model, graph_file: &Path, hidden: Option<&str>) -> Result<()> {
        runtime::check_outputs(&self.diagnostic_file)?;
        let graph = files::read_hiding(graph_file, hidden)?;
        let network = runtime::with_warnings(|warnings| model.relabelled(&self.operations, warnings))?;
        runtime::set_step("minimise the model");
        let minimal = minimal_product(network, self.family.reduction)?;
        if self.shows_sizes {
            let (states, transitions) = (minimal.state_count(), minimal.transition_count());
            runtime::say(format_args!("the minimal model has {states} states and {transitions} transitions"));
        }
        runtime::set_step("compare");
        let mut sides = [(minimal, model.path.to_string_lossy()), (graph, graph_file.to_string_lossy())];
        sides.rotate_left(usize::from(self.claim == Claim::Greater));
        let [(first, first_name), (second, second_name)] = sides;
        let relation = if self.claim == Claim::Equal { &self.family.equivalence } else { &self.family.preorder };
        let comparison = compare(first, second, relation.clone())?;
        runtime::print_line(runtime::verdict_text(Some(comparison.holds)))?;
        let Some(file) = &self.diagnostic_file else { return Ok(()) };
        trace::attempt_diagnostic(|| {
            let diagnostic = comparison.diagnostic([&first_name, &second_name])?;
            diagnostic.map_or(Ok(()), |diagnostic| trace::publish_or_name(&diagnostic, file))
        })
    }
}
