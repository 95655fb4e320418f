//! The verdicts that the user expects: one for all pairs, or a table. A table of results is a valid table.

use std::path::Path;

use glob::Pattern;
use pmc_formats::{Result, Source};

use super::files::without_leading_dot;
use super::job::{Question, Status};
use super::report::tsv;

#[derive(Default)]
pub(super) struct Expectations {
    for_all: Option<Status>,
    lines: Vec<(Selector, Selector, Status)>,
}

enum Selector {
    File(String),
    Pattern(Pattern),
}

impl Expectations {
    /// `setting` is a verdict, or the name of a table.
    pub fn read(setting: Option<&str>, models: &[String], properties: &[String]) -> Result<Self> {
        let Some(setting) = setting else { return Ok(Self::default()) };
        if let for_all @ Some(_) = verdict(setting) {
            return Ok(Self { for_all, lines: Vec::new() });
        }
        let source = Source::read(Path::new(setting)).map_err(|error| error.at("EXPECT"))?;
        let mut lines = Vec::new();
        // A table of the first release may begin a line with the `#` of a model's name.
        let names_model = |line: &str| {
            line.split_once('\t').is_some_and(|(first, _)| models.iter().any(|model| tsv::field(model) == first))
        };
        let is_comment = |line: &str| line.starts_with('#') && !names_model(line);
        for line in source.text().lines().filter(|line| !line.trim().is_empty() && !is_comment(line)) {
            let fault =
                |part: &str, cause: &str| source.error(part.as_ptr().addr() - source.text().as_ptr().addr(), cause);
            let separates = |c: char| c == '\t' || (c == ' ' && !line.contains('\t'));
            let fields: Vec<&str> = line.split(separates).filter(|field| !field.is_empty()).collect();
            let &[model, property, word, ..] = &fields[..] else {
                return Err(fault(line, "expected a model, a property and a verdict"));
            };
            if [model, property, word] == tsv::COLUMNS[..3] {
                continue;
            }
            lines.push((
                Selector::new(model, models).ok_or_else(|| fault(model, "there is no such model"))?,
                Selector::new(property, properties).ok_or_else(|| fault(property, "there is no such property"))?,
                verdict(word).ok_or_else(|| fault(word, "expected TRUE, FALSE or LIMIT"))?,
            ));
        }
        Ok(Self { for_all: None, lines })
    }

    /// The last line for a pair wins. It may name the model with its setting or without.
    pub fn of(&self, question: &Question) -> Option<Status> {
        let selects_model =
            |selector: &Selector| selector.selects(&question.model) || selector.selects(&question.model_name());
        let line = self.lines.iter().rfind(|line| selects_model(&line.0) && line.1.selects(&question.property));
        line.map(|line| line.2).or(self.for_all)
    }
}

fn verdict(word: &str) -> Option<Status> {
    let verdicts = [Status::True, Status::False, Status::Limit];
    verdicts.into_iter().find(|status| status.to_string().eq_ignore_ascii_case(word.trim()))
}

impl Selector {
    /// `None` for a misspelt name, which would else leave its pairs unguarded. A file outside `files` is no fault,
    /// since one table also serves a run on some of the models.
    fn new(field: &str, files: &[String]) -> Option<Self> {
        let name = without_leading_dot(field);
        let identity = |file: &str| Path::new(file).canonicalize().ok();
        let by_spelling = || files.iter().find(|file| tsv::field(file) == name);
        let by_identity = || {
            let own = identity(name)?;
            files.iter().find(|file| identity(file).as_ref() == Some(&own))
        };
        if let Some(file) = by_spelling().or_else(by_identity) {
            return Some(Self::File(file.clone()));
        }
        if Path::new(name).is_file() {
            return Some(Self::File(name.to_owned()));
        }
        let pattern = Self::Pattern(Pattern::new(name).ok()?);
        let is_known = files.iter().any(|file| pattern.selects(file)) || glob::glob(name).ok()?.next().is_some();
        is_known.then_some(pattern)
    }

    fn selects(&self, file: &str) -> bool {
        match self {
            Self::File(name) => name == file,
            Self::Pattern(pattern) => pattern.matches(file),
        }
    }
}
