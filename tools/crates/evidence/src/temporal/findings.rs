//! Why a property in LTL fails on a run: its parts from the outside in, each at the position where it decides.

use std::collections::BTreeMap;

use pmc_core::network::Network;
use pmc_formats::mcl::ltl::Operator;
use pmc_logics::temporal::specification::Kind;

use super::trace::{Step, Trace, Truth};
use crate::explain::{DEADLOCK, Finding, SourceMap, whereabouts};

/// Nobody reads further into a nest of subformulas.
const MAX_DEPTH: usize = 32;
/// Of the operands that all count, so many atoms are mentioned.
const MAX_ATOMS: usize = 8;

/// That a part has a value after so many steps.
#[derive(Clone, Copy)]
struct Claim {
    part: usize,
    steps: usize,
    value: bool,
}

/// What a claim comes down to.
enum Cause {
    /// One about an operand at the same position, which needs no word of its own.
    Here(Claim),
    /// One about an operand at the position that the operator picks.
    There(Claim),
    /// Several about operands at the same position.
    Together(Vec<Claim>),
    Reason(Option<String>),
}

struct Narrator<'a> {
    trace: &'a Trace<'a>,
    network: &'a Network,
    source_map: &'a SourceMap,
    variables: BTreeMap<String, String>,
    findings: Vec<Finding>,
}

/// The number of steps of a finding may take it round the cycle.
pub(super) fn of_failure(trace: &Trace, network: &Network, source_map: &SourceMap) -> Vec<Finding> {
    let mut narrator = Narrator { trace, network, source_map, variables: BTreeMap::new(), findings: Vec::new() };
    let mut claim = Claim { part: trace.specification.root(), steps: 0, value: false };
    if narrator.value(claim.part, 0) != Truth::False {
        narrator.note(claim, Some("no run that begins with these steps satisfies it".to_owned()));
        return narrator.findings;
    }
    for _ in 0..MAX_DEPTH {
        claim = match narrator.cause(claim) {
            Cause::Here(next) => next,
            Cause::There(next) => {
                if narrator.is_worth_a_word(next) {
                    narrator.note(next, None);
                }
                next
            }
            Cause::Together(operands) => match narrator.mention_atoms(operands) {
                Some(next) => next,
                None => break,
            },
            Cause::Reason(reason) => {
                narrator.note(claim, reason);
                break;
            }
        };
    }
    narrator.findings
}

