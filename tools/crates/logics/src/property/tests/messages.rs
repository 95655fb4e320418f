//! Errors and warnings.

use pmc_formats::{ErrorKind, Source, Warnings};

use super::{Property, compile, model, refusal};

#[test]
fn bad_properties_are_refused_with_a_position_and_a_cause() {
    let table = r#"
        » => expected a state formula, but the property ends here
        true »true => expected an operator or the end of the property, found `true`
        true »$ => found `$`
        < "a" »true => expected `>`, found `true`
        < "a" . »> true => expected an action formula
        true »(* open => never closed
        < »"a > true => not closed on its line
        < (»"a"*) or "b" > true => takes action formulas
        < "a" # »b > true => expected a string or a regular expression
        [ "a" ] »@ => `@` goes with `< R >`
        < "a" > »-| => `-|` goes with `[ R ]`
        < »'\(' > true => regular expression
        mu »true . true => the name of a variable
        »X => X is not bound by any `mu` or `nu`
        mu X . true or »X => a binder reaches as far as `not` does
        mu X . not »X => not monotonic: an odd number of negations
        nu X . (»X implies true) => not monotonic
        nu X . (true implies »X implies true) => not monotonic
        mu X . (true equ »X) => `equ` or `xor` lies between X and its binder
        mu X . (»X or true xor true) => `equ` or `xor`
        mu X . if »X then true end if => a condition lies between
        mu X . < while »X do a end while > true => a condition lies between
        mu X . (»X = true) => X is a fixpoint variable, not data
        mu X (n : nat := 0) . »X => X takes 1 argument(s), but has 0
        mu X (n : nat := 0) . X (»true) => expected a value of type nat, found bool
        »1 => expected a value of type bool, found nat
        let n : nat := »-1 in true end let => type nat, found int
        let n : nat := 1 in n »= -1 end let => `=` does not apply to nat and int
        let n : »list := 1 in true end let => expected a type
        let n, »n : nat := 1 in true end let => n is declared twice
        let n : nat := 1 in true» => expected `end let`
        < { A ?n : nat where n = 1 »or n = 2 } > true => all operators rank alike
        < { A !»ACK } > true => a constant of a label is written "ACK"
        < { A ?n : nat ?»n : nat } > true => n is declared twice
        < { A ?n : nat | »0 } > true => must bind the same variable
        < »{ ... !1 ... } > true => only one `...`
        < { A ?n : nat }* > »n = 1 => n is not bound
        < »{ A ?n : nat } | { A ?n : bool } > true => give n different types
        << »tau >> true => may not mention `tau`
        < »exit > true => outside any `loop`
        < loop in if < »exit > true then a end if end loop > true => outside any `loop`
        < »loop : (r : nat) in nil end loop > r = 1 => can end without `exit`
        < for »n : nat from 0 to 1 step 0 do a end for > true => must be positive
        case 1 in »"a" -> true end case => expected a pattern of type nat, found string
        exists »c : char . true => only bool and nat
        »length (1) = 1 => `length` does not apply to (nat)
        (»< a > true) = true => expected data
        0 »- 1 = 0 => 0 - 1 has no value of type nat
        < { A ?n : nat where 1 »/ n = 1 } > true => 1 / 0 has no value
        2 »^ 64 > 0 => has no value
        »nth ("a", 2) = 'a' => nth (a, 2) has no value
        »99999999999999999999 > 0 => too large
        »SOME (true) => `library standard.mcl end_library` defines a macro SOME
        NEVER (true* ». "a") => `library standard.mcl end_library` defines a macro NEVER
        < »M (a) > true => there is no macro M
        library »none.mcl end_library true => there is no library none.mcl
        library ctl.mcl »actl.mcl end_library => expected `,` or `end_library`
        macro »M () = true => not closed by `end_macro`
        macro M »= true end_macro => expected `(`
        macro M (P, »P) = P end_macro => already has a parameter
        macro M (P) = P end_macro »M (true => not closed by `)`
        macro M () = N () end_macro macro N () = »M () end_macro M () => macro M calls itself
        true »end_macro => closes nothing
    "#;
    for line in table.trim().lines() {
        let (marked, cause) = line.trim().split_once(" => ").unwrap();
        let error = refusal(&marked.replace('»', ""), &model("0 a 0; 0 A !0 0"));
        let (position, message) = (format!("p.mcl:1:{}: ", marked.find('»').unwrap() + 1), error.to_string());
        assert!(message.starts_with(&position) && message.contains(cause), "{line}\n{message}");
        assert_eq!(error.kind(), ErrorKind::Input, "{line}");
    }
}

#[test]
fn an_error_in_a_macro_points_at_the_definition_and_the_call() {
    let positions = |property| {
        let message = refusal(property, &model("")).to_string();
        message.lines().filter(|line| line.starts_with("p.mcl")).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(
        positions("macro M () = X end_macro\nmacro N () = M () end_macro\nN ()"),
        [
            "p.mcl:1:14: X is not bound by any `mu` or `nu` around it",
            "p.mcl:2:14: in the call of macro M",
            "p.mcl:3:1: in the call of macro N"
        ]
    );
    assert_eq!(
        positions("macro M (P) = not P end_macro\nM (nil)"),
        ["p.mcl:2:4: expected a state formula, found `nil`", "p.mcl:1:19: the argument is used here by macro M"]
    );
    let in_library = refusal("library ctl.mcl end_library\nEF (true and)", &model("")).to_string();
    assert_eq!((in_library.matches("<built-in>").count(), in_library.contains("p.mcl:2:1: in the call")), (1, true));
}

#[track_caller]
fn assert_warnings(lts: &str, property: &str, expected: &[&str]) {
    let mut warnings = Warnings::default();
    compile(property, &model(lts), &mut warnings).unwrap();
    let found = warnings.messages();
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(|(found, part)| found.contains(part));
    assert!(agree, "{property}\n{found:#?}");
}

#[test]
fn doubtful_syntax_draws_warnings() {
    let check = |property, expected| assert_warnings("0 a 0", property, expected);
    check(r#"< "a" . "a" | "a" > true"#, &["p.mcl:1:15: `.` binds tighter than `|`"]);
    check(r#"< ("a" . "a") | "a" > true"#, &[]);
    check(r#"< a . a | a > true"#, &[]);
    check(r#"@ ("a")"#, &["p.mcl:1:1: `@ (R)` is obsolete"]);
    check("macro M () = end_macro macro M () = end_macro true", &["p.mcl:1:30: macro M is defined again"]);
    check("macro M () = end_macro nu M . true", &["macro M is not called here"]);
    check("macro succ () = end_macro succ (1) = 2", &["macro succ has no definition with 1 parameter"]);
    check("library standard.mcl, actl_pattern.mcl, divbranching.mcl, standard.mcl end_library true", &[]);
}

#[test]
fn a_predicate_that_matches_nothing_draws_one_warning_with_the_nearest_label() {
    let check =
        |property, expected| assert_warnings("0 SEND !ACK !1 0; 0 RECV !1 0; 0 STOP 0; 0 i 0", property, expected);
    const TYPO: &str = r#"p.mcl:1:3: "RCEV !1" matches no label of the model; the nearest is "RECV !1""#;
    check(r#"[ "RCEV !1" ] false"#, &[TYPO]);
    check(r#"[ "SEND" ] false"#, &[r#"the nearest is "SEND !ACK !1""#]);
    check("[ 'SNED.*' ] false", &[r#"'SNED.*' matches no label of the model; the nearest is "SEND !ACK !1""#]);
    check(r#"[ { SEND !"AKC" ... } ] false"#, &["the pattern for SEND !AKC ... matches no label"]);
    check("[ { RECV ?n : int } ] false", &[r#"the nearest is "RECV !1""#]);
    check(r#"[ "x" . "y" . { Z ... } . { RECV ?n : nat } . STOP ] false"#, &[r#""x""#, r#""y""#, "for Z"]);
    check(r#"library standard.mcl end_library INEVITABLE ("STPO")"#, &[r#"p.mcl:1:46: "STPO""#]);
    check("forall n : nat among { 0 ... 9 } . [ { RECV !n } ] false", &[]);
    check("forall n : nat among { 2 ... 9 } . [ { RECV !n } ] false", &["the pattern for RECV !_"]);
    check("macro M (N) = [ { RECV !N + 0 } ] false end_macro M (1) and M (2)", &["called at p.mcl:1:61"]);
    check(
        r#"macro M (N) = [ "RECV !" # N ] false end_macro M ("1") and M ("2")"#,
        &["(in the macro called at p.mcl:1:60)"],
    );
    check(r#"[ "tau" ] false"#, &[r#"the hidden label is written "i""#]);
}

#[test]
fn a_model_that_spells_the_hidden_label_tau_draws_a_hint() {
    for property in [r#"< "i" > true"#, "< tau > true", "<< a . a >> true", "library livelock.mcl end_library"] {
        assert_warnings("0 tau 0; 0 a 0", property, &["--hidden tau"]);
        assert_warnings("0 tau 0; 0 a 0; 0 i 0", property, &[]);
    }
    assert_warnings("0 a 0", "< tau > true", &["no hidden step"]);
    assert_warnings("0 a 0", "<< a >> true and library livelock.mcl end_library", &[]);
}

#[test]
fn constructs_of_version_4_are_named() {
    let verdict =
        |text| Property::parse(Source::new("p.mcl", text), &mut Warnings::default()).unwrap().require_version_3();
    assert_eq!(verdict(r#"library standard.mcl end_library INEVITABLE (tau) or < "a"* > @"#), Ok(()));
    for (property, construct) in [
        ("< { A } > true", "action pattern"),
        ("< A > true", "gate"),
        ("< true{2} > true", "counted repetition"),
        ("true xor true", "xor"),
        ("1 < 2", "data expression"),
        ("<< true >> true", "weak modality"),
        ("exists b : bool . b", "quantifier"),
        ("if true then true end if", "if"),
        ("< loop in nil end loop > true", "loop"),
        ("mu X (b : bool := true) . b", "parameters"),
    ] {
        assert!(verdict(property).unwrap_err().to_string().contains(construct), "{property}");
    }
}
