//! The driver under every method, and its diagnostics, against the slow model checker.

use pmc_oracle::systems::System;

use crate::common::Scratch;

fn agrees(options: &str, offset: u64) {
    for seed in pmc_oracle::seeds(60).map(|seed| seed + offset) {
        let (case, scratch) = (pmc_oracle::case(seed), Scratch::new());
        case.model.write(&scratch.path(""));
        scratch.write("property.mcl", case.formula.to_string());
        let verdict = scratch.ok(&format!("pmc {options} network.exp property.mcl --diag diagnostic.aut"));
        assert_eq!(verdict, case.verdict.to_string().to_uppercase(), "seed {seed}");
        let diagnostic = System::from_aut(&scratch.read("diagnostic.aut"));
        assert!(case.product.simulates(&diagnostic), "seed {seed}");
        assert_eq!(case.formula.holds(&diagnostic), case.verdict, "seed {seed}");
    }
}

#[test]
fn partial() {
    agrees("--method partial", 10_000);
}

#[test]
fn paper() {
    agrees("--paper", 20_000);
}

#[test]
fn fly() {
    agrees("--method fly", 30_000);
}

#[test]
fn auto() {
    agrees("", 40_000);
}

#[test]
fn symbolic() {
    agrees("--method symbolic", 50_000);
}
