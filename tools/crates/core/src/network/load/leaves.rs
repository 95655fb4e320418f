//! Finds, reads and names the LTSs of a network.

use std::collections::hash_map::Entry;
use std::ffi::OsString;
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pmc_formats::exp::{Composition, Operator, Texts, Word};
use pmc_formats::graph::names::{self, StateNames};
use pmc_formats::graph::{self, Annotated, ReadOptions, Trust};
use pmc_formats::input::Input;
use pmc_formats::{Error, HIDDEN, HIDDEN_TEXT, Label, LabelTable, Result, Warnings};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::Conventions;
use super::reader::Reader;
use super::{Loaded, is_named_network};
use crate::network::{Component, Move, Network, Rule};

const EXTENSIONS: [&str; 6] = ["aut", "bcg", "blts", "fc2", "gz", "seq"];
/// A larger text is not worth parsing at every step, so its component forgets it and gets written as a binary graph.
const SMALL_FILE_BYTES: u64 = 64 << 10;
/// A network of so many files is likely to hold copies. Those are parsed once, and written back as one file.
const MANY_FILES: usize = 32;
/// Leaves room for a suffix and an extension in a file name.
const MAX_NAME_BYTES: usize = 200;

/// What a leaf of the text stands for.
pub(super) enum Part {
    Leaf(Leaf),
    /// A whole model, with the name that its components are to get in front of their own, if any.
    Model(Arc<Loaded>, Option<String>),
}

#[derive(Clone)]
pub(super) struct Leaf {
    pub component: Component,
    /// The labels that its edges use.
    pub used: Arc<[Label]>,
}

impl Leaf {
    pub fn new(component: Component) -> Self {
        let counts = (0..).zip(component.lts.label_counts());
        Self { used: counts.filter(|&(_, count)| count > 0).map(|(label, _)| label).collect(), component }
    }

    fn read(
        input: Input,
        metadata: Option<&Metadata>,
        conventions: &Conventions,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let path = &input.path().to_owned();
        let is_binary = has_extension(path, "blts");
        // A binary graph is never rewritten: there, rules alone hide the other spelling of the hidden label.
        let hidden = Some(conventions.hidden).filter(|&hidden| hidden != HIDDEN_TEXT && !is_binary);
        let options =
            ReadOptions { normalise: !is_binary && !conventions.options.unparse, hidden: hidden.map(str::to_owned) };
        let warnings_before = warnings.messages().len();
        let Annotated { lts, numbering, .. } = graph::read_input(input, &options, Trust::Header, warnings)?;
        let is_plain = options.normalise && hidden.is_none() && warnings.messages().len() == warnings_before;
        let can_be_reread = metadata.is_some_and(|metadata| {
            let is_small_aut = has_extension(path, "aut") && metadata.len() <= SMALL_FILE_BYTES;
            metadata.is_file() && (is_binary || is_plain && is_small_aut)
        });
        let file = can_be_reread.then(|| std::path::absolute(path).ok()).flatten();
        Ok(Self::new(Component { file, numbering: Arc::new(numbering), ..Component::new(default_name(path), lts) }))
    }

    fn uses(&self, text: &str) -> bool {
        self.component.lts.labels().find(text).is_some_and(|label| self.used.binary_search(&label).is_ok())
    }
}

/// Whether `component` is a `.blts` file, which may be too large to copy.
pub(super) fn is_binary(component: &Component) -> bool {
    component.file.as_ref().is_some_and(|file| has_extension(file, "blts"))
}

/// The file with the names of the states of the leaf at `path`, if there is one.
pub(super) fn names_file(path: &Path) -> Option<PathBuf> {
    names::file_beside(path).filter(|file| file.is_file())
}

/// No verdict depends on the names, and a file of that name may serve another tool. So a fault in it stops nothing.
fn state_names(path: &Path, warnings: &mut Warnings) -> Arc<StateNames> {
    let read = names_file(path).map(|file| names::read(&file)).transpose();
    let names = read.inspect_err(|fault| warnings.push(fault.clone().note("the states keep their numbers")));
    Arc::new(names.ok().flatten().unwrap_or_default())
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

/// The file that a leaf names.
pub(super) fn find(texts: &Texts, file: Word) -> Result<(PathBuf, Metadata)> {
    let name = texts.word(file);
    match name.rsplit_once('.') {
        Some((stem, "bcg")) => texts.find_file(file.place, &[name, &format!("{stem}.aut")]),
        Some((_, extension)) if EXTENSIONS.contains(&extension) => texts.find_file(file.place, &[name]),
        _ => texts.find_file(file.place, &[".bcg", ".aut", ".blts", ""].map(|extension| format!("{name}{extension}"))),
    }
}

/// A file that some leaves name.
struct File {
    /// Its first mention.
    word: Word,
    path: PathBuf,
    metadata: Metadata,
}

/// Files of equal identity and equal extension give the same LTS.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Content(Vec<u8>),
    Inode(u64, u64),
}

