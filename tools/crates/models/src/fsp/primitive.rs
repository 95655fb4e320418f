//! The machine of a primitive process, before its relabelling and hiding.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use itertools::Itertools;
use pmc_formats::fsp::syntax::{self, Alternative, Call, Local, LocalDefinition, Name, Process};
use pmc_formats::{Edge, HIDDEN, Label, Result, State};
use rustc_hash::{FxHashMap, FxHashSet};

use super::compiler::Compiler;
use super::data::{Scope, Value};
use super::machine::{Alphabet, Machine, Node, Role};
use super::{END, ERROR};

const STOP: &str = "STOP";
/// A state takes the memory of so many steps.
const STEPS_PER_STATE: usize = 8;

struct Builder<'a, 'c> {
    compiler: &'c mut Compiler<'a>,
    alphabet: Alphabet,
    nodes: Vec<Node>,
    /// States that only stand for another, with the place that says so.
    aliases: FxHashMap<State, (State, usize)>,
    /// By their names, as in `COUNT[2]`.
    locals: FxHashMap<String, State>,
    /// The names of the local processes that have indices, without those.
    families: FxHashSet<&'a str>,
    /// The actions of each label that has no variable, by its place.
    closed_labels: FxHashMap<usize, Rc<[Label]>>,
}

pub fn build<'a>(
    compiler: &mut Compiler<'a>,
    process: &'a Process,
    definitions: &'a [LocalDefinition],
    scope: &Scope<'a>,
) -> Result<Machine> {
    let indexed = definitions.iter().filter(|definition| !definition.indices.parts.is_empty());
    let mut builder = Builder {
        compiler,
        alphabet: Alphabet::default(),
        nodes: Vec::new(),
        aliases: FxHashMap::default(),
        locals: FxHashMap::default(),
        families: indexed.map(|definition| definition.name.text.as_str()).collect(),
        closed_labels: FxHashMap::default(),
    };
    let declared = builder.declare(definitions, scope)?;
    // Even those that are never reached add to the alphabet.
    for (state, LocalDefinition { name, body, .. }, scope) in declared {
        let own_name = builder.nodes[state as usize].name.clone();
        let meaning = builder.local(body, &scope, &Whereabouts { local: &own_name, after: None })?;
        builder.aliases.insert(state, (meaning, name.place));
    }
    if let Some(extension) = &process.extension {
        for action in builder.compiler.evaluator.actions_in(extension, scope)? {
            builder.alphabet.number(&action);
        }
    }
    builder.finish()
}

/// What a state is called: a local process, and within it the last action.
#[derive(Clone, Copy)]
struct Whereabouts<'n> {
    local: &'n str,
    after: Option<Label>,
}

fn indexed_name(name: &str, indices: &[Value]) -> String {
    // `P[x]` with the label `1.a` for `x` is `P[1][a]`.
    let brackets = indices.iter().format_with("", |index, emit| emit(&format_args!("[{index}]")));
    format!("{name}{brackets}").replace('.', "][")
}

