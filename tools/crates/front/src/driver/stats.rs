//! The statistics of a run, as a table and as JSON.

use std::fmt::Write;

use pmc_engine::{Family, MethodRef, methods};
use pmc_formats::Result;
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::journal::{self, Line, Record};
use pmc_runtime::work::Work;
use pmc_runtime::{self as runtime, Step, verdict_text};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Answer;

const MEGABYTE: f64 = (1 << 20) as f64;

/// What has ended a run with status 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stop {
    Limit,
    Killed,
}

pub struct Run {
    verdict: Option<bool>,
    answer: Option<Answer>,
    stop: Option<Stop>,
    explanation: Option<String>,
    story: Option<Value>,
    vacuous: Option<Vec<Value>>,
    rests_on: Option<Vec<String>>,
    lines: Vec<Line>,
    seconds: f64,
    work: Option<Work>,
}

impl Run {
    pub fn read(folder: &Folder, verdict: Option<bool>, stop: Option<Stop>) -> Self {
        let lines = journal::read(folder);
        // A script that supervises itself asks while its run is still on, and notes no end.
        let so_far = || journal::age(folder).filter(|_| Folder::of_run() == Some(folder));
        let time = journal::total_time(folder).or_else(so_far);
        Self {
            verdict,
            answer: Answer::read(folder),
            stop,
            explanation: folder.read(Note::Explanation),
            story: folder.read(Note::Story).and_then(|text| serde_json::from_str(&text).ok()),
            seconds: time.unwrap_or_else(|| lines.iter().map(|line| line.record.time).sum()).as_secs_f64(),
            vacuous: journal::read_vacuity(folder),
            rests_on: journal::read_rests_on(folder),
            work: journal::total_work(folder),
            lines,
        }
    }

    /// Writes the table to standard error, and the JSON object to standard output.
    pub fn show(&self, table: bool, json: bool) -> Result<()> {
        if table {
            runtime::say_bare(self.table().trim_end());
        }
        if json { runtime::print_line(self.json()) } else { Ok(()) }
    }

    fn records(&self) -> impl DoubleEndedIterator<Item = &Record> {
        self.lines.iter().map(|line| &line.record)
    }

    fn route(&self) -> &'static str {
        let (method, follows_quotients) = match self.answer {
            Some(Answer { method: Some(method), stage, .. }) => (method, stage > Some(0)),
            _ => self.last_method(),
        };
        // Only a complete method works on the problem that the quotients have come to.
        match (method.family(), follows_quotients && method.is_complete()) {
            (Family::Partial, _) => "partial",
            (Family::Fly, true) => "partial, then fly",
            (Family::Fly, false) => "fly",
            (Family::Symbolic, true) => "partial, then symbolic",
            (Family::Symbolic, false) => "symbolic",
        }
    }

    /// For a script that does not tell which method has given the verdict: that, and whether it came after quotients.
    fn last_method(&self) -> (MethodRef, bool) {
        let last = self.records().rfind(|record| record.states > 0 || record.step == Step::Questions);
        // That of a list has no graph.
        let last = last.filter(|record| record.step != Step::Translate).or(self.records().nth(1)).or(last);
        let last = last.map(|record| &record.step);
        if last == Some(&Step::DiagramsFromStart) {
            return (methods::DIAGRAMS, false);
        }
        let method = methods::ALL.iter().copied().find(|method| Some(&method.step()) == last);
        (method.unwrap_or(methods::PARTIAL), self.records().any(|record| matches!(record.step, Step::Quotient(_))))
    }

    /// The states and transitions of the formula graph with the most transitions.
    fn largest_graph(&self) -> (usize, usize) {
        let graphs = self.records().filter(|record| record.states > 0 && record.step.makes_formula_graph());
        graphs.max_by_key(|record| record.transitions).map_or((0, 0), |record| (record.states, record.transitions))
    }

    fn peak_memory(&self) -> u64 {
        self.lines.iter().map(|line| line.memory).max().unwrap_or(0)
    }

    fn table(&self) -> String {
        let width = self.records().map(|record| record.step.to_string().chars().count()).max().unwrap_or(0).max(4);
        let mut text = format!(
            "{:width$} {:>11} {:>12} {:>9} {:>11}\n",
            "step", "states", "transitions", "time (s)", "memory (MB)"
        );
        for Line { record: Record { step, states, transitions, time }, memory } in &self.lines {
            let (name, seconds) = (step.to_string(), time.as_secs_f64());
            let size = |count: &usize| if *states == 0 { String::new() } else { count.to_string() };
            let (states, transitions, memory) = (size(states), size(transitions), *memory as f64 / MEGABYTE);
            let _ = writeln!(text, "{name:width$} {states:>11} {transitions:>12} {seconds:>9.3} {memory:>11.1}");
        }
        if let (states @ 1.., transitions) = self.largest_graph() {
            let _ = writeln!(text, "largest formula graph: {states} states, {transitions} transitions");
        }
        let _ =
            writeln!(text, "total: {:.3} s, peak memory {:.1} MB", self.seconds, self.peak_memory() as f64 / MEGABYTE);
        if self.verdict.is_some() {
            let _ = writeln!(text, "route: {}", self.route());
        }
        text
    }

    pub(super) fn json(&self) -> Value {
        let step = |Line { record, memory }: &Line| {
            json!({
                "step": record.step.to_string(),
                "states": record.states,
                "transitions": record.transitions,
                "seconds": record.time.as_secs_f64(),
                "memory_bytes": memory,
            })
        };
        let (states, transitions) = self.largest_graph();
        json!({
            "verdict": self.verdict.map(|verdict| verdict_text(Some(verdict))),
            "route": self.verdict.map(|_| self.route()),
            "stopped": self.stop,
            "explanation": self.explanation,
            "story": self.story,
            "vacuous": self.vacuous,
            "rests_on": self.rests_on,
            "seconds": self.seconds,
            "work": self.work.map(Work::as_nanoseconds),
            "peak_memory_bytes": self.peak_memory(),
            "largest_graph": { "states": states, "transitions": transitions },
            "steps": self.lines.iter().map(step).collect::<Value>(),
        })
    }
}
