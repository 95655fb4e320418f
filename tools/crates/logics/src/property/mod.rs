//! From a property in MCL to a formula graph, and from one in LTL to its specification.
//!
//! [`check`] resolves names and types, and turns the syntax tree into a [`program`]: a graph, as large as the
//! formula, whose points are formulas in disjunctive form with variables. Given the labels of a model,
//! [`instances`] evaluates the data away, and [`emit`] writes what is left as a formula graph. Its [`outline`] tells
//! which states are which [`parts`] of the source.
//!
//! LTL shares the checker, for its action formulas and its data. That makes a [`template`] of it, which is grounded on
//! the labels of a model. `problems::temporal` goes on from there.

mod budget;
mod check;
mod emit;
mod expression;
mod functions;
mod instances;
mod language;
mod liveness;
mod matcher;
mod observer;
pub mod outline;
mod parts;
mod passages;
mod program;
mod sites;
mod template;
#[cfg(test)]
mod tests;
mod unmatched;
mod value;

pub use language::Language;

use std::io::Read;
use std::path::{Path, PathBuf};

use pmc_core::formula::FormulaGraph;
use pmc_core::network::load::View;
use pmc_core::network::{Glossary, Network};
use pmc_formats::mcl::{Span, Text};
use pmc_formats::{Error, ErrorKind, Label, Result, Source, Warnings};

use crate::temporal::Specification;
use crate::triggers::{MarkedGraph, Trigger};
use check::Gates;
use instances::Instances;
use matcher::Matcher;
use observer::{Names, NewObservations, Observer};
use outline::Outline;
use passages::Trails;
use program::Program;
use template::Template;

/// A larger graph is not stored for the check of vacuity.
const MAX_MARKED_TRANSITIONS: usize = 4_000_000;
const STANDARD_INPUT: &str = "-";

/// It ends each check that `fsp2exp` 0.2 has written. Those asserts see through the model's own hiding without saying so.
const SIGNATURE_OF_OLD_CHECKS: &str =
    "(* Written by fsp2exp, which replaces or removes this file when it runs again. *)";

/// What the labels that a property names are held against, beside those of the network.
#[derive(Clone, Copy)]
pub struct Naming<'a> {
    pub glossary: &'a Glossary,
    /// A predicate that matches no label is an error, and no mere warning.
    pub is_strict: bool,
}

/// A well-formed property, ready for any model.
#[derive(Debug)]
pub struct Property {
    program: Program,
    /// For a property in LTL. The program then has only its predicates and its variables.
    template: Option<Template>,
    text: Text,
    files: Vec<PathBuf>,
    version_4: Option<(Span, &'static str)>,
}

/// The text of the property at `path`, or on standard input if that is `-`.
pub fn read_source(path: &Path) -> Result<Source> {
    if path != Path::new(STANDARD_INPUT) {
        return Source::read(path);
    }
    let (name, mut bytes) = (Path::new("standard input"), Vec::new());
    std::io::stdin().read_to_end(&mut bytes).map_err(|cause| Error::io(name, &cause))?;
    Source::decode(name, &bytes)
}

/// The word `assume` and the semicolon may be left out.
fn as_declaration(assumption: &str) -> Source {
    let text = assumption.trim().trim_end_matches(';');
    Source::new("--assume", format!("assume {};", text.strip_prefix("assume ").unwrap_or(text)))
}

/// A property without its text.
struct Checked {
    program: Program,
    template: Option<Template>,
    version_4: Option<(Span, &'static str)>,
}

impl Checked {
    fn of(text: &Text, language: Language, warnings: &mut Warnings) -> Result<Self> {
        Self::parse(text, language, warnings).map_err(|error| text.sources().blame_foreign_comment(error))
    }

