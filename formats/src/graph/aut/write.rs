//! Writes AUT as CADP spells it, formatting ranges of transitions in parallel.

use std::io::{self, Write};
use std::ops::Range;

use crate::{HIDDEN, HIDDEN_TEXT, Lts, pipeline};

const PIECE_BYTES: usize = 512 << 10;
const FEWEST_LINES: usize = 64;
/// The most that a line holds beside its label and commas: two numbers, the brackets and the line end.
const FRAME_BYTES: usize = 24;
/// A mapped graph gives its pages back after so many pieces.
const PIECES_RESIDENT: usize = 64;

pub(in crate::graph) fn write(lts: &Lts, out: &mut dyn Write) -> io::Result<()> {
    let mut middles: Vec<String> = lts.labels().texts().iter().map(|text| format!(", \"{text}\", ")).collect();
    middles[HIDDEN as usize] = format!(", {HIDDEN_TEXT}, ");
    let longest = middles.iter().map(String::len).max().unwrap_or(0);
    let lines_per_piece = FEWEST_LINES.max(PIECE_BYTES / (longest + FRAME_BYTES));
    writeln!(out, "des (0, {}, {})", lts.transition_count(), lts.state_count())?;
    let mut written = 0;
    pipeline::over_ranges(
        lts.transition_count(),
        lines_per_piece,
        |range, text| format_lines(lts, &middles, range, text),
        |text| {
            written += 1;
            if written % PIECES_RESIDENT == 0 {
                lts.release_pages();
            }
            out.write_all(text)
        },
    )
}

fn format_lines(lts: &Lts, middles: &[String], mut range: Range<usize>, text: &mut Vec<u8>) {
    let (offsets, edges) = (lts.offsets(), lts.edges());
    let (mut source_digits, mut target_digits) = (itoa::Buffer::new(), itoa::Buffer::new());
    let mut source = offsets.partition_point(|&offset| offset <= range.start as u64) - 1;
    text.clear();
    while !range.is_empty() {
        let end = range.end.min(offsets[source + 1] as usize);
        let source_text = source_digits.format(source as u32);
        for edge in &edges[range.start..end] {
            text.push(b'(');
            text.extend_from_slice(source_text.as_bytes());
            text.extend_from_slice(middles[edge.label as usize].as_bytes());
            text.extend_from_slice(target_digits.format(edge.target).as_bytes());
            text.extend_from_slice(b")\n");
        }
        range.start = end;
        source += 1;
    }
}
