//! `bcg_min` and `bcg_cmp`.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use pmc_formats::output::write_atomically;
use pmc_formats::rules::{Mode, Selection};
use pmc_formats::{Lts, Result, Source};
use pmc_graphs::compare::{Comparison, Relation, compare};
use pmc_graphs::hints::hint_at_tau;
use pmc_graphs::reduce::{self, Bisimulation, Equivalence};
use pmc_runtime as runtime;

use super::words::Words;
use super::{Plan, files, labels, trace};

macro_rules! relation_usage {
    () => {
        "\n  RELATION: -strong (default), -branching, -divbranching, -observational,
    -sharp [-total|-partial|-gate] FILE, -divsharp [-total|-partial|-gate] FILE"
    };
}

pub const MIN_USAGE: &str = concat!("bcg_min [RELATION] [-class FILE] IN[.bcg] [OUT[.bcg]]", relation_usage!());
pub const CMP_USAGE: &str = concat!(
    "bcg_cmp [RELATION] [-class FILE] [-diag [-bfs|-dfs] OUT[.bcg]] FIRST[.bcg] SECOND[.bcg]",
    relation_usage!()
);

enum Choice<'a> {
    Fixed(Bisimulation),
    /// Which labels are strong is known once the graphs are.
    Sharp {
        strong_labels: &'a Path,
        mode: Mode,
        preserves_divergence: bool,
    },
}

/// The options that the two tools share.
struct Request<'a> {
    choice: Choice<'a>,
    class_file: Option<&'a Path>,
}

impl<'a> Request<'a> {
    fn new() -> Self {
        Self { choice: Choice::Fixed(Bisimulation::Plain(Equivalence::Strong)), class_file: None }
    }

    fn take(&mut self, option: &str, words: &mut Words<'a>) -> Result<()> {
        let plain = |equivalence| Choice::Fixed(Bisimulation::Plain(equivalence));
        match option {
            "-strong" => self.choice = plain(Equivalence::Strong),
            "-branching" => self.choice = plain(Equivalence::Branching),
            "-divbranching" => self.choice = plain(Equivalence::DivBranching),
            "-observational" => self.choice = Choice::Fixed(Bisimulation::Observational),
            "-sharp" | "-divsharp" => {
                let mode = labels::selection_mode(words);
                let strong_labels = words.file(option)?;
                self.choice = Choice::Sharp { strong_labels, mode, preserves_divergence: option == "-divsharp" };
            }
            "-class" => self.class_file = Some(words.file(option)?),
            // Not a Markov model, which is the default.
            "-normal" => {}
            _ => return Err(words.refuse(option)),
        }
        Ok(())
    }

    fn bisimulation(&self, graphs: &[&Lts]) -> Result<Bisimulation> {
        if !matches!(self.choice, Choice::Fixed(Bisimulation::Plain(Equivalence::Strong))) {
            graphs.iter().find(|lts| lts.labels().find("tau").is_some()).into_iter().for_each(|lts| hint_at_tau(lts));
        }
        match &self.choice {
            Choice::Fixed(bisimulation) => Ok(bisimulation.clone()),
            Choice::Sharp { strong_labels, mode, preserves_divergence } => {
                let strong = read_strong_labels(strong_labels, *mode)?;
                Bisimulation::sharp(graphs, *preserves_divergence, |label| strong.selects(label))
            }
        }
    }
}

/// A rule file whose header is `strong` or `hide`, perhaps with `all but`.
fn read_strong_labels(path: &Path, mode: Mode) -> Result<Selection> {
    let source = Source::read(path)?;
    let mut lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty());
    let all_but = match lines.next().unwrap_or_default().split_whitespace().collect_vec()[..] {
        ["strong" | "hide"] => false,
        ["strong" | "hide", "all", "but"] => true,
        _ => return Err(source.error(0, "expected the header `strong` or `strong all but`")),
    };
    let mut selection = Selection::new(mode, all_but);
    for line in lines {
        let pattern = line.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(line);
        let offset = line.as_ptr().addr() - source.text().as_ptr().addr();
        selection.push(pattern).map_err(|error| source.locate(offset, error))?;
    }
    Ok(selection)
}

