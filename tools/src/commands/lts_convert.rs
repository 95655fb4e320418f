//! `lts-convert`: another format, other labels, or both.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Parser, ValueEnum};
use pmc_core::unmatched;
use pmc_formats::graph::{self, Format, Trust};
use pmc_formats::rules::{Mode, Relabelling, Renaming, Selection};
use pmc_formats::{Error, Result};
use pmc_graphs::reduce;
use pmc_runtime as runtime;

use super::graph_args::{GraphInput, GraphOutput, GraphReading, HiddenSpelling};

const EXAMPLES: &str = "Example:
  lts-convert model.aut -o model.dot
  lts-convert --mode gate --hide SEND --hide RECV --rename PUT INPUT model.aut.gz -o service.aut";

/// Convert an LTS, or the product of a network, to another format, and hide, cut or rename its labels
///
/// The operations on labels apply in the order given, each to the result of the one before. Patterns are basic regular
/// expressions. The hidden label i is never renamed or cut. All states stay, unless --reachable is given.
#[derive(Parser)]
#[command(name = "lts-convert", version, after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: GraphInput,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    spelling: HiddenSpelling,
    /// Write this format, whatever the name of the output
    #[arg(long, visible_alias = "to", value_parser = format_parser())]
    format: Option<Format>,
    /// Keep only the reachable states, and each transition once
    #[arg(long)]
    reachable: bool,
    /// Read an AUT file whose header is miscounted or missing. Without a header, the first transition's source is initial
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    operations: Operations,
    #[command(flatten)]
    reading: GraphReading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Operations on labels")]
