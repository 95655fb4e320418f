mod faults;
mod files;
mod operators;
mod round_trip;
mod twin;

use std::collections::BTreeSet;
use std::path::PathBuf;

use itertools::Itertools;
use pmc_formats::{Error, HIDDEN, Result, Warnings};

use super::{Options, load};
use crate::network;
use crate::network::Network;

/// A scratch folder of leaves, and the options with which its networks are read.
struct Folder {
    root: tempfile::TempDir,
    options: Options,
}

impl Folder {
    /// Each leaf is a choice between sequences of labels, as in `A; B | C`.
    fn with(leaves: &[(&str, &str)]) -> Self {
        let folder = Self { root: tempfile::tempdir().unwrap(), options: Options::default() };
        for (name, paths) in leaves {
            let mut edges = Vec::new();
            for path in paths.split(" | ") {
                for (nth, label) in path.split("; ").enumerate() {
                    edges.push((if nth == 0 { 0 } else { edges.len() }, label.to_owned(), edges.len() + 1));
                }
            }
            folder.write_aut(name, edges.len() + 1, &edges);
        }
        folder
    }

    fn under(self, options: Options) -> Self {
        Self { options, ..self }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn write_aut(&self, name: &str, states: usize, edges: &[(usize, String, usize)]) {
        let lines = edges.iter().map(|(source, label, target)| format!("({source}, \"{label}\", {target})\n")).join("");
        self.write(&format!("{name}.aut"), format!("des (0, {}, {states})\n{lines}", edges.len()));
    }

    /// The network of `text`, checked against the invariants, and its warnings.
    fn try_load(&self, text: impl AsRef<[u8]>) -> Result<(Network, Vec<String>)> {
        let mut warnings = Warnings::default();
        let network = load(&self.write("net.exp", text).path("net.exp"), &self.options, &mut warnings)?;
        assert_invariants(&network);
        Ok((network, warnings.messages().to_vec()))
    }

    #[track_caller]
    fn load(&self, text: impl AsRef<[u8]>) -> Network {
        self.try_load(text).unwrap_or_else(|error| panic!("{error}")).0
    }

    #[track_caller]
    fn error(&self, text: &str) -> Error {
        self.try_load(text).map(drop).expect_err(text)
    }

    /// Each text has exactly these maximal runs, written like a leaf.
    #[track_caller]
    fn check(&self, cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            assert_eq!(runs(&self.load(text)), expected.split(" | ").map(str::to_owned).collect(), "{text}");
        }
    }
}

/// The maximal runs of a network without cycles.
fn runs(network: &Network) -> BTreeSet<String> {
    let product = network::product(network).unwrap();
    let (mut runs, mut pending) = (BTreeSet::new(), vec![(0, Vec::new())]);
    while let Some((state, run)) = pending.pop() {
        if product.successors(state).is_empty() {
            runs.insert(run.join("; "));
        }
        for edge in product.successors(state) {
            pending.push((edge.target, [&run[..], &[product.labels().text(edge.label)]].concat()));
        }
    }
    runs
}

fn assert_invariants(network: &Network) {
    assert!(network.rules.is_sorted_by(|first, second| first < second));
    assert!(network.components.iter().map(|component| &component.name).all_unique());
    let counts: Vec<_> = network.components.iter().map(|component| component.lts.label_counts()).collect();
    let mut hidden_rules = 0;
    for rule in &network.rules {
        assert!(!rule.moves.is_empty() && rule.moves.is_sorted_by(|first, second| first.component < second.component));
        assert!(rule.moves.iter().all(|own| counts[own.component as usize][own.label as usize] > 0));
        if rule.moves.iter().any(|own| own.label == HIDDEN) {
            assert_eq!((rule.moves.len(), rule.result), (1, HIDDEN));
            hidden_rules += 1;
        }
    }
    assert_eq!(hidden_rules, counts.iter().filter(|counts| counts[0] > 0).count());
}
