//! Actions as FSP writes them: `door.open`, `porter[1].load`, and sets such as `{ up, down }`. Each name becomes the
//! pattern that has its indices as offers.

use crate::mcl::lexer::Kind;
use crate::mcl::parser::data;
use crate::mcl::parser::input::{Input, Outcome};
use crate::mcl::syntax::{Action, ActionKind, Chain, Constant, Offer, Operator, TermKind};

/// Whether a word comes next that an index or a dot follows at once.
pub(super) fn is_indexed(input: Input<'_>) -> bool {
    input.kind() == Kind::Word && input.touches_next() && matches!(input.advance().text(), "." | "[")
}

/// A word, with any indices.
pub fn label(input: Input<'_>) -> Outcome<'_, Action> {
    let offer = |at: Input<'_>, constant| Offer::Value(at.located(at.advance(), TermKind::Constant(constant)));
    let mut offers = vec![offer(input, Constant::String(input.text().to_owned()))];
    // The last token that belongs to the name.
    let mut last = input;
    while last.touches_next() {
        let next = last.advance();
        if let Some(inside) = next.after("[") {
            let (bracket, index) = data::expression(inside)?;
            if bracket.text() != "]" {
                let advice = "for a range, write `exists i : nat among { 0 ... 2 } . a[i]`";
                return Err(bracket.expected("`]`").map(|stop| stop.note(advice)));
            }
            offers.push(Offer::Value(index));
            last = bracket;
        } else if next.text().starts_with('.') {
            let text;
            (last, text) = dotted_text(next);
            if text.split('.').skip(1).any(str::is_empty) {
                return Err(next.fail("expected a word or a number behind each dot of this name"));
            }
            offers.extend(text.split('.').skip(1).map(|part| offer(next, constant(part))));
        } else {
            break;
        }
    }
    Ok((last.advance(), input.located(last.advance(), ActionKind::Offers(offers, None))))
}

/// The last token and the text of `.1.load`. The lexer takes some of its dots for parts of numbers.
fn dotted_text(first: Input<'_>) -> (Input<'_>, String) {
    let (mut last, mut text) = (first, first.text().to_owned());
    while last.touches_next() {
        let next = last.advance();
        let is_part = matches!(next.kind(), Kind::Word | Kind::Number);
        if !(is_part || next.text() == "." || next.text() == "-" && text.ends_with('.')) {
            break;
        }
        text.push_str(next.text());
        last = next;
    }
    (last, text)
}

fn constant(part: &str) -> Constant {
    let number = || part.parse().map(Constant::Nat).or_else(|_| part.parse().map(Constant::Int)).ok();
    let truth = || part.to_ascii_lowercase().parse().map(Constant::Bool).ok();
    number().or_else(truth).unwrap_or_else(|| Constant::String(part.to_owned()))
}

/// `{ a, b[1] }`, or `None` if no such set comes next.
pub(super) fn set(input: Input<'_>) -> Option<(Input<'_>, Action)> {
    fn member(input: Input<'_>) -> Option<(Input<'_>, Action)> {
        (input.kind() == Kind::Word).then(|| label(input).ok()).flatten()
    }
    let (mut rest, first) = member(input.after("{")?)?;
    let mut others = Vec::new();
    while let Some(after_comma) = rest.after(",") {
        let (after, next) = member(after_comma)?;
        others.push((rest.located(after_comma, Operator::Or), next));
        rest = after;
    }
    let rest = rest.after("}")?;
    let node =
        if others.is_empty() { first.node } else { ActionKind::Chain(Chain { first: Box::new(first), rest: others }) };
    Some((rest, input.located(rest, node)))
}
