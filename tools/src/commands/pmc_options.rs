//! The command line of the driver, and `pmc-options`, which parses it for a script that supervises itself.
//!
//! Copies of the first release's script are such scripts, so the variables that it sets must stay as they are.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueEnum};
use pmc_engine::schedule::Strategy;
use pmc_formats::fsp::is_named_fsp;
use pmc_front::campaign::rules;
use pmc_front::driver::{self, Properties, Request, VacuityCheck};
use pmc_runtime as runtime;

use super::network_args::NetworkOptions;
use super::translation::Assumptions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "UPPER")]
pub(super) enum Verdict {
    True,
    False,
}

impl From<bool> for Verdict {
    fn from(verdict: bool) -> Self {
        if verdict { Self::True } else { Self::False }
    }
}

/// Decide a mu-calculus property of a network of transition systems, and print TRUE or FALSE
///
/// With several properties, or with an FSP file and none, it prints a line for each: the verdict, a tab and the name.
#[derive(Parser)]
#[command(
    name = "pmc",
    bin_name = "pmc",
    version,
    args_override_self = true,
    group = clap::ArgGroup::new("explained").multiple(true),
    after_help = "Exit status: 0 a verdict, 1 bad input, 2 usage, 3 a limit was reached, 4 not the expected verdict\n\n\
                  Example:\n  pmc network.exp property.mcl --diag trace.seq"
)]
pub(super) struct Args {
    /// An EXP network, an FSP file, a Petri net, or one LTS
    #[arg(required_unless_present = "campaign_mk")]
    model: Option<PathBuf>,
    /// A property in MCL, or in LTL if its name ends in .ltl [default for an FSP file: all its checks]
    property: Vec<PathBuf>,
    /// Make only these checks of an FSP file, such as deadlock_free or the name of an assert
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "property")]
    check: Vec<String>,
    /// How to decide [default: auto]
    #[arg(long)]
    method: Option<Strategy>,
    /// The partial method, with the paper's laws and heuristic only
    #[arg(long)]
    paper: bool,
    /// The partial method, with these components first: file names without extension, or numbers from 1
    #[arg(long, value_name = "NAME,...")]
    order: Option<OsString>,
    /// Write a witness or counterexample to FILE (.aut, .seq or .dot), and explain the verdict. For a list, % stands for the property
    #[arg(long, value_name = "FILE", group = "explained")]
    diag: Option<PathBuf>,
    /// Say on standard error why the verdict is so: a run, and the parts of the property that decide along it
    #[arg(long, group = "explained")]
    explain: bool,
    /// Do what --diag or --explain asks only if the verdict is this one
    #[arg(long, value_name = "VERDICT", ignore_case = true, requires = "explained")]
    only_if: Option<Verdict>,
    /// After TRUE, name each trigger that never fires [default: bounded if a TRUE is to be explained, else none]
    #[arg(long, value_name = "EFFORT", num_args = 0..=1, require_equals = true, default_missing_value = "full")]
    vacuity: Option<VacuityCheck>,
    /// Exit with status 4 if the verdict is another
    #[arg(long, value_name = "VERDICT", ignore_case = true)]
    expect: Option<Verdict>,
    /// Keep every intermediate file in DIR
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Show the states, transitions, time and memory of each step on standard error
    #[arg(long)]
    stats: bool,
    /// Print one JSON object, with the verdict and the steps, in place of the bare verdict
    #[arg(long)]
    json: bool,
    /// Print the path of the rules that run a campaign under Make
    #[arg(long, conflicts_with = "model")]
    campaign_mk: bool,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

impl Args {
    fn strategy(&self) -> Result<Strategy, clap::Error> {
        match self.method.unwrap_or(Strategy::Auto) {
            method if !self.paper && self.order.is_none() => Ok(method),
            Strategy::Auto | Strategy::Partial => Ok(Strategy::Partial),
            other => {
                let message = format!("--paper and --order do not go with --method {}", other.name());
                Err(Self::command().error(ErrorKind::ArgumentConflict, message))
            }
        }
    }

