//! Errors that say what to write in place of what other tools and logics have.

use super::spellings;
use crate::mcl::lexer::Kind;
use crate::mcl::parser::input::{Failure, Input};

const PAST_PREFIXES: [&str; 4] = ["Y", "Z", "H", "O"];
const PAST_INFIXES: [&str; 3] = ["S", "T", "since"];
const PATH_QUANTIFIERS: [&str; 8] = ["A", "E", "AG", "AF", "AX", "EG", "EF", "EX"];

const OPERATORS: &str = "the operators are `!`, `&`, `|`, `xor`, `->`, `<->`, `X`, `F`, `G`, `U`, `W`, `R` and `M`";
const PAST: &str = "there are no operators of the past; a fluent remembers, as in `fluent SEEN = < A, false >;`";
const STATE_VARIABLES: &str = "only the variables of quantifiers can be compared, with `=`, `<>`, `<` and their kin; \
                               a step with a value is written `{ GATE !1 }`, and its absence with `!`";

/// What to say of each text where an infix operator is due.
const IN_PLACE_OF_AN_OPERATOR: [(&[&str], &str); 6] = [
    (&["~>", "⤳", "↝", "\\leadsto"], "write `a leads to b` as `G (a -> F b)`"),
    (&["∪"], "Spot reads this sign as `|`, and in papers it may stand for `U`; write the one that you mean"),
    (&["∩"], "write `&`"),
    (&["xnor"], "write `<->`, with parentheses around both its sides"),
    (&PAST_INFIXES, PAST),
    (&["=", "!=", "<", ">", "<=", ">="], STATE_VARIABLES),
];

pub(super) fn gate_named_like_an_operator(input: Input<'_>) -> Failure {
    let word = input.text();
    input.fail(format_args!("the operator `{word}` lacks an operand; if you mean the gate, write {{ {word} }}"))
}

pub(super) fn quantifier_of_fsp(input: Input<'_>) -> Failure {
    input.fail(format_args!("a quantifier is written `{} i : nat among {{ 1 ... 3 }} . FORMULA`", input.text()))
}

/// Whether an operator of CTL or of the past comes next, with its operand.
pub(super) fn is_operator_of_another_logic(input: Input<'_>) -> bool {
    let (word, next) = (input.text(), input.advance());
    let is_left_operand = PAST_INFIXES.contains(&next.text()) && spellings::begins_operand(next.advance());
    (PAST_PREFIXES.contains(&word) || PATH_QUANTIFIERS.contains(&word))
        && !super::is_data_name(word, input)
        && spellings::begins_operand(next)
        && !is_left_operand
}

/// The error where a formula is due.
pub(super) fn no_operand(input: Input<'_>) -> Failure {
    let advice = match (input.kind(), input.text()) {
        (_, word) if PAST_PREFIXES.contains(&word) => PAST.to_owned(),
        (_, word) if PATH_QUANTIFIERS.contains(&word) => {
            "this is CTL; write it in a file named .mcl that begins with `library ctl.mcl end_library`".to_owned()
        }
        (Kind::Word, _) if input.is_name() => return gate_named_like_an_operator(input),
        (Kind::Word, word) => format!("if you mean the gate, write {{ {word} }}"),
        (_, "[") => "a range of steps goes only with `X`, `F` and `G`, as in `F[2..5]`".to_owned(),
        (Kind::Stray, _) => OPERATORS.to_owned(),
        _ => return input.expected("a formula of LTL"),
    };
    input.expected("a formula of LTL").map(|stop| stop.note(advice))
}

/// The error where an infix operator or the end of a formula is due, which is `what` was expected.
pub(super) fn no_operator(input: Input<'_>, what: &str) -> Failure {
    let comes_next = |texts: &[&str]| texts.iter().any(|text| input.after_joined(text).is_some());
    let known = IN_PLACE_OF_AN_OPERATOR.iter().find(|(texts, _)| comes_next(texts)).map(|&(_, advice)| advice);
    let advice = match (known, input.kind()) {
        (Some(advice), _) => advice.to_owned(),
        (None, Kind::End) => return input.expected(what),
        (None, Kind::Word) if input.text().starts_with(['U', 'W', 'R', 'M', 'V']) => {
            format!("if you mean the operator `{}`, put a blank behind it", &input.text()[..1])
        }
        (None, _) => OPERATORS.to_owned(),
    };
    input.expected(what).map(|stop| stop.note(advice))
}
