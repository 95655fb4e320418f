//! Large properties: linear below the stated limits, refused above them.

use itertools::Itertools;
use pmc_formats::ErrorKind;
use pmc_runtime::STACK_BYTES;

use super::{graph, holds, model, refusal};

const NESTING: usize = 10_000;

/// Runs `body` on a stack like that of the commands.
fn on_large_stack(body: fn()) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(body).unwrap().join().unwrap();
}

#[track_caller]
fn assert_limit(property: &str, lts: &str, cause: &str) {
    let error = refusal(property, &model(lts));
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(cause), "{error}");
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_beyond() {
    on_large_stack(|| {
        for (before, opening, core, closing, after) in [
            ("", "(", "true", " and < a > true)", ""),
            ("", "not ", "true", "", ""),
            ("", "nu X . ", "X", "", ""),
            ("", "[ a* ] ", "false", "", ""),
            ("", "exists b : bool . ", "b", "", ""),
            ("", "case 1 in n : nat -> ", "true", " end case", ""),
            ("", "abs (", "1", " + 1)", " > 0"),
            ("<", "(", "a", " . a | a)+", "> true"),
            ("<", "(", "a", " or a)", "> true"),
            ("<", "if true then nil . ", "a", "* | a end if", "> true"),
            ("<", "while < a > true do nil . ", "a", "? | a end while", "> true"),
            ("< { a ?", "(", "1", " | 2)", "} > true"),
        ] {
            let nest = |depth| format!("{before}{}{core}{}{after}", opening.repeat(depth), closing.repeat(depth));
            assert!(graph(&nest(NESTING - 2), &model("0 a 0")).lts().transition_count() < 20 * NESTING, "{opening}");
            assert_limit(&nest(NESTING + 1), "", "nests more than 10000 deep");
        }
    });
}

#[test]
fn long_chains_need_no_stack_and_give_linear_graphs() {
    let length = 20_000;
    let chain = |operand: &str, operator: &str| vec![operand; length].join(operator);
    let modal = ["or", "and", "implies", "equ", "xor"].map(|operator| chain(" < a* . b > true ", operator));
    let regular = [chain("a", "."), chain("a . b", "|"), chain("a", " equ "), format!("a{}", chain("+?*", ""))];
    let others = [
        format!("< a{{{length}}} > true"),
        format!("< {} > n = 1", chain("{ c ?n : nat }", ".")),
        format!("if {} end if", chain("< a > true then < b > true ", "elsif ")),
        format!("{} > 0", chain("1", "+")),
    ];
    for property in modal.into_iter().chain(regular.map(|regular| format!("< {regular} > < b > true"))).chain(others) {
        let size = graph(&property, &model("0 a 0; 0 b 0; 0 c !1 0")).lts().transition_count();
        assert!((1..40 * length).contains(&size), "{property:.40}: {size}");
    }
}

#[test]
fn many_labels_and_many_instances_do_not_multiply() {
    let lts = model(&(0..20_000).map(|number| format!("0 A !{number} 0")).join(";"));
    let graph = graph("[ { A ?n : nat } ] < { A !n } > true", &lts);
    assert_eq!(graph.lts().transition_count(), 3 * 20_000 + 2);
}

#[test]
fn macro_expansion_is_bounded() {
    on_large_stack(|| {
        let tower = |height: usize, body: &str| {
            let floors = (1..=height)
                .map(|floor| format!("macro M{floor} () = {} end_macro ", body.replace('#', &(floor - 1).to_string())));
            format!("macro M0 () = true end_macro {} M{height} ()", floors.collect::<String>())
        };
        assert!(holds(&tower(10, "M# () and M# ()"), &model("")));
        assert_limit(&tower(60, "M# () and M# ()"), "", "more than 5000000 tokens");
        assert!(holds(&tower(NESTING - 1, "M# ()"), &model("")));
        assert_limit(&tower(NESTING, "M# ()"), "", "nest more than 10000 deep");
        assert_limit("macro M (F) = F (F) end_macro M (M)", "", "more than");
    });
}

#[test]
fn an_expansion_without_end_is_refused() {
    assert_limit("true and nu Y (n : nat := 0) . [ a ] Y (n + 1)", "0 a 0", "p.mcl:1:10: the expansion");
    assert_limit(r#"nu Y (s : string := "a") . [ a ] Y (concat (s, s))"#, "0 a 0", "200000000 steps");
    assert_limit("exists n : nat . n = 1", "", "add a range");
    let many_labels = (0..2000).map(|number| format!("0 a{number} 0")).join(";");
    assert_limit("< true{60000} > true", &many_labels, "100000000 transitions");
}
