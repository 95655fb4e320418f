//! Building formulas in their simplest form. The laws are those of Etessami and Holzmann ("Optimizing Büchi Automata")
//! and of Somenzi and Bloem ("Efficient Büchi Automata from LTL Formulae"). Each is stated for one [`Mode`], and holds
//! for the other by duality.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_formats::Result;
use pmc_formats::mcl::ltl::Operator;
use rustc_hash::FxHashMap;

use super::Specification;
use super::formulas::{Formula, Formulas, Mode, Node};
use super::letters::{LetterSet, Letters, complement};
use super::specification::Kind;

/// Among more operands, none is compared with the others.
const MAX_COMPARED: usize = 16;
/// An implication is looked for no deeper.
const MAX_DEPTH: usize = 8;

/// What the operands of a junction have in common if they can be joined into one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    /// `A | B` is one set of letters.
    Steps,
    /// `enabled (A) | enabled (B)` is `enabled (A or B)`.
    Enabled,
    /// `X a | X b` is `X (a | b)`.
    Next,
    /// `c U a | c U b` is `c U (a | b)`.
    SameLeft(Formula),
    /// `G a | G b` is `G (a | b)` if both are eventual, as in `G F a | G F b`.
    Limit,
}

impl Formulas {
    /// The negation of the formula of `specification`.
    pub fn violation(&mut self, specification: &Specification, letters: &Letters) -> Result<Formula> {
        // For each part, its negation and itself.
        let mut both: Vec<[Formula; 2]> = Vec::with_capacity(specification.parts.len());
        for part in &specification.parts {
            let set = |set: usize| letters.set(&specification.label_sets[set]);
            both.push([false, true].map(|value| match &part.kind {
                &Kind::Constant(truth) => Formula::constant(truth == value),
                &Kind::Step(labels) => self.add(Node::Step(if value { set(labels) } else { complement(&set(labels)) })),
                &Kind::Enabled(labels) => self.enabled(set(labels), value),
                Kind::Observed { values, is_negated } => {
                    let holds = value != *is_negated;
                    let atoms =
                        values.iter().map(|&(number, own)| self.add(Node::Observed(number, own == holds))).collect();
                    self.junction(if holds { Mode::All } else { Mode::Any }, atoms)
                }
                &Kind::Fluent(fluent) => self.add(Node::Fluent(fluent, value)),
                Kind::Apply(operator, operands) => {
                    self.application(*operator, &operands.iter().map(|&operand| both[operand]).collect_vec(), value)
                }
            }));
            self.spend(1 + letters.idle / 64)?;
        }
        Ok(both[specification.root()][0])
    }

    /// The formula that holds where `operator` gives `value`. Each of `operands` is a negation and what it negates.
    fn application(&mut self, operator: Operator, operands: &[[Formula; 2]], value: bool) -> Formula {
        let (any, all) = if value { (Mode::Any, Mode::All) } else { (Mode::All, Mode::Any) };
        let same = operands.iter().map(|operand| operand[usize::from(value)]).collect_vec();
        let opposite = |place: usize| operands[place][usize::from(!value)];
        match operator {
            Operator::Not => opposite(0),
            Operator::And => self.junction(all, same),
            Operator::Or => self.junction(any, same),
            Operator::Implies => self.junction(any, vec![opposite(0), same[1]]),
            Operator::Xor => self.application(Operator::Equivalent, operands, !value),
            Operator::Equivalent => {
                let [first_fails, first_holds] = operands[0];
                let cases = [[first_holds, same[1]], [first_fails, opposite(1)]];
                let cases = cases.map(|case| self.junction(Mode::All, case.to_vec()));
                self.junction(Mode::Any, cases.to_vec())
            }
            Operator::Next => self.next(same[0]),
            Operator::Eventually => self.binary(any, any.absorbing(), same[0]),
            Operator::Always => self.binary(all, all.absorbing(), same[0]),
            Operator::Until => self.binary(any, same[0], same[1]),
            Operator::Release => self.binary(all, same[0], same[1]),
            Operator::WeakUntil => {
                let either = self.junction(any, same.clone());
                self.binary(all, same[1], either)
            }
            Operator::StrongRelease => {
                let both = self.junction(all, same.clone());
                self.binary(any, same[1], both)
            }
        }
    }

    fn enabled(&mut self, letters: LetterSet, value: bool) -> Formula {
        if letters.is_clear() { Formula::constant(!value) } else { self.add(Node::Enabled(letters, value)) }
    }

