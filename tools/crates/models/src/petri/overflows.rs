//! The question whether a net passes its bound, and what to tell the user if it does.

use itertools::Itertools;
use pmc_core::network::{Move, Network, captioned};
use pmc_formats::petri::Net;
use pmc_formats::{Error, Label, State};
use rustc_hash::FxHashMap;

use super::pump::{self, Pump};

/// Of a longer run, only the beginning and the end are shown.
const MAX_SHOWN_STEPS: usize = 40;

/// The ways in which a net might pass its bound.
pub struct Overflows<'a> {
    /// The net's network, with a rule for each way. It can fire where that way is open, and changes nothing.
    pub network: Network,
    pub ways: Vec<Overflow>,
    pub(super) net: &'a Net,
    /// For each transition, its label and its moves in `network`.
    pub(super) transitions: Vec<(String, Vec<Move>)>,
}

/// That some transition would put too many tokens in one component.
pub struct Overflow {
    /// The result of its rule.
    pub label: Label,
    pub(super) component: usize,
    pub(super) cause: Cause,
    /// What it does to which place, as the end of a sentence.
    pub(super) effect: String,
}

pub(super) enum Cause {
    /// The transition with this number would do so.
    AboutToFire(usize),
    /// One has done so, and the component is in this state ever since.
    Entered(State),
}

/// A path of [`Overflows::network`]: its labels, and the state of each component before each step and after the last.
pub struct Path {
    pub labels: Vec<Label>,
    pub vectors: Vec<Vec<State>>,
}

/// Why a net does not fit its network.
pub struct Refusal {
    pub error: Error,
    /// No more room would help.
    pub is_final: bool,
}

impl Overflows<'_> {
    /// The error for a net that does pass its bound. `find_path` may give a path that ends in one of the ways.
    pub fn refusal(&self, find_path: impl FnOnce() -> Option<Path>) -> Refusal {
        // Safe units rule out growth, so it is their declaration that is at fault.
        let may_grow = self.net.safe_units.is_empty();
        let near = may_grow.then(|| pump::near_start(self.net)).flatten();
        let passing = near.is_none().then(find_path).flatten().and_then(|path| self.transitions_of(&path));
        let far = || passing.as_ref().filter(|_| may_grow).and_then(|(run, _)| pump::within(self.net, run));
        let pump = near.or_else(far);
        let is_final = pump.is_some() || !may_grow;
        let error = match (pump, passing) {
            (Some(Pump { prefix, cycle, place }), _) => {
                let place = &self.net.places[place];
                let name = captioned(&place.name, place.caption.as_deref());
                let heading = if prefix.is_empty() { "  for ever:" } else { "  and then for ever:" };
                let lines = self.lines(&prefix, 0).into_iter().chain([heading.to_owned()]);
                Error::input(format_args!("the place {name} has no bound, since each round of this cycle adds to it"))
                    .note(lines.chain(self.lines(&cycle, prefix.len())).format("\n"))
                    .note("no --bound will do; give the place a complement that limits it")
            }
            (None, Some((run, way))) => {
                Error::input(format_args!("this run puts {}", way.effect)).note(self.lines(&run, 0).join("\n"))
            }
            (None, None) => Error::input("a run of the net passes the bound on its tokens; raise --bound"),
        };
        Refusal { error, is_final }
    }

    /// The transitions that `path` fires, the one that overflows included, and the way in which it does.
    fn transitions_of(&self, Path { labels, vectors }: &Path) -> Option<(Vec<usize>, &Overflow)> {
        let ways: FxHashMap<Label, &Overflow> = self.ways.iter().map(|way| (way.label, way)).collect();
        let (length, way) = labels.iter().enumerate().find_map(|(done, label)| Some((done, *ways.get(label)?)))?;
        let before = &labels[..length];
        let by_moves: FxHashMap<&[Move], usize> =
            self.transitions.iter().map(|(_, moves)| &moves[..]).zip(0..).collect();
        let fired = |(&label, ends): (&Label, &[Vec<State>])| {
            by_moves.get(&self.network.rule_taken(label, &ends[0], &ends[1])?.moves[..]).copied()
        };
        let steps = before.iter().zip(vectors.windows(2));
        let run = match way.cause {
            Cause::AboutToFire(last) => steps.map(fired).chain([Some(last)]).collect::<Option<_>>(),
            Cause::Entered(state) => steps.take_while(|(_, ends)| ends[0][way.component] != state).map(fired).collect(),
        };
        Some((run?, way))
    }

    /// One for each of `transitions`, which come after so many `earlier` steps.
    fn lines(&self, transitions: &[usize], earlier: usize) -> Vec<String> {
        let line = |(done, &number): (usize, &usize)| {
            let name = captioned(&self.transitions[number].0, self.net.transitions[number].caption.as_deref());
            format!("{:>6}. {name}", earlier + done + 1)
        };
        let mut lines = transitions.iter().enumerate().map(line).collect_vec();
        if let left_out @ 2.. = lines.len().saturating_sub(MAX_SHOWN_STEPS) {
            let middle = MAX_SHOWN_STEPS / 2..MAX_SHOWN_STEPS / 2 + left_out;
            lines.splice(middle, [format!("        and {left_out} more steps, and then")]);
        }
        lines
    }
}
