//! The constructs of MCL version 4.

use super::{assert_verdicts, graph, holds, model, trace};

#[test]
fn expressions_have_their_values() {
    let facts = r#"
        2 + 3 * 4 = 20;  2 + (3 * 4) = 14;  7 - 2 - 1 = 4;  7 / 2 = 3;  7 % 4 = 3;  2 ^ 10 = 1024
        0x1F = 31;  010 = 8;  1e2 = 100;  1. = 1;  (.5) = 0.5;  7 / 2 = 3.5;  2.0 ^ 0.5 > 1.41;  -0.0 = 0.0
        1 - 2 = -1;  -7 / 2 = -3;  -7 % 2 = -1;  - (1 + 1) = -2;  +1 = (1 of Int);  -2 ^ 3 = -8;  1.5 * 2 - 1 + 1 = 3
        1 <> 2;  1 < 2;  2 <= 2;  3 > 2;  2 >= 2;  -1 < 0;  'a' < 'b';  "ab" < "b";  false < true
        succ (1) = 2;  SUCC (-1) = 0;  abs (-2) = 2;  abs (-2) = +2;  abs (-.5) = .5;  sign (-3) = -1;  sign (0) = 0
        string (12) = "12";  string ('c') = "c";  string (TRUE) = "TRUE";  '\n' = '\012';  "\x41\"" = "A\042"
        1 isin insert (1, empty);  not (1 isin remove (1, insert (1, empty)));  empty (empty ())
        insert (1, empty) union insert (2, empty) = insert (2, insert (1, empty))
        insert (1, empty) inter insert (2, empty) = empty;  insert (1, empty) DIFF insert (1, empty) = empty
        empty < insert (1, empty);  not (insert (1, empty) <= insert (2, empty))
        tolower ('A') = 'a';  toupper ('a') = 'A';  islower ('a');  not isupper ('a');  isalpha ('a')
        not isdigit ('a');  isalnum ('1');  isxdigit ('f');  not isxdigit ('g')
        length ("héé") = 3;  empty ("");  concat ("a", "b") = "ab";  index ("abab", "b") = 2;  index ("a", "c") = 0
        rindex ("abab", "b") = 4;  prefix ("abc", 2) = "ab";  suffix ("abc", 2) = "bc";  suffix ("abc", 9) = "abc"
        nth ("abc", 1) = 'a';  substr ("abcd", 2, 2) = "bc"
        let b : bool := true or true and false in not b end let
        let b : bool := false implies (1 / 0 = 1) or (1 / 0 = 1) xor false equ true in b end let
    "#;
    for fact in facts.split([';', '\n']).filter(|fact| !fact.trim().is_empty()) {
        assert!(holds(fact, &model("")), "{fact}");
        assert!(!holds(&format!("not ({fact})"), &model("")), "{fact}");
    }
}

