//! The grammar of EXP, by recursive descent. Operators are emitted in postfix order.

use super::lexer::Kind;
use super::tokens::Tokens;
use super::{Communication, Composition, Element, Key, Language, Operator, Place, Rules, Set, Vector, Word};
use crate::rules::Mode;
use crate::{Error, Result, Source};

/// How deep brackets and `... end` constructs may nest. Chains of infix or postfix operators do not count.
const MAX_NESTING: usize = 10_000;

/// Each word that may precede an operator, and the operators that take it.
const MODIFIERS: [(&str, Mode, &[&str]); 6] = [
    ("gate", Mode::Gate, &["hide", "cut", "rename", "prio", "par"]),
    ("total", Mode::Total, &["hide", "cut", "rename", "prio"]),
    ("partial", Mode::Partial, &["hide", "cut", "prio"]),
    ("single", Mode::Partial, &["rename"]),
    ("multiple", Mode::Multiple, &["rename"]),
    ("label", Mode::Total, &["par"]),
];

pub(super) fn parse(source: Source) -> Result<Composition> {
    let mut parser = Parser { tokens: Tokens::new(source)?, operators: Vec::new(), depth: 0 };
    parser.tokens.include(true)?;
    let header = parser.header()?;
    let communications = parser.communications()?;
    parser.behaviour()?;
    if parser.tokens.peek(0) != Kind::End {
        return Err(parser.tokens.unexpected("an operator or the end of the file"));
    }
    Ok(Composition { header, communications, operators: parser.operators, texts: parser.tokens.texts })
}

struct Parser {
    tokens: Tokens,
    operators: Vec<(Place, Operator)>,
    depth: usize,
}

fn synchronised_on(gates: Vec<Word>) -> Operator {
    let global = gates.into_iter().map(|key| Element { key, degree: None }).collect();
    Operator::Interfaces { key: Key::Gate, global: Some(global), locals: vec![Vec::new(); 2] }
}

impl Parser {
    fn header(&mut self) -> Result<Option<(Place, Option<Language>)>> {
        let place = self.tokens.place();
        let language = Language::ALL.into_iter().find(|language| self.tokens.eat(&[language.keyword()]));
        match self.tokens.eat(&["behaviour"]) || self.tokens.eat(&["behavior"]) {
            false if language.is_some() => Err(self.tokens.unexpected("`behaviour`")),
            has_header => Ok(has_header.then_some((place, language))),
        }
    }

    fn communications(&mut self) -> Result<Vec<Communication>> {
        if !self.tokens.eat(&["comm"]) {
            return Ok(Vec::new());
        }
        let rules = self.separated(|parser| {
            let (left, right) = parser.pair("|")?;
            parser.tokens.expect(&["="])?;
            Ok(Communication { gates: [left, right], result: parser.tokens.word()? })
        })?;
        self.closed_by(&["end", "comm"], rules)
    }

    /// Operands joined by infix operators, which group to the right.
    fn behaviour(&mut self) -> Result<()> {
        let mut waiting = Vec::new();
        loop {
            self.operand(false)?;
            let place = self.tokens.place();
            let Some(operator) = self.infix()? else { break };
            waiting.push((place, operator));
        }
        self.operators.extend(waiting.into_iter().rev());
        Ok(())
    }

    fn infix(&mut self) -> Result<Option<Operator>> {
        Ok(Some(if self.tokens.eat(&["|||"]) {
            synchronised_on(Vec::new())
        } else if self.tokens.eat(&["||"]) {
            Operator::DoubleBar
        } else if self.tokens.eat(&["|", "["]) {
            synchronised_on(self.words_until(&["]", "|"])?)
        } else if self.tokens.eat(&["|"]) {
            Operator::CcsParallel
        } else if self.tokens.eat(&["[", "|", "{"]) {
            synchronised_on(self.words_until(&["}", "|", "]"])?)
        } else if self.tokens.eat(&["[", "{"]) {
            Operator::Alphabetised([self.words_until(&["}", "||", "{"])?, self.words_until(&["}", "]"])?])
        } else {
            return Ok(None);
        }))
    }

