//! The promises of docs/diagnostics.md, checked on the story of one case.

use std::collections::BTreeSet;

use pmc_oracle::systems::System;

use super::meaning::{Scope, Set, Sides, Values, combine, fixpoint, with};
use super::property::{Path, Property, VALUES, is_written_as};
use super::reasons::Reason;
use super::story::{Finding, Story};

pub struct Audit<'a> {
    pub property: &'a Property,
    /// The name of the property's file, and its one line.
    pub file: (&'a str, &'a str),
    pub product: &'a System,
    pub story: &'a Story,
}

/// That `part` has `value` after so many `steps` of the run.
#[derive(Clone)]
struct Claim<'a> {
    part: &'a Property,
    values: Values,
    value: bool,
    steps: usize,
}

impl<'a> Audit<'a> {
    pub fn check(&self) {
        let Story { verdict, run, findings, .. } = self.story;
        assert_eq!(*verdict, self.property.holds(self.product), "the verdict is wrong");
        self.check_run_is_the_diagnostic();
        let mut subject = Claim { part: self.property, values: Values::new(), value: *verdict, steps: 0 };
        if !run.labels.is_empty() && !self.is_left_untold(self.property) {
            assert!(self.is_shown(&subject), "the run does not show the verdict");
        }
        for finding in findings {
            assert!(run.cycle_start.is_none_or(|start| finding.after_steps <= start), "within the cycle: {finding:?}");
            self.check_quotation(finding);
            let claim = self.claim_of(finding, &subject);
            let scope = Scope::default().with_values(claim.values.clone());
            assert!(self.really(claim.part, claim.value, &scope)[claim.steps], "the value is wrong: {finding:?}");
            if let Some(reason) = Reason::of(finding) {
                reason.check(self.file.1, self.property, run, self.product);
            }
            if goes_with_the_run(finding) {
                assert!(self.is_shown(&claim), "the steps that follow do not show {finding:?}");
                subject = claim;
            }
        }
    }

    /// The first finding must be about a broken `invariant`.
    pub fn check_first_state_at_fault(&self, invariant: &Property) {
        let quoted = self.story.findings[0].after_steps;
        let at_fault = self.really(invariant, false, &Scope::default());
        assert!(at_fault[quoted], "the invariant holds where it is quoted");
        let earlier = if self.is_diagnostic_a_run() { self.refuted_by_the_run_alone(invariant) } else { at_fault };
        assert!(!earlier[..quoted].contains(&true), "an earlier state is at fault");
    }

    pub fn is_diagnostic_a_run(&self) -> bool {
        let edges = &self.story.diagnostic.edges;
        edges.iter().map(|edge| edge.0).collect::<BTreeSet<_>>().len() == edges.len()
    }

    fn check_run_is_the_diagnostic(&self) {
        if self.is_diagnostic_a_run() {
            let (run, diagnostic) = (&self.story.run.as_system(), &self.story.diagnostic);
            assert!(run.simulates(diagnostic) && diagnostic.simulates(run), "the run is not the diagnostic");
        }
    }

    fn check_quotation(&self, finding: &Finding) {
        let (name, source) = self.file;
        let column: usize = finding.position.strip_prefix(&format!("{name}:1:")).unwrap().parse().unwrap();
        let quotation = finding.formula.strip_suffix(" ...").unwrap_or(&finding.formula);
        assert!(source[column - 1..].starts_with(quotation), "the user has not written that there: {finding:?}");
    }

