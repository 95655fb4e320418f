//! `cadp-compat`: one program that answers to the names of CADP's tools.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use pmc_front::cadp::{self, Tool};
use pmc_runtime as runtime;

const AFTER_HELP: &str = "Tools: exp.open, bcg_open and seq.open (with generator, reductor, bisimulator and \
evaluator to evaluator5), bcg_min, bcg_cmp, bcg_io, bcg_info and bcg_labels. Each lists its options with -help.

A call that is not supported goes to the next tool of its name on PATH. With PMC_CADP_ALWAYS=1, every call does. \
PMC_CADP_LOG names a file that gets a line for each call, with who has served it.

Exit status of a tool: 0 done, whatever the verdict; 1 an error; 3 a limit was reached

Example:
  cadp-compat --install cadp-bin && PATH=$PWD/cadp-bin:$PATH ./script.sh
  cadp-compat exp.open network.exp evaluator4 -diag trace.bcg property.mcl";

/// Run scripts that were written for CADP, with its tool names and options
///
/// Called through a link that has the name of a tool, this program is that tool, and takes its limits from the
/// environment.
#[derive(Parser)]
#[command(name = "cadp-compat", version, after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Link the names of the tools into DIR, which is made if need be; no file of another program is replaced
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    install: Option<PathBuf>,
    /// The name of a tool, and then its arguments as CADP spells them
    #[arg(value_name = "TOOL", trailing_var_arg = true, required_unless_present = "install")]
    command: Vec<OsString>,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the tool that the name of the process, or else its first operand, names.
pub fn main() -> ExitCode {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if let Some(tool) = words.first().and_then(|called| Tool::named(Path::new(called).file_name()?)) {
        words.splice(..1, [cadp::PROGRAM.into(), tool.name.into()]);
    }
    let args = Args::parse_from(words);
    if let Some(folder) = &args.install {
        return runtime::run(cadp::PROGRAM, &args.limits, || cadp::install(folder));
    }
    let (name, arguments) = args.command.split_first().expect("a tool is required without --install");
    let Some(tool) = Tool::named(name) else {
        let message = format!("there is no tool {}; the tools are {}", name.display(), Tool::names());
        Args::command().error(ErrorKind::InvalidValue, message).exit()
    };
    let mut handover = None;
    let status = runtime::run(tool.name, &args.limits, || {
        handover = tool.run(arguments, &args.limits)?;
        Ok(())
    });
    // The next tool would know nothing of a signal that our handler has noted.
    runtime::signals::release();
    let Some(handover) = handover else { return status };
    runtime::say(handover.exec());
    runtime::Status::BadInput.into()
}
