//! `bcg_info`.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Display;

use itertools::Itertools;
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, HIDDEN, Label, Lts, Result, State};
use pmc_graphs::reduce;
use pmc_runtime::print_line;

use super::words::Words;
use super::{Plan, files, trace};

pub const USAGE: &str = "bcg_info [QUERY...] [-compact|-verbose|-line] LTS[.bcg]
  QUERY: -size, -labels, -hidden, -branching, -deadlock, -unreachable, -nondeterministic LABEL|-, -path STATE";

enum Query<'a> {
    Size,
    Labels,
    Hidden,
    Branching,
    Deadlock,
    Unreachable,
    /// For one label, or for any.
    Nondeterministic(Option<&'a str>),
    Path(State),
}

/// How a list of states is printed.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Ranges,
    OneLine,
    LineEach,
}

pub fn bcg_info(mut words: Words) -> Result<Plan> {
    let (mut queries, mut layout) = (Vec::new(), Layout::Ranges);
    while let Some(option) = words.next_option()? {
        match option {
            "-compact" => layout = Layout::Ranges,
            "-verbose" => layout = Layout::OneLine,
            "-line" => layout = Layout::LineEach,
            _ => queries.push(Query::read(option, &mut words)?),
        }
    }
    let [name] = words.operands()?;
    let path = files::graph_input(&name);
    let only_converts = files::are_real_bcg(&path, &path);
    let plan = Plan::new(move || {
        let lts = files::read(&path, words.hidden)?;
        Ok(move || {
            if queries.is_empty() {
                return print_summary(files::shown(&path).display(), &lts);
            }
            queries.iter().try_for_each(|query| query.answer(&lts, layout))
        })
    });
    Ok(plan.only_converting_if(only_converts))
}

impl<'a> Query<'a> {
    fn read(option: &str, words: &mut Words<'a>) -> Result<Self> {
        Ok(match option {
            "-size" => Self::Size,
            "-labels" => Self::Labels,
            "-hidden" => Self::Hidden,
            "-branching" => Self::Branching,
            "-deadlock" => Self::Deadlock,
            "-unreachable" => Self::Unreachable,
            "-nondeterministic" => Self::Nondeterministic(Some(words.text(option)?).filter(|&label| label != "-")),
            "-path" => Self::Path(words.text(option)?.parse().map_err(|_| words.misuse("-path needs a state number"))?),
            _ => return Err(words.refuse(option)),
        })
    }

    fn answer(&self, lts: &Lts, layout: Layout) -> Result<()> {
        match *self {
            Self::Size => print_line(size(lts)),
            Self::Labels => print_labels(used_labels(lts)),
            Self::Hidden => print_line(hidden(lts)),
            Self::Branching => print_line(branching(lts)),
            Self::Deadlock => print_states("deadlock", deadlocks(lts), layout),
            Self::Unreachable => {
                print_states("unreachable", reduce::reached_states(lts).zeroes().map(|state| state as State), layout)
            }
            Self::Nondeterministic(text) => {
                let is_meant = |label| text.is_none_or(|text| lts.labels().text(label) == text);
                let repeats = |&state: &State| ambiguous_labels(lts, state).any(is_meant);
                print_states("nondeterministic", lts.states().filter(repeats), layout)
            }
            Self::Path(goal) => trace::print(&shortest_path(lts, goal)?, lts.labels(), lts.successors(goal).is_empty()),
        }
    }
}

/// Callers search this text, so it has the words and the layout of CADP's.
pub fn print_summary(name: impl Display, lts: &Lts) -> Result<()> {
    let deadlocks = Excerpt::from_iter(deadlocks(lts));
    let mut ambiguous: BTreeMap<Label, Excerpt> = BTreeMap::new();
    for state in lts.states() {
        ambiguous_labels(lts, state).for_each(|label| ambiguous.entry(label).or_default().add(state));
    }
    write_atomically(None, |out| {
        writeln!(out, "{name}:\ncreated by an unknown tool")?;
        writeln!(out, "\t{} states\n\t{} transitions", lts.state_count(), lts.transition_count())?;
        writeln!(out, "\t{} labels\n\tinitial state: 0", used_labels(lts).count())?;
        match deadlocks.count {
            0 => writeln!(out, "\tno deadlock state")?,
            _ => writeln!(out, "\tlist of deadlock state(s): {deadlocks}")?,
        }
        writeln!(out, "\t{}\n\t{}", branching(lts), hidden(lts))?;
        if ambiguous.is_empty() {
            return writeln!(out, "\tdeterministic behavior for all labels");
        }
        writeln!(out, "\tnon-deterministic behavior for:")?;
        let mut lines =
            ambiguous.iter().map(|(&label, states)| (lts.labels().text(label), states)).sorted_by_key(|line| line.0);
        lines.try_for_each(|(label, states)| writeln!(out, "\t   label \"{label}\" at state(s): {states}"))
    })
}

