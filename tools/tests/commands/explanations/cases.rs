//! Seeded networks and properties whose explanations are easy to get wrong.

use fastrand::Rng;
use pmc_oracle as oracle;
use pmc_oracle::systems::{Model, System};

use super::property::{Action, Names, Path, Property, Term, VALUES};

const GATES: [&str; 2] = ["P", "G"];
const LABELS: [&str; 9] = ["P !0", "P !1", "P !2", "G !0", "G !1", "G !2", "A", "B", "i"];

pub struct Case {
    pub model: Model,
    pub property: Property,
    /// The `F` of a false `[ true* ] F` that holds at first.
    pub invariant: Option<Property>,
}

impl Case {
    /// Of eight seeds, six give a property with data.
    pub fn of_seed(seed: u64) -> Self {
        match seed % 8 {
            0 => {
                let oracle::Case { model, formula, .. } = oracle::case(seed / 8);
                Self { model, property: Property::of(&formula, &[], &mut Names::default()), invariant: None }
            }
            1 => Self::broken_invariant(seed / 8),
            _ => Self::with_data(&mut Rng::with_seed(seed)),
        }
    }

    pub fn broken_invariant(seed: u64) -> Self {
        let (oracle::Case { model, .. }, invariant) = oracle::nested_case(seed);
        let invariant = Property::of(&invariant, &[], &mut Names::default());
        Self { model, property: Property::necessity(Path::any_run(), invariant.clone()), invariant: Some(invariant) }
    }

    fn with_data(random: &mut Rng) -> Self {
        let model = if random.u8(..3) == 0 { network(random) } else { one_component(random) };
        let (product, deadlock) = (model.product(), System { size: 1, edges: Vec::new() });
        loop {
            let depth = random.usize(1..=4);
            let property = Generator { random, names: Names::default(), labels: product.labels() }.property(depth, &[]);
            // A verdict that takes steps is preferred.
            if property.holds(&product) != property.holds(&deadlock) || random.u8(..30) == 0 {
                return Self { model, property, invariant: None };
            }
        }
    }
}

fn network(random: &mut Rng) -> Model {
    loop {
        let mut model = Model::random(random);
        for (_, result) in &mut model.vectors {
            *result = LABELS[random.usize(..LABELS.len())].to_owned();
        }
        if (4..=60).contains(&model.product().size) {
            return model;
        }
    }
}

/// It has few choices, so that many diagnostics are runs, and often several labels between two states.
fn one_component(random: &mut Rng) -> Model {
    let (size, mut edges) = (random.usize(1..=8), Vec::new());
    let own_label = |number: usize| format!("a{number}");
    for state in 0..size {
        for choice in 0..[0, 1, 1, 1, 1, 2, 2, 3][random.usize(usize::from(state == 0)..8)] {
            let target = if choice == 0 && random.u8(..5) > 0 { (state + 1) % size } else { random.usize(..size) };
            for _ in 0..[1, 1, 1, 2, 3][random.usize(..5)] {
                edges.push((state, own_label(random.usize(..LABELS.len())), target));
            }
        }
    }
    let vector = |(number, label): (usize, &str)| (vec![Some(own_label(number))], label.to_owned());
    Model { components: vec![System { size, edges }], vectors: LABELS.into_iter().enumerate().map(vector).collect() }
}

struct Generator<'a> {
    random: &'a mut Rng,
    names: Names,
    /// Those of the product.
    labels: Vec<String>,
}

