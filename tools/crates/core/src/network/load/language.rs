//! Which language the file of a model is in, and which other files it reads.

use std::path::{Path, PathBuf};

use pmc_formats::exp::{Composition, Operator, Rules};
use pmc_formats::fsp::syntax::{Body, Definition};
use pmc_formats::fsp::{Specification, is_named_fsp};
use pmc_formats::input::{Input, is_named_exp, is_named_net};
use pmc_formats::{Result, Source, graph};
use rustc_hash::FxHashSet;

use super::{before_hiding_beside, leaves, relabel};

pub(super) enum Parsed {
    /// Only EXP has been read.
    Lts(Input),
    Net(Input),
    Exp(Box<Composition>),
    Fsp,
}

/// Whether the name of `path` is that of a model in one of the languages, and not of a graph.
pub fn is_named_network(path: &Path) -> bool {
    is_named_exp(path) || is_named_fsp(path) || is_named_net(path)
}

/// Whether a command that takes graphs is to read `input` as a model in one of the languages.
pub fn is_network(input: &Input) -> bool {
    let path = input.path();
    let is_graph = || graph::is_graph(path).unwrap_or(true) || is_named_fsp(path) && is_only_a_trace(path);
    input.is_net() || (is_named_exp(path) || is_named_fsp(path)) && !is_graph()
}

/// A trace of one step is also a network of one leaf, if there is such a file.
fn is_only_a_trace(path: &Path) -> bool {
    let has_leaves = |Composition { operators, texts, .. }: Composition| {
        let is_missing = |operator: &Operator| matches!(operator, Operator::Leaf { file, .. } if leaves::find(&texts, *file).is_err());
        !operators.iter().any(|(_, operator)| is_missing(operator))
    };
    graph::is_trace(path) && !Source::read(path).and_then(Composition::parse).is_ok_and(has_leaves)
}

pub(super) fn parse(input: Input) -> Result<Parsed> {
    let path = input.path();
    if input.is_net() {
        return Ok(Parsed::Net(input));
    }
    if !is_named_exp(path) && (graph::is_graph(path)? || is_named_network(path) && is_only_a_trace(path)) {
        return Ok(Parsed::Lts(input));
    }
    // A network may have any name.
    let as_exp = || Composition::parse(Source::read(path)?).map(|composition| Parsed::Exp(Box::new(composition)));
    if is_named_fsp(path) {
        Ok(as_exp().unwrap_or(Parsed::Fsp))
    } else if is_named_net(path) {
        as_exp().map_err(|fault| fault.note("this was read as EXP, since it does not begin as PNML or NUPN does"))
    } else {
        as_exp()
    }
}

/// The files that reading the model may take: `path` itself, the included files, and then the leaves and rule files.
pub fn dependencies(path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Files::default();
    files.add_model(path)?;
    if let Some(twin) = before_hiding_beside(path).filter(|twin| twin.is_file()) {
        files.add_model(&twin)?;
    }
    Ok(files.list)
}

#[derive(Default)]
struct Files {
    list: Vec<PathBuf>,
    listed: FxHashSet<PathBuf>,
    /// By their real paths, so that models that name each other are followed once.
    models: FxHashSet<PathBuf>,
}

impl Files {
    fn add(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        self.list.extend(files.into_iter().filter(|file| self.listed.insert(file.clone())));
    }

    fn add_model(&mut self, path: &Path) -> Result<()> {
        self.add([path.to_owned()]);
        // To look into a pipe would use it up.
        let is_pipe = path.as_os_str() == "-" || path.metadata().is_ok_and(|metadata| !metadata.is_file());
        if is_pipe || !self.models.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        match parse(Input::open(path)?)? {
            Parsed::Lts(_) => self.add(leaves::names_file(path)),
            Parsed::Net(_) => {}
            Parsed::Fsp => self.add(imports(&Specification::read(path)?)),
            Parsed::Exp(composition) => self.add_parts(&composition)?,
        }
        Ok(())
    }

    fn add_parts(&mut self, Composition { operators, texts, .. }: &Composition) -> Result<()> {
        self.add(texts.included().map(Path::to_owned));
        for (_, operator) in operators {
            match *operator {
                Operator::Leaf { file, .. } => match leaves::find(texts, file)?.0 {
                    model if is_named_network(&model) => self.add_model(&model)?,
                    leaf => self.add([leaf.clone()].into_iter().chain(leaves::names_file(&leaf))),
                },
                Operator::Hide(_, Rules::Using(file))
                | Operator::Cut(_, Rules::Using(file))
                | Operator::Rename(_, Rules::Using(file)) => self.add([relabel::find_rule_file(texts, file)?]),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The files that `specification` imports.
fn imports(specification: &Specification) -> Vec<PathBuf> {
    let file = |definition: &Definition| match definition {
        Definition::Process(process) => match &process.body {
            Body::Import(name) => Some(imported_file(specification.source.path(), name)),
            _ => None,
        },
        _ => None,
    };
    specification.definitions.iter().filter_map(file).collect()
}

/// The file that an FSP file means by `name`.
pub fn imported_file(importer: &Path, name: &str) -> PathBuf {
    importer.with_file_name("").join(name)
}
