//! Random compositions against the definition of each operator on explicit graphs.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use pmc_oracle::{self as oracle, systems::System};

use crate::common::Scratch;

const TAU: &str = "i";
const ACTIONS: [&str; 5] = ["a", "a.b", "ab", "b", "x.a"];
/// The one state in which a process has gone wrong.
const ERROR: usize = usize::MAX;

#[derive(Clone)]
struct Process {
    alphabet: BTreeSet<String>,
    /// For each state.
    edges: Vec<Vec<(String, usize)>>,
}

/// The states that `next` reaches from `start`, where `None` is the error.
fn explore<S: Clone + PartialEq>(
    alphabet: BTreeSet<String>,
    start: S,
    next: impl Fn(&S) -> Vec<(String, Option<S>)>,
) -> Process {
    let (mut states, mut edges) = (vec![start], Vec::new());
    while let Some(state) = states.get(edges.len()).cloned() {
        let mut number = |target: S| {
            states.iter().position(|known| *known == target).unwrap_or_else(|| {
                states.push(target);
                states.len() - 1
            })
        };
        edges.push(
            next(&state).into_iter().map(|(action, target)| (action, target.map_or(ERROR, &mut number))).collect(),
        );
    }
    Process { alphabet, edges }
}

fn unless_error(state: usize) -> Option<usize> {
    (state != ERROR).then_some(state)
}

fn has_prefix(action: &str, prefix: &str) -> bool {
    action != TAU && (action == prefix || action.starts_with(&format!("{prefix}.")))
}

impl Process {
    fn after(&self, state: usize, action: &str) -> Vec<usize> {
        self.edges[state].iter().filter(|edge| edge.0 == action).map(|edge| edge.1).collect()
    }

    fn mapped(&self, images: impl Fn(&str) -> Vec<String>) -> Self {
        let alphabet = self.alphabet.iter().flat_map(|action| images(action)).filter(|action| action != TAU).collect();
        explore(alphabet, 0, |&state| {
            let copies = |(action, target): &(String, usize)| {
                let actions = if action == TAU { vec![action.clone()] } else { images(action) };
                actions.into_iter().map(|action| (action, unless_error(*target))).collect_vec()
            };
            self.edges[state].iter().flat_map(copies).collect()
        })
    }

    fn parallel(&self, other: &Self) -> Self {
        let alphabet: BTreeSet<String> = &self.alphabet | &other.alphabet;
        explore(alphabet.clone(), (0, 0), |&(left, right)| {
            let mut steps = Vec::new();
            for action in &alphabet {
                let side = |one: &Self, state| {
                    if one.alphabet.contains(action) { one.after(state, action) } else { vec![state] }
                };
                steps.extend(
                    side(self, left)
                        .into_iter()
                        .cartesian_product(side(other, right))
                        .map(|pair| (action.clone(), pair)),
                );
            }
            steps.extend(self.after(left, TAU).into_iter().map(|target| (TAU.to_owned(), (target, right))));
            steps.extend(other.after(right, TAU).into_iter().map(|target| (TAU.to_owned(), (left, target))));
            steps
                .into_iter()
                .map(|(action, (left, right))| (action, unless_error(left).zip(unless_error(right))))
                .collect()
        })
    }

    fn ranked(&self, is_high: impl Fn(&str) -> bool) -> Self {
        explore(self.alphabet.clone(), 0, |&state| {
            let has_high = self.edges[state].iter().any(|edge| is_high(&edge.0));
            let kept = self.edges[state].iter().filter(|edge| !has_high || is_high(&edge.0));
            kept.map(|(action, target)| (action.clone(), unless_error(*target))).collect()
        })
    }

    fn closure(&self, mut states: BTreeSet<usize>) -> Option<BTreeSet<usize>> {
        while !states.contains(&ERROR) {
            let more: BTreeSet<usize> = states.iter().flat_map(|&state| self.after(state, TAU)).collect();
            if more.is_subset(&states) {
                return Some(states);
            }
            states.extend(more);
        }
        None
    }

    fn deterministic(&self, is_property: bool) -> Self {
        let Some(start) = self.closure([0].into()) else {
            let violations = self.alphabet.iter().filter(|_| is_property).map(|action| (action.clone(), ERROR));
            return Self { edges: vec![violations.chain([(TAU.to_owned(), ERROR)]).collect()], ..self.clone() };
        };
        explore(self.alphabet.clone(), start, |states| {
            let step = |action: &String| {
                let targets: BTreeSet<usize> = states.iter().flat_map(|&state| self.after(state, action)).collect();
                match targets.is_empty() {
                    true => is_property.then(|| (action.clone(), None)),
                    false => Some((action.clone(), self.closure(targets))),
                }
            };
            self.alphabet.iter().filter_map(step).collect()
        })
    }