/// Throughout, `scope` has the data variables that may be read.
impl Generator<'_> {
    fn term(&mut self, scope: &[String]) -> Term {
        let Some(name) = self.random.choice(scope).cloned() else { return Term::Number(self.random.usize(..VALUES)) };
        if self.random.u8(..5) == 0 { Term::Folded(name) } else { Term::Variable(name) }
    }

    fn gate(&mut self) -> &'static str {
        GATES[self.random.usize(..GATES.len())]
    }

    fn action(&mut self, scope: &[String]) -> Action {
        match self.random.u8(..8) {
            0 => Action::Any,
            1 => self.action(scope).negated(),
            2..=5 if !scope.is_empty() => Action::Offer(self.gate(), self.term(scope)),
            _ => Action::Labels(self.random.choice(&self.labels).cloned().into_iter().collect()),
        }
    }

    /// An action that may add a variable to `scope`.
    fn trigger(&mut self, scope: &mut Vec<String>) -> Action {
        if scope.len() >= 3 || self.random.u8(..3) == 0 {
            return self.action(scope);
        }
        let name = self.names.fresh('n');
        scope.push(name.clone());
        Action::Capture(self.gate(), name)
    }

    /// One link of a sequence, which may add a variable to `scope`.
    fn link(&mut self, scope: &mut Vec<String>) -> Path {
        match self.random.u8(..8) {
            0 => Path::Step(self.action(scope).negated()).star(),
            1 => {
                let [left, middle, right] = [(); 3].map(|()| Path::Step(self.action(scope)));
                Path::Either(Box::new(left), Box::new(if self.random.bool() { middle.then(right) } else { right }))
            }
            2 | 3 => Path::Step(self.trigger(scope)),
            _ => Path::any_run().then(Path::Step(self.trigger(scope))),
        }
    }

    fn path(&mut self, scope: &mut Vec<String>) -> Path {
        let mut path = self.link(scope);
        for _ in 0..[0, 0, 1, 1, 2][self.random.usize(..5)] {
            path = path.then(self.link(scope));
        }
        path
    }

    fn comparison(&mut self, scope: &[String]) -> Property {
        let right = if self.random.bool() { self.term(scope) } else { self.term(&[]) };
        let equality = Property::Equal(self.term(scope), right);
        if self.random.bool() { equality } else { equality.negated() }
    }

    /// `mu X . (< true > true and [ not A ] X)`.
    fn inevitable(&mut self, action: Action) -> Property {
        let name = self.names.fresh('X');
        let body = alive().and(Property::necessity(Path::Step(action.negated()), Property::Recursion(name.clone())));
        Property::Fixpoint { universal: false, name, body: Box::new(body) }
    }

    /// Two or three boxes whose runs begin alike, or end alike.
    fn overlapping_boxes(&mut self, scope: &[String]) -> Property {
        let mut paths = vec![Path::Step(self.action(scope))];
        for _ in 0..self.random.usize(1..=2) {
            let (shared, step) = (paths[paths.len() - 1].clone(), Path::Step(self.action(scope)));
            paths.push(match self.random.u8(..3) {
                0 => shared.then(step),
                1 => step.then(shared),
                _ => step,
            });
        }
        self.random.shuffle(&mut paths);
        let operands = paths.into_iter().map(|path| Property::necessity(path, Property::Truth(false))).collect();
        Property::Junction { universal: self.random.u8(..4) > 0, operands }
    }

    fn innermost(&mut self, scope: &[String]) -> Property {
        match self.random.u8(..9) {
            0 | 1 if !scope.is_empty() => self.comparison(scope),
            0..=2 => self.overlapping_boxes(scope),
            3 => Property::necessity(self.path(&mut scope.to_vec()), Property::Truth(false)),
            4 => Property::possibility(self.path(&mut scope.to_vec()), Property::Truth(true)),
            5 => Property::looping(self.path(&mut scope.to_vec()), &mut self.names),
            6 => {
                let action = self.action(scope);
                self.inevitable(action)
            }
            _ => self.call_on_actions(scope),
        }
    }

    fn call_on_actions(&mut self, scope: &[String]) -> Property {
        let mut scope = scope.to_vec();
        match self.random.u8(..7) {
            0 | 1 => {
                let action = self.action(&scope);
                self.inevitable(action.clone()).written(format!("INEVITABLE ({action})"))
            }
            2 | 3 => {
                let (request, answer) = (self.trigger(&mut scope), self.action(&scope));
                let text = format!("AFTER_1_INEVITABLE_2 ({request}, {answer})");
                Property::necessity(Path::any_run().then(Path::Step(request)), self.inevitable(answer)).written(text)
            }
            4 => {
                let (request, answer) = (self.trigger(&mut scope), self.action(&scope));
                let text = format!("AFTER_1_FAIRLY_2 ({request}, {answer})");
                let waiting =
                    Path::any_run().then(Path::Step(request)).then(Path::Step(answer.clone().negated()).star());
                let reachable = Property::possibility(Path::any_run().then(Path::Step(answer)), Property::Truth(true));
                Property::necessity(waiting, reachable).written(text)
            }
            5 => {
                let path = self.path(&mut scope);
                Property::necessity(path.clone(), Property::Truth(false)).written(format!("NEVER ( {path} )"))
            }
            _ => {
                let path = self.path(&mut scope);
                Property::necessity(path.clone(), alive()).written(format!("ALIVE_AFTER ( {path} )"))
            }
        }
    }

    fn call_on_property(&mut self, depth: usize, scope: &[String]) -> Property {
        if self.random.u8(..4) == 0 {
            let mut scope = scope.to_vec();
            let (trigger, operand) = (self.trigger(&mut scope), self.property(depth, &scope));
            let text = format!("WHENEVER ({trigger}, {operand})");
            return Property::necessity(Path::any_run().then(Path::Step(trigger)), operand).written(text);
        }
        let (operand, name) = (self.property(depth, scope), self.names.fresh('X'));
        let all_next = |then: Property| alive().and(Property::necessity(Path::Step(Action::Any), then));
        let (macro_name, meaning) = match self.random.u8(..4) {
            0 => ("AG", Property::necessity(Path::any_run(), operand.clone())),
            1 => ("EF", Property::possibility(Path::any_run(), operand.clone())),
            2 => ("AX", all_next(operand.clone())),
            _ => {
                let body = Box::new(operand.clone().or(all_next(Property::Recursion(name.clone()))));
                ("AF", Property::Fixpoint { universal: false, name, body })
            }
        };
        meaning.written(format!("{macro_name} ({operand})"))
    }

    fn property(&mut self, depth: usize, scope: &[String]) -> Property {
        let Some(depth) = depth.checked_sub(1) else { return self.innermost(scope) };
        let (universal, name) = (self.random.u8(..4) > 0, self.names.fresh('n'));
        let with_name = [scope, std::slice::from_ref(&name)].concat();
        match self.random.u8(..16) {
            0 => self.innermost(scope),
            1 => self.property(depth, scope).negated(),
            2 | 3 => Property::Junction {
                universal,
                operands: vec![self.property(depth, scope), self.property(depth, scope)],
            },
            4 | 5 if !scope.is_empty() => {
                let premise = if self.random.bool() { self.comparison(scope) } else { self.innermost(scope) };
                let conclusion = self.property(depth, scope);
                let text = format!("({premise} implies {conclusion})");
                premise.negated().or(conclusion).written(text)
            }
            6 if !scope.is_empty() => {
                Property::Let { name, term: self.term(scope), body: Box::new(self.property(depth, &with_name)) }
            }
            7 | 8 if scope.len() < 3 => {
                Property::Quantifier { universal, name, body: Box::new(self.property(depth, &with_name)) }
            }
            9 | 10 => self.call_on_property(depth, scope),
            _ => {
                let mut scope = scope.to_vec();
                let path = self.path(&mut scope);
                Property::Modality { universal, path, operand: Box::new(self.property(depth, &scope)) }
            }
        }
    }
}

fn alive() -> Property {
    Property::possibility(Path::Step(Action::Any), Property::Truth(true))
}