impl File {
    fn identity(&self, by_content: bool) -> (Identity, Option<OsString>) {
        // A `.bcg` file may be read through the `.aut` file of its name.
        let is_self_contained = has_extension(&self.path, "aut") || has_extension(&self.path, "blts");
        let is_small = self.metadata.is_file() && self.metadata.len() <= SMALL_FILE_BYTES;
        let content = (by_content && is_self_contained && is_small).then(|| std::fs::read(&self.path).ok()).flatten();
        let identity = content.map_or(Identity::Inode(self.metadata.dev(), self.metadata.ino()), Identity::Content);
        (identity, self.path.extension().map(ToOwned::to_owned))
    }

    fn read(&self, texts: &Texts, conventions: &Conventions) -> (Result<Leaf>, Warnings) {
        let mut warnings = Warnings::default();
        if texts.word(self.word).ends_with(".bcg") && has_extension(&self.path, "aut") {
            let (named, found) = (texts.word(self.word), self.path.display());
            warnings.push(format_args!("{named} does not exist; reading {found} instead"));
        }
        let read = |input| Leaf::read(input, Some(&self.metadata), conventions, &mut warnings);
        (Input::open(&self.path).and_then(read).map_err(|error| self.blamed(error, texts)), warnings)
    }

    /// The whole model that it holds, or `None` if it is to be read as one LTS.
    fn model(&self, texts: &Texts, reader: &mut Reader, warnings: &mut Warnings) -> Result<Option<Arc<Loaded>>> {
        if !is_named_network(&self.path) || !self.metadata.is_file() {
            return Ok(None);
        }
        Ok(reader.operand(&self.path, warnings).map_err(|error| self.blamed(error, texts))?.map(Arc::new))
    }

    fn blamed(&self, error: Error, texts: &Texts) -> Error {
        error.note(format_args!("in the leaf named at {}", texts.position(self.word.place)))
    }
}

/// The leaves of `composition`, from left to right. Each file is read once.
pub(super) fn read_all(
    composition: &Composition,
    conventions: &Conventions,
    reader: &mut Reader,
    warnings: &mut Warnings,
) -> Result<Vec<Part>> {
    let texts = &composition.texts;
    let (mut files, mut numbers, mut mentions) = (Vec::new(), FxHashMap::default(), Vec::new());
    for (_, operator) in &composition.operators {
        let &Operator::Leaf { file: word, name } = operator else { continue };
        let number = *numbers.entry((word.number, word.place.file())).or_insert(files.len());
        if number == files.len() {
            let (path, metadata) = find(texts, word)?;
            files.push(File { word, path, metadata });
        }
        mentions.push(Mention { number, name, source: word.place.file() });
    }

    let models: Vec<_> = files.iter().map(|file| file.model(texts, reader, warnings)).collect::<Result<_>>()?;
    let graph_files: Vec<&File> =
        files.iter().zip(&models).filter(|(_, model)| model.is_none()).map(|(file, _)| file).collect();
    let mut leaves = read_graphs(&graph_files, texts, conventions, warnings)?.into_iter();
    let leaves: Vec<Option<Leaf>> =
        models.iter().map(|model| model.is_none().then(|| leaves.next()).flatten()).collect();
    let part = |(mention, name): (&Mention, Option<String>)| match (&leaves[mention.number], &models[mention.number]) {
        (Some(leaf), _) => {
            let mut leaf = leaf.clone();
            leaf.component.name = name.unwrap_or_default();
            Part::Leaf(leaf)
        }
        (None, model) => Part::Model(model.clone().expect("a file is a graph or a model"), name),
    };
    let own_name = |number: usize| models[number].is_none().then(|| default_name(&files[number].path));
    Ok(mentions.iter().zip(names(&mentions, own_name, texts)).map(part).collect())
}

/// The leaf of each of `files`.
fn read_graphs<'f>(
    files: &[&'f File],
    texts: &Texts,
    conventions: &Conventions,
    warnings: &mut Warnings,
) -> Result<Vec<Leaf>> {
    let by_content = files.len() >= MANY_FILES;
    let identities: Vec<_> = files.par_iter().with_min_len(MANY_FILES).map(|file| file.identity(by_content)).collect();
    let (mut distinct, mut numbers) = (Vec::new(), FxHashMap::default());
    let number_of = |(&file, identity): (&&'f File, _)| {
        *numbers.entry(identity).or_insert_with(|| {
            distinct.push(file);
            distinct.len() - 1
        })
    };
    let leaf_of_file: Vec<usize> = files.iter().zip(identities).map(number_of).collect();

    let outcomes: Vec<_> =
        distinct.par_iter().with_min_len(MANY_FILES).map(|file| file.read(texts, conventions)).collect();
    let mut leaves = Vec::with_capacity(outcomes.len());
    for (leaf, own_warnings) in outcomes {
        own_warnings.messages().iter().for_each(|message| warnings.push(message));
        leaves.push(leaf?);
    }
    hint_at_tau(&leaves, conventions, warnings);
    let with_state_names = |(file, number): (&&File, usize)| {
        let mut leaf = leaves[number].clone();
        leaf.component.state_names = state_names(&file.path, warnings);
        leaf
    };
    Ok(files.iter().zip(leaf_of_file).map(with_state_names).collect())
}

