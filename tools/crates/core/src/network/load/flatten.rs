//! Evaluates the operators of a composition, in postfix order, on a stack of operands.

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::exp::{Composition, Key, Language, NAME_COMMENT, Operator, Place, Texts, Word};
use pmc_formats::label::gate;
use pmc_formats::{Error, Result, Warnings};
use pmc_graphs::hints::MAX_WARNINGS;

use super::Loaded;
use super::alphabet::{Action, Alphabet};
use super::calculi::Communications;
use super::conventions::Conventions;
use super::leaves::{self, Leaf, Part};
use super::operand::{Operand, Teams};
use super::reader::Reader;
use crate::lookalikes;
use crate::network::{Component, Glossary, Move, Network, observation};

/// Models that each name the next one twice stop here.
const MAX_COMPONENTS: usize = 2_000_000;

/// What all operators share. They are its methods, in the neighbouring modules.
pub(super) struct Flattener<'a> {
    pub texts: &'a Texts,
    pub conventions: &'a Conventions<'a>,
    pub alphabet: Alphabet,
    pub teams: Teams,
    pub components: Vec<Component>,
    /// What each word means as a label, once it was used as one.
    word_actions: Vec<Option<Action>>,
    warnings: &'a mut Warnings,
    warning_count: usize,
}

pub(super) fn flatten(
    composition: &Composition,
    conventions: &Conventions,
    reader: &mut Reader,
    warnings: &mut Warnings,
) -> Result<Loaded> {
    let texts = &composition.texts;
    let parts = leaves::read_all(composition, conventions, reader, warnings)?;
    let models = parts.iter().filter_map(|part| if let Part::Model(model, _) = part { Some(model) } else { None });
    let glossaries = models.unique_by(|&model| Arc::as_ptr(model)).map(|model| &model.glossary);
    let glossary = Glossary::of_parts(glossaries.chain([&Glossary::in_comments(texts)]));
    let mut leaves = parts.into_iter();
    let mut flattener = Flattener {
        texts,
        conventions,
        alphabet: Alphabet::new(conventions.hidden),
        teams: Teams::default(),
        components: Vec::new(),
        word_actions: vec![None; texts.words().len()],
        warnings,
        warning_count: 0,
    };
    for &place in texts.idle_names() {
        let form = format!("`{NAME_COMMENT} \"NAME\"` must end the line of a leaf or an included file");
        flattener.warn(place, |_| format!("this comment names no component; {form}"));
    }
    let communications = flattener.communications(&composition.communications)?;
    let mut stack = Vec::new();
    for (place, operator) in &composition.operators {
        let operand = flattener.apply(*place, operator, &mut stack, &mut leaves, &communications)?;
        stack.push(operand);
    }
    let (place, _) = composition.operators.last().expect("the grammar has no empty behaviour");
    let mut network = flattener.detach(*place, &stack[0])?;
    leaves::make_names_unique(&mut network.components);
    observation::in_comments(texts, &mut network).map_err(|error| texts.locate(*place, error))?;
    if let more @ 1.. = flattener.warning_count.saturating_sub(MAX_WARNINGS) {
        warnings.push(format_args!("{more} more warnings on this network are not shown; --nocheck drops them all"));
    }
    Ok(Loaded::new(network, glossary))
}

impl<'a> Flattener<'a> {
    fn apply(
        &mut self,
        place: Place,
        operator: &Operator,
        stack: &mut Vec<Operand>,
        leaves: &mut impl Iterator<Item = Part>,
        communications: &Communications,
    ) -> Result<Operand> {
        let mut pop = |count: usize| stack.split_off(stack.len() - count);
        let mut pop_one = || pop(1).remove(0);
        match operator {
            Operator::Leaf { .. } => match leaves.next().expect("every leaf was read") {
                Part::Leaf(leaf) => Ok(self.leaf(leaf)),
                Part::Model(model, name) => {
                    self.model(&model.network, name).map_err(|error| self.texts.locate(place, error))
                }
            },
            Operator::Hide(mode, rules) => self.hide(place, *mode, rules, pop_one()),
            Operator::Cut(mode, rules) => self.cut(place, *mode, rules, pop_one()),
            Operator::Rename(mode, rules) => self.rename(place, *mode, rules, pop_one()),
            Operator::Backslash(gates) => self.backslash(place, gates, pop_one()),
            Operator::CcsRename(pairs) => self.ccs_rename(place, pairs, pop_one()),
            Operator::Prio(mode, chains) => self.prio(place, *mode, chains, &pop_one()),
            Operator::Interfaces { key, global, locals } => {
                self.par(place, *key, global.as_deref(), locals, pop(locals.len()))
            }
            Operator::Vectors { key, vectors, arms } => self.par_using(*key, vectors, pop(*arms)),
            Operator::DoubleBar if self.conventions.language == Some(Language::Mcrl) => {
                self.mcrl_parallel(place, communications, pop(2))
            }
            Operator::DoubleBar => self.par(place, Key::Gate, None, &[Vec::new(), Vec::new()], pop(2)),
            Operator::CcsParallel => self.ccs_parallel(place, pop(2)),
            Operator::Alphabetised(alphabets) => self.alphabetised(place, alphabets, pop(2)),
        }
    }

