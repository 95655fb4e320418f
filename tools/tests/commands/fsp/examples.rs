//! Small models whose answers follow from the definition of the language.

use crate::common::{Scratch, project};

fn converted(text: &str, options: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.lts", text).ok(&format!("fsp2exp -q m.lts -o out {options}"));
    scratch
}

#[track_caller]
fn checks(text: &str, wanted: &str) {
    let scratch = converted(text, "");
    for (name, verdict) in wanted.split(' ').map(|entry| entry.split_once('=').unwrap()) {
        for model in ["out/network.exp", "m.lts"] {
            assert_eq!(scratch.ok(&format!("pmc -q {model} out/{name}.???")).trim(), verdict, "{name} of {text}");
        }
    }
}

#[track_caller]
fn labels(text: &str, options: &str, wanted: &str) {
    let product = converted(text, options).ok("exp-generate out/network.exp");
    let found: std::collections::BTreeSet<&str> = product.lines().filter_map(|line| line.split('"').nth(1)).collect();
    assert_eq!(itertools::join(found, " "), wanted, "{text}");
}

#[test]
fn expressions_and_labels() {
    labels("P = (a[-7/2][-7%2][010][6^3][!(-1)][1<<2+1] -> STOP).", "", "a.-3.-1.8.5.1.8");
    labels(
        "set T = {u, [2]} P = (a[#T][@(T,0)]['v] -> b[x:T] -> if x == 2 then (c[x+1] -> STOP)).",
        "",
        "a.2.u.v b.2 b.u c.3",
    );
    labels("set T = {u, v, w} P = ({T\\{v}}.[1..2] -> STOP).", "", "u.1 u.2 w.1 w.2");
    labels(
        "P = (i -> [1][10] -> [1][1] -> true -> exit -> STOP). ||C = (P || x:P).",
        "",
        "1.1 1.10 I exit true x.1.1 x.1.10 x.exit x.i x.true",
    );
    checks(
        "P = ([1][10] -> P) + {[1][1]}. progress A = {[1][10]} progress B = {[1][1]}",
        "progress_A=TRUE progress_B=FALSE",
    );
}

#[test]
fn the_options_choose_the_process_and_its_numbers() {
    let text = "const N = 1 P(K=2) = (p[N][K] -> STOP). ||C(M=3) = c[M]:P. Q = (q -> STOP).";
    labels(text, "", "c.3.p.1.2");
    labels(text, "--process Q", "q");
    labels(text, "--define N=-5 --define M=red --define K=7", "c.red.p.-5.7");
    assert!(converted(text, "").ok("lts-convert m.lts --process P --define K=9").contains("p.1.9"));
    assert!(converted(text, "").ok("lts-convert m.lts --process Q --hidden q").ends_with("(0, i, 1)"));
}

#[test]
fn suffixes_are_not_shared_but_stop_is() {
    for (text, states) in [("P = ({a,b} -> c -> P).", 3), ("P = (a -> STOP | b -> STOP | c -> (when 0 d -> P)).", 3)] {
        assert!(converted(text, "").ok("lts-info --json m.lts").contains(&format!("\"states\":{states},")), "{text}");
    }
}

#[test]
fn an_end_is_no_deadlock_if_it_covers_all_who_wait() {
    checks("A = (a -> END). B(K=1) = (b[K] -> END). S = A;B(2);END.", "deadlock_free=TRUE progress=FALSE safe=TRUE");
    checks("A = (a -> END). L = (a -> L). ||C = (A || L).", "deadlock_free=TRUE");
    checks("A = (a -> END). L = (a -> b -> L). ||C = (A || L).", "deadlock_free=FALSE");
    checks("A = (a -> END). B = (a -> a -> END). ||C = (A || B).", "deadlock_free=FALSE");
    checks("A = (a -> END). ||C = {x,y}:A. S = C;S. ||M = S.", "deadlock_free=TRUE progress=TRUE");
    checks("A = (a -> END). B = (b -> STOP). ||C = (A || B). ||D = C/{a/b}.", "deadlock_free=FALSE");
    checks("minimal P = (a -> END | b -> STOP).", "deadlock_free=FALSE");
    checks("minimal P = (a -> b -> END) \\ {b}.", "deadlock_free=TRUE");
    checks("deterministic P = (a -> b -> END) \\ {b}.", "deadlock_free=FALSE");
    checks("minimal P = (a -> L), L = (b -> L) \\ {b}.", "deadlock_free=FALSE");
}

#[test]
fn errors_are_found_unless_a_partner_blocks_them() {
    let counter = "C = C[0], C[n:0..1] = (up -> C[n+1] | down -> C[n-1]).";
    checks(counter, "safe=FALSE deadlock_free=TRUE progress=FALSE");
    checks(&format!("{counter} U = (up -> down -> U). ||S = (C || U)."), "safe=TRUE progress=TRUE");
    checks("P = ERROR.", "safe=FALSE");
    checks("A = (a -> END). P = A;A.", "safe=FALSE");
}

#[test]
fn progress_looks_at_the_terminal_components() {
    let text = "P = (go -> L | go -> R), L = (a -> b -> L), R = (c -> R).
                progress G[x:{a,c}] = {[x], b}  progress I = if {a} then {b}  progress J = if {c} then {b}";
    checks(text, "progress=FALSE progress_G.a=FALSE progress_G.c=TRUE progress_I=TRUE progress_J=FALSE");
}

