//! The programs `evaluator3`, `evaluator4` and `evaluator5`, which leave the verdict and the diagnostic to the driver `pmc`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use itertools::Itertools;
use pmc_core::network::{self, Glossary, Network, Stepper, load};
use pmc_formats::mcl::Text;
use pmc_formats::output::write_atomically;
use pmc_formats::{ErrorKind, Lts, Result, Source, Warnings};
use pmc_graphs::explore::Successors;
use pmc_logics::property::{Naming, Property};
use pmc_runtime::{self as runtime, Limits};

use super::driver::Driver;
use super::labels::{LabelRequests, label_operations_usage};
use super::open::Model;
use super::words::Words;
use super::{Plan, files, streams, trace};

pub const USAGE: &str = concat!(
    "... evaluator|evaluator3|evaluator4|evaluator5 [OPTIONS] [LABELOPS] PROPERTY[.mcl]
  OPTIONS: -diag [OUT[.bcg]], -dfs|-bfs, -silent|-verbose, -stat, -warning, -tauconfluence, -source FILE:LINE,
    -expand, -depend",
    label_operations_usage!()
);

const DEFAULT_DIAGNOSTIC: &str = "evaluator.bcg";
/// `-source` pads the text with line ends, so its line number needs a bound.
const MAX_SOURCE_LINE: usize = 1 << 26;
/// The most states that a replay follows at once.
const MAX_REPLAY_STATES: usize = 1 << 12;

/// The version of MCL that a property may use.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Three,
    Four,
}

#[derive(Clone, Copy, Default)]
enum Job {
    #[default]
    Evaluate,
    Expand,
    ListLibraries,
}

#[derive(Default)]
struct Request<'a> {
    job: Job,
    property: PathBuf,
    diagnostic_file: Option<PathBuf>,
    wants_shortest: bool,
    shows_steps: bool,
    hides_warnings: bool,
    /// The file and the line at which messages take the property to begin.
    origin: Option<(&'a str, usize)>,
    operations: LabelRequests,
}

pub fn plan(version: Version, model: Model, mut words: Words) -> Result<Plan> {
    let request = Request::read(&mut words)?;
    // Of a limit in `pmc` we could not tell whether it is the user's, or a bound that CADP lacks. So if CADP is there
    // to take the call, the inputs are tried here and now.
    let mut early_warnings = Warnings::default();
    let early_inputs = if words.has_successor {
        Some(Inputs::read(&request, version, &model, Scrutiny::Full, &mut early_warnings)?)
    } else {
        None
    };
    Ok(Plan::delivering(move || {
        let inputs = request.warn(|warnings| {
            *warnings = early_warnings;
            early_inputs.map_or_else(|| Inputs::read(&request, version, &model, Scrutiny::AsNeeded, warnings), Ok)
        })?;
        run(&request, &model, inputs, words.limits)
    }))
}

fn run(request: &Request, model: &Model, inputs: Inputs, limits: &Limits) -> Result<()> {
    match inputs {
        Inputs::Expanded(text) => {
            write_atomically(Some(&request.property.with_extension("xm")), |out| writeln!(out, "{text}"))
        }
        Inputs::Libraries(files) => files.iter().try_for_each(|library| runtime::print_line(library.display())),
        Inputs::Problem { property, network } => {
            runtime::check_outputs(&request.diagnostic_file)?;
            Evaluation::prepare(request, model, property, network, Driver::new(limits)?)?.run()
        }
    }
}

/// How much of the inputs is tried in this process, before `pmc` gets them.
#[derive(Clone, Copy, PartialEq)]
enum Scrutiny {
    /// All up to the expansion of the property over the labels of the model.
    Full,
    AsNeeded,
}

/// What has been read for a job.
enum Inputs {
    Expanded(Text),
    Libraries(Vec<PathBuf>),
    /// Where there is `None`, `pmc` reads the user's file itself.
    Problem {
        /// Without macros. All that there is to say about it has been said.
        property: Option<String>,
        /// Relabelled.
        network: Option<Network>,
    },
}

impl Inputs {
    fn read(
        request: &Request,
        version: Version,
        model: &Model,
        scrutiny: Scrutiny,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        match request.job {
            Job::Expand => request.text(warnings).map(Self::Expanded),
            Job::ListLibraries => Ok(Self::Libraries(request.text(warnings)?.libraries().to_vec())),
            Job::Evaluate => Self::read_problem(request, version, model, scrutiny, warnings),
        }
    }

