//! Evaluates the data of a program away. An instance is a point with values for its live variables.
//!
//! Constants are folded on the way, and the body of a fixpoint is expanded only when it is asked for. So a
//! recursion ends wherever the formula does not depend on it, and a fault in the data counts only where it does.

use std::collections::hash_map::Entry;
use std::ops::Not;
use std::rc::Rc;

use itertools::Itertools;
use pmc_formats::Label;
use pmc_formats::mcl::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Fault, Outcome, Stop};
use super::expression::{Machine, Slot};
use super::matcher::Matcher;
use super::observer::{Observed, Observer};
use super::passages::{Passage, Sighting};
use super::program::{Action, Assignment, Point, PointId, Program, Sign};
use super::value::Value;

/// An instance, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    instance: u32,
    pub negated: bool,
}

impl Claim {
    pub const FALSE: Self = Self { instance: 0, negated: false };
    const TRUE: Self = Self { instance: 0, negated: true };

    pub fn is_constant(self) -> bool {
        self.instance == Self::FALSE.instance
    }

    /// The instance itself.
    pub fn unnegated(self) -> Self {
        Self { negated: false, ..self }
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self { negated: self.negated != condition, ..self }
    }
}

impl Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// How a disjunct leads to its claim.
#[derive(Clone, Debug)]
pub enum Via {
    Directly,
    /// By a step with any of these labels.
    Step(Rc<[Label]>),
    /// Where the observation with this label holds.
    Observation(Rc<str>),
    Fixpoint(Sign),
}

pub type Disjuncts = Vec<(Via, Claim)>;
type Key = (PointId, Rc<[Value]>);

enum Meaning {
    /// Not expanded yet.
    Open(Key),
    /// A fixpoint, or the site of a trigger, whose body has not been asked for.
    Deferred(Key),
    /// The claim is not itself of this kind.
    Same(Claim),
    Or(Disjuncts),
    Fault(Box<Fault>),
}

/// An instance whose disjuncts are being settled, in order.
struct Frame {
    instance: u32,
    disjuncts: Disjuncts,
    settled: usize,
}

pub struct Instances<'a> {
    program: &'a Program,
    matcher: Matcher<'a>,
    observer: Observer<'a>,
    machine: Machine,
    meanings: Vec<Meaning>,
    numbers: FxHashMap<Key, u32>,
    /// The labels of a step, by the values that its action formula reads.
    step_labels: FxHashMap<Key, Rc<[Label]>>,
    latest_cause: Span,
    /// Kept only for an outline.
    passages: Option<Vec<Passage>>,
    /// If the sites of triggers are to be instances: for each trigger, the values that it has been come to with.
    armed: Option<Vec<Vec<Rc<[Value]>>>>,
}

impl<'a> Instances<'a> {
    pub fn new(program: &'a Program, matcher: Matcher<'a>, observer: Observer<'a>, keeps_passages: bool) -> Self {
        Self {
            program,
            matcher,
            observer,
            machine: Machine::new(program.slot_names.len()),
            meanings: vec![Meaning::Or(Vec::new())],
            numbers: FxHashMap::default(),
            step_labels: FxHashMap::default(),
            latest_cause: program.span,
            passages: keeps_passages.then(Vec::new),
            armed: None,
        }
    }

    /// Gives each site of a trigger an instance, which is never folded away.
    pub fn with_sites(self) -> Self {
        Self { armed: Some(vec![Vec::new(); self.program.triggers.len()]), ..self }
    }

    /// The values that the trigger with this `number` has been come to with, perhaps some of them twice.
    pub fn armed(&self, number: usize) -> &[Rc<[Value]>] {
        self.armed.as_ref().map_or(&[], |armed| &armed[number])
    }

    /// Each site, with the number of its trigger and the values that the trigger reads.
    pub fn sites(&self) -> impl Iterator<Item = (Claim, usize, Vec<Value>)> {
        self.numbers.iter().filter_map(|((point, values), &instance)| {
            let Point::Trigger { number, reads, .. } = &self.program.points[*point] else { return None };
            let live = self.program.live[*point].iter().zip(values.iter());
            let read = live.filter(|(slot, _)| reads.contains(slot)).map(|(_, value)| value.clone());
            Some((Claim { instance, negated: false }, *number, read.collect()))
        })
    }

    /// The fixpoint or quantifier that was expanded last.
    pub fn latest_cause(&self) -> Span {
        self.latest_cause
    }

