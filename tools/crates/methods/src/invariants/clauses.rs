//! Whether any state with one local of each component, all of which go together, meets a condition on enabled rules.
//!
//! That is a question of satisfiability. Every clause that the solver gets holds in every reachable state, so what it
//! finds unsatisfiable is met by none.

use std::cell::Cell;

use batsat::{Callbacks, Lit, SolverInterface, SolverOpts, lbool};
use pmc_core::network::{Local, Offer, Offers};
use pmc_formats::State;
use pmc_graphs::lists::Lists;
use pmc_runtime::work::{self, Exhausted, Resumable, Work, cost};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mutex::MutexRelation;
use super::state_equation::{Cube, StateEquation};

/// The solver comes back to pay for its work after this many decisions at first, and ever less often.
const FIRST_DECISIONS: u64 = 2_000;

/// Something that holds in some states of the product. `!` gives its negation.
pub(super) type Condition = Lit;

/// What a condition stands for.
enum Gate {
    Enabled(u32),
    /// The observation with this number.
    Observed(usize),
    Any(Vec<Condition>),
}

#[derive(Default)]
struct Fuse {
    decisions_left: Cell<u64>,
}

impl Callbacks for Fuse {
    fn stop(&self) -> bool {
        self.decisions_left.replace(self.decisions_left.get().saturating_sub(1)) == 0
    }
}

pub(super) struct Clauses<'a> {
    offers: &'a Offers<'a>,
    pairs: Option<MutexRelation>,
    sources: Lists<Local>,
    solver: batsat::Solver<Fuse>,
    /// The conditions that a component is in a local, that it makes an offer, and that a rule is enabled.
    locals: Vec<Condition>,
    offered: Vec<Option<Condition>>,
    enabled: Vec<Option<Condition>>,
    observed: FxHashMap<usize, Condition>,
    truth: Condition,
    gates: FxHashMap<batsat::Var, Gate>,
    /// For each local, whether the solver knows all that it does not go with. It is told when that matters.
    has_exclusions: Vec<bool>,
    /// The clauses that have not been paid for. Paying may unwind, so it waits until a condition is whole.
    unpaid: usize,
}

/// Work is spent only between calls of the solver, and every clause that has been added is a fact.
impl Resumable for Clauses<'_> {}

impl<'a> Clauses<'a> {
    pub fn new(offers: &'a Offers<'a>, pairs: Option<MutexRelation>) -> Self {
        work::spend(cost::CLAUSE * 4 * offers.local_count() + cost::PASS * offers.edge_count());
        let mut solver = batsat::Solver::new(SolverOpts::default(), Fuse::default());
        let locals = (0..offers.local_count()).map(|_| Lit::new(solver.new_var_default(), true)).collect();
        let truth = Lit::new(solver.new_var_default(), true);
        let mut clauses = Self {
            offers,
            pairs,
            sources: offers.sources_by_offer(),
            solver,
            locals,
            offered: vec![None; offers.count()],
            enabled: vec![None; offers.network.rules.len()],
            observed: FxHashMap::default(),
            truth,
            gates: FxHashMap::default(),
            has_exclusions: vec![false; offers.local_count()],
            unpaid: 0,
        };
        (0..offers.network.components.len() as u32).for_each(|component| clauses.add_component(component));
        clauses.add([truth]);
        clauses.unpaid = 0;
        clauses
    }

    /// It is in just one of the locals that may occur.
    fn add_component(&mut self, component: u32) {
        let (mut own, mut some_earlier) = (Vec::new(), None);
        for local in self.offers.locals_of(component) {
            let here = self.locals[local as usize];
            if !self.may_occur(local) {
                self.add([!here]);
                continue;
            }
            own.push(here);
            let so_far = self.fresh();
            self.add([!here, so_far]);
            if let Some(earlier) = some_earlier.replace(so_far) {
                self.add([!earlier, so_far]);
                self.add([!earlier, !here]);
            }
        }
        self.add(own);
    }

    pub fn may_occur(&self, local: Local) -> bool {
        self.pairs.as_ref().is_none_or(|pairs| pairs.go_together(local, local))
    }

    pub fn may_fire(&self, rule: u32) -> bool {
        self.pairs.as_ref().is_none_or(|pairs| pairs.may_fire(rule))
    }

    pub fn constant(&self, value: bool) -> Condition {
        if value { self.truth } else { !self.truth }
    }

    pub fn is_in(&self, component: u32, state: State) -> Condition {
        self.locals[self.offers.local(component, state) as usize]
    }

