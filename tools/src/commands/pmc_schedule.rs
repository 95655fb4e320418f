//! `pmc-schedule`: the script's question, whose turn it is.

use std::process::ExitCode;

use clap::Parser;
use pmc_engine::Features;
use pmc_engine::schedule::scripts::{self, Abilities};
use pmc_engine::schedule::{Ending, Strategy};
use pmc_formats::{Error, Result};
use pmc_front::turns;
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::{self as runtime, Status};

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
    /// Under auto, begin with the turn side_by_side, and let the methods take turns only if that gives no verdict
    #[arg(long)]
    side_by_side: bool,
    /// Give turns to the methods walk and refute too
    #[arg(long)]
    walks: bool,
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
    let (folder, last_status) = (Folder::of_run(), history.last().map_or(0, |&(status, _)| status));
    let is_out_of_time = folder.is_some_and(|folder| folder.has(Note::OutOfTime));
    if is_out_of_time || !matches!(Status::with_code(last_status.into()), Some(Status::Done | Status::Limit)) {
        return Ok(if last_status == 0 { Status::Limit.into() } else { last_status.into() });
    }
    let abilities = Abilities { side_by_side: args.side_by_side, walks: args.walks };
    let plan = scripts::plan(args.method, folder.and_then(Features::noted_in).unwrap_or_default(), abilities);
    let plan = if args.plain && args.method == Strategy::Partial { plan.without_subsystems() } else { plan };
    let endings: Vec<Ending> =
        history.iter().map(|&(status, problem)| Ending { is_out_of_memory: status != 0, problem }).collect();
    let Some(turn) = plan.next_turn(&endings) else {
        return if last_status == 0 {
            Err(Error::input("no method has given a verdict"))
        } else {
            Ok(last_status.into())
        };
    };
    if let Some(folder) = folder {
        turns::announce(folder, &plan, &endings, turn)?;
    }
    let has_large_graph =
        history.last().is_some_and(|&(_, step)| step > 0) && folder.is_some_and(turns::has_large_graph);
    runtime::print_line(scripts::call(turn, has_large_graph)).map(|()| Status::Done.into())
}
