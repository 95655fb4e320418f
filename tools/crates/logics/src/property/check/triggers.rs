//! Finding the [triggers](crate::triggers) of a property in MCL: the steps of a box that something must follow,
//! and the premises of implications.

use pmc_formats::mcl::Extent;
use pmc_formats::mcl::syntax::{
    Action, ActionKind, Constant, Modality, Regular, RegularKind, Repetition, Term, TermKind,
};

use super::regular::Fragment;
use super::{Binding, Checker};
use crate::property::program::{Point, PointId, TriggerSource};

/// One of the formulas that a modality has in sequence.
pub(super) struct Element<'a> {
    pub regular: &'a Regular,
    /// If it is a trigger, it with the elements before it.
    pub trigger: Option<Extent>,
}

impl<'a> Checker<'a> {
    /// Whether making the formula in hand harder to satisfy makes the property so.
    pub(super) fn is_demanded(&self) -> bool {
        !self.negated && self.barrier.is_none()
    }

    /// `None` unless `modality` has a trigger.
    pub(super) fn elements(&self, modality: &'a Modality) -> Option<Vec<Element<'a>>> {
        let forbids_runs = self.negated != modality.necessity && self.barrier.is_none();
        let operand = modality.operand.as_ref().filter(|_| forbids_runs)?;
        let mut parts = Vec::new();
        flatten(&modality.path, &mut parts);
        // A box that only goes round its fixpoint asks for nothing new.
        let is_recursion =
            matches!(&operand.node, TermKind::Call(name, _) if matches!(self.lookup(name), Some(Binding::Fixpoint(_))));
        let last_step = parts.iter().rposition(|part| !may_be_empty(part))?;
        let end = if is_recursion || is_constant(operand) { last_step } else { parts.len() };
        let element = |(place, &regular): (usize, &&'a Regular)| Element {
            regular,
            trigger: (place < end && names_a_step(regular)).then(|| parts[0].extent.through(regular.extent)),
        };
        let elements: Vec<Element> = parts.iter().enumerate().map(element).collect();
        elements.iter().any(|element| element.trigger.is_some()).then_some(elements)
    }

    /// Notes a trigger, and makes it the parent of those that follow. Its caller puts the old parent back.
    pub(super) fn add_trigger(&mut self, extents: [Extent; 2]) -> usize {
        let number = self.triggers.len();
        self.triggers.push(TriggerSource { extents, parent: self.last_trigger.replace(number) });
        number
    }

    /// Puts the trigger with this `number` around `fragment`.
    pub(super) fn around(&mut self, number: usize, fragment: Fragment<'a>) -> Fragment<'a> {
        let reads = match &self.points[fragment.entry] {
            Point::Step { reads, next, .. } if *next == fragment.exit => {
                reads.iter().copied().filter(|slot| self.universal_slots.contains(slot)).collect()
            }
            _ => Vec::new(),
        };
        let exit = self.hole();
        self.points[fragment.exit] = Point::Trigger { number, has_fired: true, reads: reads.clone(), next: exit };
        let entry = self.add(Point::Trigger { number, has_fired: false, reads, next: fragment.entry });
        Fragment { entry, exit, ..fragment }
    }

    /// `conclusion`, as what the trigger with this `number` asks for.
    pub(super) fn behind(&mut self, number: usize, conclusion: PointId) -> PointId {
        let next = self.not(conclusion);
        let site = self.add(Point::Trigger { number, has_fired: true, reads: Vec::new(), next });
        self.not(site)
    }
}

pub(super) fn is_constant(term: &Term) -> bool {
    matches!(term.node, TermKind::Constant(_))
}

fn flatten<'a>(regular: &'a Regular, parts: &mut Vec<&'a Regular>) {
    match &regular.node {
        RegularKind::Sequence(inside) => {
            for part in inside {
                flatten(part, parts);
            }
        }
        _ => parts.push(regular),
    }
}

/// Errs towards yes.
fn may_be_empty(regular: &Regular) -> bool {
    match &regular.node {
        RegularKind::Action(_) => false,
        RegularKind::Sequence(parts) => parts.iter().all(may_be_empty),
        RegularKind::Alternatives(parts) => parts.iter().any(may_be_empty),
        RegularKind::Repeated(body, repetitions) => {
            let is_positive = |count: &Term| matches!(count.node, TermKind::Constant(Constant::Nat(1..)));
            let may_skip = |repetition: &Repetition| match repetition {
                Repetition::Plus => false,
                Repetition::Optional | Repetition::Star => true,
                Repetition::Exactly(count) | Repetition::AtLeast(count) | Repetition::Between(count, _) => {
                    !is_positive(count)
                }
            };
            may_be_empty(body) || repetitions.iter().any(may_skip)
        }
        RegularKind::Choice(_, body) => may_be_empty(body),
        _ => true,
    }
}

/// Whether every match has a step that the user has picked out. `true`, `tau` and `not A` only let time pass.
fn names_a_step(regular: &Regular) -> bool {
    match &regular.node {
        RegularKind::Action(action) => picks_out(action),
        RegularKind::Sequence(parts) => parts.iter().any(names_a_step),
        RegularKind::Alternatives(parts) => parts.iter().all(names_a_step),
        RegularKind::Repeated(body, _) | RegularKind::Choice(_, body) => !may_be_empty(regular) && names_a_step(body),
        _ => false,
    }
}

fn picks_out(action: &Action) -> bool {
    match &action.node {
        ActionKind::Text(_) | ActionKind::Regex(_) | ActionKind::Offers(..) => true,
        ActionKind::Constant(_) | ActionKind::Hidden | ActionKind::Not(_) => false,
        ActionKind::Chain(chain) => picks_out(&chain.first) || chain.rest.iter().any(|(_, operand)| picks_out(operand)),
    }
}
