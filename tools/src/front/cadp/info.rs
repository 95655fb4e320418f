//! `bcg_info`.

use std::collections::VecDeque;
use std::fmt::Display;

use itertools::Itertools;
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, HIDDEN, Label, Lts, Result, State};

use super::words::Words;
use super::{files, trace};
use crate::graphs::reduce;
use crate::runtime::print_line;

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

pub fn bcg_info(mut words: Words) -> Result<()> {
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
    let lts = files::read(&path)?;
    if queries.is_empty() {
        return print_summary(path.display(), &lts);
    }
    queries.iter().try_for_each(|query| query.answer(&lts, layout))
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
            Self::Hidden => print_line(lts.label_counts()[HIDDEN as usize]),
            Self::Branching => print_line(branching(lts)),
            Self::Deadlock => print_states("deadlock", deadlocks(lts), layout),
            Self::Unreachable => {
                print_states("unreachable", reduce::reached_states(lts).zeroes().map(|state| state as State), layout)
            }
            Self::Nondeterministic(text) => {
                let is_meant = |label| text.is_none_or(|text| lts.labels().text(label) == text);
                let repeats = |&state: &State| {
                    !lts.successors(state).iter().map(|edge| edge.label).filter(|&label| is_meant(label)).all_unique()
                };
                print_states("nondeterministic", lts.states().filter(repeats), layout)
            }
            Self::Path(goal) => trace::print(&shortest_path(lts, goal)?, lts.labels(), lts.successors(goal).is_empty()),
        }
    }
}

pub fn print_summary(name: impl Display, lts: &Lts) -> Result<()> {
    print_line(format_args!(
        "{name}:\n\t{} states\n\t{} transitions\n\t{} labels\n\tinitial state: 0\n\t{} deadlock states\n\t{}\n\t\
         {} hidden transitions",
        lts.state_count(),
        lts.transition_count(),
        used_labels(lts).count(),
        deadlocks(lts).count(),
        branching(lts),
        lts.label_counts()[HIDDEN as usize],
    ))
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
