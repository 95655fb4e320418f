//! The successor function of a network's product.

use pmc_formats::Label;

use super::layout::{Field, Layout};
use super::{LabelIndex, Space, Successors};
use crate::network::{Move, Network};

/// A rule as its leading component sees it.
#[derive(Clone, Debug)]
struct LedRule {
    result: Label,
    /// The other moves, the one most likely to be refused first.
    partners: Vec<Move>,
}

#[derive(Debug)]
struct Leader {
    component: usize,
    rules_by_label: Vec<Vec<LedRule>>,
}

/// Each rule is led by its rarest move, and is only looked at in the states that offer that move.
#[derive(Debug)]
pub struct Stepper<'a> {
    layout: Layout,
    components: Vec<(Field, LabelIndex<'a>)>,
    leaders: Vec<Leader>,
}

impl<'a> Stepper<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut layout = Layout::default();
        let systems = || network.components.iter().map(|component| &*component.lts);
        let components = systems().map(|lts| (layout.field(lts.state_count()), LabelIndex::new(lts))).collect();
        let counts: Vec<Vec<u64>> = systems().map(|lts| lts.label_counts()).collect();
        let states = |step: &Move| network.components[step.component as usize].lts.state_count();
        let frequency = |step: &Move| counts[step.component as usize][step.label as usize] as f64 / states(step) as f64;
        let mut leaders: Vec<Leader> =
            (0..counts.len()).map(|component| Leader { component, rules_by_label: Vec::new() }).collect();
        for rule in &network.rules {
            let mut partners = rule.moves.clone();
            partners.sort_by(|left, right| frequency(left).total_cmp(&frequency(right)));
            let lead = partners.remove(0);
            // A component of one state takes part in whatever it has an edge for, and stays as it is.
            partners.retain(|partner| states(partner) > 1);
            let rules = &mut leaders[lead.component as usize].rules_by_label;
            rules.resize(counts[lead.component as usize].len(), Vec::new());
            rules[lead.label as usize].push(LedRule { result: rule.result, partners });
        }
        leaders.retain(|leader| !leader.rules_by_label.is_empty());
        Self { layout, components, leaders }
    }

    /// One more field in every state, which steps leave as it is.
    pub fn add_field(&mut self, bound: usize) -> Field {
        self.layout.field(bound)
    }

    /// The number of words in a state. The initial state is all zeros.
    pub fn width(&self) -> usize {
        self.layout.width()
    }

    /// Where the state of `component` lives.
    pub fn field(&self, component: usize) -> Field {
        self.components[component].0
    }

    /// The state of each component.
    pub fn unpack<'s>(&'s self, state: &'s [u64]) -> impl Iterator<Item = u32> + 's {
        self.components.iter().map(|(field, _)| field.get(state))
    }

    /// Appends the transitions of `state` to `out`, perhaps some of them twice.
    #[inline]
    pub fn successors(&self, state: &[u64], out: &mut Successors) {
        for leader in &self.leaders {
            let (field, index) = &self.components[leader.component];
            for edge in index.successors(field.get(state)) {
                for rule in &leader.rules_by_label[edge.label as usize] {
                    if rule.partners.iter().all(|&partner| !self.offers(state, partner).is_empty()) {
                        let first = out.len();
                        field.set(out.push(rule.result, state), edge.target);
                        rule.partners.iter().for_each(|&partner| self.join(state, partner, first, out));
                    }
                }
            }
        }
    }

    #[inline]
    fn offers(&self, state: &[u64], step: Move) -> &[pmc_formats::Edge] {
        let (field, index) = &self.components[step.component as usize];
        index.with_label(field.get(state), step.label)
    }

    /// Multiplies the successors from `first` on by the choices that `partner` has.
    #[inline]
    fn join(&self, state: &[u64], partner: Move, first: usize, out: &mut Successors) {
        let (field, width) = (self.components[partner.component as usize].0, state.len());
        let (so_far, choices) = (first..out.len(), self.offers(state, partner));
        for successor in so_far {
            let words = successor * width..(successor + 1) * width;
            field.set(&mut out.words[words.clone()], choices[0].target);
            for choice in &choices[1..] {
                let copy = out.words.len();
                out.labels.push(out.labels[successor]);
                out.words.extend_from_within(words.clone());
                field.set(&mut out.words[copy..], choice.target);
            }
        }
    }
}

impl Space for Stepper<'_> {
    type Note = ();

    #[inline]
    fn expand(&self, state: &[u64], _: &mut Successors, out: &mut Successors) {
        self.successors(state, out);
    }
}
