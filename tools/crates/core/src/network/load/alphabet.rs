//! The texts of all the labels that flattening meets, each with its gate.

use pmc_formats::label::gate;
use pmc_formats::{HIDDEN, Label, LabelTable};

/// A label. Actions sort by gate, so those of one gate are a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Action {
    /// The number that the gate has as a label of its own.
    pub gate: Label,
    pub label: Label,
}

impl Action {
    pub const HIDDEN: Self = Self { gate: HIDDEN, label: HIDDEN };
}

pub(super) struct Alphabet {
    table: LabelTable,
    /// Indexed by label.
    actions: Vec<Action>,
}

impl Alphabet {
    /// An alphabet in which `hidden` is another spelling of the hidden label.
    pub fn new(hidden: &str) -> Self {
        let mut table = LabelTable::default();
        table.intern(hidden);
        Self { actions: vec![Action::HIDDEN; table.texts().len()], table }
    }

    pub fn intern(&mut self, text: &str) -> Action {
        let label = self.table.intern(text);
        if label as usize == self.actions.len() {
            self.actions.push(Action { gate: label, label });
            if gate(text).len() < text.len() {
                self.actions[label as usize].gate = self.intern(gate(text)).label;
            }
        }
        self.actions[label as usize]
    }

    pub fn find(&self, text: &str) -> Option<Action> {
        self.table.find(text).map(|label| self.actions[label as usize])
    }

    pub fn text(&self, action: Action) -> &str {
        self.table.text(action.label)
    }

    fn offers(&self, action: Action) -> &str {
        let text = self.text(action);
        &text[gate(text).len()..]
    }

    /// `gate` followed by the offers of `model`, if that label was ever met.
    pub fn find_with_offers(&self, gate: Action, model: Action) -> Option<Action> {
        self.find(&[self.text(gate), self.offers(model)].concat())
    }

    /// `gate` followed by the offers of `model`. The hidden label takes none.
    pub fn with_offers(&mut self, gate: Action, model: Action) -> Action {
        if gate == Action::HIDDEN { gate } else { self.intern(&[self.text(gate), self.offers(model)].concat()) }
    }
}
