//! What `write` writes, `load` reads back as the same network.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use pmc_formats::{Edge, HIDDEN, LabelTable, Lts, Warnings};

use super::super::load;
use super::twin::random_expression;
use super::{Folder, Options, assert_invariants};
use crate::network::write::write;
use crate::network::{Component, Move, Network, Rule};

#[rustfmt::skip]
const AWKWARD_LABELS: [&str; 18] = [
    "i", "tau", "exit", "rate 1", "a, b", "\"", "\\", "\\\"\\n\\t", "A!01", "", " ", "two\nlines\r\t\0", "x.exp", "in",
    "(* é", "-- name: \"x\"", "R0", "i !1",
];

#[track_caller]
fn assert_reads_back(network: &Network, path: &Path) -> Network {
    let mut warnings = Warnings::default();
    let again = load(path, &Options::default(), &mut warnings).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(warnings.messages(), [""; 0]);
    assert_invariants(&again);
    let components = |network: &Network| -> Vec<_> {
        network.components.iter().map(|own| (own.name.clone(), Lts::clone(&own.lts).into_parts())).collect()
    };
    let rules = |network: &Network| -> BTreeSet<_> {
        network.rules.iter().map(|rule| (rule.moves.clone(), network.labels.text(rule.result).to_owned())).collect()
    };
    assert_eq!(components(&again), components(network));
    assert_eq!(rules(&again), rules(network));
    again
}

#[track_caller]
fn round_trip(network: &Network, path: &Path) -> Network {
    write(network, path).unwrap();
    assert_reads_back(network, path)
}

fn awkward_network(seed: u64, component_count: u32, rule_count: usize) -> Network {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut labels = LabelTable::default();
    let edges = AWKWARD_LABELS.map(|text| (1, Edge { label: labels.intern(text), target: 2 }));
    let component = |number| {
        let lts = Arc::new(Lts::from_transitions(labels.clone(), 4, &edges[number as usize % 2..]));
        Component {
            name: format!("p \"{number}\".exp"),
            lts,
            file: None,
            numbering: Default::default(),
            state_names: Default::default(),
        }
    };
    let hidden = |component| Rule { moves: vec![Move { component, label: HIDDEN }], result: HIDDEN };
    let mut rules: BTreeSet<_> = (0..component_count).step_by(2).map(hidden).collect();
    for _ in 0..rule_count {
        let movers: BTreeSet<_> = (0..random.usize(1..4)).map(|_| random.u32(..component_count)).collect();
        let moves = movers.into_iter().map(|component| Move { component, label: random.u32(1..edges.len() as u32) });
        rules.insert(Rule { moves: moves.collect(), result: random.u32(..edges.len() as u32) });
    }
    Network::new((0..component_count).map(component).collect(), labels, rules.into_iter().collect())
}

#[test]
fn any_label_survives_in_both_forms() {
    let sizes = [(1, 0), (3, 0), (1, 60), (4, 60), (60, 40), (30, 300)];
    for (seed, (components, rules)) in (0..).zip(sizes) {
        let folder = Folder::with(&[]);
        let once = round_trip(&awkward_network(seed, components, rules), &folder.path("a b.exp"));
        let twice = round_trip(&once, &folder.path("again.exp"));
        assert_eq!((once.labels, once.rules), (twice.labels, twice.rules));
        assert!(!folder.path("again.leaves").exists());
    }
}

#[test]
fn loaded_networks_survive() {
    let folder = Folder::with(&[]);
    for seed in 0..200 {
        let network = folder.load(random_expression(seed, &folder).0);
        assert_eq!(round_trip(&network, &folder.path("flat.exp")).rules, network.rules, "seed {seed}");
    }
}

#[test]
fn a_small_network_is_a_table_and_its_folder_can_move() {
    let folder = Folder::with(&[("work/p", "A; LONG"), ("q", "A | i")]);
    let network = folder.load(r#"hide A in "work/p" |[A]| "work/p" |[A]| prio A > i in q end prio"#);
    write(&network, &folder.path("work/rest.exp")).unwrap();
    std::fs::rename(folder.path("work"), folder.path("moved")).unwrap();
    assert_reads_back(&network, &folder.path("moved/rest.exp"));
    let expected = r#"elotos behaviour
label par using
  "A"    * "A"    * "A" -> "i",
  "LONG" * _      * _   -> "LONG",
  _      * "LONG" * _   -> "LONG"
in
     "p.aut"
  || "p.aut" -- name: "p_2"
  || "rest.leaves/q.blts"
end par
"#;
    assert_eq!(std::fs::read_to_string(folder.path("moved/rest.exp")).unwrap(), expected);
}

#[test]
fn copies_of_a_file_share_one_lts_and_keep_their_names() {
    let folder = Folder::with(&[]);
    (0..50).for_each(|n| folder.write_aut(&format!("p{n}"), 2, &[(0, format!("A !{}", n % 2), 1)]));
    let network = folder.load((0..50).map(|n| format!("p{n}")).collect::<Vec<_>>().join(" ||| "));
    let again = round_trip(&network, &folder.path("rest.exp"));
    for (n, component) in again.components.iter().enumerate() {
        assert_eq!(component.name, format!("p{n}"));
        assert_eq!(component.lts.labels().text(1), format!("A !{}", n % 2));
        assert!(Arc::ptr_eq(&component.lts, &again.components[n % 2].lts));
    }
}

#[test]
fn options_need_not_be_given_again() {
    let options = Options { hidden: Some("tau".into()), unparse: true, rate: true, ..Options::default() };
    let folder = Folder::with(&[("p", "A!01; tau; rate 2")]).under(options);
    let mut network = round_trip(&folder.load("p || p"), &folder.path("rest.exp"));
    // The second component shares the file of the first, which is now replaced.
    network.components[0].lts = Arc::new(Lts::from_transitions(LabelTable::default(), 1, &[]));
    network.components[0].file = None;
    network.rules.retain(|rule| rule.moves[0].component == 1);
    round_trip(&network, &folder.path("rest.exp"));
}

#[test]
fn no_component_becomes_one_that_does_nothing() {
    let folder = Folder::with(&[]);
    write(&Network::default(), &folder.path("none.exp")).unwrap();
    let network = load(&folder.path("none.exp"), &Options::default(), &mut Warnings::default()).unwrap();
    assert!(network.rules.is_empty() && network.components.len() == 1);
    assert_eq!(network.components[0].lts.offsets(), [0, 0]);
}
