//! Reads one model, and through its leaves any others that it is made of.

use std::path::{Path, PathBuf};

use pmc_formats::exp::{Composition, Language};
use pmc_formats::input::Input;
use pmc_formats::{Error, HIDDEN, Result, Warnings};

use super::conventions::Conventions;
use super::language::{Parsed, parse};
use super::{
    FspChoices, FspRole, Loaded, NetOptions, Options, Translator, View, before_hiding_beside, flatten,
    is_named_before_hiding, leaves,
};
use crate::network::Glossary;

/// How deep models may stand within each other.
const MAX_DEPTH: usize = 200;

pub(super) struct Reader<'a> {
    options: &'a Options,
    translator: &'a dyn Translator,
    /// The EXP files that are being read, by their real paths, the outermost first.
    open_files: Vec<PathBuf>,
    /// What `--process` and `--define` have found no use for so far. `None` until there is a file in FSP.
    unused_choices: Option<FspChoices>,
    has_read_net: bool,
}

pub(super) fn read(
    input: Input,
    options: &Options,
    translator: &dyn Translator,
    warnings: &mut Warnings,
) -> Result<Loaded> {
    let name = input.name().to_owned();
    let mut reader = Reader { options, translator, open_files: Vec::new(), unused_choices: None, has_read_net: false };
    let loaded = reader.whole(input, warnings)?;
    let name = name.display();
    match reader.unused_choices {
        Some(unused) => unused.require_none().map_err(|error| error.at(&name))?,
        None if options.fsp == FspChoices::default() => {}
        None => warnings.push(format_args!("{name}: this is no FSP file, so --process and --define do nothing")),
    }
    if options.net != NetOptions::default() && !reader.has_read_net {
        warnings.push(format_args!("{name}: this is no Petri net, so --bound, --trust-bound and --names do nothing"));
    }
    Ok(loaded)
}

impl Reader<'_> {
    /// The model of the command line.
    fn whole(&mut self, input: Input, warnings: &mut Warnings) -> Result<Loaded> {
        let (path, view) = (input.path().to_owned(), self.options.view);
        let twin = before_hiding_beside(&path).filter(|twin| view != View::AsDefined && twin.is_file());
        if let Some(twin) = twin {
            let loaded = self.parsed(parse(Input::open(&twin)?)?, &twin, warnings)?;
            return Ok(Loaded { is_before_hiding: true, ..loaded });
        }
        match parse(input)? {
            Parsed::Fsp => self.fsp(&path, FspRole::Model { before_hiding: view != View::AsDefined }, warnings),
            _ if view == View::BeforeHiding && !is_named_before_hiding(&path) => {
                let cause = "the model before its own hiding is asked for, but only a file in FSP has one, \
                             or the network.exp that fsp2exp has written beside such a check";
                Err(Error::input(cause).at(path.display()))
            }
            parsed => self.parsed(parsed, &path, warnings),
        }
    }

    /// The model that a leaf names, or `None` if that is one LTS.
    pub fn operand(&mut self, path: &Path, warnings: &mut Warnings) -> Result<Option<Loaded>> {
        match parse(Input::open(path)?)? {
            Parsed::Lts(_) => Ok(None),
            parsed => self.parsed(parsed, path, warnings).map(Some),
        }
    }

    fn parsed(&mut self, parsed: Parsed, path: &Path, warnings: &mut Warnings) -> Result<Loaded> {
        let options = self.options;
        match parsed {
            Parsed::Lts(input) => {
                let network = leaves::single(input, &Conventions::new(options.language, options), warnings)?;
                Ok(Loaded::new(network, Glossary::default()))
            }
            Parsed::Exp(composition) => {
                self.enter(path)?;
                let conventions = Conventions::new(language(&composition, options, warnings), options);
                let loaded = flatten::flatten(&composition, &conventions, self, warnings);
                self.open_files.pop();
                loaded
            }
            Parsed::Fsp => self.fsp(path, FspRole::Operand, warnings),
            Parsed::Net(input) => {
                self.has_read_net = true;
                Ok(self.with_hidden(self.translator.net(input, options.net, warnings)?))
            }
        }
    }

    fn fsp(&mut self, path: &Path, role: FspRole, warnings: &mut Warnings) -> Result<Loaded> {
        let (loaded, unused) = self.translator.fsp(path, &self.options.fsp, role, warnings)?;
        self.unused_choices = Some(unused.common_with(self.unused_choices.as_ref().unwrap_or(&self.options.fsp)));
        Ok(self.with_hidden(loaded))
    }

    fn enter(&mut self, path: &Path) -> Result<()> {
        let real_path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.open_files.contains(&real_path) {
            return Err(Error::input(format_args!("{} includes itself", path.display())));
        }
        if self.open_files.len() > MAX_DEPTH {
            return Err(Error::limit(format_args!("inclusions nest more than {MAX_DEPTH} deep")));
        }
        self.open_files.push(real_path);
        Ok(())
    }

    /// With the label of `--hidden` hidden.
    fn with_hidden(&self, Loaded { mut network, glossary, is_before_hiding }: Loaded) -> Loaded {
        if let Some(label) = self.options.hidden.as_deref().and_then(|text| network.labels.find(text)) {
            network.rules.iter_mut().filter(|rule| rule.result == label).for_each(|rule| rule.result = HIDDEN);
            network = network.into_read_back();
        }
        Loaded { network, glossary, is_before_hiding }
    }
}

fn language(composition: &Composition, options: &Options, warnings: &mut Warnings) -> Option<Language> {
    let Some((place, named)) = composition.header else { return options.language };
    if let Some((named, asked)) = named.zip(options.language).filter(|(named, asked)| named != asked) {
        let (position, named, asked) = (composition.texts.position(place), named.keyword(), asked.keyword());
        warnings.push(format_args!("{position}: the header says {named}, so the option for {asked} is ignored"));
    }
    named.or(options.language).or(Some(Language::Lotos))
}
