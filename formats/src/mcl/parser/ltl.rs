//! The grammar of LTL. The operators rank as in Spot.

use nom::Parser;
use nom::sequence::separated_pair;

use super::input::{Failure, Input, Outcome, accept, expect};
use super::{data, regular};
use crate::mcl::lexer::Kind;
use crate::mcl::ltl::{Assumption, Fluent, Formula, FormulaKind, Operator, Property};
use crate::mcl::syntax::{self, Action, RegularKind};

/// So many of `F`, `G` and `X` may be written as one word. A longer word is a name.
const MAX_JOINED_OPERATORS: usize = 3;

pub(super) fn property(mut input: Input<'_>) -> Outcome<'_, Property> {
    let (mut fluents, mut assumptions) = (Vec::new(), Vec::new());
    loop {
        let rest = match input.text() {
            "assume" => {
                let (rest, declared) = assumption(input.advance())?;
                assumptions.push(declared);
                rest
            }
            "fluent" => {
                let (rest, declared) = fluent(input.advance())?;
                fluents.push(declared);
                rest
            }
            _ => break,
        };
        input = expect(";")(rest)?.0;
    }
    let (rest, formula) = formula(input)?;
    let rest = accept(";")(rest).map_or(rest, |(rest, ())| rest);
    match (rest.kind(), rest.text()) {
        (Kind::End, _) => Ok((rest, Property { fluents, assumptions, formula })),
        (_, "assume" | "fluent") => Err(rest.fail("declarations must come before the formula")),
        _ => Err(rest.expected("an operator or the end of the property")),
    }
}

fn assumption(input: Input<'_>) -> Outcome<'_, Assumption> {
    let is_strong = match input.text() {
        "weakly" => false,
        "strongly" => true,
        _ => return Err(input.expected("`weakly` or `strongly`")),
    };
    let (rest, ()) = expect("fair")(input.advance())?;
    if rest.text() == "components" {
        return Ok((rest.advance(), Assumption { is_strong, labels: None }));
    }
    let (rest, labels) = action_formula(rest)?;
    Ok((rest, Assumption { is_strong, labels: Some(labels) }))
}

fn fluent(input: Input<'_>) -> Outcome<'_, Fluent> {
    if !input.is_name() {
        return Err(input.expected("the name of the fluent"));
    }
    if is_keyword(input.text()) {
        return Err(input.fail(format_args!("`{}` is a word of LTL, so it cannot name a fluent", input.text())));
    }
    let name = input.located(input.advance(), input.text().to_owned());
    let mut definition = (expect("="), expect("<"), action_formula, expect(","), action_formula, expect(">"));
    let (rest, ((), (), initiating, (), terminating, ())) = definition.parse(input.advance())?;
    let (rest, initially) = match accept("initially")(rest) {
        Ok((value, ())) if matches!(value.text(), "true" | "false") => (value.advance(), value.text() == "true"),
        Ok((value, ())) => return Err(value.expected("`true` or `false`")),
        Err(_) => (rest, false),
    };
    Ok((rest, Fluent { name, initiating, terminating, initially }))
}

fn action_formula(input: Input<'_>) -> Outcome<'_, Action> {
    let (rest, steps) = regular::formula(input)?;
    match steps.node {
        RegularKind::Action(action) => Ok((rest, action)),
        _ => Err(input.fail("expected an action formula, which matches one step; join its parts by `or` and `and`")),
    }
}

/// The operators that a word or a symbol puts in front of a formula, the outermost first. `GF` is `G F`.
fn prefix_operators(text: &str) -> Option<Vec<Operator>> {
    let of_letter = |letter| match letter {
        'X' => Some(Operator::Next),
        'F' => Some(Operator::Eventually),
        'G' => Some(Operator::Always),
        _ => None,
    };
    match text {
        "!" | "not" => Some(vec![Operator::Not]),
        "[]" => Some(vec![Operator::Always]),
        "<>" => Some(vec![Operator::Eventually]),
        _ if (1..=MAX_JOINED_OPERATORS).contains(&text.len()) => text.chars().map(of_letter).collect(),
        _ => None,
    }
}

fn infix_operator(text: &str) -> Option<Operator> {
    Some(match text {
        "->" | "implies" => Operator::Implies,
        "<->" | "equ" => Operator::Equivalent,
        "xor" => Operator::Xor,
        "|" | "||" | "or" => Operator::Or,
        "&" | "&&" | "and" => Operator::And,
        "U" => Operator::Until,
        "W" => Operator::WeakUntil,
        "R" => Operator::Release,
        "M" => Operator::StrongRelease,
        _ => return None,
    })
}

fn is_keyword(word: &str) -> bool {
    prefix_operators(word).is_some()
        || infix_operator(word).is_some()
        || matches!(word, "assume" | "enabled" | "fluent" | "tau")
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

fn grouped_to_the_right<'a>(
    input: Input<'a>,
    operators: &[Operator],
    left: Level<'a>,
    right: Level<'a>,
) -> Outcome<'a, Formula> {
    let (rest, first) = left(input)?;
    let Some(operator) = infix_operator(rest.text()).filter(|found| operators.contains(found)) else {
        return Ok((rest, first));
    };
    let (rest, second) = rest.advance().nested(right)?;
    Ok((rest, input.located(rest, FormulaKind::Apply(operator, vec![first, second]))))
}

fn joined<'a>(input: Input<'a>, operator: Operator, operand: Level<'a>) -> Outcome<'a, Formula> {
    let (mut rest, first) = operand(input)?;
    let mut operands = vec![first];
    while infix_operator(rest.text()) == Some(operator) {
        let (after, next) = operand(rest.advance())?;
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
            let (rest, (domains, body)) = separated_pair(data::domains, expect("."), unary).parse(input.advance())?;
            let operator = if input.text() == "forall" { Operator::And } else { Operator::Or };
            return Ok((rest, input.located(rest, FormulaKind::Quantifier(operator, domains, Box::new(body)))));
        }
        let Some(operators) = prefix_operators(input.text()) else { return primary(input) };
        let next = input.advance();
        if input.is_name() && (next.kind() == Kind::End || next.text() == ")" || infix_operator(next.text()).is_some())
        {
            return Err(gate_named_like_an_operator(input));
        }
        let (rest, operand) = unary(next)?;
        let apply = |operand, operator| input.located(rest, FormulaKind::Apply(operator, vec![operand]));
        Ok((rest, operators.into_iter().rfold(operand, apply)))
    })
}

fn gate_named_like_an_operator(input: Input<'_>) -> Failure {
    let word = input.text();
    input.fail(format_args!("the operator `{word}` lacks an operand; if you mean the gate, write {{ {word} }}"))
}

fn primary(input: Input<'_>) -> Outcome<'_, Formula> {
    let step = || regular::action(input).map(|(rest, action)| (rest, input.located(rest, action)));
    let (rest, node) = match (input.kind(), input.text()) {
        (_, "(") => {
            let (rest, ((), inner, ())) = (accept("("), formula, expect(")")).parse(input)?;
            return if is_data_operator(rest) { condition(input) } else { Ok((rest, inner)) };
        }
        (_, "true" | "false") => (input.advance(), FormulaKind::Constant(input.text() == "true")),
        (_, "enabled") => {
            let (rest, ((), action, ())) = (expect("("), action_formula, expect(")")).parse(input.advance())?;
            (rest, FormulaKind::Enabled(action))
        }
        (Kind::DoubleQuoted | Kind::SingleQuoted, _) | (_, "{" | "tau") => {
            step().map(|(rest, action)| (rest, FormulaKind::Step(action)))?
        }
        (_, word) if input.is_name() && infix_operator(word).is_some() => {
            return Err(gate_named_like_an_operator(input));
        }
        (Kind::Number, _) => return condition(input),
        _ if !input.is_name() => return Err(input.expected("a formula of LTL")),
        _ if input.advance().text() == "(" || is_data_operator(input.advance()) => return condition(input),
        (_, word) => step().map(|(rest, gate)| (rest, FormulaKind::Word(word.to_owned(), gate)))?,
    };
    Ok((rest, input.located(rest, node)))
}

fn is_data_operator(input: Input<'_>) -> bool {
    super::operator(|operator: syntax::Operator| !operator.is_logical())(input).is_ok()
}

/// A data expression up to its first logical operator.
fn condition(input: Input<'_>) -> Outcome<'_, Formula> {
    let (rest, first) = data::operand(input)?;
    let (rest, term) = data::continue_chain(rest, first, |operator| !operator.is_logical())?;
    Ok((rest, input.located(rest, FormulaKind::Condition(term))))
}
