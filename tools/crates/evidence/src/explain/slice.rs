//! Dropping the steps of a path that have nothing to do with the fault.
//!
//! Two steps that share no component can change places. So some steps, together with all the earlier ones that share a
//! component with one that is kept, are a path again. The steps that the fault needs are found from the last to the
//! first, each by halving, and the result is kept only where a verdict shows that it still ends in the fault.

use pmc_engine::schedule::Series;
use pmc_formats::{Result, State};

use super::chapter::{Chapter, Leg};
use super::earliest::{self, Chance};
use crate::subgraph::Run;

const MAX_QUESTIONS: usize = 48;

pub(super) fn drop_idle_steps(chapter: &Chapter, leg: Leg, series: &mut Series) -> Result<Leg> {
    let (&[(leaf, value)], Some(last)) = (&leg.exits[..], leg.run.labels.len().checked_sub(1)) else { return Ok(leg) };
    let ends = leg.run.labels.iter().zip(leg.run.vectors.windows(2));
    let rules = ends.map(|(&label, ends)| chapter.network.rule_taken(label, &ends[0], &ends[1]));
    let movers =
        rules.map(|rule| rule.iter().flat_map(|rule| &rule.moves).map(|step| step.component as usize).collect());
    let path = Path { run: &leg.run, movers: movers.collect() };
    let (mut best, mut questions) = (leg.run.clone(), 0..MAX_QUESTIONS);
    // Whether the steps that are `needed` will do, together with the first `count`.
    let mut will_do = |needed: &[usize], count: usize| -> Result<bool> {
        let run = path.past_of(needed, count);
        if run.labels.len() >= best.labels.len() {
            return Ok(true);
        }
        let can_end = earliest::chances(chapter, &run).contains(&Chance { steps: run.labels.len(), leaf });
        let ends_in_fault =
            can_end && questions.next().is_some() && series.ask(&chapter.question(leaf, run.end())?)? == Some(value);
        if ends_in_fault {
            best = run;
        }
        Ok(ends_in_fault)
    };
    let (mut needed, mut enough) = (vec![last], last);
    while needed.len() < MAX_QUESTIONS && enough > 0 && !will_do(&needed, 0)? {
        let mut too_few = 0;
        while too_few + 1 < enough {
            let count = too_few.midpoint(enough);
            *(if will_do(&needed, count)? { &mut enough } else { &mut too_few }) = count;
        }
        enough -= 1;
        needed.push(enough);
    }
    Ok(Leg { run: best, ..leg })
}

struct Path<'a> {
    run: &'a Run,
    /// The components that take each step.
    movers: Vec<Vec<usize>>,
}

impl Path<'_> {
    /// The first `count` steps, those that are `needed`, and all that these wait for.
    fn past_of(&self, needed: &[usize], count: usize) -> Run {
        let mut is_awaited = vec![false; self.run.end().len()];
        let is_kept = |&step: &usize| {
            let movers = &self.movers[step];
            let is_kept = step < count || needed.contains(&step) || movers.iter().any(|&mover| is_awaited[mover]);
            movers.iter().for_each(|&mover| is_awaited[mover] |= is_kept);
            is_kept
        };
        let kept: Vec<usize> = (0..self.movers.len()).rev().filter(is_kept).collect();
        let mut run = Run::without_steps(self.run.end().len());
        for step in kept.into_iter().rev() {
            let mut vector: Vec<State> = run.end().to_vec();
            self.movers[step].iter().for_each(|&mover| vector[mover] = self.run.vectors[step + 1][mover]);
            run.labels.push(self.run.labels[step]);
            run.vectors.push(vector);
        }
        run
    }
}
