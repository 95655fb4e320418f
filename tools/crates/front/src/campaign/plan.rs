//! The jobs that remain, and the Makefile that hands them to a runner.

use std::fmt::Write;
use std::path::PathBuf;

use itertools::Itertools;
use pmc_formats::{Error, Result};
use pmc_runtime as runtime;
use pmc_runtime::programs;
use rustc_hash::FxHashMap;

use super::job::{Job, OUTCOME, Outcome, Status};
use super::{Campaign, Pair, basis, create_folder, make_text, shell_word, write_text};

/// `campaign.mk` knows this name too.
const MAKEFILE: &str = "pending.mk";
const COMMAND_LIST: &str = "pending.sh";
/// The folders of a group stand on one command line, whose length the system limits.
const MAX_GROUP: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Runner {
    /// Make itself, as many at once as -j allows
    Local,
    /// One srun for each pair, as many at once as -j allows
    Slurm,
    /// GNU parallel, once for all pairs
    Parallel,
}

/// The pairs that have no verdict or limit yet, or all of them, and what starts them.
pub struct Plan<'a> {
    campaign: &'a Campaign,
    root: PathBuf,
    commands: Vec<(&'a Pair, String)>,
    /// Every pair is to be checked anew.
    is_all: bool,
    runner: Runner,
    /// The runner's flags, as text for the shell.
    flags: &'a str,
}

impl<'a> Plan<'a> {
    pub fn new(campaign: &'a Campaign, runner: Runner, flags: &'a str, all: bool) -> Result<Self> {
        let root =
            std::path::absolute(campaign.pairs_folder()).map_err(|cause| Error::io(&campaign.results, &cause))?;
        let check = check_command()?;
        let command = |pair: &'a Pair| Ok((pair, format!("{check} {}", shell_word(&root.join(&pair.name))?)));
        let pending = campaign.pairs.iter().filter(|pair| all || !pair.outcome.as_ref().is_some_and(is_settled));
        let commands = pending.map(command).collect::<Result<_>>()?;
        Ok(Self { campaign, root, commands, is_all: all, runner, flags })
    }

    /// Prints the command line that checks each pair by itself, and changes nothing.
    pub fn show(&self) -> Result<()> {
        self.announce();
        self.commands.iter().try_for_each(|(pair, command)| runtime::print_line(self.line(pair, command)))
    }

    pub fn write(&self) -> Result<()> {
        create_folder(&self.root)?;
        let models = self.campaign.models.iter().zip(&self.campaign.coverage);
        let mut uncovered: FxHashMap<_, _> = models
            .filter(|(_, coverage)| coverage.report.is_none())
            .map(|(model, coverage)| (model.clone(), &coverage.job))
            .collect();
        for (pair, _) in &self.commands {
            let folder = self.root.join(&pair.name);
            create_folder(&folder)?;
            // If the runner never starts the pair, its old result must not pass for the new one.
            basis::set_aside(pair, &folder, !self.is_all)?;
            Job { cover: uncovered.remove(&pair.job.question.model_name()).cloned(), ..pair.job.clone() }
                .write(&folder)?;
        }
        self.announce();
        let mut makefile = "# The pairs that remain to be checked, as pmc-campaign planned them.\n".to_owned();
        // The variables of the user's command line reach this Makefile too.
        makefile.push_str("override SHELL = /bin/sh\noverride .SHELLFLAGS = -c\noverride .RECIPEPREFIX =\n");
        // Only within one rule does Make 3.81 keep the order of prerequisites.
        let (recipes, groups) = (self.recipes()?, self.groups());
        let targets = recipes.iter().map(|(target, _)| target).join(" ");
        let _ = writeln!(makefile, ".PHONY: pending {targets}\npending: {targets} ; @:");
        // With `exec`, a signal from Make reaches the command and not a shell.
        let mut group_of = FxHashMap::default();
        for (number, pairs) in groups.iter().enumerate() {
            let folders: Vec<String> =
                pairs.iter().map(|pair| shell_word(&self.root.join(&pair.name))).try_collect()?;
            let recipe = make_text(&format!("{} {}", check_command()?, folders.join(" ")));
            let _ = writeln!(makefile, "\n.PHONY: group-{number}\ngroup-{number}:\n\t-@exec {recipe}");
            group_of.extend(pairs.iter().map(|pair| (&*pair.name, number)));
        }
        for (target, recipe) in recipes {
            let (recipe, outcome) =
                (make_text(&recipe), make_text(&shell_word(&self.root.join(target).join(OUTCOME))?));
            let _ = match group_of.get(target) {
                Some(number) => writeln!(makefile, "\n{target}: group-{number}\n\t@test -e {outcome} || exec {recipe}"),
                None => writeln!(makefile, "\n{target}:\n\t@exec {recipe}"),
            };
        }
        write_text(&self.root.join(MAKEFILE), &makefile)
    }

    fn announce(&self) {
        if !runtime::is_quiet() {
            runtime::say(format_args!("{} of {} pairs to check", self.commands.len(), self.campaign.pairs.len()));
        }
    }

    /// The pairs that are first tried together. On a cluster each pair has a node of its own, and only the default
    /// method shares any work.
    fn groups(&self) -> Vec<Vec<&Pair>> {
        let chooses_method =
            |option: &String| ["--method", "--paper", "--order"].iter().any(|name| option.starts_with(name));
        let pairs = self.commands.iter().map(|&(pair, _)| pair);
        let pairs =
            pairs.filter(|pair| self.runner == Runner::Local && !pair.job.question.options.iter().any(chooses_method));
        let by_model = pairs.chunk_by(|pair| pair.job.question.model_name());
        let by_model = by_model.into_iter().map(|(_, pairs)| pairs.collect_vec());
        by_model
            .flat_map(|pairs| pairs.chunks(MAX_GROUP).map(<[_]>::to_vec).collect_vec())
            .filter(|pairs| pairs.len() > 1)
            .collect()
    }

    /// The targets, each with its command line.
    fn recipes(&self) -> Result<Vec<(&str, String)>> {
        if self.runner == Runner::Parallel && !self.commands.is_empty() {
            // As whole lines of input, paths are safe from parallel's replacement strings, such as {}.
            let list = self.root.join(COMMAND_LIST);
            write_text(&list, &self.commands.iter().map(|(_, command)| format!("{command}\n")).collect::<String>())?;
            return Ok(vec![("parallel", format!("parallel {} <{}", self.flags, shell_word(&list)?))]);
        }
        Ok(self.commands.iter().map(|(pair, command)| (&*pair.name, self.line(pair, command))).collect())
    }

    fn line(&self, pair: &Pair, command: &str) -> String {
        match self.runner {
            Runner::Slurm => format!("{} {} {command}", srun(&pair.name, &pair.job), self.flags),
            _ => command.to_owned(),
        }
    }
}

fn check_command() -> Result<String> {
    let quiet = if runtime::is_quiet() { " --quiet" } else { "" };
    Ok(format!("{} check{quiet}", shell_word(&programs::path_of("pmc-campaign"))?))
}

/// An error is tried again, since its cause may lie in no input: a full disk, a kill, a file that was missing. So is
/// the result of another version, which may have had a fault that this one lacks.
fn is_settled(outcome: &Outcome) -> bool {
    outcome.status != Status::Error && outcome.other_version().is_none()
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
        let _ = write!(line, " --time={}", timeout.as_secs().div_ceil(60) + SPARE_MINUTES);
    }
    line
}