    fn parse(text: &Text, language: Language, warnings: &mut Warnings) -> Result<Self> {
        match language {
            Language::Mcl => {
                let parsed = text.parse(warnings)?;
                Ok(Self {
                    program: check::program(&parsed.formula, text)?,
                    template: None,
                    version_4: parsed.version_4,
                })
            }
            Language::Ltl => {
                let (template, program) = check::template(&text.parse_ltl(warnings)?, text, None)?;
                Ok(Self { program, template: Some(template), version_4: None })
            }
        }
    }

    fn with_text(self, text: Text) -> Property {
        let Self { program, template, version_4 } = self;
        Property { program, template, files: text.libraries().to_vec(), text, version_4 }
    }
}

impl Property {
    /// Reads and checks the property at `path`, or on standard input if that is `-`. If the name of the file tells no
    /// language, the property is in the `usual` one, unless it fails there and is plainly in the other.
    pub fn read(path: &Path, usual: Language, warnings: &mut Warnings) -> Result<Self> {
        Self::of_file(read_source(path)?, path, usual, &[], warnings)
    }

    /// The same, given the text of the file. If the property is in LTL, it gets these `assumptions` too, each such as
    /// `weakly fair components`.
    pub fn of_file(
        source: Source,
        path: &Path,
        usual: Language,
        assumptions: &[String],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (home, copy) = (source.path().to_owned(), (!assumptions.is_empty()).then(|| source.clone()));
        let (mut text, named) = (Text::expand(source, &home, warnings)?, Language::of_path(path));
        let language = named.unwrap_or(usual);
        let mut checked = match Checked::of(&text, language, warnings) {
            Err(error) if error.kind() == ErrorKind::Input && language.other().recognises(&text) => match named {
                Some(_) => return Err(error.note(language.other().advice())),
                None => Checked::of(&text, language.other(), warnings)?,
            },
            checked => checked?,
        };
        if let Some(source) = copy.filter(|_| checked.template.is_some()) {
            // The warnings on the file have been given.
            let (preambles, known) =
                (assumptions.iter().map(|one| as_declaration(one)).collect(), &mut Warnings::default());
            text = Text::expand_after(preambles, source, &home, known)?;
            checked = Checked::of(&text, Language::Ltl, known)?;
        }
        let mut property = checked.with_text(text);
        if path != Path::new(STANDARD_INPUT) {
            property.files.insert(0, path.to_owned());
        }
        Ok(property)
    }

    /// Checks the property in MCL in `source`, whose libraries are looked for beside its path.
    pub fn parse(source: Source, warnings: &mut Warnings) -> Result<Self> {
        let home = source.path().to_owned();
        Self::from_text(Text::expand(source, &home, warnings)?, warnings)
    }

    /// Checks a property in MCL whose macros are already expanded.
    pub fn from_text(text: Text, warnings: &mut Warnings) -> Result<Self> {
        Ok(Checked::of(&text, Language::Mcl, warnings)?.with_text(text))
    }

    pub fn language(&self) -> Language {
        if self.template.is_some() { Language::Ltl } else { Language::Mcl }
    }

    /// Whether it speaks of the states of components. Its graph then suits only the network that it has left.
    pub fn looks_at_states(&self) -> bool {
        !self.program.quantities.is_empty()
    }

    /// The files that were read from disk.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Fails, naming a construct, unless the property keeps to MCL version 3.
    pub fn require_version_3(&self) -> Result<()> {
        let Some((span, construct)) = self.version_4 else { return Ok(()) };
        Err(self.text.sources().error(span, format_args!("this construct ({construct}) needs MCL version 4")))
    }

    /// Which network of a process in FSP it is about.
    pub fn view(&self) -> View {
        match &self.template {
            Some(template) if template.is_before_hiding => View::BeforeHiding,
            Some(_) if self.text.sources().main_text().contains(SIGNATURE_OF_OLD_CHECKS) => View::BeforeHidingIfAny,
            _ => View::AsDefined,
        }
    }

