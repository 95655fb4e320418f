//! `pmc-schedule`: the script's question, whose turn it is.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Error, Result};

use crate::methods::schedule::{Ending, Situation, Strategy, next_turn};
use crate::runtime::journal::{self, Note};
use crate::runtime::{self, Status};

/// About a hundred transitions.
const SMALL_GRAPH_BYTES: u64 = 1500;
/// About fifty thousand transitions.
const HUGE_COMPONENT_BYTES: u64 = 400_000;

/// Print the method that the script of pmc should run next, and its budget
///
/// If the last turn has failed and no other is worth trying, nothing is printed, and the exit status is that turn's.
#[derive(Parser)]
#[command(name = "pmc-schedule", version, after_help = "Example:\n  pmc-schedule auto '0:-1 0:0 3:2'")]
pub(super) struct Args {
    /// As for pmc --method
    method: Strategy,
    /// For each turn so far, STATUS:STEP: its exit status, and the number of the problem that it left
    #[arg(default_value = "", hide_default_value = true)]
    history: String,
    /// Take nothing but quotients, as for pmc --paper or --order
    #[arg(long)]
    plain: bool,
    /// Do not say that a method has run out of memory
    #[arg(short, long, env = "PMC_QUIET", hide_env_values = true)]
    #[arg(value_parser = clap::builder::FalseyValueParser::new())]
    quiet: bool,
}

/// Runs the command on the arguments of the process. It takes no time, so nothing watches over it.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::introduce("pmc-schedule", args.quiet);
    run(&args).unwrap_or_else(|error| {
        runtime::say(&error);
        Status::of(&error).into()
    })
}

fn run(args: &Args) -> Result<ExitCode> {
    let parse = |word: &str| {
        let numbers = word.split_once(':').and_then(|(status, step)| status.parse().ok().zip(step.parse().ok()));
        numbers.ok_or_else(|| Error::usage(format_args!("expected STATUS:STEP, found \"{word}\"")))
    };
    let history: Vec<(u8, i64)> = args.history.split_whitespace().map(parse).collect::<Result<_>>()?;
    let last_status = history.last().map_or(0, |&(status, _)| status);
    let is_out_of_time = journal::folder().is_some_and(|folder| Note::OutOfTime.is_in(folder));
    if is_out_of_time || !matches!(Status::with_code(last_status.into()), Some(Status::Done | Status::Limit)) {
        return Ok(if last_status == 0 { Status::Limit.into() } else { last_status.into() });
    }
    let situation = situation(args.plain, history.last().map_or(-1, |&(_, step)| step));
    let ending = |&(status, problem): &(u8, i64)| Ending { is_out_of_memory: status != 0, problem };
    let Some(turn) = next_turn(args.method, situation, &history.iter().map(ending).collect::<Vec<_>>()) else {
        return if last_status == 0 {
            Err(Error::input("no method has given a verdict"))
        } else {
            Ok(last_status.into())
        };
    };
    if let Some(limit) = journal::folder().and_then(|folder| Note::Limit.take(folder)).filter(|_| !args.quiet) {
        runtime::wipe_line();
        runtime::say(format_args!("{limit}; going on with {}", turn.method.description()));
    }
    runtime::print_line(turn).map(|()| Status::Done.into())
}

/// The leaves' names and the sizes of the binary files tell enough, and loading the problem would take as long as a turn.
fn situation(is_plain: bool, step: i64) -> Situation {
    let Some(folder) = journal::folder() else { return Situation { is_plain, ..Situation::default() } };
    let is_larger = |path: PathBuf, bytes| path.metadata().is_ok_and(|file| file.len() > bytes);
    let network = std::fs::read(folder.join("input-network.exp")).unwrap_or_default();
    let mut leaves = std::fs::read_dir(folder.join("input-network.leaves")).into_iter().flatten().flatten();
    Situation {
        is_plain,
        components: String::from_utf8_lossy(&network).matches(".blts\"").count(),
        has_huge_component: leaves.any(|leaf| is_larger(leaf.path(), HUGE_COMPONENT_BYTES)),
        has_large_graph: step > 0 && is_larger(folder.join(format!("{step}-graph.blts")), SMALL_GRAPH_BYTES),
    }
}