    fn next(&mut self, operand: Formula) -> Formula {
        let traits = self.traits(operand);
        if traits.is_eventual && traits.is_universal { operand } else { self.add(Node::Next(operand)) }
    }

    /// `left U right`, or `left R right`.
    pub fn binary(&mut self, mode: Mode, left: Formula, right: Formula) -> Formula {
        if self.is_pure(mode, right) || self.adds_nothing(mode, left, right) {
            return right;
        }
        match self.node(right).clone() {
            // `F (a U b)` is `F b`.
            Node::Binary(inner, _, goal) if inner == mode && left == mode.absorbing() => self.binary(mode, left, goal),
            // `a U (c U b)` is `c U b` if a implies c.
            Node::Binary(inner, own, _) if inner == mode && self.adds_nothing(mode, left, own) => right,
            _ => self.add(Node::Binary(mode, left, right)),
        }
    }

    /// Whether `F`, or `G`, changes nothing of `formula`.
    fn is_pure(&self, mode: Mode, formula: Formula) -> bool {
        let traits = self.traits(formula);
        if mode == Mode::Any { traits.is_eventual } else { traits.is_universal }
    }

    /// Whether the junction of the two is plainly `other`.
    fn adds_nothing(&mut self, mode: Mode, one: Formula, other: Formula) -> bool {
        if mode == Mode::Any { self.implies(one, other) } else { self.implies(other, one) }
    }

    pub fn junction(&mut self, mode: Mode, operands: Vec<Formula>) -> Formula {
        let flat = operands.into_iter().flat_map(|operand| self.operands(mode, operand));
        let mut operands = flat.sorted().dedup().collect_vec();
        self.count(operands.len());
        if operands.iter().any(|&operand| operand == mode.absorbing() || self.is_opposed(operand, &operands)) {
            return mode.absorbing();
        }
        let joined = self.join_what_is_alike(mode, &operands);
        if joined.len() < operands.len() {
            return self.junction(mode, joined);
        }
        if operands.len() <= MAX_COMPARED {
            for place in (0..operands.len()).rev() {
                let one = operands[place];
                if operands.iter().any(|&other| other != one && self.adds_nothing(mode, one, other)) {
                    operands.remove(place);
                }
            }
        }
        match operands[..] {
            [] => mode.neutral(),
            [only] => only,
            _ => self.add(Node::Junction(mode, operands)),
        }
    }

    /// `formula`, taken as a junction of this mode.
    pub fn operands(&self, mode: Mode, formula: Formula) -> Vec<Formula> {
        match self.node(formula) {
            Node::Junction(own, operands) if *own == mode => operands.clone(),
            _ if formula == mode.neutral() => Vec::new(),
            _ => vec![formula],
        }
    }

    /// Whether `formula` is an atom whose negation is among the sorted `others`.
    fn is_opposed(&self, formula: Formula, others: &[Formula]) -> bool {
        let negation = match self.node(formula) {
            Node::Enabled(letters, value) => Node::Enabled(letters.clone(), !value),
            &Node::Observed(number, value) => Node::Observed(number, !value),
            &Node::Fluent(fluent, value) => Node::Fluent(fluent, !value),
            _ => return false,
        };
        self.find(&negation).is_some_and(|negation| others.binary_search(&negation).is_ok())
    }

    fn join_what_is_alike(&mut self, mode: Mode, operands: &[Formula]) -> Vec<Formula> {
        let kinds = operands.iter().map(|&operand| (self.likeness(mode, operand), operand)).sorted().collect_vec();
        let mut joined = Vec::new();
        for group in kinds.chunk_by(|one, next| one.0.is_some() && one.0 == next.0) {
            let members = group.iter().map(|&(_, member)| member).collect_vec();
            joined.push(match group[0].0 {
                Some(likeness) if members.len() > 1 => self.join(mode, likeness, &members),
                _ => members[0],
            });
        }
        joined
    }

    fn likeness(&self, mode: Mode, operand: Formula) -> Option<Likeness> {
        match *self.node(operand) {
            Node::Step(_) => Some(Likeness::Steps),
            Node::Enabled(_, value) if value == (mode == Mode::Any) => Some(Likeness::Enabled),
            Node::Next(_) => Some(Likeness::Next),
            Node::Binary(own, left, _) if own == mode => Some(Likeness::SameLeft(left)),
            Node::Binary(own, left, right) if left == own.absorbing() && self.is_pure(mode, right) => {
                Some(Likeness::Limit)
            }
            _ => None,
        }
    }

