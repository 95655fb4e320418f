//! Properties with data and macros, and their MCL text. Every variable has a name of its own.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use pmc_oracle::logic::{Formula, Regular};

/// Data is the naturals below this.
pub const VALUES: usize = 3;

/// What comes before a property in its file, on the same line.
pub const PRELUDE: &str = "library standard.mcl, ctl.mcl end_library \
    macro WHENEVER (R, F) = ([ true* . (R) ] (F)) end_macro \
    macro ALIVE_AFTER (R) = ([ R ] < true > true) end_macro ";

#[derive(Clone, Debug)]
pub enum Term {
    Number(usize),
    Variable(String),
    /// The successor of a variable, modulo 2. So different values of the variable lead to one formula.
    Folded(String),
}

#[derive(Clone, Debug)]
pub enum Action {
    Any,
    Labels(Vec<String>),
    /// A gate, and the value that it must have.
    Offer(&'static str, Term),
    /// A gate, and the variable that takes its value.
    Capture(&'static str, String),
    Not(Box<Action>),
}

#[derive(Clone, Debug)]
pub enum Path {
    Step(Action),
    Then(Box<Path>, Box<Path>),
    Either(Box<Path>, Box<Path>),
    Star(Box<Path>),
}

/// Of each pair of dual operators, `universal` picks `and`, the box, `forall` or `nu`.
#[derive(Clone, Debug)]
pub enum Property {
    Truth(bool),
    Equal(Term, Term),
    Not(Box<Property>),
    Junction {
        universal: bool,
        operands: Vec<Property>,
    },
    Modality {
        universal: bool,
        path: Path,
        operand: Box<Property>,
    },
    Quantifier {
        universal: bool,
        name: String,
        body: Box<Property>,
    },
    Fixpoint {
        universal: bool,
        name: String,
        body: Box<Property>,
    },
    Recursion(String),
    Let {
        name: String,
        term: Term,
        body: Box<Property>,
    },
    /// What is written as `text` and defined by `meaning`: a macro call, `implies`, or `< R > @`.
    Notation {
        text: String,
        meaning: Box<Property>,
    },
}

impl Term {
    fn variable(&self) -> Option<&str> {
        match self {
            Self::Number(_) => None,
            Self::Variable(name) | Self::Folded(name) => Some(name),
        }
    }
}

impl Action {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl Path {
    pub fn any_run() -> Self {
        Self::Step(Action::Any).star()
    }

    pub fn then(self, next: Self) -> Self {
        Self::Then(Box::new(self), Box::new(next))
    }

    pub fn star(self) -> Self {
        Self::Star(Box::new(self))
    }

    /// With those that are operands of `not`.
    fn actions(&self) -> Vec<&Action> {
        match self {
            Self::Step(action) => {
                let mut actions = vec![action];
                while let Some(Action::Not(inner)) = actions.last().copied() {
                    actions.push(inner);
                }
                actions
            }
            Self::Then(left, right) | Self::Either(left, right) => [left.actions(), right.actions()].concat(),
            Self::Star(body) => body.actions(),
        }
    }

    fn of(regular: &Regular) -> Self {
        match regular {
            Regular::Action { listed, others: true } if listed.is_empty() => Self::Step(Action::Any),
            Regular::Action { listed, others: true } => Self::Step(Action::Labels(listed.clone()).negated()),
            Regular::Action { listed, others: false } => Self::Step(Action::Labels(listed.clone())),
            Regular::Then(first, second) => Self::of(first).then(Self::of(second)),
            Regular::Either(left, right) => Self::Either(Box::new(Self::of(left)), Box::new(Self::of(right))),
            Regular::Star(body) => Self::of(body).star(),
        }
    }
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub struct Names(usize);

impl Names {
    pub fn fresh(&mut self, letter: char) -> String {
        self.0 += 1;
        format!("{letter}{}", self.0)
    }
}

impl Property {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub fn and(self, other: Self) -> Self {
        Self::Junction { universal: true, operands: vec![self, other] }
    }

    pub fn or(self, other: Self) -> Self {
        Self::Junction { universal: false, operands: vec![self, other] }
    }

    pub fn necessity(path: Path, operand: Self) -> Self {
        Self::Modality { universal: true, path, operand: Box::new(operand) }
    }

    pub fn possibility(path: Path, operand: Self) -> Self {
        Self::Modality { universal: false, path, operand: Box::new(operand) }
    }

    pub fn looping(path: Path, names: &mut Names) -> Self {
        let (name, text) = (names.fresh('X'), format!("(< {path} > @)"));
        let body = Box::new(Self::possibility(path, Self::Recursion(name.clone())));
        Self::Fixpoint { universal: true, name, body }.written(text)
    }

    pub fn written(self, text: String) -> Self {
        Self::Notation { text, meaning: Box::new(self) }
    }

    /// `scope` has the names of the fixpoints around `formula`.
    pub fn of(formula: &Formula, scope: &[String], names: &mut Names) -> Self {
        match formula {
            Formula::True => Self::Truth(true),
            Formula::Not(body) => Self::of(body, scope, names).negated(),
            Formula::Or(left, right) => Self::of(left, scope, names).or(Self::of(right, scope, names)),
            Formula::Diamond(path, body) => Self::possibility(Path::of(path), Self::of(body, scope, names)),
            Formula::Looping(path) => Self::looping(Path::of(path), names),
            Formula::Least(_, body) => {
                let name = names.fresh('X');
                let body = Box::new(Self::of(body, &[scope, std::slice::from_ref(&name)].concat(), names));
                Self::Fixpoint { universal: false, name, body }
            }
            Formula::Variable(depth) => Self::Recursion(scope[*depth].clone()),
            Formula::Test(..) => unreachable!("the tests of states have their own file"),
        }
    }

    /// Itself, and all the state formulas within it.
    pub fn parts(&self) -> Vec<&Self> {
        let within = match self {
            Self::Truth(_) | Self::Equal(..) | Self::Recursion(_) => Vec::new(),
            Self::Junction { operands, .. } => operands.iter().flat_map(Self::parts).collect(),
            Self::Not(body)
            | Self::Modality { operand: body, .. }
            | Self::Quantifier { body, .. }
            | Self::Fixpoint { body, .. }
            | Self::Let { body, .. }
            | Self::Notation { meaning: body, .. } => body.parts(),
        };
        [vec![self], within].concat()
    }

    pub fn actions(&self) -> Vec<&Action> {
        let mut actions = Vec::new();
        for part in self.parts() {
            if let Self::Modality { path, .. } = part {
                actions.extend(path.actions());
            }
        }
        actions
    }

    /// Whether it has no free fixpoint variable.
    pub fn is_closed(&self) -> bool {
        let parts = self.parts();
        let is_bound =
            |used: &String| parts.iter().any(|part| matches!(part, Self::Fixpoint { name, .. } if name == used));
        parts.iter().all(|part| !matches!(part, Self::Recursion(name) if !is_bound(name)))
    }

    /// The data variables that it reads and does not set.
    pub fn free_variables(&self) -> BTreeSet<&str> {
        let (mut read, mut set) = (BTreeSet::new(), BTreeSet::new());
        for part in self.parts() {
            match part {
                Self::Equal(left, right) => read.extend(left.variable().into_iter().chain(right.variable())),
                Self::Quantifier { name, .. } => set.extend([name.as_str()]),
                Self::Let { name, term, .. } => {
                    read.extend(term.variable());
                    set.insert(name);
                }
                _ => {}
            }
        }
        for action in self.actions() {
            match action {
                Action::Offer(_, term) => read.extend(term.variable()),
                Action::Capture(_, name) => set.extend([name.as_str()]),
                _ => {}
            }
        }
        &read - &set
    }
}

/// Whether `item` is written as `quote`, blanks and outer parentheses apart.
pub fn is_written_as(item: &impl Display, quote: &str) -> bool {
    bare(&item.to_string()) == bare(quote)
}

fn bare(text: &str) -> String {
    let mut text = text.trim();
    while text.starts_with('(') && closing_parenthesis(text) == text.len() - 1 {
        text = text[1..text.len() - 1].trim();
    }
    text.replace(' ', "")
}

/// The place of the parenthesis that closes the one that `text` begins with.
fn closing_parenthesis(text: &str) -> usize {
    let mut depth = 0;
    for (place, character) in text.char_indices() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if depth == 0 {
            return place;
        }
    }
    panic!("unbalanced parentheses in {text}");
}

impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Variable(name) => write!(out, "{name}"),
            Self::Folded(name) => write!(out, "(({name} + 1) mod 2)"),
        }
    }
}

