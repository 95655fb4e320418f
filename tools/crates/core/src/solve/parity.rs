//! Solving parity games of any depth, with strategies.
//!
//! Dead ends go first. If only one player has choices left, as under a looping operator, strongly connected
//! components decide the rest in linear time per priority. Otherwise Zielonka's algorithm does, which is
//! linear when all cycles have the same winner, as in a block of an alternation-free formula.

use itertools::Itertools;
use pmc_formats::{Edge, LabelTable, Lts, State};
use pmc_graphs::scc::Components;
use pmc_runtime::work::{self, cost};

use super::game::{Game, Player};

const NONE: State = State::MAX;

#[derive(Debug)]
pub struct Solution {
    pub winners: Vec<Player>,
    /// A winning move for each position that its owner wins. Dead ends and cycles are reached by shortest paths.
    pub strategy: Vec<State>,
}

impl Game {
    pub fn solve(&self) -> Solution {
        let mut solver = Solver::new(self);
        for loser in [Player::Prover, Player::Refuter] {
            let stuck = |&position: &State| self.owner(position) == loser && self.moves.successors(position).is_empty();
            solver.settle(!loser, self.moves.states().filter(stuck).collect());
        }
        let open: Vec<State> = self.moves.states().filter(|&position| solver.is_open(position)).collect();
        let has_choice = |player| open.iter().any(|&at| self.owner(at) == player && solver.moves(at).nth(1).is_some());
        match (has_choice(Player::Prover), has_choice(Player::Refuter)) {
            (true, true) => solver.zielonka(open),
            (_, refuter) => solver.solitaire(Player::owning(refuter), open),
        }
        solver.solution
    }

    fn owner(&self, position: State) -> Player {
        self.owners[position as usize]
    }

    fn priority(&self, position: State) -> u32 {
        self.priorities[position as usize]
    }
}

struct Solver<'a> {
    game: &'a Game,
    reversed: Lts,
    /// The subgame in hand.
    open: Vec<bool>,
    /// During an attraction, one more than the moves by which a position may still escape. Zero otherwise.
    escapes: Vec<u32>,
    solution: Solution,
}

impl<'a> Solver<'a> {
    fn new(game: &'a Game) -> Self {
        work::spend(cost::pass_over(&game.moves) * 8);
        let size = game.moves.state_count();
        let backwards = game.moves.transitions().map(|(source, edge)| (edge.target, Edge { target: source, ..edge }));
        Self {
            game,
            reversed: Lts::from_transitions(LabelTable::default(), size, &backwards.collect_vec()),
            open: vec![true; size],
            escapes: vec![0; size],
            solution: Solution { winners: vec![Player::Prover; size], strategy: vec![NONE; size] },
        }
    }

    fn is_open(&self, position: State) -> bool {
        self.open[position as usize]
    }

    fn moves(&self, position: State) -> impl Iterator<Item = State> + '_ {
        self.game.moves.successors(position).iter().map(|edge| edge.target).filter(|&target| self.is_open(target))
    }

    fn choose_any_move(&mut self, position: State) {
        let first = self.moves(position).next();
        self.solution.strategy[position as usize] = first.unwrap_or(NONE);
    }

    fn reopen(&mut self, positions: &[State]) {
        positions.iter().for_each(|&position| self.open[position as usize] = true);
    }

    /// Gives `player` the positions from which `won` can be forced, takes them out of the subgame, and lists them.
    fn settle(&mut self, player: Player, mut won: Vec<State>) -> Vec<State> {
        const NO_ESCAPE: u32 = 1;
        won.iter().for_each(|&position| self.escapes[position as usize] = NO_ESCAPE);
        let (mut next, mut touched) = (0, Vec::new());
        while let Some(&target) = won.get(next) {
            next += 1;
            for &Edge { target: source, .. } in self.reversed.successors(target) {
                let at = source as usize;
                if !self.open[at] || self.escapes[at] == NO_ESCAPE {
                    continue;
                }
                if self.escapes[at] == 0 {
                    let ways = if self.game.owner(source) == player { 1 } else { self.moves(source).count() };
                    self.escapes[at] = NO_ESCAPE + ways as u32;
                    touched.push(source);
                }
                self.escapes[at] -= 1;
                if self.escapes[at] == NO_ESCAPE {
                    self.solution.strategy[at] = target;
                    won.push(source);
                }
            }
        }
        touched.iter().chain(&won).for_each(|&position| self.escapes[position as usize] = 0);
        for &position in &won {
            self.open[position as usize] = false;
            self.solution.winners[position as usize] = player;
        }
        won
    }

    /// Solves the subgame `positions` and leaves it open. Each level of recursion has one priority less.
    fn zielonka(&mut self, mut positions: Vec<State>) {
        let mut settled = Vec::new();
        while let Some(lowest) = positions.iter().map(|&position| self.game.priority(position)).min() {
            work::spend(cost::PASS * 8 * positions.len());
            let player = Player::favoured_by(lowest);
            let top =
                positions.iter().copied().filter(|&position| self.game.priority(position) == lowest).collect_vec();
            top.iter().for_each(|&position| self.choose_any_move(position));
            let attracted = self.settle(player, top);
            self.zielonka(positions.iter().copied().filter(|&position| self.is_open(position)).collect());
            self.reopen(&attracted);
            let lost =
                positions.iter().copied().filter(|&at| self.solution.winners[at as usize] != player).collect_vec();
            if lost.is_empty() {
                break;
            }
            settled.extend(self.settle(!player, lost));
            positions.retain(|&position| self.is_open(position));
        }
        self.reopen(&settled);
    }

    /// Solves a subgame in which only `player` has choices: the player wins by reaching a cycle of their own.
    fn solitaire(&mut self, player: Player, positions: Vec<State>) {
        let game = self.game;
        let priorities = positions.iter().map(|&position| game.priority(position));
        let favourable = priorities.filter(|&priority| Player::favoured_by(priority) == player).unique().sorted();
        let mut parents = vec![NONE; self.open.len()];
        for priority in favourable {
            let allowed = |position| self.is_open(position) && game.priority(position) >= priority;
            let components = Components::find(&game.moves, |source, edge| allowed(source) && allowed(edge.target));
            let anchor = |group: &[State]| {
                group.iter().copied().filter(|&at| allowed(at) && game.priority(at) == priority).min()
            };
            let anchors = components.groups().filter_map(anchor).collect_vec();
            let cycles = anchors.into_iter().flat_map(|at| self.adopt_cycle(at, &components, &mut parents)).collect();
            self.settle(player, cycles);
        }
        for position in positions {
            if self.is_open(position) {
                self.solution.winners[position as usize] = !player;
                self.choose_any_move(position);
            }
        }
    }

    /// Points the strategy along a shortest cycle through `anchor` within its component, and lists that cycle.
    /// A component with a cycle is won and closed, so `parents` never needs clearing.
    fn adopt_cycle(&mut self, anchor: State, components: &Components, parents: &mut [State]) -> Vec<State> {
        let mut queue = std::collections::VecDeque::from([anchor]);
        while let Some(position) = queue.pop_front().filter(|_| parents[anchor as usize] == NONE) {
            for target in self.moves(position).filter(|&target| components.together(anchor, target)) {
                if parents[target as usize] == NONE {
                    parents[target as usize] = position;
                    queue.push_back(target);
                }
            }
        }
        let (mut cycle, mut position) = (Vec::new(), anchor);
        while parents[position as usize] != NONE && cycle.last() != Some(&anchor) {
            let parent = parents[position as usize];
            self.solution.strategy[parent as usize] = position;
            cycle.push(parent);
            position = parent;
        }
        cycle
    }
}
