//! Networks that several test programs use.
#![allow(dead_code)] // Each test program uses its own part of this module.

use crate::common::Scratch;
use crate::oracle::systems::{Model, System};

pub const DEADLOCK_FREE: &str = "[ true* ] < true > true";
pub const METHODS: [&str; 5] = ["", "--method partial", "--method fly", "--paper", "--method symbolic"];

pub fn mutex() -> Scratch {
    let scratch = Scratch::new();
    scratch.ok("cp \"$TESTDATA\"/mutex/* . && mkdir tmp");
    scratch
}

pub fn cycle(labels: &[&str]) -> System {
    let edge = |(state, label): (usize, &&str)| (state, (*label).to_owned(), (state + 1) % labels.len());
    System { size: labels.len(), edges: labels.iter().enumerate().map(edge).collect() }
}

/// Philosophers who take their left fork first, but for the last one if `mended`.
pub fn table(count: usize, mended: bool) -> Model {
    let (mut components, mut vectors) = (Vec::new(), Vec::new());
    for seat in 0..count {
        let takes = if mended && seat == count - 1 { ["right", "left"] } else { ["left", "right"] };
        components.extend([cycle(&[takes[0], takes[1], "eat", "unleft", "unright"]), cycle(&["take", "drop"])]);
        for (own, fork) in [("left", 0), ("right", 1), ("unleft", 0), ("unright", 1), ("eat", 0)] {
            let mut entries = vec![None; 2 * count];
            entries[2 * seat] = Some(own.to_owned());
            let use_of_fork = if own.starts_with("un") { "drop" } else { "take" };
            entries[2 * ((seat + fork) % count) + 1] = (own != "eat").then(|| use_of_fork.to_owned());
            vectors.push((entries, format!("{own}_{seat}")));
        }
    }
    Model { components, vectors }
}

pub fn with_model(model: &Model, property: &str) -> Scratch {
    let scratch = Scratch::new();
    model.write(&scratch.path(""));
    scratch.write("property.mcl", property).ok("mkdir tmp");
    scratch
}

#[track_caller]
pub fn assert_no_temporary_files(scratch: &Scratch) {
    assert_eq!(scratch.ok("ls -A tmp"), "");
}