    /// The claim that `finding` states. The steps before it must lead there from `subject`, through the modalities in
    /// between, and give all its variables the stated values.
    fn claim_of(&self, finding: &Finding, subject: &Claim<'a>) -> Claim<'a> {
        let (mut pending, mut seen) = (vec![subject.clone()], BTreeSet::new());
        while let Some(claim) = pending.pop() {
            let Claim { part, values, value, steps } = &claim;
            if *steps > finding.after_steps || !seen.insert((std::ptr::from_ref(*part), values.clone(), *value, *steps))
            {
                continue;
            }
            if (*steps, *value) == (finding.after_steps, finding.value) && is_quoted(part, finding) {
                let own: Values =
                    part.free_variables().into_iter().map(|name| (name.to_owned(), values[name])).collect();
                if own == finding.variables {
                    return Claim { values: own, ..claim };
                }
            }
            pending.extend(self.claims_within(&claim));
        }
        panic!("the run does not lead from {} to {finding:?}", subject.part);
    }

    /// Those on which `claim` may rest, along the run.
    fn claims_within(&self, claim: &Claim<'a>) -> Vec<Claim<'a>> {
        let about = |part: &'a Property| Claim { part, ..claim.clone() };
        let binding = |name, number, body| Claim { values: with(&claim.values, name, number), ..about(body) };
        match claim.part {
            Property::Truth(_) | Property::Equal(..) => Vec::new(),
            Property::Not(body) => vec![Claim { value: !claim.value, ..about(body) }],
            Property::Junction { operands, .. } => operands.iter().map(about).collect(),
            Property::Modality { universal, path, operand } => {
                let mut ends = self.ends(path, claim.steps, &claim.values);
                // The steps of the run are not the opponent's to take.
                ends.retain(|&(steps, _)| *universal != claim.value || steps == claim.steps);
                ends.into_iter().map(|(steps, values)| Claim { steps, values, ..about(operand) }).collect()
            }
            Property::Quantifier { name, body, .. } => (0..VALUES).map(|number| binding(name, number, body)).collect(),
            Property::Let { name, term, body } => vec![binding(name, term.value(&claim.values), body)],
            Property::Fixpoint { body, .. } | Property::Notation { meaning: body, .. } => vec![about(body)],
            Property::Recursion(used) => {
                let binds = |part: &&Property| matches!(part, Property::Fixpoint { name, .. } if name == used);
                self.property.parts().into_iter().filter(binds).map(about).collect()
            }
        }
    }

    /// Where the stretches of the printed steps that begin after `steps` and match `path` end, and with what values.
    fn ends(&self, path: &Path, steps: usize, values: &Values) -> BTreeSet<(usize, Values)> {
        match path {
            Path::Step(action) => {
                let after = self.story.run.labels.get(steps).and_then(|label| action.take(label, values));
                after.map(|values| (steps + 1, values)).into_iter().collect()
            }
            Path::Then(first, second) => {
                let between = self.ends(first, steps, values);
                between.iter().flat_map(|(steps, values)| self.ends(second, *steps, values)).collect()
            }
            Path::Either(left, right) => &self.ends(left, steps, values) | &self.ends(right, steps, values),
            Path::Star(body) => {
                let (mut ends, mut pending) = (BTreeSet::new(), vec![steps]);
                while let Some(steps) = pending.pop() {
                    if ends.insert((steps, values.clone())) {
                        pending.extend(self.ends(body, steps, values).into_iter().map(|(steps, _)| steps));
                    }
                }
                ends
            }
        }
    }

    /// The places of the run at which `part` has `value` in the product.
    fn really(&self, part: &Property, value: bool, scope: &Scope) -> Set {
        let states = Sides::usual(self.product).states(part, value, scope);
        self.story.run.states.iter().map(|&state| states[state]).collect()
    }

    /// Whether a finding says of `part` that the run is not meant to show it.
    fn is_left_untold(&self, part: &Property) -> bool {
        self.story.findings.iter().any(|finding| !goes_with_the_run(finding) && is_quoted(part, finding))
    }

    fn is_shown(&self, claim: &Claim) -> bool {
        let scope = Scope::default().with_values(claim.values.clone());
        self.shown_within(claim.part, claim.value, &scope, &Scope::default())[claim.steps]
    }

    /// The places from which the run shows that `part` has `value`: wherever that takes a run, this one will do.
    ///
    /// `real` has the variables in the product, and `on_run` the places from which each fixpoint is shown.
    fn shown(&self, part: &Property, value: bool, real: &Scope, on_run: &Scope) -> Set {
        if self.is_left_untold(part) {
            self.really(part, value, real)
        } else {
            self.shown_within(part, value, real, on_run)
        }
    }

    fn shown_within(&self, part: &Property, value: bool, real: &Scope, on_run: &Scope) -> Set {
        let (run, values) = (self.story.run.as_system(), &real.values);
        let under = |body: &Property, values: Values| self.shown(body, value, &real.with_values(values), on_run);
        // Where all operands count, the run goes on with those that recur, or else with any one.
        let together = |needs_all: bool, operands: Vec<(&Property, Values)>| {
            let recurs = needs_all && operands.iter().any(|(operand, _)| !operand.is_closed());
            let followed = operands.into_iter().filter(|(operand, _)| !recurs || !operand.is_closed());
            let shown = combine(recurs, followed.map(|(operand, values)| under(operand, values)));
            combine(true, [shown, self.really(part, value, real)])
        };
        match part {
            Property::Truth(_) | Property::Equal(..) => self.really(part, value, real),
            Property::Modality { universal, .. } if *universal == value => self.really(part, value, real),
            Property::Modality { path, operand, .. } => {
                path.before(&run, values, &|after| under(operand, after.clone()))
            }
            Property::Not(body) => self.shown(body, !value, real, on_run),
            Property::Junction { universal, operands } => {
                together(*universal == value, operands.iter().map(|operand| (operand, values.clone())).collect())
            }
            Property::Quantifier { universal, name, body } => {
                together(*universal == value, (0..VALUES).map(|number| (&**body, with(values, name, number))).collect())
            }
            Property::Fixpoint { universal, name, body } => {
                let real = real.with_fixpoint(name, Sides::usual(self.product).states(part, value, real));
                fixpoint(vec![*universal == value; run.size], |places| {
                    self.shown(body, value, &real, &on_run.with_fixpoint(name, places.clone()))
                })
            }
            Property::Recursion(name) => on_run.fixpoints[name].clone(),
            Property::Let { name, term, body } => under(body, with(values, name, term.value(values))),
            Property::Notation { meaning, .. } => self.shown(meaning, value, real, on_run),
        }
    }

    /// The places at which `part` is false by the rest of the run, whatever may come after a step that leaves it.
    fn refuted_by_the_run_alone(&self, part: &Property) -> Set {
        let (states, mut run) = (&self.story.run.states, self.story.run.as_system());
        let elsewhere = run.size;
        run.size += 1;
        let mut with_detours = run.clone();
        for (place, &state) in states.iter().enumerate() {
            let own = run.edges.iter().find(|edge| edge.0 == place).map(|(_, label, next)| (label, states[*next]));
            let others = self.product.edges.iter().filter(|edge| edge.0 == state && Some((&edge.1, edge.2)) != own);
            with_detours.edges.extend(others.map(|(_, label, _)| (place, label.clone(), elsewhere)));
        }
        with_detours.edges.extend(self.product.labels().into_iter().map(|label| (elsewhere, label, elsewhere)));
        Sides { claimant: &run, opponent: &with_detours }.states(part, false, &Scope::default())
    }
}

/// Whether the steps that follow `finding` are meant to show its value.
fn goes_with_the_run(finding: &Finding) -> bool {
    Reason::of(finding).is_none_or(|reason| reason.goes_with_the_run())
}

fn is_quoted(part: &Property, finding: &Finding) -> bool {
    match finding.formula.strip_suffix(" ...") {
        Some(beginning) => part.to_string().trim_start_matches('(').starts_with(beginning.trim_start_matches('(')),
        None => is_written_as(part, &finding.formula),
    }
}