    /// What a property in LTL asks of `network`, or `None` for one in MCL. The network gets its observations.
    pub fn specification(
        &self,
        network: &mut Network,
        naming: Naming,
        warnings: &mut Warnings,
    ) -> Result<Option<Specification>> {
        let Some(template) = &self.template else { return Ok(None) };
        let mut for_this_model = None;
        if template.depends_on_gates {
            let possible = network.results().into_iter().map(|label| network.labels.text(label));
            let gates = Gates::of(possible.chain(naming.glossary.declared.iter().map(String::as_str)));
            let parsed = self.text.parse_ltl(&mut Warnings::default())?;
            for_this_model = Some(check::template(&parsed, &self.text, Some(&gates))?);
        }
        let (template, program) =
            for_this_model.as_ref().map_or((template, &self.program), |(own, program)| (own, program));
        let mut matcher = Matcher::new(program, &network.labels, &network.results());
        let names = Names::of(network, naming.glossary, program);
        let mut observer = Observer::new(program, network, &names);
        let specification =
            template.ground(&mut matcher, &mut observer, program.slot_names.len(), self.text.sources())?;
        unmatched::report(program, matcher, &mut observer, &self.text, naming, warnings)?;
        observer.into_new_observations().add_to(network);
        Ok(Some(specification))
    }

    /// The formula graph of a property in MCL for `network`, and its outline, which is empty unless it is wanted. The
    /// network gets its observations.
    pub fn compile(
        &self,
        network: &mut Network,
        naming: Naming,
        wants_outline: bool,
        warnings: &mut Warnings,
    ) -> Result<(FormulaGraph, Outline)> {
        let (graph, outline, observations) =
            self.translate(network, &network.results(), naming, wants_outline, warnings)?;
        observations.add_to(network);
        Ok((graph, outline))
    }

    pub fn has_triggers(&self) -> bool {
        !self.program.triggers.is_empty()
    }

    /// The triggers of a property in MCL, and the graph that has their sites if there are any. `None` if that graph is
    /// too large, which it may be where the plain one is not.
    pub fn triggers(&self, network: &mut Network, glossary: &Glossary) -> Option<(Vec<Trigger>, Option<MarkedGraph>)> {
        let program = &self.program;
        if !self.has_triggers() {
            return Some((Vec::new(), None));
        }
        let (matcher, names) =
            (Matcher::new(program, &network.labels, &network.results()), Names::of(network, glossary, program));
        let mut instances =
            Instances::new(program, matcher, Observer::new(program, network, &names), false).with_sites();
        let (graph, occurrences) = emit::graph(&mut instances, &network.labels).ok()?;
        let triggers = sites::triggers(program, &self.text, &instances, &occurrences);
        instances.into_matchers().1.into_new_observations().add_to(network);
        (graph.lts().transition_count() <= MAX_MARKED_TRANSITIONS).then(|| (triggers, Some(MarkedGraph::new(&graph))))
    }

    /// For a model that performs no label of `network` but those in `possible`.
    fn translate(
        &self,
        network: &Network,
        possible: &[Label],
        naming: Naming,
        wants_outline: bool,
        warnings: &mut Warnings,
    ) -> Result<(FormulaGraph, Outline, NewObservations)> {
        assert!(self.template.is_none(), "a property in LTL goes by its specification");
        let (program, sources) = (&self.program, self.text.sources());
        let (labels, names) = (&network.labels, Names::of(network, naming.glossary, program));
        let (matcher, observer) = (Matcher::new(program, labels, possible), Observer::new(program, network, &names));
        let mut instances = Instances::new(program, matcher, observer, wants_outline);
        let emitted = emit::graph(&mut instances, labels);
        let (graph, occurrences) = emitted.map_err(|stop| stop.into_error(instances.latest_cause(), sources))?;
        let outline = match wants_outline {
            true => outline::draw(&graph, &occurrences, &Trails::of(&instances), program, &self.text),
            false => Outline::default(),
        };
        let (matcher, mut observer) = instances.into_matchers();
        unmatched::report(program, matcher, &mut observer, &self.text, naming, warnings)?;
        Ok((graph, outline, observer.into_new_observations()))
    }
}
