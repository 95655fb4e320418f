//! What speaks of states, in MCL and in LTL: `C @ S`, `count (C @ S)` and `tokens (P, ...)`.

use nom::Parser;
use nom::sequence::delimited;

use super::input::{Input, Outcome, expect, list};
use super::{data, ltl, regular};
use crate::mcl::lexer::Kind;
use crate::mcl::syntax::{Action, ActionKind, Location, Offer, Term, TermKind};

/// Whether a name and then `@` come next.
pub(super) fn begins_location(input: Input<'_>) -> bool {
    after_name(input).is_some_and(|rest| rest.text() == "@")
}

/// `C @ S`, as a formula.
pub(super) fn formula(input: Input<'_>) -> Outcome<'_, Term> {
    let (rest, location) = location(input)?;
    Ok((rest, input.located(rest, TermKind::Location(location))))
}

/// `count` or `tokens` with its arguments, if that comes next. A fixpoint or a fluent may be called `tokens` too.
pub(super) fn quantity(input: Input<'_>) -> Option<Outcome<'_, TermKind>> {
    let (word, rest) = (input.text(), input.advance_unless_at_end());
    let inside = rest.after("(")?;
    match word {
        "count" if begins_location(inside) => {
            Some(delimited(expect("("), location, expect(")")).map(TermKind::Count).parse(rest))
        }
        "tokens" if !input.context.has_own_tokens.get() => {
            input.needs_version_4("tokens");
            Some(delimited(expect("("), list(",", name), expect(")")).map(TermKind::Tokens).parse(rest))
        }
        _ => None,
    }
}

fn location(input: Input<'_>) -> Outcome<'_, Box<Location>> {
    input.needs_version_4("state of a component");
    let (rest, component) = name(input)?;
    // Only the `@` behind them tells that parentheses after a blank belong to the name.
    let (rest, component) = with_arguments(input, rest, component)?;
    let (rest, state) = name(expect("@")(rest)?.0)?;
    Ok((rest, Box::new(Location { component, state })))
}

/// A string, a regular expression, a pattern, `true`, a number, or a word with any indices.
fn name(input: Input<'_>) -> Outcome<'_, Action> {
    let (rest, node) = match (input.kind(), input.text()) {
        (Kind::DoubleQuoted | Kind::SingleQuoted, _) | (_, "{" | "true") => regular::action(input)?,
        (Kind::Number, digits) => (input.advance(), ActionKind::Text(digits.to_owned())),
        (Kind::Word, _) => {
            let (rest, word) = ltl::indexed_name(input)?;
            return if input.touches_next() { with_arguments(input, rest, word) } else { Ok((rest, word)) };
        }
        _ => return Err(input.expected("a name, a string, a regular expression or a pattern")),
    };
    Ok((rest, input.located(rest, node)))
}

/// `name`, which stands from `start` to `rest`, with the indices in any parentheses behind it, as in `THROAT(1,0)`.
fn with_arguments<'a>(start: Input<'a>, rest: Input<'a>, mut name: Action) -> Outcome<'a, Action> {
    let (Kind::Word, ActionKind::Offers(offers, _)) = (start.kind(), &mut name.node) else { return Ok((rest, name)) };
    let (rest, arguments) = data::arguments(rest)?;
    offers.extend(arguments.into_iter().map(Offer::Value));
    Ok((rest, start.located(rest, name.node)))
}

/// Skips what may be a name, without reading it.
fn after_name(input: Input<'_>) -> Option<Input<'_>> {
    match (input.kind(), input.text()) {
        (Kind::DoubleQuoted | Kind::SingleQuoted, _) => {
            let mut rest = input.advance();
            while let Some(part) = rest.after("#") {
                rest = part.advance_unless_at_end();
            }
            Some(rest)
        }
        (_, "{") => Some(closing(input, "}")?.advance()),
        (Kind::Word, _) => {
            let mut last = input;
            while last.touches_next() {
                let next = last.advance();
                last = match next.text() {
                    "[" => closing(next, "]")?,
                    text if text.starts_with('.') || last.text().ends_with('.') => next,
                    _ => break,
                };
            }
            let rest = last.advance();
            Some(if rest.text() == "(" { closing(rest, ")")?.advance() } else { rest })
        }
        _ => None,
    }
}

/// The first `bracket` behind `opening`, unless another such opening or an `@` comes first.
fn closing<'a>(opening: Input<'a>, bracket: &str) -> Option<Input<'a>> {
    let mut rest = opening.advance();
    while rest.text() != bracket {
        if rest.kind() == Kind::End || rest.text() == opening.text() || rest.text() == "@" {
            return None;
        }
        rest = rest.advance();
    }
    Some(rest)
}
