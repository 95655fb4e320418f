//! The command lines of CADP's tools, translated into calls of this library.
//!
//! These are not parsed by clap: options are whole words behind one dash, their order matters, and some take an
//! argument only if a word is left over. As in CADP, a wrong command line is an error like any other, with status 1.
//!
//! A tool first reads its command line into a [`Plan`], and changes nothing on the way. An error of the kind `Usage`
//! there means that the call is none of ours, and CADP's own tool gets it if there is one.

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
mod trace;
mod words;

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use itertools::Itertools;
use pmc_formats::{Error, ErrorKind, Result};

use self::handover::Call;
pub use self::install::install;
use self::words::Words;
use crate::runtime::Limits;

/// The name of the executable.
pub const PROGRAM: &str = "cadp-compat";

/// One of CADP's commands.
pub struct Tool {
    pub name: &'static str,
    usage: &'static str,
    body: fn(Words) -> Result<Plan>,
}

/// What a command line asks for, ready to be done.
struct Plan<'a> {
    work: Box<dyn FnOnce() -> Result<()> + 'a>,
    /// We would convert real BCG, and do next to nothing else.
    only_converts: bool,
}

impl<'a> Plan<'a> {
    fn new(work: impl FnOnce() -> Result<()> + 'a) -> Self {
        Self { work: Box::new(work), only_converts: false }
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
    Tool { name: "bcg_io", usage: convert::IO_USAGE, body: convert::bcg_io },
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

    pub fn run(&self, arguments: &[OsString], limits: &Limits) -> Result<()> {
        let call = Call::new(self.name, arguments);
        if handover::is_wanted_for_all() {
            return call.hand_on_as_asked();
        }
        let place = arguments.windows(2).position(|pair| pair[0] == "--hidden" && pair[1].to_str().is_some());
        let hidden = place.and_then(|place| arguments[place + 1].to_str());
        let others =
            place.map_or_else(|| arguments.to_vec(), |place| [&arguments[..place], &arguments[place + 2..]].concat());
        match Words::new(self.name, &others, hidden, limits, call.has_successor())
            .hand_to(self.name, self.usage, self.body)
        {
            Err(refusal) if refusal.kind() == ErrorKind::Usage => {
                call.hand_on_if_possible(&refusal.to_string())?;
                call.log_as_ours("refused");
                Err(Error::input(refusal))
            }
            plan => {
                // CADP has no `--hidden`.
                if plan.as_ref().is_ok_and(|plan| plan.only_converts) && hidden.is_none() {
                    call.hand_on_if_possible("pmc would only add conversions")?;
                }
                call.log_as_ours("supported");
                (plan?.work)()
            }
        }
    }
}

/// The executable itself, whichever link it was called through.
fn executable() -> Result<PathBuf> {
    std::env::current_exe().and_then(|path| path.canonicalize()).map_err(|cause| Error::io(PROGRAM, &cause))
}
