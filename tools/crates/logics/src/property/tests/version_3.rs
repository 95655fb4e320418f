//! The constructs of MCL version 3, and the graphs that they give.

use itertools::Itertools;

use super::{assert_verdicts, graph, model, trace};

#[test]
fn action_formulas() {
    let lts = model(r#"0 GET !1 1; 0 i 2; 1 MV !12 !12 0; 1 SAY !"a" 0; 2 A+ 2; 2 it's 2"#);
    let table = r#"
        TRUE  < "GET !1" > true
        FALSE < "GET" > true
        FALSE < 'GET' > true
        FALSE < 'ET.*' > true
        TRUE  < 'GET.*' . 'MV !\([0-9]*\) !\1' > true
        TRUE  < "GET" # " !1" . "SAY !\"a\"" > true
        FALSE < "GET" # ".*" > true
        TRUE  < "GET" # '.*' > true
        TRUE  < "i" . 'A+' . 'it\'s' > true
        TRUE  < tau > < "A+" > true and < true > < "A+" > true and < '.*' > < "A+" > true
        TRUE  < not "GET !1" > < "A+" > true
        FALSE < false or "" > true
        FALSE < "GET !1" and "i" > true
        TRUE  < "i" or "GET !1" and false > true
        FALSE < not "i" and "i" > true
        FALSE < false implies false implies false > true
        FALSE < true or true implies false > true
        FALSE < false implies true equ false > true
        FALSE < "i" equ "GET !1" > true
        TRUE  [ "i" equ "i" ] < true > true and < "i" equ "i" > true
        FALSE < 'G.*' xor "GET !1" > true
        TRUE  (* a comment (* does not nest *) < ("i"*) > true
    "#;
    assert_verdicts("", &lts, table);
}

#[test]
fn regular_formulas() {
    let table = r#"
        TRUE  < nil > < "a" > true
        TRUE  < "a" . "a" . "b" . "c" > [ true ] false
        FALSE < "a" . "b" > true
        TRUE  < "b" . "c" | "a" > true
        FALSE < "b" . ("c" | "a") > true
        TRUE  < "b"? . "a"? . "a" . "b" > true
        FALSE < "a"? . "b" > true
        TRUE  < "c"* . "a"* . "b" > true
        TRUE  < "a"+ . "b"+ > true
        FALSE < "c"+ > true
        TRUE  < not "c"* . "c" > true
        TRUE  < "a" . "b" or "a" > < "b" > true
        TRUE  < ("a"*+? . nil*)* . "b" > true
        FALSE < ("a"*)* . "c" > true
        TRUE  [ "a"* ] < true* . "c" > true
        FALSE [ true* ] < true > true
    "#;
    assert_verdicts("", &trace("aabc".chars()), table);
}

#[test]
fn state_formulas() {
    let table = r#"
        TRUE  true or true and false
        FALSE not false and false
        FALSE false implies false implies false
        FALSE true or true implies false
        FALSE false implies true equ false
        TRUE  < "b" > false or true
        TRUE  < "a" > true equ [ "b" ] false equ < "a" > true
        FALSE < "a" > true implies < "b" > true
        FALSE mu X . X
        TRUE  nu X . X
        FALSE mu X . < true > X
        TRUE  nu X . < true > X
        TRUE  mu X . (< "c" > true or < true > X)
        FALSE mu X . (< true > true and [ not "c" ] X)
        TRUE  nu X . not not X
        TRUE  nu X . (X implies false implies false)
        FALSE nu X . mu X . X
        TRUE  nu X . (mu X . X or X)
        TRUE  nu loop . < "a" > loop
    "#;
    assert_verdicts("", &model("0 a 0; 0 a 1; 1 b 2; 2 c 2"), table);
}

#[test]
fn looping_and_alternation() {
    let table = r#"
        TRUE  < "a" > @
        FALSE < "a"* . "b" > @
        TRUE  [ "a"* . "b" ] -|
        FALSE [ true* . "c" ] -|
        TRUE  < "b"* > @
        TRUE  @ (true* . "c")
        FALSE nu X . < "a"* . "b" > X
        TRUE  nu X . < true* . "c" > X
        TRUE  mu X . [ true* . "b" ] X
        FALSE mu X . [ true* . "a" ] X
        FALSE nu X . mu Y . (< "b" > X or < not "b" > Y)
        TRUE  nu X . mu Y . (< "c" > X or < not "c" > Y)
        TRUE  mu X . nu Y . ([ "b" ] X and [ not "b" ] Y)
        FALSE mu X . nu Y . ([ "a" ] X and [ not "a" ] Y)
        TRUE  mu X . (< "c" > true or [ "a"* ] < true > X)
        FALSE mu X . (< "c" > true or [ "a"* ] < "a" > X)
    "#;
    assert_verdicts("", &model("0 a 0; 0 b 1; 1 c 1"), table);
}

#[test]
fn blocks_are_as_low_as_the_cycles_allow() {
    let lts = model("0 a 0; 0 b 0");
    for (property, binders) in [
        (r#"< "a"* > < "b" > true"#, "mu 0"),
        (r#"[ true* ] < "a"* > < "b" > true"#, "mu 0, mu 1"),
        (r#"nu X . [ "a"* . "b" ] X"#, "mu 1"),
        (r#"nu X . mu Y . (< "a" > X or < "b" > Y)"#, "mu 1, mu 2"),
        (r#"mu X . nu Y . (< "a" > X or < "b"* > Y)"#, "mu 0, mu 1, mu 2"),
        (r#"nu X . (< "a" > X and mu Y . [ "b" ] Y)"#, "mu 0, mu 1"),
        (r#"< "a"* . "b" > @"#, "mu 0, mu@ 0"),
        (r#"[ "a"* . "b" ] -|"#, "mu 1, mu@ 1"),
        (r#"nu X . < "a"* . "b" > X"#, "mu 0, mu@ 0"),
        (r#"mu X . [ "a"* . "b" ] X"#, "mu 1, mu@ 1"),
    ] {
        let graph = graph(property, &lts);
        let found = graph.lts().labels().texts().iter().filter(|text| text.starts_with("mu"));
        assert_eq!(found.sorted().join(", "), binders, "{property}");
    }
}

#[test]
fn an_action_formula_is_one_state_and_constants_vanish() {
    let lts = model("0 a 0; 0 b 0; 0 c 0");
    let size = |property| {
        let graph = graph(property, &lts);
        (graph.lts().state_count(), graph.lts().transition_count())
    };
    assert_eq!(size("false"), (1, 0));
    assert_eq!(size(r#"[ "d" ] false"#), (2, 1));
    assert_eq!(size(r#"< not "a" > true"#), (3, 3));
    assert_eq!(size(r#"forall n : nat among { 0 ... 99 } . (n < 100 and (n = 7 implies < "a" > true))"#), (3, 2));
}
