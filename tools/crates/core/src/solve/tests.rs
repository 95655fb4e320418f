//! The parity solver against a search through all positional strategies.

use itertools::Itertools;

use super::game::Game;
use super::{GameBuilder, Player};
use crate::formula::Binder;

fn random_game(seed: u64) -> Game {
    let mut random = fastrand::Rng::with_seed(seed);
    let size = random.u32(1..=6);
    let mut game = GameBuilder::new(size as usize);
    for _ in 0..size {
        for _ in 0..[0, 1, 1, 2, 2, 2, 2, 3][random.usize(..8)] {
            let binder = (random.u8(..4) > 0).then(|| Binder { block: random.u32(..4), marked: random.bool() });
            game.add_move(binder, random.u32(..size));
        }
        game.end_position(Player::owning(random.bool()));
    }
    game.finish()
}

/// Who wins from `start` when each position has the one move that `next` gives it, if any.
fn play(game: &Game, start: u32, next: impl Fn(u32) -> Option<u32>) -> Player {
    let mut path = vec![start];
    loop {
        let here = path[path.len() - 1];
        let Some(there) = next(here) else { return !game.owners[here as usize] };
        if let Some(again) = path.iter().position(|&position| position == there) {
            return Player::favoured_by(path[again..].iter().map(|&at| game.priorities[at as usize]).min().unwrap());
        }
        path.push(there);
    }
}

#[test]
fn the_winners_strategy_beats_every_strategy_of_the_loser() {
    for seed in 0..2000 {
        let game = random_game(seed);
        let solution = game.solve();
        let options =
            |position| game.moves.successors(position).iter().map(|edge| Some(edge.target)).pad_using(1, |_| None);
        for choices in game.moves.states().map(options).multi_cartesian_product() {
            for start in game.moves.states() {
                let winner = solution.winners[start as usize];
                let next = |position: u32| {
                    let advised = Some(solution.strategy[position as usize]);
                    if game.owners[position as usize] == winner {
                        options(position).find(|&option| option == advised).flatten()
                    } else {
                        choices[position as usize]
                    }
                };
                assert_eq!(play(&game, start, next), winner, "seed {seed}");
            }
        }
    }
}
