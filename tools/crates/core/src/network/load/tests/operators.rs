//! Each construct of the language, with runs worked out from its definition.

use pmc_formats::exp::Language;

use super::{Folder, Options, runs};

#[test]
fn hiding_cutting_and_renaming_in_every_mode() {
    Folder::with(&[("p", "REQ !1 !1; REQ2; ACK !REQ"), ("q", "A; i; B")]).check(&[
        ("hide REQ in p end hide", "i; REQ2; ACK !REQ"),
        ("hide REQ, ACK in p", "i; REQ2; i"),
        ("hide in p", "REQ !1 !1; REQ2; ACK !REQ"),
        (r#"gate hide "R.Q" in p end hide"#, "i; REQ2; ACK !REQ"),
        ("total hide REQ, REQ2 in p end hide", "REQ !1 !1; i; ACK !REQ"),
        ("partial hide REQ in p end hide", "i; i; i"),
        (r#"hide all but "REQ.*" in p end hide"#, "REQ !1 !1; REQ2; i"),
        ("cut ACK in p end cut", "REQ !1 !1; REQ2"),
        (r#"total cut ".*2" in p end cut"#, "REQ !1 !1"),
        (r#"partial cut "!R" in p end cut"#, "REQ !1 !1; REQ2"),
        ("cut all but A in q end cut", "A; i"),
        (r#"rename REQ -> "Q !0" in p end rename"#, "Q !0 !1 !1; REQ2; ACK !REQ"),
        ("rename REQ -> i in p end rename", "i; REQ2; ACK !REQ"),
        (r#"single rename "1" -> "9" in p end rename"#, "REQ !9 !1; REQ2; ACK !REQ"),
        (r#"multiple rename "1" -> "9" in p end rename"#, "REQ !9 !9; REQ2; ACK !REQ"),
        (r#"total rename "ACK !\(.*\)" -> "\1_OK" in p end rename"#, "REQ !1 !1; REQ2; REQ_OK"),
        ("rename A -> B, B -> A, A -> C in q end rename", "B; i; A"),
        (r#"rename ".*" -> "&&", A -> C in q end rename"#, "AA; i; BB"),
        (r#"rename A -> C, "." -> D in q end rename"#, "C; i; D"),
    ]);
}

#[test]
fn lotos_operators_and_their_precedence() {
    let leaves =
        [("a", "A"), ("b", "B"), ("g", "G !1 | G !2"), ("h", "G !2; B"), ("x", "exit !3"), ("y", "i; exit !3")];
    Folder::with(&leaves).check(&[
        ("a ||| b", "A; B | B; A"),
        ("g |[G]| h", "G !2; B"),
        ("a |[]| b", "A; B | B; A"),
        ("g || h", "G !2"),
        ("x ||| y", "i; exit !3"),
        ("x || y", "i; exit !3"),
        ("x ||| a", "A"),
        ("a ||| b |[A]| a", "A; B | B; A"),
        ("a |[A]| a ||| a", "A"),
        ("(a |[A]| a) ||| a", "A; A"),
        ("hide A in a ||| a", "i; i"),
        ("a ||| hide A in a ||| a", "A; i; i | i; A; i | i; i; A"),
        ("hide A in a end hide ||| a", "A; i | i; A"),
        ("hide B in hide A in a end hide ||| b", "i; i"),
        (r"a ||| a \ A", "A"),
    ]);
}

#[test]
fn par_with_interfaces() {
    Folder::with(&[("a", "A"), ("t", "T; L"), ("g", "G !1; G !2"), ("x", "exit")]).check(&[
        ("par A in a || a || a end par", "A"),
        ("par a || a end par", "A; A"),
        ("par in a || -> a end par", "A; A"),
        ("par all in a || a end par", "A"),
        ("par A#2 in a || a || a end par", "A"),
        ("par A#2 in a || a || a || a end par", "A; A"),
        ("par A#1, A#2 in a || a end par", "A | A; A"),
        ("par A#0 in a || a end par", ""),
        ("par A#0 -> a || a end par", "A"),
        ("par A -> a || A -> a || a end par", "A; A"),
        ("par A#2 -> a || A#2 -> a || A#2 -> a || a end par", "A; A"),
        ("par A in A -> a || A -> a || a end par", "A"),
        ("par T#2 in L -> t || L -> t || t end par", "T; L"),
        ("gate par G in g || g end par", "G !1; G !2"),
        (r#"label par "G !1" in g || g end par"#, "G !1; G !2; G !2"),
        ("label par G in g || g end par", "G !1; G !1; G !2; G !2 | G !1; G !2; G !1; G !2"),
        ("label par x || x || x end par", "exit"),
        ("par A in (a ||| a) || hide B in a end hide end par", "A"),
    ]);
}

#[test]
fn par_with_vectors_in_both_generations_of_syntax() {
    Folder::with(&[("s", "SND !3; TICK"), ("r", "RCV !3 | RCV !4"), ("h", "i; exit")]).check(&[
        ("par using SND * RCV -> MSG, TICK * _ -> TICK in s || r end par", "MSG !3; TICK"),
        ("gate par using SND || RCV -> MSG, TICK || _ -> i in s || r end par", "MSG !3; i"),
        ("par using SND * RCV -> i in s || r end par", "i"),
        (r#"label par using "SND !3" * "RCV !4" -> "M !0" in s || r end par"#, "M !0"),
        ("par using SND -> A, SND -> B in s end par", "A !3 | B !3"),
        (
            "par using _ * _ * RCV -> R in h || h || r end par",
            "R !3; i; i | i; R !3; i | i; i; R !3 | R !4; i; i | i; R !4; i | i; i; R !4",
        ),
        ("par using exit * _ -> exit in h || s end par", "i; exit"),
        ("par using _||_ (* idle *) ||\nSND -> S in r || r || s end par", "S !3"),
        ("par SND * RCV -> i, TICK * _ -> TICK in s || r end par", "i; TICK"),
        ("par _ * RCV -> R in s || r end par", "R !3 | R !4"),
        ("par using i * _ -> i in h || s end par", "i"),
        ("par SND -> S in s end par", "S !3"),
    ]);
}

#[test]
fn priorities() {
    Folder::with(&[("p", "A; D | B | C | i"), ("a", "A"), ("c", "C"), ("n", "N !1 | N !2")]).check(&[
        ("prio A > B in p end prio", "A; D | C | i"),
        ("prio A > D > C in p end prio", "A; D | B | i"),
        ("prio A > Z > C in p end prio", "A; D | B | C | i"),
        ("prio A > D  D > B, C in p end prio", "A; D | i"),
        ("prio A > all but A in p end prio", "A; D"),
        (r#"prio i > "[AB]" in p end prio"#, "C | i"),
        (r#"total prio "N !2" > "N !1" in n end prio"#, "N !2"),
        (r#"partial prio "1" > "2" in n end prio"#, "N !1"),
        ("prio C > A in a ||| c end prio", "C; A"),
        ("c |[C]| prio A > C in a ||| c end prio |[A]| a", "A; C"),
        ("prio A > C in a ||| c end prio |[A]| c", "C"),
    ]);
}

#[test]
fn operators_of_ccs_and_csp() {
    let leaves =
        [("a", "A !1"), ("co", "'A !1 | 'A !2"), ("p", "A; B; C"), ("q", "B; D"), ("x", "exit"), ("n", "noA !1")];
    let folder = Folder::with(&leaves);
    folder.check(&[
        ("a | co", "i | A !1; 'A !1 | A !1; 'A !2 | 'A !1; A !1 | 'A !2; A !1"),
        (r"(a | co) \ A", "i"),
        (r#"(co | a) \ {"'A", Z}"#, "i"),
        (r#"p \ {"[BC]"}"#, "A"),
        ("co [B / A]", "'B !1 | 'B !2"),
        (r#"co [B / ".*"]"#, "'B !1 | 'B !2"),
        (r#"a [B / "'A"]"#, "'B !1"),
        (r"(a[B/A]|co[B/A]) \ B", "i"),
        ("p [B / A, A / B]", "B; A; C"),
        ("p [[A <- X, C <- Y]]", "X; B; Y"),
        ("co [[A <- X]]", "'A !1 | 'A !2"),
        ("p [|{B}|] q", "A; B; C; D | A; B; D; C"),
        ("p [{A, B} || {B, D}] q", "A; B; D"),
        ("p [{A, B, C} || {}] q", "A; B; C"),
        ("x [{} || {}] x", "exit"),
        ("x | x", "exit; exit"),
        (r"csp behaviour p \ {a, c}", "i; B; i"),
    ]);
    folder.under(Options { coaction: Some("no".into()), ..Options::default() }).check(&[(r"(a | n) \ A", "i")]);
}

#[test]
fn communication_in_mcrl() {
    Folder::with(&[("s", "s(1)"), ("r", "r(1) | r(2)"), ("t", "tau; c(1)")]).check(&[
        ("mcrl behaviour comm s | r = c end comm cut s, r in s || r end cut", "c(1)"),
        ("mcrl behavior comm s | r = c end comm cut s, r in r || s end cut", "c(1)"),
        ("mcrl behaviour comm s | r = c, c | c = tau end comm cut s, r, c in t || s || r end cut", "i; i"),
        ("mcrl behaviour s || s", "s(1); s(1)"),
        ("comm s | s = c end comm s || s", "s(1)"),
    ]);
}

#[test]
fn reference_languages_and_their_options() {
    let folder = Folder::with(&[("p", "A; a; t; tau"), ("d", "delta"), ("x", "exit"), ("n", "N !1")]);
    folder.check(&[
        ("hide a in p", "A; i; t; tau"),
        ("elotos behaviour hide a in p", "A; i; t; tau"),
        ("behaviour hide a in p", "i; a; t; tau"),
        ("lotos behaviour rename a -> b in p end rename", "B; a; t; tau"),
        (r#"behaviour total rename "n ![[:digit:]]" -> "exit !true" in n end rename"#, "exit !TRUE"),
        ("ccs behaviour hide a in p", "i; a; i; tau"),
        ("ccs behaviour rename n -> t in n end rename", "i"),
        ("mcrl behaviour hide a in p", "A; i; t; i"),
        ("csp behaviour d ||| d", "delta"),
        ("csp behaviour x ||| x", "exit; exit"),
        ("ccs behaviour x ||| x", "exit; exit"),
    ]);
    let folder = folder.under(Options { language: Some(Language::Ccs), keep_case: true, ..Options::default() });
    folder.check(&[("behaviour hide a in p", "A; i; i; tau"), ("mcrl behaviour p", "A; a; t; i")]);
    assert!(folder.try_load("mcrl behaviour p").unwrap().1[0].contains("the header says mcrl"));
    let options = Options { hidden: Some("tau".into()), termination: Some("delta".into()), ..Options::default() };
    folder.under(options).check(&[("p || p", "A; a; t; i; i"), ("d ||| d", "delta"), ("x ||| x", "exit; exit")]);
}

#[test]
fn rates_and_probabilities_interleave_on_request() {
    let folder = Folder::with(&[("r", "rate 2"), ("p", "prob 0.5"), ("a", "A"), ("w", "rate high")]);
    let labelled = r#"par using A -> A in total rename A -> "A; rate 1e-3" in a end rename end par"#;
    folder.check(&[("r || r", "rate 2"), ("par using A * _ -> A in a || r end par", "A")]);
    let folder = folder.under(Options { rate: true, ..Options::default() });
    folder.check(&[
        ("r || r", "rate 2; rate 2"),
        ("r [{} || {}] a", "rate 2"),
        ("p || p", "prob 0.5"),
        ("w || w", "rate high"),
        (labelled, "A; rate 1e-3"),
        (r#"lotos behaviour total rename a -> "rate 3" in a end rename || r"#, "rate 2; rate 3 | rate 3; rate 2"),
    ]);
    folder.under(Options { prob: true, ..Options::default() }).check(&[("p || p", "prob 0.5; prob 0.5")]);
}

#[test]
fn comments_strings_and_keywords() {
    let folder = Folder::with(&[("p", r#"in; SAY !"a"; x--y; (*z*); a.exp"#)]);
    let text = r#"(* one (* and
        two *) total hide "in", -- "x--y",
        "SAY !\"a\"", "(\*z\*)", "a.exp" in p.aut end hide --"#;
    assert_eq!(runs(&folder.load(text)), ["i; i; x--y; i; i".to_owned()].into());
}
