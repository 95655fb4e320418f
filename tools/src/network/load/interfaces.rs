//! `par` with interfaces, and so the parallel operators of LOTOS.

use std::collections::BTreeMap;

use pmc_formats::exp::{Element, Key, Place, Word};
use pmc_formats::label::gate;
use pmc_formats::{Label, Result};

use super::alphabet::Action;
use super::flatten::Flattener;
use super::operand::{Operand, Team};

/// One way to synchronise on a key: which arms are candidates, and how many of them it takes.
struct Meeting {
    /// Its first mention.
    word: Word,
    /// In increasing order; `None` for all arms.
    arms: Option<Vec<usize>>,
    /// `None` for all candidates.
    degree: Option<u32>,
}

/// The meetings on each key.
type Meetings = BTreeMap<Label, Vec<Meeting>>;
/// For each action, the arms that may only perform it in a meeting, in increasing order, with their teams.
type Offers = BTreeMap<Action, Vec<(usize, Vec<Team>)>>;

fn key_of(key: Key, action: Action) -> Label {
    if key == Key::Gate { action.gate } else { action.label }
}

impl Flattener<'_> {
    /// `global` is `None` for `all`.
    pub(super) fn par(
        &mut self,
        place: Place,
        key: Key,
        global: Option<&[Element]>,
        locals: &[Vec<Element>],
        mut arms: Vec<Operand>,
    ) -> Result<Operand> {
        let mut meetings = Meetings::new();
        let shared = self.note_meetings(global.unwrap_or_default(), None, &mut meetings)?;
        let mut own = Vec::new();
        for (arm, elements) in locals.iter().enumerate() {
            own.push(self.note_meetings(elements, Some(arm), &mut meetings)?);
        }
        meetings.values().for_each(|on_key| self.check_meetings(key, on_key, &arms));

        let termination = self.termination();
        let mut offers = Offers::new();
        for (index, arm) in arms.iter_mut().enumerate() {
            let mut bound: Vec<_> = termination.iter().flat_map(|&gate| arm.named(Key::Gate, gate)).collect();
            bound.extend(own[index].iter().flat_map(|&name| arm.named(key, name)));
            // The shorter list is the one to go through.
            if global.is_some() && shared.len() < arm.action_count() {
                bound.extend(shared.iter().flat_map(|&name| arm.named(key, name)));
            } else {
                let is_shared = |action| shared.binary_search_by_key(&key_of(key, action), |name| name.label).is_ok();
                bound.extend(arm.visible_actions().filter(|&action| global.is_none() || is_shared(action)));
            }
            for action in bound.into_iter().filter(|&action| !self.is_delay(action)) {
                let teams = arm.take(action);
                if !teams.is_empty() {
                    offers.entry(action).or_default().push((index, teams));
                }
            }
        }

        let arm_count = arms.len();
        let mut result = arms.into_iter().reduce(Operand::interleave).unwrap_or_default();
        for (action, offered) in offers {
            let terminates = termination.is_some_and(|gate| gate.label == action.gate);
            let mut meet = |candidates: Option<&[usize]>, degree: Option<u32>| {
                let is_candidate = |arm| candidates.is_none_or(|arms| arms.binary_search(arm).is_ok());
                let groups: Vec<_> =
                    offered.iter().filter(|(arm, _)| is_candidate(arm)).map(|(_, teams)| &teams[..]).collect();
                let count = degree.map_or(candidates.map_or(arm_count, <[_]>::len), |degree| degree as usize);
                let joined = self.teams.join_any(count, &groups);
                self.at(place, joined).map(|teams| result.add(action, teams))
            };
            if terminates || global.is_none() {
                meet(None, None)?;
            }
            for meeting in meetings.get(&key_of(key, action)).filter(|_| !terminates).into_iter().flatten() {
                meet(meeting.arms.as_deref(), meeting.degree)?;
            }
        }
        Ok(result)
    }

    pub(super) fn termination(&mut self) -> Option<Action> {
        self.conventions.termination.map(|gate| self.alphabet.intern(gate))
    }

    /// `word` as an element of an interface.
    fn listed_action(&mut self, word: Word) -> Result<Action> {
        let action = self.visible_action(word)?;
        if self.conventions.termination == Some(gate(self.alphabet.text(action))) {
            return Err(self.texts.error(word.place, "the termination gate always synchronises, and cannot be listed"));
        }
        Ok(action)
    }

    /// Adds the interface of `arm`, or the global one, to `meetings`. Returns its distinct keys, sorted by label.
    fn note_meetings(
        &mut self,
        elements: &[Element],
        arm: Option<usize>,
        meetings: &mut Meetings,
    ) -> Result<Vec<Action>> {
        let mut names = Vec::with_capacity(elements.len());
        for &Element { key: word, degree } in elements {
            let name = self.listed_action(word)?;
            names.push(name);
            let on_key = meetings.entry(name.label).or_insert_with(|| Vec::with_capacity(1));
            let same = on_key.iter_mut().find(|other| other.degree == degree && other.arms.is_some() == arm.is_some());
            match (same, arm) {
                (None, _) => on_key.push(Meeting { word, arms: arm.map(|arm| vec![arm]), degree }),
                (Some(Meeting { arms: Some(arms), .. }), Some(arm)) if arms.last() != Some(&arm) => arms.push(arm),
                _ => {}
            }
        }
        names.sort_unstable_by_key(|name| name.label);
        names.dedup();
        Ok(names)
    }

    /// CADP's static checks on the meetings on one key.
    fn check_meetings(&mut self, key: Key, meetings: &[Meeting], arms: &[Operand]) {
        for meeting in meetings {
            let Meeting { word, degree, .. } = *meeting;
            let (name, text) = (self.action(word), self.spelt(word));
            let count = meeting.arms.as_ref().map_or(arms.len(), Vec::len);
            let candidates = || (0..count).map(|nth| meeting.arms.as_ref().map_or(nth, |arms| arms[nth]));
            let has_key = |arm: &usize| arms[*arm].named(key, name).next().is_some();
            let needed = degree.map_or(count, |degree| degree as usize);
            if needed > count {
                self.warn(word.place, |_| {
                    format!("\"{text}\" # {needed} asks for more arms than the {count} it may take")
                });
            } else if needed == 0 {
                if meetings.iter().any(|other| other.degree != Some(0) && other.shares_an_arm_with(meeting)) {
                    self.warn(word.place, |_| {
                        format!("\"{text}\" # 0 blocks nothing, since another element allows it")
                    });
                }
            } else if candidates().filter(has_key).take(needed).count() < needed {
                let arm = candidates().find(|arm| !has_key(arm)).unwrap_or_default();
                self.warn_missing(key, word, arm, &arms[arm]);
            } else if degree.is_none() && meeting.arms.is_some() && count == 1 {
                self.warn(word.place, |_| format!("\"{text}\" is in the interface of one arm only, which moves alone"));
            }
        }
    }
}

impl Meeting {
    fn shares_an_arm_with(&self, other: &Self) -> bool {
        let both = self.arms.as_ref().zip(other.arms.as_ref());
        both.is_none_or(|(own, others)| own.iter().any(|arm| others.binary_search(arm).is_ok()))
    }
}
