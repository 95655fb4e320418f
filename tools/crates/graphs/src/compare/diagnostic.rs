//! The attacker's winning strategy as a graph: a state per pair, and an edge per answer of the defender.

use pmc_formats::{Lts, LtsBuilder, State};
use rustc_hash::FxHashMap;

use super::game::{Game, Pair};

/// `start` is a lost pair of `game`, and `names` are those of the left and right players.
pub(super) fn of(game: &Game, start: Pair, names: [&str; 2]) -> Lts {
    let (mut labels, mut builder) = (game.lts.labels().clone(), LtsBuilder::default());
    // `None` is the state in which all paths end.
    let mut pairs = vec![Some(start)];
    let mut numbers = FxHashMap::from_iter([(Some(start), 0)]);
    while let Some(&pair) = pairs.get(builder.state_count()) {
        let mut number = |pair: Option<Pair>| {
            *numbers.entry(pair).or_insert_with(|| {
                pairs.push(pair);
                pairs.len() as State - 1
            })
        };
        if let Some(attack) = pair.and_then(|pair| game.winning_attack(pair)) {
            for (label, next) in (0..).map_while(|index| game.answer(attack, index)) {
                builder.push(label, number(Some(next)));
            }
            if game.answer(attack, 0).is_none() {
                let step = if game.is_divergence(attack) { "divergence" } else { labels.text(attack.edge.label) };
                let text = format!("only in {}: {step}", names[usize::from(attack.is_from_right)]);
                builder.push(labels.intern(&text), number(None));
            }
        }
        builder.end_state();
    }
    builder.finish(labels)
}
