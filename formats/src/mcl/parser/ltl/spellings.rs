//! The operators of LTL as Spot, Spin, NuSMV, LTSA and papers spell them.
//!
//! Few words are *reserved*. Any other is an operator only where a gate could not stand, so `G (next -> F release)`
//! speaks of two gates.

use crate::mcl::lexer::Kind;
use crate::mcl::ltl::Operator::{self, *};
use crate::mcl::ltl::{Window, operator_of_letter};
use crate::mcl::parser::input::{Input, Outcome};

/// So many of `F`, `G` and `X` as one word are reserved.
const MAX_RESERVED_LETTERS: usize = 3;
const RESERVED_INFIX_WORDS: [&str; 9] = ["U", "W", "R", "M", "and", "or", "xor", "implies", "equ"];

/// A blank in a spelling stands for any gap.
type Table = [(Operator, &'static [&'static str])];

const PREFIX_SYMBOLS: &Table = &[
    (Not, &["!", "not", "~", "¬", "\\neg", "\\lnot"]),
    (Next, &["()", "○", "◯", "\\bigcirc"]),
    (Eventually, &["<>", "< >", "◇", "◊", "⋄", "♢", "\\Diamond", "\\diamond", "\\lozenge"]),
    (Always, &["[]", "[ ]", "□", "◻", "⬜", "☐", "\\Box", "\\square"]),
];

const PREFIX_WORDS: &Table =
    &[(Not, &["NOT"]), (Next, &["next"]), (Eventually, &["eventually", "finally"]), (Always, &["always", "globally"])];

const INFIXES: &Table = &[
    (And, &["&", "&&", "and", "AND", "/\\", "*", "∧", "\\land", "\\wedge"]),
    (Or, &["|", "||", "or", "OR", "\\/", "+", "∨", "\\lor", "\\vee"]),
    (Xor, &["xor", "XOR", "^", "⊕", "\\oplus"]),
    (Implies, &["->", "implies", "-->", "=>", "==>", "→", "⟶", "⇒", "⟹"]),
    (Implies, &["\\to", "\\rightarrow", "\\Rightarrow", "\\implies"]),
    (Equivalent, &["<->", "equ", "equivalent", "iff", "<-->", "<=>", "<==>", "↔", "⟷", "⇔", "⟺"]),
    (Equivalent, &["\\iff", "\\leftrightarrow", "\\Leftrightarrow"]),
    (Until, &["U", "until", "stronguntil"]),
    (WeakUntil, &["W", "weakuntil"]),
    (Release, &["R", "V", "release"]),
    (StrongRelease, &["M"]),
];

/// The longest spelling of `table` that comes next, with what follows it and its operator.
fn longest<'a>(table: &Table, input: Input<'a>) -> Option<(Input<'a>, &'static str, Operator)> {
    let entries = table.iter().flat_map(|&(operator, spellings)| spellings.iter().map(move |&one| (one, operator)));
    let found = entries.filter_map(|(spelling, operator)| Some((input.after_joined(spelling)?, spelling, operator)));
    found.max_by_key(|(_, spelling, _)| spelling.len())
}

/// The infix operator that comes next, with what follows it and its spelling.
pub(super) fn infix_operator(input: Input<'_>) -> Option<(Input<'_>, &'static str, Operator)> {
    longest(INFIXES, input)
}

/// Whether an infix operator comes next that cannot be the name of a gate.
pub(super) fn is_reserved_infix(input: Input<'_>) -> bool {
    match input.kind() {
        Kind::Word => RESERVED_INFIX_WORDS.contains(&input.text()),
        _ => infix_operator(input).is_some(),
    }
}

/// Whether the next word is one of LTL, wherever it stands.
pub(super) fn is_reserved(input: Input<'_>) -> bool {
    let word = input.text();
    letters(word).is_some_and(|letters| letters.len() <= MAX_RESERVED_LETTERS)
        || is_reserved_infix(input)
        || matches!(word, "assume" | "enabled" | "fluent" | "tau")
}

/// The operators of a word such as `GF`.
fn letters(word: &str) -> Option<Vec<Operator>> {
    word.chars().map(operator_of_letter).collect::<Option<Vec<_>>>().filter(|letters| !letters.is_empty())
}

/// The operators that the next word or symbol puts in front of a formula, the outermost first, and what follows them.
pub(super) fn prefix_operators(input: Input<'_>) -> Option<(Input<'_>, Vec<Operator>)> {
    if let Some((rest, _, operator)) = longest(PREFIX_SYMBOLS, input) {
        return Some((rest, vec![operator]));
    }
    let operators = letters(input.text()).or_else(|| longest(PREFIX_WORDS, input).map(|(.., one)| vec![one]))?;
    (is_reserved(input) || begins_operand(input.advance())).then(|| (input.advance(), operators))
}

/// Whether a formula comes next, and not an operator that joins one to the last.
pub(super) fn begins_operand(input: Input<'_>) -> bool {
    // In `always release until a` and `next release a`, these words take turns as gates and as operators.
    let (mut rest, mut is_operand) = (input, true);
    while rest.kind() == Kind::Word && infix_operator(rest).is_some() && !is_reserved_infix(rest) {
        (rest, is_operand) = (rest.advance(), !is_operand);
    }
    let is_bracket_or_atom = match rest.kind() {
        Kind::Word => !is_reserved_infix(rest),
        Kind::Number | Kind::DoubleQuoted | Kind::SingleQuoted => true,
        _ => matches!(rest.text(), "(" | "{") || constant(rest).is_some(),
    };
    (is_bracket_or_atom || longest(PREFIX_SYMBOLS, rest).is_some()) == is_operand
}

/// A truth value that no gate can be called. Spot writes `1` and `0`.
pub(super) fn constant(input: Input<'_>) -> Option<(Input<'_>, bool)> {
    let truth = match input.text() {
        "true" | "⊤" => true,
        "false" | "⊥" => false,
        digit @ ("0" | "1") if !super::is_data_operator(input.advance()) => digit == "1",
        _ => return None,
    };
    Some((input.advance(), truth))
}

pub(super) fn begins_window(input: Input<'_>) -> bool {
    input.after("[").is_some_and(|inside| inside.kind() == Kind::Number || inside.text() == "!")
}

/// `[2]`, `[2..5]`, `[2:5]`, `[2,5]`, or `[2..]` without an end. Spot's `X[!]` is `X`, since no run ends.
pub(super) fn window(input: Input<'_>, operator: Operator) -> Outcome<'_, Window> {
    let (mut rest, mut text) = (input.advance(), String::new());
    while rest.kind() == Kind::Number || matches!(rest.text(), "." | "..." | ":" | "," | "!" | "$") {
        text.push_str(rest.text());
        rest = rest.advance();
    }
    let text = if text == "!" { "1" } else { text.trim_end_matches('!') };
    let bounds = ["...", "..", ":", ","].into_iter().find_map(|separator| text.split_once(separator));
    let window = match bounds.unwrap_or((text, text)) {
        (first, "" | "$") => first.parse().ok().map(|first| Window { first, last: None }),
        (first, last) => {
            first.parse().ok().zip(last.parse().ok()).map(|(first, last)| Window { first, last: Some(last) })
        }
    };
    let is_sound = |&Window { first, last }: &Window| match operator {
        Next => last == Some(first),
        _ => last.is_none_or(|last| first <= last),
    };
    let malformed = || input.fail("expected a number of steps as in `X[2]`, or a range of them as in `F[2..5]`");
    rest.after("]").zip(window.filter(is_sound)).ok_or_else(malformed)
}
