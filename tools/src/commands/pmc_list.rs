//! The children of the launcher for a list of properties. Each is the large program under a name that no file has.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;

use clap::Parser;
use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::load::{Loaded, View};
use pmc_core::network::write::write_snapshot;
use pmc_engine::schedule::{self, Question};
use pmc_evidence::explain::Temporal;
use pmc_evidence::temporal::{budget_after, more_constraints};
use pmc_formats::fsp::Specification;
use pmc_formats::{Error, ErrorKind, Result, Warnings, graph};
use pmc_front::driver::Answer;
use pmc_front::driver::list::{DECIDE_LIST, FAULTY, WRITE_CHECKS};
use pmc_logics::property::outline::Outline;
use pmc_logics::property::{self, Language, Property};
use pmc_logics::temporal::{self, Runs, Violations};
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::journal::{self, Record};
use pmc_runtime::work::Work;
use pmc_runtime::{self as runtime, Step};

use super::network_args::ModelInput;
use super::pmc_options::Verdict;
use super::translation::{Assumptions, Notes, naming, warn_if_stuck};

/// Writes the checks of a model in FSP into a folder, and prints their names.
#[derive(Parser)]
#[command(name = WRITE_CHECKS)]
struct WriteChecks {
    #[arg(long)]
    into: PathBuf,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    input: ModelInput,
}

pub(super) fn write_checks() -> ExitCode {
    super::filter::main(|WriteChecks { into, input, .. }: &WriteChecks| {
        runtime::set_step(Step::Read);
        let specification = Specification::read(&input.model)?;
        let translate = |warnings: &mut Warnings| {
            pmc_models::fsp::translate(&specification, &input.options.fsp_choices(), warnings)
        };
        let checks = about_the_model(|| runtime::with_warnings(translate))?.checks;
        std::fs::create_dir_all(into).map_err(|cause| Error::io(into, &cause))?;
        for check in checks {
            let file = into.join(&check.file_name);
            std::fs::write(&file, check.text).map_err(|cause| Error::io(&file, &cause))?;
            runtime::print_line(check.file_name)?;
        }
        Ok(())
    })
}

/// Prints the place of each property among the arguments with its verdict, as they are found.
#[derive(Parser)]
#[command(name = DECIDE_LIST)]
struct DecideList {
    /// In nanoseconds of work. Without it, the inputs are only checked.
    #[arg(long)]
    patience: Option<u64>,
    /// The verdicts that are going to be explained.
    #[arg(long)]
    explained: Vec<Verdict>,
    /// Vacuity is going to be looked for.
    #[arg(long)]
    vacuity: bool,
    /// Its warnings have been given.
    #[arg(long)]
    model_was_read: bool,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    input: ModelInput,
    /// Each property, and then its work folder.
    properties: Vec<PathBuf>,
}

pub(super) fn decide_list() -> ExitCode {
    super::filter::main(DecideList::run)
}

/// What is said during `work` is noted for all properties.
fn about_the_model<T>(work: impl FnOnce() -> T) -> T {
    match Folder::of_run() {
        Some(root) => runtime::noting_messages(root, work),
        None => work(),
    }
}

/// Who is told about one property.
struct Place {
    number: usize,
    folder: Folder,
}

/// A property on its way to a verdict.
struct Case<'a> {
    place: &'a Place,
    /// The number of the model, as this property sees it.
    model: usize,
    graph: FormulaGraph,
    logic: Logic<'a>,
}

enum Logic<'a> {
    Mcl(&'a Property, Outline),
    /// With the constraints of fairness that count so far.
    Ltl(Box<Violations>, Vec<usize>),
}

impl Place {
    /// A fault in `work` is one of this property alone. After a limit, the launcher tries the property by itself.
    fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Option<T> {
        let complain = |error: &Error| {
            if error.kind() != ErrorKind::Limit {
                runtime::say(error);
                self.report(FAULTY);
            }
        };
        runtime::noting_messages(&self.folder, || work().inspect_err(complain).ok())
    }

    fn report(&self, word: &str) {
        // Without the launcher, this process is about to end.
        let _ = runtime::print_line(format_args!("{} {word}", self.number));
    }
}

impl DecideList {
    fn run(&self) -> Result<()> {
        runtime::set_step(Step::Read);
        let mut properties = Vec::new();
        for (number, (file, folder)) in self.properties.iter().tuples().enumerate() {
            let place = Place { number, folder: Folder::new(folder) };
            let read = place.attempt(|| self.assumptions.added_to(property::read_source(file)?, file, Language::Mcl));
            properties.extend(read.map(|property| (place, property)));
        }
        if !self.assumptions.assume.is_empty() && properties.iter().all(|(_, one)| one.language() == Language::Mcl) {
            runtime::warn("no property is in LTL, so --assume does nothing");
        }
        let (mut models, mut cases) = (Vec::new(), Vec::new());
        let views: Vec<View> =
            properties.iter().map(|(_, property)| self.input.options.view_for(property)).unique().collect();
        for view in views {
            let viewers =
                properties.iter().filter(|(_, property)| self.input.options.view_for(property) == view).collect_vec();
            let model = self.read_model(&viewers[0].1, models.is_empty())?;
            cases.extend(self.translate(model, &viewers, &mut models));
        }
        let Some(patience) = self.patience else { return Ok(()) };

        runtime::set_step(Step::SideBySide);
        cases.sort_by_key(|case| case.place.number);
        let questions = cases.iter().map(|case| Question { network: case.model, graph: case.graph.clone() }).collect();
        let (networks, cases) =
            (models.iter().map(|model| &model.network).collect_vec(), cases.into_iter().map(Mutex::new).collect_vec());
        schedule::decide_list(&networks, questions, Work::nanoseconds(patience), &|number, answer| {
            let case = &mut *cases[number].lock().expect("a panic ends the process");
            let (place, model) = (case.place, &models[case.model]);
            place.attempt(|| self.hear(case, answer?, model)).flatten()
        })
    }

