//! `lts-info`: the sizes, labels and deadlocks of a graph.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::load::is_network;
use pmc_formats::graph::Trust;
use pmc_formats::input::Input;
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, HIDDEN_TEXT, Lts, Result, State};
use pmc_graphs::hints::hint_at_tau;
use pmc_graphs::reduce;
use pmc_methods::symbolic::{self, Census};
use pmc_runtime as runtime;
use serde_json::json;

use super::graph_args::{GraphInput, GraphReading};

/// Print the sizes, labels and deadlocks of an LTS or a network
///
/// A deadlock is a reachable state without transitions. A transition that is written twice counts twice. Of an EXP
/// network, the states and deadlocks are counted exactly without being enumerated, and the other figures are unknown.
#[derive(Parser)]
#[command(name = "lts-info", version, after_help = "Example:\n  exp-generate network.exp | lts-info --labels")]
pub(super) struct Args {
    #[command(flatten)]
    input: GraphInput,
    /// Also list each label, after the number of its transitions
    #[arg(long)]
    labels: bool,
    /// Also list the deadlock states
    #[arg(long)]
    deadlocks: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: GraphReading,
}

struct Summary<'a> {
    sizes: [(&'static str, u64); 6],
    /// The labels in use, in the order of their texts, with their numbers of transitions.
    labels: Vec<(&'a str, u64)>,
    deadlocks: Vec<State>,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("read");
    let input = args.input.open()?;
    if is_network(&input) {
        return count(args, input);
    }
    let lts = args.reading.read(input, None, Trust::Header)?;
    hint_at_tau(&lts);
    let summary = Summary::of(&lts);
    write_atomically(None, |out| if args.json { summary.write_json(args, out) } else { summary.write_text(args, out) })
}

fn count(args: &Args, input: Input) -> Result<()> {
    if args.labels || args.deadlocks {
        return Err(Error::usage("--labels and --deadlocks need the product itself; exp-generate builds it"));
    }
    let network = args.reading.network.load_input(input)?.network;
    runtime::set_step(runtime::Step::Diagrams);
    let Census { states, deadlocks } = symbolic::census(network)?;
    // No integer type of JSON libraries holds these numbers.
    runtime::print_line(if args.json {
        format!(
            r#"{{"deadlocks":{deadlocks},"hidden":null,"labels":null,"states":{states},"transitions":null,"unreachable":0}}"#
        )
    } else {
        format!(
            "states: {states}\ntransitions: unknown\nlabels: unknown\nhidden: unknown\ndeadlocks: {deadlocks}\nunreachable: 0"
        )
    })
}

impl<'a> Summary<'a> {
    fn of(lts: &'a Lts) -> Self {
        let counted = lts.labels().texts().iter().map(String::as_str).zip(lts.label_counts());
        let mut labels: Vec<_> = counted.filter(|&(_, count)| count > 0).collect();
        labels.sort_unstable();
        let reached = reduce::reached_states(lts);
        let reached_states = reached.ones().map(|state| state as State);
        let deadlocks: Vec<_> = reached_states.filter(|&state| lts.successors(state).is_empty()).collect();
        let sizes = [
            ("states", lts.state_count() as u64),
            ("transitions", lts.transition_count() as u64),
            ("labels", labels.len() as u64),
            ("hidden", labels.iter().find(|&&(text, _)| text == HIDDEN_TEXT).map_or(0, |&(_, count)| count)),
            ("deadlocks", deadlocks.len() as u64),
            ("unreachable", reached.count_zeroes(..) as u64),
        ];
        Self { sizes, labels, deadlocks }
    }

    fn write_text(&self, args: &Args, out: &mut dyn Write) -> io::Result<()> {
        self.sizes.iter().try_for_each(|(name, size)| writeln!(out, "{name}: {size}"))?;
        if args.labels {
            self.labels.iter().try_for_each(|(text, count)| writeln!(out, "label\t{count}\t{text}"))?;
        }
        if args.deadlocks {
            self.deadlocks.iter().try_for_each(|state| writeln!(out, "deadlock\t{state}"))?;
        }
        Ok(())
    }

    fn write_json(&self, args: &Args, out: &mut dyn Write) -> io::Result<()> {
        let mut object = serde_json::Value::from_iter(self.sizes);
        if args.labels {
            object["label_counts"] = serde_json::Value::from_iter(self.labels.iter().copied());
        }
        if args.deadlocks {
            object["deadlock_states"] = json!(self.deadlocks);
        }
        writeln!(out, "{object}")
    }
}