#[test]
fn action_patterns() {
    let lts =
        model(r#"0 G !1 !TRUE 1; 0 H 1; 0 N !+1 !2.500000 !'c' !"s" 1; 0 E !ACK !CONS (1, NIL) 1; 1 G !2 !FALSE 0"#);
    let table = r#"
        TRUE  < H > true and < { H } > true and < { H ... } > true
        FALSE < G > true or < { G !1 } > true or < { H ?any } > true or < { G !1 !true ?any ... } > true
        TRUE  < { G !1 !true } > true and < { !"G" !(3 - 2) ?any } > true
        FALSE < { G !2 ?any } > true
        TRUE  < { ?g : string ... where g = "N" } > true
        TRUE  < { ... !true } > true and < { N ... !"s" } > true and < { G !1 ... !true } > true
        TRUE  < { ... } . { ... } > true
        FALSE < { N !1 ... } > true or < { N ?n : nat ... } > true or < { G ?n : int ?any } > true
        TRUE  < { N !1 of int !2.5 !'c' !"s" } > true and < { N !+1 ?r : real ?c : char ?s : string } > r > 2
        TRUE  < { E !"ACK" ?list : string } > list = "CONS (1, NIL)"
        TRUE  < { G ?0 | 1 ?any of bool } > true and < { N ?(1 | 2) of int ... } > true
        FALSE < { G ?0 | 2 ?any } > true or < { G ?any of bool ?any } > true
        TRUE  < { G ?n : nat ?b : bool where b and (n = 1) } . { G !n + 1 !not b } > true
        FALSE < { G ?n : nat ... } . { G !n ... } > true
        TRUE  [ true* . { G ?n : nat ?b : bool } ] (b equ n = 1)
        TRUE  [ not { G ?n : nat ... where n < 9 } and not H ] < G or { G ... } > true
    "#;
    assert_verdicts("", &lts, table);
}

#[test]
fn variables_reach_as_far_as_they_are_exported() {
    let truths = r#"
        < { A ?x : nat } . { A ?x : nat } > x = 2
        < { A ?x : nat } . { A ?y : nat where y > x } . { B !x + y } > true
        < { B ?x : nat } | { A ?x : nat } > x = 1
        < { A ?x : nat } | nil > x = 9 and [ { A ?x : nat } | nil ] x = 9
        < { A ?x : nat }+ . { B ... } > x = 2
        [ { A ?x : nat }* | { A ?x : nat }? | { A ?x : nat }{1} ] x = 9
        [ { A ?x : nat } and true ] x = 9
        < { A ?x : nat } > true and x = 9
        < let y : nat := 1 in { A ?x : nat where x = y } end let > x = 1
        < let x : nat := 1 in nil end let . choice x : bool in nil end choice > x = 9
        < choice b : bool in { A ?x : nat } end choice > x = 1
        < repeat { A ?x : nat } until x = 2 end repeat > x = 2
        < while < { A ... } > true do { A ?x : nat } end while > x = 9
        < if x = 9 then { A ?x : nat } else { B ?x : nat } end if > x = 1
        < if x = 9 then { A ?x : nat } end if > x = 9
        < case x in 0 -> { B ?x : nat } | any -> { A ?x : nat } end case > x = 1
        < export (x, y : nat := x + 1) . nil > x + y = 20
        < { A ?x : nat } > nu X . (x = 1 and [ { ... ?x : nat } ] (x > 1 and X))
    "#;
    for property in truths.trim().lines() {
        let lts = trace(["A !1", "A !2", "B !3"]);
        assert!(holds(&format!("let x : nat := 9 in {property} end let"), &lts), "{property}");
    }
}

/// The numbers of steps `a`, out of six, that `regular` can take.
fn lengths(regular: &str) -> Vec<usize> {
    (0..=6).filter(|&length| holds(&format!("< {regular} > [ true ] false"), &trace(vec!["a"; length]))).collect()
}

#[test]
fn repetitions_and_loops_take_the_right_numbers_of_steps() {
    let cases: &[(&str, &[usize])] = &[
        ("a{0}", &[0]),
        ("a{3}", &[3]),
        ("a{2}{3}", &[6]),
        ("(a{2})*", &[0, 2, 4, 6]),
        ("a{4...}", &[4, 5, 6]),
        ("a{5,}", &[5, 6]),
        ("a{2...4}", &[2, 3, 4]),
        ("a{0, 1}", &[0, 1]),
        ("a{3 ... 2}", &[0]),
        ("(a{2} | a{3}){1 ... 2}", &[2, 3, 4, 5, 6]),
        ("let n : nat := 2 in a{n + 1} end let", &[3]),
        ("choice n : nat among { 1 ... 3 } in a{2 * n} end choice", &[2, 4, 6]),
        ("choice n : nat among { 1 ... 0 } in nil end choice", &[]),
        ("if false then a elsif true then a{2} elsif true then a{3} else a{4} end if", &[2]),
        ("if false then a end if", &[0]),
        ("if < a{3} > true then a* else a end if", &[1, 3, 4, 5, 6]),
        ("case 2 in 1 -> a | n : nat where n > 2 -> a | 2 | 3 -> (a{2} | a{5}) | any -> a end case", &[2, 5]),
        ("case 2 in 1 -> a end case", &[0]),
        ("while < a{2} > true do a end while . a", &[1, 2, 3, 4, 5, 6]),
        ("while true do nil end while", &[]),
        ("repeat a . a until [ a ] false end repeat", &[2, 4, 6]),
        ("for n : nat from 1 to 3 do a{n} end for", &[6]),
        ("for n : nat from 0 to 5 step 2 do a end for", &[3]),
        ("for n : int from -1 to 1 do a end for", &[3]),
        ("for n : nat from 1 to 0 do a end for", &[0]),
        ("loop in a end loop", &[1]),
        ("loop in exit | (a . a . continue) end loop", &[0, 2, 4, 6]),
        ("loop in a . exit . a end loop . a", &[2]),
        ("loop (n : nat := 0) in if n < 3 then a . continue (n + 1) end if end loop", &[3]),
        (
            "loop (n : nat := 0) : (r : nat) in if n = 2 then exit (n) else a . continue (n + 1) end if end loop . a{r}",
            &[4],
        ),
        ("loop (m : nat := 1, n : nat := 2) in a{m} . (continue (n, m) | exit) end loop", &[1, 3, 4, 6]),
        ("loop in loop in a . exit end loop . a . (continue | nil) end loop", &[2, 4, 6]),
    ];
    for (regular, expected) in cases {
        assert_eq!(lengths(regular), *expected, "{regular}");
    }
}

#[test]
fn state_formulas_with_data() {
    let table = r#"
        TRUE  exists n : nat among { 0 ... 2 } . < { A !n } > n = 2
        FALSE forall n : nat among { 0 ... 2 } . < { A !n } > true
        TRUE  forall n : nat among { 1 ... 2 } . < { A !n } > true
        TRUE  forall n : nat among { 1 ... 0 } . false
        TRUE  exists a, b : bool . (a xor b)
        FALSE forall a : bool, n : nat among { 1 ... 2 } . (a or n = 1)
        TRUE  forall a : bool among { true ... true } . a
        TRUE  forall m : nat among { 0 ... 3 }, n : nat among { m ... 3 } . m <= n
        TRUE  exists n : nat among { 1 ... 1 } . false or true
        TRUE  let n : nat := 1 in let n : nat := 2, m : nat := n in n = 2 and m = 1 end let end let
        TRUE  if false then false end if
        FALSE if < { A !3 } > true then true elsif < { A !1 } > true then false else true end if
        TRUE  case "b" in "a" -> false | s : string where s = "c" -> false end case
        FALSE case 1 + 1 in 1 -> true | n : nat -> n = 3 | 2 -> true end case
        TRUE  < { A !1 } > true xor < { A !3 } > true
        FALSE true or true xor true
        TRUE  mu Y (n : nat := 0) . (n = 3 or < true > Y (n + 1))
        FALSE mu Y (n : nat := 0) . (n = 3 or < { A !1 } > Y (n + 1))
        TRUE  nu Y (b : bool := true) . if b then < { A !1 } > Y (false) else < B > Y (true) end if
        FALSE mu Y (b : bool := true) . if b then < { A !1 } > Y (false) else < B > Y (true) end if
        TRUE  nu Y (n : nat := 0) . < true* . { A !n + 1 } > Y (1 - n)
        FALSE nu Y (n : nat := 0) . < true* . { A !n + 1 } > Y (n + 1 % 3)
        TRUE  mu Y (s : natset := empty) . (1 isin s and 2 isin s or < B? . { A ?n : nat } > Y (insert (n, s)))
    "#;
    assert_verdicts("", &model("0 A !1 1; 0 A !2 1; 1 B 0"), table);
}

#[test]
fn a_counter_is_bounded_wherever_its_guard_stands() {
    let table = r#"
        TRUE  nu Y (n : nat := 0) . ([ PUT ] (n < 2 and Y (n + 1)) and [ GET ] (Y (n - 1) and n > 0))
        FALSE nu Y (n : nat := 0) . ([ PUT ] Y (n + 1) and ([ GET ] true and n <= 1))
        TRUE  nu Y (n : nat := 0) . ((n = 2 implies [ PUT ] false) and [ PUT ] Y (n + 1))
        TRUE  nu Y (n : nat := 0) . ([ GET ] Y (n - 1) and (n = 0 implies [ GET ] false))
        FALSE nu Y (n : nat := 0) . ((n = 1 implies [ PUT ] false) and [ PUT ] Y (n + 1))
        TRUE  nu Y (n : nat := 0) . [ NEVER ] Y (n + 1)
        TRUE  let unused : nat := 1 / 0 in true end let
    "#;
    assert_verdicts("", &model("0 PUT 1; 1 PUT 2; 2 GET 1; 1 GET 0"), table);
}

#[test]
fn weak_modalities() {
    let table = r#"
        FALSE < a > true
        TRUE  << a . b >> true
        TRUE  << a >> < b > true and << a >> [ b ] false
        TRUE  << nil >> < a > true
        FALSE << b >> true
        FALSE [[ a ]] < b > true
        TRUE  [[ a ]] << b >> true
        TRUE  << a . b >> @ and nu X . << a . b >> X
        TRUE  [[ a ]] -|
        FALSE [[ a | b ]] -|
    "#;
    assert_verdicts("", &model("0 i 1; 1 a 2; 2 i 2; 2 i 3; 3 b 0"), table);
}

#[test]
fn instances_that_differ_in_dead_variables_are_shared() {
    let lts = trace((0..50).map(|number| format!("A !{number}")));
    let states = |property| graph(property, &lts).lts().state_count();
    assert_eq!(states("< { A ?n : nat } . true* > < true > true"), states("< { A ?any } . true* > < true > true"));
    let shared = states("< { A ?n : nat } . { A !n } . true* > < true > true");
    assert_eq!(shared, 50 + states("< true . true* > < true > true"));
}
