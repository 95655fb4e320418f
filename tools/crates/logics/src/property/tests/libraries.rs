//! Macros, and the standard libraries.

use itertools::Itertools;

use super::{assert_verdicts, holds, model, trace};

#[test]
fn macros_are_textual() {
    let definitions = r#"
        macro PUT (N) = 'PUT !' # N # '.*' end_macro
        macro EITHER (P, Q) = P or Q end_macro
        macro EITHER (P) = P end_macro
        macro YES () = EITHER (false, true) end_macro
        macro BIND (P) = nu X . P end_macro
        macro QUOTED (N) = < "N" > true end_macro
        macro APPLY (M, P) = M (P) end_macro
        macro UNUSED () = $ any ( text end_macro
    "#;
    let table = r#"
        TRUE  < PUT ("1") > true
        FALSE < PUT ('2') > true
        TRUE  EITHER (true, false) and false
        TRUE  YES () and EITHER (EITHER (false, YES ()))
        TRUE  mu X . BIND (X)
        TRUE  QUOTED (false)
        TRUE  APPLY (EITHER, true)
        TRUE  EITHER (< "," | "N"{1, 2} > true, false)
        TRUE  EITHER (let a : nat := 1, b : nat := 2 in a > b end let, exists a, b : bool, c : bool . a)
        TRUE  EITHER (if true then false end if, case 1 in any -> true end case)
        FALSE macro YES () = false end_macro YES ()
        TRUE  nu YES . YES
    "#;
    assert_verdicts(definitions, &model("0 PUT !1 !x 0; 0 N 0"), table);
}

/// Each row is a property, words of one-letter labels that satisfy it, and words that do not.
#[track_caller]
fn assert_on_words(library: &str, rows: &[(&str, &str, &str)]) {
    for (property, satisfying, violating) in rows {
        for (words, expected) in [(satisfying, true), (violating, false)] {
            for word in words.split(' ') {
                let verdict = holds(&format!("library {library} end_library {property}"), &trace(word.chars()));
                assert_eq!(verdict, expected, "{property} on {word}");
            }
        }
    }
}

#[test]
fn the_standard_library() {
    let rows = [
        ("SOME (a . b | c)", "ab c", "ba"),
        ("NEVER (true* . b)", "aa", "ab"),
        ("INEVITABLE (a or b)", "xa b", "xx"),
        ("FAIRLY (a)", "xax", "xx"),
        ("NOT_1_BEFORE_2 (a, b)", "xba x", "xab"),
        ("ALTERNATE_1_THEN_2 (a, b)", "axbab x", "b axa abb"),
        ("AFTER_1_INEVITABLE_2 (a, b)", "axb x", "aba"),
        ("AFTER_1_FAIRLY_2 (a, b)", "axb x", "aba"),
        ("INEVITABLE_1_WHERE_2 (a, < b > true)", "xab", "aab x"),
        ("INEVITABLE_1_THEN_2 (a, b)", "xaxb", "ba b"),
        ("INEVITABLE_1_TIMES_2 (a, 1 + 1)", "axa aaa", "xax"),
        ("ALWAYS_1_UNTIL_2 (a, b)", "aabx b", "axb aa"),
        ("NOT_1_TO_2_UNLESS_3 (a, b, c)", "acb ba", "axb acab"),
    ];
    assert_on_words("standard.mcl", &rows);
    let table =
        "TRUE FAIRLY (a)\nFALSE INEVITABLE (a)\nTRUE AFTER_1_FAIRLY_2 (x, a)\nFALSE AFTER_1_INEVITABLE_2 (x, a)";
    assert_verdicts("library standard.mcl end_library", &model("0 x 0; 0 a 1"), table);
}

#[test]
fn the_branching_time_libraries() {
    let lts = model("0 a 1; 0 i 2; 1 b 3; 2 i 2; 2 b 3");
    let shared = "
        TRUE  EF ([ true ] false) and EG (< true > true) and AF (< b > true) and AG (EF ([ true ] false))
        FALSE AF ([ true ] false) or AG (< true > true) or EF (false) or EG (< a > true)";
    let ctl = "
        TRUE  EX (< tau > true) and AX (< b > true) and EU (true, [ true ] false) and AU (< a > true, < b > true)
        FALSE AX (< tau > true) or < a . b > AX (true) or EU (< a > true, [ true ] false) or AU (false, < b > true)";
    assert_verdicts("library ctl.mcl end_library", &lts, &format!("{shared}{ctl}"));
    let actl = "
        TRUE  EU_A (true, a, < b > true) and AU_A (true, a or tau, < b > true) and EU_A_A (true, tau, b, true)
        FALSE EU_A (true, b, < b > true) or AU_A (true, a, < b > true) or EU_A_A (< a > true, tau, b, true)
        TRUE  AU_A_A (true, false, a or tau, < b > true) and < a > AU_A_A (true, tau, b, true)
        FALSE AU_A_A (true, a or tau, b, true) or AU_A_A (true, false, a, true) or < a > AU_A_A (true, b, b, false)
        TRUE  EF_A (tau, < b > true) and AF_A (a or tau, < b > true) and AG_A (tau, < tau > true)
        FALSE EF_A (a, [ true ] false) or AF_A (a, < b > true) or AG_A (a, < tau > true) or EG_A (true, < a > true)
        TRUE  EG_A (true, < tau > true) and EX_A (a, true) and < a > AX_A (b, true) and EX_TAU (< b > true)
        FALSE EX_A (b, true) or AX_A (a, true) or AX_TAU (true) or < a > EX_TAU (true)";
    assert_verdicts("library actl.mcl, actl_x.mcl end_library", &lts, &format!("{shared}{actl}"));
    let divbranching = "
        TRUE  UW_DIA (< b > true) and UW_DIA (a, [ tau ] false) and UW_DIA (< a > true, a, < b > true)
        FALSE UW_DIA ([ tau ] false) or UW_DIA (b, < b > true) or UW_DIA (false, a, < b > true)
        TRUE  UW_BOX (< tau > true) and UW_BOX (b, < a > true) and UW_BOX (false, a, < a > true)
        FALSE UW_BOX (< a > true) or UW_BOX (a, < a > true) or UW_BOX (true, a, < a > true)
        TRUE  W_DIA (b, true) and W_DIA (a, b, true) and W_DIA (< true > true, a, b, true)
        FALSE W_DIA (b, < b > true) or W_DIA (false, b, true) or W_DIA (< a > true, a, b, true)
        TRUE  W_BOX (b, [ true ] false) and W_BOX (false, b, false) and W_BOX (< a > true, a, b, false)
        FALSE W_BOX (b, false) or W_BOX (a, b, false) or W_BOX (true, a, b, false)
        TRUE  W_LOOPING () and W_LOOPING (true) and W_LOOPING (< tau > true, true)
        FALSE < a > W_LOOPING () or W_LOOPING (a) or W_LOOPING (< a > true, true)
        TRUE  < a > W_SATURATION () and W_SATURATION (a) and W_SATURATION (< a > true, true)
        FALSE W_SATURATION () or W_SATURATION (true) or W_SATURATION (true, tau) or DEADLOCK_FREEDOM ()";
    assert_verdicts("library divbranching.mcl end_library", &lts, divbranching);
    assert!(holds("library divbranching.mcl end_library DEADLOCK_FREEDOM () and AG (true)", &model("0 a 0")));
    assert!(holds("library actl.mcl end_library AX_TAU (true)", &model("0 i 0")));
}

#[test]
fn deadlock_and_livelock_are_true_of_faulty_models() {
    let verdicts = |lts| ["deadlock", "livelock"].map(|name| holds(&format!("library {name}.mcl end_library"), &lts));
    assert_eq!(verdicts(model("0 a 1; 1 i 2")), [true, false]);
    assert_eq!(verdicts(model("0 a 1; 1 i 1")), [false, true]);
}

/// Each family, its parameters, words that satisfy it, and words that violate it.
const FAMILIES: [(&str, &str, &str, &str); 11] = [
    ("Absence", "p", "x", "xp"),
    ("Existence", "p", "xpx", "x"),
    ("Bounded_Existence", "p", "pxp x", "pxpp"),
    ("Universality", "p", "pp", "px"),
    ("Precedence", "s, p", "sxp x", "xps"),
    ("Response", "s, p", "pxs x", "psp"),
    ("Precedence_Chain_2_1", "s, t, p", "sxtp x", "tsp p"),
    ("Precedence_Chain_1_2", "s, t, p", "pst ts", "sxtp"),
    ("Response_Chain_2_1", "s, t, p", "stxp ts", "psxt"),
    ("Response_Chain_1_2", "s, t, p", "psxt x", "pts p"),
    ("Response_Constrained_Chain_1_2", "s, t, z, p", "pzsxtz x", "ps p"),
];

#[test]
fn each_pattern_has_traces_on_both_sides() {
    for library in ["mcl_pattern.mcl", "actl_pattern.mcl"] {
        for (family, parameters, good, bad) in FAMILIES {
            // `+` stands for a word that satisfies the family, and `-` for one that does not.
            let fill = |templates: &str| {
                let words = good.split(' ').cartesian_product(bad.split(' '));
                words.map(|(good, bad)| templates.replace('+', good).replace('-', bad)).join(" ")
            };
            for (scope, delimiters, satisfying, violating) in [
                ("Globally", "", "+", "-"),
                ("Before", ", r", "+r- -", "-r"),
                ("After", ", q", "-q+ -", "q-"),
                ("Between", ", q, r", "-q+r- q-", "q-r q+rq-r"),
                ("After_Until", ", q, r", "-q+r- q+", "q- q-r q+rq-"),
            ] {
                let property = format!("{family}_{scope} ({parameters}{delimiters})");
                assert_on_words(library, &[(&property, &fill(satisfying), &fill(violating))]);
            }
        }
        let constrained = [
            ("Response_Constrained_Chain_1_2_Globally (s, t, z, p)", "pst", "pszt"),
            ("Response_Constrained_Chain_1_2_Before (s, t, z, p, r)", "pstr", "pszr"),
            ("Response_Constrained_Chain_1_2_After_Until (s, t, z, p, q, r)", "qpst", "qpszt"),
        ];
        assert_on_words(library, &constrained);
    }
}
