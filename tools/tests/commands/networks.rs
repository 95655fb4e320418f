//! How commands find and read a model.

use crate::common::Scratch;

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

#[test]
fn the_commands_for_graphs_take_a_network() {
    let scratch = Scratch::new();
    scratch.ok("cp $TESTDATA/link/* .");
    scratch.write("hidden.EXP", r#"hide SEND, RECV in "network.exp" end hide"#);
    scratch.write("three.aut", "des (0, 6, 4)\n(0,PUT,1)\n(1,PUT,2)\n(2,PUT,3)\n(3,GET,2)\n(2,GET,1)\n(1,GET,0)\n");
    assert_eq!(scratch.ok("lts-convert network.exp"), scratch.ok("exp-generate network.exp"));
    scratch.ok("exp-generate hidden.EXP -o product.aut");
    for relation in "strong branching divbranching observational safety trace weaktrace sharp=PUT".split(' ') {
        let size = |input| scratch.ok(&format!("fg-minimize --{relation} {input} | head -n 1"));
        assert_eq!(size("hidden.EXP"), size("product.aut"), "{relation}");
        let compared = |input| scratch.ok(&format!("lts-compare --{relation} three.aut {input}"));
        assert_eq!(compared("hidden.EXP"), compared("product.aut"), "{relation}");
    }
    assert_eq!(
        scratch.ok("lts-compare --branching hidden.EXP three.aut; lts-compare hidden.EXP three.aut"),
        "TRUE\nFALSE"
    );
    // Both sides are normalised, or neither.
    scratch.write("odd.aut", "des (0, 1, 1)\n(0, A!01, 0)\n").write("odd.exp", "odd");
    assert_eq!(scratch.ok("lts-compare odd.exp odd.aut; lts-compare --unparse odd.aut odd.exp"), "TRUE\nTRUE");
    assert_eq!(scratch.ok("lts-convert --hidden '' odd.aut | head -n 1"), "des (0, 1, 1)");
}

#[test]
fn the_interaction_graph_names_who_moves_together() {
    let scratch = Scratch::new();
    scratch.write("a.aut", "des (0, 3, 1)\n(0, ALL, 0)\n(0, \"TWO !1\", 0)\n(0, OWN, 0)\n");
    scratch.write("n.exp", "hide TWO in par ALL in TWO -> a || TWO -> a -- name: \"x\\\"&y\"\n || a end par end hide");
    let drawing = scratch.ok("exp-draw n.exp");
    for line in [
        r#"c1 [label="x\"&amp;y\nstates: 1"#,
        r#"c0 -- c1 [label="TWO", style=dashed];"#,
        r#"xlabel="ALL""#,
        "m1 -- c2 ",
    ] {
        assert!(drawing.contains(line), "{line}\n{drawing}");
    }
    assert_eq!((drawing.matches(" -- ").count(), drawing.contains("OWN")), (4, false));
}
