//! The front ends `exp.open`, `bcg_open` and `seq.open`, which name a model and the program to run on it.

use std::path::{Path, PathBuf};

use pmc_core::network;
use pmc_core::network::Network;
use pmc_core::network::load::{self, Options};
use pmc_evidence::bound::InProcess;
use pmc_formats::exp::Language;
use pmc_formats::input::Input;
use pmc_formats::{Error, Lts, Result, Warnings, graph};
use pmc_graphs::reduce::Equivalence;
use pmc_runtime as runtime;

use super::evaluator::{self, Version};
use super::labels::LabelRequests;
use super::words::{Word, Words};
use super::{Plan, bisimulator, files, generate, info, streams};

pub const EXP_USAGE: &str = "exp.open [OPTIONS] NET[.exp] [CC OPTIONS] PROGRAM [PROGRAM OPTIONS]
       exp.open [OPTIONS] -labels|-info|-depend NET[.exp]
  PROGRAM: generator, reductor, bisimulator, or evaluator with or without 3, 4 or 5; each lists its options with -help
  OPTIONS: -lotos|-elotos|-ccs|-csp|-mcrl, -case, -hidden LABEL, -termination GATE, -coaction PREFIX, -nocheck,
    -unparse, -prob, -rate, -strong|-branching|-deadpreserving|-weaktrace, -silent|-verbose";
pub const BCG_USAGE: &str = "bcg_open LTS[.bcg] [CC OPTIONS] PROGRAM [PROGRAM OPTIONS]
  PROGRAM: generator, reductor, bisimulator, or evaluator with or without 3, 4 or 5; each lists its options with -help";
pub const SEQ_USAGE: &str = "seq.open TRACES[.seq] [CC OPTIONS] PROGRAM [PROGRAM OPTIONS]
  PROGRAM: as for bcg_open";

/// The extensions of a program's library, source and object file.
const C_EXTENSIONS: [&str; 3] = ["a", "c", "o"];

/// What a front end hands to a program.
#[derive(Default)]
pub struct Model {
    pub path: PathBuf,
    options: Options,
    /// The product need only be equivalent to the real one.
    may_reduce: bool,
}

pub fn exp_open(mut words: Words) -> Result<Plan> {
    let (mut model, mut name, mut query) = (Model::default(), None, None);
    model.options.hidden = words.hidden.map(str::to_owned);
    let program = loop {
        match words.next_word()? {
            Some(Word::Option(option @ ("-labels" | "-info" | "-depend"))) => query = Some(option),
            Some(Word::Option(option)) => {
                let is_known = model.take(option, &mut words)? || name.is_some() && skip_c_option(option, &mut words)?;
                if !is_known {
                    return Err(words.refuse(option));
                }
            }
            Some(Word::Operand(path)) if name.is_none() => name = Some(path),
            Some(Word::Operand(program)) => break Some(program),
            None => break None,
        }
    };
    model.path = files::input(name.ok_or_else(|| words.misuse("the network is missing"))?, "exp");
    if words.has_successor && !streams::is_stream(&model.path) {
        // A network that we cannot parse is CADP's from the start.
        load::dependencies(&model.path)?;
    }
    match query {
        Some(query) => Ok(model.describe(query)),
        None => plan_program(program, model, words),
    }
}

pub fn bcg_open(words: Words) -> Result<Plan> {
    open_graph(words, files::graph_input)
}

pub fn seq_open(words: Words) -> Result<Plan> {
    open_graph(words, |name| files::input(name, "seq"))
}

fn open_graph(mut words: Words, find: fn(&Path) -> PathBuf) -> Result<Plan> {
    let mut name = None;
    let program = loop {
        match words.next_word()? {
            Some(Word::Option(option)) if name.is_some() && skip_c_option(option, &mut words)? => {}
            Some(Word::Option(option)) => return Err(words.refuse(option)),
            Some(Word::Operand(path)) if name.is_none() => name = Some(path),
            Some(Word::Operand(program)) => break Some(program),
            None => break None,
        }
    };
    let path = find(name.ok_or_else(|| words.misuse("the graph is missing"))?);
    let options =
        Options { unparse: files::is_binary(&path), hidden: words.hidden.map(str::to_owned), ..Options::default() };
    plan_program(program, Model { path, options, may_reduce: false }, words)
}

