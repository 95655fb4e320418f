//! The value of a formula graph in every state of a system, by building the game of `docs/method.md` in full.

use super::systems::System;

/// Above the priority of every binder.
const UNBOUND: u32 = 1000;

/// Player 0 wins the plays whose lowest recurring priority is even.
#[derive(Default)]
struct Game {
    owners: Vec<usize>,
    priorities: Vec<u32>,
    successors: Vec<Vec<usize>>,
    predecessors: Vec<Vec<usize>>,
}

pub fn values(graph: &System, system: &System) -> Vec<bool> {
    let mut edges = vec![Vec::new(); graph.size];
    graph.edges.iter().for_each(|(source, label, target)| edges[*source].push((parse(label), *target)));
    let mut steps = vec![Vec::new(); system.size];
    system.edges.iter().for_each(|(source, label, target)| steps[*source].push((label, *target)));
    // A position is a formula state, a state of the system, the claimant, and the priority of the way in.
    let mut positions: Vec<_> = (0..system.size).map(|state| (0, state, 0, None)).collect();
    let mut numbers: rustc_hash::FxHashMap<_, _> = positions.iter().copied().zip(0..).collect();
    let mut game = Game::default();
    while let Some(&(formula, state, owner, priority)) = positions.get(game.owners.len()) {
        let mut successors = Vec::new();
        for &((priority, operator), target) in &edges[formula] {
            let matching = steps[state].iter().filter(|step| operator.get(1..operator.len() - 1) == Some(step.0));
            let states = if operator.starts_with('<') { matching.map(|step| step.1).collect() } else { vec![state] };
            for next in
                states.into_iter().map(|state| (target, state, owner ^ usize::from(operator == "not"), priority))
            {
                successors.push(*numbers.entry(next).or_insert_with(|| {
                    positions.push(next);
                    positions.len() - 1
                }));
            }
        }
        // Who cannot move, or moves for ever without a binder, loses.
        let losing = UNBOUND + 1 - owner as u32;
        game.priorities.push(priority.filter(|_| !successors.is_empty()).unwrap_or(losing));
        game.successors.push(if successors.is_empty() { vec![game.owners.len()] } else { successors });
        game.owners.push(owner);
    }
    game.predecessors = vec![Vec::new(); positions.len()];
    for (source, targets) in game.successors.iter().enumerate() {
        targets.iter().for_each(|&target| game.predecessors[target].push(source));
    }
    game.won_by_player_0(vec![true; positions.len()])[..system.size].to_vec()
}

/// The priority of the label's binder, and its operator.
fn parse(label: &str) -> (Option<u32>, &str) {
    let Some((kind @ ("mu" | "mu@"), rest)) = label.split_once(' ') else { return (None, label) };
    let (block, operator) = rest.split_once(' ').unwrap_or((rest, "i"));
    (Some(block.parse::<u32>().unwrap() + u32::from(kind == "mu")), operator)
}

impl Game {
    /// `within` without the positions from which `player` can force a way to one that `is_goal`.
    fn without_attracted(&self, player: usize, mut within: Vec<bool>, is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
        let ways = |targets: &Vec<usize>| targets.iter().filter(|&&target| within[target]).count();
        let mut escapes: Vec<usize> = self.successors.iter().map(ways).collect();
        let mut stack: Vec<usize> = (0..within.len()).filter(|&at| within[at] && is_goal(at)).collect();
        stack.iter().for_each(|&at| within[at] = false);
        while let Some(target) = stack.pop() {
            for &source in &self.predecessors[target] {
                if within[source] {
                    escapes[source] -= 1;
                    within[source] = self.owners[source] != player && escapes[source] > 0;
                    stack.extend((!within[source]).then_some(source));
                }
            }
        }
        within
    }

    /// Zielonka's algorithm. The answer means nothing outside `within`.
    fn won_by_player_0(&self, mut within: Vec<bool>) -> Vec<bool> {
        let mut won = vec![false; within.len()];
        while let Some(lowest) = (0..within.len()).filter(|&at| within[at]).map(|at| self.priorities[at]).min() {
            let player = lowest as usize % 2;
            let inner = self.without_attracted(player, within.clone(), |at| self.priorities[at] == lowest);
            let inner_won = self.won_by_player_0(inner.clone());
            let left =
                self.without_attracted(1 - player, within.clone(), |at| inner[at] && inner_won[at] == (player == 1));
            (0..within.len()).filter(|&at| within[at]).for_each(|at| won[at] = left[at] == (player == 0));
            if left == within {
                break;
            }
            within = left;
        }
        won
    }
}