    fn read_problem(
        request: &Request,
        version: Version,
        model: &Model,
        scrutiny: Scrutiny,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        // `pmc` knows nothing of `-source`, and would find a stream used up. Then it gets a copy, and stays quiet.
        let needs_copy = request.origin.is_some() || streams::is_stream(&request.property);
        let needs_expansion = needs_copy || scrutiny == Scrutiny::Full;
        let needs_network = needs_expansion
            || !request.operations.is_empty()
            || request.diagnostic_file.is_some() && model.is_hard_to_read_again();
        let mut left_to_pmc = Warnings::default();

        let (mut property, mut copy) = (None, None);
        if needs_expansion || version == Version::Three {
            let warnings = if needs_copy { &mut *warnings } else { &mut left_to_pmc };
            let text = request.text(warnings)?;
            copy = needs_copy.then(|| text.to_string());
            property = Some(checked_property(text, version, warnings)?);
        }
        let network = needs_network.then(|| model.relabelled(&request.operations, warnings)).transpose()?;
        if needs_expansion && let (Some(property), Some(network)) = (&property, &network) {
            let naming = Naming { glossary: &Glossary::default(), is_strict: runtime::Limits::in_force().strict };
            property.compile(
                &mut network.clone(),
                naming,
                false,
                if needs_copy { warnings } else { &mut left_to_pmc },
            )?;
        }
        Ok(Self::Problem { property: copy, network })
    }
}

fn checked_property(text: Text, version: Version, warnings: &mut Warnings) -> Result<Property> {
    let property = Property::from_text(text, warnings)?;
    if version == Version::Three {
        property.require_version_3().map_err(|error| error.note("evaluator4 reads version 4"))?;
    }
    Ok(property)
}

impl<'a> Request<'a> {
    fn read(words: &mut Words<'a>) -> Result<Self> {
        let mut request = Self::default();
        while let Some(option) = words.next_option()? {
            match option {
                "-diag" => {
                    let name = words.optional_value().unwrap_or(Path::new(DEFAULT_DIAGNOSTIC));
                    request.diagnostic_file = Some(files::graph_output(name));
                }
                "-dfs" | "-bfs" => request.wants_shortest = option == "-bfs",
                "-verbose" | "-stat" => request.shows_steps = true,
                "-warning" => request.hides_warnings = true,
                "-expand" => request.job = Job::Expand,
                "-depend" => request.job = Job::ListLibraries,
                "-source" => {
                    let parts = words.text(option)?.rsplit_once(':');
                    let origin = parts.and_then(|(file, line)| Some((file, line.parse().ok()?)));
                    let origin = origin.filter(|(_, line)| (1..=MAX_SOURCE_LINE).contains(line));
                    let expected = format!("-source needs FILE:LINE, with a line from 1 to {MAX_SOURCE_LINE}");
                    request.origin = Some(origin.ok_or_else(|| words.misuse(expected))?);
                }
                // Both are what `pmc` does anyway: it reduces hidden steps as far as the property allows.
                "-silent" | "-tauconfluence" => {}
                "-hide" | "-rename" => request.operations.take(option, words)?,
                _ => return Err(words.refuse(option)),
            }
        }
        let [name] = words.operands()?;
        Ok(Self { property: files::input(&name, "mcl"), ..request })
    }

    fn warn<T>(&self, read: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
        if self.hides_warnings { read(&mut Warnings::default()) } else { runtime::with_warnings(read) }
    }

    fn text(&self, warnings: &mut Warnings) -> Result<Text> {
        let mut source = Source::read(&self.property)?;
        if let Some((file, line)) = self.origin {
            source = Source::new(file, "\n".repeat(line - 1) + source.text());
        }
        Text::expand(source, &self.property, warnings)
    }
}

struct Evaluation<'a> {
    request: &'a Request<'a>,
    model: &'a Model,
    driver: Driver<'a>,
    /// The words that give `pmc` the model and the property.
    problem: Vec<OsString>,
    /// The relabelled network, if it has been written out for `pmc`.
    flat_model: Option<PathBuf>,
    /// Whether `pmc` is to give no warnings.
    is_quiet: bool,
}

impl<'a> Evaluation<'a> {
    fn prepare(
        request: &'a Request,
        model: &'a Model,
        property: Option<String>,
        network: Option<Network>,
        driver: Driver<'a>,
    ) -> Result<Self> {
        let (options, flat_model) = match network {
            Some(network) => {
                let file = driver.scratch("model.exp");
                network::write::write(&network, &file)?;
                (vec!["--nocheck".to_owned()], Some(file))
            }
            None => (model.arguments(), None),
        };
        let property_file = match &property {
            Some(text) => {
                let file = driver.scratch("property.mcl");
                write_atomically(Some(&file), |out| writeln!(out, "{text}"))?;
                file
            }
            None => request.property.clone(),
        };
        let model_file = flat_model.clone().unwrap_or_else(|| model.path.clone());
        let mut problem: Vec<OsString> = options.into_iter().map_into().collect();
        problem.extend(["--".into(), model_file.into(), property_file.into()]);
        let is_quiet = request.hides_warnings || property.is_some();
        Ok(Self { request, model, driver, problem, flat_model, is_quiet })
    }