    pub fn fresh(&mut self) -> Condition {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn add(&mut self, clause: impl Into<Vec<Condition>>) {
        self.unpaid += 1;
        self.solver.add_clause_reuse(&mut clause.into());
    }

    pub fn disjunction(&mut self, parts: &[Condition]) -> Condition {
        let whole = self.fresh();
        parts.iter().for_each(|&part| self.add([!part, whole]));
        self.add([parts, &[!whole]].concat());
        whole
    }

    fn offered(&mut self, offer: Offer) -> Condition {
        if let Some(known) = self.offered[offer as usize] {
            return known;
        }
        let sources: Vec<Condition> = self.sources[offer].iter().map(|&source| self.locals[source as usize]).collect();
        let condition = if let [only] = sources[..] { only } else { self.disjunction(&sources) };
        *self.offered[offer as usize].insert(condition)
    }

    /// That one of the `rules` is enabled.
    pub fn any_enabled(&mut self, rules: &[u32]) -> Condition {
        work::spend(cost::CLAUSE * rules.len());
        let live: Vec<u32> = rules.iter().copied().filter(|&rule| self.may_fire(rule)).collect();
        let parts = live.into_iter().map(|rule| self.enabled(rule)).collect();
        self.any(parts)
    }

    fn enabled(&mut self, rule: u32) -> Condition {
        if let Some(known) = self.enabled[rule as usize] {
            return known;
        }
        let offers = self.offers;
        let refusals: Vec<Condition> = offers.moves(rule).iter().map(|&step| !self.offered(offers.of(step))).collect();
        let disabled = self.disjunction(&refusals);
        self.gates.insert(disabled.var(), Gate::Enabled(rule));
        *self.enabled[rule as usize].insert(!disabled)
    }

    /// That the observation with this `number` holds. The solver may know nothing else of that.
    pub fn observed(&mut self, number: usize) -> Condition {
        if let Some(&known) = self.observed.get(&number) {
            return known;
        }
        let (condition, network) = (self.fresh(), self.offers.network);
        self.encode(&network.observations[number].inequality, condition);
        self.gates.insert(condition.var(), Gate::Observed(number));
        self.observed.insert(number, condition);
        condition
    }

    pub fn any(&mut self, parts: Vec<Condition>) -> Condition {
        let whole = self.disjunction(&parts);
        self.gates.insert(whole.var(), Gate::Any(parts));
        whole
    }

    /// Whether no reachable state meets `condition`, as far as can be told. With `state_equation`, each state that seems to meet
    /// it must also withstand the linear invariants.
    pub fn refutes_within(
        &mut self,
        budget: Work,
        condition: Condition,
        state_equation: Option<&StateEquation>,
    ) -> Result<bool, Exhausted> {
        work::resume(budget, self, |clauses| clauses.refutes(condition, state_equation))
    }

    fn refutes(&mut self, condition: Condition, state_equation: Option<&StateEquation>) -> bool {
        while self.is_satisfiable(condition) {
            if self.exclude_clashes() {
                continue;
            }
            let cube = self.cube_of(condition);
            let Some(Cube { offered, disabled, observed }) =
                state_equation.and_then(|state_equation| state_equation.impossible_part(&cube))
            else {
                return false;
            };
            let mut clause: Vec<Condition> = offered.into_iter().map(|offer| !self.offered(offer)).collect();
            clause.extend(disabled.into_iter().map(|rule| self.enabled(rule)));
            clause.extend(observed.into_iter().map(|(number, holds)| self.observed(number) ^ holds));
            self.add(clause);
        }
        true
    }

    fn is_satisfiable(&mut self, condition: Condition) -> bool {
        let mut decisions = FIRST_DECISIONS + self.locals.len() as u64;
        loop {
            work::spend(cost::CLAUSE * std::mem::take(&mut self.unpaid));
            let before = self.solver.num_propagations();
            self.solver.cb().decisions_left.set(decisions);
            let answer = self.solver.solve_limited(&[condition]);
            work::spend(cost::CALL + cost::PROPAGATION * (self.solver.num_propagations() - before) as usize);
            if answer != lbool::UNDEF {
                return answer == lbool::TRUE;
            }
            decisions += FIRST_DECISIONS / 8;
        }
    }

    fn holds(&self, condition: Condition) -> bool {
        self.solver.value_lit(condition) == lbool::TRUE
    }

    /// Tells whether the solver's state has locals that do not go together. They are then excluded.
    fn exclude_clashes(&mut self) -> bool {
        let Some(pairs) = &self.pairs else { return false };
        let all = 0..self.locals.len() as Local;
        let present: Vec<Local> = all.clone().filter(|&local| self.holds(self.locals[local as usize])).collect();
        work::spend(cost::WORD * (present.len() * present.len() + 4 * self.locals.len()));
        let mut clauses = Vec::new();
        for (component, &local) in (0..).zip(&present) {
            let is_open = |other: &Local| !pairs.go_together(local, *other) && !self.has_exclusions[*other as usize];
            if !self.has_exclusions[local as usize] && present.iter().any(is_open) {
                let own = self.offers.locals_of(component);
                let excluded =
                    all.clone().filter(is_open).filter(|other| !own.contains(other) && self.may_occur(*other));
                clauses.extend(excluded.map(|other| [local, other].map(|one| !self.locals[one as usize])));
                self.has_exclusions[local as usize] = true;
                self.unpaid += self.locals.len() / 64;
            }
        }
        clauses.iter().for_each(|&clause| self.add(clause));
        !clauses.is_empty()
    }

    /// Enough of the solver's state for `condition` to hold.
    fn cube_of(&self, condition: Condition) -> Cube {
        let (mut cube, mut pending, mut seen) = (Cube::default(), vec![condition], FxHashSet::default());
        while let Some(condition) = pending.pop() {
            if !seen.insert(condition.var()) {
                continue;
            }
            let is_true = self.solver.value_var(condition.var()) == lbool::TRUE;
            match &self.gates[&condition.var()] {
                // Its variable says that the rule is disabled.
                Gate::Enabled(rule) if is_true => cube.disabled.push(*rule),
                Gate::Enabled(rule) => {
                    cube.offered.extend(self.offers.moves(*rule).iter().map(|&step| self.offers.of(step)))
                }
                Gate::Observed(number) => cube.observed.push((*number, is_true)),
                Gate::Any(parts) if is_true => pending.extend(parts.iter().find(|&&part| self.holds(part))),
                Gate::Any(parts) => pending.extend(parts),
            }
        }
        cube
    }
}
