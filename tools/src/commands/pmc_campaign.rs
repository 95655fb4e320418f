//! `pmc-campaign`: the steps of a campaign, which `campaign.mk` calls.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use pmc_core::network::load;
use pmc_formats::{Error, Result};
use pmc_front::campaign::plan::{Plan, Runner};
use pmc_front::campaign::{Campaign, Diagnose, PairLimits, Settings, check, group, report, rules, supervise};
use pmc_runtime as runtime;
use rustix::process::Pid;

use super::network_args::NetworkOptions;
use super::pmc_options;

const EXAMPLE: &str = "Example:
  printf 'MODELS = *.exp\\nPROPERTIES = *.mcl\\ninclude $(shell pmc --campaign-mk)\\n' >Makefile
  make -j4 MEMORY=1G TIMEOUT=60 EXPECT=TRUE";

/// The driver's options that a campaign settles by itself, each with what to do instead.
const RESERVED_OPTIONS: [(&str, &str); 6] = [
    ("diag", "set DIAG"),
    ("expect", "set EXPECT"),
    ("keep", "run pmc on the one pair"),
    ("json", "see the results"),
    ("stats", "see the results"),
    ("quiet", "set PMC_QUIET=1"),
];

/// Check many properties on many models, under Make
///
/// A Makefile sets MODELS and PROPERTIES, and includes the rules that `pmc --campaign-mk` names. Those call this
/// command. It may also set MEMORY, TIMEOUT, THREADS, PMC_FLAGS, PMC_STRICT, SWEEP, EXPECT, VACUOUS, DIAG, RUNNER, RUNNER_FLAGS and RESULTS.
#[derive(Parser)]
#[command(name = "pmc-campaign", version, after_help = EXAMPLE, disable_help_subcommand = true)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    #[command(flatten)]
    Stage(Box<Stage>),
    /// Run the Make that starts the jobs, and end it early if another process ends
    Supervise {
        /// The number of that process
        #[arg(long = "while", value_name = "PID", value_parser = parse_process)]
        owner: Pid,
        /// The command and its arguments
        #[arg(last = true, required = true)]
        command: Vec<OsString>,
    },
}

#[derive(Subcommand)]
enum Stage {
    /// Print the path of a copy of campaign.mk
    Rules {
        /// Print its text instead
        #[arg(long)]
        text: bool,
    },
    /// Write the jobs of the pairs that remain to be checked, and a Makefile that starts them
    Plan {
        /// What starts the jobs
        #[arg(long, default_value = "local")]
        runner: Runner,
        /// Further arguments for srun or parallel, as text for the shell
        #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
        runner_flags: String,
        /// Plan every pair, even those that have a result
        #[arg(long)]
        all: bool,
        /// Print the command line of each pair, and write nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        campaign: CampaignArgs,
    },
    /// Do the job of one pair, and store its result
    Check {
        /// The folder of the pair. Several pairs of one model are checked together, and only verdicts are stored
        #[arg(required = true)]
        folder: Vec<PathBuf>,
        /// Do not show the verdict
        #[arg(short, long)]
        quiet: bool,
    },
    /// Show the table of results, write it as TSV, JUnit XML and HTML, and fail unless every pair has passed
    Report(CampaignArgs),
}

#[derive(clap::Args)]
struct CampaignArgs {
    /// The models: files or wildcard patterns, separated by blanks
    #[arg(long, value_name = "LIST")]
    models: String,
    /// The properties, likewise
    #[arg(long, value_name = "LIST")]
    properties: String,
    /// Further options for pmc, quoted as in the shell
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    flags: String,
    /// The values of --define to go through, such as 'N=2..6 BUG=0,1'
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    sweep: String,
    /// TRUE or FALSE for every pair, or a file of lines MODEL PROPERTY VERDICT
    #[arg(long, value_name = "VERDICT|FILE")]
    expect: Option<String>,
    /// What becomes of a pair that is TRUE with a trigger that never fires
    #[arg(long, value_name = "RESULT", default_value = "pass", ignore_case = true)]
    vacuous: Vacuous,
    /// The verdicts that get a diagnostic
    #[arg(long, value_name = "WHICH", default_value = "false", ignore_case = true)]
    diag: Diagnose,
    /// The folder of the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    results: PathBuf,
    /// They hold for each pair, and not for this command.
    #[command(flatten)]
    limits: runtime::Limits,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Vacuous {
    /// It passes, and is marked
    Pass,
    /// It fails
    Fail,
}

fn parse_process(text: &str) -> std::result::Result<Pid, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0);
    number.and_then(Pid::from_raw).ok_or("expected the number of a process")
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    match Args::parse().action {
        Action::Stage(step) => run_within_limits(&step),
        Action::Supervise { owner, command } => run_supervised(owner, &command),
    }
}