    fn join(&mut self, mode: Mode, likeness: Likeness, members: &[Formula]) -> Formula {
        let (mut sets, mut insides) = (Vec::new(), Vec::new());
        for &member in members {
            match self.node(member) {
                Node::Step(letters) | Node::Enabled(letters, _) => sets.push(letters.clone()),
                &Node::Next(inside) | &Node::Binary(_, _, inside) => insides.push(inside),
                Node::Observed(..) | Node::Fluent(..) | Node::Junction(..) => unreachable!("these are like no other"),
            }
        }
        let intersects = likeness == Likeness::Steps && mode == Mode::All;
        let letters = sets.into_iter().reduce(|one, other| if intersects { &one & &other } else { &one | &other });
        let (letters, inside) = (letters.unwrap_or_default(), self.junction(mode, insides));
        match likeness {
            Likeness::Steps => self.add(Node::Step(letters)),
            Likeness::Enabled => self.enabled(letters, mode == Mode::Any),
            Likeness::Next => self.next(inside),
            Likeness::SameLeft(left) => self.binary(mode, left, inside),
            Likeness::Limit => self.binary(mode.dual(), mode.dual().absorbing(), inside),
        }
    }

    /// Whether the forms of the two show that `premise` implies `conclusion`.
    pub fn implies(&mut self, premise: Formula, conclusion: Formula) -> bool {
        self.implies_within(premise, conclusion, MAX_DEPTH)
    }

    fn implies_within(&mut self, premise: Formula, conclusion: Formula, depth: usize) -> bool {
        if premise == conclusion || premise == Formula::FALSE || conclusion == Formula::TRUE {
            return true;
        }
        if let Some(&known) = self.implications.get(&(premise, conclusion)) {
            return known;
        }
        let is_wide =
            |formula| matches!(self.node(formula), Node::Junction(_, operands) if operands.len() > MAX_COMPARED);
        if depth == 0 || is_wide(premise) || is_wide(conclusion) {
            return false;
        }
        self.count(1);
        let holds = self.follows_from_operands(premise, conclusion, depth - 1);
        self.implications.insert((premise, conclusion), holds);
        holds
    }

    fn follows_from_operands(&mut self, premise: Formula, conclusion: Formula, depth: usize) -> bool {
        let (given, wanted) = (self.node(premise).clone(), self.node(conclusion).clone());
        let mut implies = |one, other| self.implies_within(one, other, depth);
        let by_both = match (&given, &wanted) {
            (Node::Step(few), Node::Step(more))
            | (Node::Enabled(few, true), Node::Enabled(more, true))
            | (Node::Enabled(more, false), Node::Enabled(few, false)) => few.is_subset(more),
            (&Node::Next(one), &Node::Next(other)) => implies(one, other),
            (&Node::Binary(mode, left, right), &Node::Binary(other_mode, other_left, other_right)) => {
                mode == other_mode && implies(left, other_left) && implies(right, other_right)
            }
            _ => false,
        };
        by_both
            || covers(&given, Mode::Any).iter().any(|cases| cases.iter().all(|&case| implies(case, conclusion)))
            || covers(&wanted, Mode::All).iter().any(|parts| parts.iter().all(|&part| implies(premise, part)))
    }

    /// What is left of `condition` where just the `holding` fluents hold.
    pub fn given_fluents(
        &mut self,
        condition: Formula,
        holding: &FixedBitSet,
        known: &mut FxHashMap<Formula, Formula>,
    ) -> Formula {
        if self.traits(condition).fluents.is_clear() {
            return condition;
        }
        if let Some(&rest) = known.get(&condition) {
            return rest;
        }
        let rest = match self.node(condition).clone() {
            Node::Fluent(fluent, value) => Formula::constant(holding.contains(fluent) == value),
            Node::Junction(mode, operands) => {
                let operands =
                    operands.into_iter().map(|operand| self.given_fluents(operand, holding, known)).collect();
                self.junction(mode, operands)
            }
            _ => unreachable!("a condition speaks of one position"),
        };
        known.insert(condition, rest);
        rest
    }
}

/// With [`Mode::Any`], lists of operands whose disjunction follows from `node`. With [`Mode::All`], lists whose
/// conjunction implies it.
fn covers(node: &Node, mode: Mode) -> Vec<Vec<Formula>> {
    match *node {
        Node::Junction(own, ref operands) if own == mode => vec![operands.clone()],
        Node::Junction(_, ref operands) => operands.iter().map(|&operand| vec![operand]).collect(),
        Node::Binary(own, left, right) if own == mode => vec![vec![left, right]],
        Node::Binary(_, _, right) => vec![vec![right]],
        _ => Vec::new(),
    }
}
