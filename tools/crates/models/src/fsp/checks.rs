//! The checks of LTSA, as properties in MCL and LTL.
//!
//! A component that has gone wrong can take `ERROR` for ever. So every state after an error has that step, and none
//! of them passes for a deadlock.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use pmc_formats::fsp::syntax::{Infix, Prefix};
use pmc_formats::{Result, Source, Warnings};
use pmc_graphs::hints::MAX_WARNINGS;

use super::compiler::Compiler;
use super::data::Scope;
use super::formula::{Assert, Fluents, Formula, dotted};
use super::{ERROR, label_of};

/// What the checks need to know of the process that they are about.
pub struct Subject {
    /// Its visible actions.
    pub alphabet: BTreeSet<String>,
    pub can_go_wrong: bool,
    pub is_before_hiding: bool,
}

pub struct Progress {
    name: String,
    place: usize,
    actions: Vec<String>,
    condition: Option<Vec<String>>,
}

pub struct CheckFile {
    pub file_name: String,
    pub text: String,
}

impl CheckFile {
    fn new(file_name: String, comment: &str, formula: &str) -> Self {
        Self { file_name, text: format!("(* {comment} *)\n{formula}\n") }
    }
}

/// The action formula for just `action`. A backslash could take the quote behind it along, unless it is escaped, which
/// only a regular expression allows.
fn quoted(action: &str) -> String {
    let label = label_of(action);
    if !label.contains('\\') {
        return format!("\"{}\"", label.replace('"', "\\\""));
    }
    let escaped = label.chars().flat_map(|c| "\\.*[^$'".contains(c).then_some('\\').into_iter().chain([c]));
    format!("'{}'", escaped.collect::<String>())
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

fn reachable(actions: &str) -> String {
    format!("< true* . {actions} > true")
}

fn safety() -> String {
    format!("[ true* . \"{ERROR}\" ] false")
}

/// One for each index of each `progress` of the file.
pub fn progress(compiler: &Compiler) -> Result<Vec<Progress>> {
    let (evaluator, mut names, mut all) = (&compiler.evaluator, BTreeSet::new(), Vec::new());
    for definition in &compiler.progress {
        for (indices, scope) in evaluator.bound_actions(&definition.indices, &Scope::default())? {
            let name = dotted(&definition.name.text, &indices);
            if !names.insert(name.clone()) {
                let cause = format!("progress {name} is defined already");
                return Err(evaluator.source.error(definition.name.place, cause));
            }
            let actions = evaluator.actions(&definition.actions, &scope)?;
            let condition = definition.condition.as_ref().map(|label| evaluator.actions(label, &scope)).transpose()?;
            all.push(Progress { name, place: definition.name.place, actions, condition });
        }
    }
    Ok(all)
}

impl Subject {
    pub fn knows(&self, action: &str) -> bool {
        self.alphabet.contains(action)
    }

    /// All checks but the asserts. `source` is the file that defines the checks of `progress`.
    pub fn files(&self, progress: &[Progress], source: &Source, warnings: &mut Warnings) -> Vec<CheckFile> {
        let each_action = self.alphabet.iter().map(|action| reachable(&quoted(action))).collect_vec();
        let mut files = vec![
            CheckFile::new(
                "deadlock_free.mcl".into(),
                "Some step is always possible, or the process has ended.",
                "[ true* ] < true > true",
            ),
            CheckFile::new(
                "safe.mcl".into(),
                "No property is violated, no index leaves its range, and no process reaches ERROR.",
                &safety(),
            ),
            CheckFile::new(
                "progress.mcl".into(),
                "Every action always stays within reach.",
                &self.everywhere(&joined(&each_action, " and\n  ", "true")),
            ),
        ];
        files.extend(progress.iter().map(|progress| self.progress_file(progress)));
        let hopeless = progress.iter().filter(|progress| !progress.actions.iter().any(|action| self.knows(action)));
        for Progress { name, place, .. } in hopeless.take(MAX_WARNINGS) {
            let position = source.position(*place);
            warnings.push(format_args!("{position}: the process has none of the actions of progress {name}"));
        }
        files
    }

    /// One of `actions`. A range of indices often covers more than the process has, as `send[Node][Node]` does, and the
    /// surplus is left out. Any other unknown action stays, so that the check warns of it.
    fn one_of<'t>(&self, actions: impl IntoIterator<Item = &'t String> + Copy) -> String {
        let stem = |action: &'t str| action.split('.').filter(|part| part.parse::<i32>().is_err()).collect_vec();
        let known_stems: BTreeSet<_> = actions.into_iter().filter(|one| self.knows(one)).map(|one| stem(one)).collect();
        one_of(actions.into_iter().filter(|action| self.knows(action) || !known_stems.contains(&stem(action))))
    }

    /// No action follows an error, so progress fails if one can be reached.
    fn everywhere(&self, formula: &str) -> String {
        match self.can_go_wrong {
            true => format!("{} and\n[ true* ] {formula}", safety()),
            false => format!("[ true* ] {formula}"),
        }
    }

    fn progress_file(&self, Progress { name, actions, condition, .. }: &Progress) -> CheckFile {
        // To leave an unknown action out makes the check no easier to pass.
        let actions = actions.iter().map(String::as_str).filter(|action| self.knows(action));
        let (comment, formula) = match condition {
            None => ("one of its actions always stays within reach", self.everywhere(&reachable(&one_of(actions)))),
            Some(condition) => {
                let wanted = actions.chain(self.can_go_wrong.then_some(ERROR));
                let (wanted, condition) = (reachable(&one_of(wanted)), self.one_of(condition));
                let formula = format!("[ true* ] ({wanted} or < true* > [ true* . {condition} ] false)");
                ("where its condition can recur for ever, one of its actions stays within reach", formula)
            }
        };
        CheckFile::new(format!("progress_{name}.mcl"), &format!("Progress {name}: {comment}."), &formula)
    }

    pub fn assert_file(&self, (name, formula): &Assert, fluents: &Fluents) -> CheckFile {
        let view = if self.is_before_hiding { "model before hiding;\n" } else { "" };
        let guard = if self.can_go_wrong { format!("G ! \"{ERROR}\" &\n") } else { String::new() };
        let spellings = spellings(formula.fluent_names());
        let declarations = spellings.iter().map(|(&name, spelling)| {
            let fluent = &fluents[name];
            let (initiating, terminating) = (self.one_of(&fluent.initiating), self.one_of(&fluent.terminating));
            let initially = if fluent.initially { " initially true" } else { "" };
            format!("fluent {spelling} = < {initiating}, {terminating} >{initially};\n")
        });
        let text = format!("{view}{}{guard}{}", declarations.format(""), in_ltl(formula, self, &spellings));
        CheckFile::new(format!("assert_{name}.ltl"), &format!("Assert {name}, without fair choice."), &text)
    }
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

fn in_ltl(formula: &Formula, subject: &Subject, spellings: &BTreeMap<&str, String>) -> String {
    let part = |operand: &Formula| in_ltl(operand, subject, spellings);
    match formula {
        Formula::Actions(actions) => subject.one_of(actions),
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
