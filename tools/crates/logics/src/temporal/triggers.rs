//! The [triggers](crate::triggers) of a property in LTL: the `P` of `P -> Q`, of `! P | Q` and of `! (P & Q)`.
//! A site is such a `P`, and the hardest that the whole can be is `! P`.

use std::collections::BTreeMap;

use pmc_formats::mcl::ltl::Operator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Specification;
use super::specification::Kind;
use crate::triggers::{Case, Trigger};

/// A part, and what lies around it.
#[derive(Clone)]
struct Visit<'a> {
    part: usize,
    /// The value that the property wants it to have.
    wanted: bool,
    parent: Option<usize>,
    /// Those for all of whose values something is demanded.
    variables: BTreeMap<&'a str, &'a str>,
}

impl Specification {
    pub fn triggers(&self) -> Vec<Trigger> {
        let (mut triggers, mut numbers) = (Vec::<Trigger>::new(), FxHashMap::default());
        let mut cases = FxHashMap::default();
        let mut pending = vec![Visit { part: self.root(), wanted: true, parent: None, variables: BTreeMap::new() }];
        while let Some(mut visit) = pending.pop() {
            let premises = if visit.wanted { self.premises(visit.part) } else { Vec::new() };
            let parent = visit.parent;
            for (premise, quote) in
                premises.into_iter().filter_map(|premise| Some((premise, self.parts[premise].quote?)))
            {
                let (formula, position) = (&self.quotes[quote].text, &self.quotes[quote].position);
                let number = *numbers.entry(quote).or_insert(triggers.len());
                if number == triggers.len() {
                    triggers.push(Trigger {
                        formula: formula.clone(),
                        position: position.clone(),
                        parent,
                        cases: Vec::new(),
                    });
                }
                let (variables, own) = (mentioned(&visit.variables, formula), &mut triggers[number].cases);
                let case = *cases.entry((number, variables.clone())).or_insert(own.len());
                if case == own.len() {
                    own.push(Case { variables, sites: Vec::new() });
                }
                own[case].sites.push(premise);
                visit.parent = Some(number);
            }
            pending.extend(self.visits_within(&visit).into_iter().rev());
        }
        triggers
    }

    /// The operands whose truth makes `part` ask for something.
    fn premises(&self, part: usize) -> Vec<usize> {
        let operands_of = |part: usize, wanted: Operator| match &self.parts[part].kind {
            Kind::Apply(operator, operands) if *operator == wanted => &operands[..],
            _ => &[],
        };
        // The instances of a quantifier are no premises of each other.
        let is_written_out =
            |operands: &[usize]| operands.iter().all(|&operand| self.parts[operand].variables.is_empty());
        let is_open = |operand: &usize| !matches!(self.parts[*operand].kind, Kind::Constant(_));
        let has_several =
            |operands: &[usize]| is_written_out(operands) && operands.iter().filter(|one| is_open(one)).count() > 1;
        let premises = match &self.parts[part].kind {
            Kind::Apply(Operator::Implies, operands) if has_several(operands) => vec![operands[0]],
            Kind::Apply(Operator::Or, operands) if has_several(operands) => {
                operands.iter().flat_map(|&operand| operands_of(operand, Operator::Not)).copied().collect()
            }
            Kind::Apply(Operator::Not, inside) if has_several(operands_of(inside[0], Operator::And)) => {
                operands_of(inside[0], Operator::And).to_vec()
            }
            _ => Vec::new(),
        };
        premises.into_iter().filter(is_open).collect()
    }

    /// The operands of which the property wants one value only.
    fn visits_within<'a>(&'a self, visit: &Visit<'a>) -> Vec<Visit<'a>> {
        let Kind::Apply(operator, operands) = &self.parts[visit.part].kind else { return Vec::new() };
        if matches!(operator, Operator::Xor | Operator::Equivalent) {
            return Vec::new();
        }
        let inner = |(place, &part): (usize, &usize)| {
            let is_negated = *operator == Operator::Not || *operator == Operator::Implies && place == 0;
            let mut variables = visit.variables.clone();
            for (name, value) in &self.parts[part].variables {
                let is_universal = (*operator == Operator::And) == visit.wanted;
                if is_universal {
                    variables.insert(name, value);
                } else {
                    variables.remove(name.as_str());
                }
            }
            Visit { part, wanted: visit.wanted != is_negated, parent: visit.parent, variables }
        };
        operands.iter().enumerate().map(inner).collect()
    }

    /// The same with `! P` in the place of each part whose premise `P` is among the `sites`.
    pub fn hardened(&self, sites: &[usize]) -> Self {
        let (mut hardened, sites) = (self.clone(), sites.iter().collect::<FxHashSet<_>>());
        for part in 0..self.parts.len() {
            if let Some(premise) = self.premises(part).into_iter().find(|premise| sites.contains(premise)) {
                hardened.parts[part].kind = Kind::Apply(Operator::Not, vec![premise]);
            }
        }
        hardened
    }
}

fn mentioned(variables: &BTreeMap<&str, &str>, formula: &str) -> BTreeMap<String, String> {
    let is_mentioned =
        |name: &str| formula.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == name);
    variables
        .iter()
        .filter(|(name, _)| is_mentioned(name))
        .map(|(&name, &value)| (name.to_owned(), value.to_owned()))
        .collect()
}