/// A leaf in the text.
struct Mention {
    /// The number of its [`File`].
    number: usize,
    /// The name in its comment.
    name: Option<Word>,
    /// The number of the EXP file that it stands in.
    source: u32,
}

/// The name of an included file is that of its only leaf, or else goes before the name of each. `own_name` gives that of
/// a file by its number, and none for a whole model.
fn names(mentions: &[Mention], own_name: impl Fn(usize) -> Option<String>, texts: &Texts) -> Vec<Option<String>> {
    let mut leaf_counts: FxHashMap<u32, usize> = FxHashMap::default();
    for mention in mentions {
        for (source, _) in named_inclusions(mention.source, texts) {
            *leaf_counts.entry(source).or_default() += 1;
        }
    }
    let name_of = |mention: &Mention| {
        let mut name = mention.name.map(|word| fit_name(texts.word(word))).or_else(|| own_name(mention.number));
        for (source, outer) in named_inclusions(mention.source, texts) {
            name = Some(within(outer, name.as_deref().filter(|_| leaf_counts[&source] > 1)));
        }
        name
    };
    mentions.iter().map(name_of).collect()
}

/// The name of a component of a part that is called `outer`. If it is the only one, it has no `inner` name.
pub(super) fn within(outer: &str, inner: Option<&str>) -> String {
    inner.map_or_else(|| fit_name(outer), |inner| fit_name(&format!("{outer}.{inner}")))
}

/// The files that were included with a name, from `source` outwards, each with that name.
fn named_inclusions(mut source: u32, texts: &Texts) -> Vec<(u32, &str)> {
    let mut named = Vec::new();
    while let Some(inclusion) = texts.inclusion(source) {
        named.extend(inclusion.name.map(|name| (source, texts.word(name))));
        source = inclusion.includer;
    }
    named
}

/// The network of one LTS.
pub(super) fn single(input: Input, conventions: &Conventions, warnings: &mut Warnings) -> Result<Network> {
    let path = &input.path().to_owned();
    let mut leaf = Leaf::read(input, path.metadata().ok().as_ref(), conventions, warnings)?;
    leaf.component.state_names = state_names(path, warnings);
    hint_at_tau(std::slice::from_ref(&leaf), conventions, warnings);
    let mut labels = LabelTable::default();
    let rule = |&label: &Label| {
        let text = leaf.component.lts.labels().text(label);
        let result = if conventions.is_hidden(text) { HIDDEN } else { labels.intern(text) };
        Rule { moves: vec![Move { component: 0, label }], result }
    };
    let rules = leaf.used.iter().map(rule).collect();
    Ok(Network::new(vec![leaf.component], labels, rules))
}

/// Only when neither a language nor an option has said how the hidden label is spelt.
fn hint_at_tau(leaves: &[Leaf], conventions: &Conventions, warnings: &mut Warnings) {
    let is_used = |text| leaves.iter().any(|leaf| leaf.uses(text));
    if conventions.language.is_none() && conventions.options.hidden.is_none() && is_used("tau") && !is_used(HIDDEN_TEXT)
    {
        warnings.push("the model has the label \"tau\" and no \"i\"; if that is its hidden label, give --hidden tau");
    }
}

fn default_name(path: &Path) -> String {
    let file_name =
        if path == Path::new("-") { "stdin".into() } else { path.file_name().unwrap_or_default().to_string_lossy() };
    let file_name = file_name.strip_suffix(".gz").unwrap_or(&file_name);
    fit_name(file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem))
}

/// `text`, changed as far as needed to be a file name and to fit on a line.
fn fit_name(text: &str) -> String {
    let mut name = String::new();
    for c in text.chars() {
        name.push(if c == '/' || c.is_control() { '_' } else { c });
        if name.len() >= MAX_NAME_BYTES {
            break;
        }
    }
    if matches!(name.as_str(), "" | "." | "..") { "_".to_owned() } else { name }
}

/// Makes the names fit to be those of files, and unique.
pub fn give_fit_names(components: &mut [Component]) {
    components.iter_mut().for_each(|component| component.name = fit_name(&component.name));
    make_names_unique(components);
}

/// The second component called `p` becomes `p_2`, or the next such name that no other has.
pub(super) fn make_names_unique(components: &mut [Component]) {
    let mut taken: FxHashSet<String> = components.iter().map(|component| component.name.clone()).collect();
    if taken.len() == components.len() {
        return;
    }
    let mut last_suffix = FxHashMap::default();
    for component in components {
        match last_suffix.entry(component.name.clone()) {
            Entry::Vacant(first) => _ = first.insert(1),
            Entry::Occupied(mut repeated) => {
                while !taken.insert(component.name.clone()) {
                    *repeated.get_mut() += 1;
                    component.name = format!("{}_{}", repeated.key(), repeated.get());
                }
            }
        }
    }
}
