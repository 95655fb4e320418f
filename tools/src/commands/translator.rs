//! Who translates FSP and nets for a command.
//!
//! That takes the whole engine, which proves the bound of a net. A small program therefore has the large one do it, in a
//! child process that speaks under its name.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::OnceLock;

use clap::Parser;
use pmc_core::network::load::{FspChoices, FspRole, Loaded, NetOptions, Translator};
use pmc_core::network::packed;
use pmc_evidence::bound::InProcess;
use pmc_formats::input::Input;
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, Result, Warnings};
use pmc_runtime::folder::Folder;
use pmc_runtime::lifeline::Lifeline;
use pmc_runtime::{self as runtime, Limits, Step, journal, programs};
use serde::{Deserialize, Serialize};

/// The name under which the large program serves a small one. No file has it.
pub const NAME: &str = "pmc-translate";

static CHOSEN: OnceLock<&dyn Translator> = OnceLock::new();

/// A program that calls this links the translators.
pub fn translate_in_process() {
    CHOSEN.get_or_init(|| &InProcess);
}

pub fn chosen() -> &'static dyn Translator {
    CHOSEN.get().copied().unwrap_or(&ByChild)
}

#[derive(Serialize, Deserialize)]
enum Request {
    Fsp(FspChoices, FspRole),
    Net(NetOptions),
}

/// The first line of the child's output. The packed model follows.
#[derive(Serialize, Deserialize)]
struct Reply {
    unused_choices: FspChoices,
    warnings: Vec<String>,
}

struct ByChild;

impl Translator for ByChild {
    fn fsp(
        &self,
        path: &Path,
        choices: &FspChoices,
        role: FspRole,
        warnings: &mut Warnings,
    ) -> Result<(Loaded, FspChoices)> {
        ask_child(&Request::Fsp(choices.clone(), role), path, &[], warnings)
    }

    fn net(&self, input: Input, options: NetOptions, warnings: &mut Warnings) -> Result<Loaded> {
        let (path, piped) = match input.is_stream() {
            true => (PathBuf::from("-"), input.into_bytes()?),
            false => (input.path().to_owned(), Vec::new()),
        };
        Ok(ask_child(&Request::Net(options), &path, &piped, warnings)?.0)
    }
}

/// If the child fails, it says why, and this process ends with the same status.
fn ask_child(request: &Request, path: &Path, piped: &[u8], warnings: &mut Warnings) -> Result<(Loaded, FspChoices)> {
    let program = programs::path_of("pmc");
    let failed = |cause| Error::io(&program, &cause).note("this command needs it to read FSP and Petri nets");
    let mut command = Command::new(&program);
    command.arg0(NAME).args(["--", runtime::own_name(), &to_json(request)]).arg(path);
    command.envs(Limits::in_force().variables()).stdin(Stdio::piped()).stdout(Stdio::piped());
    // Within a run, the child is tied to the launcher as this process is.
    let _lifeline = Folder::of_run().is_none().then(|| Lifeline::tie(&mut command)).transpose().map_err(failed)?;
    let mut child = command.spawn().map_err(failed)?;
    // The child reads all its input before it writes, unless it fails.
    let _ = child.stdin.take().expect("it is piped").write_all(piped);
    let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
    let read = read_reply(&mut output);
    drop(output);
    let status = child.wait().map_err(failed)?;
    if !status.success() {
        runtime::end_as(status);
    }
    let (reply, model) = read.map_err(failed)?;
    reply.warnings.iter().for_each(|warning| warnings.push(warning));
    Ok((model, reply.unused_choices))
}

fn read_reply(output: &mut dyn BufRead) -> std::io::Result<(Reply, Loaded)> {
    let mut line = String::new();
    output.read_line(&mut line)?;
    Ok((serde_json::from_str(&line)?, packed::read(output)?))
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("it has only text, numbers and lists")
}

#[derive(Parser)]
struct Args {
    /// The name of the parent.
    speaker: String,
    request: String,
    path: OsString,
    #[command(flatten)]
    limits: Limits,
}

/// The child's side.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run(&args.speaker, &args.limits, || serve(&args))
}

fn serve(args: &Args) -> Result<()> {
    runtime::set_step(Step::Read);
    let (path, mut warnings) = (Path::new(&args.path), Warnings::default());
    let translated = match serde_json::from_str(&args.request).map_err(Error::usage)? {
        Request::Fsp(choices, role) => InProcess.fsp(path, &choices, role, &mut warnings),
        Request::Net(options) => {
            InProcess.net(Input::open(path)?, options, &mut warnings).map(|net| (net, FspChoices::default()))
        }
    };
    let (model, unused_choices) = translated.inspect_err(|_| warnings.messages().iter().for_each(runtime::warn))?;
    journal::record(0, 0);
    write_atomically(None, |out| {
        writeln!(out, "{}", to_json(&Reply { unused_choices, warnings: warnings.messages().to_vec() }))?;
        packed::write(&model, out)
    })
}