#[test]
fn asserts_with_fluents_quantifiers_and_hidden_actions() {
    let text = "P = (on[k:0..1] -> off[k] -> P). ||C = P \\ {off}.
                fluent F[k:0..1] = <on[k], off[k]>  fluent G = <off[0..1], on[0..1]> initially 1
                assert ONE = []!(F[0] && F[1])  assert IDLE = [](G <-> !F[0..1])
                assert EACH = forall [k:0..1] []<>F[k]  assert SOME = exists [k:0..1] []<>F[k]
                assert NEXT(K=0) = [](on[K] -> X off[K])  assert BOTH = (NEXT && NEXT(1) && rigid (1 < 2))
                assert UNTIL = (!off[0] U on[0])  assert UNLESS = (!off[0] W on[0])  progress OFF = {off[0]}";
    checks(text, "assert_ONE=TRUE assert_IDLE=TRUE assert_EACH=FALSE assert_SOME=TRUE assert_BOTH=TRUE");
    checks(text, "assert_UNTIL=FALSE assert_UNLESS=TRUE progress_OFF=FALSE progress=TRUE");
}

#[test]
fn a_safety_formula_serves_as_a_process() {
    let text = "P = ({on, off, use} -> P). fluent ON = <on, off> assert SAFE = [](use -> ON) constraint KEEP = SAFE";
    checks(&format!("{text} ||C = (P || SAFE)."), "safe=FALSE");
    checks(&format!("{text} ||C = (P || SAFE || KEEP)."), "safe=TRUE assert_SAFE=TRUE progress=TRUE");
}

#[test]
fn a_graph_can_be_imported_and_an_animation_is_ignored() {
    let scratch = Scratch::new();
    scratch.write("g.aut", "des (0, 2, 2)\n(0, a, 1)\n(1, tau, 0)\n");
    scratch.write("m.fsp", "import G = \"g.aut\" animation A = \"a.xml\" target C actions {a/{b}} ||C = x:G.");
    assert_eq!(scratch.ok("exp-generate m.fsp").replace(' ', ""), "des(0,2,2)\n(0,\"x.a\",1)\n(1,i,0)");
}

#[test]
fn states_have_their_names_in_every_tool() {
    let scratch = converted(
        "U = (put -> put -> U). property B = B[0], B[n:0..2] = (when (n < 1) put -> B[n+1]). ||S = (u[3]:U || u[3]::B).",
        "",
    );
    for model in ["m.lts", "out/network.exp"] {
        let story = scratch.sh(&format!("pmc {model} out/safe.mcl --explain")).stderr;
        assert!(story.contains("B (property B is violated)") && story.contains("u.3 = U, B = ERROR"), "{story}");
        let steps = scratch.sh_with_input(&format!("exp-simulate {model}"), "").stdout;
        assert!(steps.contains("u.3 (put) U -> U after put, B (put) B[0] -> B[1]"), "{steps}");
    }
    scratch
        .write("p.aut", "des (7, 2, 9)\n(7, a, 8)\n(3, b, 7)\n")
        .write("p.states", "# mine\r\n7 at rest\r\n3 lost\r\n");
    assert!(scratch.ok("exp-cover -q p.aut").contains("(lost, \"b\", at rest)"));
    let run = scratch.write("p.states", "7 a\nb\n").sh("exp-cover p.aut");
    assert!(run.status == 0 && run.stderr.contains("p.states:2:1") && run.stdout.contains("(3, \"b\", 7)"), "{run:?}");
}

#[test]
fn a_campaign_follows_an_fsp_file_and_shows_its_names() {
    let scratch = converted("P = P[0], P[n:0..1] = (a -> P[n+1]).", "");
    scratch.write("Makefile", "MODELS = m.lts\nPROPERTIES = out/safe.mcl\ninclude $(shell pmc --campaign-mk)\n");
    scratch.sh("make");
    assert!(scratch.read("results/results.html").contains("ERROR at P[2]"));
}

#[test]
fn only_its_own_stale_checks_are_removed() {
    let scratch = converted("P = (a -> P). progress OLD = {a}", "");
    scratch.write("out/progress_mine.mcl", "true").write("m.lts", "P = (a -> P).").ok("fsp2exp m.lts -o out");
    assert_eq!(scratch.ok("ls out/progress_*"), "out/progress_mine.mcl");
}

#[test]
fn a_file_gives_the_same_network_however_it_was_saved() {
    let plain = std::fs::read_to_string(project().join("testdata/fsp/lift.lts")).unwrap();
    let scratch = converted(&plain, "");
    let variants = [
        [b"\xEF\xBB\xBF", plain.as_bytes()].concat(),
        plain.replace('\n', "\r\n").into(),
        plain.replace('\n', "\r").into(),
        [b"/* caf\xE9 */ // \xFC\n", plain.as_bytes()].concat(),
        plain.trim_end().into(),
        plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in variants {
        scratch.write("v.lts", bytes).ok("fsp2exp v.lts -o variant && diff -r out variant");
    }
}

#[test]
fn a_graph_or_a_network_may_still_be_named_lts() {
    let scratch = Scratch::new();
    scratch
        .write("g.lts", "des (0, 1, 1)\n(0, a, 0)\n")
        .write("n.lts", "\"g.lts\" ||| \"g.lts\"")
        .write("p.mcl", "< \"a\" > true");
    assert_eq!(scratch.ok("pmc g.lts p.mcl && pmc n.lts p.mcl"), "TRUE\nTRUE");
}
