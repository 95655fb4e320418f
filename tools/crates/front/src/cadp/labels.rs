//! The options `-hide`, `-rename`, `-parse` and `-unparse`, which several tools share.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use pmc_core::network::Network;
use pmc_core::unmatched;
use pmc_formats::rules::{Mode, Relabelling};
use pmc_formats::{LabelTable, Lts, Result, label};
use pmc_runtime as runtime;

use super::files;
use super::words::Words;

const SELECTION_MODES: [(&str, Mode); 3] =
    [("-total", Mode::Total), ("-partial", Mode::Partial), ("-gate", Mode::Gate)];
const RENAMING_MODES: [(&str, Mode); 4] =
    [("-total", Mode::Total), ("-single", Mode::Partial), ("-multiple", Mode::Multiple), ("-gate", Mode::Gate)];

/// The lines of a usage text that explain `LABELOPS`.
macro_rules! label_operations_usage {
    () => {
        "\n  LABELOPS: any number of -hide [-total|-partial|-gate] FILE and -rename [-total|-single|-multiple|-gate] FILE"
    };
}
pub(super) use label_operations_usage;

/// The mode that may follow an option whose file selects labels.
pub fn selection_mode(words: &mut Words) -> Mode {
    words.choice(&SELECTION_MODES).unwrap_or(Mode::Total)
}

type Reader = fn(&Path, Mode) -> Result<Relabelling>;

/// Hidings and renamings as the command line asks for them. Their files are read once the call is known to be ours.
#[derive(Default)]
pub struct LabelRequests {
    steps: Vec<(Reader, PathBuf, Mode)>,
    /// The labels of a graph are not normalised afterwards.
    pub unparse: bool,
}

impl LabelRequests {
    /// Reads `option` with its arguments, and refuses it if it is none of the four.
    pub fn take(&mut self, option: &str, words: &mut Words) -> Result<()> {
        let (reader, mode): (Reader, _) = match option {
            "-hide" => (Relabelling::read_hide, selection_mode(words)),
            "-rename" => (Relabelling::read_rename, words.choice(&RENAMING_MODES).unwrap_or(Mode::Total)),
            "-parse" | "-unparse" => {
                self.unparse = option == "-unparse";
                return Ok(());
            }
            _ => return Err(words.refuse(option)),
        };
        self.steps.push((reader, words.file(option)?.to_owned(), mode));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn read(&self) -> Result<LabelOperations> {
        let steps = self.steps.iter().map(|(read, path, mode)| read(path, *mode)).collect::<Result<_>>()?;
        Ok(LabelOperations { steps, unparse: self.unparse })
    }
}

/// Hidings and renamings, in the order given.
pub struct LabelOperations {
    steps: Vec<Relabelling>,
    unparse: bool,
}

impl LabelOperations {
    /// The relabelled graph, to be written to `path`.
    pub fn apply_for(&self, lts: Lts, path: &Path) -> Result<Lts> {
        let texts = self.new_texts(lts.labels())?;
        if !self.unparse {
            label::rounding_warning(texts.iter().map(String::as_str)).into_iter().for_each(runtime::warn);
        }
        let old_labels = lts.labels().clone();
        let lts = lts.relabel(|old| {
            let text = old_labels.find(old).map_or(old, |label| &texts[label as usize]);
            Ok(Some(if self.unparse { text.to_owned() } else { label::normalise(text) }.into()))
        })?;
        if self.unparse {
            files::check_unparse(&lts, files::output_format(path))?;
        }
        Ok(lts)
    }

    /// Relabels the product of `network` without building it.
    pub fn apply_to_network(&self, network: &mut Network) -> Result<()> {
        let mut labels = LabelTable::default();
        let numbers: Vec<_> = self.new_texts(&network.labels)?.iter().map(|text| labels.intern(text)).collect();
        network.rules.iter_mut().for_each(|rule| rule.result = numbers[rule.result as usize]);
        network.labels = labels;
        network.sort_rules();
        Ok(())
    }

    /// What each of `labels` becomes.
    fn new_texts(&self, labels: &LabelTable) -> Result<Vec<String>> {
        self.steps.iter().try_fold(labels.texts().to_vec(), |texts, step| {
            unmatched::warn_of_patterns(step, &texts);
            texts.iter().map(|text| Ok(step.apply(text)?.map(Cow::into_owned).expect("no step cuts a label"))).collect()
        })
    }
}
