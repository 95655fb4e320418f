//! A file in LTL: its declarations, and what other tools write around the formula.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::delimited;

use super::{action_formula, advice, closed_by, spellings, whole_formula};
use crate::mcl::lexer::Kind;
use crate::mcl::ltl::{Assumption, Fluent, Formula, Property};
use crate::mcl::parser::data;
use crate::mcl::parser::input::{Input, Outcome, accept, expect};
use crate::mcl::syntax::{Constant, TermKind};

pub fn property(mut input: Input<'_>) -> Outcome<'_, Property> {
    let (mut fluents, mut assumptions, mut before_hiding) = (Vec::new(), Vec::new(), None);
    loop {
        input = match input.text() {
            "assume" => {
                let (rest, declared) = assumption(input.advance())?;
                assumptions.push(declared);
                expect(";")(rest)?.0
            }
            "fluent" => {
                let (rest, declared) = fluent(input.advance())?;
                fluents.push(declared);
                // LTSA has no semicolon here.
                rest.after(";").unwrap_or(rest)
            }
            "model" if input.advance().text() == "before" => {
                before_hiding = Some(input.span());
                (expect("before"), expect("hiding"), expect(";")).parse(input.advance())?.0
            }
            _ => break,
        };
    }
    let (rest, formula) = headed_formula(input)?;
    let rest = rest.after(";").unwrap_or(rest);
    match (rest.kind(), rest.text()) {
        (Kind::End, _) => Ok((rest, Property { fluents, assumptions, before_hiding, formula })),
        (_, "assume" | "fluent") => Err(rest.fail("declarations must come before the formula")),
        _ if heading(rest).is_some() => Err(rest.fail("this is a second formula; give each a file of its own")),
        _ => Err(advice::no_operator(rest, "an operator or the end of the property")),
    }
}

fn headed_formula(input: Input<'_>) -> Outcome<'_, Formula> {
    let (start, closing_bracket) = heading(input).unwrap_or((input, None));
    let (rest, formula) = whole_formula(start)?;
    match closing_bracket {
        Some(bracket) => Ok((closed_by(bracket, rest.after(";").unwrap_or(rest))?.0, formula)),
        None => Ok((rest, formula)),
    }
}

/// Reads `ltl NAME {` of Spin, `LTLSPEC NAME name :=` of NuSMV, or `assert NAME =` of LTSA. Gives what follows, and the
/// bracket that is to close the formula. A gate may have the name of any of these words.
fn heading(input: Input<'_>) -> Option<(Input<'_>, Option<&'static str>)> {
    fn after_name(input: Input<'_>) -> Option<Input<'_>> {
        (input.kind() == Kind::Word).then(|| input.advance())
    }
    if let Some(rest) = input.after("ltl") {
        let name_end = after_name(rest).filter(|_| !spellings::is_reserved_infix(rest));
        return Some((name_end.unwrap_or(rest).after("{")?, Some("}")));
    }
    if let Some(rest) = input.after("LTLSPEC") {
        let named = || after_name(rest.after("NAME")?)?.after(":=");
        return named().or_else(|| spellings::begins_operand(rest).then_some(rest)).map(|rest| (rest, None));
    }
    Some((after_name(input.after("assert")?)?.after("=")?, None))
}

fn assumption(input: Input<'_>) -> Outcome<'_, Assumption> {
    let is_strong = match input.text() {
        "weakly" => false,
        "strongly" => true,
        _ => return Err(input.expected("`weakly` or `strongly`")),
    };
    let (rest, ()) = expect("fair")(input.advance())?;
    if let Some(rest) = rest.after("components") {
        return Ok((rest, Assumption { is_strong, labels: None }));
    }
    let (rest, labels) = action_formula(rest)?;
    Ok((rest, Assumption { is_strong, labels: Some(labels) }))
}

fn fluent(input: Input<'_>) -> Outcome<'_, Fluent> {
    if !input.is_name() {
        return Err(input.expected("the name of the fluent"));
    }
    if spellings::is_reserved(input) {
        return Err(input.fail(format_args!("`{}` is a word of LTL, so it cannot name a fluent", input.text())));
    }
    let name = input.located(input.advance(), input.text().to_owned());
    input.declare();
    let (rest, parameters) = opt(delimited(accept("("), data::domains, expect(")"))).parse(input.advance())?;
    let mut definition = (expect("="), expect("<"), action_formula, expect(","), action_formula, expect(">"));
    let (rest, ((), (), initiating, (), terminating, ())) = definition.parse(rest)?;
    let truth = |truth| name.with(TermKind::Constant(Constant::Bool(truth)));
    let (rest, initially) = match rest.after("initially") {
        Some(value) => match value.text().to_ascii_lowercase().as_str() {
            "true" | "1" => (value.advance(), truth(true)),
            "false" | "0" => (value.advance(), truth(false)),
            "(" => data::operand(value)?,
            _ => return Err(value.expected("`true` or `false`, or a condition in parentheses")),
        },
        None => (rest, truth(false)),
    };
    Ok((rest, Fluent { name, parameters: parameters.unwrap_or_default(), initiating, terminating, initially }))
}
