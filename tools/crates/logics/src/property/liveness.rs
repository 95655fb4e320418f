//! Which variables each point of a program depends on. Instances that agree on those are one instance.

use super::budget::{Budget, Outcome};
use super::expression::Slot;
use super::program::{Point, PointId, Predicate};

/// For each point, its live variables in increasing order. Takes time linear in the size of the result.
pub fn live_variables(
    points: &[Point],
    predicates: &[Predicate],
    slot_count: usize,
    budget: &mut Budget,
) -> Outcome<Vec<Vec<Slot>>> {
    let mut predecessors = vec![Vec::new(); points.len()];
    let (mut readers, mut writers) = (vec![Vec::new(); slot_count], vec![Vec::new(); slot_count]);
    for (id, point) in points.iter().enumerate() {
        let Effects { reads, writes, successors } = effects(point, predicates);
        reads.into_iter().for_each(|slot| readers[slot].push(id));
        writes.into_iter().for_each(|slot| writers[slot].push(id));
        successors.into_iter().for_each(|successor| predecessors[successor].push(id));
    }
    let mut live = vec![Vec::new(); points.len()];
    let mut writes_last = vec![None; points.len()];
    for (slot, mut pending) in readers.into_iter().enumerate() {
        writers[slot].iter().for_each(|&point| writes_last[point] = Some(slot));
        while let Some(point) = pending.pop() {
            if live[point].last() != Some(&slot) {
                budget.spend_steps(size_of::<Slot>() + predecessors[point].len())?;
                live[point].push(slot);
                pending.extend(predecessors[point].iter().filter(|&&earlier| writes_last[earlier] != Some(slot)));
            }
        }
    }
    Ok(live)
}

/// A point reads before it writes.
#[derive(Default)]
struct Effects {
    reads: Vec<Slot>,
    writes: Vec<Slot>,
    successors: Vec<PointId>,
}

fn effects(point: &Point, predicates: &[Predicate]) -> Effects {
    let mut effects = Effects::default();
    match point {
        Point::Truth(condition) => condition.reads(&mut effects.reads),
        Point::Jump(next) | Point::Not(next) | Point::Fixpoint { body: next, .. } => effects.successors.push(*next),
        Point::Trigger { reads, next, .. } => {
            effects.reads.extend(reads);
            effects.successors.push(*next);
        }
        Point::AtLeast { reads, .. } => effects.reads.extend(reads),
        Point::Or(operands) => effects.successors.extend(operands),
        Point::Step { action, reads, next } => {
            effects.reads.extend(reads);
            effects
                .writes
                .extend(action.as_offers(predicates).into_iter().flat_map(|(_, offers)| offers.binds.clone()));
            effects.successors.push(*next);
        }
        Point::Assign(assignments, next) => {
            for (slots, value) in assignments {
                value.reads(&mut effects.reads);
                effects.writes.extend(slots.clone());
            }
            effects.successors.push(*next);
        }
        Point::Branch { condition, then, otherwise } => {
            condition.reads(&mut effects.reads);
            effects.successors.extend([then, otherwise]);
        }
        Point::Exists { slot, bounds, body, .. } => {
            effects.reads.extend(bounds.iter().flatten());
            effects.writes.push(*slot);
            effects.successors.push(*body);
        }
    }
    effects
}