impl Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Any => write!(out, "true"),
            Self::Labels(labels) => match &labels[..] {
                [] => write!(out, "false"),
                [only] => write!(out, "\"{only}\""),
                _ => write!(out, "(\"{}\")", labels.join("\" or \"")),
            },
            Self::Offer(gate, term) => write!(out, "{{ {gate} !{term} }}"),
            Self::Capture(gate, name) => write!(out, "{{ {gate} ?{name}:nat }}"),
            Self::Not(action) => write!(out, "(not {action})"),
        }
    }
}

impl Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Step(action) => write!(out, "{action}"),
            Self::Then(first, second) => write!(out, "( {first} . {second} )"),
            Self::Either(left, right) => write!(out, "( {left} | {right} )"),
            Self::Star(body) => write!(out, "( {body} )*"),
        }
    }
}

impl Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Truth(truth) => write!(out, "{truth}"),
            Self::Equal(left, right) => write!(out, "({left} = {right})"),
            Self::Not(body) => write!(out, "(not {body})"),
            Self::Junction { universal, operands } => {
                let operands: Vec<String> = operands.iter().map(Self::to_string).collect();
                write!(out, "({})", operands.join(if *universal { " and " } else { " or " }))
            }
            Self::Modality { universal: true, path, operand } => write!(out, "([ {path} ] {operand})"),
            Self::Modality { universal: false, path, operand } => write!(out, "(< {path} > {operand})"),
            Self::Quantifier { universal, name, body } => {
                let quantifier = if *universal { "forall" } else { "exists" };
                write!(out, "({quantifier} {name}:nat among {{ 0 ... {} }} . {body})", VALUES - 1)
            }
            Self::Fixpoint { universal, name, body } => {
                write!(out, "({} {name} . {body})", if *universal { "nu" } else { "mu" })
            }
            Self::Recursion(name) | Self::Notation { text: name, .. } => write!(out, "{name}"),
            Self::Let { name, term, body } => write!(out, "(let {name}:nat := {term} in {body} end let)"),
        }
    }
}
