//! What the reference language and the options make of labels.

use std::borrow::Cow;

use pmc_formats::HIDDEN_TEXT;
use pmc_formats::exp::Language;

use super::Options;

pub(super) struct Conventions<'a> {
    pub options: &'a Options,
    pub language: Option<Language>,
    /// A second spelling of the hidden label, or else `i` itself.
    pub hidden: &'a str,
    pub termination: Option<&'a str>,
    pub coaction: &'a str,
    upper_case: bool,
}

impl<'a> Conventions<'a> {
    pub fn new(language: Option<Language>, options: &'a Options) -> Self {
        let (hidden, termination, upper_case) = match language {
            None | Some(Language::Elotos) => (HIDDEN_TEXT, Some("exit"), false),
            Some(Language::Lotos) => (HIDDEN_TEXT, Some("exit"), true),
            Some(Language::Ccs) => ("t", None, true),
            Some(Language::Csp) => ("t", Some("delta"), true),
            Some(Language::Mcrl) => ("tau", None, false),
        };
        Self {
            options,
            language,
            hidden: options.hidden.as_deref().unwrap_or(hidden),
            termination: options.termination.as_deref().or(termination),
            coaction: options.coaction.as_deref().unwrap_or("'"),
            upper_case: upper_case && !options.keep_case,
        }
    }

    pub fn is_hidden(&self, label: &str) -> bool {
        label == HIDDEN_TEXT || label == self.hidden
    }

    /// Whether some labels besides the hidden one always interleave.
    pub fn has_delays(&self) -> bool {
        self.options.rate || self.options.prob
    }

    /// Whether `label` is `rate r` or `prob p`, perhaps behind `action;`, and the options make it interleave.
    pub fn is_delay(&self, label: &str) -> bool {
        let last_part = label.rsplit(';').next().unwrap_or(label).trim_start();
        match last_part.split_once([' ', '\t']) {
            Some(("rate", value)) => self.options.rate && is_number(value),
            Some(("prob", value)) => self.options.prob && is_number(value),
            _ => false,
        }
    }

    /// What a label or pattern written in an operator stands for.
    pub fn spelt<'t>(&self, written: &'t str) -> Cow<'t, str> {
        if !self.upper_case || self.is_hidden(written) {
            return written.into();
        }
        let mut rest = written.strip_prefix(self.coaction).unwrap_or(written);
        let mut spelt = written[..written.len() - rest.len()].to_owned();
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        while let Some(start) = rest.find(is_in_word) {
            let length = rest[start..].find(|c| !is_in_word(c)).unwrap_or(rest.len() - start);
            let (between, word) = (&rest[..start], &rest[start..start + length]);
            let is_first = spelt.is_empty() && between.is_empty();
            let is_kept = match word {
                "rate" | "prob" => is_first || between.trim_end().ends_with(';'),
                // The second case is a character class, such as `[:digit:]`.
                _ => is_first && Some(word) == self.termination || between.ends_with("[:"),
            };
            spelt.push_str(between);
            spelt.extend(word.chars().map(|c| if is_kept { c } else { c.to_ascii_uppercase() }));
            rest = &rest[start + length..];
        }
        (spelt + rest).into()
    }
}

/// A decimal number or a fraction.
fn is_number(text: &str) -> bool {
    text.splitn(2, '/').all(|part| part.trim().parse::<f64>().is_ok())
}
