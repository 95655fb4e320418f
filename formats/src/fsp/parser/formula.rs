//! The formulas of `assert` and `constraint`.

use super::Parser;
use crate::Result;
use crate::fsp::lexer::Word;
use crate::fsp::syntax::{Formula, Infix, Prefix};

const PREFIXES: [(&str, Prefix); 4] =
    [("!", Prefix::Not), ("X", Prefix::Next), ("[]", Prefix::Always), ("<>", Prefix::Eventually)];
const INFIXES: [(&str, Infix); 4] =
    [("U", Infix::Until), ("W", Infix::WeakUntil), ("->", Infix::Implies), ("<->", Infix::Equivalent)];

impl Parser<'_> {
    pub(super) fn unary_formula(&mut self) -> Result<Formula> {
        self.nested(|this| {
            Ok(if let Some((_, prefix)) = PREFIXES.into_iter().find(|(symbol, _)| this.accept(symbol)) {
                Formula::Prefix(prefix, Box::new(this.unary_formula()?))
            } else if this.accept("forall") {
                Formula::ForAll(this.ranges()?, Box::new(this.unary_formula()?))
            } else if this.accept("exists") {
                Formula::Exists(this.ranges()?, Box::new(this.unary_formula()?))
            } else if this.accept("rigid") {
                Formula::Rigid(this.sum()?)
            } else if this.accept("(") {
                Formula::Any(this.list("||", ")", Self::binary_formula)?)
            } else if matches!(this.peek(), Word::Name(_)) && this.peek_second() != Word::Symbol(".") {
                Formula::Named { call: this.call()?, indices: this.indices()? }
            } else {
                Formula::Actions(this.label()?)
            })
        })
    }

    fn binary_formula(&mut self) -> Result<Formula> {
        let left = self.conjunction()?;
        let Some((_, infix)) = INFIXES.into_iter().find(|(symbol, _)| self.accept(symbol)) else { return Ok(left) };
        let right = self.conjunction()?;
        if INFIXES.iter().any(|(symbol, _)| self.sees(symbol)) {
            return Err(self.source.error(self.place(), "two of `U`, `W`, `->` and `<->` need parentheses"));
        }
        Ok(Formula::Infix(infix, Box::new(left), Box::new(right)))
    }

    fn conjunction(&mut self) -> Result<Formula> {
        self.separated("&&", Self::unary_formula).map(Formula::All)
    }
}