/// The first few of some states, and their number.
#[derive(Default)]
struct Excerpt {
    first: Vec<State>,
    count: usize,
}

impl Excerpt {
    const LENGTH: usize = 7;

    fn add(&mut self, state: State) {
        self.first.extend((self.count < Self::LENGTH).then_some(state));
        self.count += 1;
    }
}

impl FromIterator<State> for Excerpt {
    fn from_iter<States: IntoIterator<Item = State>>(states: States) -> Self {
        let mut excerpt = Self::default();
        states.into_iter().for_each(|state| excerpt.add(state));
        excerpt
    }
}

impl Display for Excerpt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.first.iter().format(" "))?;
        if self.count > Self::LENGTH { write!(out, " ... ({} states in total)", self.count) } else { Ok(()) }
    }
}

/// The labels that lead from `state` to several others. A transition that is written twice is still one.
fn ambiguous_labels(lts: &Lts, state: State) -> impl Iterator<Item = Label> {
    let labels = lts.successors(state).iter().sorted_unstable().dedup().map(|edge| edge.label);
    labels.dedup_with_count().filter(|&(count, _)| count > 1).map(|(_, label)| label)
}

fn hidden(lts: &Lts) -> String {
    match lts.label_counts()[HIDDEN as usize] {
        0 => "no transition with a hidden label".to_owned(),
        count => format!("{count} transition(s) with a hidden label (\"i\")"),
    }
}

/// Their number, and then one to a line.
pub fn print_labels<'a>(labels: impl Iterator<Item = &'a str>) -> Result<()> {
    let labels = labels.collect_vec();
    write_atomically(None, |out| {
        writeln!(out, "{}", labels.len())?;
        labels.iter().try_for_each(|label| writeln!(out, "{label}"))
    })
}

fn size(lts: &Lts) -> String {
    format!("{} states, {} transitions", lts.state_count(), lts.transition_count())
}

fn used_labels(lts: &Lts) -> impl Iterator<Item = &str> {
    lts.labels().texts().iter().zip(lts.label_counts()).filter(|&(_, count)| count > 0).map(|(text, _)| text.as_str())
}

fn deadlocks(lts: &Lts) -> impl Iterator<Item = State> {
    lts.states().filter(|&state| lts.successors(state).is_empty())
}

fn branching(lts: &Lts) -> String {
    let degrees = lts.states().map(|state| lts.successors(state).len());
    let (least, greatest) = degrees.minmax().into_option().unwrap_or_default();
    let average = lts.transition_count() as f64 / lts.state_count() as f64;
    format!("branching factor: average = {average:.2}, minimal = {least}, maximal = {greatest}")
}

/// `states` come in increasing order.
fn print_states(kind: &str, states: impl Iterator<Item = State>, layout: Layout) -> Result<()> {
    let states = states.collect_vec();
    if states.is_empty() {
        return print_line(format_args!("no {kind} state"));
    }
    let separator = if layout == Layout::LineEach { '\n' } else { ' ' };
    write_atomically(None, |out| {
        write!(out, "list of {kind} state(s):")?;
        for run in states.chunk_by(|&state, &next| layout == Layout::Ranges && state + 1 == next) {
            match run {
                [first, _, .., last] => write!(out, " {first} ... {last}")?,
                _ => run.iter().try_for_each(|state| write!(out, "{separator}{state}"))?,
            }
        }
        writeln!(out)
    })
}

fn shortest_path(lts: &Lts, goal: State) -> Result<Vec<Label>> {
    if goal as usize >= lts.state_count() {
        return Err(Error::input(format_args!("there is no state {goal}; the last is {}", lts.state_count() - 1)));
    }
    // The step by which each state was first reached. The initial state needs none.
    let mut arrival: Vec<Option<(State, Label)>> = vec![None; lts.state_count()];
    let mut queue = VecDeque::from([0]);
    while goal != 0 && arrival[goal as usize].is_none() {
        let state = queue.pop_front().ok_or_else(|| Error::input(format_args!("state {goal} is unreachable")))?;
        for edge in lts.successors(state) {
            if edge.target != 0 && arrival[edge.target as usize].is_none() {
                arrival[edge.target as usize] = Some((state, edge.label));
                queue.push_back(edge.target);
            }
        }
    }
    let steps = std::iter::successors(arrival[goal as usize], |&(source, _)| arrival[source as usize]);
    let mut path = steps.map(|(_, label)| label).collect_vec();
    path.reverse();
    Ok(path)
}
