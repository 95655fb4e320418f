//! The textual pass: includes libraries, records macro definitions and replaces macro calls.
//!
//! Arguments are passed as they are written. A body is searched for calls after the substitution, with the
//! definitions that hold at the call.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Kind, MAX_TOKENS, Token};
use super::library::Library;
use super::sources::{Origin, Role};
use super::{MAX_NESTING, Sources, Span, Text};
use crate::{Error, Result, Source, Warnings};

/// A long token counts towards the limit once for this many bytes.
const BYTES_PER_TOKEN: usize = 16;
/// The keywords and functions that a `(` may follow. No macro of another case may take their place.
const BUILT_IN_WORDS: &str = "abs among and any case choice concat continue diff do else elsif empty equ exists exit \
    export false for forall from if implies in index insert inter isalnum isalpha isdigit isin islower isupper isxdigit \
    length let loop mod mu nil not nth nu of or prefix remove repeat rindex sign step string substr succ suffix tau then \
    to tolower toupper true union until where while xor";

struct Macro {
    name: Span,
    /// Each token, and the number of the parameter that it names.
    body: Vec<(Token, Option<usize>)>,
}

struct Expander<'a> {
    home: &'a Path,
    text: Text,
    /// By name, then by number of parameters.
    macros: FxHashMap<String, FxHashMap<usize, Rc<Macro>>>,
    /// The names of the macros, by their lower case.
    spellings: FxHashMap<String, FxHashSet<String>>,
    /// The fixpoint variables so far.
    bound: FxHashSet<String>,
    included: FxHashSet<Library>,
    remarks: Vec<(Span, String)>,
    remarked: FxHashSet<(u32, u32)>,
    tokens_handled: usize,
    depth: u32,
}

pub(super) fn expand(preambles: Vec<Source>, source: Source, home: &Path, warnings: &mut Warnings) -> Result<Text> {
    let mut expander = Expander {
        home,
        text: Text { sources: Sources::default(), tokens: Vec::new(), calls: Vec::new(), libraries: Vec::new() },
        macros: FxHashMap::default(),
        spellings: FxHashMap::default(),
        bound: FxHashSet::default(),
        included: FxHashSet::from_iter([Library::File(home.to_owned()).identity()]),
        remarks: Vec::new(),
        remarked: FxHashSet::default(),
        tokens_handled: 0,
        depth: 0,
    };
    let file = expander.text.sources.add_file(source, false);
    let expand_preamble = |preamble| {
        let file = expander.text.sources.add_file(preamble, false);
        expander.file(file, home).map(drop)
    };
    let end = preambles.into_iter().try_for_each(expand_preamble).and_then(|()| expander.file(file, home));
    let Expander { mut text, remarks, .. } = expander;
    text.sources.warn(remarks, warnings);
    text.tokens.push(end.map_err(|error| text.sources.blame_foreign_comment(error))?);
    Ok(text)
}