/// Whether `option` is one for the C compiler. Its argument is then taken too.
fn skip_c_option(option: &str, words: &mut Words) -> Result<bool> {
    const WITH_ARGUMENT: [&str; 5] = ["-D", "-I", "-L", "-U", "-l"];
    const PREFIXES: [&str; 7] = ["-O", "-W", "-f", "-ggdb", "-march=", "-mtune=", "-std="];
    const WHOLE: [&str; 11] = ["-g", "-g0", "-g1", "-g2", "-g3", "-m32", "-m64", "-pipe", "-pthread", "-static", "-w"];
    if WITH_ARGUMENT.contains(&option) {
        words.value(option)?;
    }
    Ok(WHOLE.contains(&option) || WITH_ARGUMENT.iter().chain(&PREFIXES).any(|prefix| option.starts_with(prefix)))
}

type Program = fn(Model, Words) -> Result<Plan>;

fn plan_program<'a>(program: Option<&Path>, model: Model, words: Words<'a>) -> Result<Plan<'a>> {
    let program = program.ok_or_else(|| words.misuse("the program to run on the model is missing"))?;
    // Scripts may name CADP's library or source for a program, such as `evaluator.a`.
    let is_c_file = program.extension().is_some_and(|extension| C_EXTENSIONS.iter().any(|c| extension == *c));
    let name = if is_c_file { program.file_stem() } else { program.file_name() }.unwrap_or_default();
    let name = name.to_string_lossy().into_owned();
    let (usage, body): (_, Program) = match &*name {
        "generator" => (generate::GENERATOR_USAGE, generate::generator),
        "reductor" => (generate::REDUCTOR_USAGE, generate::reductor),
        "bisimulator" => (bisimulator::USAGE, bisimulator::plan),
        "evaluator" | "evaluator3" => (evaluator::USAGE, |model, words| evaluator::plan(Version::Three, model, words)),
        "evaluator4" | "evaluator5" => (evaluator::USAGE, |model, words| evaluator::plan(Version::Four, model, words)),
        _ => return Err(words.misuse(format_args!("the program {} is not supported", program.display()))),
    };
    let own_file = users_own_program(program, is_c_file);
    if let Some(file) = own_file.as_ref().filter(|_| words.has_successor) {
        return Err(Error::usage(format_args!("{} is a program of the user's", file.display())));
    }
    let banner = format!(
        "{tool}: using ``{name} of pmc {}''\n{tool}: running ``{name} {}'' for ``{}''\n",
        env!("CARGO_PKG_VERSION"),
        words.remainder(),
        files::shown(&model.path).display(),
        tool = words.tool,
    );
    words.hand_to(&name.clone(), usage, |words| {
        let plan = body(model, words)?;
        let prepare = move || {
            if !matches!(&*name, "generator" | "reductor") {
                // Callers merge the two streams and look for the verdict between two line ends. So this is never
                // left out.
                runtime::say_bare(banner);
            }
            if let Some(file) = own_file {
                runtime::warn(format_args!("only CADP can compile {}; pmc's {name} runs instead", file.display()));
            }
            (plan.prepare)()
        };
        Ok(Plan::new(prepare).only_converting_if(plan.only_converts))
    })
}

/// The file that CADP would take for `program`, unless that is one of CADP's own. It looks in the current folder first.
fn users_own_program(program: &Path, is_c_file: bool) -> Option<PathBuf> {
    let candidates = if is_c_file {
        vec![program.to_owned()]
    } else {
        C_EXTENSIONS.iter().map(|extension| files::appended(program, extension)).collect()
    };
    let installation = std::env::var_os("CADP").and_then(|folder| Path::new(&folder).canonicalize().ok());
    let is_installed = |file: &Path| {
        let real_place = file.canonicalize().unwrap_or_default();
        installation.as_ref().is_some_and(|folder| real_place.starts_with(folder))
    };
    candidates.into_iter().find(|file| file.is_file() && !is_installed(file))
}

