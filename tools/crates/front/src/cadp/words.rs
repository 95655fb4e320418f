//! A command line in CADP's style, read from left to right.

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pmc_formats::{Error, Result};
use pmc_runtime::{self as runtime, Limits};

use super::Plan;
use super::handover::Call;

/// Options of CADP that we lack, with what a user can do about it.
const LACKING: [(&[&str], &str); 7] = [
    (&["-prob", "-rate", "-self", "-epsilon"], "Markov models are neither minimised nor compared"),
    (&["-monitor"], "leave it out; progress is shown on a terminal"),
    (&["-acyclic"], "leave it out; the same algorithms serve all models"),
    (&["-bes", "-block"], "there are no equation files; mcl2fg writes the formula graph"),
    (&["-network"], "exp-flatten writes the flat network as EXP"),
    (&["-interface", "-interfaceuser", "-history"], "interfaces are not generated"),
    (&["-gml", "-vcg", "-lotos", "-ascii"], "the formats are BCG, AUT, SEQ, FC2 and DOT"),
];

pub(super) enum Word<'a> {
    Option(&'a str),
    Operand(&'a Path),
}

pub(super) struct Words<'a> {
    /// The name by which the user has called us.
    pub tool: &'static str,
    rest: &'a [OsString],
    /// The operands that [`Words::next_option`] has passed.
    operands: Vec<PathBuf>,
    usage: &'static str,
    pub limits: &'a Limits,
    /// The value of `--hidden`, which is our own option and may stand anywhere.
    pub hidden: Option<&'a str>,
    /// Whether another tool could take the call.
    pub has_successor: bool,
}

fn is_option(word: &OsStr) -> bool {
    word.as_encoded_bytes().starts_with(b"-") && word != "-"
}

impl<'a> Words<'a> {
    pub fn new(tool: &'static str, call: &'a Call, limits: &'a Limits) -> Self {
        Self {
            tool,
            rest: &call.words,
            operands: Vec::new(),
            usage: "",
            limits,
            hidden: call.hidden,
            has_successor: call.has_successor(),
        }
    }

    /// Gives the remaining words to the tool `name`, unless they ask for its version or its usage.
    pub fn hand_to(
        self,
        name: &str,
        usage: &'static str,
        body: impl FnOnce(Self) -> Result<Plan<'a>>,
    ) -> Result<Plan<'a>> {
        let answer = match self.rest.first().and_then(|word| word.to_str()) {
            // A script that asks is asking about CADP.
            Some("-version") if self.has_successor => return Err(Error::usage("the version is that of CADP")),
            Some("-version" | "--version") => format!("{name} (pmc) {}", env!("CARGO_PKG_VERSION")),
            Some("-help" | "--help") => format!("usage: {usage}"),
            _ => return body(Self { usage, ..self }),
        };
        Ok(Plan::delivering(|| runtime::print_line(answer)))
    }

    /// The words still to be read.
    pub fn remainder(&self) -> String {
        self.rest.iter().map(|word| word.to_string_lossy()).join(" ")
    }

    /// The next word, past the options that only concern C compilation or the storage of BCG.
    pub fn next_word(&mut self) -> Result<Option<Word<'a>>> {
        let is_number = |word: &OsString| word.to_str().is_some_and(|text| text.parse::<u32>().is_ok());
        while let Some(word) = self.rest.split_off_first() {
            if !is_option(word) {
                return Ok(Some(Word::Operand(Path::new(word))));
            }
            match word.to_str().ok_or_else(|| self.refuse(&word.to_string_lossy()))? {
                "-create" | "-update" | "-remove" | "-compress" | "-uncompress" => {}
                option @ ("-cc" | "-tmp" | "-register" | "-short" | "-medium") => _ = self.value(option)?,
                // Without its three numbers this is the query of `bcg_info`.
                "-size" if self.rest.get(..3).is_some_and(|sizes| sizes.iter().all(is_number)) => {
                    self.rest = &self.rest[3..];
                }
                option => return Ok(Some(Word::Option(option))),
            }
        }
        Ok(None)
    }

    /// The next option. The operands on the way are kept for [`Words::operands`].
    pub fn next_option(&mut self) -> Result<Option<&'a str>> {
        loop {
            match self.next_word()? {
                Some(Word::Operand(path)) if path == "-" => {
                    return Err(self.misuse("expected the name of a file; only bcg_io takes - for a stream"));
                }
                Some(Word::Operand(path)) => self.operands.push(path.to_owned()),
                Some(Word::Option(option)) => return Ok(Some(option)),
                None => return Ok(None),
            }
        }
    }

    /// The argument of `option`.
    pub fn value(&mut self, option: &str) -> Result<&'a Path> {
        let value = self.rest.split_off_first().map(Path::new);
        value.ok_or_else(|| self.misuse(format_args!("{option} needs an argument")))
    }

    /// The argument of `option`, which names a file. A word that looks like an option is one that we lack.
    pub fn file(&mut self, option: &str) -> Result<&'a Path> {
        let name = self.value(option)?;
        if is_option(name.as_os_str()) && !name.exists() {
            return Err(self.refuse(&format!("{option} {}", name.display())));
        }
        Ok(name)
    }

    /// The argument of `option`, which is no file name.
    pub fn text(&mut self, option: &str) -> Result<&'a str> {
        let text = self.value(option)?.to_str().filter(|text| !text.is_empty());
        text.ok_or_else(|| self.misuse(format_args!("the argument of {option} must be UTF-8 text, and not empty")))
    }

    /// The argument of an option that may have none, in a command with one operand: the next word, unless that is an
    /// option or has to be the operand.
    pub fn optional_value(&mut self) -> Option<&'a Path> {
        let is_spare = self.rest.len() > 1 || !self.operands.is_empty();
        self.rest.first().filter(|word| is_spare && !is_option(word))?;
        self.rest.split_off_first().map(Path::new)
    }

    /// Takes the next word if it is one of `choices`, and gives its meaning.
    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        let &(_, meaning) = choices.iter().find(|(name, _)| self.rest.first().is_some_and(|word| word == name))?;
        self.rest = &self.rest[1..];
        Some(meaning)
    }

    /// The operands, of which there must be `N`.
    pub fn operands<const N: usize>(&mut self) -> Result<[PathBuf; N]> {
        std::mem::take(&mut self.operands).try_into().map_err(|found: Vec<PathBuf>| {
            let names = found.iter().map(|path| path.display()).join(", ");
            self.misuse(if found.len() < N {
                "a file name is missing".to_owned()
            } else {
                format!("too many file names: {names}")
            })
        })
    }

    /// The operands `IN [OUT]`.
    pub fn input_and_output(&mut self) -> Result<(PathBuf, Option<PathBuf>)> {
        if self.operands.len() < 2 {
            return self.operands().map(|[input]| (input, None));
        }
        self.operands().map(|[input, output]| (input, Some(output)))
    }

    /// The error for an option that the tool does not have.
    pub fn refuse(&self, option: &str) -> Error {
        let advice = LACKING.iter().find(|(options, _)| options.contains(&option));
        let advice = advice.map_or_else(String::new, |(_, advice)| format!(": {advice}"));
        self.misuse(format_args!("the option {option} is not supported{advice}"))
    }

    pub fn misuse(&self, cause: impl Display) -> Error {
        Error::usage(cause).note(format_args!("usage: {}", self.usage))
    }
}
