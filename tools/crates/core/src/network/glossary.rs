//! What a model says of its labels that no rule shows. An EXP file holds this in comments.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use pmc_formats::exp::{Quoted, Texts};
use serde::{Deserialize, Serialize};

const LABEL_COMMENT: &str = "-- label:";
const CAPTION_COMMENT: &str = "-- caption:";
const PLACE_COMMENT: &str = "-- place:";

/// In a model from FSP, the label of a component that has gone wrong. No action begins with a capital.
pub const ERROR_LABEL: &str = "ERROR";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Glossary {
    /// Labels of the model that perhaps no rule gives, such as an action that is blocked. To name one is no slip.
    pub declared: BTreeSet<String>,
    /// What an editor shows for a label, a component or a state that goes by an id.
    pub captions: BTreeMap<String, String>,
    /// For the component of a place that could not have the name of the place, that name.
    pub places: BTreeMap<String, String>,
}

impl Glossary {
    pub fn in_comments(texts: &Texts) -> Self {
        let declared = texts.strings_behind(LABEL_COMMENT).flatten().map(|label| label.into_owned());
        let pairs = |comment| {
            let pairs = texts.strings_behind(comment).filter_map(|strings| match &strings[..] {
                [key, value] => Some((key.to_string(), value.to_string())),
                _ => None,
            });
            pairs.collect()
        };
        Self { declared: declared.collect(), captions: pairs(CAPTION_COMMENT), places: pairs(PLACE_COMMENT) }
    }

    pub fn write_comments(&self, out: &mut dyn Write) -> io::Result<()> {
        for label in &self.declared {
            writeln!(out, "{LABEL_COMMENT} {}", Quoted(label))?;
        }
        for (comment, pairs) in [(CAPTION_COMMENT, &self.captions), (PLACE_COMMENT, &self.places)] {
            for (key, value) in pairs {
                writeln!(out, "{comment} {} {}", Quoted(key), Quoted(value))?;
            }
        }
        Ok(())
    }

    /// The glossary of a network with these parts. An id that two of them show differently gets no caption.
    pub fn of_parts<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let (mut declared, mut captions, mut places) = (BTreeSet::new(), BTreeMap::new(), BTreeMap::new());
        for part in parts {
            declared.extend(part.declared.iter().cloned());
            places.extend(part.places.clone());
            for (id, caption) in &part.captions {
                let agreed = captions.entry(id).or_insert(Some(caption));
                *agreed = agreed.filter(|&earlier| earlier == caption);
            }
        }
        let captions = captions.into_iter().filter_map(|(id, agreed)| Some((id.clone(), agreed?.clone())));
        Self { declared, captions: captions.collect(), places }
    }

    /// Whether `label` stands for a fault of the model, so that it is meant to be dead.
    pub fn is_error(&self, label: &str) -> bool {
        label == ERROR_LABEL && self.declared.contains(label)
    }
}

/// Whether `line` is one of those that [`Glossary::write_comments`] writes.
pub fn is_glossary_comment(line: &str) -> bool {
    [LABEL_COMMENT, CAPTION_COMMENT, PLACE_COMMENT].iter().any(|comment| line.starts_with(comment))
}

/// `id` in quotes, and then what an editor shows for it.
pub fn captioned(id: &str, caption: Option<&str>) -> String {
    caption.map_or_else(|| format!("\"{id}\""), |caption| format!("\"{id}\" ({caption})"))
}
