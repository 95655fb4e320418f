//! The parallel operators of CCS, mCRL and CSP.

use std::collections::BTreeMap;

use pmc_formats::exp::{Communication, Key, Language, Place, Word};
use pmc_formats::{Label, Result};
use rustc_hash::FxHashSet;

use super::alphabet::Action;
use super::flatten::Flattener;
use super::operand::Operand;

/// For each gate, its partners and the gate that the two give.
pub(super) type Communications = BTreeMap<Label, BTreeMap<Action, Action>>;

impl Flattener<'_> {
    pub(super) fn communications(&mut self, rules: &[Communication]) -> Result<Communications> {
        let mut table = Communications::new();
        for rule in rules {
            let (left, right) = (self.visible_action(rule.gates[0])?, self.visible_action(rule.gates[1])?);
            let result = self.action(rule.result);
            for (gate, partner) in [(left, right), (right, left)] {
                if table.entry(gate.label).or_default().insert(partner, result).is_some_and(|other| other != result) {
                    return Err(self
                        .texts
                        .error(rule.gates[0].place, "an earlier rule gives these gates another result"));
                }
            }
        }
        if let Some(first) = rules.first().filter(|_| self.conventions.language != Some(Language::Mcrl)) {
            self.warn(first.gates[0].place, |_| "`comm` is ignored, since the file does not start `mcrl behaviour`");
        }
        Ok(table)
    }

    /// `P || Q` in mCRL.
    pub(super) fn mcrl_parallel(
        &mut self,
        place: Place,
        table: &Communications,
        arms: Vec<Operand>,
    ) -> Result<Operand> {
        self.handshake(place, arms, |this, action| {
            let rules = table.get(&action.gate).into_iter().flatten();
            let outcomes = rules.filter_map(|(&partner, &result)| {
                let partner = this.alphabet.find_with_offers(partner, action)?;
                Some((partner, this.alphabet.with_offers(result, action)))
            });
            outcomes.collect()
        })
    }

    /// `P | Q`.
    pub(super) fn ccs_parallel(&mut self, place: Place, arms: Vec<Operand>) -> Result<Operand> {
        self.handshake(place, arms, |this, action| {
            let (text, prefix) = (this.alphabet.text(action), this.conventions.coaction);
            let with_prefix = this.alphabet.find(&[prefix, text].concat());
            let without_prefix = text.strip_prefix(prefix).and_then(|text| this.alphabet.find(text));
            with_prefix.into_iter().chain(without_prefix).map(|partner| (partner, Action::HIDDEN)).collect()
        })
    }

    /// Two arms interleave, and an action of one also meets its `partners` in the other, each with some result.
    /// The relation is symmetric, so it is enough to go through the smaller arm.
    fn handshake(
        &mut self,
        place: Place,
        mut arms: Vec<Operand>,
        partners: impl Fn(&mut Self, Action) -> Vec<(Action, Action)>,
    ) -> Result<Operand> {
        arms.sort_by_key(Operand::action_count);
        let mut met = Operand::starting_at(arms[0].first_component);
        for action in arms[0].visible_actions() {
            for (partner, result) in partners(self, action) {
                let is_free = partner == Action::HIDDEN || self.is_delay(action) || self.is_delay(partner);
                if let Some((own, others)) = arms[0].teams(action).zip(arms[1].teams(partner)).filter(|_| !is_free) {
                    let joined = self.teams.join_all(&[own, others]);
                    met.add(result, self.at(place, joined)?);
                }
            }
        }
        Ok(arms.into_iter().fold(met, Operand::interleave))
    }

    /// `P [{A} || {B}] Q`: each arm is cut down to its alphabet, and they synchronise on what the alphabets share.
    pub(super) fn alphabetised(
        &mut self,
        place: Place,
        lists: &[Vec<Word>; 2],
        mut arms: Vec<Operand>,
    ) -> Result<Operand> {
        let mut result = self.take_unsynchronisable(&mut arms);
        let mut alphabets = [FxHashSet::default(), FxHashSet::default()];
        for (side, alphabet) in alphabets.iter_mut().enumerate() {
            alphabet.extend(self.termination().map(|gate| gate.label));
            for &word in &lists[side] {
                let gate = self.visible_action(word)?;
                if gate.gate != gate.label {
                    self.warn_missing(Key::Gate, word, side, &arms[side]);
                }
                alphabet.insert(gate.label);
            }
        }
        for side in 0..2 {
            for action in arms[side].actions().collect::<Vec<_>>() {
                let teams = match [side, 1 - side].map(|side| alphabets[side].contains(&action.gate)) {
                    [true, true] => self.teams.join_all(&[&arms[0].take(action), &arms[1].take(action)]),
                    [true, false] => Ok(arms[side].take(action)),
                    [false, _] => continue,
                };
                result.add(action, self.at(place, teams)?);
            }
        }
        Ok(result)
    }
}
