//! The automaton that accepts the runs on which a formula fails: generalised Büchi, with acceptance on transitions.
//!
//! A state is what is left to satisfy, with the values of the fluents that this still reads. Obligations that have the
//! same moves are one state. Idle steps are no transitions: a state just knows where it accepts a deadlock.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_formats::{Edge, LabelTable, Lts, Result, State};
use pmc_graphs::scc::Components;
use rustc_hash::FxHashMap;

use super::Specification;
use super::formulas::{Formula, Formulas, Mode, Node, too_large};
use super::letters::{Letter, LetterSet, Letters};
use super::tableau::{Move, Moves, Tableau};

const MAX_STATES: usize = 50_000;
/// One state keeps track of at most this many fluents for the operands of a disjunction together.
const MAX_SHARED_FLUENTS: usize = 6;

#[derive(Clone, Debug)]
pub struct Automaton {
    pub letters: Letters,
    pub formulas: Formulas,
    pub states: Vec<AutomatonState>,
    pub initial: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct AutomatonState {
    pub transitions: Vec<Transition>,
    /// Where this condition on `enabled` and observations holds, the run so far is a bad prefix.
    pub accepts_if: Formula,
    /// A deadlock is accepted where this condition on observations holds.
    pub accepts_deadlock_if: Formula,
    /// The number of its strongly connected component.
    pub component: u32,
    /// Empty unless a run can be accepted by staying in that component. It must then meet each of these again and again.
    pub goals: Vec<Goal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub letters: LetterSet,
    /// On `enabled` and observations, in the state before the step.
    pub condition: Formula,
    pub target: usize,
    postponed: Vec<Formula>,
}

/// A formula `a U b` that must not be put off, or `true` where any step will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal(Formula);

impl Transition {
    pub fn meets(&self, Goal(formula): Goal) -> bool {
        self.postponed.binary_search(&formula).is_err()
    }
}

impl Automaton {
    pub fn of(specification: &Specification) -> Result<Self> {
        let mut automaton = Builder::build(specification).map_err(|error| error.at(&specification.position))?;
        automaton.find_goals();
        automaton.drop_hopeless_states();
        Ok(automaton)
    }

    /// Whether some run is accepted only for what it does for ever. No other depends on fairness.
    pub fn has_accepting_cycles(&self) -> bool {
        self.states.iter().any(|state| !state.goals.is_empty())
    }

    pub fn accepts_finite_runs(&self) -> bool {
        self.states.iter().any(AutomatonState::can_end)
    }

    /// The transitions that stay in the component of `state`.
    pub fn inner_transitions(&self, state: usize) -> impl Iterator<Item = &Transition> {
        self.states[state].transitions.iter().filter(move |transition| self.are_together(state, transition.target))
    }

    pub fn are_together(&self, one: usize, other: usize) -> bool {
        self.states[one].component == self.states[other].component
    }

    fn components(&self) -> Components {
        let edges_of = |(state, source): (&AutomatonState, State)| {
            state.transitions.iter().map(|one| (source, Edge { label: 0, target: one.target as State })).collect_vec()
        };
        let edges = self.states.iter().zip(0..).flat_map(edges_of).collect_vec();
        Components::find(&Lts::from_transitions(LabelTable::default(), self.states.len(), &edges), |_, _| true)
    }

    fn find_goals(&mut self) {
        let components = self.components();
        for (state, &component) in self.states.iter_mut().zip(&components.of) {
            state.component = component;
        }
        for group in components.groups() {
            let inner = group.iter().flat_map(|&state| self.inner_transitions(state as usize)).collect_vec();
            let postponed = inner.iter().flat_map(|transition| &transition.postponed).copied().sorted().dedup();
            let mut goals = postponed.map(Goal).collect_vec();
            if goals.is_empty() {
                goals.push(Goal(Formula::TRUE));
            }
            if goals.iter().all(|&goal| inner.iter().any(|transition| transition.meets(goal))) {
                for &state in group {
                    self.states[state as usize].goals.clone_from(&goals);
                }
            }
        }
    }