    /// Adds a component, which moves alone on each of its labels.
    pub fn leaf(&mut self, leaf: Leaf) -> Operand {
        let component = self.components.len() as u32;
        let mut operand = Operand::starting_at(component);
        for &label in leaf.used.iter() {
            let action = self.alphabet.intern(leaf.component.lts.labels().text(label));
            operand.add(action, vec![self.teams.alone(Move { component, label })]);
        }
        self.components.push(leaf.component);
        operand
    }

    /// Adds the components of `network`, which move by its rules. They get `name` as those of an included file do.
    fn model(&mut self, network: &Network, name: Option<String>) -> Result<Operand> {
        let first = self.components.len() as u32;
        if self.components.len() + network.components.len() > MAX_COMPONENTS {
            return Err(Error::limit(format_args!("the network has more than {MAX_COMPONENTS} components")));
        }
        let mut operand = Operand::starting_at(first);
        for rule in &network.rules {
            let moves = rule.moves.iter().map(|&own| Move { component: first + own.component, ..own });
            operand.add(self.alphabet.intern(network.labels.text(rule.result)), vec![self.teams.of(moves)?]);
        }
        for component in &network.components {
            let own_name = Some(component.name.as_str()).filter(|_| network.components.len() > 1);
            let name = name.as_ref().map_or_else(|| component.name.clone(), |outer| leaves::within(outer, own_name));
            self.components.push(Component { name, ..component.clone() });
        }
        Ok(operand)
    }

    /// The latest operand as a network of its own, which takes its components along.
    pub fn detach(&mut self, place: Place, operand: &Operand) -> Result<Network> {
        let (labels, rules) = self.at(place, self.teams.rules(operand, &self.alphabet))?;
        Ok(Network::new(self.components.split_off(operand.first_component as usize), labels, rules))
    }

    /// Takes out of the `arms` what interleaves under any operator: hidden steps and, if asked for, delays.
    pub fn take_unsynchronisable(&self, arms: &mut [Operand]) -> Operand {
        let mut free = Operand::starting_at(arms[0].first_component);
        for arm in arms {
            free.add(Action::HIDDEN, arm.take(Action::HIDDEN));
            if self.conventions.has_delays() {
                let delays: Vec<_> = arm.actions().filter(|&action| self.is_delay(action)).collect();
                delays.into_iter().for_each(|action| free.add(action, arm.take(action)));
            }
        }
        free
    }

    pub fn is_delay(&self, action: Action) -> bool {
        self.conventions.has_delays() && self.conventions.is_delay(self.alphabet.text(action))
    }

    pub fn spelt(&self, word: Word) -> Cow<'a, str> {
        self.conventions.spelt(self.texts.word(word))
    }

    /// `word` as a gate or a label.
    pub fn action(&mut self, word: Word) -> Action {
        let known = self.word_actions[word.number as usize];
        let action = known.unwrap_or_else(|| self.alphabet.intern(&self.spelt(word)));
        *self.word_actions[word.number as usize].insert(action)
    }

    /// `word` as a gate or a label to synchronise on.
    pub fn visible_action(&mut self, word: Word) -> Result<Action> {
        match self.action(word) {
            Action::HIDDEN => Err(self.texts.error(word.place, "the hidden label cannot be synchronised")),
            action => Ok(action),
        }
    }

    pub fn at<T>(&self, place: Place, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| self.texts.locate(place, error))
    }

    /// Gives one of the static warnings. The message is only made if it will be shown.
    pub fn warn<M: Display>(&mut self, place: Place, message: impl FnOnce(&Self) -> M) {
        if !self.conventions.options.nocheck {
            self.warning_count += 1;
            if self.warning_count <= MAX_WARNINGS {
                let message = message(self);
                self.warnings.push(format_args!("{}: {message}", self.texts.position(place)));
            }
        }
    }

    /// Warns that `operand`, which is arm number `arm`, never performs `word`; with the likely reason.
    pub fn warn_missing(&mut self, key: Key, word: Word, arm: usize, operand: &Operand) {
        let name = self.action(word);
        self.warn(word.place, |this| {
            let text = this.alphabet.text(name);
            let squeezed = |text: &str| lookalikes::with_original_labels(text).replace(' ', "").to_ascii_uppercase();
            let mut labels = operand.visible_actions().map(|action| this.alphabet.text(action));
            let reason = match key {
                _ if this.is_delay(name) => "; --rate and --prob make it interleave".to_owned(),
                Key::Gate if name.gate != name.label => "; it has offers, which call for `label par`".to_owned(),
                Key::Label if operand.named(Key::Gate, name).next().is_some() => {
                    "; it has that gate with offers, which calls for `gate par`".to_owned()
                }
                _ => {
                    let similar = labels.find(|&label| [label, gate(label)].map(squeezed).contains(&squeezed(text)));
                    let advice = similar.map(|label| format!("; it has \"{label}\"")).unwrap_or_default();
                    advice + &lookalikes::remark(text, similar)
                }
            };
            let kind = if key == Key::Gate { "gate" } else { "label" };
            format!("arm {} has no {kind} \"{text}\" to synchronise on{reason}", arm + 1)
        });
    }
}
