//! Which [triggers](pmc_logics::triggers) of a true property are vacuous.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_engine::Model;
use pmc_formats::Result;
use pmc_logics::temporal::{Runs, Violations};
use pmc_logics::triggers::{Trigger, hardened};
use pmc_runtime::work::{self, Work};
use serde::{Deserialize, Serialize};

use super::explain::{SourceMap, Temporal, with_values};
use super::unless_too_large;

/// Every question gets this much before any gets more, so that a hard one holds up no other.
const FIRST_BUDGET: Work = Work::milliseconds(100);

/// A trigger that never fires where that would matter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Vacuity {
    pub formula: String,
    pub position: String,
    /// Empty if that is so for all values.
    pub variables: BTreeMap<String, String>,
}

/// A trigger as a whole, or one of its cases.
#[derive(Clone, Copy)]
struct Question {
    trigger: usize,
    case: Option<usize>,
}

enum Source<'a> {
    Mcl(Option<FormulaGraph>),
    Ltl(&'a Temporal),
}

struct Examiner<'a> {
    network: &'a Network,
    source: Source<'a>,
    triggers: &'a [Trigger],
    /// For each trigger, the values for which it is known to be vacuous.
    vacuous: Vec<Vec<BTreeMap<String, String>>>,
}

/// Passes to `tell` what it finds, as it finds it. Tells whether every trigger has been settled.
pub fn find(network: &Network, source_map: &SourceMap, mut tell: impl FnMut(Vacuity)) -> Result<bool> {
    let (source, triggers) = match (&source_map.temporal, &source_map.triggers) {
        (Some(temporal), _) => (Source::Ltl(temporal), temporal.specification.triggers()),
        (None, Some(stored)) => {
            (Source::Mcl(stored.graph.as_ref().and_then(|marked| marked.graph())), stored.list.clone())
        }
        (None, None) => return Ok(false),
    };
    let mut examiner = Examiner { network, source, triggers: &triggers, vacuous: vec![Vec::new(); triggers.len()] };
    let mut open = (0..triggers.len()).map(|trigger| Question { trigger, case: None }).collect_vec();
    let mut model = Model::new(network.clone());
    for budget in FIRST_BUDGET.quadrupling() {
        let budget = if open.len() == 1 { Work::ENDLESS } else { budget };
        let (mut pending, mut left) = (open.into_iter().rev().collect_vec(), Vec::new());
        while let Some(question) = pending.pop() {
            if examiner.follows_from_parent(question) {
                continue;
            }
            let cases = &triggers[question.trigger].cases;
            match examiner.ask(question, &mut model, budget)? {
                Some(true) => tell(examiner.note(question)),
                Some(false) if question.case.is_none() && cases.len() > 1 => {
                    pending.extend((0..cases.len()).rev().map(|case| Question { case: Some(case), ..question }));
                }
                Some(false) => {}
                None => left.push(question),
            }
        }
        if left.is_empty() || budget == Work::ENDLESS {
            return Ok(left.is_empty());
        }
        open = left;
    }
    Ok(false)
}

impl Examiner<'_> {
    fn variables(&self, Question { trigger, case }: Question) -> BTreeMap<String, String> {
        case.map(|case| self.triggers[trigger].cases[case].variables.clone()).unwrap_or_default()
    }

    /// What lies behind a vacuous trigger is vacuous too, and that is no news.
    fn follows_from_parent(&self, question: Question) -> bool {
        let own = self.variables(question);
        let earlier = |&trigger: &usize| self.triggers[trigger].parent.filter(|&parent| parent < trigger);
        let mut known =
            std::iter::successors(earlier(&question.trigger), earlier).flat_map(|parent| &self.vacuous[parent]);
        known.any(|values| values.iter().all(|(name, value)| own.get(name) == Some(value)))
    }

    fn note(&mut self, question: Question) -> Vacuity {
        let (Trigger { formula, position, .. }, variables) =
            (&self.triggers[question.trigger], self.variables(question));
        self.vacuous[question.trigger].push(variables.clone());
        Vacuity { formula: formula.clone(), position: position.clone(), variables }
    }

    /// Whether the property holds with the trigger hardened.
    fn ask(&self, Question { trigger, case }: Question, model: &mut Model, budget: Work) -> Result<Option<bool>> {
        let cases = &self.triggers[trigger].cases;
        let cases = case.map_or(&cases[..], |case| &cases[case..=case]);
        let sites = cases.iter().flat_map(|case| &case.sites).copied().collect_vec();
        if sites.is_empty() {
            return Ok(Some(true));
        }
        let mut holds = |graph| model.ask(graph, budget);
        match &self.source {
            Source::Mcl(marked) => marked.as_ref().map_or(Ok(None), |marked| holds(hardened(marked, &sites))),
            Source::Ltl(Temporal { specification, counted }) => {
                work::spend(work::cost::LABEL * (specification.parts.len() + specification.labels.len()));
                let mut with_constraints = || {
                    let violations = Violations::restored(specification.hardened(&sites), self.network)?;
                    let needed = violations.selected(&violations.existing(counted));
                    let are_others_idle =
                        needed.len() == violations.constraints.len() || !violations.automaton.has_accepting_cycles();
                    match holds(violations.graph(Runs::Fair(&needed))?)? {
                        Some(false) if !are_others_idle => {
                            holds(violations.graph(Runs::Fair(&violations.constraints))?)
                        }
                        verdict => Ok(verdict),
                    }
                };
                Ok(unless_too_large(with_constraints())?.flatten())
            }
        }
    }
}

impl fmt::Display for Vacuity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let with = with_values(&self.variables);
        write!(
            out,
            "{}: {} never fires{with}, so what should follow it is never put to the test",
            self.position, self.formula
        )
    }
}