/// Not under the watchdog, which would end this process on a signal and leave the command running.
fn run_supervised(owner: Pid, command: &[OsString]) -> ExitCode {
    runtime::introduce("pmc-campaign", false);
    let (program, arguments) = command.split_first().expect("the command is required");
    match supervise::run(owner, program, arguments).inspect_err(|error| runtime::say(error)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) | Err(_) => ExitCode::FAILURE,
    }
}

fn run_within_limits(step: &Stage) -> ExitCode {
    let quiet = match step {
        Stage::Rules { .. } => false,
        Stage::Check { quiet, .. } => *quiet,
        Stage::Plan { campaign, .. } | Stage::Report(campaign) => campaign.limits.quiet,
    };
    let limits = runtime::Limits { quiet, threads: Some(std::num::NonZeroUsize::MIN), ..Default::default() };
    runtime::run("pmc-campaign", &limits, || run(step))
}

fn run(step: &Stage) -> Result<()> {
    match step {
        Stage::Rules { text: true } => runtime::print_line(rules::TEXT.trim_end()),
        Stage::Rules { text: false } => runtime::print_line(rules::cached_copy()?.display()),
        Stage::Plan { runner, runner_flags, all, dry_run, campaign } => {
            let campaign = campaign.survey()?;
            let plan = Plan::new(&campaign, *runner, runner_flags, *all)?;
            if *dry_run { plan.show() } else { plan.write() }
        }
        Stage::Check { folder, .. } if folder.len() == 1 => check::run(&folder[0]),
        Stage::Check { folder, .. } => group::run(folder),
        Stage::Report(campaign) => report::publish(&campaign.survey()?),
    }
}

impl CampaignArgs {
    fn survey(&self) -> Result<Campaign> {
        let (mut options, network, limits) =
            driver_options(&self.flags, &self.limits).map_err(|error| error.at("PMC_FLAGS"))?;
        // It is part of the question, so that a result without it does not pass for one with it.
        if self.limits.strict && !options.iter().any(|option| option == "--strict") {
            options.push("--strict".to_owned());
        }
        let settings = Settings {
            models: &self.models,
            properties: &self.properties,
            options,
            reading: network.to_arguments(),
            limits,
            diagnose: self.diag,
            expect: self.expect.as_deref(),
            fails_if_vacuous: self.vacuous == Vacuous::Fail,
            results: &self.results,
        };
        Campaign::survey_sweep(&settings, &self.sweep, load::dependencies)
    }
}

/// The words of `flags`, what they say about reading a model, and the limits that a pair gets with them. A fault is
/// told once here, and not by every pair.
fn driver_options(flags: &str, limits: &runtime::Limits) -> Result<(Vec<String>, NetworkOptions, PairLimits)> {
    let words = shlex::split(flags).ok_or_else(|| Error::usage("a quote is not closed"))?;
    let refusal = |error: clap::Error| {
        let text = error.to_string();
        Error::usage(text.lines().next().unwrap_or_default().trim_start_matches("error: "))
    };
    let line = ["pmc", "MODEL", "PROPERTY"].into_iter().chain(words.iter().map(String::as_str));
    let matches = pmc_options::Args::command().try_get_matches_from(line).map_err(refusal)?;
    let is_given = |name| matches.value_source(name) == Some(ValueSource::CommandLine);
    if let Some((name, advice)) = RESERVED_OPTIONS.into_iter().find(|&(name, _)| is_given(name)) {
        return Err(Error::usage(format_args!("--{name} does not go with a campaign; {advice}")));
    }
    if let Some(stray) = matches.get_many::<PathBuf>("property").and_then(|mut files| files.nth(1)) {
        return Err(Error::usage(format_args!("unexpected argument '{}' found", stray.display())));
    }
    let network = NetworkOptions::from_arg_matches(&matches).map_err(refusal)?;
    let own = runtime::Limits::from_arg_matches(&matches).map_err(refusal)?;
    let limits = PairLimits {
        memory: if is_given("memory") { own.memory } else { limits.memory },
        timeout: if is_given("timeout") { own.timeout } else { limits.timeout },
        threads: if is_given("threads") { own.threads } else { limits.threads },
    };
    Ok((words, network, limits))
}
