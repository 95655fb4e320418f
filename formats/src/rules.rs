//! Hiding, cutting and renaming of labels by regular expressions, and the files that list such rules.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::label::gate;
use crate::regex::{Regex, Replacement};
use crate::{Error, HIDDEN_TEXT, Result, Source};

/// Renamings that copy groups can double a label again and again; this many bytes is the end of it.
const MAX_RENAMED_BYTES: usize = 1 << 20;

/// What a pattern is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The whole gate. A renaming keeps the offers.
    Gate,
    /// The whole label.
    Total,
    /// Any part of the label. A renaming replaces the first match, which EXP calls `single`.
    Partial,
    /// Any part of the label. A renaming replaces every match.
    Multiple,
}

/// Patterns in order. Plain names, of which generated files have thousands, are looked up and not tried in turn.
#[derive(Clone, Debug)]
struct Patterns {
    mode: Mode,
    regexes: Vec<Regex>,
    first_with_text: FxHashMap<String, usize>,
    tried_in_turn: Vec<usize>,
}

impl Patterns {
    fn new(mode: Mode) -> Self {
        Self { mode, regexes: Vec::new(), first_with_text: FxHashMap::default(), tried_in_turn: Vec::new() }
    }

    fn is_anchored(&self) -> bool {
        matches!(self.mode, Mode::Gate | Mode::Total)
    }

    fn push(&mut self, regex: Regex) {
        let index = self.regexes.len();
        match regex.literal().filter(|_| self.is_anchored()) {
            Some(text) => _ = self.first_with_text.entry(text.to_owned()).or_insert(index),
            None => self.tried_in_turn.push(index),
        }
        self.regexes.push(regex);
    }

    fn subject<'a>(&self, label: &'a str) -> &'a str {
        if self.mode == Mode::Gate { gate(label) } else { label }
    }

    fn first_match(&self, label: &str) -> Result<Option<usize>> {
        let subject = self.subject(label);
        let plain = self.first_with_text.get(subject).copied();
        let matches = if self.is_anchored() { Regex::matches_whole } else { Regex::matches_part };
        for &index in self.tried_in_turn.iter().take_while(|&&index| plain.is_none_or(|plain| index < plain)) {
            if matches(&self.regexes[index], subject)? {
                return Ok(Some(index));
            }
        }
        Ok(plain)
    }
}

/// The labels that match some pattern or, with `all but`, none.
#[derive(Clone, Debug)]
pub struct Selection {
    patterns: Patterns,
    all_but: bool,
}

impl Selection {
    /// A selection with no pattern yet.
    pub fn new(mode: Mode, all_but: bool) -> Self {
        Self { patterns: Patterns::new(mode), all_but }
    }

    /// Adds a pattern.
    pub fn push(&mut self, pattern: &str) -> Result<()> {
        self.patterns.push(Regex::new(pattern)?);
        Ok(())
    }

    /// Whether `label` is selected.
    pub fn selects(&self, label: &str) -> Result<bool> {
        Ok(self.patterns.first_match(label)?.is_some() != self.all_but)
    }

    fn parse(source: &Source, keyword: &str, mode: Mode) -> Result<Self> {
        let mut lines = lines(source);
        let all_but = format!("{keyword} all but");
        let mut selection = Self::new(mode, header(source, lines.next(), &[keyword, &all_but])? == all_but);
        for (offset, line) in lines {
            selection.push(unquote(line)).map_err(|error| source.locate(offset, error))?;
        }
        Ok(selection)
    }
}

/// Rules `pattern -> replacement`, of which the first that matches applies.
#[derive(Clone, Debug)]
pub struct Renaming {
    patterns: Patterns,
    replacements: Vec<Replacement>,
}

impl Renaming {
    /// A renaming with no rule yet.
    pub fn new(mode: Mode) -> Self {
        Self { patterns: Patterns::new(mode), replacements: Vec::new() }
    }

    /// Adds a rule after the others.
    pub fn push(&mut self, pattern: &str, replacement: &str) -> Result<()> {
        let regex = Regex::new(pattern)?;
        self.replacements.push(Replacement::new(replacement, &regex)?);
        self.patterns.push(regex);
        Ok(())
    }

    /// The new text of `label`, if some rule matches. A gate renamed to the hidden label loses its offers.
    pub fn rename(&self, label: &str) -> Result<Option<String>> {
        let Some(index) = self.patterns.first_match(label)? else { return Ok(None) };
        let (regex, replacement) = (&self.patterns.regexes[index], &self.replacements[index]);
        let renamed = match self.patterns.mode {
            Mode::Gate => {
                let (gate, offers) = label.split_at(gate(label).len());
                regex.replace_whole(gate, replacement)?.map(|new| if new == HIDDEN_TEXT { new } else { new + offers })
            }
            Mode::Total => regex.replace_whole(label, replacement)?,
            Mode::Partial => regex.replace(label, replacement, 1)?,
            Mode::Multiple => regex.replace(label, replacement, usize::MAX)?,
        };
        if renamed.as_ref().is_some_and(|renamed| renamed.len() > MAX_RENAMED_BYTES.max(label.len())) {
            return Err(Error::limit(format_args!(
                "renaming makes \"{label:.60}\" over {MAX_RENAMED_BYTES} bytes long"
            )));
        }
        Ok(renamed)
    }