    fn operand(&mut self, is_arm: bool) -> Result<()> {
        self.tokens.include(false)?;
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let error = Error::limit(format_args!("operators nest more than {MAX_NESTING} deep"));
            return Err(self.tokens.texts.locate(self.tokens.place(), error));
        }
        let mut place = self.tokens.place();
        if self.tokens.eat(&["("]) {
            self.behaviour()?;
            self.tokens.expect(&[")"])?;
        } else {
            let operator = self.construct(is_arm)?;
            self.operators.push((place, operator));
        }
        self.depth -= 1;
        loop {
            place = self.tokens.place();
            let Some(operator) = self.postfix()? else { return Ok(()) };
            self.operators.push((place, operator));
        }
    }

    fn postfix(&mut self) -> Result<Option<Operator>> {
        Ok(Some(if self.tokens.eat(&["\\", "{"]) {
            Operator::Backslash(self.words_until(&["}"])?)
        } else if self.tokens.eat(&["\\"]) {
            Operator::Backslash(vec![self.tokens.word()?])
        } else if self.tokens.eat(&["[", "["]) {
            let pairs = self.separated(|parser| parser.pair("<-"))?;
            self.closed_by(&["]", "]"], Operator::Rename(Mode::Gate, Rules::Listed(pairs)))?
        } else if !matches!(self.tokens.peek(1), Kind::Fixed("|" | "{")) && self.tokens.eat(&["["]) {
            let pairs = self.separated(|parser| parser.pair("/").map(|(new, old)| (old, new)))?;
            self.closed_by(&["]"], Operator::CcsRename(pairs))?
        } else {
            return Ok(None);
        }))
    }

    /// A leaf, or an operator that starts with a keyword.
    fn construct(&mut self, is_arm: bool) -> Result<Operator> {
        let modifier = MODIFIERS.into_iter().find(|&(keyword, ..)| self.tokens.eat(&[keyword]));
        let (_, mode, allowed) = modifier.unwrap_or(MODIFIERS[0]);
        let keyword = match allowed.iter().find(|&&keyword| self.tokens.eat(&[keyword])) {
            Some(&keyword) => keyword,
            None if modifier.is_some() => return Err(self.tokens.unexpected(&format!("`{}`", allowed.join("` or `")))),
            None => {
                let (file, name) = self.tokens.file("a file name or an operator")?;
                return Ok(Operator::Leaf { file, name });
            }
        };
        let operator = match keyword {
            "par" => return self.par(if mode == Mode::Gate { Key::Gate } else { Key::Label }),
            "hide" => Operator::Hide(mode, self.rules(Self::set)?),
            "cut" => Operator::Cut(mode, self.rules(Self::set)?),
            "rename" => Operator::Rename(mode, self.rules(|parser| parser.separated(|parser| parser.pair("->")))?),
            _ => Operator::Prio(mode, self.chains()?),
        };
        self.tokens.expect(&["in"])?;
        self.behaviour()?;
        // The `hide` of LOTOS needs no end. As an arm it would swallow the arms after it, so there it does.
        let is_lotos_hide = matches!(operator, Operator::Hide(_, Rules::Listed(Set { all_but: false, .. })));
        if is_lotos_hide && modifier.is_none() && !is_arm && !self.tokens.sees(&["end", "hide"]) {
            return Ok(operator);
        }
        self.closed_by(&["end", keyword], operator)
    }

    fn rules<T>(&mut self, listed: impl FnOnce(&mut Self) -> Result<T>) -> Result<Rules<T>> {
        if self.tokens.eat(&["using"]) {
            let (file, name) = self.tokens.file("the name of a rule file")?;
            self.tokens.ignore_name(name);
            return Ok(Rules::Using(file));
        }
        listed(self).map(Rules::Listed)
    }

    fn set(&mut self) -> Result<Set> {
        Ok(Set { all_but: self.tokens.eat(&["all", "but"]), patterns: self.list(|parser| parser.tokens.word())? })
    }

    fn chains(&mut self) -> Result<Vec<Vec<Set>>> {
        let mut chains = Vec::new();
        while chains.is_empty() || matches!(self.tokens.peek(0), Kind::Word(_) | Kind::Fixed("all")) {
            let mut chain = vec![self.set()?];
            while chain.len() < 2 || self.tokens.sees(&[">"]) {
                self.tokens.expect(&[">"])?;
                chain.push(self.set()?);
            }
            chains.push(chain);
        }
        Ok(chains)
    }

    fn par(&mut self, key: Key) -> Result<Operator> {
        self.tokens.include(false)?;
        if self.tokens.eat(&["using"]) || self.sees_vector() {
            return self.par_using(key);
        }
        let global = if self.tokens.eat(&["all", "in"]) { None } else { Some(self.interface("in")?) };
        let locals = self.arms(|parser| parser.interface("->"))?;
        Ok(Operator::Interfaces { key, global, locals })
    }

    /// Before 2014, vectors were not announced by `using`.
    fn sees_vector(&self) -> bool {
        matches!(
            [0, 1, 2, 3].map(|ahead| self.tokens.peek(ahead)),
            [Kind::Idle(_), ..]
                | [Kind::Word(_), Kind::Fixed("*"), ..]
                | [Kind::Word(_), Kind::Fixed("->"), Kind::Word(_), Kind::Fixed("," | "in")]
        )
    }

    /// The elements up to `closer`; none, with nothing consumed, if what comes next is no such list.
    fn interface(&mut self, closer: &'static str) -> Result<Vec<Element>> {
        let is_in_list =
            |kind| matches!(kind, Kind::Word(_) | Kind::Name(_) | Kind::Number(_) | Kind::Fixed("," | "#"));
        let length = (0..).take_while(|&ahead| is_in_list(self.tokens.peek(ahead))).count();
        let is_closed = self.tokens.peek(length) == Kind::Fixed(closer);
        // No behaviour starts like this, so the list is faulty and is parsed to say where.
        let is_faulty = closer == "->" && matches!(self.tokens.peek(1), Kind::Fixed("," | "#"));
        if !is_closed && !is_faulty {
            return Ok(Vec::new());
        }
        let elements = self.list(Self::element)?;
        self.closed_by(&[closer], elements)
    }

    fn element(&mut self) -> Result<Element> {
        let key = self.tokens.word()?;
        if !self.tokens.eat(&["#"]) {
            return Ok(Element { key, degree: None });
        }
        let Kind::Number(degree) = self.tokens.peek(0) else { return Err(self.tokens.unexpected("a number")) };
        self.tokens.next();
        Ok(Element { key, degree: Some(degree) })
    }

    /// The arms up to `end par`, and what `prefix` read before each.
    fn arms<T>(&mut self, prefix: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut prefixes = Vec::new();
        while prefixes.is_empty() || self.tokens.eat(&["||"]) {
            self.tokens.include(false)?;
            prefixes.push(prefix(self)?);
            self.operand(true)?;
        }
        if matches!(self.tokens.peek(0), Kind::Fixed("|" | "|||" | "[")) {
            return Err(self.tokens.unexpected("`||` or `end par` (an arm with an infix operator needs parentheses)"));
        }
        if !self.tokens.eat(&["end", "par"]) {
            return Err(self.tokens.unexpected("`||` or `end par`"));
        }
        Ok(prefixes)
    }

    fn par_using(&mut self, key: Key) -> Result<Operator> {
        let measured = self.separated(Self::vector)?;
        if !self.tokens.eat(&["in"]) {
            return Err(self.tokens.unexpected("`,` or `in`"));
        }
        let arms = self.arms(|_| Ok(()))?.len();
        if let Some((place, length, _)) = measured.iter().find(|&&(_, length, _)| length != arms) {
            let cause = format!("a vector needs one entry for each arm: this one has {length}, and the `par` {arms}");
            return Err(self.tokens.texts.error(*place, cause));
        }
        Ok(Operator::Vectors { key, vectors: measured.into_iter().map(|(.., vector)| vector).collect(), arms })
    }

    /// A vector, with its place and its length.
    fn vector(&mut self) -> Result<(Place, usize, Vector)> {
        let (place, mut length, mut entries) = (self.tokens.place(), 0, Vec::with_capacity(1));
        while length == 0 || self.tokens.eat(&["*"]) || self.tokens.eat(&["||"]) {
            if let Kind::Idle(count) = self.tokens.peek(0) {
                self.tokens.next();
                length += count as usize;
            } else {
                entries.push((length, self.tokens.word()?));
                length += 1;
            }
        }
        self.tokens.expect(&["->"])?;
        if entries.is_empty() {
            return Err(self.tokens.texts.error(place, "no arm takes part in this vector"));
        }
        Ok((place, length, Vector { entries, result: self.tokens.word()? }))
    }

    fn pair(&mut self, sign: &'static str) -> Result<(Word, Word)> {
        let left = self.tokens.word()?;
        self.tokens.expect(&[sign])?;
        Ok((left, self.tokens.word()?))
    }

    fn words_until(&mut self, closer: &[&'static str]) -> Result<Vec<Word>> {
        let words = self.list(|parser| parser.tokens.word())?;
        self.closed_by(closer, words)
    }

    fn closed_by<T>(&mut self, closer: &[&'static str], parsed: T) -> Result<T> {
        self.tokens.expect(closer).map(|()| parsed)
    }

    /// Like [`Self::separated`], for a list that may be empty and whose items start with a word.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        match self.tokens.peek(0) {
            Kind::Fixed("in" | "->" | ">" | "]" | "}") => Ok(Vec::new()),
            _ => self.separated(item),
        }
    }

    /// One item or more, between commas.
    fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(&[","]) {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
