//! How far the step in hand has come, or each of the methods that run side by side.

use std::cell::Cell;
use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Step, journal};

/// One for the command, and one for each method that can run beside the others.
const GAUGES: usize = 1 + Gauge::MAX_METHODS;

/// Where some threads report their progress. The watchdog and the allocator use gauges too, so they are static.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gauge(usize);

struct Readings {
    /// `None` while the gauge is not in use.
    step: Mutex<Option<Step>>,
    states: AtomicUsize,
    transitions: AtomicUsize,
    parts_done: AtomicUsize,
    parts: AtomicUsize,
    /// What its threads have allocated in large blocks, less what they have freed.
    memory: AtomicIsize,
}

static READINGS: [Readings; GAUGES] = [const {
    Readings {
        step: Mutex::new(None),
        states: AtomicUsize::new(0),
        transitions: AtomicUsize::new(0),
        parts_done: AtomicUsize::new(0),
        parts: AtomicUsize::new(0),
        memory: AtomicIsize::new(0),
    }
}; GAUGES];

thread_local! {
    static OWN: Cell<Gauge> = const { Cell::new(Gauge::COMMAND) };
}

/// What a gauge shows at one moment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Progress {
    pub step: Step,
    /// Of the graph in hand. The diagrams count their nodes as states.
    pub states: usize,
    pub transitions: usize,
    /// Of the components, those that quotients have taken. Of the diagrams, the sets that are known: first the
    /// reachable states, and then the fixpoints of the property.
    pub parts_done: usize,
    /// Their number, or 0 if it is not known.
    pub parts: usize,
    /// Whether the method has held most of the memory when that ran out.
    pub is_out_of_memory: bool,
}

impl Gauge {
    pub(super) const COMMAND: Self = Self(0);
    pub const MAX_METHODS: usize = 24;

    /// The gauge of the method with this number, from 0.
    pub fn of_method(number: usize) -> Self {
        Self(number + 1)
    }

    /// The gauge of the calling thread.
    #[inline]
    pub fn own() -> Self {
        OWN.get()
    }

    /// Makes it the gauge of the calling thread.
    pub(super) fn adopt(self) {
        OWN.set(self);
    }

    #[inline]
    fn readings(self) -> &'static Readings {
        &READINGS[self.0]
    }

    /// `None` takes the gauge out of use.
    pub fn show(self, step: Option<Step>) {
        if let Ok(mut shown) = self.readings().step.lock() {
            *shown = step;
        }
    }

    pub fn set_size(self, states: usize, transitions: usize) {
        self.readings().states.store(states, Relaxed);
        self.readings().transitions.store(transitions, Relaxed);
    }

    pub fn set_parts(self, done: usize, all: usize) {
        self.readings().parts_done.store(done, Relaxed);
        self.readings().parts.store(all, Relaxed);
    }

    #[inline]
    pub(super) fn count_memory(self, bytes: isize) {
        self.readings().memory.fetch_add(bytes, Relaxed);
    }

    pub fn memory(self) -> u64 {
        self.readings().memory.load(Relaxed).try_into().unwrap_or(0)
    }

    /// The allocator may ask while its own thread holds the lock, so this does not wait.
    pub fn read(self) -> Option<Progress> {
        let readings = self.readings();
        Some(Progress {
            step: readings.step.try_lock().ok()?.clone()?,
            states: readings.states.load(Relaxed),
            transitions: readings.transitions.load(Relaxed),
            parts_done: readings.parts_done.load(Relaxed),
            parts: readings.parts.load(Relaxed),
            is_out_of_memory: false,
        })
    }
}

/// Names the work in hand, for the progress line and for the message if a limit or a kill ends it.
pub fn set_step(step: impl Into<Step>) {
    let step = step.into();
    journal::note_begun(&step);
    Gauge::COMMAND.show(Some(step));
    Gauge::COMMAND.set_size(0, 0);
}

/// Tells the size of the graph in hand. Cheap enough to call once per batch of states.
#[inline]
pub fn report_progress(states: usize, transitions: usize) {
    Gauge::own().set_size(states, transitions);
}

pub fn step() -> Step {
    Gauge::COMMAND.read().map_or_else(|| "".into(), |progress| progress.step)
}

/// The states and transitions reported last.
pub fn size() -> (usize, usize) {
    Gauge::COMMAND.read().map_or((0, 0), |progress| (progress.states, progress.transitions))
}

/// The progress of each method that runs beside others, or else that of the command.
pub(super) fn of_all(is_out_of_memory: bool) -> Vec<Progress> {
    let mut gauges = (1..GAUGES).map(Gauge).filter(|gauge| gauge.read().is_some()).collect_vec();
    if gauges.is_empty() {
        gauges.push(Gauge::COMMAND);
    }
    let culprit = gauges.iter().copied().max_by_key(|gauge| gauge.memory()).filter(|_| is_out_of_memory);
    let read = |gauge: Gauge| Some(Progress { is_out_of_memory: culprit == Some(gauge), ..gauge.read()? });
    gauges.into_iter().filter_map(read).collect()
}

impl Progress {
    /// Who is at work.
    pub fn subject(&self) -> String {
        match &self.step {
            Step::Search => "search".to_owned(),
            Step::Probes => "probes".to_owned(),
            Step::DiagramsFromStart => Step::Diagrams.to_string(),
            step if step.belongs_to_quotients() && self.parts > 0 => "quotients".to_owned(),
            other => other.to_string(),
        }
    }

    /// How far it has come, if there is anything to tell.
    pub fn extent(&self) -> Option<String> {
        let Self { parts_done, parts, .. } = *self;
        let (states, transitions) = (Rounded(self.states), Rounded(self.transitions));
        match &self.step {
            step if step.belongs_to_quotients() && parts > 0 => {
                Some(format!("{parts_done} of {parts} components taken, a formula of {transitions} transitions"))
            }
            Step::Questions | Step::Refute => None,
            _ if self.states == 0 => None,
            Step::Search | Step::Dive => Some(format!("{states} states seen")),
            Step::Probes | Step::Walks => Some(format!("{states} states tried")),
            Step::Diagrams | Step::DiagramsFromStart => Some(match parts_done {
                0 => format!("finding the reachable states, with {states} nodes"),
                _ => format!("reachable states found, evaluating the property with {states} nodes"),
            }),
            _ => Some(format!("{states} states, {transitions} transitions")),
        }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.extent() {
            Some(extent) => write!(out, "{}: {extent}", self.subject()),
            None => write!(out, "{}", self.subject()),
        }
    }
}

/// A count with no more digits than a reader takes in.
struct Rounded(usize);

impl fmt::Display for Rounded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            count @ ..1_000 => write!(out, "{count}"),
            count @ ..1_000_000 => write!(out, "{},{:03}", count / 1_000, count % 1_000),
            count => write!(out, "{:.1} million", count as f64 / 1e6),
        }
    }
}
