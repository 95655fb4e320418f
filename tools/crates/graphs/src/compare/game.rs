//! The simulation and bisimulation games on pairs of states, solved on the fly.
//!
//! An attacker takes an edge, and the defender must answer from the other state. A pair is assumed to hold until one
//! of its challenges has no answer left. Each challenge watches one answer at a time, and tries the next only when
//! that one is lost, so most pairs are never made.

use pmc_formats::{Edge, Error, HIDDEN, Label, Lts, Result, State};
use rustc_hash::FxHashMap;

/// A state of the left player and one of the right.
pub type Pair = (State, State);

/// Pairs and challenges are numbered in 32 bits.
const MOST_CHALLENGES: usize = 1 << 31;

/// A move of the attacker.
#[derive(Clone, Copy)]
pub struct Attack {
    pub pair: Pair,
    pub is_from_right: bool,
    pub edge: Edge,
}

impl Attack {
    fn attacker(self) -> State {
        if self.is_from_right { self.pair.1 } else { self.pair.0 }
    }

    fn defender(self) -> State {
        if self.is_from_right { self.pair.0 } else { self.pair.1 }
    }
}

struct Position {
    pair: Pair,
    /// The challenge that had no answer.
    lost_by: Option<u32>,
    /// The first of the challenges that rely on this position.
    watcher: Option<u32>,
}

struct Challenge {
    position: u32,
    /// Counts the edges of the left state, and then those of the right.
    attack: u32,
    next_answer: u32,
    next_watcher: Option<u32>,
}

pub struct Game<'a> {
    /// Its edges are sorted.
    pub(super) lts: &'a Lts,
    do_both_attack: bool,
    /// Whether each label must be answered at once. `None` if all must.
    is_strong: Option<Vec<bool>>,
    numbers: FxHashMap<Pair, u32>,
    positions: Vec<Position>,
    /// So many positions have had their challenges made.
    expanded: usize,
    challenges: Vec<Challenge>,
    unanswered: Vec<u32>,
}

impl<'a> Game<'a> {
    /// Only the left player attacks.
    pub fn simulation(lts: &'a Lts) -> Self {
        let (positions, challenges, unanswered) = Default::default();
        Self {
            lts,
            do_both_attack: false,
            is_strong: None,
            numbers: FxHashMap::default(),
            positions,
            expanded: 0,
            challenges,
            unanswered,
        }
    }

    /// Both attack. To a label that is not strong the defender may answer with a hidden step alone, which in a graph
    /// without hidden cycles is the game of branching bisimulation. A hidden loop there marks divergence.
    pub fn bisimulation(lts: &'a Lts, is_strong: Vec<bool>) -> Self {
        Self { do_both_attack: true, is_strong: Some(is_strong), ..Self::simulation(lts) }
    }

    /// The left player's half of the game of branching bisimulation. `lts` has no hidden cycles.
    pub fn branching_simulation(lts: &'a Lts) -> Self {
        Self { is_strong: Some(vec![false; lts.labels().texts().len()]), ..Self::simulation(lts) }
    }

    /// Whether the defender wins from this pair. What one call learns serves the next.
    pub fn holds(&mut self, left: State, right: State) -> Result<bool> {
        let start = self.position((left, right)) as usize;
        loop {
            while let Some(challenge) = self.unanswered.pop() {
                self.answer_again(challenge);
            }
            if self.positions[start].lost_by.is_some() || self.expanded == self.positions.len() {
                return Ok(self.positions[start].lost_by.is_none());
            }
            if self.challenges.len().max(self.positions.len()) > MOST_CHALLENGES {
                return Err(Error::limit(format_args!("the comparison needs more than {MOST_CHALLENGES} steps")));
            }
            self.expand(self.expanded as u32);
            self.expanded += 1;
        }
    }

    /// The attack that wins from a lost pair. All its answers lead to pairs that were lost before.
    pub(super) fn winning_attack(&self, pair: Pair) -> Option<Attack> {
        let challenge = self.positions[*self.numbers.get(&pair)? as usize].lost_by?;
        Some(self.attack(pair, self.challenges[challenge as usize].attack))
    }

