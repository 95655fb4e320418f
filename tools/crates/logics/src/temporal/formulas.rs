//! Formulas of LTL with negations only on their atoms, each stored once. [`super::rewriting`] builds them.

use fixedbitset::FixedBitSet;
use pmc_formats::{Error, Result};
use rustc_hash::FxHashMap;

use super::letters::{LetterSet, Letters, complement};

/// The translation stops after this many steps, each an operation on a formula, a move or a word of a set.
const MAX_STEPS: usize = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(u32);

impl Formula {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// The two sides of each duality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// `|`, `U` and `F`.
    Any,
    /// `&`, `R` and `G`.
    All,
}

impl Mode {
    pub fn dual(self) -> Self {
        match self {
            Self::Any => Self::All,
            Self::All => Self::Any,
        }
    }

    /// The constant that decides a junction. As the left operand, it makes `F` of `U` and `G` of `R`.
    pub fn absorbing(self) -> Formula {
        Formula::constant(self == Self::Any)
    }

    pub fn neutral(self) -> Formula {
        self.dual().absorbing()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The step has one of these letters. The two constants are of this form.
    Step(LetterSet),
    /// Whether a step with one of these letters is possible is this.
    Enabled(LetterSet, bool),
    /// The observation with this number in the specification has this value.
    Observed(usize, bool),
    /// The fluent has this value.
    Fluent(usize, bool),
    /// Of two operands or more, sorted.
    Junction(Mode, Vec<Formula>),
    Next(Formula),
    /// `U` or `R`.
    Binary(Mode, Formula, Formula),
}

/// What can be told from the form of a formula.
#[derive(Clone, Debug)]
pub struct Traits {
    /// It is a Boolean combination of `enabled`, observations and fluents.
    pub is_condition: bool,
    /// `F` changes nothing of it: a pure eventuality, in the words of Etessami and Holzmann.
    pub is_eventual: bool,
    /// `G` changes nothing of it.
    pub is_universal: bool,
    pub fluents: FixedBitSet,
}

#[derive(Clone, Debug)]
pub struct Formulas {
    nodes: Vec<(Node, Traits)>,
    numbers: FxHashMap<Node, Formula>,
    pub(super) implications: FxHashMap<(Formula, Formula), bool>,
    fluent_count: usize,
    steps: usize,
}

impl Formulas {
    pub fn new(letters: &Letters, fluent_count: usize) -> Self {
        let (nodes, numbers, implications) = Default::default();
        let mut formulas = Self { nodes, numbers, implications, fluent_count, steps: 0 };
        formulas.add(Node::Step(letters.none()));
        formulas.add(Node::Step(complement(&letters.none())));
        formulas
    }

    pub fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula.0 as usize].0
    }

    pub fn traits(&self, formula: Formula) -> &Traits {
        &self.nodes[formula.0 as usize].1
    }

    pub fn find(&self, node: &Node) -> Option<Formula> {
        self.numbers.get(node).copied()
    }

    /// Takes `node` as it is.
    pub fn add(&mut self, node: Node) -> Formula {
        if let Some(known) = self.find(&node) {
            return known;
        }
        let formula = Formula(self.nodes.len() as u32);
        self.nodes.push((node.clone(), self.traits_of(&node)));
        self.numbers.insert(node, formula);
        formula
    }

    fn traits_of(&self, node: &Node) -> Traits {
        let mut fluents = FixedBitSet::with_capacity(self.fluent_count);
        let operands = match *node {
            Node::Step(_) | Node::Enabled(..) | Node::Observed(..) | Node::Fluent(..) => {
                let is_constant = matches!(node, Node::Step(letters) if letters.is_clear() || letters.is_full());
                if let &Node::Fluent(fluent, _) = node {
                    fluents.insert(fluent);
                }
                let is_condition = is_constant || !matches!(node, Node::Step(_));
                return Traits { is_condition, is_eventual: is_constant, is_universal: is_constant, fluents };
            }
            Node::Junction(_, ref operands) => operands.clone(),
            Node::Next(operand) => vec![operand],
            Node::Binary(_, left, right) => vec![left, right],
        };
        for &operand in &operands {
            fluents.union_with(&self.traits(operand).fluents);
        }
        let all = |has: fn(&Traits) -> bool| operands.iter().all(|&operand| has(self.traits(operand)));
        Traits {
            is_condition: matches!(node, Node::Junction(..)) && all(|operand| operand.is_condition),
            is_eventual: matches!(node, Node::Binary(Mode::Any, Formula::TRUE, _))
                || all(|operand| operand.is_eventual),
            is_universal: matches!(node, Node::Binary(Mode::All, Formula::FALSE, _))
                || all(|operand| operand.is_universal),
            fluents,
        }
    }

    /// Counts steps of the translation. The next [`Self::spend`] finds out if they were too many.
    pub fn count(&mut self, steps: usize) {
        self.steps += steps;
    }

    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.count(steps);
        if self.steps > MAX_STEPS { Err(too_large(MAX_STEPS, "steps to build")) } else { Ok(()) }
    }

    /// The condition on observations that `formula` comes to where the run has stopped, and the `holding` fluents hold
    /// for ever.
    pub fn in_deadlock(
        &mut self,
        formula: Formula,
        holding: &FixedBitSet,
        known: &mut FxHashMap<Formula, Formula>,
    ) -> Formula {
        if let Some(&condition) = known.get(&formula) {
            return condition;
        }
        let condition = match *self.node(formula) {
            Node::Step(ref letters) => Formula::constant(letters.contains(letters.len() - 1)),
            Node::Enabled(_, value) => Formula::constant(!value),
            Node::Observed(..) => formula,
            Node::Fluent(fluent, value) => Formula::constant(holding.contains(fluent) == value),
            Node::Junction(mode, ref operands) => {
                let operands = operands.clone().into_iter().map(|one| self.in_deadlock(one, holding, known)).collect();
                self.junction(mode, operands)
            }
            // All positions are alike.
            Node::Next(operand) | Node::Binary(_, _, operand) => self.in_deadlock(operand, holding, known),
        };
        known.insert(formula, condition);
        condition
    }
}

pub fn too_large(most: usize, unit: &str) -> Error {
    Error::limit(format_args!("the automaton of this formula takes more than {most} {unit}"))
        .note("state fairness with `assume` and not in the formula, and check the operands of an `&` one by one")
}
