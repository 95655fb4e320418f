//! The labels of a net's transitions, in the network and in its components.

use pmc_formats::petri::{Name, Net};
use pmc_formats::{HIDDEN_TEXT, Warnings, label};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Labels {
    results: Vec<String>,
    /// Where the result will not do: a component's label must tell the transition, and survive an AUT file.
    stand_ins: Vec<Option<String>>,
}

impl Labels {
    pub fn of(net: &Net, warnings: &mut Warnings) -> Self {
        let names: FxHashSet<&str> = net.transitions.iter().map(|transition| transition.name.text()).collect();
        let mut made = FxHashSet::default();
        let mut fresh = |mut text: String| {
            while names.contains(text.as_str()) || !made.insert(text.clone()) {
                text.push('_');
            }
            text
        };
        let (mut labels, mut seen) = (Self { results: Vec::new(), stand_ins: Vec::new() }, FxHashSet::default());
        // Transitions of one name have one label.
        let mut respelt: FxHashMap<&str, String> = FxHashMap::default();
        for (number, transition) in net.transitions.iter().enumerate() {
            let text = transition.name.text();
            let spelling = text.replace(char::is_control, " ");
            let result = match &transition.name {
                Name::Visible(_) if text == HIDDEN_TEXT => {
                    respelt.entry(text).or_insert_with(|| fresh("I".to_owned())).clone()
                }
                Name::Visible(_) if spelling != text => respelt.entry(text).or_insert_with(|| fresh(spelling)).clone(),
                _ => spelling,
            };
            let is_first = names.len() == net.transitions.len() || seen.insert(text);
            if is_first && result != text {
                warnings.push(format_args!("the transition {text:?} has the label \"{result}\" here"));
            }
            let is_fit = is_first && !text.contains(char::is_control) && survives_aut(&result);
            labels.stand_ins.push((!is_fit).then(|| fresh(format!("transition_{number}"))));
            labels.results.push(result);
        }
        labels
    }

    pub fn result(&self, transition: usize) -> &str {
        &self.results[transition]
    }

    pub fn in_components(&self, transition: usize) -> &str {
        self.stand_ins[transition].as_ref().unwrap_or(&self.results[transition])
    }
}

fn survives_aut(text: &str) -> bool {
    let is_word = text.starts_with(char::is_alphabetic) && !text.contains(['!', ' ']);
    text != HIDDEN_TEXT && !text.contains(['"', '\\']) && (is_word || label::normalise(text) == text)
}