    /// Takes away the ways into the states from which no run is accepted.
    fn drop_hopeless_states(&mut self) {
        let mut has_hope = vec![false; self.states.len()];
        // A component comes after those that it leads to.
        for group in self.components().groups() {
            let is_hopeful = |state: &AutomatonState| {
                state.can_end() || !state.goals.is_empty() || state.transitions.iter().any(|one| has_hope[one.target])
            };
            if group.iter().any(|&state| is_hopeful(&self.states[state as usize])) {
                for &state in group {
                    has_hope[state as usize] = true;
                }
            }
        }
        for state in &mut self.states {
            state.transitions.retain(|transition| has_hope[transition.target]);
        }
        self.initial.retain(|&state| has_hope[state]);
    }
}

impl AutomatonState {
    fn can_end(&self) -> bool {
        self.accepts_deadlock_if != Formula::FALSE || self.accepts_if != Formula::FALSE
    }
}

/// Obligations that have the same moves.
struct Remainder {
    moves: Moves,
    /// The first that were found to have them.
    obligations: Vec<Formula>,
    fluents_read: FixedBitSet,
}

struct Builder<'a> {
    letters: &'a Letters,
    tableau: Tableau,
    /// For each letter, the fluents that it makes true, and those that it makes false.
    effects: Vec<[FixedBitSet; 2]>,
    remainders: Vec<Remainder>,
    by_obligations: FxHashMap<Vec<Formula>, usize>,
    by_moves: FxHashMap<Moves, usize>,
    /// For each state, its remainder and the fluents that hold before its step.
    keys: Vec<(usize, FixedBitSet)>,
    numbers: FxHashMap<(usize, FixedBitSet), usize>,
}

impl Builder<'_> {
    fn build(specification: &Specification) -> Result<Automaton> {
        let letters = Letters::of(specification);
        let mut formulas = Formulas::new(&letters, specification.fluents.len());
        let violation = formulas.violation(specification, &letters)?;
        let alternatives = alternatives(&mut formulas, violation);
        let holding = specification.initial_fluents();

        let (remainders, by_obligations, by_moves, keys, numbers) = Default::default();
        let (tableau, effects) = (Tableau::new(formulas, &letters), effects(specification, &letters));
        let mut builder =
            Builder { letters: &letters, tableau, effects, remainders, by_obligations, by_moves, keys, numbers };
        let mut initial = Vec::new();
        for alternative in alternatives {
            let remainder = builder.remainder(&builder.tableau.formulas.operands(Mode::All, alternative))?;
            initial.push(builder.state(remainder, &holding)?);
        }
        let mut states = Vec::new();
        while let Some((remainder, holding)) = builder.keys.get(states.len()).cloned() {
            states.push(builder.expand(remainder, &holding)?);
        }
        Ok(Automaton { formulas: builder.tableau.formulas, letters, states, initial })
    }

    fn remainder(&mut self, obligations: &[Formula]) -> Result<usize> {
        if let Some(&known) = self.by_obligations.get(obligations) {
            return Ok(known);
        }
        let moves = self.tableau.moves_for_all(obligations)?;
        let number = *self.by_moves.entry(moves.clone()).or_insert(self.remainders.len());
        if number == self.remainders.len() {
            let formulas = &self.tableau.formulas;
            let mut fluents_read = formulas.traits(Formula::TRUE).fluents.clone();
            for &formula in moves.iter().flat_map(|one| one.terms.next.iter().chain([&one.terms.condition])) {
                fluents_read.union_with(&formulas.traits(formula).fluents);
            }
            self.remainders.push(Remainder { moves, obligations: obligations.to_vec(), fluents_read });
        }
        self.by_obligations.insert(obligations.to_vec(), number);
        Ok(number)
    }

    fn state(&mut self, remainder: usize, holding: &FixedBitSet) -> Result<usize> {
        let key = (remainder, holding & &self.remainders[remainder].fluents_read);
        let number = *self.numbers.entry(key.clone()).or_insert(self.keys.len());
        if number == self.keys.len() {
            self.keys.push(key);
        }
        if self.keys.len() > MAX_STATES { Err(too_large(MAX_STATES, "states")) } else { Ok(number) }
    }

    fn expand(&mut self, remainder: usize, holding: &FixedBitSet) -> Result<AutomatonState> {
        let mut letters_of = BTreeMap::<(Formula, usize, Vec<Formula>), LetterSet>::new();
        // The letters with which nothing is left to satisfy, for each condition.
        let mut last_letters = BTreeMap::<Formula, LetterSet>::new();
        for one in self.remainders[remainder].moves.clone().iter() {
            for (after, letters) in self.outcomes(one, remainder, holding)? {
                let formulas = &mut self.tableau.formulas;
                let condition = formulas.given_fluents(one.terms.condition, &after, &mut FxHashMap::default());
                if condition == Formula::FALSE {
                    continue;
                }
                if one.terms.next.is_empty() {
                    last_letters.entry(condition).or_default().union_with(&letters);
                }
                let next = self.remainder(&one.terms.next)?;
                let key = (condition, self.state(next, &after)?, one.terms.postponed.clone());
                letters_of.entry(key).or_default().union_with(&letters);
            }
        }
        last_letters.retain(|_, letters| letters.is_full());
        let formulas = &mut self.tableau.formulas;
        let accepts_if = formulas.junction(Mode::Any, last_letters.into_keys().collect());
        let mut transitions = Vec::new();
        for ((condition, target, postponed), mut letters) in letters_of {
            letters.remove(self.letters.idle);
            if !letters.is_clear() && !formulas.implies(condition, accepts_if) {
                transitions.push(Transition { letters, condition, target, postponed });
            }
        }
        let mut known = FxHashMap::default();
        let obligations = self.remainders[remainder].obligations.iter();
        let obligations = obligations.map(|&one| formulas.in_deadlock(one, holding, &mut known)).collect();
        let (are_met, is_bad_prefix) =
            (formulas.junction(Mode::All, obligations), formulas.in_deadlock(accepts_if, holding, &mut known));
        let accepts_deadlock_if = if formulas.implies(are_met, is_bad_prefix) { Formula::FALSE } else { are_met };
        formulas.spend(known.len())?;
        Ok(AutomatonState { transitions, accepts_if, accepts_deadlock_if, component: 0, goals: Vec::new() })
    }

    /// The letters of a move, by the fluents that hold after them.
    fn outcomes(
        &mut self,
        one: &Move,
        remainder: usize,
        holding: &FixedBitSet,
    ) -> Result<BTreeMap<FixedBitSet, LetterSet>> {
        const STEPS_OF_AN_OUTCOME: usize = 4;
        let (read, formulas) = (&self.remainders[remainder].fluents_read, &mut self.tableau.formulas);
        if read.is_clear() {
            formulas.spend(STEPS_OF_AN_OUTCOME + one.letters.len() / 64)?;
            return Ok(BTreeMap::from([(holding.clone(), one.letters.clone())]));
        }
        formulas.spend(STEPS_OF_AN_OUTCOME * one.letters.count_ones(..))?;
        let mut outcomes = BTreeMap::new();
        for letter in one.letters.ones() {
            let [initiated, terminated] = &self.effects[letter];
            let mut after = holding | initiated;
            after.difference_with(terminated);
            after.intersect_with(read);
            outcomes.entry(after).or_insert_with(|| self.letters.none()).insert(letter);
        }
        Ok(outcomes)
    }
}