    fn network(&self, warnings: &mut Warnings) -> Result<Network> {
        match &self.flat_model {
            Some(file) => load::load(file, &load::Options { nocheck: true, ..Default::default() }, warnings),
            None => self.model.relabelled(&self.request.operations, warnings),
        }
    }

    fn run(&self) -> Result<()> {
        let (request, found) = (self.request, self.driver.scratch("diagnostic.blts"));
        runtime::set_step("evaluate");
        let mut command = self.driver.command(self.is_quiet);
        command.args(request.shows_steps.then_some("--stats"));
        if request.diagnostic_file.is_some() {
            command.arg("--diag").arg(&found);
        }
        let run = self.driver.decide(command.args(&self.problem))?;
        runtime::print_line(&run.verdict)?;
        let Some(file) = &request.diagnostic_file else { return self.driver.finish(run) };
        trace::attempt_diagnostic(|| {
            self.driver.finish(run)?;
            // If there is none, `pmc` has said why.
            if found.exists() { self.publish(&files::read(&found, None)?, file) } else { Ok(()) }
        })
    }

    fn publish(&self, diagnostic: &Lts, file: &Path) -> Result<()> {
        let Some(path) = trace::as_path(diagnostic) else { return trace::publish_or_name(diagnostic, file) };
        if self.request.wants_shortest && !path.is_empty() {
            match self.search_path("fly")? {
                Some((shorter, is_deadlock)) if shorter.transition_count() < path.len() => {
                    return trace::publish(&shorter, file, is_deadlock);
                }
                Some(_) => {}
                None => runtime::say("the search for a shorter path found none within the limits"),
            }
        }
        let texts = path.iter().map(|&label| diagnostic.labels().text(label)).collect_vec();
        let is_deadlock = match ends_in_deadlock(&self.network(&mut Warnings::default())?, &texts) {
            Some(is_deadlock) => is_deadlock,
            // The same run gives the same path, and in SEQ it tells how that ends.
            None => self.search_path("auto")?.is_some_and(|(_, is_deadlock)| is_deadlock),
        };
        trace::publish(diagnostic, file, is_deadlock)
    }

    /// The path that `method` finds, and whether it ends in a deadlock. `None` at a limit, or if it finds no path.
    fn search_path(&self, method: &str) -> Result<Option<(Lts, bool)>> {
        let file = self.driver.scratch(&format!("{method}.seq"));
        let mut command = self.driver.command(true);
        command.args(["--method", method, "--diag"]).arg(&file).args(&self.problem).stderr(Stdio::null());
        match self.driver.decide(&mut command).and_then(|run| self.driver.finish(run)) {
            Err(error) if error.kind() != ErrorKind::Limit => Err(error),
            _ if !file.exists() => Ok(None),
            _ => {
                let is_deadlock = Source::read(&file)?.text().trim_end().ends_with(trace::DEADLOCK_MARK);
                Ok(Some((files::read_labels_as(&file, false, None)?, is_deadlock)))
            }
        }
    }
}

/// Whether the runs of `network` with these labels end in a deadlock. `None` if they differ, or are too many.
fn ends_in_deadlock(network: &Network, path: &[&str]) -> Option<bool> {
    let stepper = Stepper::new(network);
    let steps = |state: &Vec<u64>| {
        let mut successors = Successors::default();
        stepper.successors(state, &mut successors);
        successors.iter(stepper.width()).map(|(label, target)| (label, target.to_vec())).collect_vec()
    };
    let mut states = vec![vec![0; stepper.width()]];
    for text in path {
        let wanted = network.labels.find(text)?;
        if states.iter().any(|state| stepper.broadcast_step_count(state) > MAX_REPLAY_STATES) {
            return None;
        }
        let targets = states.iter().flat_map(steps).filter(|&(label, _)| label == wanted).map(|(_, target)| target);
        states = targets.unique().take(MAX_REPLAY_STATES + 1).collect();
        if states.len() > MAX_REPLAY_STATES {
            return None;
        }
    }
    states.iter().map(|state| network.is_deadlock(&stepper.unpack(state).collect_vec())).all_equal_value().ok()
}
