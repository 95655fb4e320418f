//! A run of whole lines, parsed without knowledge of the rest of the file.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::decode;
use super::line::{self, Fault, Parts};
use crate::{Edge, Label, LabelTable, State};

/// A state number from here on stands for an entry in a table of huge numbers.
pub(super) const HUGE: State = 1 << 31;
/// A chunk forgets its labels when it knows this many, so that a file of distinct labels is not held many times.
const MOST_KNOWN_LABELS: usize = 16 << 10;

/// Consecutive transitions with one source.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub source: State,
    pub length: u32,
}

#[derive(Default)]
pub(super) struct Chunk {
    pub text: Vec<u8>,
    /// How many lines were read, a faulty one included.
    pub lines: usize,
    /// Whether an end-of-file character stood in place of a transition.
    pub ends_input: bool,
    pub runs: Vec<Run>,
    /// Labels have the chunk's own numbers.
    pub edges: Vec<Edge>,
    pub highest_state: u64,
    pub huge_states: Vec<u64>,
    /// The file's number for each of the chunk's labels, but for the new ones.
    pub labels: Vec<Label>,
    /// Labels as they are spelt between the commas. The table outlives the text, as most labels come again.
    known_labels: FxHashMap<Box<[u8]>, Label>,
    new_labels: Vec<String>,
    fault: Option<(Range<usize>, Fault)>,
}

impl Chunk {
    pub fn parse(&mut self) {
        if self.known_labels.len() > MOST_KNOWN_LABELS {
            self.known_labels.clear();
            self.labels.clear();
        }
        self.runs.clear();
        self.edges.clear();
        self.huge_states.clear();
        (self.lines, self.highest_state) = (0, 0);
        let text = std::mem::take(&mut self.text);
        let last_end = (!text.ends_with(b"\n")).then_some(text.len());
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &text).chain(last_end) {
            self.lines += 1;
            let line = start..start + text[start..end].trim_ascii_end().len();
            if let Err(fault) = self.parse_line(&text, line.clone()) {
                // Control-D is mCRL2's end of input, and control-Z that of DOS.
                self.ends_input = matches!(text[line.clone()].trim_ascii_start(), [0x04 | 0x1A, ..]);
                self.fault = (!self.ends_input).then_some((line, fault));
                break;
            }
            start = end + 1;
        }
        self.text = text;
    }

    /// The faulty line, if there is one, and its fault.
    pub fn fault(&self) -> Option<(&[u8], Fault)> {
        self.fault.clone().map(|(line, fault)| (&self.text[line], fault))
    }

    /// Completes [`Chunk::labels`]. Done in the order of the chunks, this numbers labels by their first appearance.
    pub fn number_labels(&mut self, table: &mut LabelTable) {
        self.labels.extend(self.new_labels.drain(..).map(|text| table.intern(&text)));
    }

    #[inline]
    fn parse_line(&mut self, text: &[u8], line: Range<usize>) -> Result<(), Fault> {
        let Parts { source, label, target } = match line::usual_transition(text, line.clone()) {
            Some(parts) => parts,
            None if line.is_empty() => return Ok(()),
            None => line::transition(&text[line.clone()])?,
        };
        let spelling = &text[line][label.clone()];
        let label = match self.known_labels.get(spelling) {
            Some(&known) => known,
            None => self.learn_label(spelling).map_err(|cause| Fault { at: label.start, cause })?,
        };
        self.highest_state = self.highest_state.max(source).max(target);
        let (source, target) = (self.narrow(source), self.narrow(target));
        match self.runs.last_mut() {
            Some(run) if run.source == source => run.length += 1,
            _ => self.runs.push(Run { source, length: 1 }),
        }
        self.edges.push(Edge { label, target });
        Ok(())
    }

    #[cold]
    fn learn_label(&mut self, spelling: &[u8]) -> Result<Label, &'static str> {
        self.new_labels.push(decode(line::label(spelling)?).into_owned());
        let label = self.known_labels.len() as Label;
        self.known_labels.insert(spelling.into(), label);
        Ok(label)
    }

    #[inline]
    fn narrow(&mut self, state: u64) -> State {
        if state < u64::from(HUGE) {
            return state as State;
        }
        self.huge_states.push(state);
        HUGE + (self.huge_states.len() - 1) as State
    }
}
