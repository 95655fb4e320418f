//! The checks of LTSA, as properties in MCL and LTL.
//!
//! A component that has gone wrong can take `ERROR` for ever. So every state after an error has that step, and none
//! of them passes for a deadlock.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use pmc_formats::Result;
use pmc_formats::fsp::syntax::{Infix, Prefix};

use super::compiler::Compiler;
use super::data::Scope;
use super::formula::{Assert, Fluents, Formula, dotted};
use super::{ERROR, label_of};

pub struct Check {
    pub file_name: String,
    pub text: String,
}

impl Check {
    fn new(file_name: String, comment: &str, formula: &str) -> Self {
        Self { file_name, text: format!("(* {comment} *)\n{formula}\n") }
    }
}

fn quoted(action: &str) -> String {
    format!("\"{}\"", label_of(action).replace('"', "\\\""))
}

/// `operands` joined by `operator`, as a balanced tree, since a long chain would nest too deep.
fn joined(operands: &[String], operator: &str, if_empty: &str) -> String {
    const LONGEST_CHAIN: usize = 50;
    match operands {
        [] => if_empty.to_owned(),
        [only] => only.clone(),
        _ if operands.len() <= LONGEST_CHAIN => format!("({})", operands.join(operator)),
        _ => {
            let (left, right) = operands.split_at(operands.len() / 2);
            format!("({}{operator}{})", joined(left, operator, if_empty), joined(right, operator, if_empty))
        }
    }
}

fn one_of<T: AsRef<str>>(actions: impl IntoIterator<Item = T>) -> String {
    joined(&actions.into_iter().map(|action| quoted(action.as_ref())).collect_vec(), " or ", "false")
}

/// `alphabet` has the visible actions of the process.
pub(super) fn all(
    compiler: &Compiler,
    alphabet: &[&str],
    can_go_wrong: bool,
    fluents: &Fluents,
    asserts: &[Assert],
) -> Result<Vec<Check>> {
    let safe = format!("[ true* . \"{ERROR}\" ] false");
    // No action follows an error, so progress fails if one can be reached.
    let everywhere = |formula: &str| match can_go_wrong {
        true => format!("{safe} and\n[ true* ] {formula}"),
        false => format!("[ true* ] {formula}"),
    };
    let reachable = |actions: &str| format!("< true* . {actions} > true");
    let each_action = alphabet.iter().map(|action| reachable(&quoted(action))).collect_vec();
    let mut checks = vec![
        Check::new(
            "deadlock_free.mcl".into(),
            "Some step is always possible, or the process has ended.",
            "[ true* ] < true > true",
        ),
        Check::new(
            "safe.mcl".into(),
            "No property is violated, no index leaves its range, and no process reaches ERROR.",
            &safe,
        ),
        Check::new(
            "progress.mcl".into(),
            "Every action always stays within reach.",
            &everywhere(&joined(&each_action, " and\n  ", "true")),
        ),
    ];

    let (evaluator, mut names) = (&compiler.evaluator, BTreeSet::new());
    for progress in &compiler.progress {
        for (indices, scope) in evaluator.bound_actions(&progress.indices, &Scope::default())? {
            let name = dotted(&progress.name.text, &indices);
            if !names.insert(name.clone()) {
                return Err(evaluator
                    .source
                    .error(progress.name.place, format_args!("progress {name} is defined already")));
            }
            let visible = |label| -> Result<Vec<String>> {
                Ok(evaluator
                    .actions(label, &scope)?
                    .into_iter()
                    .filter(|one| !compiler.unhidden.contains(one))
                    .collect())
            };
            let mut wanted = visible(&progress.actions)?;
            let (comment, formula) = match &progress.condition {
                None => ("one of its actions always stays within reach", everywhere(&reachable(&one_of(wanted)))),
                Some(condition) => {
                    wanted.extend(can_go_wrong.then(|| ERROR.to_owned()));
                    let (wanted, condition) = (reachable(&one_of(wanted)), one_of(visible(condition)?));
                    let formula = format!("[ true* ] ({wanted} or < true* > [ true* . {condition} ] false)");
                    ("where its condition can recur for ever, one of its actions stays within reach", formula)
                }
            };
            checks.push(Check::new(format!("progress_{name}.mcl"), &format!("Progress {name}: {comment}."), &formula));
        }
    }

    for (name, formula) in asserts {
        let guard = if can_go_wrong { format!("G ! \"{ERROR}\" &\n") } else { String::new() };
        let spellings = spellings(formula.fluent_names());
        let declarations = spellings.iter().map(|(&name, spelling)| {
            let fluent = &fluents[name];
            let (initiating, terminating) = (one_of(&fluent.initiating), one_of(&fluent.terminating));
            let initially = if fluent.initially { " initially true" } else { "" };
            format!("fluent {spelling} = < {initiating}, {terminating} >{initially};\n")
        });
        let text = format!("{}{guard}{}", declarations.format(""), in_ltl(formula, &spellings));
        checks.push(Check::new(format!("assert_{name}.ltl"), &format!("Assert {name}, without fair choice."), &text));
    }
    Ok(checks)
}

/// For each fluent, an identifier of its own that is no operator of LTL.
fn spellings(names: BTreeSet<&str>) -> BTreeMap<&str, String> {
    let mut taken = BTreeSet::new();
    let spelling = |name: &str| {
        let mut stem = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if stem.starts_with('_') || stem.ends_with('_') || stem.chars().all(|c| "FGXUWRM".contains(c)) {
            stem = format!("Fluent_{stem}_holds");
        }
        let mut candidates = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        candidates.find(|candidate| taken.insert(candidate.clone())).expect("the numbers have no end")
    };
    names.iter().copied().zip(names.iter().copied().map(spelling)).collect()
}

fn in_ltl(formula: &Formula, spellings: &BTreeMap<&str, String>) -> String {
    let part = |operand: &Formula| in_ltl(operand, spellings);
    match formula {
        Formula::Actions(actions) => one_of(actions),
        Formula::Fluent(name) => spellings[name.as_str()].clone(),
        Formula::All(operands) => joined(&operands.iter().map(part).collect_vec(), " & ", "true"),
        Formula::Any(operands) => joined(&operands.iter().map(part).collect_vec(), " | ", "false"),
        Formula::Prefix(prefix, operand) => {
            let operator = match prefix {
                Prefix::Not => "!",
                Prefix::Next => "X",
                Prefix::Always => "G",
                Prefix::Eventually => "F",
            };
            format!("{operator} {}", part(operand))
        }
        Formula::Infix(infix, left, right) => {
            let operator = match infix {
                Infix::Until => "U",
                Infix::WeakUntil => "W",
                Infix::Implies => "->",
                Infix::Equivalent => "<->",
            };
            format!("({} {operator} {})", part(left), part(right))
        }
    }
}