fn effects(specification: &Specification, letters: &Letters) -> Vec<[FixedBitSet; 2]> {
    let none = FixedBitSet::with_capacity(specification.fluents.len());
    let mut effects = vec![[none.clone(), none]; letters.idle + 1];
    for (number, fluent) in specification.fluents.iter().enumerate() {
        for (side, set) in [fluent.initiating, fluent.terminating].into_iter().enumerate() {
            for &label in &specification.label_sets[set] {
                let letter: Letter = letters.of_label[label];
                effects[letter][side].insert(number);
            }
        }
    }
    effects
}

/// Formulas whose disjunction is `formula`. The states of an automaton grow exponentially with the fluents that it
/// reads, so `F (a | b)` is taken as `F a | F b` where those are many.
fn alternatives(formulas: &mut Formulas, formula: Formula) -> Vec<Formula> {
    let mut found = Vec::new();
    for operand in formulas.operands(Mode::Any, formula) {
        match *formulas.node(operand) {
            Node::Binary(Mode::Any, left, right)
                if formulas.traits(right).fluents.count_ones(..) > MAX_SHARED_FLUENTS =>
            {
                let cases = formulas.operands(Mode::Any, right);
                found.extend(cases.into_iter().map(|case| formulas.binary(Mode::Any, left, case)));
            }
            _ => found.push(operand),
        }
    }
    if found.is_empty() { vec![Formula::FALSE] } else { found }
}
