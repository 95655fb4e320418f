//! What a property in LTL means, straight from the manual: on one run, and on all fair runs of a network.

use std::collections::{BTreeMap, BTreeSet};

use pmc_oracle::systems::Model;

use super::property::{Action, Fluent, Formula, Property};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    /// `None` for an idle step.
    pub label: Option<String>,
    pub movers: Vec<usize>,
    pub target: Vec<usize>,
}

/// In a deadlock, the one idle step.
pub fn steps(model: &Model, state: &[usize]) -> Vec<Step> {
    let alone = |mover| ((0..state.len()).map(|k| (k == mover).then(|| "i".to_owned())).collect(), "i".to_owned());
    let mut steps = BTreeSet::new();
    for (entries, result) in model.vectors.iter().cloned().chain((0..state.len()).map(alone)) {
        let movers: Vec<usize> = (0..state.len()).filter(|&k| entries[k].is_some()).collect();
        let mut targets = vec![state.to_vec()];
        for &mover in &movers {
            let choices = model.components[mover].after(state[mover], entries[mover].as_ref().unwrap());
            let choices: Vec<usize> = choices.collect();
            let moved = |before: &Vec<usize>, next: usize| [&before[..mover], &[next], &before[mover + 1..]].concat();
            targets = targets.iter().flat_map(|before| choices.iter().map(|&next| moved(before, next))).collect();
        }
        steps.extend(targets.into_iter().map(|target| Step {
            label: Some(result.clone()),
            movers: movers.clone(),
            target,
        }));
    }
    if steps.is_empty() {
        steps.insert(Step { label: None, movers: Vec::new(), target: state.to_vec() });
    }
    steps.into_iter().collect()
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub state: Vec<usize>,
    pub step: Step,
    pub possible: Vec<Step>,
    pub fluents: Vec<bool>,
}

impl Position {
    /// Those that can follow `earlier`, or begin a run.
    pub fn all_after(earlier: Option<&Self>, model: &Model, property: &Property) -> Vec<Self> {
        let state = earlier.map_or(vec![0; model.components.len()], |earlier| earlier.step.target.clone());
        let possible = steps(model, &state);
        let fluents = |step: &Step| {
            let value = |(number, fluent): (usize, &Fluent)| match &step.label {
                Some(label) if *label == fluent.initiating => true,
                Some(label) if *label == fluent.terminating => false,
                _ => earlier.map_or(fluent.initially, |earlier| earlier.fluents[number]),
            };
            property.fluents.iter().enumerate().map(value).collect()
        };
        possible
            .iter()
            .map(|step| Self {
                state: state.clone(),
                step: step.clone(),
                possible: possible.clone(),
                fluents: fluents(step),
            })
            .collect()
    }

    /// The value of `formula` here. `next` has that of an operand of `X`, or of a temporal part, one position later.
    fn value(&self, formula: &Formula, next: &dyn Fn(&Formula) -> bool) -> bool {
        let matches = |step: &Step, labels: &[String]| step.label.as_ref().is_some_and(|label| labels.contains(label));
        let here = |operand: &Formula| self.value(operand, next);
        match formula {
            Formula::Step(Action::Among(labels)) => matches(&self.step, labels),
            Formula::Enabled(Action::Among(labels)) => self.possible.iter().any(|step| matches(step, labels)),
            Formula::State(test) => test.holds(&self.state),
            Formula::Fluent(number) => self.fluents[*number],
            Formula::Unary("!", operand) => !here(operand),
            Formula::Unary("X", operand) => next(operand),
            Formula::Unary("F", operand) => here(operand) || next(formula),
            Formula::Unary("G", operand) => here(operand) && next(formula),
            Formula::Binary("&", left, right) => here(left) && here(right),
            Formula::Binary("|", left, right) => here(left) || here(right),
            Formula::Binary("->", left, right) => !here(left) || here(right),
            Formula::Binary("<->", left, right) => here(left) == here(right),
            Formula::Binary("xor", left, right) => here(left) != here(right),
            Formula::Binary("U" | "W", left, right) => here(right) || here(left) && next(formula),
            Formula::Binary("R" | "M", left, right) => here(right) && (here(left) || next(formula)),
            _ => panic!("{formula} is not ground"),
        }
    }
}

