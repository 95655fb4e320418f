//! State formulas.

use nom::Parser;
use nom::sequence::{delimited, separated_pair, terminated};

use super::input::{Input, Outcome, accept, expect, name};
use super::{control, data, locations, logical, regular};
use crate::mcl::syntax::{Fixpoint, Modality, Term, TermKind};

pub(super) fn formula(input: Input<'_>) -> Outcome<'_, Term> {
    logical(input, 0, unary, |rest, chain| Ok((rest, rest.since(&chain.first).with(TermKind::Chain(chain)))))
}

/// A formula without a logical operator at its top. This is as far as a binder or a modality reaches.
fn unary(input: Input<'_>) -> Outcome<'_, Term> {
    input.nested(|input| {
        let (rest, node) = match input.text() {
            "not" => unary.map(|operand| TermKind::Not(Box::new(operand))).parse(input.advance())?,
            "<" | "<<" | "[" | "[[" => modality(input)?,
            "@" => obsolete_loop(input)?,
            "mu" | "nu" => fixpoint(input)?,
            "exists" | "forall" => quantifier(input)?,
            "let" | "if" | "case" => {
                control(input, formula, formula).map(|(rest, control)| (rest, TermKind::Control(control)))?
            }
            _ => return primary(input),
        };
        Ok((rest, input.located(rest, node)))
    })
}

/// A formula in parentheses, `C @ S`, a variable, or a data expression up to its first logical operator.
fn primary(input: Input<'_>) -> Outcome<'_, Term> {
    if locations::begins_location(input) {
        return locations::formula(input);
    }
    let (rest, first) = match input.text() {
        "(" => delimited(accept("("), formula, expect(")")).parse(input)?,
        _ => data::atom(input, "a state formula")?,
    };
    let (rest, first) = data::with_type(rest, first)?;
    data::continue_chain(rest, first, |operator| !operator.is_logical())
}

fn modality(input: Input<'_>) -> Outcome<'_, TermKind> {
    let (necessity, weak, closing) = match input.text() {
        "<" => (false, false, ">"),
        "<<" => (false, true, ">>"),
        "[" => (true, false, "]"),
        _ => (true, true, "]]"),
    };
    if weak {
        input.needs_version_4("weak modality");
    }
    let (rest, path) = terminated(regular::formula, expect(closing)).parse(input.advance())?;
    let (rest, operand) = match rest.text() {
        "-|" if necessity => (rest.advance(), None),
        "@" if !necessity && rest.advance().text() != "(" => (rest.advance(), None),
        "-|" => return Err(rest.fail("`-|` goes with `[ R ]`, and `@` with `< R >`")),
        _ => unary.map(Some).parse(rest)?,
    };
    Ok((rest, TermKind::Modality(Box::new(Modality { necessity, weak, path, operand }))))
}

fn obsolete_loop(input: Input<'_>) -> Outcome<'_, TermKind> {
    if input.advance().text() != "(" {
        return Err(input.fail("`@` goes with `< R >`, and `-|` with `[ R ]`"));
    }
    input.context.obsolete_loops.borrow_mut().push(input.span());
    let (rest, path) = delimited(accept("("), regular::formula, expect(")")).parse(input.advance())?;
    Ok((rest, TermKind::Modality(Box::new(Modality { necessity: false, weak: false, path, operand: None }))))
}

fn fixpoint(input: Input<'_>) -> Outcome<'_, TermKind> {
    input.advance().declare();
    let (rest, (name, parameters, (), body)) = (name, data::parameters, expect("."), unary).parse(input.advance())?;
    if !parameters.is_empty() {
        input.needs_version_4("fixpoint with parameters");
    }
    Ok((rest, TermKind::Fixpoint(Box::new(Fixpoint { greatest: input.text() == "nu", name, parameters, body }))))
}

fn quantifier(input: Input<'_>) -> Outcome<'_, TermKind> {
    input.needs_version_4("quantifier");
    let (rest, (domains, body)) = separated_pair(data::domains, expect("."), unary).parse(input.advance())?;
    let kind = if input.text() == "exists" { TermKind::Exists } else { TermKind::Forall };
    Ok((rest, kind(domains, Box::new(body))))
}
