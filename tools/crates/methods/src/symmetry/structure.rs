//! A problem without any name or order: points, relations between them, and rules that are sets of relations.
//!
//! The points are the states of the components, the states of the formula, and the classes of results. A label of a
//! component is no more than the relation that its transitions make.

use std::ops::Range;

use itertools::Itertools;
use pmc_core::formula::{Class, Compact, Connective, Operator};
use pmc_core::network::Network;
use pmc_formats::State;
use pmc_runtime::work::{self, cost};
use rustc_hash::{FxHashMap, FxHashSet};

pub type Point = u32;

/// What a permutation must leave in place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixed {
    /// The initial states, and the root of the formula. Subformulas and classes may be exchanged.
    Start,
    /// Every state of the formula, and every class.
    Formula,
}

/// A source, a target, and for an edge of the formula what it does.
pub(super) type Pair = (Point, Point, u32);

/// Only points of one sort are exchanged.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Local { is_start: bool },
    Subformula,
    Class,
    Alone(Point),
}

pub struct Structure {
    pub(super) sorts: Vec<Sort>,
    /// For each point, its component. The formula and the classes count as two more.
    pub(super) owners: Vec<u32>,
    /// The first point of each owner, and then their number.
    firsts: Vec<Point>,
    /// Each is sorted, and they are distinct. So are the rules.
    pub(super) relations: Vec<Vec<Pair>>,
    pub(super) rules: Vec<Vec<u32>>,
    relation_numbers: FxHashMap<Vec<Pair>, u32>,
    rule_set: FxHashSet<Vec<u32>>,
}

impl Structure {
    /// The observations of `network` must have become rules.
    pub fn of(compact: &Compact, network: &Network, fixed: Fixed) -> Self {
        work::spend(cost::INDEXED_MOVE * (network.move_count() + network.transition_count()));
        let mut structure = Self::with_points(compact, network, fixed);
        let mut relations_of_labels = Vec::new();
        for (number, component) in network.components.iter().enumerate() {
            let (first, mut pairs) = (structure.firsts[number], vec![Vec::new(); component.lts.labels().texts().len()]);
            for (source, edge) in component.lts.transitions() {
                pairs[edge.label as usize].push((first + source, first + edge.target, 0));
            }
            relations_of_labels.push(pairs.into_iter().map(|pairs| structure.relation(pairs)).collect_vec());
        }
        let classes = (0..compact.class_count as Class).map(|class| structure.point_of_class(class)).collect_vec();
        let classes = classes.into_iter().map(|point| structure.relation(vec![(point, point, 0)])).collect_vec();
        for rule in &network.rules {
            let class = compact.class_of.get(rule.result as usize).copied().flatten();
            let moves = rule.moves.iter().map(|step| relations_of_labels[step.component as usize][step.label as usize]);
            structure.add_rule(moves.chain([class.and_then(|class| classes[class as usize])]));
        }
        let mut edges = FxHashMap::<Option<Class>, Vec<Pair>>::default();
        for source in compact.graph.lts().states() {
            for (edge, target) in compact.graph.disjuncts(source) {
                let [source, target] = [source, target].map(|state| structure.point_of_subformula(state));
                edges.entry(edge.action()).or_default().push((source, target, effect(edge)));
            }
        }
        for (class, pairs) in edges {
            let relation = structure.relation(pairs);
            structure.add_rule([relation].into_iter().chain(class.map(|class| classes[class as usize])));
        }
        structure
    }

    fn with_points(compact: &Compact, network: &Network, fixed: Fixed) -> Self {
        let sizes = network.components.iter().map(|component| component.lts.state_count());
        let (mut sorts, mut owners, mut firsts) = (Vec::new(), Vec::new(), vec![0]);
        for (owner, size) in sizes.chain([compact.graph.lts().state_count(), compact.class_count]).enumerate() {
            for number in 0..size {
                let is_start = fixed == Fixed::Start && number == 0;
                sorts.push(match owner.checked_sub(network.components.len()) {
                    None => Sort::Local { is_start },
                    Some(0) if fixed == Fixed::Start && !is_start => Sort::Subformula,
                    Some(1) if fixed == Fixed::Start => Sort::Class,
                    Some(_) => Sort::Alone(owners.len() as Point),
                });
                owners.push(owner as u32);
            }
            firsts.push(owners.len() as Point);
        }
        let (relations, rules, relation_numbers, rule_set) = Default::default();
        Self { sorts, owners, firsts, relations, rules, relation_numbers, rule_set }
    }

