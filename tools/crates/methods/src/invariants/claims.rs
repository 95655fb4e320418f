//! What a formula could gain from: the predicates that might be constant, and the modalities that might never be possible.
//!
//! A play only comes to reachable states of the product. So a state of the formula that has the same value in all of those
//! can be replaced by that value, and a modality that is possible in none can be dropped.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_core::formula::shape::{Disjunct, Role, Shape, Way};
use pmc_core::formula::{Class, Compact, Connective, GraphBuilder};
use pmc_core::simplify::simplify_for_search;
use pmc_formats::{Result, State};
use pmc_graphs::lists::Lists;
use pmc_runtime::work::{self, cost};

use super::clauses::{Clauses, Condition};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// Of the edges that make this state true by the enabled rules alone, one always does.
    AlwaysTrue(State),
    /// Of a predicate.
    NeverTrue(State),
    NeverPossible(Vec<Class>),
}

/// The claims about one formula.
pub(super) struct Claims<'a> {
    pub compact: &'a Compact,
    pub shape: &'a Shape,
}

impl Claims<'_> {
    pub fn all(&self) -> Vec<Claim> {
        let (mut claims, mut asked) = (Vec::new(), vec![0]);
        for (state, node) in (0..).zip(&self.shape.nodes).filter(|(_, node)| node.role != Role::Predicate) {
            claims.extend((self.tests(state).count() > 1).then_some(Claim::AlwaysTrue(state)));
            for disjunct in node.disjuncts() {
                asked.push(disjunct.target);
                if let Way::Step(fan) = &disjunct.way {
                    claims.push(Claim::NeverPossible(fan.classes.clone()));
                    claims.extend(self.is_test(disjunct).then_some(Claim::AlwaysTrue(state)));
                }
            }
        }
        let is_open = |&state: &State| {
            self.shape.node(state).role == Role::Predicate && self.compact.graph.literal(state).is_none()
        };
        claims.extend(
            asked.into_iter().filter(is_open).flat_map(|state| [Claim::AlwaysTrue(state), Claim::NeverTrue(state)]),
        );
        claims.into_iter().unique().collect()
    }

    fn is_test(&self, disjunct: &Disjunct) -> bool {
        match disjunct.way {
            Way::Step(_) => self.compact.graph.literal(disjunct.target) == Some(true),
            _ => self.shape.node(disjunct.target).role == Role::Predicate,
        }
    }

    /// The edges of `state` whose values follow from the enabled rules, less those that are plainly false.
    fn tests(&self, state: State) -> impl Iterator<Item = &Disjunct> {
        self.shape.node(state).exits.iter().filter(|exit| self.is_test(exit))
    }

    /// Drops the `claims` that fail in a state where just the classes in `enabled` are.
    pub fn drop_disproved(&self, claims: &mut Vec<Claim>, enabled: &FixedBitSet) {
        work::spend(cost::pass_over(self.compact.graph.lts()) / 4);
        let is_possible = |classes: &[Class]| classes.iter().any(|&class| enabled.contains(class as usize));
        let mut passes = vec![false; self.shape.nodes.len()];
        for &state in &self.shape.components.order {
            passes[state as usize] = self.tests(state).any(|test| match &test.way {
                Way::Or => passes[test.target as usize],
                Way::Not => !passes[test.target as usize],
                Way::Step(fan) => is_possible(&fan.classes),
            });
        }
        claims.retain(|claim| match claim {
            Claim::AlwaysTrue(state) => passes[*state as usize],
            Claim::NeverTrue(state) => !passes[*state as usize],
            Claim::NeverPossible(classes) => !is_possible(classes),
        });
    }

    /// For each of `claims`, the condition under which it fails. `rules` has those of each class.
    pub fn counterexamples(&self, claims: &[Claim], rules: &Lists<u32>, clauses: &mut Clauses) -> Vec<Condition> {
        let mut encoder = Encoder {
            claims: self,
            rules,
            clauses,
            classes: vec![None; self.compact.class_count],
            states: vec![None; self.shape.nodes.len()],
        };
        let counterexample = |claim: &Claim| match claim {
            Claim::AlwaysTrue(state) => !encoder.passes(*state),
            Claim::NeverTrue(state) => encoder.passes(*state),
            Claim::NeverPossible(classes) => encoder.is_possible(classes),
        };
        claims.iter().map(counterexample).collect()
    }

    /// The formula with what the `proved` claims say.
    pub fn simplified(&self, proved: &[Claim]) -> Result<Compact> {
        let Compact { graph, class_of, class_count, observations } = self.compact;
        let (mut values, mut is_dead) = (vec![None; self.shape.nodes.len()], vec![false; self.compact.class_count]);
        for claim in proved {
            match claim {
                Claim::AlwaysTrue(state) => values[*state as usize] = Some(true),
                Claim::NeverTrue(state) => values[*state as usize] = Some(false),
                Claim::NeverPossible(classes) => classes.iter().for_each(|&class| is_dead[class as usize] = true),
            }
        }
        let (mut builder, falsity) = (GraphBuilder::new(graph.alphabet().actions().clone()), values.len() as State);
        for value in values.into_iter().chain([Some(false)]) {
            let state = builder.add_state();
            match value {
                Some(true) => builder.add_edge(state, Connective::NOT, falsity),
                Some(false) => {}
                None => graph
                    .disjuncts(state)
                    .filter(|(edge, _)| edge.action().is_none_or(|class| !is_dead[class as usize]))
                    .for_each(|(edge, target)| builder.add_edge(state, edge, target)),
            }
        }
        let class_of = class_of.iter().map(|class| class.filter(|&class| !is_dead[class as usize])).collect();
        Ok(Compact {
            graph: simplify_for_search(builder.finish())?,
            class_of,
            class_count: *class_count,
            observations: observations.clone(),
        })
    }
}

struct Encoder<'a, 'b> {
    claims: &'a Claims<'a>,
    rules: &'a Lists<u32>,
    clauses: &'a mut Clauses<'b>,
    /// The conditions that have been made.
    classes: Vec<Option<Condition>>,
    states: Vec<Option<Condition>>,
}

impl Encoder<'_, '_> {
    /// That one of the tests of `state` holds.
    fn passes(&mut self, state: State) -> Condition {
        if let Some(known) = self.states[state as usize] {
            return known;
        }
        let tests = self.claims.tests(state).map(|test| match &test.way {
            Way::Or => self.passes(test.target),
            Way::Not => !self.passes(test.target),
            Way::Step(fan) => self.is_possible(&fan.classes),
        });
        let tests = tests.collect();
        *self.states[state as usize].insert(self.clauses.any(tests))
    }

    fn is_possible(&mut self, classes: &[Class]) -> Condition {
        let of_class = |&class: &Class| {
            let compact = self.claims.compact;
            *self.classes[class as usize].get_or_insert_with(|| match compact.observation(class) {
                Some(place) => self.clauses.observed(compact.observations[place]),
                None => self.clauses.any_enabled(&self.rules[class]),
            })
        };
        let parts = classes.iter().map(of_class).collect();
        self.clauses.any(parts)
    }
}
