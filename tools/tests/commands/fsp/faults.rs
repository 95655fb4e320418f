//! Bad input gets its file, its line and its cause, and leaves nothing behind.

use fastrand::Rng;
use pmc_oracle as oracle;

use crate::common::{Scratch, project};

#[track_caller]
fn refused(text: impl AsRef<[u8]>, status: i32, wanted: &str) {
    let scratch = Scratch::new();
    let message = scratch.write("m.lts", text).fails("fsp2exp m.lts -o out", status);
    assert!(message.contains(wanted) && !scratch.path("out").exists(), "{message}");
}

#[test]
fn faults_are_named() {
    for (text, wanted) in [
        ("P = (a -> P)\nQ = (b -> Q).", "m.lts:2:1: expected `.` to end the process"),
        ("P = (a -> b).", "m.lts:1:12: expected `->`"),
        ("P = (a[n] -> P).", "m.lts:1:8: the variable n is not defined"),
        ("P = (a[1/0] -> P).", "m.lts:1:9: division by zero"),
        ("range R = 2..1", "m.lts:1:11: the range 2..1 is empty"),
        ("P = (tau -> P).", "m.lts:1:6: `tau` cannot be written"),
        ("P = Q, Q = P.", "comes back to itself without an action"),
        ("P = STOP.\nP = STOP.", "m.lts:2:1: P is defined already"),
        ("||C = (P || Q).", "m.lts:1:8: the process P is not defined"),
        ("P(A=1,B=2) = STOP. ||C = P(1).", "this gives 1 arguments, but P takes 2"),
        ("property P = (a -> P | a -> STOP).", "P has two ways to take a"),
        ("A = (a -> A). P = A;END.", "A never reaches END"),
        ("P = STOP. fluent F = <a, {a, b}>", "a would both begin and end the fluent F"),
        ("P = STOP. assert A = <>a ||C = (P || A).", "A demands that something happen in the end"),
        ("P = STOP. ltl_property A = []a", "`ltl_property` is a keyword of MTSA"),
        ("P = (a? -> P).", "maybe transition of MTSA"),
        ("/* P = STOP.", "m.lts:1:1: this comment is never closed"),
        ("", "this file defines no process"),
    ] {
        refused(text, 1, wanted);
    }
    refused(b"\x00\x8B\xAF\x83\x08\x01", 1, "an LTS of mCRL2");
    let scratch = Scratch::new();
    scratch.write("m.lts", "P = (a -> Q).");
    assert!(scratch.fails("fsp2exp m.lts -o out --process R", 1).contains("the file has P"));
    assert!(scratch.fails("fsp2exp m.lts -o out --define N=1", 1).contains("no constant or parameter N"));
    assert!(scratch.sh("fsp2exp m.lts -o out").stderr.contains("m.lts:1:11: Q is no local process here"));
}

#[test]
fn a_faulty_check_is_reported_when_the_model_is_only_loaded() {
    for (check, wanted) in [
        ("progress G = {a[n]}", "the variable n is not defined"),
        ("progress G = if {a[1/0]} then {a}", "division by zero"),
        ("progress G = {a} progress G = {a}", "progress G is defined already"),
        ("assert A = []B", "B is no fluent, assert or set"),
    ] {
        let scratch = Scratch::new();
        let message = scratch.write("m.lts", format!("P = (a -> P). {check}")).fails("exp-generate m.lts", 1);
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn an_expansion_without_bounds_is_refused() {
    refused("P = (a[0..2147483647] -> P).", 3, "more than 1000000 labels");
    refused("||C(N=0) = (C(N+1)).", 3, "does C use itself without end");
    refused("P = STOP. assert A = !A", 3, "does A use itself without end");
    refused(format!("const N = {}1", "(".repeat(50_000)), 3, "nests more than");
    refused("property P = P[0], P[n:0..9999] = (a[n] -> P[n+1]).", 3, "the expansion takes more than");
}

#[test]
fn a_damaged_file_never_causes_a_panic() {
    let sample = std::fs::read_to_string(project().join("testdata/fsp/lift.lts")).unwrap()
        + "A(K=1) = (x[K] -> END) + {y}. S = A;A(2);S. minimal ||M = (forall [k:0..1] {p,q}::s[k]:S || NO_LOAD_IN_SHAFT) >> {p} @ {q}.";
    let words: Vec<&str> = sample.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    let scratch = Scratch::new();
    for seed in oracle::seeds(300) {
        let (mut random, mut damaged) = (Rng::with_seed(seed), words.clone());
        for _ in 0..random.usize(1..3) {
            let (place, word) = (random.usize(..damaged.len()), words[random.usize(..words.len())]);
            match random.u8(..3) {
                0 => damaged.insert(place, word),
                1 => damaged[place] = word,
                _ => _ = damaged.remove(place),
            }
        }
        let run = scratch.write("m.lts", damaged.concat()).sh("fsp2exp -q m.lts -o out");
        assert!(
            run.status == 0 || [1, 3].contains(&run.status) && run.stderr.contains("m.lts:"),
            "seed {seed}: {run:?}"
        );
    }
}
