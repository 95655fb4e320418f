//! How commands find and read a model.

mod common;

use common::Scratch;

const LEAF: &str = "des (0, 2, 3)\n(0, \"rate 2\", 1)\n(1, \"tau\", 2)\n";

#[test]
fn leaves_are_looked_for_beside_the_network_and_then_here() {
    let scratch = Scratch::new();
    scratch.write("my models/net.exp", "near ||| far").write("my models/near.aut", "des (0, 1, 1)\n(0, NEAR, 0)\n");
    scratch.write("near.aut", "des (0, 1, 1)\n(0, WRONG, 0)\n").write("far.aut", "des (0, 1, 1)\n(0, FAR, 0)\n");
    let product = scratch.ok("exp-generate 'my models/net.exp'");
    assert!(product.starts_with("des (0, 2, 1)") && product.contains("NEAR") && product.contains("FAR"), "{product}");
    let message = scratch.fails("cd 'my models' && exp-generate net.exp", 1);
    assert!(message.contains("net.exp:1:10: no such file; tried far.bcg, far.aut"), "{message}");
}

#[test]
fn options_reach_the_network() {
    let scratch = Scratch::new();
    scratch.write("p.aut", LEAF).write("net.exp", "p || p");
    for (options, header) in [
        ("", "des (0, 2, 3)"),
        ("--hidden tau", "des (0, 5, 5)"),
        ("--rate", "des (0, 5, 5)"),
        ("--rate --hidden tau", "des (0, 12, 9)"),
        ("--language mcrl", "des (0, 12, 9)"),
    ] {
        let outcome = scratch.sh(&format!("exp-generate {options} net.exp"));
        assert!(outcome.stdout.starts_with(header), "{options}: {outcome:?}");
        assert_eq!(outcome.stderr.contains("give --hidden tau"), ["", "--rate"].contains(&options), "{options}");
    }
}

#[test]
fn one_lts_may_come_from_standard_input() {
    let product = Scratch::new().sh_with_input("exp-generate --hidden tau -", LEAF).stdout;
    assert_eq!(product, "des (0, 2, 3)\n(0, \"rate 2\", 1)\n(1, i, 2)\n");
}

#[test]
fn deep_nesting_is_read_up_to_a_limit() {
    let scratch = Scratch::new();
    let nested = |depth| format!("{} p {}", "par ".repeat(depth), "end par ".repeat(depth));
    scratch.write("p.aut", LEAF).write("deep.exp", nested(9_999)).write("deeper.exp", nested(10_000));
    assert!(scratch.ok("exp-generate deep.exp").starts_with("des (0, 2, 3)"));
    assert!(scratch.fails("exp-generate deeper.exp", 3).contains("nest more than 10000 deep"));
}
