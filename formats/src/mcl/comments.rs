//! Comments as C, Promela, NuSMV, the shell and TeX write them. The parser would stumble somewhere near them, and its
//! error would not name the cause.

use super::lexer::{blanks, token};
use crate::{Error, Source};

/// The error for the first such comment in `source`.
pub(super) fn foreign(source: &Source) -> Option<Error> {
    let (text, mut rest) = (source.text(), source.text());
    loop {
        let start = blanks(rest).map_or(rest, |(start, _)| start);
        let is_first_on_line = rest.len() == text.len() || rest[..rest.len() - start.len()].contains('\n');
        if let Some(opener) = opener(start, is_first_on_line) {
            let cause = format!("`{opener}` begins no comment here; a comment is written (* like this *)");
            return Some(source.error(text.len() - start.len(), cause));
        }
        rest = token(start, "").ok()?.0;
    }
}

fn opener(text: &str, is_first_on_line: bool) -> Option<&'static str> {
    // The last three are also operators, which a number, a literal or `>` would follow.
    ["/*", "//", "--", "#", "%"].into_iter().find(|&opener| {
        let Some(behind) = text.strip_prefix(opener) else { return false };
        let is_prose = !behind.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit() || "\"'>".contains(c));
        match opener {
            "/*" | "//" => true,
            "--" => is_prose,
            _ => is_prose && is_first_on_line,
        }
    })
}
