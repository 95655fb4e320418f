//! A sub-expression once flattened: for each label, the teams of component moves that perform it.
//!
//! Teams share their parts, and the smaller operand is merged into the larger, so an operator costs about as much
//! as the labels that it acts on, however deep the expression.

use std::collections::BTreeMap;

use pmc_formats::exp::Key;
use pmc_formats::{Error, Label, LabelTable, Result};

use super::alphabet::{Action, Alphabet};
use crate::network::{Move, Rule, numbered_rules};

/// How many vectors may be made, those of sub-expressions included.
const MAX_VECTORS: usize = 10_000_000;
/// How many entries other than `_` the vectors of a network may have.
const MAX_MOVES: usize = 50_000_000;

/// A set of moves of distinct components: a synchronisation vector without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Team(u32);

#[derive(Clone, Copy)]
enum Node {
    Alone(Move),
    Union { left: Team, right: Team, size: u32 },
}

/// The store of all teams.
#[derive(Default)]
pub(super) struct Teams {
    nodes: Vec<Node>,
    vectors_made: usize,
}

impl Teams {
    pub fn alone(&mut self, only: Move) -> Team {
        self.add(Node::Alone(only))
    }

    /// The team of all these `moves`, of which there is at least one.
    pub fn of(&mut self, mut moves: impl ExactSizeIterator<Item = Move>) -> Result<Team> {
        self.spend(moves.len())?;
        let mut team = self.alone(moves.next().expect("a rule has a move"));
        for next in moves {
            let right = self.alone(next);
            team = self.add(Node::Union { left: team, right, size: self.size(team) + 1 });
        }
        Ok(team)
    }

    fn add(&mut self, node: Node) -> Team {
        self.nodes.push(node);
        Team(self.nodes.len() as u32 - 1)
    }

    fn size(&self, team: Team) -> u32 {
        match self.nodes[team.0 as usize] {
            Node::Alone(_) => 1,
            Node::Union { size, .. } => size,
        }
    }

    fn spend(&mut self, vectors: usize) -> Result<()> {
        self.vectors_made = self.vectors_made.saturating_add(vectors);
        if self.vectors_made > MAX_VECTORS {
            return Err(Error::limit(format_args!(
                "flattening the network takes more than {MAX_VECTORS} synchronisation vectors; \
                 generate a part of it with exp-generate, and use that as a leaf"
            )));
        }
        Ok(())
    }

    /// Every union of one team from each of the `groups`.
    pub fn join_all(&mut self, groups: &[&[Team]]) -> Result<Vec<Team>> {
        self.join_any(groups.len(), groups)
    }

    /// Every union of one team from each of `count` of the `groups`. There is none for a `count` of 0.
    pub fn join_any(&mut self, count: usize, groups: &[&[Team]]) -> Result<Vec<Team>> {
        if count == 0 || count > groups.len() {
            return Ok(Vec::new());
        }
        if let [only] = groups {
            return self.spend(only.len()).map(|()| only.to_vec());
        }
        // `unions[n]` draws on `n + 1` of the groups so far. Those that can no longer reach `count` are not made.
        let mut unions = vec![Vec::new(); count];
        for (index, group) in groups.iter().enumerate() {
            let fewest = count.saturating_sub(groups.len() - index);
            for n in (fewest..count.min(index + 1)).rev() {
                let (smaller, larger) = unions.split_at_mut(n);
                let Some(partial) = smaller.last() else {
                    self.spend(group.len())?;
                    larger[0].extend_from_slice(group);
                    continue;
                };
                self.spend(group.len().saturating_mul(partial.len()))?;
                for &left in partial {
                    for &right in *group {
                        larger[0].push(self.add(Node::Union { left, right, size: self.size(left) + self.size(right) }));
                    }
                }
            }
        }
        Ok(unions.swap_remove(count - 1))
    }

    fn moves(&self, team: Team, first_component: u32, pending: &mut Vec<Team>) -> Vec<Move> {
        let mut moves = Vec::with_capacity(self.size(team) as usize);
        pending.push(team);
        while let Some(team) = pending.pop() {
            match self.nodes[team.0 as usize] {
                Node::Alone(own) => moves.push(Move { component: own.component - first_component, ..own }),
                Node::Union { left, right, .. } => pending.extend([right, left]),
            }
        }
        moves.sort_unstable();
        moves
    }

    /// The sorted, distinct rules of `operand`, and a table of just their results.
    ///
    /// Neither depends on how the expression was written, so a network that is written and read again stays the same.
    pub fn rules(&self, operand: &Operand, alphabet: &Alphabet) -> Result<(LabelTable, Vec<Rule>)> {
        let vectors =
            || operand.groups.iter().flat_map(|(&action, teams)| teams.iter().map(move |&team| (action, team)));
        if vectors().map(|(_, team)| self.size(team) as usize).sum::<usize>() > MAX_MOVES {
            return Err(Error::limit(format_args!(
                "the vectors of the flat network have more than {MAX_MOVES} entries"
            )));
        }
        let mut pending = Vec::new();
        let flat = vectors()
            .map(|(action, team)| (self.moves(team, operand.first_component, &mut pending), alphabet.text(action)))
            .collect();
        Ok(numbered_rules(flat))
    }
}

#[derive(Default)]
pub(super) struct Operand {
    /// Its components are this one and those after it, up to the next operand's.
    pub first_component: u32,
    /// No group is empty.
    groups: BTreeMap<Action, Vec<Team>>,
}

impl Operand {
    pub fn starting_at(first_component: u32) -> Self {
        Self { first_component, groups: BTreeMap::new() }
    }

    pub fn action_count(&self) -> usize {
        self.groups.len()
    }

    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.groups.keys().copied()
    }

    pub fn visible_actions(&self) -> impl Iterator<Item = Action> {
        self.actions().filter(|&action| action != Action::HIDDEN)
    }

    /// The visible actions that have `name` as their gate, or as their whole label.
    pub fn named(&self, key: Key, name: Action) -> impl Iterator<Item = Action> {
        let range = match key {
            Key::Gate => Action { gate: name.label, label: 0 }..=Action { gate: name.label, label: Label::MAX },
            Key::Label => name..=name,
        };
        self.groups.range(range).map(|(&action, _)| action).filter(|&action| action != Action::HIDDEN)
    }

    pub fn teams(&self, action: Action) -> Option<&[Team]> {
        self.groups.get(&action).map(Vec::as_slice)
    }

    pub fn take(&mut self, action: Action) -> Vec<Team> {
        self.groups.remove(&action).unwrap_or_default()
    }

    pub fn add(&mut self, action: Action, mut teams: Vec<Team>) {
        if !teams.is_empty() {
            let group = self.groups.entry(action).or_default();
            if group.len() < teams.len() {
                std::mem::swap(group, &mut teams);
            }
            group.append(&mut teams);
        }
    }

    /// Both operands side by side, each moving alone.
    pub fn interleave(self, other: Self) -> Self {
        let first_component = self.first_component.min(other.first_component);
        let (mut larger, smaller) = if self.groups.len() < other.groups.len() { (other, self) } else { (self, other) };
        smaller.groups.into_iter().for_each(|(action, teams)| larger.add(action, teams));
        Self { first_component, ..larger }
    }
}
