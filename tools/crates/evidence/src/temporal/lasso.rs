//! A lasso of a region that the automaton accepts and that meets some fairness constraints.
//!
//! A strongly connected part has such a cycle if it meets all goals and fairness constraints as a whole. If it fails only strong
//! fairness constraints, a fair cycle may still avoid the positions where those are possible, so the rest is taken apart again.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_formats::{Label, State};
use pmc_graphs::scc::Components;
use pmc_logics::temporal::automaton::Goal;
use pmc_logics::temporal::{Demand, FairnessConstraint};

use super::region::{Move, Region};
use crate::subgraph::Run;

pub(super) struct Lasso {
    pub run: Run,
    /// The positions of its cycle, each with the result that is taken there.
    cycle: Vec<(State, Label)>,
}

/// Some fairness constraints, as sets of their numbers.
pub(super) struct Fairness<'a> {
    region: &'a Region<'a>,
    constraints: &'a [FairnessConstraint],
    /// For each result, those that it serves.
    served: Vec<FixedBitSet>,
    /// For each position.
    possible: Vec<FixedBitSet>,
}

/// What some moves, taken again and again, do about the fairness constraints.
struct Tally {
    taken: FixedBitSet,
    sometimes_possible: FixedBitSet,
    always_possible: FixedBitSet,
}

impl<'a> Fairness<'a> {
    pub fn new(region: &'a Region<'a>, constraints: &'a [FairnessConstraint], label_count: usize) -> Self {
        let mut served = vec![FixedBitSet::with_capacity(constraints.len()); label_count];
        for (number, constraint) in constraints.iter().enumerate() {
            for &result in &constraint.labels {
                served[result as usize].insert(number);
            }
        }
        Self { region, constraints, possible: region.possible_constraints(&served), served }
    }

    /// The numbers of the fairness constraints that `lasso` breaks.
    pub fn broken_by(&self, lasso: &Lasso) -> Vec<usize> {
        self.broken(&self.tally(lasso.cycle.iter().copied()))
    }

    fn tally(&self, steps: impl Iterator<Item = (State, Label)>) -> Tally {
        let none = FixedBitSet::with_capacity(self.constraints.len());
        let mut tally = Tally { taken: none.clone(), sometimes_possible: none.clone(), always_possible: none };
        tally.always_possible.toggle_range(..);
        for (position, result) in steps {
            tally.taken.union_with(&self.served[result as usize]);
            tally.sometimes_possible.union_with(&self.possible[position as usize]);
            tally.always_possible.intersect_with(&self.possible[position as usize]);
        }
        tally
    }

    fn broken(&self, tally: &Tally) -> Vec<usize> {
        let is_broken = |(number, constraint): (usize, &FairnessConstraint)| match constraint.demand {
            Demand::Weak => !tally.taken[number] && tally.always_possible[number],
            Demand::Strong => !tally.taken[number] && tally.sometimes_possible[number],
            Demand::Taken => !tally.taken[number],
            Demand::Barred => tally.sometimes_possible[number],
        };
        self.constraints.iter().enumerate().positions(is_broken).collect()
    }

    pub fn lasso(&self) -> Option<Lasso> {
        let (region, inside) = (self.region, self.fair_part()?);
        let mut path = region.path(0, |_| true, |one| inside[one.target as usize])?;
        let (moves_before_cycle, entry) = (path.len(), path[path.len() - 1].target);
        let goals = &region.automaton_state(entry).goals;
        loop {
            let (cycle, here) = (&path[moves_before_cycle..], path[path.len() - 1].target);
            let open_goals = goals.iter().copied().filter(|&goal| !is_met(goal, cycle)).collect_vec();
            let open_constraints = self.broken(&self.tally(steps(cycle)));
            let is_fair = open_goals.is_empty() && open_constraints.is_empty();
            if is_fair && here == entry {
                return Some(Lasso { cycle: steps(cycle).collect(), run: region.run(&path, Some(moves_before_cycle)) });
            }
            let mut wanted = FixedBitSet::with_capacity(self.constraints.len());
            wanted.extend(open_constraints.iter().copied());
            let mut weak = FixedBitSet::with_capacity(self.constraints.len());
            weak.extend(
                open_constraints.into_iter().filter(|&constraint| self.constraints[constraint].demand == Demand::Weak),
            );
            let gets_on = |one: &Move| {
                let (result, transition) = one.step.expect("position 0 is on no cycle");
                is_fair && one.target == entry
                    || open_goals.iter().any(|&goal| transition.meets(goal))
                    || !wanted.is_disjoint(&self.served[result as usize])
                    || !weak.is_subset(&self.possible[one.source as usize])
            };
            path.extend(region.path(here, |one| inside[one.target as usize], gets_on)?);
        }
    }

    /// The positions of a strongly connected part that meets everything, as near to the start as can be.
    fn fair_part(&self) -> Option<Vec<bool>> {
        let (region, graph) = (self.region, &self.region.graph);
        let goals = |position| &region.automaton_state(position).goals;
        let mut is_left: Vec<bool> =
            graph.states().map(|position| position > 0 && !goals(position).is_empty()).collect();
        while is_left.contains(&true) {
            let parts =
                Components::find(graph, |source, edge| is_left[source as usize] && is_left[edge.target as usize]);
            let groups = parts.groups().filter(|group| is_left[group[0] as usize]);
            for group in groups.sorted_by_key(|group| group.iter().min()) {
                let edges = group.iter().flat_map(|&position| graph.successors(position));
                let moves = edges.map(|edge| region.moves[edge.label as usize]);
                let inner = moves.filter(|one| parts.together(one.source, one.target)).collect_vec();
                let broken = self.broken(&self.tally(steps(&inner)));
                let can_be_avoided = |&constraint: &usize| {
                    matches!(self.constraints[constraint].demand, Demand::Strong | Demand::Barred)
                };
                let meets_goals = goals(group[0]).iter().all(|&goal| is_met(goal, &inner));
                let has_hope = meets_goals && broken.iter().all(can_be_avoided);
                if has_hope && broken.is_empty() {
                    return Some(graph.states().map(|position| parts.together(position, group[0])).collect());
                }
                for &position in group {
                    let is_barred = broken.iter().any(|&constraint| self.possible[position as usize][constraint]);
                    is_left[position as usize] = has_hope && !is_barred;
                }
            }
        }
        None
    }
}

fn is_met(goal: Goal, moves: &[Move]) -> bool {
    moves.iter().any(|one| one.meets(goal))
}

fn steps<'m>(moves: &'m [Move]) -> impl Iterator<Item = (State, Label)> + 'm {
    moves.iter().filter_map(|one| Some((one.source, one.step?.0)))
}
