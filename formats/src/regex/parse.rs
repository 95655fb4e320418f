//! The syntax of basic regular expressions, with the POSIX classes and GNU's `\|`, `\+` and `\?`.

use super::NAMED_GROUPS;
use crate::{Error, Result};

/// How deep groups and repetitions may nest.
const MAX_NESTING: usize = 250;
/// The greatest bound in `\{m,n\}`.
const MAX_BOUND: u32 = 255;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Char(char),
    Set(CharSet),
    Assert(Assertion),
    BackReference(usize),
    Group(usize, Box<Node>),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat { body: Box<Node>, least: u32, most: Option<u32> },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Assertion {
    TextStart,
    TextEnd,
    WordStart,
    WordEnd,
}

#[derive(Clone, Debug)]
pub(super) struct CharSet {
    negated: bool,
    ranges: std::sync::Arc<[(char, char)]>,
}

impl CharSet {
    pub(super) fn contains(&self, c: char) -> bool {
        self.ranges.iter().any(|&(low, high)| (low..=high).contains(&c)) != self.negated
    }
}

impl Node {
    /// The text of a sequence of plain characters.
    pub(super) fn literal(&self) -> Option<String> {
        let Self::Sequence(items) = self else { return None };
        items.iter().map(|item| if let Self::Char(c) = item { Some(*c) } else { None }).collect()
    }
}

/// The tree of `pattern` and its number of groups.
pub(super) fn parse(pattern: &str) -> Result<(Node, usize)> {
    let mut parser = Parser { rest: pattern, length: pattern.len(), group_count: 0, closed: [false; NAMED_GROUPS] };
    let (tree, _) = parser.choice(0)?;
    if !parser.rest.is_empty() {
        return Err(Error::input(r"`\)` closes no group"));
    }
    Ok((tree, parser.group_count))
}

struct Parser<'a> {
    rest: &'a str,
    length: usize,
    group_count: usize,
    closed: [bool; NAMED_GROUPS],
}

/// A node, and how deep groups and repetitions nest in it.
type Nested = (Node, usize);

fn within_nesting(depth: usize) -> Result<usize> {
    if depth > MAX_NESTING {
        return Err(Error::limit(format_args!("groups and repetitions nest more than {MAX_NESTING} deep")));
    }
    Ok(depth)
}

