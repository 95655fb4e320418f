//! The quotient of a formula graph by a component, as a product (the paper's section 4).

use pmc_core::formula::{Alphabet, Connective, FormulaGraph, Lookup, Operator};
use pmc_core::network::Network;
use pmc_formats::{Error, HIDDEN, Label, Lts, Result, State};
use pmc_graphs::explore::{Space, Successors};
use pmc_runtime::work::{self, cost};

/// A formula state in the high half, and a state of the component in the low half.
pub(super) type Pair = u64;

#[inline]
fn pair(formula: State, component: State) -> Pair {
    u64::from(formula) << 32 | u64::from(component)
}

#[inline]
pub(super) fn unpair(pair: Pair) -> [State; 2] {
    [(pair >> 32) as State, pair as State]
}

/// What the labels of the old graph become.
#[derive(Clone, Default)]
struct Translations {
    /// Old and new label, where the component stays idle.
    idle: Vec<(Label, Label)>,
    /// The new labels of those pairs, for each old one.
    idle_by_label: Vec<Vec<Label>>,
    /// Old and new label, for each label of the component.
    active: Vec<Vec<(Label, Label)>>,
}

/// The states and edges of a quotient.
pub(super) struct Pairs<'a> {
    lookup: Lookup<'a>,
    component: &'a Lts,
    pub alphabet: Alphabet,
    all: Translations,
    /// The translations that give a plain disjunction.
    silent: Translations,
    /// The formula states that are constants, if those are to be short-cut.
    literals: Vec<Option<bool>>,
}

impl<'a> Pairs<'a> {
    pub fn new(graph: &'a FormulaGraph, part: &'a Network, as_in_paper: bool) -> Result<Self> {
        let (component, stand_in) = match &part.components[..] {
            [component, stand_in] if stand_in.lts.state_count() == 1 => (&*component.lts, &stand_in.lts),
            _ => {
                return Err(Error::input(
                    "expected a component and a one-state stand-in for the rest, as exp-extract --part writes them",
                ));
            }
        };
        let lookup = Lookup::new(graph, &part.labels);
        let mut alphabet = Alphabet::new(stand_in.labels().clone());
        let idle =
            lookup.local_labels().iter().map(|&old| (old, alphabet.label(graph.alphabet().connective(old)))).collect();
        let mut all = Translations {
            idle,
            idle_by_label: Vec::new(),
            active: vec![Vec::new(); component.labels().texts().len()],
        };
        for rule in &part.rules {
            let operator = rule.label_of(1).map_or(Operator::Or, Operator::Diamond);
            let translations = rule.label_of(0).map_or(&mut all.idle, |label| &mut all.active[label as usize]);
            for &old in lookup.modal_labels(rule.result) {
                translations.push((old, alphabet.label(Connective { operator, ..graph.alphabet().connective(old) })));
            }
        }
        work::spend(cost::pass_over(graph.lts()) + cost::LABEL * (part.rules.len() + all.active.len()));
        let mut silent = all.clone();
        silent.active.iter_mut().chain([&mut silent.idle]).for_each(|some| some.retain(|&(_, new)| new == HIDDEN));
        for Translations { idle, idle_by_label, .. } in [&mut all, &mut silent] {
            idle_by_label.resize(graph.alphabet().connectives().len(), Vec::new());
            idle.iter().for_each(|&(old, new)| idle_by_label[old as usize].push(new));
        }
        let literals = graph.lts().states().map(|state| graph.literal(state).filter(|_| !as_in_paper)).collect();
        Ok(Self { lookup, component, alphabet, all, silent, literals })
    }

    /// The number of states of each side.
    pub fn sizes(&self) -> [usize; 2] {
        [self.literals.len(), self.component.state_count()]
    }

    /// About what it takes to find the edges of `source`, apart from those that are found.
    #[inline]
    pub fn examinations(&self, source: Pair) -> usize {
        let [formula, here] = unpair(source);
        2 * self.component.successors(here).len() + self.all.idle.len().min(self.lookup.edges(formula).len())
    }

    pub fn is_negation(&self, label: Label) -> bool {
        self.alphabet.connective(label).operator == Operator::Not
    }

    /// Passes each edge of `source` to `take`. Returns the pair for true, if a disjunction leads there.
    #[inline(always)]
    pub fn edges(&self, source: Pair, mut take: impl FnMut(Label, Pair)) -> Option<Pair> {
        let mut proof = None;
        self.translate(&self.all, source, |label, formula, there| {
            let literal = self.literals[formula as usize];
            let target = pair(formula, if literal.is_some() { 0 } else { there });
            if literal == Some(true) && self.alphabet.connective(label).operator == Operator::Or {
                proof = Some(target);
            }
            take(label, target);
        });
        proof
    }

    /// Passes the target of each plain disjunction of `source` to `take`.
    #[inline(always)]
    pub fn disjuncts(&self, source: Pair, mut take: impl FnMut(Pair)) {
        self.translate(&self.silent, source, |_, formula, there| take(pair(formula, there)));
    }

    #[inline(always)]
    fn translate(&self, translations: &Translations, source: Pair, mut take: impl FnMut(Label, State, State)) {
        let [formula, here] = unpair(source);
        let moves = self.component.successors(here);
        // The shorter list is gone through: a state has few of the labels of a large alphabet.
        let own_edges = self.lookup.edges(formula);
        let by_edges = own_edges.len() < translations.idle.len();
        for place in 0..moves.len() + usize::from(!by_edges) {
            let (labels, there) = match moves.get(place) {
                Some(edge) => (&translations.active[edge.label as usize], edge.target),
                None => (&translations.idle, here),
            };
            for &(old, new) in labels {
                for edge in self.lookup.with_label(formula, old) {
                    take(new, edge.target, there);
                }
            }
        }
        for edge in if by_edges { own_edges } else { &[] } {
            translations.idle_by_label[edge.label as usize].iter().for_each(|&new| take(new, edge.target, here));
        }
    }
}

impl Space for Pairs<'_> {
    type Note = ();
    type Scratch = ();

    #[inline]
    fn expand(&self, state: &[u64], (): &mut (), out: &mut Successors) {
        let first = out.len();
        out.examined += self.examinations(state[0]);
        if let Some(truth) = self.edges(state[0], |label, target| _ = out.push(label, &[target])) {
            out.truncate(first, 1);
            out.push(HIDDEN, &[truth]);
        }
    }
}
