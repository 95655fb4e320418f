//! The line that a script prints when it has a verdict, which stays in its work folder.

use std::fmt;

use pmc_engine::schedule::scripts;
use pmc_engine::{Decision, MethodRef};
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::verdict_text;

#[derive(Clone, Copy, Debug)]
pub struct Answer {
    pub verdict: bool,
    /// The number of the last problem in the work folder, if there is any but the input.
    pub stage: Option<usize>,
    /// `None` if the script names none, or one of its own.
    pub method: Option<MethodRef>,
}

impl Answer {
    /// `None` if the run in `folder` has no verdict.
    pub fn read(folder: &Folder) -> Option<Self> {
        Self::parse(&folder.read(Note::Verdict)?)
    }

    /// `None` if the line has no verdict.
    pub fn parse(printed: &str) -> Option<Self> {
        let mut words = printed.split(' ');
        let word = words.next()?;
        let verdict = [true, false].into_iter().find(|&value| verdict_text(Some(value)) == word)?;
        let stage = words.next().unwrap_or("-1").parse::<isize>().ok()?.try_into().ok();
        let (method, stage) = scripts::decider(words.next().unwrap_or_default(), stage);
        Some(Self { verdict, stage, method })
    }
}

impl From<Decision> for Answer {
    fn from(Decision { verdict, method, stage }: Decision) -> Self {
        Self { verdict, stage, method: Some(method) }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", verdict_text(Some(self.verdict)), self.stage.map_or(-1, |stage| stage as isize))?;
        self.method.map_or(Ok(()), |method| write!(out, " {}", method.name()))
    }
}
