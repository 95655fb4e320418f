//! Networks of LTSs: components, and the synchronisation rules that tie them together.

pub mod load;
pub mod write;

use std::path::PathBuf;
use std::sync::Arc;

use pmc_formats::{Label, LabelTable, Lts};

/// One LTS of a network.
#[derive(Clone, Debug)]
pub struct Component {
    /// Unique in the network, and fit to be a file name.
    pub name: String,
    pub lts: Arc<Lts>,
    /// A file that gives exactly `lts`, labels and state numbers included, when a plain EXP file names it.
    pub file: Option<PathBuf>,
}

/// The part that one component takes in a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub component: u32,
    /// In the component's own table.
    pub label: Label,
}

/// A synchronisation vector without its idle entries, and the label that it gives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    /// Never empty, and sorted by component, each at most once.
    pub moves: Vec<Move>,
    /// In the network's table.
    pub result: Label,
}

/// A flat network. Its product moves by the rules and in no other way.
///
/// As in EXP, hidden steps always interleave: a component with hidden edges has one rule that names its
/// hidden label, in which it moves alone and the result is hidden.
#[derive(Clone, Debug, Default)]
pub struct Network {
    pub components: Vec<Component>,
    pub labels: LabelTable,
    pub rules: Vec<Rule>,
}

impl Network {
    /// The labels that some rule gives, in increasing order: all that the product may perform.
    pub fn results(&self) -> Vec<Label> {
        let mut results: Vec<Label> = self.rules.iter().map(|rule| rule.result).collect();
        results.sort_unstable();
        results.dedup();
        results
    }
}