    /// As under the `minimal` of a composite: a step goes on through the states that have only hidden steps.
    fn without_hidden_choices(&self) -> Self {
        let is_passed = |state: usize| {
            state != ERROR
                && state != 0
                && !self.edges[state].is_empty()
                && self.edges[state].iter().all(|edge| edge.0 == TAU)
        };
        let ends = |start: usize| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
            while let Some(state) = pending.pop() {
                if seen.insert(state) && is_passed(state) {
                    pending.extend(self.after(state, TAU));
                }
            }
            seen
        };
        // A state that only ever leads to passed ones is as good as STOP.
        let is_end = |state: &usize| !is_passed(*state) || ends(*state).into_iter().all(is_passed);
        explore(self.alphabet.clone(), 0, |&state| {
            let onward = |(action, target): &(String, usize)| {
                ends(*target).into_iter().filter(is_end).map(|end| (action.clone(), unless_error(end))).collect_vec()
            };
            self.edges[state].iter().flat_map(onward).collect()
        })
    }

    fn aut(&self) -> String {
        let sink = self.edges.len();
        let edges = self.edges.iter().enumerate().flat_map(|(source, edges)| {
            edges.iter().map(move |(action, target)| (source, action.clone(), unless_error(*target).unwrap_or(sink)))
        });
        System { size: sink + 1, edges: edges.chain([(sink, "ERROR".to_owned(), sink)]).collect() }.aut()
    }

    /// From the product of a network, where the other components go on after an error.
    fn of_product(product: &System) -> Self {
        let unless_wrong = |state: usize| product.after(state, "ERROR").next().is_none().then_some(state);
        explore(BTreeSet::new(), 0, |&state| {
            product
                .edges
                .iter()
                .filter(|edge| edge.0 == state)
                .map(|edge| (edge.1.clone(), unless_wrong(edge.2)))
                .collect()
        })
    }
}

struct Author {
    random: Rng,
    definitions: Vec<String>,
}

impl Author {
    fn action(&mut self) -> &'static str {
        ACTIONS[self.random.usize(..ACTIONS.len())]
    }

    fn define(&mut self, before: &str, body: &str) -> String {
        let name = format!("P{}", self.definitions.len());
        self.definitions.push(format!("{before}{name} = {body}."));
        name
    }

    fn primitive(&mut self) -> (String, Process) {
        let (size, extension) = (self.random.usize(1..4), self.action());
        let mut process = Process { alphabet: [extension.to_owned()].into(), edges: vec![Vec::new(); size] };
        let mut locals = Vec::new();
        for state in 0..size {
            let mut alternatives = vec!["when 0 never -> STOP".to_owned()];
            for _ in 0..self.random.usize(1..4) {
                let action = self.action();
                let target = if self.random.u8(..20) == 0 { size } else { self.random.usize(..size) };
                alternatives.push(format!("{action} -> L[{target}]"));
                process.alphabet.insert(action.to_owned());
                process.edges[state].push((action.to_owned(), if target == size { ERROR } else { target }));
            }
            locals.push(format!("L[{state}] = ({})", alternatives.join(" | ")));
        }
        let body = format!("L[0], {} + {{{extension}}}", locals.join(", "));
        let (relabelling, process) = self.relabelled(vec![process]);
        let (hiding, process) = self.hidden(process[0].clone());
        (self.define("", &format!("{body}{relabelling}{hiding}")), process)
    }

    fn relabelled(&mut self, operands: Vec<Process>) -> (String, Vec<Process>) {
        if self.random.u8(..3) > 0 {
            return (String::new(), operands);
        }
        let rules = (0..self.random.usize(1..4)).map(|_| (self.action(), self.action())).collect_vec();
        let images = |action: &str| {
            let fitting = rules.iter().filter(|(_, old)| has_prefix(action, old)).max_set_by_key(|(_, old)| old.len());
            let renamed = fitting.iter().map(|(new, old)| action.replacen(old, new, 1)).collect_vec();
            if renamed.is_empty() { vec![action.to_owned()] } else { renamed }
        };
        let text = rules.iter().map(|(new, old)| format!("{new}/{old}")).join(", ");
        (format!(" / {{{text}}}"), operands.iter().map(|operand| operand.mapped(images)).collect())
    }

    fn hidden(&mut self, process: Process) -> (String, Process) {
        let (prefix, Some(symbol)) = (self.action(), ["\\", "\\", "@"].get(self.random.usize(..10))) else {
            return (String::new(), process);
        };
        let image = |action: &str| if has_prefix(action, prefix) == (*symbol == "@") { action } else { TAU }.to_owned();
        (format!(" {symbol} {{{prefix}}}"), process.mapped(|action| vec![image(action)]))
    }

    /// The text of a body, and the processes that it puts in parallel.
    fn body(&mut self, leaves: usize) -> (String, Vec<Process>) {
        let (text, operands) = if leaves == 1 {
            let (name, process) = self.primitive();
            (name, vec![process])
        } else if self.random.u8(..3) == 0 {
            let (name, process) = self.composite(leaves);
            (name, vec![process])
        } else {
            let (left, right) = (self.body(leaves / 2), self.body(leaves - leaves / 2));
            (format!("({} || {})", left.0, right.0), [left.1, right.1].concat())
        };
        let prefixed = |prefixes: &[&str]| {
            let images = |action: &str| prefixes.iter().map(|prefix| format!("{prefix}.{action}")).collect();
            operands.iter().map(|operand| operand.mapped(images)).collect_vec()
        };
        let (prefix, operands) = match self.random.u8(..10) {
            0 => ("x:", prefixed(&["x"])),
            1 if leaves == 1 => ("{a,x}:", [prefixed(&["a"]), prefixed(&["x"])].concat()),
            2 => ("{a,x}::", prefixed(&["a", "x"])),
            _ => ("", operands.clone()),
        };
        let (relabelling, operands) = self.relabelled(operands);
        (format!("{prefix}{text}{relabelling}"), operands)
    }

    fn composite(&mut self, leaves: usize) -> (String, Process) {
        let (mut text, operands) = self.body(leaves);
        let mut process = operands[1..].iter().fold(operands[0].clone(), |whole, next| whole.parallel(next));
        if let (prefix, Some(symbol)) = (self.action(), ["<<", ">>"].get(self.random.usize(..6))) {
            text += &format!(" {symbol} {{{prefix}}}");
            process = process.ranked(|action| has_prefix(action, prefix) == (*symbol == "<<"));
        }
        let (hiding, process) = self.hidden(process);
        let (modifier, process) = match self.random.u8(..10) {
            0 => ("deterministic ||", process.deterministic(false)),
            1 => ("property ||", process.deterministic(true)),
            _ => ("||", process),
        };
        (self.define(modifier, &format!("{text}{hiding}")), process)
    }
}

