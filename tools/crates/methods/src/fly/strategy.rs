//! The moves of a winning strategy in a solved explicit game.

use pmc_core::formula::Binder;
use pmc_core::solve::{GameBuilder, Player};
use pmc_formats::{Label, State};
use pmc_graphs::explore::Successors;
use pmc_runtime::work::{self, cost};

use super::{Arena, Solved};

/// A move between positions: the network's label if it is modal, and its target.
pub type Choice = (Option<Label>, State);

/// For each position that the winner wins, the moves that the evidence needs: one of the winner's, or all of the loser's.
pub struct Strategy {
    offsets: Vec<usize>,
    choices: Vec<Choice>,
}

impl Strategy {
    pub fn position_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn choices(&self, position: State) -> &[Choice] {
        &self.choices[self.offsets[position as usize]..self.offsets[position as usize + 1]]
    }
}

/// The root of `solved` must be decided.
pub fn extract(arena: &Arena, solved: &Solved) -> Strategy {
    let Solved { table, values, verdict, .. } = solved;
    let winner = Player::owning(*verdict == Some(false));
    let is_won = |number: State, position: &[u64]| {
        values.get(number as usize).and_then(|value| value.known()) == Some(arena.player_at(position) == winner)
    };
    let mut game = GameBuilder::new(values.len());
    let (mut position, mut steps) = (table.state(0), Successors::default());
    let mut target = position.clone();
    // Each move within the winning region, with the place where a strategy that takes it points.
    let (mut ends, mut moves) = (Vec::with_capacity(values.len()), Vec::<(Choice, State)>::new());
    for number in 0..values.len() as State {
        work::spend(steps.take_work() + cost::look_up(position.len(), values.len()) * (1 + steps.len()));
        table.read(number, &mut position);
        let owner = arena.player_at(&position);
        // Block numbers need only agree with the negations around each cycle, not with those above it.
        let as_owned = |binder: Binder| Binder {
            block: binder.block + u32::from(Player::owning(binder.negated()) != owner),
            ..binder
        };
        if is_won(number, &position) {
            arena.moves(&position, &mut steps, |step| {
                target.copy_from_slice(step.words);
                arena.arrive(step.edge, &mut target);
                if let Some(next) = table.find(&target).filter(|&next| is_won(next, &target)) {
                    let binder = arena.connective(step.edge.label).binder.map(as_owned);
                    moves.push(((step.action, next), game.add_move(binder, next)));
                }
            });
        }
        game.end_position(owner);
        ends.push((moves.len(), owner));
    }
    let pointers = game.finish().solve().strategy;
    let (mut strategy, mut start) = (Strategy { offsets: vec![0], choices: Vec::new() }, 0);
    for ((end, owner), pointer) in ends.into_iter().zip(pointers) {
        let own = moves[start..end].iter();
        if owner == winner {
            strategy.choices.extend(own.filter(|&&(_, via)| via == pointer).map(|&(choice, _)| choice).min());
        } else {
            strategy.choices.extend(own.map(|&(choice, _)| choice));
        }
        strategy.offsets.push(strategy.choices.len());
        start = end;
    }
    strategy
}
