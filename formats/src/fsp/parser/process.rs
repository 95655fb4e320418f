//! Primitive and composite processes.

use super::Parser;
use crate::Result;
use crate::fsp::lexer::Word;
use crate::fsp::syntax::{
    Alternative, Body, Call, Composite, Expression, Hiding, Label, Local, LocalDefinition, Modifiers, Name, Priority,
    Process, Relabel,
};

/// The condition and the branches of an `if`.
type Conditional<T> = (Expression, Box<T>, Option<Box<T>>);

impl Parser<'_> {
    pub(super) fn process(&mut self) -> Result<Process> {
        let modifiers = self.modifiers();
        let keyword = ["||", "assert", "constraint", "import"].into_iter().find(|keyword| self.accept(keyword));
        if keyword.is_none() && !matches!(self.peek(), Word::Name(_)) {
            return Err(self.no_definition());
        }
        let name = self.name()?;
        let parameter = |this: &mut Self| Ok((this.name_and_equals_sign()?, this.expression()?));
        let parameters = self.after("(", |this| this.list(",", ")", parameter))?.unwrap_or_default();
        self.expect("=")?;
        let body = match keyword {
            Some("||") => Body::Composite(self.composite()?),
            Some("assert") => Body::Assert(self.unary_formula()?),
            Some("constraint") => Body::Constraint(self.unary_formula()?),
            Some(_) => Body::Import(self.text()?),
            None => Body::Primitive(self.local_definitions(&name)?),
        };
        let mut process = Process {
            name,
            parameters,
            modifiers,
            body,
            extension: None,
            relabelling: Vec::new(),
            priority: None,
            hiding: None,
        };
        self.suffixes(&mut process)?;
        Ok(process)
    }

    fn modifiers(&mut self) -> Modifiers {
        let mut modifiers = Modifiers::default();
        loop {
            match self.peek() {
                Word::Identifier("deterministic") => modifiers.deterministic = true,
                Word::Identifier("minimal") => modifiers.minimal = true,
                Word::Identifier("compose") => modifiers.compose = true,
                Word::Identifier("property") => modifiers.property = true,
                _ => return modifiers,
            }
            self.next += 1;
        }
    }

    /// What follows the body, up to the end of the definition.
    fn suffixes(&mut self, process: &mut Process) -> Result<()> {
        let otherwise = match process.body {
            Body::Import(_) => return Ok(()),
            Body::Assert(_) | Body::Constraint(_) => {
                process.extension = self.after("+", Self::set)?;
                if ["&&", "->", "<->"].iter().any(|operator| self.sees(operator)) {
                    return Err(self.source.error(self.place(), "put parentheses around a formula with this operator"));
                }
                return Ok(());
            }
            Body::Primitive(_) => {
                process.extension = self.after("+", Self::set)?;
                process.relabelling = self.relabelling()?;
                "`.` to end the process, or `,` before a local process"
            }
            Body::Composite(_) => {
                if let Some(symbol) = ["<<", ">>"].into_iter().find(|symbol| self.accept(symbol)) {
                    process.priority = Some(Priority { is_high: symbol == "<<", actions: self.set()? });
                }
                "`.` to end the process; a parallel composition needs parentheses"
            }
        };
        if let Some(symbol) = ["\\", "@"].into_iter().find(|symbol| self.accept(symbol)) {
            process.hiding = Some(Hiding { is_interface: symbol == "@", actions: self.set()? });
        }
        if self.accept(".") { Ok(()) } else { Err(self.expected(otherwise)) }
    }

    fn local_definitions(&mut self, name: &Name) -> Result<Vec<LocalDefinition>> {
        let indices = Label { place: name.place, ..Label::default() };
        let mut definitions = vec![LocalDefinition { name: name.clone(), indices, body: self.local()? }];
        while self.accept(",") {
            let (name, indices) = (self.name()?, self.indices()?);
            self.expect("=")?;
            definitions.push(LocalDefinition { name, indices, body: self.local()? });
        }
        Ok(definitions)
    }

    fn local(&mut self) -> Result<Local> {
        self.nested(|this| {
            if this.accept("(") {
                this.list("|", ")", Self::alternative).map(Local::Choice)
            } else if this.accept("if") {
                let (condition, then, otherwise) = this.conditional(Self::local)?;
                Ok(Local::If(condition, then, otherwise))
            } else if matches!(this.peek(), Word::Name(_)) {
                this.sequence()
            } else {
                Err(this.expected("a local process, such as `STOP` or a choice in parentheses"))
            }
        })
    }

    /// What follows `if`.
    fn conditional<T>(&mut self, branch: fn(&mut Self) -> Result<T>) -> Result<Conditional<T>> {
        let condition = self.expression()?;
        self.expect("then")?;
        Ok((condition, Box::new(branch(self)?), self.after("else", branch)?.map(Box::new)))
    }

    fn sequence(&mut self) -> Result<Local> {
        let mut calls = Vec::new();
        while matches!(self.peek_second(), Word::Symbol("(" | ";")) {
            calls.push(self.call()?);
            if !self.accept(";") {
                return Err(self.expected("`;`, since a sequence ends in a local process such as `END`"));
            }
        }
        let (name, mut indices) = (self.name()?, Vec::new());
        while self.accept("[") {
            indices.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(Local::Sequence { calls, name, indices })
    }

    pub(super) fn call(&mut self) -> Result<Call> {
        let name = self.name()?;
        let arguments = self.after("(", |this| this.list(",", ")", Self::expression))?;
        Ok(Call { name, arguments: arguments.unwrap_or_default() })
    }

    fn alternative(&mut self) -> Result<Alternative> {
        let (guard, mut actions) = (self.after("when", Self::expression)?, Vec::new());
        loop {
            actions.push(self.label()?);
            self.expect("->")?;
            if !self.sees_prefix(&["->"]) {
                return Ok(Alternative { guard, actions, then: self.local()? });
            }
        }
    }

    /// Whether what comes next is meant as a label with one of the `followers`, rather than as a process.
    fn sees_prefix(&mut self, followers: &[&str]) -> bool {
        match self.peek() {
            Word::Identifier(word) => word != "if",
            Word::Symbol(symbol) => symbol == "{" || symbol == "[",
            Word::Name(_) => self.sees_label_before(followers),
            _ => false,
        }
    }

    fn composite(&mut self) -> Result<Composite> {
        self.nested(|this| {
            if this.accept("forall") {
                Ok(Composite::ForAll(this.ranges()?, Box::new(this.composite()?)))
            } else if this.accept("if") {
                let (condition, then, otherwise) = this.conditional(Self::composite)?;
                Ok(Composite::If(condition, then, otherwise))
            } else {
                this.renamed()
            }
        })
    }

    fn renamed(&mut self) -> Result<Composite> {
        let (mut sharing, mut labelling) = (None, None);
        while labelling.is_none() && self.sees_prefix(&[":", "::"]) {
            let label = Some(self.label()?);
            if sharing.is_none() && self.accept("::") {
                sharing = label;
            } else {
                self.expect(":")?;
                labelling = label;
            }
        }
        let operand = match self.after("(", |this| this.list("||", ")", Self::composite))? {
            Some(operands) => Composite::Parallel(operands),
            None => Composite::Call(self.call()?),
        };
        Ok(Composite::Renamed { sharing, labelling, operand: Box::new(operand), relabelling: self.relabelling()? })
    }

    fn relabelling(&mut self) -> Result<Vec<Relabel>> {
        Ok(self.after("/", Self::relabels)?.unwrap_or_default())
    }

    fn relabels(&mut self) -> Result<Vec<Relabel>> {
        self.expect("{")?;
        self.nested(|this| this.list(",", "}", Self::relabel))
    }

    fn relabel(&mut self) -> Result<Relabel> {
        if self.accept("forall") {
            return Ok(Relabel::ForAll(self.ranges()?, self.relabels()?));
        }
        let new = self.label()?;
        self.expect("/")?;
        Ok(Relabel::Pair { new, old: self.label()? })
    }
}
