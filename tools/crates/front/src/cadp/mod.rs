//! The command lines of CADP's tools, translated into calls of this library.
//!
//! These are not parsed by clap: options are whole words behind one dash, their order matters, and some take an
//! argument only if a word is left over. As in CADP, a wrong command line is an error like any other, with status 1.
//!
//! A tool first reads its command line into a [`Plan`], and changes nothing on the way. An error of the kind `Usage`
//! there means that the call is none of ours, and CADP's own tool gets it if there is one. So it does after any other
//! error that comes before our first output: the input may use what only CADP has, or pass a bound that only we have.

mod bisimulator;
mod convert;
mod driver;
mod equivalence;
mod evaluator;
mod files;
mod generate;
mod handover;
mod info;
mod install;
mod labels;
mod open;
mod streams;
mod trace;
mod trail;
mod words;

use std::ffi::{OsStr, OsString};

use itertools::Itertools;
use pmc_formats::{Error, ErrorKind, Result, graph};

use self::handover::Call;
pub use self::handover::Handover;
pub use self::install::install;
use pmc_runtime::{self as runtime, Limits};

use self::words::Words;

/// The name of the executable.
pub const PROGRAM: &str = "cadp-compat";
/// The tool through which all others read and write real BCG.
const CONVERTER: &str = "bcg_io";

/// One of CADP's commands.
pub struct Tool {
    pub name: &'static str,
    usage: &'static str,
    body: fn(Words) -> Result<Plan>,
}

/// What a command line asks for, ready to be done.
struct Plan<'a> {
    /// Reads and computes, but changes no file and prints no result. So if it fails, CADP can still take the call.
    prepare: Box<dyn FnOnce() -> Result<Delivery<'a>> + 'a>,
    /// We would convert real BCG, and do next to nothing else.
    only_converts: bool,
}

/// The rest of the work, whose failure is final.
type Delivery<'a> = Box<dyn FnOnce() -> Result<()> + 'a>;

impl<'a> Plan<'a> {
    fn new<D: FnOnce() -> Result<()> + 'a>(prepare: impl FnOnce() -> Result<D> + 'a) -> Self {
        Self { prepare: Box::new(|| Ok(Box::new(prepare()?))), only_converts: false }
    }

    /// For work that has nothing to prepare.
    fn delivering(work: impl FnOnce() -> Result<()> + 'a) -> Self {
        Self::new(|| Ok(work))
    }

    fn only_converting_if(self, only_converts: bool) -> Self {
        Self { only_converts, ..self }
    }
}

static TOOLS: [Tool; 8] = [
    Tool { name: "exp.open", usage: open::EXP_USAGE, body: open::exp_open },
    Tool { name: "bcg_open", usage: open::BCG_USAGE, body: open::bcg_open },
    Tool { name: "seq.open", usage: open::SEQ_USAGE, body: open::seq_open },
    Tool { name: "bcg_min", usage: equivalence::MIN_USAGE, body: equivalence::bcg_min },
    Tool { name: "bcg_cmp", usage: equivalence::CMP_USAGE, body: equivalence::bcg_cmp },
    Tool { name: CONVERTER, usage: convert::IO_USAGE, body: convert::bcg_io },
    Tool { name: "bcg_info", usage: info::USAGE, body: info::bcg_info },
    Tool { name: "bcg_labels", usage: convert::LABELS_USAGE, body: convert::bcg_labels },
];

impl Tool {
    pub fn named(name: &OsStr) -> Option<&'static Self> {
        TOOLS.iter().find(|tool| name == tool.name)
    }

    pub fn names() -> String {
        TOOLS.iter().map(|tool| tool.name).join(", ")
    }

    /// Serves the call, or gives the tool that is to get it.
    pub fn run(&self, arguments: &[OsString], limits: &Limits) -> Result<Option<Handover>> {
        let call = Call::new(self.name, arguments)?;
        if handover::is_wanted_for_all() {
            return call.hand_on_as_asked().map(Some);
        }
        let words = Words::new(self.name, &call, limits);
        match words.hand_to(self.name, self.usage, self.body) {
            Ok(plan) => self.carry_out(plan, &call),
            Err(error) => decline(error, &call).map(Some),
        }
    }

    fn carry_out(&self, plan: Plan, call: &Call) -> Result<Option<Handover>> {
        let is_converter = self.name == CONVERTER;
        let is_own_conversion = is_converter && (call.has_come_back || graph::is_inside_converter());
        // CADP has no `--hidden`, so that keeps a call here, unless a wrapper has added it to one of our own.
        if plan.only_converts
            && (call.hidden.is_none() || is_own_conversion)
            && let Some(handover) = call.hand_on("pmc would only add conversions")?
        {
            return Ok(Some(handover));
        }
        if is_own_conversion {
            graph::forgo_converter();
        }
        let note_for_converter = if is_converter { call.note_use_of_successor() } else { None };
        call.log_as_ours("supported");
        match (plan.prepare)() {
            Ok(deliver) => deliver().map(|()| None),
            Err(error) if call.can_be_repeated() => {
                drop(note_for_converter);
                runtime::warn(error.clone().note(format_args!("the call goes on to the next {} on PATH", self.name)));
                call.hand_on(&error.to_string())
            }
            Err(error) => Err(error),
        }
    }
}

/// What becomes of a call for which there is no plan.
fn decline(error: Error, call: &Call) -> Result<Handover> {
    // A command line is refused before any input is read.
    let is_refusal = error.kind() == ErrorKind::Usage;
    if (is_refusal || call.can_be_repeated())
        && let Some(handover) = call.hand_on(&error.to_string())?
    {
        return Ok(handover);
    }
    call.log_as_ours(if is_refusal { "refused" } else { "supported" });
    Err(if is_refusal { Error::input(error) } else { error })
}