    /// Its number, or `None` if it is empty.
    fn relation(&mut self, mut pairs: Vec<Pair>) -> Option<u32> {
        pairs.sort_unstable();
        pairs.dedup();
        let add = |pairs: &Vec<Pair>| {
            self.relations.push(pairs.clone());
            self.relations.len() as u32 - 1
        };
        (!pairs.is_empty()).then(|| *self.relation_numbers.entry(pairs).or_insert_with_key(add))
    }

    /// A rule that lacks a relation is never taken, and is left out.
    fn add_rule(&mut self, relations: impl Iterator<Item = Option<u32>>) {
        let Some(mut rule) = relations.collect::<Option<Vec<u32>>>() else { return };
        rule.sort_unstable();
        if self.rule_set.insert(rule.clone()) {
            self.rules.push(rule);
        }
    }

    pub fn point_count(&self) -> usize {
        self.sorts.len()
    }

    pub fn component_count(&self) -> usize {
        self.firsts.len() - 3
    }

    pub fn points_of(&self, owner: usize) -> Range<Point> {
        self.firsts[owner]..self.firsts[owner + 1]
    }

    pub fn owner(&self, point: Point) -> usize {
        self.owners[point as usize] as usize
    }

    pub fn point_of_subformula(&self, state: State) -> Point {
        self.firsts[self.component_count()] + state
    }

    pub fn point_of_class(&self, class: Class) -> Point {
        self.firsts[self.component_count() + 1] + class
    }

    /// That of a pass over it.
    pub(super) fn size(&self) -> usize {
        self.point_count()
            + self.relations.iter().map(Vec::len).sum::<usize>()
            + self.rules.iter().map(Vec::len).sum::<usize>()
    }

    /// Whether `images`, a permutation of the points, takes components to components and rules to rules. Nothing else is
    /// believed: the search for permutations goes by hash values.
    pub fn is_automorphism(&self, images: &[Point]) -> bool {
        let image = |point: Point| images[point as usize];
        let keeps_sorts =
            (0..).zip(images).all(|(point, &to): (usize, _)| self.sorts[point] == self.sorts[to as usize]);
        let stays_whole = |owner| self.points_of(owner).map(|point| self.owner(image(point))).all_equal();
        if !keeps_sorts || !(0..self.firsts.len() - 1).all(stays_whole) {
            return false;
        }
        // Relations that no rule has do not count.
        let mut known: Vec<Option<Option<u32>>> = vec![None; self.relations.len()];
        let mut image_of = |&relation: &u32| {
            *known[relation as usize].get_or_insert_with(|| {
                let pairs = &self.relations[relation as usize];
                work::spend(cost::RULE_MOVE * pairs.len());
                let moved = pairs.iter().map(|&(source, target, effect)| (image(source), image(target), effect));
                self.relation_numbers.get(&moved.sorted_unstable().collect_vec()).copied()
            })
        };
        self.rules.iter().all(|rule| {
            work::spend(cost::RULE_MOVE * rule.len());
            let Some(mut moved) = rule.iter().map(&mut image_of).collect::<Option<Vec<u32>>>() else { return false };
            moved.sort_unstable();
            self.rule_set.contains(&moved)
        })
    }
}

/// A number for all of `edge` but its action.
fn effect(edge: Connective) -> u32 {
    let operator = match edge.operator {
        Operator::Or => 1,
        Operator::Not => 2,
        Operator::Diamond(_) => 3,
    };
    operator + 4 * edge.binder.map_or(0, |binder| 1 + 2 * binder.block + u32::from(binder.marked))
}
