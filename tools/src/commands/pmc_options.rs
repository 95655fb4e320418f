//! `pmc-options`: the command line of the driver, parsed for the shell.
//!
//! The driver is a script, but its options are described here, so that its help, its manual page and its
//! completions come from the same place as those of the other commands.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueEnum};

use super::network_args::NetworkOptions;
use crate::runtime;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Both methods by turns, each within a budget of work
    Auto,
    /// Quotient the formula by one component at a time
    Partial,
    /// Explore the product on the fly
    Fly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "UPPER")]
pub(super) enum Verdict {
    True,
    False,
}

/// Decide a mu-calculus property of a network of transition systems, and print TRUE or FALSE
#[derive(Parser)]
#[command(
    name = "pmc",
    bin_name = "pmc",
    version,
    args_override_self = true,
    after_help = "Exit status: 0 a verdict, 1 bad input, 2 usage, 3 a limit was reached, 4 not the expected verdict\n\n\
                  Example:\n  pmc network.exp property.mcl --diag trace.seq"
)]
pub(super) struct Args {
    /// An EXP network, or one LTS
    #[arg(required_unless_present = "campaign_mk")]
    model: Option<PathBuf>,
    /// An MCL property
    #[arg(required_unless_present = "campaign_mk")]
    property: Option<PathBuf>,
    /// How to decide [default: auto]
    #[arg(long)]
    method: Option<Method>,
    /// The partial method, with the paper's rules and heuristic only
    #[arg(long)]
    paper: bool,
    /// The partial method, with these components first: file names without extension, or numbers from 1
    #[arg(long, value_name = "NAME,...")]
    order: Option<OsString>,
    /// Write a witness or counterexample to FILE: .aut, .seq or .dot
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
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
    #[arg(long, exclusive = true)]
    campaign_mk: bool,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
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
    let needs_partial = args.paper || args.order.is_some();
    let method = match args.method {
        Some(Method::Fly) if needs_partial => {
            return Err(
                Args::command().error(ErrorKind::ArgumentConflict, "--paper and --order do not go with --method fly")
            );
        }
        _ if needs_partial => Method::Partial,
        method => method.unwrap_or(Method::Auto),
    };
    let flag = |given: bool, text: &str| given.then(|| OsString::from(text));
    let path = |path: &Option<PathBuf>| path.as_deref().map(unlike_an_option);
    let limits = &args.limits;
    let variables = [
        ("model", path(&args.model)),
        ("property", path(&args.property)),
        ("method", Some(name_of(&method))),
        ("paper", flag(args.paper, "--paper")),
        ("order", args.order.clone()),
        ("diag", path(&args.diag)),
        ("expect", args.expect.as_ref().map(name_of)),
        ("keep", path(&args.keep)),
        ("stats", flag(args.stats, "--stats")),
        ("json", flag(args.json, "--json")),
        ("export PMC_MEMORY", limits.memory.map(|bytes| bytes.to_string().into())),
        ("export PMC_TIMEOUT", limits.timeout.map(|time| time.as_secs_f64().to_string().into())),
        ("export PMC_THREADS", limits.threads.map(|count| count.to_string().into())),
        ("export PMC_QUIET", flag(limits.quiet, "1")),
    ];
    let mut script = Vec::new();
    for (name, value) in variables.into_iter().filter(|(name, value)| value.is_some() || !name.starts_with("export")) {
        script.extend([name.as_bytes(), b"=", &quote(&value.unwrap_or_default()), b"\n"].concat());
    }
    script.extend(b"set --");
    for argument in args.network.to_arguments() {
        script.extend([b" ", &quote(argument.as_ref())[..]].concat());
    }
    Ok(script)
}

fn name_of(value: &impl ValueEnum) -> OsString {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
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
