//! The options of every command that reads a model.

use std::path::{Path, PathBuf};

use clap::builder::{NonEmptyStringValueParser, PossibleValuesParser, TypedValueParser};
use pmc_core::Problem;
use pmc_core::network::Network;
use pmc_core::network::load::{self, Bound, FspChoices, Loaded, Options, View, load_model};
use pmc_formats::exp::Language;
use pmc_formats::input::Input;
use pmc_formats::{Result, Warnings};
use pmc_logics::property::Property;
use pmc_runtime as runtime;

use super::translator;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the model")]
pub struct NetworkOptions {
    /// Let labels `rate R` and `LABEL; rate R` always interleave
    #[arg(long)]
    rate: bool,
    /// Let labels `prob P` and `LABEL; prob P` always interleave
    #[arg(long)]
    prob: bool,
    /// Read this label, such as tau, as the hidden label i
    #[arg(long, value_name = "LABEL", value_parser = NonEmptyStringValueParser::new())]
    pub hidden: Option<String>,
    /// The reference language of an EXP file whose header names none
    #[arg(long, value_name = "NAME", value_parser = language_parser())]
    language: Option<Language>,
    /// The gate on which all operands of a parallel operator synchronise [default: exit; delta in CSP; none in CCS and mCRL]
    #[arg(long, value_name = "GATE", value_parser = NonEmptyStringValueParser::new())]
    termination: Option<String>,
    /// The prefix of a co-action in CCS operators [default: ']
    #[arg(long, value_name = "PREFIX", value_parser = NonEmptyStringValueParser::new())]
    coaction: Option<String>,
    /// Keep the case of labels in operators, which LOTOS, CCS and CSP otherwise turn to upper case
    #[arg(long)]
    case: bool,
    /// Leave the labels of the LTS files as written, so that A!01 and "A !1" differ
    #[arg(long)]
    pub unparse: bool,
    /// Give no warnings on interfaces, vectors and patterns that seem mistaken
    #[arg(long)]
    nocheck: bool,
    #[command(flatten)]
    pub(super) fsp: FspOptions,
    /// Take a process of an FSP file before its own hiding, as its asserts see it
    #[arg(long)]
    pub before_hiding: bool,
    #[command(flatten)]
    net: NetOptions,
}

#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct NetOptions {
    /// The most tokens that a place of a Petri net holds, or auto to find that; a net that passes it is refused [default: 1]
    #[arg(long, value_name = "K")]
    bound: Option<Bound>,
    /// Do not prove that bound. If the net does pass it, the verdict is about another net
    #[arg(long)]
    trust_bound: bool,
    /// Call the places and transitions of a Petri net by the names that an editor shows, and not by their ids
    #[arg(long)]
    names: bool,
}

impl NetOptions {
    pub fn options(&self) -> load::NetOptions {
        load::NetOptions { bound: self.bound, trusts_bound: self.trust_bound, goes_by_names: self.names }
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct FspOptions {
    /// The process of an FSP file that is the model [default: the last composite]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    process: Option<String>,
    /// Give a constant or a parameter of an FSP file another value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = definition)]
    define: Vec<(String, String)>,
}

impl FspOptions {
    pub fn choices(&self) -> FspChoices {
        FspChoices { process: self.process.clone(), definitions: self.define.clone() }
    }
}

/// The value is a number, or a label with or without its quote.
fn definition(text: &str) -> std::result::Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in N=50")?;
    let label = value.strip_prefix('\'').unwrap_or(value);
    let is_label =
        label.starts_with(char::is_lowercase) && label.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    match value.parse::<i32>() {
        Ok(number) => Ok((name.to_owned(), number.to_string())),
        Err(_) if is_label => Ok((name.to_owned(), label.to_owned())),
        Err(_) => Err("the value must be a number of 32 bits, or a label".to_owned()),
    }
}

// These two come last among the fields of a command, since the heading of the options holds for all that follows.
#[derive(clap::Args)]
pub(super) struct ModelInput {
    /// An EXP network, an FSP file, a Petri net, or one LTS
    pub model: PathBuf,
    #[command(flatten)]
    pub options: NetworkOptions,
}

#[derive(clap::Args)]
pub(super) struct ProblemInput {
    #[command(flatten)]
    input: ModelInput,
    /// The formula graph
    #[arg(help_heading = None::<&str>)]
    graph: PathBuf,
}

impl ModelInput {
    pub fn load(&self) -> Result<Network> {
        self.options.load(&self.model)
    }

    pub fn load_with_glossary(&self) -> Result<Loaded> {
        self.options.load_input(Input::open(&self.model)?)
    }
}

impl ProblemInput {
    pub fn load(&self) -> Result<Problem> {
        self.input.options.load_problem(&self.input.model, &self.graph)
    }
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    let named = |name: String| Language::ALL.into_iter().find(|language| language.keyword() == name);
    PossibleValuesParser::new(Language::ALL.map(Language::keyword)).try_map(move |name| named(name).ok_or("unknown"))
}

impl NetworkOptions {
    /// Reads the model at `path`, and shows the warnings.
    pub fn load(&self, path: &Path) -> Result<Network> {
        Ok(self.load_input(Input::open(path)?)?.network)
    }

    pub fn load_input(&self, input: Input) -> Result<Loaded> {
        runtime::with_warnings(|warnings| load_model(input, &self.options(), translator::chosen(), warnings))
    }

    /// Reads the model at `path` as `property` sees it.
    pub fn load_for(&self, path: &Path, property: &Property, warnings: &mut Warnings) -> Result<Loaded> {
        let view = self.view_for(property);
        load_model(Input::open(path)?, &Options { view, ..self.options() }, translator::chosen(), warnings)
    }

    pub(super) fn view_for(&self, property: &Property) -> View {
        if self.before_hiding { View::BeforeHiding } else { property.view() }
    }

    pub(super) fn fsp_choices(&self) -> FspChoices {
        self.fsp.choices()
    }

    /// Reads a model and a formula graph.
    pub fn load_problem(&self, model: &Path, graph: &Path) -> Result<Problem> {
        Ok(Problem { network: self.load(model)?, graph: super::formula_args::read(Some(graph))? })
    }

    /// The same options, as arguments for another command.
    pub fn to_arguments(&self) -> Vec<String> {
        self.options().to_arguments()
    }

    fn options(&self) -> Options {
        let Self {
            rate,
            prob,
            hidden,
            language,
            termination,
            coaction,
            case,
            unparse,
            nocheck,
            fsp,
            before_hiding,
            net,
        } = self.clone();
        let hidden = hidden.filter(|label| !label.is_empty());
        Options {
            language,
            keep_case: case,
            hidden,
            termination,
            coaction,
            rate,
            prob,
            unparse,
            nocheck,
            fsp: fsp.choices(),
            view: if before_hiding { View::BeforeHiding } else { View::AsDefined },
            net: net.options(),
        }
    }
}