    fn read_model(&self, property: &Property, is_first: bool) -> Result<Loaded> {
        runtime::set_step(Step::Read);
        let load = |warnings: &mut Warnings| self.input.options.load_for(&self.input.model, property, warnings);
        about_the_model(|| {
            let model = if is_first && !self.model_was_read {
                runtime::with_warnings(load)
            } else {
                load(&mut Warnings::default())
            }?;
            if is_first {
                warn_if_stuck(&model.network, &self.input.model);
            }
            Ok(model)
        })
    }

    /// Adds `model` to `models`, and a copy whose labels tell who moves if an assumption of fairness needs that.
    fn translate<'a>(
        &self,
        mut model: Loaded,
        properties: &[&'a (Place, Property)],
        models: &mut Vec<Loaded>,
    ) -> Vec<Case<'a>> {
        runtime::set_step(Step::Translate);
        let (plain, mut cases) = (models.len(), Vec::new());
        let mut specifications: Vec<(&Place, temporal::Specification)> = Vec::new();
        // Each property adds its observations, so the network is copied only after the last.
        for (place, property) in properties.iter().copied() {
            place.attempt(|| {
                runtime::with_warnings(|warnings| {
                    let (network, naming) = (&mut model.network, naming(&model.glossary));
                    if let Some(specification) = property.specification(network, naming, warnings)? {
                        specifications.push((place, specification));
                    } else {
                        let (graph, outline) =
                            property.compile(network, naming, !self.explained.is_empty(), warnings)?;
                        cases.push(Case { place, model: plain, graph, logic: Logic::Mcl(property, outline) });
                    }
                    Ok(())
                })
            });
        }
        let mut relabelled = None;
        for (place, specification) in specifications {
            let mut copy = specification.needs_movers().then(|| model.network.clone());
            cases.extend(place.attempt(|| {
                let violations = Violations::new(specification, copy.as_mut().unwrap_or(&mut model.network))?;
                let is_relabelled = !violations.specification.relabelling.is_empty();
                // All copies are relabelled alike.
                relabelled = relabelled.take().or(copy.filter(|_| is_relabelled));
                let graph = violations.graph(Runs::Fair(&[]))?;
                Ok(Case {
                    place,
                    model: plain + usize::from(is_relabelled),
                    graph,
                    logic: Logic::Ltl(Box::new(violations), Vec::new()),
                })
            }));
        }
        let second = relabelled.map(|network| Loaded { network, ..model.clone() });
        models.extend([model].into_iter().chain(second));
        cases
    }

    /// Reports the verdict, or gives the graph with more assumptions of fairness that is to be decided next.
    fn hear(&self, case: &mut Case, answer: schedule::Answer, model: &Loaded) -> Result<Option<FormulaGraph>> {
        if let Logic::Ltl(violations, counted) = &mut case.logic
            && !answer.verdict
            && counted.len() < violations.constraints.len()
            && let Some(more) = more_constraints(violations, &model.network, counted, budget_after(answer.work))?
        {
            case.graph = violations.graph(Runs::Fair(&violations.selected(&more)))?;
            *counted = more;
            return Ok(Some(case.graph.clone()));
        }
        let folder = &case.place.folder;
        let failed = |cause| Error::io(folder.path(), &cause);
        let notes = match &mut case.logic {
            Logic::Mcl(property, outline) => Notes::Mcl(property, std::mem::take(outline)),
            Logic::Ltl(violations, counted) => Notes::Ltl(Box::new(Temporal {
                specification: violations.specification.clone(),
                counted: counted.clone(),
            })),
        };
        let may_be_vacuous = self.vacuity && answer.verdict && notes.has_triggers();
        if self.vacuity && !may_be_vacuous {
            folder.add(Note::VacuitySettled, "").map_err(failed)?;
        }
        if self.vacuity && answer.verdict || self.explained.contains(&answer.verdict.into()) {
            let mut network = model.network.clone();
            notes
                .into_source_map(&case.graph, &mut network, &model.glossary)
                .write(&folder.note_file(Note::SourceMap))?;
            write_snapshot(&mut network, &model.glossary, &folder.input_network())?;
            graph::write(case.graph.lts(), Some(&folder.input_formula()))?;
        }
        let size = (case.graph.lts().state_count(), case.graph.lts().transition_count());
        let records = [
            Record::new(Step::Translate, size, Default::default()),
            Record::new(answer.method.step(), (0, 0), answer.time),
        ];
        journal::add_in(folder, &records, answer.work);
        let method = Some(answer.method).filter(|_| answer.is_direct);
        folder
            .add(Note::Verdict, &Answer { verdict: answer.verdict, stage: None, method }.to_string())
            .map_err(failed)?;
        case.place.report(runtime::verdict_text(Some(answer.verdict)));
        Ok(None)
    }
}