impl Parser<'_> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn next_char(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn choice(&mut self, open_groups: usize) -> Result<Nested> {
        let (first, mut height) = self.sequence(open_groups)?;
        let mut branches = vec![first];
        while self.eat(r"\|") {
            let (branch, own_height) = self.sequence(open_groups)?;
            branches.push(branch);
            height = height.max(own_height);
        }
        Ok((if branches.len() == 1 { branches.remove(0) } else { Node::Choice(branches) }, height))
    }

    fn sequence(&mut self, open_groups: usize) -> Result<Nested> {
        let (mut items, mut height) = (Vec::new(), 0);
        if self.rest.len() == self.length && self.eat("^") {
            items.push(Node::Assert(Assertion::TextStart));
        }
        while !self.rest.starts_with(r"\)") && !self.rest.starts_with(r"\|") {
            // A star with nothing before it arrives here, and so is an ordinary character.
            let Some(first) = self.next_char() else { break };
            let (mut item, mut own_height) = self.atom(first, open_groups)?;
            while let Some((least, most)) = self.repetition()? {
                own_height = within_nesting(own_height + 1)?;
                item = Node::Repeat { body: Box::new(item), least, most };
            }
            items.push(item);
            height = height.max(own_height);
        }
        Ok((Node::Sequence(items), height))
    }

    fn atom(&mut self, first: char, open_groups: usize) -> Result<Nested> {
        let node = match first {
            '.' => Node::Set(CharSet { negated: true, ranges: [('\n', '\n')].into() }),
            '[' => Node::Set(self.bracket()?),
            '$' if self.rest.is_empty() => Node::Assert(Assertion::TextEnd),
            '\\' => match self.next_char().ok_or_else(|| Error::input("it ends in a lone backslash"))? {
                '(' => return self.group(open_groups + 1),
                '<' => Node::Assert(Assertion::WordStart),
                '>' => Node::Assert(Assertion::WordEnd),
                '{' => return Err(Error::input(r"`\{` has nothing to repeat")),
                digit @ '1'..='9' => {
                    let group = digit as usize - '0' as usize;
                    if !self.closed[group] {
                        return Err(Error::input(format_args!(r"`\{digit}` comes before the end of group {digit}")));
                    }
                    Node::BackReference(group)
                }
                // POSIX leaves these undefined, and other dialects read them as classes or anchors.
                letter if letter.is_ascii_alphanumeric() => {
                    return Err(Error::input(format_args!(
                        r"`\{letter}` has no meaning in a basic regular expression; a class is written like `[[:digit:]]`"
                    )));
                }
                other => Node::Char(other),
            },
            other => Node::Char(other),
        };
        Ok((node, 0))
    }

    fn group(&mut self, open_groups: usize) -> Result<Nested> {
        self.group_count += 1;
        let number = self.group_count;
        let (body, height) = self.choice(within_nesting(open_groups)?)?;
        if !self.eat(r"\)") {
            return Err(Error::input(r"`\(` is never closed"));
        }
        if let Some(closed) = self.closed.get_mut(number) {
            *closed = true;
        }
        Ok((Node::Group(number, Box::new(body)), within_nesting(height + 1)?))
    }

    fn repetition(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        for (sign, bounds) in [("*", (0, None)), (r"\+", (1, None)), (r"\?", (0, Some(1)))] {
            if self.eat(sign) {
                return Ok(Some(bounds));
            }
        }
        if !self.eat(r"\{") {
            return Ok(None);
        }
        let (bounds, rest) = self.rest.split_once(r"\}").ok_or_else(|| Error::input(r"`\{` is never closed"))?;
        self.rest = rest;
        let wrong =
            || Error::input(format_args!(r"expected `\{{m\}}`, `\{{m,\}}` or `\{{m,n\}}`, with m <= n <= {MAX_BOUND}"));
        let bound = |text: &str| {
            text.parse().ok().filter(|&bound| bound <= MAX_BOUND && !text.starts_with('+')).ok_or_else(wrong)
        };
        let (least, most) = match bounds.split_once(',').unwrap_or((bounds, bounds)) {
            (least, "") => (bound(least)?, None),
            ("", most) => (0, Some(bound(most)?)),
            (least, most) => (bound(least)?, Some(bound(most)?)),
        };
        if most.is_some_and(|most| most < least) { Err(wrong()) } else { Ok(Some((least, most))) }
    }

    fn bracket(&mut self) -> Result<CharSet> {
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        while ranges.is_empty() || !self.eat("]") {
            let first = self.element()?;
            let is_range = |parser: &Self| parser.rest.starts_with('-') && !parser.rest.starts_with("-]");
            if !is_range(self) {
                match first {
                    Element::Char(only) | Element::Equivalent(only) => ranges.push((only, only)),
                    Element::Class(class) => ranges.extend(class),
                }
                continue;
            }
            self.eat("-");
            let (Element::Char(low), Element::Char(high), false) = (first, self.element()?, is_range(self)) else {
                return Err(Error::input("a range needs one character at each end; put a `-` of its own last"));
            };
            if high < low {
                return Err(Error::input(format_args!("the range `{low}-{high}` runs backwards")));
            }
            ranges.push((low, high));
        }
        Ok(CharSet { negated, ranges: ranges.into() })
    }

    fn element(&mut self) -> Result<Element> {
        let Some(mark) = [':', '.', '='].into_iter().find(|mark| self.eat(&format!("[{mark}"))) else {
            let unclosed = || Error::input(r"`[` is never closed; write `\[` for the character");
            return self.next_char().map(Element::Char).ok_or_else(unclosed);
        };
        let unclosed = || Error::input(format_args!("`[{mark}` is never closed by `{mark}]`"));
        let (name, rest) = self.rest.split_once(&format!("{mark}]")).ok_or_else(unclosed)?;
        self.rest = rest;
        match (mark, name.parse()) {
            (':', _) => class(name).map(Element::Class),
            ('.', Ok(only)) => Ok(Element::Char(only)),
            (_, Ok(only)) => Ok(Element::Equivalent(only)),
            _ => Err(Error::input(format_args!("`[{mark}{name}{mark}]` must hold one character"))),
        }
    }
}

/// An item between brackets, in the POSIX locale.
enum Element {
    /// `c` or `[.c.]`.
    Char(char),
    /// `[=c=]`, which is `c` alone but cannot end a range.
    Equivalent(char),
    Class(&'static [(char, char)]),
}

fn class(name: &str) -> Result<&'static [(char, char)]> {
    Ok(match name {
        "alnum" => &[('0', '9'), ('A', 'Z'), ('a', 'z')],
        "alpha" => &[('A', 'Z'), ('a', 'z')],
        "blank" => &[(' ', ' '), ('\t', '\t')],
        "cntrl" => &[('\0', '\x1f'), ('\x7f', '\x7f')],
        "digit" => &[('0', '9')],
        "graph" => &[('!', '~')],
        "lower" => &[('a', 'z')],
        "print" => &[(' ', '~')],
        "punct" => &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')],
        "space" => &[('\t', '\r'), (' ', ' ')],
        "upper" => &[('A', 'Z')],
        "xdigit" => &[('0', '9'), ('A', 'F'), ('a', 'f')],
        _ => return Err(Error::input(format_args!("there is no character class `[:{name}:]`"))),
    })
}
