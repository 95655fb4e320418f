//! The operators that change or remove labels: hiding, cutting and renaming, in all their notations.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pmc_formats::Lts;
use pmc_formats::Result;
use pmc_formats::exp::{Key, Language, Place, Rules, Set, Texts, Word};
use pmc_formats::label::gate;
use pmc_formats::rules::{Mode, Relabelling, Renaming, Selection};
use rustc_hash::FxHashSet;

use super::alphabet::Action;
use super::flatten::Flattener;
use super::leaves::{self, Leaf};
use super::operand::Operand;
use crate::unmatched::pattern_warning;

pub(super) fn find_rule_file(texts: &Texts, file: Word) -> Result<PathBuf> {
    Ok(texts.find_file(file.place, &[texts.word(file)])?.0)
}

impl Flattener<'_> {
    pub(super) fn hide(&mut self, place: Place, mode: Mode, rules: &Rules<Set>, operand: Operand) -> Result<Operand> {
        let relabelling = match rules {
            Rules::Listed(set) => Relabelling::Hide(self.selection(mode, set)?),
            Rules::Using(file) => self.rule_file(*file, mode, Relabelling::read_hide)?,
        };
        self.relabel(place, mode, &relabelling, operand)
    }

    pub(super) fn cut(&mut self, place: Place, mode: Mode, rules: &Rules<Set>, operand: Operand) -> Result<Operand> {
        let relabelling = match rules {
            Rules::Listed(set) => Relabelling::Cut(self.selection(mode, set)?),
            Rules::Using(file) => self.rule_file(*file, mode, Relabelling::read_cut)?,
        };
        self.relabel(place, mode, &relabelling, operand)
    }

    pub(super) fn rename(
        &mut self,
        place: Place,
        mode: Mode,
        rules: &Rules<Vec<(Word, Word)>>,
        operand: Operand,
    ) -> Result<Operand> {
        let relabelling = match rules {
            Rules::Listed(pairs) => {
                let mut renaming = Renaming::new(mode);
                for &(old, new) in pairs {
                    let pattern = self.pattern(mode, old);
                    self.at(old.place, renaming.push(&pattern, &self.spelt(new)))?;
                }
                Relabelling::Rename(renaming)
            }
            Rules::Using(file) => self.rule_file(*file, mode, Relabelling::read_rename)?,
        };
        self.relabel(place, mode, &relabelling, operand)
    }

    /// `P \ {L, ...}`.
    pub(super) fn backslash(&mut self, place: Place, gates: &[Word], operand: Operand) -> Result<Operand> {
        let mut selection = self.selection(Mode::Gate, &Set { all_but: false, patterns: gates.to_vec() })?;
        if self.conventions.language == Some(Language::Csp) {
            return self.relabel(place, Mode::Gate, &Relabelling::Hide(selection), operand);
        }
        for &word in gates {
            self.at(word.place, selection.push(&self.complement(&self.spelt(word))))?;
        }
        self.relabel(place, Mode::Gate, &Relabelling::Cut(selection), operand)
    }

    /// `P [new / old, ...]`.
    pub(super) fn ccs_rename(&mut self, place: Place, pairs: &[(Word, Word)], operand: Operand) -> Result<Operand> {
        let mut renaming = Renaming::new(Mode::Gate);
        for &(old, new) in pairs {
            let (pattern, replacement) = (self.pattern(Mode::Gate, old), self.spelt(new).into_owned());
            let mut rules = [(self.complement(&pattern), self.complement(&replacement)), (pattern, replacement)];
            // The rule for co-actions goes first, since a pattern such as `.*` would take them too.
            rules.sort_by_key(|(pattern, _)| std::cmp::Reverse(pattern.len()));
            self.at(old.place, rules.iter().try_for_each(|(pattern, new)| renaming.push(pattern, new)))?;
        }
        self.relabel(place, Mode::Gate, &Relabelling::Rename(renaming), operand)
    }

    /// The pattern or replacement for the co-actions of `text`.
    fn complement(&self, text: &str) -> String {
        let prefix = self.conventions.coaction;
        let text = text.strip_prefix('^').unwrap_or(text);
        match text.strip_prefix(prefix) {
            _ if self.conventions.is_hidden(text) => text.to_owned(),
            Some(action) => action.to_owned(),
            None => {
                let escaped =
                    prefix.chars().flat_map(|c| r"\.*[^$&".contains(c).then_some('\\').into_iter().chain([c]));
                escaped.chain(text.chars()).collect()
            }
        }
    }

    pub(super) fn selection(&mut self, mode: Mode, set: &Set) -> Result<Selection> {
        let mut selection = Selection::new(mode, set.all_but);
        for &word in &set.patterns {
            let pattern = self.pattern(mode, word);
            self.at(word.place, selection.push(&pattern))?;
        }
        Ok(selection)
    }

    fn pattern(&mut self, mode: Mode, word: Word) -> String {
        let pattern = self.spelt(word).into_owned();
        if mode == Mode::Gate && seems_to_have_offers(&pattern) {
            self.warn(word.place, |_| {
                format!(
                    "\"{pattern}\" seems to have offers, but is compared with gates; put `total` before the operator"
                )
            });
        }
        pattern
    }

    fn rule_file(&self, file: Word, mode: Mode, read: fn(&Path, Mode) -> Result<Relabelling>) -> Result<Relabelling> {
        read(&find_rule_file(self.texts, file)?, mode)
    }

    fn relabel(
        &mut self,
        place: Place,
        mode: Mode,
        relabelling: &Relabelling,
        mut operand: Operand,
    ) -> Result<Operand> {
        let key = if mode == Mode::Gate { Key::Gate } else { Key::Label };
        let concerned: Vec<_> = match relabelling.plain_names() {
            Some(names) => {
                names.filter_map(|name| self.alphabet.find(name)).flat_map(|name| operand.named(key, name)).collect()
            }
            None => operand.visible_actions().collect(),
        };
        self.warn_of_unmatched(place, mode, relabelling, &concerned, &operand);
        // All leave before any comes back, so that two labels can be swapped.
        let mut changed = Vec::new();
        for action in concerned {
            let old = self.alphabet.text(action);
            let Some(new) = self.at(place, relabelling.apply(old))? else {
                operand.take(action);
                continue;
            };
            if new != old {
                let new_gate = new.strip_suffix(&old[gate(old).len()..]).filter(|_| mode == Mode::Gate);
                let is_hidden = new_gate.is_some_and(|gate| self.conventions.is_hidden(gate));
                let new = new.into_owned();
                changed
                    .push((if is_hidden { Action::HIDDEN } else { self.alphabet.intern(&new) }, operand.take(action)));
            }
        }
        let mut merges = false;
        for (action, teams) in changed {
            merges |= action != Action::HIDDEN && !teams.is_empty() && operand.teams(action).is_some();
            operand.add(action, teams);
        }
        match &self.components[operand.first_component as usize..] {
            [only] if merges && !leaves::is_binary(only) => self.absorb(place, &operand),
            _ => Ok(operand),
        }
    }

    /// `concerned` holds every action of `operand` that a pattern may match.
    fn warn_of_unmatched(
        &mut self,
        place: Place,
        mode: Mode,
        relabelling: &Relabelling,
        concerned: &[Action],
        operand: &Operand,
    ) {
        if self.conventions.options.nocheck {
            return;
        }
        let unmatched = relabelling.unmatched(concerned.iter().map(|&action| self.alphabet.text(action)));
        let unmatched_set: FxHashSet<&str> = unmatched.iter().copied().collect();
        let all: FxHashSet<&str> = relabelling.unmatched([]).into_iter().collect();
        for pattern in unmatched {
            // In CCS a name stands for an action and its co-action, and one of the two is enough.
            let is_in_ccs_pair = || {
                let other = self.complement(pattern);
                all.contains(other.as_str()) && (other.len() < pattern.len() || !unmatched_set.contains(other.as_str()))
            };
            let has_own_warning = mode == Mode::Gate && seems_to_have_offers(pattern);
            if !(self.conventions.is_hidden(pattern) || has_own_warning || is_in_ccs_pair()) {
                self.warn(place, |this| {
                    pattern_warning(pattern, operand.visible_actions().map(|action| this.alphabet.text(action)))
                });
            }
        }
    }

    /// Rewrites the one component of `operand` with the labels that its rules give.
    ///
    /// Otherwise `n` synchronised components, each with `k` labels merged into one, would need `k ^ n` vectors.
    fn absorb(&mut self, place: Place, operand: &Operand) -> Result<Operand> {
        let mut network = self.detach(place, operand)?;
        let mut component = network.components.swap_remove(0);
        let mut results = vec![Vec::new(); component.lts.labels().texts().len()];
        network.rules.iter().for_each(|rule| results[rule.moves[0].label as usize].push(rule.result));
        // States keep their numbers, which an explanation shows.
        let lts = Lts::from_fn(network.labels, component.lts.state_count(), |state, builder| {
            for edge in component.lts.successors(state) {
                results[edge.label as usize].iter().for_each(|&result| builder.push(result, edge.target));
            }
        });
        component.replace(Arc::new(lts));
        Ok(self.leaf(Leaf::new(component)))
    }
}

/// Whether a character that ends a gate occurs in `pattern`, outside brackets and not behind a backslash.
fn seems_to_have_offers(pattern: &str) -> bool {
    let mut chars = pattern.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => _ = chars.next(),
            '[' => _ = chars.by_ref().skip(1).find(|&c| c == ']'),
            '!' | '?' | '(' | ' ' | '\t' => return true,
            _ => {}
        }
    }
    false
}
