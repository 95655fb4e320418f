//! SEQ, CADP's format for traces: finite paths that all start in the initial state.

use std::io::{self, Write};

use super::Annotated;
use crate::{Edge, Error, LabelTable, Lts, Result, Source, State, Warnings};

const SEPARATOR: &str = "[]";
const DEADLOCK: &str = "<deadlock>";
const COMMENT_START: char = '\x01';
const COMMENT_END: char = '\x02';
/// A line that begins otherwise is a comment.
const SIGNIFICANT: [char; 5] = ['[', '(', '<', '"', '~'];
/// What CADP's tools print around a trace.
const BANNERS: [&str; 6] = ["TRUE", "FALSE", "***", "(consult diagnostic in file", "<initial state>", "<goal state>"];

/// Whether text of unknown format begins as SEQ does, given its `opening` without blanks.
pub(super) fn begins(opening: &str) -> bool {
    let has_banner = BANNERS.iter().any(|banner| opening.starts_with(&banner.replace(' ', "")));
    opening.starts_with(['"', COMMENT_START]) || opening.starts_with(DEADLOCK) || has_banner
}

fn is_banner(line: &str) -> bool {
    BANNERS.iter().any(|banner| line.starts_with(banner))
}

/// Nearly any text is SEQ with comments, so a file whose name does not say SEQ may have none but the usual banners.
pub(super) fn read(source: &Source, is_named_seq: bool, warnings: &mut Warnings) -> Result<Annotated> {
    let text = blank_comments(source)?;
    let (mut labels, mut transitions) = (LabelTable::default(), Vec::new());
    let (mut state, mut has_ended, mut offset) = (0, false, 0);
    let (mut first_pattern, mut deadlocks) = (None, Vec::new());
    for whole_line in text.split_inclusive('\n') {
        let (line, start) = (whole_line.trim(), offset + whole_line.len() - whole_line.trim_start().len());
        offset += whole_line.len();
        let is_token = |token: &str| line.chars().filter(|c| !c.is_whitespace()).eq(token.chars());
        if let Some(label) = line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            if has_ended {
                return Err(source.error(start, "expected `[]`, since no step can follow `<deadlock>`"));
            }
            first_pattern = first_pattern.or(seems_a_pattern(label).then_some(start));
            let target = transitions.len() as State + 1;
            transitions.push((state, Edge { label: labels.intern(label), target }));
            state = target;
        } else if is_token(SEPARATOR) {
            (state, has_ended) = (0, false);
        } else if is_token(DEADLOCK) {
            has_ended = true;
            deadlocks.push(state);
        } else if !(line.is_empty() || is_banner(line) || is_named_seq && !line.starts_with(SIGNIFICANT)) {
            return Err(source.error(start, "expected a line of a SEQ trace: a label in quotes, `[]` or `<deadlock>`"));
        }
    }
    if transitions.is_empty() && !has_ended && !is_named_seq {
        return Err(source.error(0, "expected a graph, but this text has neither an AUT header nor a SEQ step"));
    }
    if let Some(start) = first_pattern {
        let remark = "this seems to be a search pattern, which is not supported; the line is read as one label";
        warnings.push(format_args!("{}: {remark}", source.position(start)));
    }
    Ok(Annotated { deadlocks, ..Lts::from_transitions(labels, transitions.len() + 1, &transitions).into() })
}

/// In a label, a quote opens an offer or an argument. In `"A" | "B"`, it ends the first label.
fn seems_a_pattern(label: &str) -> bool {
    label.split_once('"').is_some_and(|(before, _)| !before.trim_end().ends_with(['!', '?', '(', ',', '\'', '\\']))
}

/// The text with blanks for its bracketed comments, so that offsets and lines stay as they are.
fn blank_comments(source: &Source) -> Result<String> {
    let (mut text, mut rest) = (String::new(), source.text());
    while let Some((before, after)) = rest.split_once(COMMENT_START) {
        text.push_str(before);
        let (comment, after) =
            after.split_once(COMMENT_END).ok_or_else(|| source.error(text.len(), "this comment is never closed"))?;
        text.push(' ');
        text.extend(comment.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        text.push(' ');
        rest = after;
    }
    Ok(text + rest)
}

/// Checks that the reachable part of `lts` has no cycle and branches only in its initial state.
pub(super) fn check(lts: &Lts) -> Result<()> {
    let refuse = |cause: String| {
        Err(Error::input(format_args!("SEQ holds only paths from the initial state, but {cause}; write .aut or .dot")))
    };
    let mut first_path = vec![None; lts.state_count()];
    for (path, first) in lts.successors(0).iter().enumerate() {
        let mut state = first.target;
        loop {
            match first_path[state as usize].replace(path) {
                earlier if state == 0 || earlier == Some(path) => {
                    return refuse(format!("state {state} is on a cycle"));
                }
                Some(_) => break,
                None => {}
            }
            match lts.successors(state) {
                [] => break,
                [edge, others @ ..] if others.iter().all(|other| other == edge) => state = edge.target,
                _ => return refuse(format!("state {state} branches")),
            }
        }
    }
    Ok(())
}

/// A line of one path.
#[doc(hidden)]
pub enum SeqLine {
    Step(crate::Label),
    Deadlock,
}

pub(super) fn write_line(line: SeqLine, labels: &LabelTable, out: &mut dyn Write) -> io::Result<()> {
    match line {
        SeqLine::Step(label) => writeln!(out, "\"{}\"", labels.text(label)),
        SeqLine::Deadlock => writeln!(out, "{DEADLOCK}"),
    }
}

/// Writes a graph that passed [`check`].
pub(super) fn write(lts: &Lts, is_deadlock: impl Fn(State) -> bool, out: &mut dyn Write) -> io::Result<()> {
    if lts.successors(0).is_empty() && is_deadlock(0) {
        writeln!(out, "{DEADLOCK}")?;
    }
    for (path, first) in lts.successors(0).iter().enumerate() {
        if path > 0 {
            writeln!(out, "{SEPARATOR}")?;
        }
        let mut last = 0;
        for edge in std::iter::successors(Some(first), |edge| lts.successors(edge.target).first()) {
            write_line(SeqLine::Step(edge.label), lts.labels(), out)?;
            last = edge.target;
        }
        if is_deadlock(last) {
            writeln!(out, "{DEADLOCK}")?;
        }
    }
    Ok(())
}
