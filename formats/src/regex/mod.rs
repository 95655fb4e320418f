//! Unix basic regular expressions, the dialect of EXP, rule files and MCL.
//!
//! The crates at hand either lack back-references or take exponential time, hence this small engine.

mod parse;
mod program;
mod replacement;
mod search;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::Result;
use program::Program;
pub(crate) use replacement::Replacement;
use search::Extent;

/// Groups past the ninth cannot be named, so they are not recorded. Group 0 is the whole match.
const NAMED_GROUPS: usize = 10;

/// A compiled basic regular expression. Matching is leftmost-longest and case-sensitive.
#[derive(Clone, Debug)]
pub struct Regex {
    pattern: String,
    program: Program,
    group_count: usize,
    literal: Option<String>,
}

/// Where a match and its groups lie in the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Groups([Option<u32>; 2 * NAMED_GROUPS]);

impl Groups {
    fn get(&self, group: usize) -> Option<Range<usize>> {
        Some(self.0[2 * group]? as usize..self.0[2 * group + 1]? as usize)
    }

    fn whole(&self) -> Range<usize> {
        self.get(0).unwrap_or_default()
    }
}

impl Regex {
    /// Compiles `pattern`. An error names the pattern but not its file.
    pub fn new(pattern: &str) -> Result<Self> {
        let in_pattern = |error: crate::Error| error.at(describe(pattern));
        let (tree, group_count) = parse::parse(pattern).map_err(in_pattern)?;
        let program = Program::compile(&tree).map_err(in_pattern)?;
        Ok(Self { pattern: pattern.to_owned(), program, group_count, literal: tree.literal() })
    }

    /// Whether all of `text` matches. Fails only at the stated limit on work.
    pub fn matches_whole(&self, text: &str) -> Result<bool> {
        Ok(self.find(text, Extent::Whole)?.is_some())
    }

    /// Whether some part of `text` matches.
    pub(crate) fn matches_part(&self, text: &str) -> Result<bool> {
        Ok(self.find(text, Extent::From(0))?.is_some())
    }

    pub(crate) fn pattern(&self) -> &str {
        &self.pattern
    }

    /// The only text that matches, if the pattern has no operator.
    pub(crate) fn literal(&self) -> Option<&str> {
        self.literal.as_deref()
    }

    /// The replacement, if all of `text` matches.
    pub(crate) fn replace_whole(&self, text: &str, replacement: &Replacement) -> Result<Option<String>> {
        Ok(self.find(text, Extent::Whole)?.map(|groups| replacement.expand(text, &groups)))
    }

    /// `text` with its first `most` matches replaced, if there is any.
    pub(crate) fn replace(&self, text: &str, replacement: &Replacement, most: usize) -> Result<Option<String>> {
        let mut changed = String::new();
        let (mut copied, mut from, mut count) = (0, 0, 0);
        while count < most && from <= text.len() {
            let Some(groups) = self.find(text, Extent::From(from))? else { break };
            let found = groups.whole();
            // As in sed, an empty match just behind the previous one does not count.
            if count == 0 || found.end > copied {
                changed.push_str(&text[copied..found.start]);
                changed.push_str(&replacement.expand(text, &groups));
                copied = found.end;
                count += 1;
            }
            from = found.end;
            if found.is_empty() {
                from += text[from..].chars().next().map_or(1, char::len_utf8);
            }
        }
        Ok((count > 0).then(|| changed + &text[copied..]))
    }

    fn find(&self, text: &str, extent: Extent) -> Result<Option<Groups>> {
        search::find(&self.program, text, extent).map_err(|error| error.at(describe(&self.pattern)))
    }
}

fn describe(pattern: &str) -> String {
    const SHOWN: usize = 60;
    let more = if pattern.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("regular expression \"{pattern:.SHOWN$}{more}\"")
}
