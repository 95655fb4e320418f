//! What the commands of a run note in its work folder: a line for each step, and a few remarks for the launcher.

use std::fmt::Display;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use itertools::Itertools;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::folder::{Folder, Note};
use super::messages::{masked, say};
use super::progress::{self, Progress};
use super::work::Work;
use super::{Step, memory};

/// When the step in hand began.
static STEP_START: Mutex<Option<Instant>> = Mutex::new(None);

/// A step that has ended.
#[derive(Clone, Debug)]
pub struct Record {
    pub step: Step,
    /// Both are 0 for a step without a graph.
    pub states: usize,
    pub transitions: usize,
    pub time: Duration,
}

impl Record {
    pub fn new(step: Step, (states, transitions): (usize, usize), time: Duration) -> Self {
        Self { step, states, transitions, time }
    }
}

/// One line of the journal.
#[derive(Clone, Debug)]
pub struct Line {
    pub record: Record,
    /// The peak of the process, up to the end of the step.
    pub memory: u64,
}

pub(super) fn start_clock() -> Option<Instant> {
    STEP_START.try_lock().ok()?.replace(Instant::now())
}

/// The time of the step in hand. The next one begins now.
fn lap() -> Duration {
    start_clock().map_or(Duration::ZERO, |start| start.elapsed())
}

/// Notes that the current step ended with a graph of this size. Does nothing outside the driver.
pub fn record(states: usize, transitions: usize) {
    if Folder::of_run().is_some() {
        add(&[Record::new(progress::step(), (states, transitions), lap())]);
    }
}

/// Notes steps that have measured their own time.
pub fn add(records: &[Record]) {
    if Folder::of_run().is_some() && !records.is_empty() {
        Note::Steps.add_line(&lines(records));
    }
}

/// Notes the steps and the `work` of one property of a list, in its `folder`.
pub fn add_in(folder: &Folder, records: &[Record], work: Work) {
    let _ = folder.add(Note::Steps, &lines(records));
    let _ = folder.add(Note::Work, &work.as_nanoseconds().to_string());
}

/// Lets the run in `folder` go on as if its steps had just ended.
pub fn resume_clock(folder: &Folder) {
    let spent: Duration = read(folder).iter().map(|line| line.record.time).sum();
    let started = std::fs::File::create(folder.note_file(Note::Started));
    let _ = started.and_then(|file| file.set_modified(std::time::SystemTime::now() - spent));
}

fn lines(records: &[Record]) -> String {
    let memory = memory::peak();
    let line = |Record { step, states, transitions, time }: &Record| {
        format!("{step}\t{states}\t{transitions}\t{:.4}\t{memory}\t{}", time.as_secs_f64(), to_json(step))
    };
    records.iter().map(line).join("\n")
}

/// Notes the steps that were `parts` of the current one, and before them that one with the time that is left.
pub fn record_with_parts(parts: Vec<Record>) {
    let left = lap().saturating_sub(parts.iter().map(|part| part.time).sum());
    add(&[vec![Record::new(progress::step(), (0, 0), left)], parts].concat());
}

pub(super) fn note_begun(step: &Step) {
    if Folder::of_run().is_some() {
        Note::Begun.add_line(&format!("{step}\t{}", to_json(step)));
    }
}

pub(super) fn note_work(work: Work) {
    Note::Work.add_line(&work.as_nanoseconds().to_string());
}

/// The work of the commands that have come to their end in `folder`, if they have noted it.
pub fn total_work(folder: &Folder) -> Option<Work> {
    Some(Work::nanoseconds(folder.read(Note::Work)?.lines().filter_map(|line| line.parse::<u64>().ok()).sum()))
}

/// Notes how far a method had come when it was stopped.
pub fn note_progress(progress: &Progress) {
    Note::Progress.add_line(&to_json(progress));
}

/// Says what came of a diagnostic, and notes it for `--json`.
pub fn explain(text: impl Display) {
    say(&text);
    explain_silently(text);
}

pub fn explain_silently(text: impl Display) {
    Note::Explanation.add_line(&masked(text));
}

pub fn note_story(story: &impl Serialize) {
    if Folder::of_run().is_some() {
        Note::Story.add_line(&to_json(story));
    }
}

pub fn note_rests_on(components: &[String]) {
    Note::RestsOn.add_line(&to_json(&components));
}

/// The components from which the TRUE of the run in `folder` follows, if those are known and are not all.
pub fn read_rests_on(folder: &Folder) -> Option<Vec<String>> {
    from_json(folder.read(Note::RestsOn)?.lines().last()?)
}

pub fn note_vacuity(found: &impl Serialize) {
    Note::Vacuous.add_line(&to_json(found));
}

/// The vacuous triggers that have been noted in `folder`. `None` if there are none, but there might be.
pub fn read_vacuity<T: DeserializeOwned>(folder: &Folder) -> Option<Vec<T>> {
    let found: Vec<T> = folder.read(Note::Vacuous).unwrap_or_default().lines().filter_map(from_json).collect();
    (!found.is_empty() || folder.has(Note::VacuitySettled)).then_some(found)
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

fn from_json<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_str(text).ok()
}

/// The steps recorded in `folder` so far.
pub fn read(folder: &Folder) -> Vec<Line> {
    folder.read(Note::Steps).unwrap_or_default().lines().filter_map(parse_line).collect()
}

fn parse_line(line: &str) -> Option<Line> {
    let mut fields = line.split('\t');
    let (name, states, transitions, seconds, memory) = fields.next_tuple()?;
    let step = fields.next().and_then(from_json).unwrap_or_else(|| Step::from_stored_name(name));
    let time = Duration::try_from_secs_f64(seconds.parse().ok()?).ok()?;
    let record = Record::new(step, (states.parse().ok()?, transitions.parse().ok()?), time);
    Some(Line { record, memory: memory.parse().ok()? })
}

/// The step that has begun last in `folder`.
pub fn last_begun(folder: &Folder) -> Step {
    let begun = folder.read(Note::Begun).unwrap_or_default();
    let last = begun.lines().last().and_then(|line| from_json(line.rsplit('\t').next()?));
    last.unwrap_or_else(|| "start".into())
}

/// Each time that a limit has stopped a method in `folder`, how far it had come.
pub fn read_progress(folder: &Folder) -> Vec<Progress> {
    folder.read(Note::Progress).unwrap_or_default().lines().filter_map(from_json).collect()
}

/// How long ago the run in `folder` began.
pub fn age(folder: &Folder) -> Option<Duration> {
    folder.note_file(Note::Started).metadata().ok()?.modified().ok()?.elapsed().ok()
}

/// Notes how long the run in `folder` has taken.
pub fn note_end(folder: &Folder) {
    let _ = folder.add(Note::Ended, &age(folder).unwrap_or_default().as_secs_f64().to_string());
}

/// How long the run in `folder` has taken, if it has noted its end.
pub fn total_time(folder: &Folder) -> Option<Duration> {
    Duration::try_from_secs_f64(folder.read(Note::Ended)?.parse().ok()?).ok()
}
