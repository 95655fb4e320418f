//! The closed subformulas of a property, and what can be said of each in words.

use pmc_formats::mcl::syntax::{
    Action, ActionKind, Constant, Fixpoint, Modality, Operator, Regular, RegularKind, Repetition, Term, TermKind,
};
use pmc_formats::mcl::{Extent, Text};

use super::check::is_state_test;

/// Parts are numbered from the inside out.
pub type PartId = usize;

/// A state formula without a free fixpoint variable. One that is only data counts only as the operand of a modality.
#[derive(Debug)]
pub struct Part {
    pub extent: Extent,
    /// A value of the part that no single run can show, and why it then has that value.
    pub reason: Option<(bool, Sentence)>,
    /// What an endless run shows, if the part is false by one.
    pub endless: Option<Sentence>,
    pub is_data: bool,
    /// It is one test of states, so where the components are tells why it has its value.
    pub is_state_test: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Words(&'static str),
    Quote(Extent),
    /// The words for the state in hand: where the sentence stands at that state, and where it stands at an earlier one.
    Place {
        here: &'static str,
        there: &'static str,
    },
}

pub type Sentence = Vec<Piece>;

use Piece::{Place, Quote, Words};

const HERE: Piece = Place { here: "here", there: "there" };

impl Part {
    /// The part for the operand of a modality that is only data, unless it is `true` or `false`.
    pub fn of_data(term: &Term) -> Option<Self> {
        truth(term).is_none().then_some(Self {
            extent: term.extent,
            reason: None,
            endless: None,
            is_data: true,
            is_state_test: false,
        })
    }