impl Model {
    fn describe<'a>(self, query: &str) -> Plan<'a> {
        match query {
            "-labels" => Plan::new(move || {
                let network = self.load()?;
                Ok(move || info::print_labels(network.results().into_iter().map(|label| network.labels.text(label))))
            }),
            "-info" => Plan::new(move || {
                let components = self.load()?.components;
                Ok(move || components.iter().try_for_each(|part| info::print_summary(&part.name, &part.lts)))
            }),
            _ => Plan::new(move || {
                let files = load::dependencies(&self.path)?;
                Ok(move || files[1..].iter().try_for_each(|file| runtime::print_line(file.display())))
            }),
        }
    }

    /// Whether the model should not be read twice: a part of it is a stream, or takes CADP's converter.
    pub fn is_hard_to_read_again(&self) -> bool {
        if streams::is_stream(&self.path) {
            return true;
        }
        let files = load::dependencies(&self.path).unwrap_or_default();
        files.iter().any(|file| streams::is_stream(file) || graph::is_real_bcg(file))
    }

    /// Reads `option` if it says how to read a network.
    fn take(&mut self, option: &str, words: &mut Words) -> Result<bool> {
        let options = &mut self.options;
        match option {
            "-case" => options.keep_case = true,
            "-hidden" => options.hidden = Some(words.text(option)?.to_owned()),
            "-termination" => options.termination = Some(words.text(option)?.to_owned()),
            "-coaction" => options.coaction = Some(words.text(option)?.to_owned()),
            // The hints on a network spell these three as `pmc` does.
            "-nocheck" | "--nocheck" => options.nocheck = true,
            "-prob" | "--prob" => options.prob = true,
            "-rate" | "--rate" => options.rate = true,
            "-unparse" => options.unparse = true,
            "-strong" | "-branching" | "-deadpreserving" | "-weaktrace" => self.may_reduce = option != "-strong",
            // Progress is shown on a terminal alone, so a script sees none either way.
            "-silent" | "-verbose" => {}
            _ => {
                let named = Language::ALL.into_iter().find(|language| language.keyword() == &option[1..]);
                let Some(language) = named else { return Ok(false) };
                if let Some(other) = options.language.replace(language).filter(|&other| other != language) {
                    return Err(words.misuse(format_args!("-{} and {option} exclude each other", other.keyword())));
                }
            }
        }
        Ok(true)
    }

    /// The network, with the warnings shown.
    pub fn load(&self) -> Result<Network> {
        runtime::with_warnings(|warnings| self.load_with(warnings))
    }

    /// The network whose product has the labels that `requests` give it.
    pub fn relabelled(&self, requests: &LabelRequests, warnings: &mut Warnings) -> Result<Network> {
        let (operations, mut network) = (requests.read()?, self.load_with(warnings)?);
        operations.apply_to_network(&mut network)?;
        Ok(network)
    }

    fn load_with(&self, warnings: &mut Warnings) -> Result<Network> {
        runtime::set_step(runtime::Step::Read);
        Ok(load::load_model(Input::open(&self.path)?, &self.options, &InProcess, warnings)?.network)
    }

    /// The reachable product, or a smaller one if the options allow it.
    ///
    /// Hidden steps always interleave, so divergence-preserving branching bisimulation is a congruence for networks.
    /// It preserves all that the options name: branching bisimulation, deadlocks and weak traces. It does not preserve
    /// rates or probabilities.
    pub fn product(&self) -> Result<Lts> {
        let mut network = self.load()?;
        if self.may_reduce && !self.options.rate && !self.options.prob {
            runtime::set_step("minimise the components");
            network.minimise_components(Equivalence::DivBranching);
        }
        runtime::set_step("generate the product");
        network::product(&network)
    }

    /// The options with which `pmc` reads the same network.
    pub fn arguments(&self) -> Vec<String> {
        self.options.to_arguments()
    }
}