    /// Does what the command line asks, with the embedded script unless `script` names another.
    pub(super) fn launch(self, script: Option<PathBuf>) -> ExitCode {
        let path = |path: &Option<PathBuf>| path.as_deref().map(|path| PathBuf::from(unlike_an_option(path)));
        let Some(model) = path(&self.model) else {
            let print = || runtime::print_line(rules::cached_copy()?.display());
            return runtime::run("pmc", &runtime::Limits::default(), print);
        };
        if self.property.is_empty() && !is_named_fsp(&model) {
            Self::missing_property().exit();
        }
        let files: Vec<PathBuf> = self.property.iter().map(|file| unlike_an_option(file).into()).collect();
        let explain = self.explain || self.diag.is_some();
        let explains_true = explain && self.only_if != Some(Verdict::False);
        let request = Request {
            script,
            model,
            property: files.first().cloned().unwrap_or_default(),
            reading: self.network.to_arguments().into_iter().chain(self.assumptions.to_arguments()).collect(),
            strategy: self.strategy().unwrap_or_else(|error| error.exit()),
            paper: self.paper,
            diagnostic: path(&self.diag),
            explain,
            vacuity: self.vacuity.unwrap_or(if explains_true { VacuityCheck::Bounded } else { VacuityCheck::None }),
            only_if: self.only_if.map(|verdict| verdict == Verdict::True),
            expected: self.expect.map(|verdict| verdict == Verdict::True),
            keep: self.keep.map(|folder| {
                if folder.as_os_str().as_bytes().starts_with(b"-") { Path::new(".").join(folder) } else { folder }
            }),
            order: self.order,
            stats: self.stats,
            json: self.json,
            limits: self.limits,
        };
        match files.len() {
            0 => driver::list::launch_list(&request, &Properties::ChecksOfModel(self.check)).into(),
            1 => driver::launch(&request).into(),
            _ => driver::list::launch_list(&request, &Properties::Files(files)).into(),
        }
    }

    fn missing_property() -> clap::Error {
        let message = "the following required arguments were not provided:\n  <PROPERTY>";
        Self::command().error(ErrorKind::MissingRequiredArgument, message)
    }
}

/// Prints shell commands that set the driver's variables, or that show the help and exit.
pub fn main() -> ExitCode {
    let script = match Args::try_parse().and_then(|args| assignments(&args)) {
        Ok(script) => script,
        Err(error) if error.use_stderr() => error.exit(),
        Err(help) => [b"printf %s ", &quote(help.to_string().as_ref())[..], b"; exit\n"].concat(),
    };
    if std::io::stdout().write_all(&script).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn assignments(args: &Args) -> Result<Vec<u8>, clap::Error> {
    if args.campaign_mk {
        return Ok(b"exec pmc-campaign rules\n".to_vec());
    }
    if args.explain || args.only_if.is_some() || args.vacuity.is_some() || !args.assumptions.assume.is_empty() {
        let message = "--explain, --only-if, --vacuity and --assume need a script that hands itself to pmc-launch";
        return Err(Args::command().error(ErrorKind::UnknownArgument, message));
    }
    let property = match &args.property[..] {
        [] => return Err(Args::missing_property()),
        [property] => unlike_an_option(property),
        _ => {
            return Err(Args::command()
                .error(ErrorKind::TooManyValues, "a list needs a script that hands itself to pmc-launch"));
        }
    };
    let method = args.strategy()?;
    let flag = |given: bool, text: &str| given.then(|| OsString::from(text));
    let path = |path: &Option<PathBuf>| path.as_deref().map(unlike_an_option);
    let variables = [
        ("model", path(&args.model)),
        ("property", Some(property)),
        ("method", Some(method.name().into())),
        ("paper", flag(args.paper, "--paper")),
        ("order", args.order.clone()),
        ("diag", path(&args.diag)),
        ("expect", args.expect.map(|verdict| runtime::verdict_text(Some(verdict == Verdict::True)).into())),
        ("keep", path(&args.keep)),
        ("stats", flag(args.stats, "--stats")),
        ("json", flag(args.json, "--json")),
    ];
    let variables = variables.into_iter().map(|(name, value)| (name.to_owned(), value));
    let exports = args.limits.variables().map(|(name, value)| (format!("export {name}"), Some(value.into())));
    let mut script = Vec::new();
    for (name, value) in variables.chain(exports) {
        script.extend([name.as_bytes(), b"=", &quote(&value.unwrap_or_default()), b"\n"].concat());
    }
    script.extend(b"set --");
    for argument in args.network.to_arguments() {
        script.extend([b" ", &quote(argument.as_ref())[..]].concat());
    }
    Ok(script)
}

fn unlike_an_option(path: &Path) -> OsString {
    let looks_like_one = path.as_os_str().as_bytes().starts_with(b"-") && path != "-";
    if looks_like_one { Path::new(".").join(path).into() } else { path.into() }
}

/// Between single quotes the shell gives no byte a meaning, so only the quote itself needs care.
fn quote(text: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = text.as_bytes().split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&b"'\\''"[..])[..], b"'"].concat()
}
