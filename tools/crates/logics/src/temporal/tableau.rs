//! What a formula asks of the present position and leaves for the next: the tableau of Couvreur ("On-the-fly
//! Verification of Linear Temporal Logic"), with sets of letters in place of its decision diagrams.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use pmc_formats::Result;
use rustc_hash::FxHashMap;

use super::formulas::{Formula, Formulas, Mode, Node};
use super::letters::{LetterSet, Letters, complement};

/// Among more moves, none is compared with the others.
const MAX_COMPARED: usize = 300;
/// What it costs to make a move, apart from its lists, in steps of the translation.
const STEPS_OF_A_MOVE: usize = 8;

/// One way to satisfy a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    pub letters: LetterSet,
    pub terms: Terms,
}

/// All of a move but its letters. The lists are sorted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Terms {
    /// On `enabled` and the fluents.
    pub condition: Formula,
    /// What must hold at the next position.
    pub next: Vec<Formula>,
    /// The formulas `a U b` among those whose `b` is put off. A run counts if it puts none off for ever.
    pub postponed: Vec<Formula>,
}

pub type Moves = Rc<[Move]>;

pub struct Tableau {
    pub formulas: Formulas,
    every_letter: LetterSet,
    expansions: FxHashMap<Formula, Moves>,
}

impl Tableau {
    pub fn new(formulas: Formulas, letters: &Letters) -> Self {
        Self { formulas, every_letter: complement(&letters.none()), expansions: FxHashMap::default() }
    }

    /// The ways to satisfy all of `obligations`, in an order that depends on those ways alone.
    pub fn moves_for_all(&mut self, obligations: &[Formula]) -> Result<Moves> {
        let mut moves = self.only(Formula::TRUE, Vec::new(), Vec::new());
        for &obligation in obligations {
            let more = self.moves(obligation)?;
            moves = self.product(&moves, &more)?;
        }
        Ok(moves)
    }

    fn moves(&mut self, formula: Formula) -> Result<Moves> {
        if let Some(known) = self.expansions.get(&formula) {
            return Ok(Rc::clone(known));
        }
        let moves = self.expand(formula)?;
        self.expansions.insert(formula, Rc::clone(&moves));
        Ok(moves)
    }

    fn expand(&mut self, formula: Formula) -> Result<Moves> {
        // A condition stays whole, since its normal form may be exponential.
        if self.formulas.traits(formula).is_condition {
            return Ok(self.only(formula, Vec::new(), Vec::new()));
        }
        match self.formulas.node(formula).clone() {
            Node::Step(letters) => {
                let terms = Terms { condition: Formula::TRUE, next: Vec::new(), postponed: Vec::new() };
                Ok(Rc::new([Move { letters, terms }]))
            }
            Node::Next(operand) => Ok(self.only(Formula::TRUE, self.formulas.operands(Mode::All, operand), Vec::new())),
            Node::Junction(Mode::All, operands) => self.moves_for_all(&operands),
            Node::Junction(Mode::Any, operands) => {
                let ways: Vec<Moves> = operands.into_iter().map(|operand| self.moves(operand)).try_collect()?;
                self.tidy(ways.concat())
            }
            Node::Binary(Mode::Any, left, right) => {
                let (now, meanwhile) = (self.moves(right)?, self.moves(left)?);
                let later = self.product(&meanwhile, &self.only(Formula::TRUE, vec![formula], vec![formula]))?;
                self.tidy([now, later].concat())
            }
            Node::Binary(Mode::All, left, right) => {
                let (kept, released) = (self.moves(right)?, self.moves(left)?);
                let endings = [released, self.only(Formula::TRUE, vec![formula], Vec::new())].concat();
                self.product(&kept, &endings)
            }
            Node::Enabled(..) | Node::Observed(..) | Node::Fluent(..) => unreachable!("these are conditions"),
        }
    }

    /// The move that takes any letter on these terms.
    fn only(&self, condition: Formula, next: Vec<Formula>, postponed: Vec<Formula>) -> Moves {
        Rc::new([Move { letters: self.every_letter.clone(), terms: Terms { condition, next, postponed } }])
    }

    fn product(&mut self, ones: &[Move], others: &[Move]) -> Result<Moves> {
        let union = |one: &[Formula], other: &[Formula]| one.iter().merge(other).dedup().copied().collect_vec();
        let mut moves = Vec::new();
        for (one, other) in ones.iter().cartesian_product(others) {
            self.formulas.spend(1 + self.every_letter.len() / 64)?;
            if one.letters.is_disjoint(&other.letters) {
                continue;
            }
            let terms = Terms {
                condition: self.formulas.junction(Mode::All, vec![one.terms.condition, other.terms.condition]),
                next: union(&one.terms.next, &other.terms.next),
                postponed: union(&one.terms.postponed, &other.terms.postponed),
            };
            self.formulas.count(STEPS_OF_A_MOVE + terms.next.len());
            moves.push(Move { letters: &one.letters & &other.letters, terms });
        }
        self.tidy(moves)
    }

    /// Joins the moves that differ only in their letters. A move then gives up the letters that another takes on
    /// easier terms, which makes the automaton more deterministic and leaves it fewer states.
    fn tidy(&mut self, moves: Vec<Move>) -> Result<Moves> {
        let mut by_terms = BTreeMap::<Terms, LetterSet>::new();
        for Move { letters, terms } in moves.into_iter().filter(|one| one.terms.condition != Formula::FALSE) {
            by_terms.entry(terms).or_default().union_with(&letters);
        }
        let mut moves = by_terms.into_iter().map(|(terms, letters)| Move { letters, terms }).collect_vec();
        if moves.len() <= MAX_COMPARED {
            self.formulas.spend(moves.len() * moves.len())?;
            for (easy, hard) in (0..moves.len()).cartesian_product(0..moves.len()) {
                let overlaps = easy != hard && !moves[easy].letters.is_disjoint(&moves[hard].letters);
                if overlaps && self.is_easier(&moves[easy].terms, &moves[hard].terms) {
                    let taken = moves[easy].letters.clone();
                    moves[hard].letters.difference_with(&taken);
                }
            }
        }
        Ok(moves.into_iter().filter(|one| !one.letters.is_clear()).collect())
    }

    fn is_easier(&mut self, easy: &Terms, hard: &Terms) -> bool {
        let is_subset = |few: &[Formula], more: &[Formula]| few.iter().all(|one| more.binary_search(one).is_ok());
        is_subset(&easy.next, &hard.next)
            && is_subset(&easy.postponed, &hard.postponed)
            && self.formulas.implies(hard.condition, easy.condition)
    }
}
