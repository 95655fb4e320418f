//! `par` with interfaces, and so the parallel operators of LOTOS.

use pmc_formats::exp::{Element, Key, Place, Word};
use pmc_formats::label::gate;
use pmc_formats::{Label, Result};

use super::alphabet::Action;
use super::flatten::Flattener;
use super::operand::{Operand, Team};

/// An element of some interface.
#[derive(Clone, Copy)]
struct Mention {
    name: Action,
    word: Word,
    degree: Option<u32>,
    /// `None` in the global interface.
    arm: Option<usize>,
}

impl Mention {
    /// Mentions that agree on this make one [`Meeting`].
    fn meeting(&self) -> (Label, Option<u32>, bool) {
        (self.name.label, self.degree, self.arm.is_some())
    }
}

/// One way to synchronise on a key: a global mention, or the local ones of equal degree in the order of their arms.
#[derive(Clone, Copy)]
struct Meeting<'a> {
    mentions: &'a [Mention],
    arm_count: usize,
}

impl Meeting<'_> {
    fn is_global(self) -> bool {
        self.mentions[0].arm.is_none()
    }

    /// The arms that may take part.
    fn candidates(self) -> impl ExactSizeIterator<Item = usize> {
        let count = if self.is_global() { self.arm_count } else { self.mentions.len() };
        (0..count).map(move |nth| self.mentions.get(nth).and_then(|mention| mention.arm).unwrap_or(nth))
    }

    fn admits(self, arm: usize) -> bool {
        self.is_global() || self.mentions.binary_search_by_key(&Some(arm), |mention| mention.arm).is_ok()
    }

    /// How many arms move together.
    fn size(self) -> usize {
        self.mentions[0].degree.map_or(self.candidates().len(), |degree| degree as usize)
    }
}

/// The meetings on `name`, given all mentions in sorted order.
fn meetings_on(name: Label, mentions: &[Mention], arm_count: usize) -> impl Iterator<Item = Meeting<'_>> {
    let start = mentions.partition_point(|mention| mention.name.label < name);
    let meetings = mentions[start..].chunk_by(|first, second| first.meeting() == second.meeting());
    meetings.take_while(move |own| own[0].name.label == name).map(move |mentions| Meeting { mentions, arm_count })
}

fn key_of(key: Key, action: Action) -> Label {
    if key == Key::Gate { action.gate } else { action.label }
}

/// An action that an arm may only perform in a meeting.
struct Offer {
    action: Action,
    arm: usize,
    teams: Vec<Team>,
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
        let arm_count = arms.len();
        let mentions = self.mentions(global.unwrap_or_default(), locals)?;
        for on_key in mentions.chunk_by(|first, second| first.name == second.name) {
            self.check_meetings(key, on_key, &arms);
        }
        let offers = self.take_offers(key, global.is_none(), &mentions, &mut arms);
        let mut result = arms.into_iter().reduce(Operand::interleave).unwrap_or_default();
        let termination = self.termination();
        for offers in offers.chunk_by(|first, second| first.action == second.action) {
            let action = offers[0].action;
            let mut meet = |size: usize, admits: &dyn Fn(usize) -> bool| {
                let admitted = offers.iter().filter(|offer| admits(offer.arm));
                let joined = self.teams.join_any(size, &admitted.map(|offer| &offer.teams[..]).collect::<Vec<_>>());
                self.at(place, joined).map(|teams| result.add(action, teams))
            };
            if global.is_none() || termination.is_some_and(|gate| gate.label == action.gate) {
                meet(arm_count, &|_| true)?;
            }
            for meeting in meetings_on(key_of(key, action), &mentions, arm_count) {
                meet(meeting.size(), &|arm| meeting.admits(arm))?;
            }
        }
        Ok(result)
    }

    pub(super) fn termination(&mut self) -> Option<Action> {
        self.conventions.termination.map(|gate| self.alphabet.intern(gate))
    }

    /// The distinct elements of all interfaces, sorted by meeting and then by arm.
    fn mentions(&mut self, global: &[Element], locals: &[Vec<Element>]) -> Result<Vec<Mention>> {
        let locals = locals.iter().enumerate().map(|(arm, elements)| (Some(arm), &elements[..]));
        let mut mentions = Vec::new();
        for (arm, elements) in [(None, global)].into_iter().chain(locals) {
            for &Element { key: word, degree } in elements {
                let name = self.visible_action(word)?;
                if self.conventions.termination == Some(gate(self.alphabet.text(name))) {
                    let cause = "the termination gate always synchronises, and cannot be listed";
                    return Err(self.texts.error(word.place, cause));
                }
                mentions.push(Mention { name, word, degree, arm });
            }
        }
        mentions.sort_by_key(Mention::meeting);
        mentions.dedup_by_key(|mention| (mention.meeting(), mention.arm));
        Ok(mentions)
    }

    /// Takes from each arm what it may not do alone. The offers are sorted by action and then by arm.
    fn take_offers(&mut self, key: Key, is_all: bool, mentions: &[Mention], arms: &mut [Operand]) -> Vec<Offer> {
        let termination = self.termination();
        let shared: Vec<_> = mentions.iter().filter(|own| own.arm.is_none()).map(|own| own.name).collect();
        let is_shared = |action| shared.binary_search_by_key(&key_of(key, action), |name| name.label).is_ok();
        let mut bound = Vec::new();
        for (index, arm) in arms.iter().enumerate() {
            let in_arm = |action| (action, index);
            bound.extend(termination.iter().flat_map(|&gate| arm.named(Key::Gate, gate)).map(in_arm));
            // The shorter list is the one to go through.
            if !is_all && shared.len() < arm.action_count() {
                bound.extend(shared.iter().flat_map(|&name| arm.named(key, name)).map(in_arm));
            } else {
                bound.extend(arm.visible_actions().filter(|&action| is_all || is_shared(action)).map(in_arm));
            }
        }
        for (arm, name) in mentions.iter().filter_map(|mention| Some((mention.arm?, mention.name))) {
            bound.extend(arms[arm].named(key, name).map(|action| (action, arm)));
        }
        bound.retain(|&(action, _)| !self.is_delay(action));
        bound.sort_unstable();
        bound.dedup();
        bound.into_iter().map(|(action, arm)| Offer { action, arm, teams: arms[arm].take(action) }).collect()
    }

    /// CADP's static checks on the mentions of one key.
    fn check_meetings(&mut self, key: Key, mentions: &[Mention], arms: &[Operand]) {
        let name = mentions[0].name;
        let meetings = || meetings_on(name.label, mentions, arms.len());
        let has_key = |arm: &usize| arms[*arm].named(key, name).next().is_some();
        for meeting in meetings() {
            let Mention { word, degree, .. } = meeting.mentions[0];
            let (size, count) = (meeting.size(), meeting.candidates().len());
            let overlaps = |other: Meeting| other.size() > 0 && other.candidates().any(|arm| meeting.admits(arm));
            let remark = if size > count {
                format!("# {size} asks for more arms than the {count} it may take")
            } else if size == 0 && meetings().any(overlaps) {
                "# 0 blocks nothing, since another element allows it".to_owned()
            } else if meeting.candidates().filter(has_key).take(size).count() < size {
                let arm = meeting.candidates().find(|arm| !has_key(arm)).unwrap_or_default();
                self.warn_missing(key, word, arm, &arms[arm]);
                continue;
            } else if degree.is_none() && !meeting.is_global() && count == 1 {
                "is in the interface of one arm only, which moves alone".to_owned()
            } else {
                continue;
            };
            self.warn(word.place, |this| format!("\"{}\" {remark}", this.alphabet.text(name)));
        }
    }
}
