//! A regular expression as a nondeterministic automaton (Thompson's construction).

use super::NAMED_GROUPS;
use super::parse::{Assertion, CharSet, Node};
use crate::{Error, Result};

/// How large a pattern may be once its counted repetitions are written out.
const MAX_NODES: usize = 200_000;

#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Char(char),
    Set(CharSet),
    Assert(Assertion),
    BackReference(usize),
    /// Records the position in this slot of the groups.
    Save(usize),
    /// Goes on with the next instruction and, as second choice, with this one.
    Fork(usize),
    Jump(usize),
    Accept,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The groups that some back-reference names.
    pub(super) referenced: Vec<usize>,
    node_count: usize,
}

impl Program {
    pub(super) fn compile(tree: &Node) -> Result<Self> {
        let mut program = Self::default();
        program.emit(tree)?;
        program.instructions.push(Instruction::Accept);
        Ok(program)
    }

    fn emit(&mut self, node: &Node) -> Result<()> {
        self.node_count += 1;
        if self.node_count > MAX_NODES {
            return Err(Error::limit(format_args!(
                "it has over {MAX_NODES} items once its repetitions are written out"
            )));
        }
        match node {
            Node::Char(c) => self.instructions.push(Instruction::Char(*c)),
            Node::Set(set) => self.instructions.push(Instruction::Set(set.clone())),
            Node::Assert(assertion) => self.instructions.push(Instruction::Assert(*assertion)),
            Node::BackReference(group) => {
                if !self.referenced.contains(group) {
                    self.referenced.push(*group);
                }
                self.instructions.push(Instruction::BackReference(*group));
            }
            Node::Group(number, body) if *number < NAMED_GROUPS => {
                self.instructions.push(Instruction::Save(2 * number));
                self.emit(body)?;
                self.instructions.push(Instruction::Save(2 * number + 1));
            }
            Node::Group(_, body) => self.emit(body)?,
            Node::Sequence(items) => items.iter().try_for_each(|item| self.emit(item))?,
            Node::Choice(branches) => self.emit_choice(branches)?,
            Node::Repeat { body, least, most } => self.emit_repeat(body, *least, *most)?,
        }
        Ok(())
    }

    fn emit_choice(&mut self, branches: &[Node]) -> Result<()> {
        let mut exits = Vec::new();
        for branch in &branches[..branches.len() - 1] {
            let fork = self.reserve();
            self.emit(branch)?;
            exits.push(self.reserve());
            self.point_here(&[fork], Instruction::Fork);
        }
        self.emit(&branches[branches.len() - 1])?;
        self.point_here(&exits, Instruction::Jump);
        Ok(())
    }

    fn emit_repeat(&mut self, body: &Node, least: u32, most: Option<u32>) -> Result<()> {
        (0..least).try_for_each(|_| self.emit(body))?;
        let mut forks = Vec::new();
        for _ in least..most.unwrap_or(least + 1) {
            forks.push(self.reserve());
            self.emit(body)?;
        }
        if most.is_none() {
            self.instructions.push(Instruction::Jump(forks[0]));
        }
        self.point_here(&forks, Instruction::Fork);
        Ok(())
    }

    /// Room for an instruction whose target is not known yet.
    fn reserve(&mut self) -> usize {
        self.instructions.push(Instruction::Accept);
        self.instructions.len() - 1
    }

    fn point_here(&mut self, reserved: &[usize], instruction: fn(usize) -> Instruction) {
        let here = self.instructions.len();
        reserved.iter().for_each(|&place| self.instructions[place] = instruction(here));
    }
}