    /// The defender's answer number `index`: the label taken, and the pair reached.
    pub(super) fn answer(&self, attack: Attack, index: u32) -> Option<(Label, Pair)> {
        let oriented = |one, other| if attack.is_from_right { (other, one) } else { (one, other) };
        let (attacker, defender) = (attack.attacker(), attack.defender());
        let Edge { label, target } = attack.edge;
        let is_weak = self.is_weak(label);
        let mut index = index as usize;
        if !self.is_divergence(attack) {
            let alike = self.lts.successors_labelled(defender, label);
            if let Some(edge) = alike.get(index) {
                return Some((label, oriented(target, edge.target)));
            }
            if is_weak && label == HIDDEN && index == alike.len() {
                return Some((HIDDEN, oriented(target, defender)));
            }
            index -= alike.len() + usize::from(is_weak && label == HIDDEN);
        } else if self.has_edge(defender, Edge { label, target: defender }) {
            return (index == 0).then_some((HIDDEN, attack.pair));
        }
        let hidden = if is_weak { self.lts.successors_labelled(defender, HIDDEN) } else { &[] };
        let own_loop = hidden.binary_search(&Edge { label: HIDDEN, target: defender });
        let edge = hidden.get(index + usize::from(own_loop.is_ok_and(|place| place <= index)))?;
        Some((HIDDEN, oriented(attacker, edge.target)))
    }

    /// Whether the attack is a hidden loop that stands for divergence.
    pub(super) fn is_divergence(&self, attack: Attack) -> bool {
        attack.edge == Edge { label: HIDDEN, target: attack.attacker() } && self.is_weak(HIDDEN)
    }

    fn is_weak(&self, label: Label) -> bool {
        self.is_strong.as_ref().is_some_and(|is_strong| !is_strong[label as usize])
    }

    fn has_edge(&self, state: State, edge: Edge) -> bool {
        self.lts.successors(state).binary_search(&edge).is_ok()
    }

    fn position(&mut self, pair: Pair) -> u32 {
        *self.numbers.entry(pair).or_insert_with(|| {
            self.positions.push(Position { pair, lost_by: None, watcher: None });
            self.positions.len() as u32 - 1
        })
    }

    fn attack(&self, pair: Pair, number: u32) -> Attack {
        let left = self.lts.successors(pair.0);
        match (number as usize).checked_sub(left.len()) {
            None => Attack { pair, is_from_right: false, edge: left[number as usize] },
            Some(index) => Attack { pair, is_from_right: true, edge: self.lts.successors(pair.1)[index] },
        }
    }

    fn expand(&mut self, position: u32) {
        let pair = self.positions[position as usize].pair;
        let from_right = if self.do_both_attack { self.lts.successors(pair.1).len() } else { 0 };
        let attacks = 0..(self.lts.successors(pair.0).len() + from_right) as u32;
        // An attack without any answer settles the position, and no other pair need be made.
        let fatal = attacks.clone().find(|&number| self.answer(self.attack(pair, number), 0).is_none());
        for number in fatal.map_or(attacks, |number| number..number + 1) {
            let attack = self.attack(pair, number);
            // The very same edge leads to a pair of equal states, which always holds.
            if self.is_divergence(attack) || !self.has_edge(attack.defender(), attack.edge) {
                self.unanswered.push(self.challenges.len() as u32);
                self.challenges.push(Challenge { position, attack: number, next_answer: 0, next_watcher: None });
            }
        }
    }

    fn answer_again(&mut self, challenge: u32) {
        let Challenge { position, attack, next_answer, .. } = self.challenges[challenge as usize];
        let Position { pair, lost_by: None, .. } = self.positions[position as usize] else { return };
        let attack = self.attack(pair, attack);
        for index in next_answer.. {
            let Some((_, next)) = self.answer(attack, index) else { break };
            let next = self.position(next) as usize;
            if self.positions[next].lost_by.is_none() {
                let challenge_entry = &mut self.challenges[challenge as usize];
                challenge_entry.next_answer = index + 1;
                challenge_entry.next_watcher = self.positions[next].watcher.replace(challenge);
                return;
            }
        }
        let lost = &mut self.positions[position as usize];
        lost.lost_by = Some(challenge);
        let watchers = std::iter::successors(lost.watcher.take(), |&next| self.challenges[next as usize].next_watcher);
        self.unanswered.extend(watchers);
    }
}
