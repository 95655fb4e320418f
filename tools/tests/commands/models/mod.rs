//! Networks that several files of tests use.

use pmc_oracle::systems::{Model, System};

use crate::common::Scratch;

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

/// A binary counter with a component for each bit. It stops when it is full.
pub fn counter(bits: usize) -> Model {
    let carry = |bit: usize| {
        let entry = |other: usize| (other <= bit).then(|| if other < bit { "clear" } else { "set" }.to_owned());
        ((0..bits).map(entry).collect(), "TICK".to_owned())
    };
    Model { components: (0..bits).map(|_| cycle(&["set", "clear"])).collect(), vectors: (0..bits).map(carry).collect() }
}

/// Peterson's filter lock. Every process reads the variables of every other, so no part of it can be made small.
pub fn filter_lock(processes: usize) -> Model {
    let variable = |values: usize| {
        let writes = (0..values).flat_map(|old| (0..values).map(move |new| (old, format!("write{new}"), new)));
        System {
            size: values,
            edges: writes.chain((0..values).map(|value| (value, format!("is{value}"), value))).collect(),
        }
    };
    let (level_of, victim_at) = (|process: usize| processes + process, |level: usize| 2 * processes + level - 1);
    let (mut components, mut vectors) = (Vec::new(), Vec::new());
    for own in 0..processes {
        let mut edges = Vec::new();
        let mut step = |from: usize, to: usize, partner: usize, access: String, result: &str| {
            let label = format!("step{}", edges.len());
            let mut entries = vec![None; 3 * processes - 1];
            (entries[own], entries[partner]) = (Some(label.clone()), Some(access));
            vectors.push((entries, format!("{result}_{own}")));
            edges.push((from, label, to));
        };
        // At each level it writes two variables, and then reads the level of each other process.
        let start_of = |level: usize| (level - 1) * (processes + 1);
        for level in 1..processes {
            let (start, scan) = (start_of(level), start_of(level) + 2);
            step(start, start + 1, level_of(own), format!("write{level}"), if level == 1 { "try" } else { "climb" });
            step(start + 1, scan, victim_at(level), format!("write{own}"), "yield");
            for (place, other) in (scan..).zip((0..processes).filter(|&other| other != own)) {
                for seen in 0..processes {
                    step(
                        place,
                        if seen < level { place + 1 } else { scan },
                        level_of(other),
                        format!("is{seen}"),
                        "look",
                    );
                }
                step(scan, start_of(level + 1), victim_at(level), format!("is{other}"), "pass");
            }
        }
        let inside = start_of(processes);
        step(inside, inside + 1, level_of(own), format!("is{}", processes - 1), "enter");
        step(inside + 1, 0, level_of(own), "write0".to_owned(), "leave");
        components.push(System { size: inside + 2, edges });
    }
    components.extend((1..2 * processes).map(|_| variable(processes)));
    Model { components, vectors }
}