impl Narrator<'_> {
    fn value(&self, part: usize, steps: usize) -> Truth {
        self.trace.values(part)[self.trace.place(steps)]
    }

    fn kind(&self, part: usize) -> &Kind {
        &self.trace.specification.parts[part].kind
    }

    /// Whether it says more than the findings within it will.
    fn is_worth_a_word(&self, claim: Claim) -> bool {
        match self.kind(claim.part) {
            Kind::Apply(Operator::Not, operands) => self.is_worth_a_word(Claim { part: operands[0], ..claim }),
            Kind::Apply(operator, _) => !operator.is_temporal(),
            _ => false,
        }
    }

    fn note(&mut self, Claim { part, steps, value }: Claim, reason: Option<String>) {
        let specification = self.trace.specification;
        self.variables.extend(specification.parts[part].variables.iter().cloned());
        let Some(quote) = specification.parts[part].quote.map(|quote| &specification.quotes[quote]) else { return };
        let (formula, position, variables) = (quote.text.clone(), quote.position.clone(), self.variables.clone());
        self.findings.pop_if(|last| (&last.formula, &last.position, last.after_steps) == (&formula, &position, steps));
        self.findings.push(Finding { after_steps: steps, formula, position, variables, value, reason });
    }

    /// Notes the atoms among `operands`, and gives the last of the others to go on with.
    fn mention_atoms(&mut self, operands: Vec<Claim>) -> Option<Claim> {
        let (mut last, mut room) = (None, MAX_ATOMS);
        for mut operand in operands {
            let around = self.variables.clone();
            let whole = operand;
            while let Kind::Apply(Operator::Not, inside) = self.kind(operand.part) {
                let part = inside[0];
                self.variables.extend(self.trace.specification.parts[operand.part].variables.iter().cloned());
                operand = Claim { part, value: !operand.value, ..operand };
            }
            match self.kind(operand.part) {
                Kind::Apply(..) => last = Some(whole),
                Kind::Constant(_) => {}
                _ if room > 0 => {
                    room -= 1;
                    self.note(operand, self.reason_of_atom(operand));
                }
                _ => {}
            }
            self.variables = around;
        }
        last
    }

    fn cause(&mut self, claim @ Claim { part, steps, value }: Claim) -> Cause {
        let specification = self.trace.specification;
        self.variables.extend(specification.parts[part].variables.iter().cloned());
        let Kind::Apply(operator, operands) = &specification.parts[part].kind else {
            return Cause::Reason(self.reason_of_atom(claim));
        };
        let about = |part: usize, value: bool| Claim { part, steps, value };
        match *operator {
            Operator::Not => Cause::Here(about(operands[0], !value)),
            Operator::And | Operator::Or if value == (*operator == Operator::Or) => {
                let deciding = operands.iter().find(|&&operand| self.value(operand, steps) == value.into());
                deciding.map_or(Cause::Reason(None), |&operand| Cause::Here(about(operand, value)))
            }
            Operator::And | Operator::Or if operands.is_empty() => Cause::Reason(Some("its range is empty".to_owned())),
            Operator::And | Operator::Or => {
                Cause::Together(operands.iter().map(|&operand| about(operand, value)).collect())
            }
            Operator::Implies if value && self.value(operands[0], steps) == Truth::False => {
                Cause::Here(about(operands[0], false))
            }
            Operator::Implies => Cause::Here(about(operands[1], value)),
            Operator::Xor | Operator::Equivalent => {
                let own = |&operand: &usize| about(operand, self.value(operand, steps) == Truth::True);
                Cause::Together(operands.iter().map(own).collect())
            }
            Operator::Next => Cause::There(Claim { part: operands[0], steps: steps + 1, value }),
            Operator::Eventually | Operator::Always if value == (*operator == Operator::Eventually) => {
                self.first(operands[0], value, steps).unwrap_or(Cause::Reason(None))
            }
            Operator::Eventually | Operator::Always => self.for_ever(operands[0], value),
            // The right operand ends the wait if it gets this value, and the left one if it gets the other.
            Operator::Until | Operator::WeakUntil | Operator::Release | Operator::StrongRelease => {
                let ending_value = matches!(operator, Operator::Until | Operator::WeakUntil);
                let [ending, lasting] =
                    if value == ending_value { [1, 0] } else { [0, 1] }.map(|place| operands[place]);
                self.first(ending, value, steps).unwrap_or_else(|| self.for_ever(lasting, value))
            }
        }
    }

    fn first(&self, part: usize, value: bool, start: usize) -> Option<Cause> {
        let steps = self.trace.first(&self.trace.values(part), value, start)?;
        Some(Cause::There(Claim { part, steps, value }))
    }

    fn for_ever(&self, part: usize, value: bool) -> Cause {
        let specification = self.trace.specification;
        let subject = specification.parts[part].quote.map_or("its operand", |quote| &specification.quotes[quote].text);
        let verb = match (self.kind(part), value) {
            (Kind::Step(_), false) => "never happens",
            (_, false) => "never holds",
            (_, true) => "always holds",
        };
        Cause::Reason(Some(format!("from here on, {subject} {verb}")))
    }

    fn reason_of_atom(&self, Claim { part, steps, value }: Claim) -> Option<String> {
        let (specification, position) = (self.trace.specification, self.trace.position(steps));
        let label = |label: usize| &specification.labels[label];
        Some(match *self.kind(part) {
            Kind::Step(_) | Kind::Enabled(_) if position.step == Step::Idle => DEADLOCK.to_owned(),
            Kind::Step(_) => {
                let Step::Taken(taken) = position.step else { return None };
                format!("the next step is \"{}\"", label(taken))
            }
            Kind::Enabled(set) => match position.possible.as_ref()?.iter().find(|&&one| specification.has(set, one)) {
                Some(&possible) => format!("\"{}\" is possible here", label(possible)),
                None => "no such step is possible here".to_owned(),
            },
            Kind::Observed { ref values, .. } => {
                let inequalities = values.iter().map(|&(number, _)| &*self.trace.observations[number].inequality);
                whereabouts(inequalities, position.state.as_ref()?, self.network, self.source_map)
            }
            Kind::Fluent(number) => {
                let fluent = &specification.fluents[number];
                let set = if value { fluent.initiating } else { fluent.terminating };
                let has_set_it = |&earlier: &usize| match self.trace.position(earlier).step {
                    Step::Taken(taken) => specification.has(set, taken),
                    Step::Idle | Step::Unknown => false,
                };
                match (0..=steps).rfind(has_set_it) {
                    Some(earlier) if earlier == steps => "the next step makes it so".to_owned(),
                    Some(earlier) => format!("step {} has made it so", earlier + 1),
                    None => "no step has changed it".to_owned(),
                }
            }
            Kind::Constant(_) | Kind::Apply(..) => return None,
        })
    }
}