struct Operations {
    /// What the patterns after this option are compared with [default: total]
    #[arg(long)]
    mode: Vec<ModeName>,
    /// Make the matching labels hidden
    #[arg(long, value_name = "PATTERN")]
    hide: Vec<String>,
    /// Make all other labels hidden; several in a row spare the labels that match any
    #[arg(long, value_name = "PATTERN")]
    hide_all_but: Vec<String>,
    /// Remove the transitions with matching labels
    #[arg(long, value_name = "PATTERN")]
    cut: Vec<String>,
    /// Remove all other visible transitions; several in a row spare the labels that match any
    #[arg(long, value_name = "PATTERN")]
    cut_all_but: Vec<String>,
    /// Replace what PATTERN matches by TEXT, in which \1 to \9 stand for its groups
    #[arg(long, num_args = 2, value_names = ["PATTERN", "TEXT"])]
    rename: Vec<String>,
    /// Apply a rule file headed "hide" or "hide all but"
    #[arg(long, value_name = "FILE")]
    hide_file: Vec<PathBuf>,
    /// Apply a rule file headed "cut" or "cut all but"
    #[arg(long, value_name = "FILE")]
    cut_file: Vec<PathBuf>,
    /// Apply a rule file headed "rename"
    #[arg(long, value_name = "FILE")]
    rename_file: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModeName {
    /// The whole label
    Total,
    /// The gate; a renaming keeps the offers
    Gate,
    /// Any part of the label; a renaming replaces the first match
    #[value(alias = "single")]
    Partial,
    /// Any part of the label; a renaming replaces every match
    Multiple,
}

/// One occurrence of an option of [`Operations`].
enum Request<'a> {
    Mode(ModeName),
    Select { operation: fn(Selection) -> Relabelling, pattern: &'a str },
    HideAllBut(&'a str),
    CutAllBut(&'a str),
    Rename(&'a [String]),
    File { read: fn(&Path, Mode) -> Result<Relabelling>, path: &'a Path },
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::NAMES.map(|(name, _)| name))
        .try_map(|name| Format::named(&name).ok_or("no format"))
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main_with_matches(run)
}

fn run(args: &Args, matches: &ArgMatches) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    let relabellings = relabellings(&args.operations.in_order(matches))?;
    runtime::set_step("convert");
    let trust = if args.repair { Trust::Transitions } else { Trust::Header };
    let mut lts = args.reading.read(args.input.open()?, None, trust)?;
    for relabelling in &relabellings {
        unmatched::warn_of_patterns(relabelling, lts.labels().texts());
        lts = lts.relabel(|label| relabelling.apply(label))?;
    }
    if args.reachable {
        lts = reduce::reachable(lts);
    }
    let lts = args.spelling.apply(lts)?;
    match args.format {
        Some(format) => graph::write_as(&lts, args.output.output.as_deref(), format),
        None => args.output.write(&lts),
    }
}

impl Operations {
    fn in_order(&self, matches: &ArgMatches) -> Vec<Request<'_>> {
        let places = |option| matches.indices_of(option).into_iter().flatten();
        let mut requests = Vec::new();
        requests.extend(places("mode").zip(self.mode.iter().copied().map(Request::Mode)));
        requests.extend(places("hide_all_but").zip(self.hide_all_but.iter().map(|text| Request::HideAllBut(text))));
        requests.extend(places("cut_all_but").zip(self.cut_all_but.iter().map(|text| Request::CutAllBut(text))));
        requests.extend(places("rename").step_by(2).zip(self.rename.chunks(2).map(Request::Rename)));
        for (option, patterns, operation) in
            [("hide", &self.hide, Relabelling::Hide as fn(_) -> _), ("cut", &self.cut, Relabelling::Cut)]
        {
            requests.extend(places(option).zip(patterns.iter().map(|pattern| Request::Select { operation, pattern })));
        }
        for (option, paths, read) in [
            ("hide_file", &self.hide_file, Relabelling::read_hide as fn(&Path, _) -> _),
            ("cut_file", &self.cut_file, Relabelling::read_cut),
            ("rename_file", &self.rename_file, Relabelling::read_rename),
        ] {
            requests.extend(places(option).zip(paths.iter().map(|path| Request::File { read, path })));
        }
        requests.sort_by_key(|&(place, _)| place);
        requests.into_iter().map(|(_, request)| request).collect()
    }
}

fn relabellings(requests: &[Request]) -> Result<Vec<Relabelling>> {
    use Request::{CutAllBut, HideAllBut};
    if let Some(Request::Mode(_)) = requests.last() {
        return Err(Error::usage("--mode applies to the operations after it, but none follows"));
    }
    let (mut mode, mut relabellings) = (Mode::Total, Vec::new());
    let are_one =
        |left: &_, right: &_| matches!((left, right), (HideAllBut(_), HideAllBut(_)) | (CutAllBut(_), CutAllBut(_)));
    for run in requests.chunk_by(are_one) {
        let select = |all_but| {
            let mut selection = Selection::new(mode, all_but);
            for request in run {
                if let Request::Select { pattern, .. } | HideAllBut(pattern) | CutAllBut(pattern) = request {
                    selection.push(pattern)?;
                }
            }
            Ok::<_, Error>(selection)
        };
        match run[0] {
            Request::Mode(ModeName::Total) => mode = Mode::Total,
            Request::Mode(ModeName::Gate) => mode = Mode::Gate,
            Request::Mode(ModeName::Partial) => mode = Mode::Partial,
            Request::Mode(ModeName::Multiple) => mode = Mode::Multiple,
            Request::Select { operation, .. } => relabellings.push(operation(select(false)?)),
            HideAllBut(_) => relabellings.push(Relabelling::Hide(select(true)?)),
            CutAllBut(_) => relabellings.push(Relabelling::Cut(select(true)?)),
            Request::Rename(rule) => {
                let mut renaming = Renaming::new(mode);
                renaming.push(&rule[0], &rule[1])?;
                relabellings.push(Relabelling::Rename(renaming));
            }
            Request::File { read, path } => relabellings.push(read(path, mode)?),
        }
    }
    Ok(relabellings)
}