    /// In the order in which they were made. There are none unless they were asked for.
    pub fn passages(&self) -> &[Passage] {
        self.passages.as_deref().unwrap_or_default()
    }

    /// The form that `claim` has among the disjuncts, once it is settled.
    pub fn simplest(&self, claim: Claim) -> Claim {
        match self.meanings[claim.instance as usize] {
            Meaning::Same(other) => other.negated_if(claim.negated),
            _ => claim,
        }
    }

    pub fn into_matchers(self) -> (Matcher<'a>, Observer<'a>) {
        (self.matcher, self.observer)
    }

    pub fn root(&mut self) -> Outcome<Claim> {
        let root = self.claim(self.program.root, None, None)?;
        self.settle(root)
    }

    /// The disjuncts of the instance in a claim that came from here or from [`Self::root`].
    pub fn disjuncts(&mut self, claim: Claim) -> Outcome<&[(Via, Claim)]> {
        let number = claim.instance as usize;
        if let Meaning::Deferred(key) = &self.meanings[number] {
            let mut disjuncts = self.unfold(&key.clone())?;
            for (_, body) in &mut disjuncts {
                *body = self.settle(*body)?;
            }
            self.meanings[number] = Meaning::Or(disjuncts);
        }
        match &self.meanings[number] {
            Meaning::Or(disjuncts) => Ok(disjuncts),
            Meaning::Fault(fault) => Err(Stop::Fault(fault.clone())),
            _ => unreachable!("only settled claims are handed out"),
        }
    }

    /// What `point` claims under the current variables, which this may change. It is reached from the instance `source`,
    /// by a step with `label` if that has set variables.
    fn claim(&mut self, point: PointId, source: Option<&Key>, label: Option<Label>) -> Outcome<Claim> {
        let (claim, sightings) = match self.follow(point) {
            Err(Stop::Fault(fault)) => {
                return Ok(Claim { instance: self.add(Meaning::Fault(fault))?, negated: false });
            }
            other => other?,
        };
        // No disjunct is kept for what is false.
        if let Some(passages) = &mut self.passages
            && (claim != Claim::FALSE || source.is_none())
        {
            let source = source.map(|key| Claim { instance: self.numbers[key], negated: false });
            passages.push(Passage { source, label, sightings, claim });
        }
        Ok(claim)
    }

    /// Passes the points that data alone decides. If passages are kept, it also gives the parts that begin at them.
    fn follow(&mut self, mut point: PointId) -> Outcome<(Claim, Vec<Sighting>)> {
        let (mut negated, mut passed) = (false, Vec::new());
        let claim = loop {
            self.machine.budget.spend_steps(1)?;
            if self.passages.is_some()
                && let Some(parts) = self.program.parts_at.get(&point)
            {
                let live = self.program.live[point].iter();
                let values: Rc<[Value]> = live.map(|&slot| self.machine.variables[slot].clone()).collect();
                passed.extend(parts.iter().rev().map(|&part| (part, point, values.clone(), negated)));
            }
            point = match &self.program.points[point] {
                Point::Truth(truth) => break Claim::FALSE.negated_if(negated != self.machine.holds(truth)?),
                Point::Jump(next) => *next,
                Point::Trigger { number, has_fired, reads, next } if !has_fired || self.armed.is_none() => {
                    if let Some(armed) = &mut self.armed {
                        armed[*number].push(self.machine.capture(reads)?);
                    }
                    *next
                }
                Point::Not(operand) => {
                    negated = !negated;
                    *operand
                }
                Point::Assign(assignments, next) => self.assign(assignments, *next).map(|()| *next)?,
                Point::Branch { condition, then, otherwise } => {
                    *(if self.machine.holds(condition)? { then } else { otherwise })
                }
                _ => break Claim { instance: self.instance(point)?, negated },
            };
        };
        let sighting =
            |(part, point, values, before)| Sighting { part, point, values, claim: claim.negated_if(before) };
        Ok((claim, passed.into_iter().map(sighting).collect()))
    }

    fn assign(&mut self, assignments: &[Assignment], next: PointId) -> Outcome<()> {
        self.machine.budget.spend_steps(assignments.iter().map(|(slots, _)| slots.len()).sum())?;
        let needed = assignments.iter().filter(|(slots, _)| is_live(self.program, slots.clone(), next));
        let values: Vec<_> = needed.map(|(slots, value)| Ok((slots, self.machine.evaluate(value)?))).try_collect()?;
        for (slots, value) in values {
            self.machine.variables[slots.clone()].fill(value);
        }
        Ok(())
    }

