//! What a TRUE rests on. Both commands are the large program under a name that no file has.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::{Move, Network};
use pmc_engine::archive;
use pmc_engine::methods::abstraction;
use pmc_formats::Error;
use pmc_front::campaign::basis::DIGEST;
use pmc_front::driver::FIND_BASIS;
use pmc_logics::property::Language;
use pmc_runtime::folder::Folder;
use pmc_runtime::work::{self, Work};
use pmc_runtime::{self as runtime, Step, journal, written};

use super::network_args::ModelInput;
use super::translation::{Assume, Assumptions, Translation, read_inputs};

/// The search gets the work of the run, or this much if that is more.
const LEAST_BUDGET: Work = Work::milliseconds(100);

/// Notes in the work folder of a run the components from which its TRUE follows, if it finds them.
#[derive(Parser)]
#[command(name = FIND_BASIS)]
struct FindBasis {
    folder: PathBuf,
}

pub(super) fn find() -> ExitCode {
    super::filter::main(|FindBasis { folder }: &FindBasis| {
        runtime::set_step("find what the verdict rests on");
        let folder = Folder::new(folder);
        let (problem, budget) = (archive::read_input(&folder)?, journal::total_work(&folder).unwrap_or_default());
        let proof = work::within(budget.max(LEAST_BUDGET), || abstraction::decide_by_cutting(&problem)).transpose()?;
        if let Some(names) = proof.flatten().and_then(|proof| proof.rests_on(&problem.network)) {
            journal::note_rests_on(&names);
        }
        journal::record(0, 0);
        Ok(())
    })
}

/// Prints a digest of all that a TRUE depends on if it rests on the components that standard input lists, as JSON.
#[derive(Parser)]
#[command(name = DIGEST)]
struct Digest {
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    input: ModelInput,
    property: PathBuf,
}

pub(super) fn digest() -> ExitCode {
    super::filter::main(|Digest { assumptions, input, property }: &Digest| {
        runtime::set_step(Step::Read);
        let names: Vec<String> = serde_json::from_reader(std::io::stdin()).map_err(Error::usage)?;
        let (property, mut model) = read_inputs(&input.model, &input.options, property, Language::Mcl, assumptions)?;
        let (graph, _) = Translation::begin(&property, &mut model)?.finish(&mut model, Assume::Nothing, false)?;
        let digest = written::sha256_of(|out| {
            for file in property.files() {
                writeln!(out, "{}", written::sha256(file)?)?;
            }
            describe(&graph, &model.network, &names, out)
        });
        runtime::print_line(digest.map_err(|cause| Error::io(&input.model, &cause))?)
    })
}

/// The formula, the rules, the observations and the components with these `names`. Labels go by their texts, since an
/// edit of another component may change their numbers.
fn describe(graph: &FormulaGraph, network: &Network, names: &[String], out: &mut dyn Write) -> std::io::Result<()> {
    let name = |component: u32| &network.components[component as usize].name;
    let part =
        |step: &Move| (name(step.component), network.components[step.component as usize].lts.labels().text(step.label));
    let rules =
        network.rules.iter().map(|rule| (rule.moves.iter().map(part).collect_vec(), network.labels.text(rule.result)));
    writeln!(out, "{:?}", rules.sorted().collect_vec())?;
    for one in &network.observations {
        let terms = one.inequality.terms.iter().map(|term| (name(term.component), &term.weights)).collect_vec();
        writeln!(out, "{:?}", (network.labels.text(one.label), terms, one.inequality.at_least))?;
    }
    let components =
        network.components.iter().filter(|one| names.contains(&one.name)).map(|one| (one.name.as_str(), &*one.lts));
    for (name, lts) in components.chain([("", graph.lts())]) {
        writeln!(out, "{name:?}")?;
        for state in lts.states() {
            let edges = lts.successors(state).iter().map(|edge| (lts.labels().text(edge.label), edge.target));
            writeln!(out, "{:?}", edges.sorted().collect_vec())?;
        }
    }
    Ok(())
}