impl<'a> Builder<'a, '_> {
    fn add(&mut self, place: usize, node: Node) -> Result<State> {
        self.compiler.evaluator.spend(place, STEPS_PER_STATE + node.edges.len())?;
        self.compiler.evaluator.spend_on_text(place, &node.name)?;
        self.nodes.push(node);
        Ok(self.nodes.len() as State - 1)
    }

    fn add_at(&mut self, place: usize, whereabouts: &Whereabouts) -> Result<State> {
        let name = match whereabouts.after {
            Some(label) => format!("{} after {}", whereabouts.local, self.alphabet.action(label)),
            None => whereabouts.local.to_owned(),
        };
        self.add(place, Node::new(name, Role::Plain))
    }

    /// Gives each local process a state. That of the process itself is the first.
    fn declare(
        &mut self,
        definitions: &'a [LocalDefinition],
        scope: &Scope<'a>,
    ) -> Result<Vec<(State, &'a LocalDefinition, Scope<'a>)>> {
        let mut declared = Vec::new();
        for definition in definitions {
            let Name { text, place } = &definition.name;
            for instance in self.compiler.evaluator.instances(&definition.indices, scope)? {
                let name = indexed_name(text, &instance.values);
                let state = self.add(*place, Node::new(name.clone(), Role::Plain))?;
                if [STOP, END, ERROR].contains(&name.as_str()) || self.locals.insert(name.clone(), state).is_some() {
                    let cause = format!("{name} is defined already");
                    return Err(self.compiler.evaluator.source.error(*place, cause));
                }
                declared.push((state, definition, instance.scope));
            }
        }
        Ok(declared)
    }

    fn local(&mut self, local: &'a Local, scope: &Scope<'a>, whereabouts: &Whereabouts) -> Result<State> {
        self.compiler.depth += 1;
        let state = match local {
            Local::If(condition, then, otherwise) => {
                match (self.compiler.evaluator.holds(condition, scope)?, otherwise) {
                    (true, _) => self.local(then, scope, whereabouts)?,
                    (false, Some(otherwise)) => self.local(otherwise, scope, whereabouts)?,
                    (false, None) => self.reference(STOP, &[], condition.place)?,
                }
            }
            Local::Choice(alternatives) => {
                let state = self.add_at(alternatives[0].actions[0].place, whereabouts)?;
                for alternative in alternatives {
                    let is_open = |guard| self.compiler.evaluator.holds(guard, scope);
                    if alternative.guard.as_ref().map_or(Ok(true), is_open)? {
                        self.alternative(state, alternative, scope, whereabouts.local)?;
                    }
                }
                state
            }
            Local::Sequence { calls, name, indices } => {
                let indices: Vec<Value> =
                    indices.iter().map(|index| self.compiler.evaluator.value(index, scope)).try_collect()?;
                let last = self.reference(&name.text, &indices, name.place)?;
                calls.iter().rev().try_fold(last, |next, call| self.copy(call, scope, next))?
            }
        };
        self.compiler.depth -= 1;
        Ok(state)
    }

    /// A local process that is not defined is an error state, which tells why.
    fn reference(&mut self, family: &str, indices: &[Value], place: usize) -> Result<State> {
        let name = indexed_name(family, indices);
        if let Some(&state) = self.locals.get(&name) {
            return Ok(state);
        }
        let error = |cause: String| Node::new(format!("{ERROR} at {name}"), Role::Error(cause.into()));
        let node = match name.as_str() {
            STOP => Node::new(STOP, Role::Plain),
            END => Node::new(END, Role::End),
            ERROR => Node::new(ERROR, Role::Error(ERROR.into())),
            _ if !indices.is_empty() && self.families.contains(family) => {
                error(format!("an index of {family} is out of its range"))
            }
            _ => {
                self.compiler.warn(place, format_args!("{family} is no local process here, so it means {ERROR}"));
                error(format!("{family} is not defined"))
            }
        };
        let state = self.add(place, node)?;
        self.locals.insert(name, state);
        Ok(state)
    }

    /// Each action has the rest of the alternative to itself, so no suffix is shared.
    fn alternative(
        &mut self,
        start: State,
        alternative: &'a Alternative,
        scope: &Scope<'a>,
        local: &str,
    ) -> Result<()> {
        let mut frontier = vec![(start, scope.clone())];
        for (position, label) in alternative.actions.iter().enumerate() {
            let is_last = position + 1 == alternative.actions.len();
            // A plain reference after a closed label is the same state for all its actions.
            let has_one_target = is_last
                && label.is_closed
                && matches!(&alternative.then, Local::Sequence { calls, .. } if calls.is_empty());
            for (source, scope) in std::mem::take(&mut frontier) {
                let mut last_target = None;
                for (action, scope) in self.steps(label, &scope)? {
                    let whereabouts = Whereabouts { local, after: Some(action) };
                    let target = match last_target {
                        Some(target) if has_one_target => target,
                        _ if is_last => self.local(&alternative.then, &scope, &whereabouts)?,
                        _ => self.add_at(label.place, &whereabouts)?,
                    };
                    last_target = Some(target);
                    self.nodes[source as usize].edges.push(Edge { label: action, target });
                    frontier.extend((!is_last).then_some((target, scope)));
                }
            }
        }
        Ok(())
    }

    /// The actions of `label`, each with the variables that hold after it.
    fn steps(&mut self, label: &'a syntax::Label, scope: &Scope<'a>) -> Result<Vec<(Label, Scope<'a>)>> {
        let (evaluator, alphabet) = (&self.compiler.evaluator, &mut self.alphabet);
        if !label.is_closed {
            let actions = evaluator.bound_actions(label, scope)?.into_iter();
            return Ok(actions.map(|(action, scope)| (alphabet.number(&action), scope)).collect());
        }
        let actions = match self.closed_labels.entry(label.place) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                unknown.insert(evaluator.actions(label, scope)?.iter().map(|action| alphabet.number(action)).collect())
            }
        };
        evaluator.spend(label.place, actions.len())?;
        Ok(actions.iter().map(|&action| (action, scope.clone())).collect())
    }

    /// Adds a copy of a whole process whose `END` is the state `next`, and gives its initial state.
    fn copy(&mut self, call: &'a Call, scope: &Scope<'a>, next: State) -> Result<State> {
        let (machine, place) = (self.compiler.machine_of(call, scope)?, call.name.place);
        if !machine.has_end() {
            let cause = format!("{} never reaches {END}, so nothing can follow it", call.name.text);
            return Err(self.compiler.evaluator.source.error(place, cause));
        }
        let visible = machine.actions[1..].iter().map(|action| self.alphabet.number(action));
        let (labels, first) = ([HIDDEN].into_iter().chain(visible).collect_vec(), self.nodes.len() as State);
        for node in &machine.nodes {
            let moved = |edge: &Edge| Edge { label: labels[edge.label as usize], target: first + edge.target };
            let state = self.add(place, Node { edges: node.edges.iter().map(moved).collect(), ..node.clone() })?;
            if node.role == Role::End {
                self.aliases.insert(state, (next, place));
            }
        }
        Ok(first)
    }

    fn finish(mut self) -> Result<Machine> {
        let mut meanings: Vec<State> = (0..self.nodes.len() as State).collect();
        for start in 0..self.nodes.len() as State {
            let (mut chain, mut state) = (Vec::new(), start);
            while let Some((next, place)) = self.aliases.remove(&state) {
                chain.push((state, place));
                state = next;
            }
            if let Some(&(looping, place)) = chain.iter().find(|&&(passed, _)| passed == state) {
                let cause = format!("{} comes back to itself without an action", self.nodes[looping as usize].name);
                return Err(self.compiler.evaluator.source.error(place, cause));
            }
            let meaning = meanings[state as usize];
            chain.iter().for_each(|&(alias, _)| meanings[alias as usize] = meaning);
        }
        for edge in self.nodes.iter_mut().flat_map(|node| &mut node.edges) {
            edge.target = meanings[edge.target as usize];
        }
        Ok(Machine::new(self.alphabet.into_actions(), self.nodes, meanings[0]))
    }
}
