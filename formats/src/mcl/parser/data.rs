//! Data: expressions, patterns and declarations.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair};

use super::input::{Input, Outcome, absent, accept, expect, list, name};
use super::{locations, operator};
use crate::label::unescape;
use crate::mcl::lexer::Kind;
use crate::mcl::library_hint;
use crate::mcl::syntax::{
    Chain, Constant, Declaration, Definition, Domain, Name, Operator, Pattern, PatternKind, Term, TermKind, Type,
};

/// All binary operators share one level.
pub(super) fn expression(input: Input<'_>) -> Outcome<'_, Term> {
    let (input, first) = operand(input)?;
    continue_chain(input, first, |_| true)
}

/// Extends `first` by the operators that pass `wanted`, with their operands.
pub(super) fn continue_chain(input: Input<'_>, first: Term, wanted: fn(Operator) -> bool) -> Outcome<'_, Term> {
    let (after, rest) = many0((operator(wanted), operand)).parse(input)?;
    if rest.is_empty() {
        return Ok((after, first));
    }
    input.needs_version_4("data expression");
    Ok((after, after.since(&first).with(TermKind::Chain(Chain { first: Box::new(first), rest }))))
}

pub(super) fn operand(input: Input<'_>) -> Outcome<'_, Term> {
    input.nested(|input| {
        let (input, term) = match input.text() {
            "(" => delimited(accept("("), expression, expect(")")).parse(input)?,
            _ => atom(input, "an expression")?,
        };
        with_type(input, term)
    })
}

/// An operand that is not in parentheses. If there is none, the error says that `what` was expected.
pub(super) fn atom<'a>(input: Input<'a>, what: &str) -> Outcome<'a, Term> {
    if let Some(quantity) = locations::quantity(input) {
        return quantity.map(|(rest, node)| (rest, input.located(rest, node)));
    }
    let (rest, node) = match (opt(constant).parse(input)?, input.text()) {
        ((rest, Some(constant)), _) => (rest, TermKind::Constant(constant)),
        (_, "not") => operand.map(|term| TermKind::Not(Box::new(term))).parse(input.advance())?,
        (_, "-") => operand.map(|term| TermKind::Negative(Box::new(term))).parse(input.advance())?,
        (_, name) if input.is_name() => {
            let note = || format!("{name} is no macro here, so its arguments are read as data{}", library_hint(name));
            let (rest, arguments) = arguments(input.advance()).map_err(|failure| input.explain(failure, note))?;
            (rest, TermKind::Call(name.to_owned(), arguments))
        }
        _ => return Err(input.expected(what)),
    };
    Ok((rest, input.located(rest, node)))
}

/// `term`, with the `of T` that may follow it.
pub(super) fn with_type(input: Input<'_>, term: Term) -> Outcome<'_, Term> {
    let (rest, Some(of)) = opt(preceded(accept("of"), type_name)).parse(input)? else { return Ok((input, term)) };
    input.needs_version_4("of");
    Ok((rest, rest.since(&term).with(TermKind::Typed(Box::new(term), of))))
}

/// Expressions in parentheses, or nothing at all.
pub(super) fn arguments(input: Input<'_>) -> Outcome<'_, Vec<Term>> {
    let Ok((inside, ())) = accept("(")(input) else { return Ok((input, Vec::new())) };
    input.needs_version_4("arguments");
    if inside.text() == ")" {
        return Ok((inside.advance(), Vec::new()));
    }
    (list(",", expression), expect(")")).map(|(arguments, ())| arguments).parse(inside)
}

pub(super) fn guard(input: Input<'_>) -> Outcome<'_, Option<Term>> {
    opt(preceded(accept("where"), expression)).parse(input)
}

fn constant(input: Input<'_>) -> Outcome<'_, Constant> {
    let signed = matches!(input.text(), "+" | "-") && input.advance().kind() == Kind::Number;
    let token = if signed { input.advance() } else { input };
    let text = || unescape(token.unquoted()).ok_or_else(|| token.fail("this literal has an unknown escape"));
    let constant = match (token.kind(), token.text()) {
        (_, "true") => Constant::Bool(true),
        (_, "false") => Constant::Bool(false),
        (Kind::Number, digits) => number(signed.then(|| input.text()), digits)
            .ok_or_else(|| token.fail("this number is too large, or begins with 0 and is not octal"))?,
        (Kind::DoubleQuoted, _) => Constant::String(text()?),
        (Kind::SingleQuoted, _) => Constant::Char(text()?.parse().map_err(|_| {
            token.fail("expected one character; a regular expression can only stand for a whole action")
        })?),
        _ => return Err(absent()),
    };
    Ok((token.advance(), constant))
}

fn number(sign: Option<&str>, text: &str) -> Option<Constant> {
    let factor: i8 = if sign == Some("-") { -1 } else { 1 };
    let magnitude = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&text[2..], 16),
        _ if text.contains(['.', 'e', 'E']) => {
            let real = text.parse::<f64>().ok().filter(|real| real.is_finite())?;
            return Some(Constant::Real(real * f64::from(factor)));
        }
        [b'0', ..] => u64::from_str_radix(text, 8),
        _ => text.parse(),
    };
    match sign {
        None => magnitude.ok().map(Constant::Nat),
        Some(_) => (i128::from(magnitude.ok()?) * i128::from(factor)).try_into().ok().map(Constant::Int),
    }
}

pub(super) fn pattern(input: Input<'_>) -> Outcome<'_, Pattern> {
    let (rest, mut alternatives) = list("|", |input| Input::nested(input, one_pattern)).parse(input)?;
    let node = if alternatives.len() == 1 { alternatives.remove(0).node } else { PatternKind::Either(alternatives) };
    Ok((rest, input.located(rest, node)))
}

fn one_pattern(input: Input<'_>) -> Outcome<'_, Pattern> {
    let (rest, node) = match (opt(constant).parse(input)?, input.text()) {
        ((rest, Some(constant)), _) => (rest, PatternKind::Constant(constant)),
        (_, "any") => (input.advance(), PatternKind::Any),
        (_, "(") => delimited(accept("("), pattern, expect(")")).map(|inner| inner.node).parse(input)?,
        _ if input.is_name() => typed_name.map(|(name, of)| PatternKind::Variable(name.node, of)).parse(input)?,
        _ => return Err(input.expected("a pattern: `any`, a constant or `x : TYPE`")),
    };
    let pattern = input.located(rest, node);
    Ok(match opt(preceded(accept("of"), type_name)).parse(rest)? {
        (rest, Some(of)) => (rest, input.located(rest, PatternKind::Typed(Box::new(pattern), of))),
        (rest, None) => (rest, pattern),
    })
}

pub(super) fn typed_name(input: Input<'_>) -> Outcome<'_, (Name, Type)> {
    separated_pair(name, expect(":"), type_name).parse(input)
}

fn type_name(input: Input<'_>) -> Outcome<'_, Type> {
    let found = Type::spelt(&input.text().to_ascii_lowercase());
    let found = found.ok_or_else(|| input.expected("a type (bool, nat, natset, int, real, char or string)"))?;
    Ok((input.advance(), found))
}

pub(super) fn declaration(input: Input<'_>) -> Outcome<'_, Declaration> {
    separated_pair(list(",", name), expect(":"), type_name).map(|(names, of)| Declaration { names, of }).parse(input)
}

pub(super) fn definitions(input: Input<'_>) -> Outcome<'_, Vec<Definition>> {
    list(",", separated_pair(declaration, expect(":="), expression)).parse(input)
}

/// Definitions in parentheses, or nothing at all.
pub(super) fn parameters(input: Input<'_>) -> Outcome<'_, Vec<Definition>> {
    opt(delimited(accept("("), definitions, expect(")"))).map(Option::unwrap_or_default).parse(input)
}

pub(super) fn domains(input: Input<'_>) -> Outcome<'_, Vec<Domain>> {
    let range = delimited(expect("{"), separated_pair(expression, expect("..."), expression), expect("}"));
    list(",", (declaration, opt(preceded(accept("among"), range)))).parse(input)
}
