//! Coverage: the labels of a network, and the states and transitions of its components, that no run reaches.
//!
//! A look at each component alone settles much of what is dead, and random [`walks`] most of what is alive. One diagram
//! of the reachable states, found beside the walks, settles the rest. If that is slow to come, rules are first refuted as
//! in [`never`].

mod ledger;
mod report;
mod walks;

pub use ledger::{Fate, Ledger};
pub use report::Report;

use itertools::Itertools;
use pmc_formats::{Result, State};

use super::{never, symbolic};
use crate::graphs::diagrams::{Survey, Wish};
use crate::problems::network::{Liveness, Move, Rule};
use crate::runtime::tuning::work_threshold;
use crate::runtime::work::race::{self, Attempt, Entry, Share};
use crate::runtime::work::{self, Work, cost};

/// The diagrams get this much more work than the walks.
const SHARE_OF_DIAGRAMS: Share = Share::percent(400);
/// The diagram also tells why a rule is dead, so it has this much before invariants are tried. They get as much.
const FIRST_BUDGET: Work = work_threshold(Work::seconds(1), Work::microseconds(500));
/// Among more moves, no pair that clashes is looked for.
const MAX_COMPARED_MOVES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Labels,
    Everything,
}

impl Scope {
    fn is_settled(self, ledger: &Ledger) -> bool {
        work::spend(cost::PASS * ledger.network.move_count());
        ledger.labels().iter().all(|&(_, fate)| fate != Fate::Undecided)
            && (self == Self::Labels || !ledger.moves().any(|step| ledger.has_open_offers(step)))
    }
}

/// Fills in `ledger` until all that is in `scope` is settled.
pub fn settle(ledger: &Ledger, scope: Scope) -> Result<()> {
    rule_out_locally(ledger);
    if let Some(settled) = work::within(FIRST_BUDGET, || walk_beside_diagram(ledger, scope)) {
        return settled;
    }
    // The refutation does not run beside the diagram, since the reason given for a rule would depend on which is first.
    let suspects = (0..ledger.network.rules.len()).filter(|&rule| ledger.rule(rule) == Fate::Undecided).collect_vec();
    let refute = || never::find_dead_rules(&ledger.network, &suspects, |rule| _ = ledger.settle_rule(rule, Fate::Dead));
    work::within(FIRST_BUDGET, refute).transpose()?;
    walk_beside_diagram(ledger, scope)
}

fn walk_beside_diagram(ledger: &Ledger, scope: Scope) -> Result<()> {
    let by_walks = || {
        walks::walk_until(ledger, || scope.is_settled(ledger));
        Ok(Some(()))
    };
    let by_diagram = || settle_by_diagram(ledger, scope).map(Some);
    let stack_bytes = symbolic::stack_bytes(&ledger.network);
    let attempts: Vec<(Entry, Attempt<()>)> = vec![
        (Entry::default(), Box::new(by_walks)),
        (Entry { share: SHARE_OF_DIAGRAMS, stack_bytes, ..Entry::default() }, Box::new(by_diagram)),
    ];
    race::first_found(attempts).map(drop)
}

/// Settles what is dead even if a rule may fire as soon as each of its movers has offered its part at some time.
fn rule_out_locally(ledger: &Ledger) {
    let liveness = Liveness::of(&ledger.network);
    for rule in (0..ledger.network.rules.len()).filter(|&rule| !liveness.may_fire(rule)) {
        ledger.settle_rule(rule, Fate::Dead);
    }
    for step in ledger.moves() {
        for &state in ledger.offering(step).iter().filter(|&&state| !liveness.may_take(step, state)) {
            ledger.settle_offer(step, state, Fate::Dead);
        }
    }
}

struct Examiner<'a> {
    ledger: &'a Ledger,
    survey: Survey,
    levels: Vec<usize>,
}

fn settle_by_diagram(ledger: &Ledger, scope: Scope) -> Result<()> {
    let (survey, levels) = symbolic::survey(ledger.network.clone())?;
    let (mut examiner, rules) = (Examiner { ledger, survey, levels }, &ledger.network.rules);
    let (undecided, decided): (Vec<_>, Vec<_>) =
        (0..rules.len()).partition(|&rule| ledger.rule(rule) == Fate::Undecided);
    // The labels come first, in case a limit ends the work.
    for rule in undecided {
        examiner.settle(rule);
    }
    if scope == Scope::Labels {
        return Ok(());
    }
    for rule in decided.into_iter().filter(|&rule| ledger.rule(rule) == Fate::Alive) {
        if rules[rule].moves.iter().any(|&step| ledger.has_open_offers(step)) {
            examiner.settle(rule);
        }
    }
    // Every rule has now named all the offers that it takes.
    for step in ledger.moves().filter(|&step| ledger.has_open_offers(step)) {
        for &state in ledger.offering(step) {
            ledger.settle_offer(step, state, Fate::Dead);
        }
    }
    Ok(())
}

impl Examiner<'_> {
    fn settle(&mut self, number: usize) {
        let ledger = self.ledger;
        let Rule { moves, .. } = &ledger.network.rules[number];
        let is_alive =
            self.are_possible_at_once(moves, |step, state| _ = ledger.settle_offer(step, state, Fate::Alive));
        if !is_alive && moves.len() <= MAX_COMPARED_MOVES {
            let mut pairs = moves.iter().copied().array_combinations();
            if let Some(pair) = pairs.find(|pair| moves.len() == 2 || !self.are_possible_at_once(pair, |_, _| {})) {
                ledger.clashes[number].get_or_init(|| pair);
            }
        }
        ledger.settle_rule(number, if is_alive { Fate::Alive } else { Fate::Dead });
    }

    /// Passes to `occurs` each move with the states in which its component then is.
    fn are_possible_at_once(&mut self, moves: &[Move], mut occurs: impl FnMut(Move, State)) -> bool {
        let level = |step: &Move| self.levels[step.component as usize];
        let moves = moves.iter().copied().sorted_by_key(level).collect_vec();
        let sets = moves.iter().map(|&step| self.ledger.offering_set(step)).collect_vec();
        let wishes = moves.iter().zip(&sets).map(|(step, values)| Wish { level: level(step), values }).collect_vec();
        self.survey.meets(&wishes, |place, state| occurs(moves[place], state))
    }
}