pub fn bcg_min(mut words: Words) -> Result<Plan> {
    let mut request = Request::new();
    while let Some(option) = words.next_option()? {
        request.take(option, &mut words)?;
    }
    let (input, output) = files::in_place(words.input_and_output()?);
    Ok(Plan::new(move || {
        runtime::check_outputs(request.class_file.into_iter().chain([&*output]))?;
        let lts = files::read(&input, words.hidden)?;
        let bisimulation = request.bisimulation(&[&lts])?;
        Ok(move || files::write(&minimise(lts, &bisimulation, request.class_file)?, &output))
    }))
}

/// The quotient of the reachable part. Class `n` in `class_file` is its state `n`.
pub fn minimise(lts: Lts, bisimulation: &Bisimulation, class_file: Option<&Path>) -> Result<Lts> {
    runtime::set_step("minimise");
    runtime::report_progress(lts.state_count(), lts.transition_count());
    let Some(class_file) = class_file else { return Ok(bisimulation.minimise(lts)) };
    let reached = reduce::reached_states(&lts);
    let lts = reduce::reachable(lts);
    let partition = bisimulation.partition(&lts);
    write_classes(class_file, partition.class_of.iter().copied().zip(reached.ones()).collect(), |&state| state)?;
    Ok(bisimulation.quotient(&lts, &partition))
}

/// One line for each class: `class N:` and its members.
fn write_classes<T: Ord, Shown: std::fmt::Display>(
    path: &Path,
    mut members: Vec<(u32, T)>,
    show: impl Fn(&T) -> Shown,
) -> Result<()> {
    members.sort_unstable();
    runtime::unless_closed(write_atomically(Some(path), |out| {
        members.chunk_by(|left, right| left.0 == right.0).try_for_each(|class| {
            writeln!(out, "class {}: {}", class[0].0, class.iter().map(|(_, member)| show(member)).format(" "))
        })
    }))
}

pub fn bcg_cmp(mut words: Words) -> Result<Plan> {
    let (mut request, mut diagnostic_file) = (Request::new(), None);
    while let Some(option) = words.next_option()? {
        match option {
            "-diag" => {
                // These steer CADP's search, and change no verdict.
                words.choice(&[("-bfs", ()), ("-dfs", ())]);
                diagnostic_file = Some(files::graph_output(words.file(option)?));
            }
            _ => request.take(option, &mut words)?,
        }
    }
    let paths = words.operands::<2>()?.map(|name| files::graph_input(&name));
    Ok(Plan::new(move || {
        runtime::check_outputs(request.class_file.into_iter().chain(diagnostic_file.as_deref()))?;
        let (first, second) = (files::read(&paths[0], words.hidden)?, files::read(&paths[1], words.hidden)?);
        runtime::set_step("compare");
        let relation = Relation::Bisimilar(request.bisimulation(&[&first, &second])?);
        let comparison = compare(first, second, relation)?;
        Ok(move || publish(comparison, &request, paths, diagnostic_file))
    }))
}

fn publish(
    comparison: Comparison,
    request: &Request,
    paths: [PathBuf; 2],
    diagnostic_file: Option<PathBuf>,
) -> Result<()> {
    runtime::print_line(runtime::verdict_text(Some(comparison.holds)))?;
    if let Some(class_file) = request.class_file {
        let sides = [(1, comparison.classes().0), (2, comparison.classes().1)];
        let members = sides.into_iter().flat_map(|(side, classes): (u8, _)| {
            classes.iter().zip(0_u32..).map(move |(&class, state)| (class, (side, state)))
        });
        write_classes(class_file, members.collect(), |(side, state)| format!("{side}:{state}"))?;
    }
    let Some(diagnostic_file) = diagnostic_file else { return Ok(()) };
    trace::attempt_diagnostic(|| {
        let names = paths.each_ref().map(|path| path.to_string_lossy());
        let diagnostic = comparison.diagnostic([&names[0], &names[1]])?;
        diagnostic.map_or(Ok(()), |diagnostic| trace::publish(&diagnostic, &diagnostic_file, false))
    })
}