impl Expander<'_> {
    /// Expands a whole file, and returns its `End` token.
    fn file(&mut self, file: u32, path: &Path) -> Result<Token> {
        let tokens = lexer::tokens(&self.text.sources, file)?;
        let mut rest = &tokens[..];
        loop {
            let plain = rest.iter().take_while(|token| !self.is_directive(token)).count();
            self.replace_calls(&rest[..plain])?;
            let directive = rest[plain];
            rest = match self.spelling(&directive) {
                "macro" => self.define(&rest[plain + 1..])?,
                "library" => self.include_all(&rest[plain + 1..], path)?,
                "" => return Ok(directive),
                word => return Err(self.error(&directive, format_args!("this `{word}` closes nothing"))),
            };
        }
    }

    fn is_directive(&self, token: &Token) -> bool {
        token.kind == Kind::End || matches!(self.spelling(token), "macro" | "end_macro" | "library" | "end_library")
    }

    /// Records the definition that `rest` begins with, and returns what follows it.
    fn define<'t>(&mut self, mut rest: &'t [Token]) -> Result<&'t [Token]> {
        let name = self.take(&mut rest, Kind::Word, "the name of the macro")?;
        self.take_symbol(&mut rest, "(")?;
        let mut parameters = FxHashMap::default();
        while self.spelling(&rest[0]) != ")" {
            if !parameters.is_empty() {
                self.take_symbol(&mut rest, ",")?;
            }
            let parameter = self.take(&mut rest, Kind::Word, "the name of a parameter")?;
            if parameters.insert(self.spelling(&parameter), parameters.len()).is_some() {
                return Err(self.error(&parameter, "the macro already has a parameter of this name"));
            }
        }
        self.take_symbol(&mut rest, ")")?;
        self.take_symbol(&mut rest, "=")?;
        let body = rest.iter().take_while(|token| !self.is_directive(token));
        let body: Vec<_> = body.map(|token| (*token, parameters.get(self.spelling(token)).copied())).collect();
        rest = &rest[body.len()..];
        if self.spelling(&rest[0]) != "end_macro" {
            return Err(self.error(&name, "this macro is not closed by `end_macro`"));
        }
        let (word, arity) = (self.spelling(&name).to_owned(), parameters.len());
        self.spellings.entry(word.to_ascii_lowercase()).or_default().insert(word.clone());
        if self.macros.entry(word).or_default().insert(arity, Rc::new(Macro { name: name.span, body })).is_some() {
            self.remark(&name, "is defined again, which hides the earlier definition");
        }
        Ok(&rest[1..])
    }

    /// Includes the libraries that `rest` begins by listing, and returns what follows the list.
    fn include_all<'t>(&mut self, mut rest: &'t [Token], includer: &Path) -> Result<&'t [Token]> {
        loop {
            let name = self.take(&mut rest, Kind::FileName, "the name of a file")?;
            self.include(&name, includer)?;
            match self.spelling(&rest[0]) {
                "," => rest = &rest[1..],
                "end_library" => return Ok(&rest[1..]),
                _ => return Err(self.error(&rest[0], "expected `,` or `end_library`")),
            }
        }
    }

    fn include(&mut self, name: &Token, includer: &Path) -> Result<()> {
        let at_name = |error| self.text.sources.locate(name.span, error);
        let library = Library::find(self.spelling(name).trim_matches('"'), includer, self.home).map_err(at_name)?;
        if !self.included.insert(library.identity()) {
            return Ok(());
        }
        let (file, path) = match library {
            Library::File(path) => {
                let source = Source::read(&path).map_err(at_name)?;
                self.text.libraries.push(path.clone());
                (self.text.sources.add_file(source, false), path)
            }
            Library::BuiltIn { name, text } => {
                let source = Source::new(format!("<built-in>/{name}"), text);
                (self.text.sources.add_file(source, true), self.home.to_owned())
            }
        };
        self.nested(name, |this| this.file(file, &path).map(drop))
    }

    fn replace_calls(&mut self, mut rest: &[Token]) -> Result<()> {
        while let Some((token, after)) = rest.split_first() {
            rest = after;
            if self.text.tokens.last().is_some_and(|last| matches!(self.spelling(last), "mu" | "nu")) {
                self.bound.insert(self.spelling(token).to_owned());
            }
            let has_arguments = rest.first().is_some_and(|next| self.spelling(next) == "(");
            let in_other_case = || self.macros.get(self.only_other_spelling(token).filter(|_| has_arguments)?);
            let Some(overloads) = self.macros.get(self.spelling(token)).or_else(in_other_case) else {
                self.text.tokens.push(*token);
                continue;
            };
            if !has_arguments {
                let call = if overloads.contains_key(&0) { "()" } else { "(...)" };
                let advice = format!("to call it, write {} {call}", self.spelling(token));
                self.remark(token, &format!("is not called here, because no `(` follows; {advice}"));
                self.text.tokens.push(*token);
                continue;
            }
            let (arguments, after) = self.arguments(token, &rest[1..])?;
            let called = overloads.get(&arguments.len()).cloned();
            if let Some(called) = called {
                let body = self.substitute(token, &called, &arguments)?;
                let start = self.text.tokens.len();
                self.nested(token, |this| this.replace_calls(&body))?;
                self.text.note_call(start, token, &rest[..rest.len() - after.len()]);
                rest = after;
            } else {
                // The arguments will be read again.
                self.charge(token, rest.len() - after.len())?;
                self.remark(token, &format!("has no definition with {} parameter(s)", arguments.len()));
                self.text.tokens.push(*token);
            }
        }
        Ok(())
    }

    /// The one macro whose name differs from `word` only in case, if `word` means nothing as it stands.
    fn only_other_spelling(&self, word: &Token) -> Option<&String> {
        let lower = self.spelling(word).to_ascii_lowercase();
        let names = self.spellings.get(&lower).filter(|names| names.len() == 1)?;
        let is_taken =
            self.bound.contains(self.spelling(word)) || BUILT_IN_WORDS.split(' ').any(|taken| taken == lower);
        names.iter().next().filter(|_| !is_taken)
    }

    /// Splits what follows the `(` of a call into the arguments, and what follows its `)`.
    fn arguments<'t>(&self, call: &Token, tokens: &'t [Token]) -> Result<(Vec<&'t [Token]>, &'t [Token])> {
        let (mut arguments, mut start) = (Vec::new(), 0);
        // `declaring` holds the token that ends the list of variables we are in, whose commas split nothing.
        let (mut brackets, mut declaring) = (0usize, None);
        for (at, token) in tokens.iter().enumerate() {
            let word_follows = || tokens.get(at + 1).is_some_and(|next| next.kind == Kind::Word);
            match self.spelling(token) {
                "(" | "{" | "[" | "[[" => brackets += 1,
                ")" if brackets == 0 => {
                    if at > 0 {
                        arguments.push(&tokens[start..at]);
                    }
                    return Ok((arguments, &tokens[at + 1..]));
                }
                ")" | "}" | "]" | "]]" => brackets = brackets.saturating_sub(1),
                _ if brackets > 0 => {}
                "let" | "choice" if word_follows() && (at == 0 || self.spelling(&tokens[at - 1]) != "end") => {
                    declaring = Some("in");
                }
                "exists" | "forall" if word_follows() => declaring = Some("."),
                "," if declaring.is_none() => {
                    arguments.push(&tokens[start..at]);
                    start = at + 1;
                }
                other => declaring = declaring.filter(|&end| end != other),
            }
        }
        Err(self.error(call, "the arguments of this macro call are not closed by `)`"))
    }

    fn substitute(&mut self, call: &Token, called: &Macro, arguments: &[&[Token]]) -> Result<Vec<Token>> {
        let definition = called.name;
        let mut history = 0;
        for origin in self.text.sources.origins(call.span) {
            if origin.definition == definition && matches!(origin.role, Role::Body { .. }) {
                return Err(self.error(call, format_args!("macro {} calls itself", self.spelling(call))));
            }
            history += 1;
        }
        self.charge(call, 1 + history / BYTES_PER_TOKEN + arguments.len())?;
        let in_body = Origin { definition, role: Role::Body { call: call.span }, earlier: call.span.origin };
        let in_body = self.text.sources.add_origin(in_body);
        let mut body = Vec::new();
        for (token, parameter) in &called.body {
            let copied = parameter.map_or(std::slice::from_ref(token), |number| arguments[number]);
            let size: usize = copied.iter().map(|token| 1 + token.length as usize / BYTES_PER_TOKEN).sum();
            self.charge(call, size.max(1))?;
            for run in copied.chunk_by(|left, right| left.span.origin == right.span.origin) {
                let role = Role::Argument { parameter: token.span };
                let passed = Origin { definition, role, earlier: run[0].span.origin };
                let origin = Some(parameter.map_or(in_body, |_| self.text.sources.add_origin(passed)));
                body.extend(run.iter().map(|token| Token { span: Span { origin, ..token.span }, ..*token }));
            }
        }
        Ok(body)
    }

    fn charge(&mut self, call: &Token, tokens: usize) -> Result<()> {
        self.tokens_handled += tokens;
        if self.tokens_handled <= MAX_TOKENS {
            return Ok(());
        }
        let error = Error::limit(format_args!("the macro calls produce more than {MAX_TOKENS} tokens"));
        Err(self.text.sources.locate(call.span, error))
    }

    fn nested(&mut self, cause: &Token, inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == MAX_NESTING {
            let error = Error::limit(format_args!("macro calls and libraries nest more than {MAX_NESTING} deep"));
            return Err(self.text.sources.locate(cause.span, error));
        }
        self.depth += 1;
        inside(self)?;
        self.depth -= 1;
        Ok(())
    }

    /// Takes the first token, which is never the last since that is `End`.
    fn take(&self, rest: &mut &[Token], kind: Kind, what: &str) -> Result<Token> {
        let token = rest[0];
        if token.kind != kind {
            return Err(self.error(&token, format_args!("expected {what}")));
        }
        *rest = &rest[1..];
        Ok(token)
    }

    fn take_symbol(&self, rest: &mut &[Token], symbol: &str) -> Result<()> {
        if self.spelling(&rest[0]) != symbol {
            let form = "macro NAME (PARAMETERS) = TEXT end_macro";
            return Err(self.error(&rest[0], format_args!("expected `{symbol}`, as in `{form}`")));
        }
        *rest = &rest[1..];
        Ok(())
    }

    fn remark(&mut self, name: &Token, remark: &str) {
        if self.remarked.insert(name.span.place()) {
            self.remarks.push((name.span, format!("macro {} {remark}", self.spelling(name))));
        }
    }

    fn spelling(&self, token: &Token) -> &str {
        token.text(&self.text.sources)
    }

    fn error(&self, token: &Token, cause: impl std::fmt::Display) -> Error {
        self.text.sources.error(token.span, cause)
    }
}