    pub fn of(term: &Term, text: &Text) -> Self {
        let mut part = Self {
            extent: term.extent,
            reason: None,
            endless: None,
            is_data: false,
            is_state_test: is_state_test(term),
        };
        match &term.node {
            TermKind::Modality(modality) => part.reason = Some((modality.necessity, no_run(modality))),
            TermKind::Fixpoint(fixpoint) if !fixpoint.greatest && fixpoint.parameters.is_empty() => {
                let recurs_once =
                    || text.words(fixpoint.body.extent).filter(|&word| word == fixpoint.name.node).nth(1).is_none();
                part.reason = goal(fixpoint).filter(|_| recurs_once()).map(|goal| (false, out_of_reach(goal, true)));
                part.endless = awaited(fixpoint).filter(|_| recurs_once()).map(never_taken);
            }
            _ => {}
        }
        part
    }
}

fn never_taken(action: &Action) -> Sentence {
    let run = Place { here: "the run below", there: "from there, the run" };
    [vec![run, Words(" goes on for ever, with no ")], step(action)].concat()
}

/// Why a possibility is false, or a necessity true.
fn no_run(Modality { necessity, weak, path, operand }: &Modality) -> Sentence {
    let runs = |ending: Sentence| {
        let opening = if *weak { "hidden steps apart, no run from " } else { "no run from " };
        [vec![Words(opening), HERE, Words(" ")], ending].concat()
    };
    let Some(operand) = operand else { return runs(vec![Words("repeats "), Quote(path.extent), Words(" for ever")]) };
    if truth(operand) != Some(!necessity) {
        if is_any_run(path) {
            return out_of_reach(operand, !necessity);
        }
        let value = Words(if *necessity { " fails" } else { " holds" });
        return runs(vec![
            Words("that matches "),
            Quote(path.extent),
            Words(" ends where "),
            Quote(operand.extent),
            value,
        ]);
    }
    match &path.node {
        RegularKind::Action(action) if !weak => {
            [vec![Words("no ")], step(action), vec![Words(" is possible "), HERE]].concat()
        }
        RegularKind::Sequence(parts) => match &parts[..] {
            [before, Regular { node: RegularKind::Action(action), .. }] if is_any_run(before) => unreachable(action),
            _ => runs(vec![Words("matches "), Quote(path.extent)]),
        },
        _ => runs(vec![Words("matches "), Quote(path.extent)]),
    }
}

/// That `goal` has `value` in no state that can be reached.
fn out_of_reach(goal: &Term, value: bool) -> Sentence {
    match single_step(goal, !value).filter(|&(_, then)| truth(then) == Some(value)) {
        Some((action, _)) => unreachable(action),
        None => {
            let value = if value { " holds" } else { " fails" };
            vec![Words("from "), HERE, Words(", no state can be reached where "), Quote(goal.extent), Words(value)]
        }
    }
}

fn unreachable(action: &Action) -> Sentence {
    [vec![Words("from "), HERE, Words(", no ")], step(action), vec![Words(" can be reached")]].concat()
}

/// A step that satisfies `action`, as a noun.
fn step(action: &Action) -> Sentence {
    match action.node {
        ActionKind::Constant(true) => vec![Words("step")],
        ActionKind::Hidden => vec![Words("hidden step")],
        ActionKind::Text(_) | ActionKind::Regex(_) | ActionKind::Offers(..) => vec![Quote(action.extent)],
        _ => vec![Words("step that matches "), Quote(action.extent)],
    }
}

/// The `F` of `mu X . (F or < true > X)`, in which `true and` may come before the step, as in the CTL library.
fn goal(fixpoint: &Fixpoint) -> Option<&Term> {
    let goes_on = |term: &Term| {
        let mut conjuncts = operands(term, Operator::And).into_iter().filter(|term| truth(term) != Some(true));
        let only = conjuncts.next().filter(|_| conjuncts.next().is_none());
        only.and_then(|term| single_step(term, false)).is_some_and(|(action, then)| {
            matches!(action.node, ActionKind::Constant(true)) && is_variable_of(fixpoint, then)
        })
    };
    match operands(&fixpoint.body, Operator::Or)[..] {
        [goal, other] if goes_on(other) => Some(goal),
        [other, goal] if goes_on(other) => Some(goal),
        _ => None,
    }
}

/// The `A` of `mu X . (... and [ not A ] X)`.
fn awaited(fixpoint: &Fixpoint) -> Option<&Action> {
    operands(&fixpoint.body, Operator::And).into_iter().find_map(|term| match single_step(term, true)? {
        (Action { node: ActionKind::Not(action), .. }, then) if is_variable_of(fixpoint, then) => Some(&**action),
        _ => None,
    })
}

/// The `A` and the `F` of `[ A ] F`, or of `< A > F`.
fn single_step(term: &Term, necessity: bool) -> Option<(&Action, &Term)> {
    let TermKind::Modality(modality) = &term.node else { return None };
    let RegularKind::Action(action) = &modality.path.node else { return None };
    Some((action, modality.operand.as_ref()?)).filter(|_| modality.necessity == necessity && !modality.weak)
}

fn operands(term: &Term, operator: Operator) -> Vec<&Term> {
    match &term.node {
        TermKind::Chain(chain) if chain.rest.iter().all(|(other, _)| other.node == operator) => {
            std::iter::once(&*chain.first).chain(chain.rest.iter().map(|(_, operand)| operand)).collect()
        }
        _ => vec![term],
    }
}

fn is_variable_of(fixpoint: &Fixpoint, term: &Term) -> bool {
    matches!(&term.node, TermKind::Call(name, _) if *name == fixpoint.name.node)
}

/// Whether `path` is `true*`.
fn is_any_run(path: &Regular) -> bool {
    let RegularKind::Repeated(body, repetitions) = &path.node else { return false };
    matches!(body.node, RegularKind::Action(Action { node: ActionKind::Constant(true), .. }))
        && matches!(repetitions[..], [Repetition::Star])
}

fn truth(term: &Term) -> Option<bool> {
    if let TermKind::Constant(Constant::Bool(truth)) = term.node { Some(truth) } else { None }
}
