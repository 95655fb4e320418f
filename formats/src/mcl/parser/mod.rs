//! The grammar of MCL, over tokens. One token always decides between alternatives, so nothing is parsed twice.

mod data;
mod input;
mod locations;
mod ltl;
mod regular;
mod state;

use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;

use super::lexer::{Kind, Token};
use super::syntax::{Chain, Control, Located, Operator};
use super::{Parsed, Sources};
use crate::{Result, Warnings};
use input::{Context, Input, Outcome, accept, expect, list};

/// The operators of action formulas and state formulas, the loosest first.
const LOGICAL_LEVELS: [&[Operator]; 4] =
    [&[Operator::Equ], &[Operator::Implies], &[Operator::Or, Operator::Xor], &[Operator::And]];

pub(super) fn parse(tokens: &[Token], sources: &Sources, warnings: &mut Warnings) -> Result<Parsed> {
    let context = Context::new(sources, tokens.len());
    let outcome = state::formula(Input::new(tokens, &context)).and_then(|(rest, formula)| match rest.kind() {
        Kind::End => Ok(formula),
        _ => Err(rest.expected("an operator or the end of the property")),
    });
    let formula = outcome.map_err(input::into_error)?;
    let version_4 = context.version_4.get();
    // Version 4 has always ranked `.` and `|` as they are ranked now.
    let unclear = context.unclear_choices.take().into_iter().filter(|_| version_4.is_none());
    let advice = "`.` binds tighter than `|`, but it was the other way round in CADP until 2018; add parentheses";
    let obsolete = context.obsolete_loops.take().into_iter().map(|span| (span, "`@ (R)` is obsolete; write `< R > @`"));
    let remarks = obsolete.chain(unclear.map(|span| (span, advice)));
    sources.warn(remarks.map(|(span, remark)| (span, remark.to_owned())), warnings);
    Ok(Parsed { formula, version_4 })
}

pub(super) fn parse_ltl(tokens: &[Token], sources: &Sources, warnings: &mut Warnings) -> Result<super::ltl::Property> {
    let context = Context::new(sources, tokens.len());
    let (_, property) = ltl::property(Input::new(tokens, &context)).map_err(input::into_error)?;
    sources.warn(context.remarks.take(), warnings);
    Ok(property)
}

/// Reads one of the operators that pass `wanted`.
fn operator<'a>(wanted: impl Fn(Operator) -> bool) -> impl Fn(Input<'a>) -> Outcome<'a, Located<Operator>> {
    move |input| {
        // The operators that are functions written infix ignore case, as all functions do.
        let function = || Operator::spelt(&input.text().to_ascii_lowercase()).filter(|found| !found.is_logical());
        let modulo = || input.text().eq_ignore_ascii_case("mod").then_some(Operator::Modulo);
        let node = Operator::spelt(input.text()).or_else(function).or_else(modulo).filter(|&found| wanted(found));
        let node = node.ok_or_else(input::absent)?;
        if node == Operator::Xor {
            input.needs_version_4("xor");
        }
        Ok((input.advance(), input.located(input.advance(), node)))
    }
}

/// Operands joined by logical operators, from `level` of [`LOGICAL_LEVELS`] on. `join` makes a chain one operand.
fn logical<'a, T>(
    input: Input<'a>,
    level: usize,
    operand: fn(Input<'a>) -> Outcome<'a, T>,
    join: fn(Input<'a>, Chain<T>) -> Outcome<'a, T>,
) -> Outcome<'a, T> {
    let Some(operators) = LOGICAL_LEVELS.get(level) else { return operand(input) };
    let tighter = |input| logical(input, level + 1, operand, join);
    let (input, first) = tighter(input)?;
    let (input, rest) = many0((operator(|found| operators.contains(&found)), tighter)).parse(input)?;
    if rest.is_empty() { Ok((input, first)) } else { join(input, Chain { first: Box::new(first), rest }) }
}

/// `let`, `if` or `case`, at its keyword. A body of `case` is read by `branch`, which stops at `|`.
fn control<'a, B>(
    input: Input<'a>,
    body: fn(Input<'a>) -> Outcome<'a, B>,
    branch: fn(Input<'a>) -> Outcome<'a, B>,
) -> Outcome<'a, Box<Control<B>>> {
    let rest = input.advance();
    let (keyword, (rest, control)) = match input.text() {
        "let" => {
            let parts = (data::definitions, preceded(expect("in"), body));
            ("let", parts.map(|(definitions, body)| Control::Let(definitions, body)).parse(rest)?)
        }
        "if" => {
            let branches = list("elsif", (state::formula, preceded(expect("then"), body)));
            let parts = (branches, opt(preceded(accept("else"), body)));
            ("if", parts.map(|(branches, otherwise)| Control::If(branches, otherwise)).parse(rest)?)
        }
        _ => {
            let arms = list("|", (data::pattern, data::guard, preceded(expect("->"), branch)));
            let parts = (data::expression, preceded(expect("in"), arms));
            ("case", parts.map(|(subject, arms)| Control::Case(subject, arms)).parse(rest)?)
        }
    };
    Ok((end_of(keyword, input, rest)?.0, Box::new(control)))
}

/// Reads the `end KEYWORD` at `rest` of the version 4 construct that begins at `start`.
fn end_of<'a>(keyword: &'static str, start: Input<'a>, rest: Input<'a>) -> Outcome<'a, ()> {
    start.needs_version_4(keyword);
    let (rest, _) = accept("end")(rest).map_err(|_| rest.expected(format_args!("`end {keyword}`")))?;
    expect(keyword)(rest)
}