    fn instance(&mut self, point: PointId) -> Outcome<u32> {
        let key = (point, self.machine.capture(&self.program.live[point])?);
        match self.numbers.entry(key.clone()) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(new) => new.insert(self.meanings.len() as u32),
        };
        let stays = matches!(self.program.points[point], Point::Fixpoint { .. } | Point::Trigger { .. });
        self.add(if stays { Meaning::Deferred(key) } else { Meaning::Open(key) })
    }

    fn add(&mut self, meaning: Meaning) -> Outcome<u32> {
        self.machine.budget.spend_instance()?;
        self.meanings.push(meaning);
        Ok(self.meanings.len() as u32 - 1)
    }

    /// Expands all that `claim` leads to short of a fixpoint, which is acyclic, and gives its simplest form.
    fn settle(&mut self, claim: Claim) -> Outcome<Claim> {
        let mut frames: Vec<Frame> = Vec::new();
        loop {
            let next = frames.last().map_or(claim, |frame| frame.disjuncts[frame.settled].1);
            let simplest = match &self.meanings[next.instance as usize] {
                Meaning::Open(key) => {
                    match self.unfold(&key.clone()) {
                        Ok(disjuncts) => frames.push(Frame { instance: next.instance, disjuncts, settled: 0 }),
                        Err(Stop::Fault(fault)) => self.meanings[next.instance as usize] = Meaning::Fault(fault),
                        Err(limit) => return Err(limit),
                    }
                    None
                }
                Meaning::Same(other) => Some(other.negated_if(next.negated)),
                _ => Some(next),
            };
            match (simplest, frames.last_mut()) {
                (None, _) => {}
                (Some(simplest), None) => return Ok(simplest),
                (Some(simplest), Some(frame)) => {
                    frame.disjuncts[frame.settled].1 = simplest;
                    frame.settled += 1;
                    if let (Via::Directly, Claim::TRUE) = frame.disjuncts[frame.settled - 1] {
                        self.matcher.may_have_skipped_values |= frame.settled < frame.disjuncts.len();
                        (frame.disjuncts, frame.settled) = (vec![(Via::Directly, Claim::TRUE)], 1);
                    }
                }
            }
            if let Some(frame) = frames.pop_if(|frame| frame.settled == frame.disjuncts.len()) {
                self.meanings[frame.instance as usize] = self.simplest_meaning(frame.disjuncts)?;
            }
        }
    }

    fn simplest_meaning(&mut self, mut disjuncts: Disjuncts) -> Outcome<Meaning> {
        disjuncts.retain(|&(_, claim)| claim != Claim::FALSE);
        if disjuncts.len() > 1 {
            self.absorb_steps(&mut disjuncts)?;
        }
        Ok(match disjuncts[..] {
            [] => Meaning::Same(Claim::FALSE),
            [(Via::Directly, only)] => Meaning::Same(only),
            _ => Meaning::Or(disjuncts),
        })
    }

    /// Drops `< A > F` beside `< A > true`. This ends the recursion of a counter that is bounded by forbidding
    /// a step, as in `(n = 9 implies [ PUT ] false) and [ PUT ] Y (n + 1)`.
    fn absorb_steps(&mut self, disjuncts: &mut Disjuncts) -> Outcome<()> {
        let step = |(via, claim): &(Via, Claim)| match (via, &self.meanings[claim.instance as usize]) {
            (Via::Directly, Meaning::Or(inner)) if !claim.negated => match &inner[..] {
                [(Via::Step(labels), next)] => Some((labels, *next == Claim::TRUE)),
                _ => None,
            },
            _ => None,
        };
        let (certain, others): (Vec<_>, Vec<_>) = disjuncts.iter().filter_map(step).partition(|step| step.1);
        if !certain.is_empty() && !others.is_empty() {
            self.machine.budget.spend_steps(certain.iter().chain(&others).map(|step| step.0.len()).sum())?;
            let enough: FxHashSet<&Label> = certain.iter().flat_map(|step| step.0.iter()).collect();
            let is_absorbed =
                |(labels, certain): (&Rc<[Label]>, bool)| !certain && labels.iter().all(|l| enough.contains(l));
            disjuncts.retain(|disjunct| !step(disjunct).is_some_and(is_absorbed));
        }
        Ok(())
    }

    /// The disjuncts of an instance, not yet settled.
    fn unfold(&mut self, key: &Key) -> Outcome<Disjuncts> {
        self.restore(key)?;
        match &self.program.points[key.0] {
            Point::Or(operands) => self.alternatives(key, operands.iter().copied(), |_, operand| operand),
            &Point::Exists { span, slot, bounds, body } => {
                self.latest_cause = span;
                let bind = |variables: &mut [Value], value| {
                    variables[slot] = value;
                    body
                };
                match bounds.map(|bounds| bounds.map(|bound| &self.machine.variables[bound])) {
                    Some([&Value::Nat(low), &Value::Nat(high)]) => {
                        self.alternatives(key, (low..=high).map(Value::Nat), bind)
                    }
                    Some([&Value::Bool(low), &Value::Bool(high)]) => {
                        let between = [false, true].into_iter().filter(|truth| (low..=high).contains(truth));
                        self.alternatives(key, between.map(Value::Bool), bind)
                    }
                    _ => self.alternatives(key, [false, true].map(Value::Bool), bind),
                }
            }
            Point::Step { action, reads, next } => self.steps(key, action, reads, *next),
            &Point::AtLeast { span, quantity, threshold, .. } => {
                Ok(match self.observer.at_least(quantity, threshold, span, &mut self.machine)? {
                    Observed::Constant(false) => Vec::new(),
                    Observed::Constant(true) => vec![(Via::Directly, Claim::TRUE)],
                    Observed::Label(label) => vec![(Via::Observation(label), Claim::TRUE)],
                })
            }
            &Point::Fixpoint { span, sign, body } => {
                self.latest_cause = span;
                Ok(vec![(Via::Fixpoint(sign), self.claim(body, Some(key), None)?)])
            }
            &Point::Trigger { next, .. } => Ok(vec![(Via::Directly, self.claim(next, Some(key), None)?)]),
            _ => unreachable!("data decides the other points"),
        }
    }

    /// The claims of the points that `enter` gives for each choice, up to the first that is true.
    fn alternatives<T>(
        &mut self,
        key: &Key,
        choices: impl IntoIterator<Item = T>,
        enter: impl Fn(&mut [Value], T) -> PointId,
    ) -> Outcome<Disjuncts> {
        let mut claims = Vec::new();
        for choice in choices {
            self.restore(key)?;
            let point = enter(&mut self.machine.variables, choice);
            match self.claim(point, Some(key), None)? {
                Claim::TRUE => {
                    self.matcher.may_have_skipped_values = true;
                    return Ok(vec![(Via::Directly, Claim::TRUE)]);
                }
                claim if claim == Claim::FALSE || claims.last() == Some(&claim) => {}
                claim => self.machine.budget.spend_steps(size_of::<(Via, Claim)>()).map(|()| claims.push(claim))?,
            }
        }
        Ok(claims.into_iter().map(|claim| (Via::Directly, claim)).collect())
    }

    fn steps(&mut self, key: &Key, action: &Action, reads: &[Slot], next: PointId) -> Outcome<Disjuncts> {
        let pattern = action.as_offers(&self.program.predicates);
        let Some((index, offers)) = pattern.filter(|(_, offers)| is_live(self.program, offers.binds.clone(), next))
        else {
            let labels = match self.step_labels.entry((key.0, self.machine.capture(reads)?)) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => new.insert(self.matcher.satisfying(action, &mut self.machine)?).clone(),
            };
            self.machine.budget.spend_transitions(labels.len())?;
            if labels.is_empty() {
                return Ok(Vec::new());
            }
            return Ok(vec![(Via::Step(labels), self.claim(next, Some(key), None)?)]);
        };
        let mut disjuncts = Vec::new();
        for label in self.matcher.fitting(index, offers, &mut self.machine)? {
            self.restore(key)?;
            if self.matcher.admits(index, offers, label, &mut self.machine)? {
                self.machine.budget.spend_transitions(1)?;
                self.machine.budget.spend_steps(size_of::<(Via, Claim)>())?;
                disjuncts.push((Via::Step(Rc::new([label])), self.claim(next, Some(key), Some(label))?));
            }
        }
        Ok(disjuncts)
    }

    /// Sets the variables as they are in an instance.
    fn restore(&mut self, (point, values): &Key) -> Outcome<()> {
        for (&slot, value) in self.program.live[*point].iter().zip(values.iter()) {
            self.machine.variables[slot] = value.clone();
        }
        self.machine.budget.spend_steps(1 + values.len())
    }
}

fn is_live(program: &Program, mut slots: std::ops::Range<Slot>, point: PointId) -> bool {
    slots.any(|slot| program.live[point].binary_search(&slot).is_ok())
}
