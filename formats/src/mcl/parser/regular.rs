//! Regular formulas and action formulas.
//!
//! A `(` may open either kind, so both are read as regular formulas, and the operands of logical operators
//! are then required to be single steps.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::input::{Failure, Input, Outcome, absent, accept, expect, list};
use super::{control, data, end_of, logical, state};
use crate::mcl::Extent;
use crate::mcl::lexer::Kind;
use crate::mcl::syntax::{Action, ActionKind, Chain, Constant, For, Offer, Regular, RegularKind, Repetition, TermKind};

pub(super) fn formula(input: Input<'_>) -> Outcome<'_, Regular> {
    let (rest, alternatives) = list("|", list(".", repeated)).parse(input)?;
    if alternatives.len() > 1 && alternatives.iter().any(|parts| parts.len() > 1) {
        input.context.unclear_choices.borrow_mut().push(alternatives[1][0].span);
    }
    let alternatives = alternatives.into_iter().map(|parts| group(parts, RegularKind::Sequence));
    Ok((rest, group(alternatives.collect(), RegularKind::Alternatives)))
}

fn sequence(input: Input<'_>) -> Outcome<'_, Regular> {
    list(".", repeated).map(|parts| group(parts, RegularKind::Sequence)).parse(input)
}

fn group(mut parts: Vec<Regular>, kind: fn(Vec<Regular>) -> RegularKind) -> Regular {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let extent = Extent { end: parts[parts.len() - 1].extent.end, ..parts[0].extent };
    Regular { span: parts[0].span, extent, node: kind(parts) }
}

fn repeated(input: Input<'_>) -> Outcome<'_, Regular> {
    let (rest, body) = logical(input, 0, primary, join_actions)?;
    let (rest, repetitions) = many0(repetition).parse(rest)?;
    if repetitions.is_empty() {
        return Ok((rest, body));
    }
    Ok((rest, rest.since(&body).with(RegularKind::Repeated(Box::new(body), repetitions))))
}

fn repetition(input: Input<'_>) -> Outcome<'_, Repetition> {
    let simple = match input.text() {
        "?" => Repetition::Optional,
        "*" => Repetition::Star,
        "+" => Repetition::Plus,
        "{" => return count(input),
        _ => return Err(absent()),
    };
    Ok((input.advance(), simple))
}

fn count(input: Input<'_>) -> Outcome<'_, Repetition> {
    input.needs_version_4("counted repetition");
    let (rest, (low, range)) = (data::expression, opt(alt((accept("..."), accept(","))))).parse(input.advance())?;
    let (rest, repetition) = match range {
        None => (rest, Repetition::Exactly(low)),
        Some(()) if rest.text() == "}" => (rest, Repetition::AtLeast(low)),
        Some(()) => data::expression(rest).map(|(rest, high)| (rest, Repetition::Between(low, high)))?,
    };
    Ok((expect("}")(rest)?.0, repetition))
}

fn join_actions(input: Input<'_>, chain: Chain<Regular>) -> Outcome<'_, Regular> {
    let first = Box::new(as_action(input, *chain.first)?);
    let rest = chain.rest.into_iter().map(|(operator, operand)| Ok((operator, as_action(input, operand)?)));
    let (place, rest) = (input.since(&first), rest.collect::<Result<_, Failure>>()?);
    Ok((input, place.with(RegularKind::Action(place.with(ActionKind::Chain(Chain { first, rest }))))))
}

fn as_action(input: Input<'_>, operand: Regular) -> Result<Action, Failure> {
    match operand.node {
        RegularKind::Action(action) => Ok(action),
        _ => {
            Err(input.fail_at(operand.span, "a logical operator takes action formulas, but this is a regular formula"))
        }
    }
}

fn primary(input: Input<'_>) -> Outcome<'_, Regular> {
    input.nested(|input| {
        let (rest, node) = match input.text() {
            "(" => return delimited(accept("("), formula, expect(")")).parse(input),
            "nil" => (input.advance(), RegularKind::Nil),
            "let" | "if" | "case" => {
                control(input, formula, sequence).map(|(rest, control)| (rest, RegularKind::Control(control)))?
            }
            "choice" | "while" | "repeat" | "for" | "loop" => block(input)?,
            "continue" | "exit" | "export" => statement(input)?,
            _ => action(input).map(|(rest, node)| (rest, RegularKind::Action(input.located(rest, node))))?,
        };
        Ok((rest, input.located(rest, node)))
    })
}

/// A construct that ends with `end KEYWORD`.
fn block(input: Input<'_>) -> Outcome<'_, RegularKind> {
    let inside = input.advance();
    let (body, condition) = (formula.map(Box::new), state::formula.map(Box::new));
    let (keyword, (rest, node)) = match input.text() {
        "choice" => {
            let parts = separated_pair(data::domains, expect("in"), body);
            ("choice", parts.map(|(domains, body)| RegularKind::Choice(domains, body)).parse(inside)?)
        }
        "while" => {
            let parts = separated_pair(condition, expect("do"), body);
            ("while", parts.map(|(condition, body)| RegularKind::While(condition, body)).parse(inside)?)
        }
        "repeat" => {
            let parts = separated_pair(body, expect("until"), condition);
            ("repeat", parts.map(|(body, condition)| RegularKind::Repeat(body, condition)).parse(inside)?)
        }
        "for" => ("for", for_loop(inside)?),
        _ => {
            let results = delimited((accept(":"), expect("(")), list(",", data::declaration), expect(")"));
            let mut parts = (data::parameters, opt(results), preceded(expect("in"), body));
            let (rest, (parameters, results, body)) = parts.parse(inside)?;
            ("loop", (rest, RegularKind::Loop(parameters, results.unwrap_or_default(), body)))
        }
    };
    Ok((end_of(keyword, input, rest)?.0, node))
}

fn for_loop(input: Input<'_>) -> Outcome<'_, RegularKind> {
    let (rest, (name, of)) = data::typed_name(input)?;
    let (rest, from) = preceded(expect("from"), data::expression).parse(rest)?;
    let (rest, to) = preceded(expect("to"), data::expression).parse(rest)?;
    let (rest, step) = opt(preceded(accept("step"), data::expression)).parse(rest)?;
    let (rest, body) = preceded(expect("do"), formula).parse(rest)?;
    Ok((rest, RegularKind::For(Box::new(For { name, of, from, to, step, body }))))
}

fn statement(input: Input<'_>) -> Outcome<'_, RegularKind> {
    let rest = input.advance();
    match input.text() {
        "continue" => data::arguments.map(RegularKind::Continue).parse(rest),
        "exit" => data::arguments.map(RegularKind::Exit).parse(rest),
        _ => {
            input.needs_version_4("export");
            delimited(expect("("), data::definitions, expect(")")).map(RegularKind::Export).parse(rest)
        }
    }
}

pub(super) fn action(input: Input<'_>) -> Outcome<'_, ActionKind> {
    let node = match input.text() {
        "true" => ActionKind::Constant(true),
        "false" => ActionKind::Constant(false),
        "tau" => ActionKind::Hidden,
        "not" => {
            let (rest, operand) = primary(input.advance())?;
            return Ok((rest, ActionKind::Not(Box::new(as_action(input, operand)?))));
        }
        "{" => return offers(input),
        _ if matches!(input.kind(), Kind::DoubleQuoted | Kind::SingleQuoted) => return literals(input),
        name if input.is_name() && input.advance().text() == "(" => {
            return Err(input.fail(format_args!("there is no macro {name} with this number of parameters")));
        }
        _ if input.is_name() => {
            input.needs_version_4("gate without quotes");
            ActionKind::Offers(vec![gate(input)], None)
        }
        _ => return Err(input.expected("an action formula or a regular formula")),
    };
    Ok((input.advance(), node))
}

/// Strings and regular expressions joined by `#`.
fn literals(input: Input<'_>) -> Outcome<'_, ActionKind> {
    let (rest, parts) = list("#", literal).parse(input)?;
    let is_regex = parts.iter().any(|&(kind, _)| kind == Kind::SingleQuoted);
    let text = parts.into_iter().map(|(_, text)| text).collect();
    Ok((rest, if is_regex { ActionKind::Regex(text) } else { ActionKind::Text(text) }))
}

/// Only the escaped quote is decoded: other backslashes belong to the label or to the regular expression.
fn literal(input: Input<'_>) -> Outcome<'_, (Kind, String)> {
    let text = match input.kind() {
        Kind::DoubleQuoted => input.unquoted().replace("\\\"", "\""),
        Kind::SingleQuoted => input.unquoted().replace("\\'", "'"),
        _ => return Err(input.expected("a string or a regular expression")),
    };
    Ok((input.advance(), (input.kind(), text)))
}

fn gate(input: Input<'_>) -> Offer {
    Offer::Value(input.located(input.advance(), TermKind::Constant(Constant::String(input.text().to_owned()))))
}

fn offer(input: Input<'_>) -> Outcome<'_, Offer> {
    alt((
        preceded(accept("!"), data::expression).map(Offer::Value),
        preceded(accept("?"), data::pattern).map(Offer::Pattern),
        accept("...").map(|()| Offer::Ellipsis),
    ))
    .parse(input)
}

fn offers(input: Input<'_>) -> Outcome<'_, ActionKind> {
    input.needs_version_4("action pattern");
    let mut rest = input.advance();
    let mut offers = Vec::new();
    if rest.kind() == Kind::Word && rest.text() != "where" {
        offers.push(gate(rest));
        rest = rest.advance();
    }
    // LNT writes the offers of a gate in parentheses, with commas.
    let in_parentheses = delimited(accept("("), many0(terminated(offer, opt(accept(",")))), expect(")"));
    let (rest, others) = alt((in_parentheses, many0(offer))).parse(rest)?;
    offers.extend(others);
    if offers.is_empty() || !matches!(rest.text(), "where" | "}") {
        return Err(rest.expected(if offers.is_empty() {
            "a gate, `!`, `?` or `...`"
        } else {
            "`!`, `?`, `...` or `}`"
        }));
    }
    if offers.iter().filter(|offer| matches!(offer, Offer::Ellipsis)).count() > 1 {
        return Err(input.fail("an action pattern may have only one `...`"));
    }
    let (rest, (guard, ())) = (data::guard, expect("}")).parse(rest)?;
    Ok((rest, ActionKind::Offers(offers, guard.map(Box::new))))
}