#[test]
fn each_operator_agrees_with_its_definition() {
    let mut with_many_states = 0;
    for seed in oracle::seeds(120) {
        let (mut author, scratch) = (Author { random: Rng::with_seed(seed), definitions: Vec::new() }, Scratch::new());
        let (name, process) = author.composite(2 + seed as usize % 2);
        let text = format!("{}\nminimal ||SMALL = {name}.", author.definitions.join("\n"));
        scratch.write("m.lts", &text);
        with_many_states += usize::from(process.edges.len() > 3);
        let small = process.without_hidden_choices();
        for (target, wanted, equivalence) in [(name.as_str(), process, "strong"), ("SMALL", small, "observational")] {
            scratch.write("wanted.aut", wanted.aut());
            let product =
                scratch.ok(&format!("fsp2exp -q m.lts --process {target} -o out && exp-generate out/network.exp"));
            scratch.write("found.aut", Process::of_product(&System::from_aut(&product)).aut());
            let answer = scratch.sh(&format!("lts-compare -q --{equivalence} found.aut wanted.aut"));
            assert_eq!(answer.stdout, "TRUE\n", "seed {seed}, {target} of\n{text}\n{}", answer.stderr);
        }
    }
    assert!(with_many_states > 10, "{with_many_states}");
}

#[test]
fn an_assert_changes_no_product_and_no_other_check() {
    let mut with_second_network = 0;
    for seed in oracle::seeds(100) {
        let (mut author, scratch) = (Author { random: Rng::with_seed(seed), definitions: Vec::new() }, Scratch::new());
        let (name, _) = author.composite(2);
        let (modifier, hidden) = (["", "minimal", "deterministic", "property"][seed as usize % 4], author.action());
        let (first, second) = (author.action(), author.action());
        let model = author.definitions.join("\n");
        let model = format!("{model}\n{modifier} ||TOP = {name} \\ {{{hidden}}}.\nprogress G = {{{first}}}\n");
        let assert = format!("fluent F = <{hidden}, other> assert A = [](F -> <>{second})");
        scratch.write("plain.lts", &model).write("asserted.lts", model.clone() + &assert);
        scratch.ok("fsp2exp plain.lts -o plain && fsp2exp asserted.lts -o asserted");
        with_second_network += usize::from(scratch.path("asserted/network.before-hiding.exp").exists());
        // The same files have the same verdicts.
        let differences = scratch.sh("diff -r -x '.*' -x 'assert_*' -x '*.before-hiding.*' plain asserted").stdout;
        assert_eq!(differences, "", "seed {seed}");
        assert_eq!(scratch.ok("exp-generate plain.lts"), scratch.ok("exp-generate asserted.lts"), "seed {seed}");
    }
    assert!(with_second_network > 30, "{with_second_network}");
}