/// Of `F`, `G` and the temporal operators with two operands: the value if the operands never settle it.
fn value_in_the_limit(formula: &Formula) -> Option<bool> {
    match formula {
        Formula::Unary("F", _) | Formula::Binary("U" | "M", ..) => Some(false),
        Formula::Unary("G", _) | Formula::Binary("W" | "R", ..) => Some(true),
        _ => None,
    }
}

/// An endless run.
pub struct Lasso {
    pub positions: Vec<Position>,
    pub cycle_start: usize,
}

impl Lasso {
    pub fn place(&self, steps: usize) -> usize {
        let length = self.positions.len() - self.cycle_start;
        steps.checked_sub(self.cycle_start).map_or(steps, |beyond| self.cycle_start + beyond % length)
    }

    /// The value of a ground `formula` at each position.
    pub fn values(&self, formula: &Formula) -> Vec<bool> {
        let (mut known, count) = (BTreeMap::<&Formula, Vec<bool>>::new(), self.positions.len());
        for part in formula.parts().into_iter().rev() {
            known.insert(part, vec![value_in_the_limit(part).unwrap_or(false); count]);
            for place in (0..count).rev().cycle().take(3 * count) {
                let value = self.positions[place].value(part, &|later| known[later][self.place(place + 1)]);
                known.get_mut(part).unwrap()[place] = value;
            }
        }
        known.remove(formula).unwrap()
    }
}

/// What an assumption speaks of.
pub enum Subject {
    Label(String),
    Component(usize),
}

impl Subject {
    fn is_served_by(&self, step: &Step) -> bool {
        match self {
            Self::Label(label) => step.label.as_ref() == Some(label),
            Self::Component(component) => step.movers.contains(component),
        }
    }

    pub fn is_possible(&self, position: &Position) -> bool {
        position.possible.iter().any(|step| self.is_served_by(step))
    }

    /// Whether a run that passes just the positions of `cycle` for ever is unfair to it.
    pub fn is_wronged(&self, is_strong: bool, cycle: &[&Position]) -> bool {
        let possible = cycle.iter().filter(|position| self.is_possible(position)).count();
        let is_taken = cycle.iter().any(|position| self.is_served_by(&position.step));
        !is_taken && if is_strong { possible > 0 } else { possible == cycle.len() }
    }
}

/// Each with whether it is strong.
pub fn duties(property: &Property, model: &Model) -> Vec<(bool, Subject)> {
    let mut duties = Vec::new();
    for assumption in &property.assumptions {
        let subjects: Vec<Subject> = match &assumption.labels {
            Some(labels) => labels.iter().cloned().map(Subject::Label).collect(),
            None => (0..model.components.len()).map(Subject::Component).collect(),
        };
        duties.extend(subjects.into_iter().map(|subject| (assumption.is_strong, subject)));
    }
    duties
}

/// Every position, paired with every guess of the values that the next position gives to the `guessed` formulas.
pub struct Tableau {
    guessed: Vec<Formula>,
    nodes: Vec<(Position, usize)>,
    successors: Vec<Vec<usize>>,
}