    fn parse(source: &Source, mode: Mode) -> Result<Self> {
        let mut lines = lines(source);
        header(source, lines.next(), &["rename"])?;
        let mut renaming = Self::new(mode);
        for (offset, line) in lines {
            let sides = split_rule(line).ok_or_else(|| source.error(offset, "expected `PATTERN -> REPLACEMENT`"))?;
            renaming.push(unquote(sides.0), unquote(sides.1)).map_err(|error| source.locate(offset, error))?;
        }
        Ok(renaming)
    }
}

/// One operation on the visible labels of a system. The hidden label always stays as it is.
#[derive(Clone, Debug)]
pub enum Relabelling {
    /// The selected labels become the hidden one.
    Hide(Selection),
    /// The transitions with the selected labels are removed.
    Cut(Selection),
    /// Labels get new texts.
    Rename(Renaming),
}

impl Relabelling {
    /// Reads a file headed `hide` or `hide all but`.
    pub fn read_hide(path: &Path, mode: Mode) -> Result<Self> {
        Selection::parse(&Source::read(path)?, "hide", mode).map(Self::Hide)
    }

    /// Reads a file headed `cut` or `cut all but`.
    pub fn read_cut(path: &Path, mode: Mode) -> Result<Self> {
        Selection::parse(&Source::read(path)?, "cut", mode).map(Self::Cut)
    }

    /// Reads a file headed `rename`.
    pub fn read_rename(path: &Path, mode: Mode) -> Result<Self> {
        Renaming::parse(&Source::read(path)?, mode).map(Self::Rename)
    }

    /// The only gates or labels that may change, when every pattern is a plain name for one.
    pub fn plain_names(&self) -> Option<impl Iterator<Item = &str>> {
        let patterns = match self {
            Self::Hide(selection) | Self::Cut(selection) => (!selection.all_but).then_some(&selection.patterns)?,
            Self::Rename(renaming) => &renaming.patterns,
        };
        patterns.tried_in_turn.is_empty().then(|| patterns.first_with_text.keys().map(String::as_str))
    }

    /// The patterns that match none of `labels`, in their order.
    pub fn unmatched<'a>(&self, labels: impl IntoIterator<Item = &'a str>) -> Vec<&str> {
        let (Self::Hide(Selection { patterns, .. })
        | Self::Cut(Selection { patterns, .. })
        | Self::Rename(Renaming { patterns, .. })) = self;
        let subjects: FxHashSet<&str> = labels.into_iter().map(|label| patterns.subject(label)).collect();
        let matches = if patterns.is_anchored() { Regex::matches_whole } else { Regex::matches_part };
        let is_unmatched = |regex: &&Regex| match regex.literal().filter(|_| patterns.is_anchored()) {
            Some(name) => !subjects.contains(name),
            None => subjects.iter().all(|subject| matches(regex, subject) == Ok(false)),
        };
        patterns.regexes.iter().filter(is_unmatched).map(Regex::pattern).collect()
    }

    /// What `label` becomes; `None` if it is cut.
    pub fn apply<'a>(&self, label: &'a str) -> Result<Option<Cow<'a, str>>> {
        Ok(match self {
            _ if label == HIDDEN_TEXT => Some(label.into()),
            Self::Hide(selection) => Some(if selection.selects(label)? { HIDDEN_TEXT } else { label }.into()),
            Self::Cut(selection) => (!selection.selects(label)?).then_some(label.into()),
            Self::Rename(renaming) => Some(renaming.rename(label)?.map_or(label.into(), Cow::Owned)),
        })
    }
}

/// The trimmed lines that are not blank, with their offsets.
fn lines(source: &Source) -> impl Iterator<Item = (usize, &str)> {
    let start = source.text().as_ptr().addr();
    let lines = source.text().split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    lines.map(move |line| (line.as_ptr().addr() - start, line))
}

/// Which of the `allowed` headers the first line is.
fn header<'a>(source: &Source, first_line: Option<(usize, &str)>, allowed: &[&'a str]) -> Result<&'a str> {
    let (offset, line) = first_line.unwrap_or_default();
    let found = allowed.iter().find(|header| header.split(' ').eq(line.split_whitespace()));
    found.copied().ok_or_else(|| source.error(offset, format_args!("expected the header `{}`", allowed.join("` or `"))))
}

fn unquote(text: &str) -> &str {
    let text = text.trim();
    text.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(text)
}

/// Splits at the first arrow, or at the first one behind the closing quote of a quoted pattern.
fn split_rule(line: &str) -> Option<(&str, &str)> {
    let mut splits = line.match_indices("->").map(|(arrow, _)| (line[..arrow].trim_end(), &line[arrow + 2..]));
    splits.find(|(left, _)| unquote(left).len() < left.len()).or_else(|| line.split_once("->"))
}
