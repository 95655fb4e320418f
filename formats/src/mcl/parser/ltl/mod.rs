//! The grammar of LTL. The operators rank as in Spot's manual.

mod advice;
mod declarations;
mod names;
mod ranks;
mod spellings;

pub(super) use declarations::property;
pub(super) use names::label as indexed_name;
pub(super) use ranks::Infix;

use nom::Parser;
use nom::sequence::delimited;

use super::input::{Input, Outcome, expect};
use super::{data, locations, regular};
use crate::mcl::lexer::Kind;
use crate::mcl::ltl::{Formula, FormulaKind, Operator, Window};
use crate::mcl::syntax::{self, Action, Chain, RegularKind, TermKind};
use spellings::{infix_operator, prefix_operators};

/// A formula that stands alone, or between brackets.
fn whole_formula(input: Input<'_>) -> Outcome<'_, Formula> {
    let outer_infixes = input.context.infixes.take();
    let outcome = formula(input);
    let own_infixes = input.context.infixes.replace(outer_infixes);
    input.context.remarks.borrow_mut().extend(ranks::remark(&own_infixes));
    outcome
}

fn formula(input: Input<'_>) -> Outcome<'_, Formula> {
    grouped_to_the_right(input, &[Operator::Implies, Operator::Equivalent], exclusive_or, formula)
}

/// It associates, so its grouping does not matter.
fn exclusive_or(input: Input<'_>) -> Outcome<'_, Formula> {
    grouped_to_the_right(input, &[Operator::Xor], disjunction, exclusive_or)
}

fn disjunction(input: Input<'_>) -> Outcome<'_, Formula> {
    joined(input, Operator::Or, conjunction)
}

fn conjunction(input: Input<'_>) -> Outcome<'_, Formula> {
    joined(input, Operator::And, until)
}

fn until(input: Input<'_>) -> Outcome<'_, Formula> {
    let operators = [Operator::Until, Operator::WeakUntil, Operator::Release, Operator::StrongRelease];
    grouped_to_the_right(input, &operators, unary, until)
}

type Level<'a> = fn(Input<'a>) -> Outcome<'a, Formula>;

/// Reads one of `operators`, and notes it for the check of ranks.
fn infix<'a>(input: Input<'a>, operators: &[Operator]) -> Option<(Input<'a>, Operator)> {
    let (rest, spelling, operator) = infix_operator(input).filter(|(_, _, found)| operators.contains(found))?;
    input.context.infixes.borrow_mut().push(Infix { span: input.span(), spelling, operator });
    Some((rest, operator))
}

fn grouped_to_the_right<'a>(
    input: Input<'a>,
    operators: &[Operator],
    left: Level<'a>,
    right: Level<'a>,
) -> Outcome<'a, Formula> {
    let (rest, first) = left(input)?;
    let Some((rest, operator)) = infix(rest, operators) else { return Ok((rest, first)) };
    let (rest, second) = rest.nested(right)?;
    Ok((rest, input.located(rest, FormulaKind::Apply(operator, vec![first, second]))))
}

fn joined<'a>(input: Input<'a>, operator: Operator, operand: Level<'a>) -> Outcome<'a, Formula> {
    let (mut rest, first) = operand(input)?;
    let mut operands = vec![first];
    while let Some((after_operator, _)) = infix(rest, &[operator]) {
        let (after, next) = operand(after_operator)?;
        operands.push(next);
        rest = after;
    }
    if operands.len() == 1 {
        return Ok((rest, operands.remove(0)));
    }
    Ok((rest, input.located(rest, FormulaKind::Apply(operator, operands))))
}

/// A formula without an infix operator at its top. This is as far as a quantifier reaches, as in MCL.
fn unary(input: Input<'_>) -> Outcome<'_, Formula> {
    input.nested(|input| {
        if matches!(input.text(), "forall" | "exists") {
            return quantified(input);
        }
        if locations::begins_location(input) {
            return locations::formula(input)
                .map(|(rest, term)| (rest, input.located(rest, FormulaKind::Condition(term))));
        }
        let Some((next, mut operators)) = prefix_operators(input) else { return primary(input) };
        let lacks_operand = next.kind() == Kind::End || next.text() == ")" || spellings::is_reserved_infix(next);
        if input.is_name() && lacks_operand {
            return Err(advice::gate_named_like_an_operator(input));
        }
        let (rest, operand) = match operators.pop_if(|last| last.is_temporal() && spellings::begins_window(next)) {
            Some(operator) => within_window(input, operator, next)?,
            None => unary(next)?,
        };
        let apply = |operand, operator| input.located(rest, FormulaKind::Apply(operator, vec![operand]));
        Ok((rest, operators.into_iter().rfold(operand, apply)))
    })
}

fn quantified(input: Input<'_>) -> Outcome<'_, Formula> {
    if input.advance().text() == "[" {
        return Err(advice::quantifier_of_fsp(input));
    }
    let (rest, (domains, ())) = (data::domains, expect(".")).parse(input.advance())?;
    let variables = &input.context.variables;
    let outer_count = variables.borrow().len();
    let names = domains.iter().flat_map(|(declaration, _)| &declaration.names);
    variables.borrow_mut().extend(names.map(|name| name.node.clone()));
    let body = unary(rest);
    variables.borrow_mut().truncate(outer_count);
    let (rest, body) = body?;
    let operator = if input.text() == "forall" { Operator::And } else { Operator::Or };
    Ok((rest, input.located(rest, FormulaKind::Quantifier(operator, domains, Box::new(body)))))
}

/// `F[2..5] f` and its kin, which begin at `start` and have their bracket at `bracket`.
fn within_window<'a>(start: Input<'a>, operator: Operator, bracket: Input<'a>) -> Outcome<'a, Formula> {
    let (next, window) = spellings::window(bracket, operator)?;
    let Window { first, last } = window;
    // Each position of the window becomes two operators.
    let (rest, operand) = next.nested_by(last.unwrap_or(first).saturating_mul(2), unary)?;
    Ok((rest, start.located(rest, FormulaKind::Within(operator, window, Box::new(operand)))))
}

fn primary(input: Input<'_>) -> Outcome<'_, Formula> {
    if let Some((rest, truth)) = spellings::constant(input) {
        return Ok((rest, input.located(rest, FormulaKind::Constant(truth))));
    }
    let (rest, node) = match (input.kind(), input.text()) {
        (_, "(") => {
            let (rest, inner) = whole_formula(input.advance())?;
            let (rest, ()) = closed_by(")", rest)?;
            let is_operand_of_data = is_data(&inner, input) && is_data_operator(rest);
            return if is_operand_of_data { condition(input) } else { Ok((rest, inner)) };
        }
        (_, "enabled") if !names::is_indexed(input) => {
            let (rest, action) = delimited(expect("("), action_formula, expect(")")).parse(input.advance())?;
            (rest, FormulaKind::Enabled(action))
        }
        (Kind::DoubleQuoted | Kind::SingleQuoted, _) | (_, "{" | "tau") => {
            let plain = || regular::action(input).map(|(rest, action)| (rest, input.located(rest, action)));
            let (rest, action) = names::set(input).map_or_else(plain, Ok)?;
            (rest, FormulaKind::Step(action))
        }
        (Kind::Number, _) => return condition(input),
        (Kind::Word, word) if names::is_indexed(input) => {
            names::label(input).map(|(rest, label)| (rest, FormulaKind::Word(word.to_owned(), label)))?
        }
        _ if !input.is_name() || spellings::is_reserved_infix(input) => return Err(advice::no_operand(input)),
        _ if advice::is_operator_of_another_logic(input) => return Err(advice::no_operand(input)),
        _ if input.advance().text() == "(" => return condition(input),
        (_, word) if is_data_name(word, input) && is_data_operator(input.advance()) => return condition(input),
        (_, word) => names::label(input).map(|(rest, gate)| (rest, FormulaKind::Word(word.to_owned(), gate)))?,
    };
    Ok((rest, input.located(rest, node)))
}

/// Reads the `bracket` behind a formula.
fn closed_by<'a>(bracket: &'static str, input: Input<'a>) -> Outcome<'a, ()> {
    if input.text() == bracket {
        Ok((input.advance(), ()))
    } else {
        Err(advice::no_operator(input, &format!("an operator or `{bracket}`")))
    }
}

fn action_formula(input: Input<'_>) -> Outcome<'_, Action> {
    if let Some(set) = names::set(input) {
        return Ok(set);
    }
    if names::is_indexed(input) {
        return names::label(input);
    }
    let (rest, steps) = regular::formula(input)?;
    match steps.node {
        RegularKind::Action(action) => Ok((rest, action)),
        _ => Err(input.fail("expected an action formula, which matches one step; join its parts by `or` and `and`")),
    }
}

/// Whether `word` is a variable of a quantifier around `input`, or the one function without arguments.
fn is_data_name(word: &str, input: Input<'_>) -> bool {
    word.eq_ignore_ascii_case("empty") || input.context.variables.borrow().iter().any(|variable| variable == word)
}

/// Whether `formula`, which stands at `input`, says nothing of steps.
fn is_data(formula: &Formula, input: Input<'_>) -> bool {
    match &formula.node {
        FormulaKind::Constant(_) => true,
        FormulaKind::Condition(term) => !matches!(term.node, TermKind::Location(_)),
        FormulaKind::Word(word, _) => is_data_name(word, input),
        FormulaKind::Apply(operator, operands) => {
            !operator.is_temporal() && operands.iter().all(|operand| is_data(operand, input))
        }
        _ => false,
    }
}

fn data_operator(input: Input<'_>) -> Option<(Input<'_>, syntax::Located<syntax::Operator>)> {
    let (rest, operator) = super::operator(|operator: syntax::Operator| !operator.is_logical())(input).ok()?;
    // `=>` and `/\` only begin as operators on data do.
    let is_part_of_infix = infix_operator(input).is_some_and(|(_, spelling, _)| spelling != input.text());
    (!is_part_of_infix).then_some((rest, operator))
}

fn is_data_operator(input: Input<'_>) -> bool {
    data_operator(input).is_some()
}

/// A data expression up to its first logical operator.
fn condition(input: Input<'_>) -> Outcome<'_, Formula> {
    let (mut rest, mut term) = data::operand(input)?;
    let mut others = Vec::new();
    while let Some((after_operator, operator)) = data_operator(rest) {
        let (after, operand) = data::operand(after_operator)?;
        others.push((operator, operand));
        rest = after;
    }
    if !others.is_empty() {
        term = rest.since(&term).with(TermKind::Chain(Chain { first: Box::new(term), rest: others }));
    }
    Ok((rest, input.located(rest, FormulaKind::Condition(term))))
}
