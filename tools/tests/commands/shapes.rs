//! Inputs whose shape invites quadratic work. The benchmark measures the growth; here, the results must be right.

use crate::common::Scratch;

const SIZE: usize = 3000;

fn aut(states: usize, transitions: impl IntoIterator<Item = (usize, String, usize)>) -> String {
    let lines: Vec<_> =
        transitions.into_iter().map(|(from, label, to)| format!("({from}, \"{label}\", {to})\n")).collect();
    format!("des (0, {}, {states})\n{}", lines.len(), lines.concat())
}

fn report(scratch: &Scratch, options: &str) -> serde_json::Value {
    serde_json::from_str(&scratch.ok(&format!("pmc --json {options} n.exp p.mcl"))).unwrap()
}

#[test]
fn rules_that_wait_for_each_other_all_go_before_the_first_quotient() {
    let relay = |get: &str, put: &str, up: usize| {
        let steps =
            (0..SIZE).flat_map(|k| [(0, format!("{get} !{k}"), k + 1), (k + 1, format!("{put} !{}", k + up), 0)]);
        aut(SIZE + 1, steps.chain([(0, "IDLE".to_owned(), 0)]))
    };
    let scratch = Scratch::new();
    scratch.write("server.aut", relay("REQ", "ACK", 0)).write("client.aut", relay("ACK", "REQ", 1));
    scratch.write("n.exp", r#""client.aut" |[REQ, ACK]| "server.aut""#).write("p.mcl", "[ true* ] < true > true");
    assert_eq!(report(&scratch, "--method partial --keep work")["verdict"], "TRUE");
    assert!(!scratch.read("work/0-rest.exp").contains("REQ"));
    assert_eq!(report(&scratch, "")["verdict"], "TRUE");
}

#[test]
fn a_state_with_thousands_of_choices_is_quotiented_and_simplified() {
    let step = |from, label: &str, to| (from, label.to_owned(), to);
    let picks = (1..=10 * SIZE).flat_map(|k| [step(0, "PICK", k + 1), step(k + 1, "TICK", k)]);
    let scratch = Scratch::new();
    scratch.write("timer.aut", aut(10 * SIZE + 2, picks.chain([step(1, "RING", 1), step(1, "RESET", 0)])));
    scratch.write("clock.aut", aut(2, [step(0, "TICK", 1), step(1, "TOCK", 0), step(1, "RING", 1)]));
    scratch.write("n.exp", r#""timer.aut" |[TICK, RING]| "clock.aut""#);
    for (last, verdict) in [("TOCK", "TRUE"), ("TICK", "FALSE")] {
        let ringing = format!(r#"< "PICK" > [ "TICK" ] < ("TICK" | "TOCK")* . "RING" > < "{last}" > true"#);
        scratch.write("p.mcl", ringing);
        assert_eq!(report(&scratch, "--order timer")["verdict"], verdict);
    }
}

#[test]
fn the_budget_of_a_search_allows_for_the_width_of_a_state() {
    let scratch = Scratch::new();
    scratch.write("p.aut", aut(4, (0..4).map(|state| (state, format!("A{state}"), (state + 1) % 4))));
    scratch.write("n.exp", ["\"p.aut\""; SIZE].join(" ||| ")).write("p.mcl", "< true* . \"A3\" > true");
    let report = report(&scratch, "");
    let steps = report["steps"].as_array().unwrap();
    let searches = steps.iter().filter(|step| step["step"] == "walks" || step["step"] == "on the fly");
    let transitions: u64 = searches.map(|step| step["transitions"].as_u64().unwrap()).sum();
    assert!(report["verdict"] == "TRUE" && (1..=3 * SIZE as u64).contains(&transitions), "{report}");
}

#[test]
fn a_long_hidden_path_is_minimised_for_observational_equivalence() {
    // The last edge is implied by the path.
    let exits = (0..SIZE).flat_map(|k| [(k, "i".to_owned(), k + 1), (k, format!("a{k}"), SIZE)]);
    let scratch = Scratch::new();
    scratch.write("minimal.aut", aut(SIZE + 1, exits.clone()));
    scratch.write("m.aut", aut(SIZE + 1, exits.chain([(0, "a9".to_owned(), SIZE)])));
    assert_eq!(scratch.ok("fg-minimize --observational m.aut | lts-compare - minimal.aut"), "TRUE");
}

#[test]
fn a_broadcast_in_which_all_choose_costs_only_the_steps_that_are_looked_at() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "P = (a -> b -> P | a -> c -> P). ||S = (forall [i:1..40] P).");
    scratch.write("p.mcl", "[ true* ] < true > true").write("q.mcl", "< \"a\" . \"c\" > true");
    for method in ["auto", "fly", "symbolic", "partial"] {
        let said = scratch.ok(&format!("pmc --memory 500M --method {method} m.lts p.mcl --explain 2>&1"));
        assert!(said.starts_with("FALSE") && said.contains("deadlock: no step"), "{method}: {said}");
        assert_eq!(scratch.ok(&format!("pmc --memory 500M --method {method} m.lts q.mcl")), "TRUE", "{method}");
    }
    assert_eq!(scratch.ok("exp-cover --memory 500M m.lts"), "dead labels: 0 of 3");
    scratch.ok("echo '||FIRST = S >> {z}.' >> m.lts");
    assert!(scratch.fails("pmc --memory 500M m.lts p.mcl", 3).contains("its product must be built"));
}

#[test]
fn a_search_comes_to_every_page_of_a_broadcast() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "P(I=0) = (a -> no[I] -> STOP | a -> yes[I] -> STOP). ||S = (forall [i:1..9] P(i)).");
    let choices = (1..=9).map(|k| format!("< \"{}.{k}\" > true", if k % 3 == 1 { "no" } else { "yes" }));
    let one_outcome = choices.collect::<Vec<_>>().join(" and ");
    for (formula, verdict) in
        [(format!("< \"a\" > ({one_outcome})"), "TRUE"), (format!("[ \"a\" ] not ({one_outcome})"), "FALSE")]
    {
        assert_eq!(scratch.write("p.mcl", formula).ok("exp-evaluate m.lts p.mcl --diag d.aut"), verdict);
    }
    assert_eq!(scratch.ok("exp-generate m.lts | grep -c '\"a\"'"), "512");
}
