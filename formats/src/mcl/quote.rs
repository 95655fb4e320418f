//! Quoting a piece of a property as the user wrote it: on one line, and with the macro calls in place of their bodies.

use super::Text;
use super::lexer::Token;

/// A quotation is cut short after this many tokens.
const MAX_TOKENS_QUOTED: usize = 1_000;
/// A quotation is cut short within a longer call. Nested calls would otherwise take quadratic room.
const MAX_CALL_TOKENS: usize = 200;

/// A run of tokens of a [`Text`]. It may lack parentheses at its ends, which the syntax tree does not record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Extent {
    /// From its beginning to the end of `last`.
    pub fn through(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// A macro call outside the standard libraries, and the tokens that it has become.
#[derive(Debug)]
pub(super) struct Call {
    extent: Extent,
    written: Excerpt,
}

/// Tokens as they were before any call among them was expanded.
#[derive(Debug)]
struct Excerpt {
    tokens: Vec<Token>,
    is_cut_short: bool,
}

/// A stretch of one of the user's files.
#[derive(Debug)]
pub struct Quotation {
    /// On one line, without comments.
    pub text: String,
    /// `FILE:LINE:COLUMN`.
    pub position: String,
}

impl Text {
    /// Notes that the tokens from `start` on have come of a call.
    pub(super) fn note_call(&mut self, start: usize, name: &Token, arguments: &[Token]) {
        if !self.sources.is_built_in(name.span) && start < self.tokens.len() {
            let extent = Extent { start: start as u32, end: self.tokens.len() as u32 };
            let kept = &arguments[..arguments.len().min(MAX_CALL_TOKENS)];
            let written = Excerpt { tokens: [&[*name], kept].concat(), is_cut_short: kept.len() < arguments.len() };
            self.calls.push(Call { extent, written });
        }
    }

    /// The tokens of `extent`, with every macro expanded.
    pub fn words(&self, extent: Extent) -> impl DoubleEndedIterator<Item = &str> {
        self.tokens[extent.start as usize..extent.end as usize].iter().map(|token| token.text(&self.sources))
    }

    /// The text of `extent`, if the user has written it in one piece. That leaves out the insides of the standard
    /// libraries, and whatever a macro has put together from its body and its arguments.
    pub fn quote(&self, extent: Extent) -> Option<Quotation> {
        let Excerpt { tokens, is_cut_short } = self.as_written(extent);
        let first = tokens.first()?.span;
        let is_in_one_piece =
            tokens.iter().all(|token| (token.span.file, token.span.origin) == (first.file, first.origin));
        if self.sources.is_built_in(first) || !is_in_one_piece {
            return None;
        }
        let (mut text, mut end) = (String::new(), first.offset);
        for token in &tokens {
            if token.span.offset != end {
                text.push(' ');
            }
            text.push_str(token.text(&self.sources));
            end = token.span.offset + token.length;
        }
        if is_cut_short {
            text.push_str(" ...");
        }
        Some(Quotation { text, position: self.sources.position(first) })
    }

    fn as_written(&self, extent: Extent) -> Excerpt {
        let extent = self.whole_call(self.balanced(extent));
        let inside = &self.calls[self.calls.partition_point(|call| call.extent.end <= extent.start)..];
        let inside = &inside[..inside.partition_point(|call| call.extent.end <= extent.end)];
        // From the right, a call comes before those within it.
        let (mut pieces, mut end, mut is_cut_short) = (Vec::new(), extent.end, false);
        for call in inside.iter().rev().filter(|call| call.extent.start >= extent.start) {
            if call.extent.end <= end {
                pieces.push(&self.tokens[call.extent.end as usize..end as usize]);
                if call.written.is_cut_short {
                    pieces.clear();
                    is_cut_short = true;
                }
                pieces.push(&call.written.tokens);
                end = call.extent.start;
            }
        }
        pieces.push(&self.tokens[extent.start as usize..end as usize]);
        is_cut_short |= pieces.iter().map(|piece| piece.len()).sum::<usize>() > MAX_TOKENS_QUOTED;
        Excerpt { tokens: pieces.into_iter().rev().flatten().copied().take(MAX_TOKENS_QUOTED).collect(), is_cut_short }
    }

    /// `extent` with the parentheses that it closes and does not open, and the other way round.
    fn balanced(&self, extent: Extent) -> Extent {
        let (mut unopened, mut open) = (0, 0);
        for word in self.words(extent) {
            match word {
                "(" => open += 1,
                ")" if open == 0 => unopened += 1,
                ")" => open -= 1,
                _ => {}
            }
        }
        Extent { start: extent.start - unopened, end: extent.end + open }
    }

    /// The outermost call that is nothing but `extent` in parentheses, or else `extent`.
    fn whole_call(&self, extent: Extent) -> Extent {
        let is = |index: u32, word| self.tokens[index as usize].text(&self.sources) == word;
        let wider = |&Extent { start, end }: &Extent| {
            (start > 0 && is(start - 1, "(") && is(end, ")")).then(|| Extent { start: start - 1, end: end + 1 })
        };
        let is_call = |extent: &Extent| {
            let later = &self.calls[self.calls.partition_point(|call| call.extent.end < extent.end)..];
            later.iter().take_while(|call| call.extent.end == extent.end).any(|call| call.extent == *extent)
        };
        std::iter::successors(Some(extent), wider).filter(is_call).last().unwrap_or(extent)
    }
}
