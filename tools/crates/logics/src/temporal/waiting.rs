//! Letting the automaton ignore hidden steps where the formula does.
//!
//! Components can be minimised modulo branching bisimulation if each state's one hidden transition is a loop. A tableau
//! also guesses on hidden steps, as when it picks a position at which a fluent holds. Such a guess leads from a state
//! that waits to another that waits, and can often be made on the way into the first. That changes a run only where it
//! leaves a strongly connected component, and so keeps its acceptance.

use itertools::Itertools;

use super::automaton::{Automaton, Transition};
use super::formulas::Formula;
use super::letters::Letter;

/// Each guess is compared with every transition, so a larger automaton is left as it is.
const MAX_TRANSITIONS: usize = 2_000;

/// Takes away the guesses on the letter `hidden` that are not needed.
pub fn remove_hidden_guesses(automaton: &mut Automaton, hidden: Letter) {
    if automaton.states.iter().map(|state| state.transitions.len()).sum::<usize>() > MAX_TRANSITIONS {
        return;
    }
    for (source, target) in guesses(automaton, hidden) {
        if !automaton.initial.contains(&source) && is_made_on_arrival(automaton, source, hidden, target) {
            for transition in automaton.states[source].transitions.iter_mut().filter(|one| one.target == target) {
                transition.letters.remove(hidden);
            }
        }
    }
}

fn guesses(automaton: &Automaton, hidden: Letter) -> Vec<(usize, usize)> {
    let is_hidden = |one: &&Transition| one.letters.contains(hidden) && one.condition == Formula::TRUE;
    let targets = |state: usize| automaton.states[state].transitions.iter().filter(is_hidden).map(|one| one.target);
    let waits = |state: usize| targets(state).contains(&state);
    let waiting = (0..automaton.states.len()).filter(|&state| waits(state));
    let steps = waiting.flat_map(|source| targets(source).unique().map(move |target| (source, target)));
    steps.filter(|&(source, target)| waits(target) && !automaton.are_together(source, target)).collect()
}

/// Whether each step into `source`, but for its waiting, could go to `target` instead and wait there.
fn is_made_on_arrival(automaton: &Automaton, source: usize, hidden: Letter, target: usize) -> bool {
    automaton.states.iter().enumerate().all(|(before, state)| {
        let has_twin = |arrival: &Transition, letter: Letter| {
            let mut twins =
                state.transitions.iter().filter(|twin| twin.target == target && twin.letters.contains(letter));
            twins.any(|twin| [Formula::TRUE, arrival.condition].contains(&twin.condition))
        };
        let is_waiting = |letter: Letter| before == source && letter == hidden;
        let mut arrivals = state.transitions.iter().filter(|one| one.target == source);
        arrivals.all(|arrival| arrival.letters.ones().all(|letter| is_waiting(letter) || has_twin(arrival, letter)))
    })
}
