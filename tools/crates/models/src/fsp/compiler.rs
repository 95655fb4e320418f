//! The definitions of a file, and the meaning of each process for given arguments.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::rc::Rc;

use itertools::Itertools;
use pmc_formats::fsp::syntax::{Body, Call, Definition, Modifiers, Name, Process, Progress};
use pmc_formats::fsp::{MAX_DEPTH, Specification};
use pmc_formats::graph::{self, ReadOptions};
use pmc_formats::{Error, HIDDEN, Result, Warnings};
use pmc_graphs::hints::MAX_WARNINGS;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Choices;
use super::actions::{Relabelling, Selection};
use super::assembly::Assembly;
use super::choices::{chosen, defaults};
use super::data::{Evaluator, Scope, Value};
use super::formula::{self, Fluents};
use super::machine::{Machine, Node, Role};
use super::product::{Ranking, product};
use super::{imported_file, primitive, reductions};

/// How much of the definition of a process counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Neither its hiding nor what follows that: `minimal`, `deterministic` and `property`.
    BeforeHiding,
    Finished,
}

pub struct Compiler<'a> {
    pub evaluator: Evaluator<'a>,
    /// In the order of the file, like the next.
    pub processes: Vec<&'a Process>,
    pub progress: Vec<&'a Progress>,
    pub fluents: Fluents,
    /// The names of the fluents, without their indices.
    pub fluent_families: FxHashSet<&'a str>,
    /// With whether it is a composite, which may bear the name of another process.
    by_name: FxHashMap<(&'a str, bool), &'a Process>,
    pub target: &'a Process,
    /// Values from the command line, by the places of their parameters.
    defaults: FxHashMap<usize, Value>,
    made: FxHashMap<(&'a str, Vec<Value>), Assembly>,
    machines: FxHashSet<Rc<Machine>>,
    /// Of the constructs and calls that are being expanded.
    pub depth: usize,
    pub warnings: Vec<String>,
    warned_places: FxHashSet<usize>,
}

impl<'a> Compiler<'a> {
    pub fn new(Specification { source, definitions }: &'a Specification, choices: &Choices) -> Result<Self> {
        let (mut evaluator, scope) = (Evaluator::new(source), Scope::default());
        let given: FxHashMap<&str, Value> =
            choices.definitions.iter().map(|(name, value)| (name.as_str(), Value::of_text(value))).collect();
        let (mut processes, mut progress, mut fluents, mut by_name) = (vec![], vec![], vec![], FxHashMap::default());
        let repeated = |name: &Name| source.error(name.place, format_args!("{} is defined already", name.text));
        for definition in definitions {
            let (name, is_new) = match definition {
                Definition::Constant(name, value) => {
                    let value =
                        given.get(name.text.as_str()).cloned().map_or_else(|| evaluator.value(value, &scope), Ok)?;
                    (name, evaluator.constants.insert(&name.text, value).is_none())
                }
                Definition::Range(name, low, high) => {
                    let bounds = evaluator.bounds(low, high, &scope)?;
                    (name, evaluator.ranges.insert(&name.text, (name.place, bounds)).is_none())
                }
                Definition::Set(name, set) => {
                    let members = evaluator.members(set, &scope)?;
                    (name, evaluator.sets.insert(&name.text, (name.place, members)).is_none())
                }
                Definition::Process(process) => {
                    processes.push(&**process);
                    let is_composite = matches!(process.body, Body::Composite(_));
                    (&process.name, by_name.insert((process.name.text.as_str(), is_composite), &**process).is_none())
                }
                Definition::Progress(one) => {
                    progress.push(one);
                    continue;
                }
                Definition::Fluent(one) => {
                    fluents.push(one);
                    continue;
                }
            };
            if !is_new {
                return Err(repeated(name));
            }
        }
        let in_file = |error: Error| error.at(source.path().display());
        let target = chosen(&processes, choices.process.as_deref()).map_err(in_file)?;
        let defaults = defaults(&evaluator, &processes, target, choices).map_err(in_file)?;
        let fluent_families = fluents.iter().map(|fluent| fluent.name.text.as_str()).collect();
        let fluents = formula::fluents(&fluents, &evaluator)?;
        Ok(Self {
            evaluator,
            processes,
            progress,
            fluents,
            fluent_families,
            by_name,
            target,
            defaults,
            made: FxHashMap::default(),
            machines: FxHashSet::default(),
            depth: 0,
            warnings: Vec::new(),
            warned_places: FxHashSet::default(),
        })
    }

    pub fn warn(&mut self, place: usize, message: impl Display) {
        if self.warnings.len() < MAX_WARNINGS && self.warned_places.insert(place) {
            self.warnings.push(format!("{}: {message}", self.evaluator.source.position(place)));
        }
    }

    /// As in LTSA, a name that a composite shares with another process means that other.
    pub fn find(&self, name: &str) -> Option<&'a Process> {
        self.by_name.get(&(name, false)).or_else(|| self.by_name.get(&(name, true))).copied()
    }

    /// The chosen process.
    pub fn target(&mut self, stage: Stage) -> Result<Assembly> {
        let (process, arguments) = (self.target, self.default_arguments(self.target)?);
        let assembly = self.expand(process, &arguments, stage)?;
        self.require_members(&assembly, &process.name)?;
        Ok(assembly)
    }

    /// As in LTSA, a default sees the constants. It sees an earlier parameter too, if no constant has that name.
    pub fn default_arguments(&self, process: &'a Process) -> Result<Vec<Value>> {
        let (mut arguments, mut scope) = (Vec::new(), Scope::default());
        self.evaluator.spend(process.name.place, process.parameters.len())?;
        for (name, default) in &process.parameters {
            let value = match self.defaults.get(&name.place) {
                Some(value) => value.clone(),
                None => self.evaluator.value(default, &scope)?,
            };
            if !self.evaluator.constants.contains_key(name.text.as_str()) {
                scope.add_parameter(&name.text, value.clone());
            }
            arguments.push(value);
        }
        Ok(arguments)
    }

    /// Also refuses a recursion that does not end.
    pub fn arguments(&self, process: &'a Process, call: &'a Call, scope: &Scope<'a>) -> Result<Vec<Value>> {
        let (Name { text, place }, wanted) = (&call.name, process.parameters.len());
        if self.depth > MAX_DEPTH {
            let cause = format!("the expansion nests more than {MAX_DEPTH} deep; does {text} use itself without end?");
            return Err(self.evaluator.limit(*place, cause));
        }
        match call.arguments.len() {
            0 => self.default_arguments(process),
            count if count == wanted => call.arguments.iter().map(|one| self.evaluator.value(one, scope)).collect(),
            count => {
                let cause = format!("this gives {count} arguments, but {text} takes {wanted}; give all or none");
                Err(self.evaluator.source.error(*place, cause))
            }
        }
    }

    pub fn assembly_of(&mut self, call: &'a Call, scope: &Scope<'a>) -> Result<Assembly> {
        let Name { text, place } = &call.name;
        let undefined = || self.evaluator.source.error(*place, format_args!("the process {text} is not defined"));
        let process = self.find(text).ok_or_else(undefined)?;
        let key = (text.as_str(), self.arguments(process, call, scope)?);
        if !self.made.contains_key(&key) {
            let assembly = self.expand(process, &key.1, Stage::Finished)?;
            self.made.insert(key.clone(), assembly);
        }
        self.evaluator.spend(*place, self.made[&key].size())?;
        Ok(self.made[&key].clone())
    }

    /// For a process in a sequence.
    pub fn machine_of(&mut self, call: &'a Call, scope: &Scope<'a>) -> Result<Machine> {
        let assembly = self.assembly_of(call, scope)?;
        self.product(&assembly, None, &call.name)
    }

    fn require_members(&self, assembly: &Assembly, name: &Name) -> Result<()> {
        if assembly.members.is_empty() {
            return Err(self.evaluator.source.error(name.place, "this composition has no process in it"));
        }
        Ok(())
    }

    fn product(&self, assembly: &Assembly, ranking: Option<&Ranking>, name: &Name) -> Result<Machine> {
        self.require_members(assembly, name)?;
        let why = "its product must be built, for a priority, a sequence, `minimal`, `deterministic` or `property`";
        product(assembly, ranking, &|steps| self.evaluator.spend(name.place, steps)).map_err(|error| error.note(why))
    }

    fn expand(&mut self, process: &'a Process, arguments: &[Value], stage: Stage) -> Result<Assembly> {
        let (scope, place) = (parameter_scope(process, arguments), process.name.place);
        let machine = match &process.body {
            Body::Primitive(definitions) => {
                let machine = primitive::build(self, process, definitions, &scope)?;
                self.renamed(machine, process, &scope, stage)?
            }
            Body::Composite(body) => {
                let operands = self.operands(body, &scope, place)?;
                let mut assembly = Assembly::parallel(operands, &|steps| self.evaluator.spend(place, steps))?;
                if let Some(priority) = &process.priority {
                    let selected = Selection::of(&priority.actions, &self.evaluator, &scope)?;
                    let ranking = Ranking { selected, is_selected_high: priority.is_high };
                    let machine = self.product(&assembly, Some(&ranking), &process.name)?;
                    assembly = self.alone(process, arguments, machine);
                }
                if stage == Stage::BeforeHiding {
                    return Ok(assembly);
                }
                if process.hiding.is_some() || process.modifiers.compose {
                    let hidden = self.hidden(process, assembly.alphabet(), &scope)?;
                    assembly.hide(|action| hidden.contains(action));
                }
                if !is_reduced(process) {
                    return Ok(assembly);
                }
                self.product(&assembly, None, &process.name)?
            }
            Body::Assert(formula) | Body::Constraint(formula) => self.monitor(process, formula, &scope)?,
            Body::Import(file) => self.import(file).map_err(|error| self.evaluator.source.locate(place, error))?,
        };
        let machine = match process.body {
            Body::Composite(_) => self.reduced_composite(machine, process)?,
            _ if stage == Stage::BeforeHiding && process.hiding.is_some() => machine,
            _ => self.reduced_primitive(machine, process)?,
        };
        Ok(self.alone(process, arguments, machine))
    }

    fn alone(&mut self, process: &Process, arguments: &[Value], machine: Machine) -> Assembly {
        let machine = self.machines.get(&machine).cloned().unwrap_or_else(|| Rc::new(machine));
        self.machines.insert(machine.clone());
        let name = match arguments {
            [] => process.name.text.clone(),
            _ => format!("{}({})", process.name.text, arguments.iter().format(",")),
        };
        Assembly::of(name, machine)
    }

    /// Which of the `actions` `process` hides.
    fn hidden<'t>(
        &self,
        process: &'a Process,
        actions: impl Iterator<Item = &'t str>,
        scope: &Scope<'a>,
    ) -> Result<BTreeSet<String>> {
        let Some(hiding) = &process.hiding else { return Ok(BTreeSet::new()) };
        let selection = Selection::of(&hiding.actions, &self.evaluator, scope)?;
        Ok(actions.filter(|action| selection.selects(action) != hiding.is_interface).map(str::to_owned).collect())
    }

    /// With the relabelling and the hiding of a primitive process.
    fn renamed(&mut self, machine: Machine, process: &'a Process, scope: &Scope<'a>, stage: Stage) -> Result<Machine> {
        let images = |machine: &Machine, image: &dyn Fn(&str) -> Vec<String>| {
            [Vec::new()].into_iter().chain(machine.actions[1..].iter().map(|action| image(action))).collect_vec()
        };
        let relabelling = Relabelling::of(&process.relabelling, &self.evaluator, scope)?;
        let mut copies = machine.actions.iter().zip(machine.label_counts()).skip(1);
        copies.try_for_each(|(action, count)| {
            self.evaluator.spend(process.name.place, relabelling.apply(action).len() * (1 + count))
        })?;
        let new_actions = images(&machine, &|action| relabelling.apply(action));
        let machine = machine.relabelled(&new_actions);
        if stage == Stage::BeforeHiding {
            return Ok(machine);
        }
        let hidden = self.hidden(process, machine.actions[1..].iter().map(String::as_str), scope)?;
        let visible = images(&machine, &|action| Vec::from_iter((!hidden.contains(action)).then(|| action.to_owned())));
        Ok(machine.relabelled(&visible))
    }

    /// With `property`, `deterministic` or `minimal`. As in LTSA, only the first of these counts that `process` has.
    fn reduced_composite(&self, machine: Machine, process: &Process) -> Result<Machine> {
        let spend = |steps| self.evaluator.spend(process.name.place, steps);
        match process.modifiers {
            Modifiers { property: true, .. } => self.completed(reductions::deterministic(machine, &spend)?, process),
            Modifiers { deterministic: true, .. } => reductions::deterministic(machine, &spend),
            _ => Ok(reductions::minimal(reductions::without_hidden_choices(machine, &spend)?)),
        }
    }

    /// With `property`, `minimal` and `deterministic`, in this order.
    fn reduced_primitive(&self, mut machine: Machine, process: &Process) -> Result<Machine> {
        let (Name { text: name, place }, modifiers) = (&process.name, process.modifiers);
        if modifiers.property {
            if let Some((node, label)) = machine.nondeterminism() {
                let fault = match label {
                    HIDDEN => "a hidden step".to_owned(),
                    _ => format!("two ways to take {}", machine.actions[label as usize]),
                };
                let state = if node.name.is_empty() { name } else { &node.name };
                let cause = format!("a property must be deterministic, but {state} has {fault}");
                return Err(self.evaluator.source.error(*place, cause));
            }
            machine = self.completed(machine, process)?;
        }
        if modifiers.minimal {
            machine = reductions::minimal(machine);
        }
        if modifiers.deterministic {
            machine = reductions::deterministic(machine, &|steps| self.evaluator.spend(*place, steps))?;
        }
        Ok(machine)
    }

    fn completed(&self, machine: Machine, property: &Process) -> Result<Machine> {
        self.evaluator.spend(property.name.place, machine.nodes.len().saturating_mul(machine.actions.len()))?;
        Ok(machine.completed(&property.name.text))
    }

    fn import(&mut self, file: &str) -> Result<Machine> {
        let (path, mut warnings) = (imported_file(self.evaluator.source.path(), file), Warnings::default());
        let options = ReadOptions { normalise: false, hidden: Some("tau".to_owned()) };
        let lts = graph::read(Some(&path), &options, &mut warnings)?;
        self.warnings.extend_from_slice(warnings.messages());
        let node = |state| Node { edges: lts.successors(state).to_vec(), ..Node::new("", Role::Plain) };
        Ok(Machine::new(lts.labels().texts().to_vec(), lts.states().map(node).collect(), 0))
    }
}

pub fn parameter_scope<'a>(process: &'a Process, arguments: &[Value]) -> Scope<'a> {
    let mut scope = Scope::default();
    for ((name, _), value) in process.parameters.iter().zip(arguments) {
        scope.add_parameter(&name.text, value.clone());
    }
    scope
}

/// Whether `process` is a composite that is `minimal`, `deterministic` or a `property`.
pub fn is_reduced(process: &Process) -> bool {
    let Modifiers { minimal, deterministic, property, .. } = process.modifiers;
    matches!(process.body, Body::Composite(_)) && (minimal || deterministic || property)
}
