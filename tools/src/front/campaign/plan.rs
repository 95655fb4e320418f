//! The jobs that remain, and the Makefile that hands them to a runner.

use std::fmt::Write;
use std::path::Path;

use pmc_formats::{Error, Result};

use super::job::{Diagnose, Job, Status};
use super::{Campaign, Pair, create_folder, make_text, own_program, shell_word, write_text};
use crate::runtime;

/// `campaign.mk` knows this name too.
const MAKEFILE: &str = "pending.mk";
const COMMAND_LIST: &str = "pending.sh";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Runner {
    /// Make itself, as many at once as -j allows
    Local,
    /// One srun for each pair, as many at once as -j allows
    Slurm,
    /// GNU parallel, once for all pairs
    Parallel,
}

/// Plans the pairs that have no verdict or limit yet, or `all` of them. The runner's `flags` are text for the shell.
pub fn write(campaign: &Campaign, runner: Runner, flags: &str, all: bool) -> Result<()> {
    let root = std::path::absolute(campaign.pairs_folder()).map_err(|cause| Error::io(&campaign.results, &cause))?;
    create_folder(&root)?;
    // An error is tried again, since its cause may lie in no input: a full disk, a kill, a file that was missing.
    let is_settled = |pair: &Pair| pair.outcome.as_ref().is_some_and(|outcome| outcome.status != Status::Error);
    let check = format!("{} check{}", shell_word(&own_program()?)?, if runtime::is_quiet() { " --quiet" } else { "" });
    let mut commands = Vec::new();
    for pair in campaign.pairs.iter().filter(|pair| all || !is_settled(pair)) {
        let folder = root.join(&pair.name);
        create_folder(&folder)?;
        pair.job.write(&folder)?;
        commands.push((pair, format!("{check} {}", shell_word(&folder)?)));
    }
    if !runtime::is_quiet() {
        runtime::say(format_args!("{} of {} pairs to check", commands.len(), campaign.pairs.len()));
    }
    let mut makefile = "# The pairs that remain to be checked, as pmc-campaign planned them.\n".to_owned();
    makefile.push_str(".PHONY: pending\npending: ; @:\n");
    for (target, recipe) in recipes(commands, runner, flags, &root)? {
        // With `exec`, a signal from Make reaches the command and not a shell.
        let _ = writeln!(makefile, "\n.PHONY: {target}\npending: {target}\n{target}:\n\t@exec {}", make_text(&recipe));
    }
    write_text(&root.join(MAKEFILE), &makefile)
}

/// The targets, each with its command line.
fn recipes(commands: Vec<(&Pair, String)>, runner: Runner, flags: &str, root: &Path) -> Result<Vec<(String, String)>> {
    if runner == Runner::Parallel && !commands.is_empty() {
        // As whole lines of input, paths are safe from parallel's replacement strings, such as {}.
        let list = root.join(COMMAND_LIST);
        write_text(&list, &commands.iter().map(|(_, command)| format!("{command}\n")).collect::<String>())?;
        return Ok(vec![("parallel".to_owned(), format!("parallel {flags} <{}", shell_word(&list)?))]);
    }
    let recipe = |(pair, command): (&Pair, String)| match runner {
        Runner::Slurm => (pair.name.clone(), format!("{} {flags} {command}", srun(&pair.name, &pair.job))),
        _ => (pair.name.clone(), command),
    };
    Ok(commands.into_iter().map(recipe).collect())
}

/// Asks Slurm for a little more than the pair's limits, so that pmc stops by itself and says where.
fn srun(name: &str, job: &Job) -> String {
    const SPARE_MEGABYTES: u64 = 64;
    const SPARE_MINUTES: u64 = 1;
    let mut line = format!("srun --quiet --nodes=1 --ntasks=1 --input=none --job-name={name}");
    if let Some(threads) = job.limits.threads {
        let _ = write!(line, " --cpus-per-task={threads}");
    }
    if let Some(bytes) = job.limits.memory {
        let _ = write!(line, " --mem={}M", bytes.div_ceil(1 << 20) + SPARE_MEGABYTES);
    }
    if let Some(timeout) = job.limits.timeout {
        let runs = if job.question.diagnose == Diagnose::False { 2 } else { 1 };
        let _ = write!(line, " --time={}", runs * timeout.as_secs().div_ceil(60) + SPARE_MINUTES);
    }
    line
}
