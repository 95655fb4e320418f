//! Runs a program on a text: a depth-first search that never enters a configuration twice.
//!
//! Without back-references a configuration is an instruction and a position, so the work is at most the size of
//! the program times the length of the text. With them it also holds the groups that are referred to, and the
//! search stops at a limit. Greedy choices go first, so they decide the groups among matches of equal length.

use rustc_hash::FxHashSet;

use super::Groups;
use super::parse::Assertion;
use super::program::{Instruction, Program};
use crate::{Error, Result};

/// The greatest product of program size and text length.
const MAX_CONFIGURATIONS: usize = 1 << 30;
/// How many choices one search with back-references may try.
const MAX_CHOICES: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// The leftmost match that starts at or after this byte.
    From(usize),
}

enum Pending {
    Try { instruction: usize, position: usize },
    Restore { slot: usize, value: Option<u32> },
}

struct Search<'a> {
    program: &'a Program,
    text: &'a str,
    origin: usize,
    groups: Groups,
    pending: Vec<Pending>,
    /// One bit for each position from `origin` and each instruction. It grows as far as the search reads.
    seen: Vec<u64>,
    seen_with_groups: FxHashSet<Box<[u32]>>,
}

pub(super) fn find(program: &Program, text: &str, extent: Extent) -> Result<Option<Groups>> {
    if program.instructions.len().saturating_mul(text.len()) > MAX_CONFIGURATIONS {
        return Err(Error::limit(format_args!("it is too large to try on a label of {} bytes", text.len())));
    }
    let starts = match extent {
        Extent::Whole => 0..=0,
        Extent::From(origin) => origin..=text.len(),
    };
    let mut search = Search {
        program,
        text,
        origin: *starts.start(),
        groups: Groups::default(),
        pending: Vec::new(),
        seen: Vec::new(),
        seen_with_groups: FxHashSet::default(),
    };
    // What a failed start has seen leads to no match, so later starts need not enter it either.
    for start in starts.filter(|&start| text.is_char_boundary(start)) {
        if let Some(groups) = search.longest_from(start)? {
            return Ok((extent != Extent::Whole || groups.whole().end == text.len()).then_some(groups));
        }
    }
    Ok(None)
}

impl Search<'_> {
    fn longest_from(&mut self, start: usize) -> Result<Option<Groups>> {
        let mut best: Option<Groups> = None;
        self.pending.push(Pending::Try { instruction: 0, position: start });
        while let Some(pending) = self.pending.pop() {
            let end = match pending {
                Pending::Try { instruction, position } => self.follow(instruction, position)?,
                Pending::Restore { slot, value } => {
                    self.groups.0[slot] = value;
                    continue;
                }
            };
            if let Some(end) = end.filter(|&end| best.is_none_or(|best| end > best.whole().end)) {
                best.insert(self.groups).0[..2].copy_from_slice(&[Some(start as u32), Some(end as u32)]);
                if end == self.text.len() {
                    break;
                }
            }
        }
        Ok(best)
    }

    /// Takes first choices until the path fails, or accepts at the position returned.
    fn follow(&mut self, mut instruction: usize, mut position: usize) -> Result<Option<usize>> {
        while self.enter(instruction, position)? {
            let rest = &self.text[position..];
            let current = &self.program.instructions[instruction];
            instruction += 1;
            let consumed = match current {
                Instruction::Char(c) => rest.starts_with(*c).then(|| c.len_utf8()),
                Instruction::Set(set) => rest.chars().next().filter(|&c| set.contains(c)).map(char::len_utf8),
                Instruction::Assert(assertion) => holds(*assertion, &self.text[..position], rest).then_some(0),
                Instruction::BackReference(group) => {
                    let captured = self.groups.get(*group).and_then(|range| self.text.get(range));
                    captured.filter(|captured| rest.starts_with(captured)).map(str::len)
                }
                &Instruction::Save(slot) => {
                    let value = self.groups.0[slot].replace(position as u32);
                    self.pending.push(Pending::Restore { slot, value });
                    Some(0)
                }
                Instruction::Fork(other) => {
                    self.pending.push(Pending::Try { instruction: *other, position });
                    Some(0)
                }
                Instruction::Jump(target) => {
                    instruction = *target;
                    Some(0)
                }
                Instruction::Accept => return Ok(Some(position)),
            };
            let Some(consumed) = consumed else { break };
            position += consumed;
        }
        Ok(None)
    }

    /// Records a configuration, and tells whether it is new.
    fn enter(&mut self, instruction: usize, position: usize) -> Result<bool> {
        let Program { instructions, referenced, .. } = self.program;
        if referenced.is_empty() {
            let index = (position - self.origin) * instructions.len() + instruction;
            let (word, bit) = (index / 64, 1 << (index % 64));
            if word >= self.seen.len() {
                self.seen.resize(word + 16, 0);
            }
            let is_new = self.seen[word] & bit == 0;
            self.seen[word] |= bit;
            return Ok(is_new);
        }
        if !matches!(instructions[instruction], Instruction::Fork(_)) {
            return Ok(true);
        }
        if self.seen_with_groups.len() >= MAX_CHOICES {
            let cause = format!("its back-references need more than {MAX_CHOICES} steps on \"{:.60}\"", self.text);
            return Err(Error::limit(cause));
        }
        let slots = referenced.iter().flat_map(|group| &self.groups.0[2 * group..2 * group + 2]);
        let key = [instruction as u32, position as u32].into_iter().chain(slots.map(|slot| slot.unwrap_or(u32::MAX)));
        Ok(self.seen_with_groups.insert(key.collect()))
    }
}

fn holds(assertion: Assertion, before: &str, after: &str) -> bool {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    match assertion {
        Assertion::TextStart => before.is_empty(),
        Assertion::TextEnd => after.is_empty(),
        Assertion::WordStart => !before.ends_with(in_word) && after.starts_with(in_word),
        Assertion::WordEnd => before.ends_with(in_word) && !after.starts_with(in_word),
    }
}
