//! The values of the parts of a property at the positions of one run.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_core::network::{Network, Observation, Stepper};
use pmc_formats::State;
use pmc_formats::mcl::ltl::Operator;
use pmc_graphs::explore::Successors;
use pmc_logics::temporal::specification::Kind;
use pmc_logics::temporal::{Specification, Violations};
use pmc_runtime::work::{self, cost};

use crate::subgraph::Run;

/// Beyond the end of a bad prefix, nothing is known. In this order, `&` is the least of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    False,
    Unknown,
    True,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl std::ops::Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// With this label of the specification.
    Taken(usize),
    Idle,
    Unknown,
}

pub(super) struct Position {
    pub step: Step,
    /// The labels that are possible, if the state is known.
    pub possible: Option<Vec<usize>>,
    /// That of each component, if it is known.
    pub state: Option<Vec<State>>,
    /// The fluents that hold, if the step is known.
    pub fluents: FixedBitSet,
}

/// A run as a lasso of positions. A path ends in a loop: an idle step, or one of which nothing is known.
pub(super) struct Trace<'a> {
    pub specification: &'a Specification,
    pub observations: &'a [Observation],
    positions: Vec<Position>,
    cycle_start: usize,
}

impl<'a> Trace<'a> {
    pub fn new(violations: &'a Violations, network: &Network, run: &Run) -> Self {
        let (specification, stepper) = (&violations.specification, Stepper::new(network));
        let possible = |vector: &[_]| {
            let mut steps = Successors::default();
            stepper.sample(&stepper.pack(vector), &mut steps);
            steps.labels.iter().map(|&result| violations.label(result)).sorted().dedup().collect_vec()
        };
        let mut fluents = specification.initial_fluents();
        // The fluents are the same in every round of the cycle but the first.
        let round = run.cycle_start.map_or(0, |start| run.labels.len() - start);
        let unrolled = run.stretch(0, run.labels.len() + round);
        let mut positions = Vec::new();
        for (&result, vector) in unrolled.labels.iter().zip(&unrolled.vectors) {
            let label = violations.label(result);
            for (number, fluent) in specification.fluents.iter().enumerate() {
                let stays = fluents[number] && !specification.has(fluent.terminating, label);
                fluents.set(number, stays || specification.has(fluent.initiating, label));
            }
            positions.push(Position {
                step: Step::Taken(label),
                possible: Some(possible(vector)),
                state: Some(vector.clone()),
                fluents: fluents.clone(),
            });
        }
        if run.cycle_start.is_none() {
            let possible = possible(run.end());
            let step = if possible.is_empty() { Step::Idle } else { Step::Unknown };
            positions.push(Position {
                step,
                possible: Some(possible),
                state: Some(run.end().to_vec()),
                fluents: fluents.clone(),
            });
            if step == Step::Unknown {
                positions.push(Position { step, possible: None, state: None, fluents });
            }
        }
        Self {
            specification,
            observations: &violations.observations,
            cycle_start: positions.len() - round.max(1),
            positions,
        }
    }

    /// The index of the position after so many steps.
    pub fn place(&self, steps: usize) -> usize {
        let Some(beyond) = steps.checked_sub(self.cycle_start) else { return steps };
        self.cycle_start + beyond % (self.positions.len() - self.cycle_start)
    }

    pub fn position(&self, steps: usize) -> &Position {
        &self.positions[self.place(steps)]
    }

    /// The least number of steps from `start` on after which `values` has `value`.
    pub fn first(&self, values: &[Truth], value: bool, start: usize) -> Option<usize> {
        (start..start + self.positions.len()).find(|&steps| values[self.place(steps)] == value.into())
    }

    /// The value of `part` at each position.
    pub fn values(&self, part: usize) -> Vec<Truth> {
        work::spend(cost::PASS * self.positions.len());
        let specification = self.specification;
        let atom = |value: &dyn Fn(&Position) -> Option<bool>| {
            self.positions.iter().map(|position| value(position).map_or(Truth::Unknown, Truth::from)).collect()
        };
        match specification.parts[part].kind {
            Kind::Constant(value) => atom(&|_| Some(value)),
            Kind::Step(set) => atom(&|position| match position.step {
                Step::Taken(label) => Some(specification.has(set, label)),
                Step::Idle => Some(false),
                Step::Unknown => None,
            }),
            Kind::Enabled(set) => {
                atom(&|position| Some(position.possible.as_ref()?.iter().any(|&label| specification.has(set, label))))
            }
            Kind::Observed { ref values, is_negated } => atom(&|position| {
                let state = position.state.as_ref()?;
                let holds = |number: usize| self.observations[number].inequality.holds(|component| state[component]);
                Some(values.iter().all(|&(number, value)| holds(number) == value) != is_negated)
            }),
            Kind::Fluent(number) => {
                atom(&|position| (position.step != Step::Unknown).then(|| position.fluents[number]))
            }
            Kind::Apply(operator, ref operands) => self.apply(operator, operands),
        }
    }

    fn apply(&self, operator: Operator, operands: &[usize]) -> Vec<Truth> {
        let constant = |value: bool| vec![Truth::from(value); self.positions.len()];
        let operand = |place: usize| self.values(operands[place]);
        let equivalence = || pointwise(operand(0), operand(1), |one, other| one.min(other).max((!one).min(!other)));
        match operator {
            Operator::Not => negated(operand(0)),
            Operator::And => {
                operands.iter().fold(constant(true), |all, &one| pointwise(all, self.values(one), Truth::min))
            }
            Operator::Or => {
                operands.iter().fold(constant(false), |any, &one| pointwise(any, self.values(one), Truth::max))
            }
            Operator::Implies => pointwise(negated(operand(0)), operand(1), Truth::max),
            Operator::Equivalent => equivalence(),
            Operator::Xor => negated(equivalence()),
            Operator::Next => {
                let values = operand(0);
                (1..=values.len()).map(|steps| values[self.place(steps)]).collect()
            }
            Operator::Eventually => self.until(&constant(true), &operand(0), false),
            Operator::Always => self.until(&operand(0), &constant(false), true),
            Operator::Until => self.until(&operand(0), &operand(1), false),
            Operator::WeakUntil => self.until(&operand(0), &operand(1), true),
            Operator::Release => negated(self.until(&negated(operand(0)), &negated(operand(1)), false)),
            Operator::StrongRelease => negated(self.until(&negated(operand(0)), &negated(operand(1)), true)),
        }
    }

    /// `meanwhile U goal`, which has the value `in_the_limit` where the goal never comes. One pass backwards settles the
    /// beginning of the cycle, and a second the rest.
    fn until(&self, meanwhile: &[Truth], goal: &[Truth], in_the_limit: bool) -> Vec<Truth> {
        let mut values = vec![Truth::from(in_the_limit); self.positions.len()];
        for place in (self.cycle_start..values.len()).rev().chain((0..values.len()).rev()) {
            values[place] = goal[place].max(meanwhile[place].min(values[self.place(place + 1)]));
        }
        values
    }
}

fn negated(values: Vec<Truth>) -> Vec<Truth> {
    values.into_iter().map(|value| !value).collect()
}

fn pointwise(ones: Vec<Truth>, others: Vec<Truth>, combine: impl Fn(Truth, Truth) -> Truth) -> Vec<Truth> {
    ones.into_iter().zip(others).map(|(one, other)| combine(one, other)).collect()
}
