//! Coverage: the labels of a network, and the states and transitions of its components, that no run reaches.
//!
//! A look at each component alone settles much of what is dead, and random [`walks`] most of what is alive. One diagram
//! of the reachable states, found beside the walks, settles the rest. If that is slow to come, rules are first refuted as
//! in [`invariants`].

mod coverage;
mod report;
mod walks;

pub use coverage::{CoverageTable, Fate};
pub use report::Report;

use itertools::Itertools;
use pmc_core::network::{Liveness, Move, Rule};
use pmc_formats::{Result, State};
use pmc_graphs::diagrams::{Survey, Wish};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::race::{self, Attempt, Entry, Share};
use pmc_runtime::work::{self, Work, cost};

use super::{invariants, symbolic};

/// The diagrams get this much more work than the walks.
const SHARE_OF_DIAGRAMS: Share = Share::percent(400);
/// The diagram also tells why a rule is dead, so it has this much before invariants are tried. They get as much.
const FIRST_BUDGET: Threshold<Work> = Threshold::new(Work::seconds(1), Work::microseconds(500));
/// Among more moves, no pair that clashes is looked for.
const MAX_COMPARED_MOVES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Labels,
    Everything,
}

impl Scope {
    fn is_settled(self, coverage: &CoverageTable) -> bool {
        work::spend(cost::PASS * coverage.network.move_count());
        coverage.labels().iter().all(|&(_, fate)| fate != Fate::Undecided)
            && (self == Self::Labels || !coverage.moves().any(|step| coverage.has_open_offers(step)))
    }
}

/// Fills in `coverage` until all that is in `scope` is settled.
pub fn settle(coverage: &CoverageTable, scope: Scope) -> Result<()> {
    rule_out_locally(coverage);
    if let Some(settled) = work::within(FIRST_BUDGET.get(), || walk_beside_diagram(coverage, scope)) {
        return settled;
    }
    // The refutation does not run beside the diagram, since the reason given for a rule would depend on which is first.
    let suspects =
        (0..coverage.network.rules.len()).filter(|&rule| coverage.rule(rule) == Fate::Undecided).collect_vec();
    let refute =
        || invariants::find_dead_rules(&coverage.network, &suspects, |rule| _ = coverage.settle_rule(rule, Fate::Dead));
    work::within(FIRST_BUDGET.get(), refute).transpose()?;
    walk_beside_diagram(coverage, scope)
}

fn walk_beside_diagram(coverage: &CoverageTable, scope: Scope) -> Result<()> {
    let by_walks = || {
        walks::walk_until(coverage, || scope.is_settled(coverage));
        Ok(Some(()))
    };
    let by_diagram = || settle_by_diagram(coverage, scope).map(Some);
    let stack_bytes = symbolic::stack_bytes(&coverage.network);
    let attempts: Vec<(Entry, Attempt<()>)> = vec![
        (Entry::default(), Box::new(by_walks)),
        (Entry { share: SHARE_OF_DIAGRAMS, stack_bytes, ..Entry::default() }, Box::new(by_diagram)),
    ];
    race::first_found(attempts).map(drop)
}

/// Settles what is dead even if a rule may fire as soon as each of its movers has offered its part at some time.
fn rule_out_locally(coverage: &CoverageTable) {
    let liveness = Liveness::of(&coverage.network);
    for rule in (0..coverage.network.rules.len()).filter(|&rule| !liveness.may_fire(rule)) {
        coverage.settle_rule(rule, Fate::Dead);
    }
    for step in coverage.moves() {
        for &state in coverage.offering(step).iter().filter(|&&state| !liveness.may_take(step, state)) {
            coverage.settle_offer(step, state, Fate::Dead);
        }
    }
}

struct Examiner<'a> {
    coverage: &'a CoverageTable,
    survey: Survey,
    levels: Vec<usize>,
}

fn settle_by_diagram(coverage: &CoverageTable, scope: Scope) -> Result<()> {
    let (survey, levels) = symbolic::survey(coverage.network.clone())?;
    let (mut examiner, rules) = (Examiner { coverage, survey, levels }, &coverage.network.rules);
    let (undecided, decided): (Vec<_>, Vec<_>) =
        (0..rules.len()).partition(|&rule| coverage.rule(rule) == Fate::Undecided);
    // The labels come first, in case a limit ends the work.
    for rule in undecided {
        examiner.settle(rule);
    }
    if scope == Scope::Labels {
        return Ok(());
    }
    for rule in decided.into_iter().filter(|&rule| coverage.rule(rule) == Fate::Alive) {
        if rules[rule].moves.iter().any(|&step| coverage.has_open_offers(step)) {
            examiner.settle(rule);
        }
    }
    // Every rule has now named all the offers that it takes.
    for step in coverage.moves().filter(|&step| coverage.has_open_offers(step)) {
        for &state in coverage.offering(step) {
            coverage.settle_offer(step, state, Fate::Dead);
        }
    }
    Ok(())
}

impl Examiner<'_> {
    fn settle(&mut self, number: usize) {
        let coverage = self.coverage;
        let Rule { moves, .. } = &coverage.network.rules[number];
        let is_alive =
            self.are_possible_at_once(moves, |step, state| _ = coverage.settle_offer(step, state, Fate::Alive));
        if !is_alive && moves.len() <= MAX_COMPARED_MOVES {
            let mut pairs = moves.iter().copied().array_combinations();
            if let Some(pair) = pairs.find(|pair| moves.len() == 2 || !self.are_possible_at_once(pair, |_, _| {})) {
                coverage.clashes[number].get_or_init(|| pair);
            }
        }
        coverage.settle_rule(number, if is_alive { Fate::Alive } else { Fate::Dead });
    }

    /// Passes to `occurs` each move with the states in which its component then is.
    fn are_possible_at_once(&mut self, moves: &[Move], mut occurs: impl FnMut(Move, State)) -> bool {
        let level = |step: &Move| self.levels[step.component as usize];
        let moves = moves.iter().copied().sorted_by_key(level).collect_vec();
        let sets = moves.iter().map(|&step| self.coverage.offering_set(step)).collect_vec();
        let wishes = moves.iter().zip(&sets).map(|(step, values)| Wish { level: level(step), values }).collect_vec();
        self.survey.meets(&wishes, |place, state| occurs(moves[place], state))
    }
}
