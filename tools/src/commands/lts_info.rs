//! `lts-info`: the sizes, labels and deadlocks of a graph.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, HIDDEN_TEXT, Lts, Result, State, graph};
use serde_json::json;

use super::graph_args::LabelOptions;
use super::network_args::NetworkOptions;
use crate::graphs::hints::hint_at_tau;
use crate::graphs::reduce;
use crate::methods::symbolic::{self, Census};
use crate::runtime;

/// Print the sizes, labels and deadlocks of an LTS or a network
///
/// A deadlock is a reachable state without transitions. A transition that is written twice counts twice. Of an EXP
/// network, the states and deadlocks are counted exactly without being enumerated, and the other figures are unknown.
#[derive(Parser)]
#[command(name = "lts-info", version, after_help = "Example:\n  exp-generate network.exp | lts-info --labels")]
pub(super) struct Args {
    /// The graph to read, in any format, gzipped or not, or a network in a file named .exp [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Also list each label, after the number of its transitions
    #[arg(long)]
    labels: bool,
    /// Also list the deadlock states
    #[arg(long)]
    deadlocks: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Normalise labels as CADP does, so that A!01 and A !1 are one label
    #[arg(long, visible_alias = "normalize")]
    normalise: bool,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

struct Summary<'a> {
    sizes: [(&'static str, u64); 6],
    /// The labels in use, in the order of their texts, with their numbers of transitions.
    labels: Vec<(&'a str, u64)>,
    deadlocks: Vec<State>,
}

pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("lts-info", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("read");
    let is_network =
        |path: &&Path| path.extension().is_some_and(|own| own == "exp") && !graph::is_graph(path).unwrap_or(true);
    if let Some(path) = args.input.as_deref().filter(is_network) {
        return count(args, path);
    }
    let reading = LabelOptions { hidden: args.network.hidden.clone(), normalise: args.normalise };
    let lts = reading.read(args.input.as_deref())?;
    hint_at_tau(&lts);
    let summary = Summary::of(&lts);
    write_atomically(None, |out| if args.json { summary.write_json(args, out) } else { summary.write_text(args, out) })
}

fn count(args: &Args, path: &Path) -> Result<()> {
    if args.labels || args.deadlocks {
        return Err(Error::usage("--labels and --deadlocks need the product itself; exp-generate builds it"));
    }
    let network = args.network.load(path)?;
    runtime::set_step(symbolic::STEP);
    let Census { states, deadlocks } = symbolic::census(network);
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