impl Tableau {
    /// The part that runs reach on which the formula is guessed to fail. `None` if that is large.
    pub fn of_failures(property: &Property, model: &Model) -> Option<Self> {
        let formula = property.formula.ground(0);
        let looked_at = |part: &Formula| match part {
            Formula::Unary("X", operand) => Some((**operand).clone()),
            _ => value_in_the_limit(part).map(|_| part.clone()),
        };
        let guessed: BTreeSet<Formula> = formula.parts().into_iter().filter_map(looked_at).collect();
        if !(1..=5).contains(&guessed.len()) {
            return None;
        }
        let mut tableau = Self { guessed: guessed.into_iter().collect(), nodes: Vec::new(), successors: Vec::new() };
        tableau.nodes = tableau.nodes_after(None, model, property);
        tableau.nodes = tableau.nodes.iter().filter(|node| !tableau.value(node, &formula)).cloned().collect();
        let mut numbers: BTreeMap<_, _> = tableau.nodes.iter().cloned().zip(0..).collect();
        while let Some((position, guess)) = tableau.nodes.get(tableau.successors.len()).cloned() {
            let mut next = tableau.nodes_after(Some(&position), model, property);
            let bit = |place: usize| guess >> place & 1 == 1;
            next.retain(|node| {
                tableau.guessed.iter().enumerate().all(|(place, one)| tableau.value(node, one) == bit(place))
            });
            let number = |node: (Position, usize)| {
                *numbers.entry(node.clone()).or_insert_with(|| {
                    tableau.nodes.push(node);
                    tableau.nodes.len() - 1
                })
            };
            let successors = next.into_iter().map(number).collect();
            tableau.successors.push(successors);
            if tableau.nodes.len() > 600 {
                return None;
            }
        }
        Some(tableau)
    }

    fn nodes_after(&self, earlier: Option<&Position>, model: &Model, property: &Property) -> Vec<(Position, usize)> {
        let with_guesses =
            |position: Position| (0..1 << self.guessed.len()).map(move |guess| (position.clone(), guess));
        Position::all_after(earlier, model, property).into_iter().flat_map(with_guesses).collect()
    }

    fn value(&self, (position, guess): &(Position, usize), formula: &Formula) -> bool {
        position.value(formula, &|later| guess >> self.guessed.iter().position(|one| one == later).unwrap() & 1 == 1)
    }

    /// Whether the formula fails on some run that is fair to `duties`.
    pub fn has_failure(&self, duties: &[(bool, Subject)]) -> bool {
        self.has_fair_cycle(&(0..self.nodes.len()).collect(), duties)
    }

    fn has_fair_cycle(&self, nodes: &BTreeSet<usize>, duties: &[(bool, Subject)]) -> bool {
        let reached: BTreeMap<usize, _> = nodes.iter().map(|&node| (node, self.reached(node, nodes))).collect();
        let together =
            |node: usize| reached[&node].iter().copied().filter(|other| reached[other].contains(&node)).collect();
        let parts: BTreeSet<BTreeSet<usize>> = nodes.iter().map(|&node| together(node)).collect();
        parts.iter().filter(|part| !part.is_empty() && self.guesses_come_true(part)).any(|part| {
            let cycle: Vec<&Position> = part.iter().map(|&node| &self.nodes[node].0).collect();
            let wronged: Vec<_> =
                duties.iter().filter(|(is_strong, subject)| subject.is_wronged(*is_strong, &cycle)).collect();
            let is_harmless =
                |node: &usize| !wronged.iter().any(|(_, subject)| subject.is_possible(&self.nodes[*node].0));
            wronged.is_empty() || self.has_fair_cycle(&part.iter().copied().filter(is_harmless).collect(), duties)
        })
    }

    /// No formula may keep the other value than that of its limit by guesses alone.
    fn guesses_come_true(&self, part: &BTreeSet<usize>) -> bool {
        self.guessed.iter().enumerate().all(|(place, formula)| {
            let Some(limit) = value_in_the_limit(formula) else { return true };
            part.iter().map(|&node| &self.nodes[node]).any(|node @ (position, guess)| {
                let with_limit = (position.clone(), guess & !(1 << place) | usize::from(limit) << place);
                self.value(node, formula) == self.value(&with_limit, formula)
            })
        })
    }

    /// In one step or more, within `nodes`.
    fn reached(&self, start: usize, nodes: &BTreeSet<usize>) -> BTreeSet<usize> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(node) = pending.pop() {
            for &next in self.successors[node].iter().filter(|next| nodes.contains(next)) {
                if reached.insert(next) {
                    pending.push(next);
                }
            }
        }
        reached
    }
}
