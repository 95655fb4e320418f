//! Expressions, labels and sets.

use super::Parser;
use crate::Result;
use crate::fsp::lexer::Word;
use crate::fsp::syntax::{Binary, Expression, Label, Part, Set, Term, Unary, Values};

/// By rank, from the loosest.
const OPERATORS: [&[(&str, Binary)]; 10] = [
    &[("||", Binary::Or)],
    &[("&&", Binary::And)],
    &[("|", Binary::BitOr)],
    &[("^", Binary::BitXor)],
    &[("&", Binary::BitAnd)],
    &[("==", Binary::Equal), ("!=", Binary::Unequal)],
    &[("<", Binary::Less), ("<=", Binary::AtMost), (">", Binary::Greater), (">=", Binary::AtLeast)],
    &[("<<", Binary::ShiftLeft), (">>", Binary::ShiftRight)],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[("*", Binary::Multiply), ("/", Binary::Divide), ("%", Binary::Remainder)],
];
const RANK_OF_SUMS: usize = 8;
const UNARY_OPERATORS: [(&str, Unary); 4] =
    [("+", Unary::Plus), ("-", Unary::Minus), ("!", Unary::Not), ("~", Unary::Complement)];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.operation(0)
    }

    /// An expression with only arithmetic outside parentheses, so that a `||` behind it begins a definition.
    pub(super) fn sum(&mut self) -> Result<Expression> {
        self.operation(RANK_OF_SUMS)
    }

    fn operator(&self, least_rank: usize) -> Option<(usize, Binary)> {
        let of_rank = |rank: usize| OPERATORS[rank].iter().find(|(symbol, _)| self.sees(symbol));
        (least_rank..OPERATORS.len()).find_map(|rank| Some((rank, of_rank(rank)?.1)))
    }

    fn operation(&mut self, least_rank: usize) -> Result<Expression> {
        self.nested(|this| {
            let mut left = this.operand()?;
            while let Some((rank, operator)) = this.operator(least_rank) {
                // The tree of a chain is as deep as the chain is long.
                this.descend()?;
                let place = this.place();
                this.next += 1;
                let right = this.operation(rank + 1)?;
                left = Expression { term: Term::Binary(operator, Box::new(left), Box::new(right)), place };
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Result<Expression> {
        let place = self.place();
        let term = if let Some((_, operator)) = UNARY_OPERATORS.into_iter().find(|(symbol, _)| self.accept(symbol)) {
            Term::Unary(operator, Box::new(self.nested(Self::operand)?))
        } else if self.accept("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            inner.term
        } else if self.accept("'") {
            Term::Quoted(self.label()?)
        } else if self.accept("#") {
            Term::Size(self.set()?)
        } else if self.accept("@") {
            self.expect("(")?;
            let set = self.set()?;
            self.expect(",")?;
            let position = self.expression()?;
            self.expect(")")?;
            Term::Member(set, Box::new(position))
        } else {
            let term = match self.peek() {
                Word::Number(number) => Term::Number(number),
                Word::Name(name) | Word::Identifier(name) => Term::Name(name.to_owned()),
                _ => return Err(self.expected("an expression")),
            };
            self.variables_met += usize::from(matches!(self.peek(), Word::Identifier(_)));
            self.next += 1;
            term
        };
        Ok(Expression { term, place })
    }

    pub(super) fn set(&mut self) -> Result<Set> {
        match self.peek() {
            Word::Name(_) => self.name().map(Set::Named),
            _ if !self.accept("{") => Err(self.expected("a set in braces, or the name of one")),
            _ if self.accept("}") => Ok(Set::Listed(Vec::new())),
            _ => self.nested(|this| this.list(",", "}", Self::label)).map(Set::Listed),
        }
    }

    pub(super) fn label(&mut self) -> Result<Label> {
        self.label_of(|this| {
            let mut parts = vec![this.part()?];
            while this.sees("[") || this.accept(".") {
                parts.push(this.part()?);
            }
            Ok(parts)
        })
    }

    /// Any number of parts in brackets.
    pub(super) fn indices(&mut self) -> Result<Label> {
        self.label_of(|this| {
            let mut parts = Vec::new();
            while this.sees("[") {
                parts.push(this.part()?);
            }
            Ok(parts)
        })
    }

    /// What follows `forall` or `exists`.
    pub(super) fn ranges(&mut self) -> Result<Label> {
        if self.sees("[") { self.indices() } else { Err(self.expected("a range in brackets, such as `[i:0..3]`")) }
    }

    fn label_of(&mut self, parts: impl FnOnce(&mut Self) -> Result<Vec<Part>>) -> Result<Label> {
        let (place, variables_before) = (self.place(), self.variables_met);
        let parts = parts(self)?;
        Ok(Label { parts, place, is_closed: self.variables_met == variables_before })
    }

    /// Whether a label comes next, and then one of the `followers`. The name of a set looks like that of a process.
    pub(super) fn sees_label_before(&mut self, followers: &[&str]) -> bool {
        let start = self.next;
        let is_so = self.label().is_ok() && followers.iter().any(|follower| self.sees(follower));
        self.next = start;
        is_so
    }

    fn part(&mut self) -> Result<Part> {
        let values = match self.peek() {
            Word::Identifier("tau") => {
                return Err(self.source.error(self.place(), "`tau` cannot be written; hide an action with `\\ {...}`"));
            }
            Word::Identifier(word) => {
                self.next += 1;
                Values::Word(word.to_owned())
            }
            Word::Name(_) | Word::Symbol("{") => self.set_or_difference()?,
            Word::Symbol("[") => return self.index(),
            _ => return Err(self.expected("an action")),
        };
        Ok(Part { variable: None, values })
    }

    fn set_or_difference(&mut self) -> Result<Values> {
        let set = self.set()?;
        Ok(match self.after("\\", Self::set)? {
            Some(without) => Values::Difference(set, without),
            None => Values::Set(set),
        })
    }

    fn index(&mut self) -> Result<Part> {
        self.expect("[")?;
        let mut variable = None;
        if let (Word::Identifier(name), Word::Symbol(":")) = (self.peek(), self.peek_second()) {
            variable = Some(name.to_owned());
            self.variables_met += 1;
            self.next += 2;
        }
        let values = if self.sees("{") || self.peek_second() == Word::Symbol("\\") {
            self.set_or_difference()?
        } else {
            let first = self.expression()?;
            match self.after("..", Self::expression)? {
                Some(last) => Values::Range(first, last),
                None => Values::Index(first),
            }
        };
        self.expect("]")?;
        Ok(Part { variable, values })
    }
}
