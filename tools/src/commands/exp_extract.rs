//! `exp-extract`: one component of a network, and the rest.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::write::write;
use pmc_core::network::{Network, Wiring};
use pmc_formats::{Error, Result};
use pmc_methods::budgets;
use pmc_methods::partial::{self, Extraction, Quotienter};
use pmc_runtime as runtime;

use super::formula_args;
use super::network_args::ModelInput;

/// Split a network into one component and the rest, and print the component's name
#[derive(Parser)]
#[command(
    name = "exp-extract",
    version,
    after_help = "Example:\n  exp-extract network.exp --formula graph.aut --part part.exp --rest rest.exp"
)]
pub(super) struct Args {
    /// Write the component and its interface to this EXP file, for fg-quotient
    #[arg(long, value_name = "FILE")]
    part: PathBuf,
    /// Write the rest of the network to this EXP file
    #[arg(long, value_name = "FILE")]
    rest: PathBuf,
    /// The component to take: its file name without extension, or its number from 1. Of a list, the first that
    /// is still there
    #[arg(long, value_name = "NAME", value_delimiter = ',', required_unless_present = "formula")]
    component: Vec<String>,
    /// Look names and numbers up in this network, of which MODEL is a rest
    #[arg(long, value_name = "FILE")]
    whole: Option<PathBuf>,
    /// The formula graph to be quotiented. It guides the choice of a component, and the halves keep only what it sees
    #[arg(long, value_name = "FILE")]
    formula: Option<PathBuf>,
    /// Choose by the smart heuristic, and give each shared rule a label of its own
    #[arg(long)]
    paper: bool,
    /// Print and write nothing if every quotient tried has more transitions than this
    #[arg(long, value_name = "N", conflicts_with = "paper")]
    budget: Option<usize>,
    #[command(flatten)]
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs([&args.part, &args.rest])?;
    runtime::set_step(runtime::Step::Choose);
    let mut network = args.input.load()?;
    let graph = args.formula.as_deref().map(|path| formula_args::read(Some(path))).transpose()?;
    if !network.observations.is_empty() {
        let named = graph.as_ref().map(FormulaGraph::named_actions);
        network.observations_as_rules(|label| named.as_ref().is_none_or(|named| named.contains(label)))?;
    }
    let mut chosen = named_component(args, &network)?;
    let mut wiring = match graph {
        None if chosen.is_none() => {
            return Err(Error::input("none of these components is left").at(args.input.model.display()));
        }
        Some(graph) if !args.paper => {
            let mut quotienter =
                Quotienter::new(Problem { graph, network }, budgets::of_option(budgets::REDUCTION, args.budget));
            chosen = chosen.map_or_else(|| quotienter.next_component(), |named| Ok(Some(named)))?;
            quotienter.wiring
        }
        graph => {
            chosen = chosen.or_else(|| partial::smart_component(&network, &graph?));
            Wiring::new(network)
        }
    };
    if let Some(component) = chosen {
        let extraction = if args.paper { Extraction::as_in_paper } else { Extraction::new }(&wiring, component);
        extraction.apply(&mut wiring);
        write(&extraction.part, &args.part)?;
        write(&wiring.to_network(), &args.rest)?;
        runtime::print_line(&extraction.part.components[0].name)?;
    }
    runtime::journal::record(0, 0);
    Ok(())
}

fn named_component(args: &Args, network: &Network) -> Result<Option<usize>> {
    let whole = args.whole.as_deref().map(|path| args.input.options.load(path)).transpose()?;
    let whole = whole.as_ref().unwrap_or(network);
    let resolve = |word: &String| {
        let stem = || whole.find(std::path::Path::new(word).file_stem()?.to_str()?);
        let number = || word.parse::<usize>().ok()?.checked_sub(1).filter(|&number| number < whole.components.len());
        whole.find(word).or_else(number).or_else(stem).map(|number| &whole.components[number].name).ok_or_else(|| {
            let names = whole.components.iter().map(|component| &component.name).format(", ");
            Error::usage(format_args!("the network has no component \"{word}\"; it has {names}"))
        })
    };
    let names: Vec<&String> = args.component.iter().map(resolve).try_collect()?;
    Ok(names.into_iter().find_map(|name| network.find(name)))
}
