//! The successor function of a network's product.

use std::collections::BTreeMap;

use pmc_formats::{Edge, Label, Lts, Result, State};
use pmc_graphs::explore::{self, Field, LabelIndex, Layout, Space, Successors};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::broadcasts::{Broadcast, Choices, FanOuts};
use super::{Move, Network};

/// The answers that are no target: a move is refused, or it takes the index to tell.
const REFUSED: State = State::MAX;
const ASK_INDEX: State = State::MAX - 1;
/// Answers are tabulated for components up to this size, and while they all fit in a few megabytes.
const MAX_TABULATED_STATES: Threshold = Threshold::new(1 << 14, 3);
const MAX_ANSWERS: usize = 1 << 20;

/// A state that leads this many rules has them sorted, while all sorted lists have fewer entries than [`MAX_ANSWERS`].
const SORTED_FROM: Threshold = Threshold::new(32, 2);
/// A partner with more states is not used to sort rules by.
const MAX_SORTING_STATES: usize = 512;

/// A sample has all steps of the broadcasts while they are no more than this.
const MAX_SAMPLED_STEPS: usize = 1 << 10;

/// Firing a rule costs as much as examining this many.
const EXAMINATIONS_TO_FIRE: usize = 4;

/// The reachable product of `network`, its states numbered breadth first.
pub fn product(network: &Network) -> Result<Lts> {
    let stepper = Stepper::new(network);
    explore::build(&stepper, &vec![0; stepper.width()], network.labels.clone())
}

#[derive(Clone, Copy, Debug)]
struct Partner {
    step: Move,
    field: Field,
    /// Where the answers to this move begin, one for each state of the component.
    answers: Option<u32>,
}

/// A rule as its leading component sees it.
#[derive(Clone, Debug)]
struct LedRule {
    result: Label,
    /// The other moves: first those with tabulated answers, and among them the one most likely to be refused.
    partners: Box<[Partner]>,
}

#[derive(Debug)]
struct Leader {
    component: usize,
    rules_by_label: Vec<Vec<LedRule>>,
    /// The offsets and edges of a small component, without the edges that lead no rule.
    leading: Option<(Vec<u64>, Vec<Edge>)>,
    /// For each state, what it leads if that is much; its edges are then left out of `leading`. Mostly empty.
    sorted: Vec<Vec<SortedRules>>,
}

/// Rules that one state leads, by the state of one partner that they need. A state that leads hundreds of rules would
/// else spend its time on those that are refused.
#[derive(Debug)]
struct SortedRules {
    /// `None` for the rules that are always looked at.
    partner: Option<Field>,
    /// By the partner's state: the leader's edge, and the rule's place among those of its label.
    by_state: Vec<Vec<(Edge, u32)>>,
}

/// Each rule is led by its rarest move, and is only looked at in the states that offer that move.
#[derive(Debug)]
pub struct Stepper<'a> {
    layout: Layout,
    components: Vec<(Field, LabelIndex<'a>)>,
    leaders: Vec<Leader>,
    answers: Vec<State>,
    /// No component leads these.
    broadcasts: Vec<Broadcast>,
}

impl<'a> Stepper<'a> {
    pub fn new(network: &'a Network) -> Self {
        work::spend(cost::INDEXED_MOVE * network.move_count() + cost::CALL * network.components.len());
        let mut layout = Layout::default();
        let systems = || network.components.iter().map(|component| &*component.lts);
        // Counting comes first: an index that copies its graph gives the pages of the original back.
        let counts: Vec<Vec<u64>> = systems().map(|lts| lts.label_counts()).collect();
        let components: Vec<_> = systems().map(|lts| (layout.field(lts.state_count()), LabelIndex::new(lts))).collect();
        let states = |step: &Move| network.components[step.component as usize].lts.state_count();
        let frequency = |step: &Move| counts[step.component as usize][step.label as usize] as f64 / states(step) as f64;
        let (mut answers, mut tabulated) = (Vec::new(), FxHashMap::default());
        let mut partner = |step: Move| {
            let (field, index) = &components[step.component as usize];
            let tabulate = || {
                let start = answers.len() as u32;
                (states(&step) <= MAX_TABULATED_STATES.get() && answers.len() <= MAX_ANSWERS).then(|| {
                    answers
                        .extend((0..states(&step) as State).map(|state| answer(index.with_label(state, step.label))));
                    start
                })
            };
            Partner { step, field: *field, answers: *tabulated.entry(step).or_insert_with(tabulate) }
        };
        let mut leaders: Vec<Leader> = (0..counts.len())
            .map(|component| Leader { component, rules_by_label: Vec::new(), leading: None, sorted: Vec::new() })
            .collect();
        let (mut broadcasts, mut fan_outs) = (Vec::new(), FanOuts::default());
        for rule in &network.rules {
            let mut moves = rule.moves.clone();
            moves.sort_by(|left, right| frequency(left).total_cmp(&frequency(right)));
            if fan_outs
                .is_broadcast(rule, &components, |component| network.components[component as usize].lts.state_count())
            {
                broadcasts.push(Broadcast { result: rule.result, moves });
                continue;
            }
            let lead = moves.remove(0);
            // A component of one state takes part in whatever it has an edge for, and stays as it is.
            let mut partners: Box<[Partner]> =
                moves.into_iter().filter(|step| states(step) > 1).map(&mut partner).collect();
            partners.sort_by_key(|partner| partner.answers.is_none());
            let rules = &mut leaders[lead.component as usize].rules_by_label;
            rules.resize(counts[lead.component as usize].len(), Vec::new());
            rules[lead.label as usize].push(LedRule { result: rule.result, partners });
        }
        leaders.retain(|leader| !leader.rules_by_label.is_empty());
        let mut room = MAX_ANSWERS;
        for leader in &mut leaders {
            let mut small = network.components[leader.component].clone();
            if small.lts.state_count() <= MAX_TABULATED_STATES.get() {
                let sorted = small
                    .lts
                    .states()
                    .map(|state| leader.sorted_rules_for(small.lts.successors(state), network, &answers, &mut room));
                leader.sorted = Some(sorted.collect::<Vec<_>>())
                    .filter(|all| all.iter().any(|own| !own.is_empty()))
                    .unwrap_or_default();
                let has_sorted_rules =
                    |state: State| leader.sorted.get(state as usize).is_some_and(|own| !own.is_empty());
                small.rebuild(|state, edge| {
                    Some(edge.label)
                        .filter(|&label| !leader.rules_by_label[label as usize].is_empty() && !has_sorted_rules(state))
                });
                leader.leading = Some((small.lts.offsets().to_vec(), small.lts.edges().to_vec()));
            }
        }
        work::spend(cost::PASS * (answers.len() + MAX_ANSWERS - room));
        Self { layout, components, leaders, answers, broadcasts }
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

    /// The state in which the components have these states.
    pub fn pack(&self, vector: &[State]) -> Vec<u64> {
        let mut packed = vec![0; self.width()];
        self.components.iter().zip(vector).for_each(|((field, _), &own)| field.set(&mut packed, own));
        packed
    }

    /// The state of each component.
    pub fn unpack<'s>(&'s self, state: &'s [u64]) -> impl Iterator<Item = State> + 's {
        self.components.iter().map(|(field, _)| field.get(state))
    }

    /// Appends the transitions of `state` to `out`, perhaps some of them twice.
    pub fn successors(&self, state: &[u64], out: &mut Successors) {
        self.fire_led_rules(state, out);
        if self.has_broadcasts() {
            // Paid in advance, so that a budget ends the work before the steps fill the memory.
            work::spend(cost::EXAMINATION * self.broadcast_step_count(state).min(u32::MAX as usize));
            self.enabled_broadcasts(state, |_| true).for_each(|choices| choices.push_all(state, out));
        }
    }

    /// Whether a state may have more than one page of transitions.
    #[inline]
    pub fn has_broadcasts(&self) -> bool {
        !self.broadcasts.is_empty()
    }

    /// How many transitions of `state` come by the page.
    pub fn broadcast_step_count(&self, state: &[u64]) -> usize {
        let counts = self.enabled_broadcasts(state, |_| true).map(|choices| choices.count());
        counts.fold(0, u64::saturating_add).try_into().unwrap_or(usize::MAX)
    }

    /// Appends the transitions of `state`, or only their first page if they are many.
    pub fn sample(&self, state: &[u64], out: &mut Successors) {
        if self.broadcast_step_count(state) <= MAX_SAMPLED_STEPS {
            self.successors(state, out);
        } else {
            self.page(state, 0, |_| true, out);
        }
    }

    /// Appends one `page` of the transitions of `state`, and tells whether another is needed to have all those whose
    /// label `is_wanted`. The first page has at least one of each rule that can fire, wanted or not.
    pub fn page(&self, state: &[u64], page: u32, is_wanted: impl Fn(Label) -> bool, out: &mut Successors) -> bool {
        if page == 0 {
            self.fire_led_rules(state, out);
        }
        out.examined += self.broadcasts.len();
        let mut has_more = false;
        for choices in self.enabled_broadcasts(state, |result| page == 0 || is_wanted(result)) {
            has_more |= choices.push_page(page, state, out) && is_wanted(choices.result);
        }
        has_more
    }

    fn enabled_broadcasts(
        &self,
        state: &[u64],
        is_wanted: impl Fn(Label) -> bool,
    ) -> impl Iterator<Item = Choices<'_>> {
        let wanted = self.broadcasts.iter().filter(move |broadcast| is_wanted(broadcast.result));
        wanted.filter_map(move |broadcast| broadcast.choices(state, &self.components))
    }

    fn fire_led_rules(&self, state: &[u64], out: &mut Successors) {
        // The same code twice, so that the compiler can keep the common one-word state in a register.
        match *state {
            [word] => self.fire_all(&[word], out),
            _ => self.fire_all(state, out),
        }
    }

    #[inline(always)]
    fn fire_all(&self, state: &[u64], out: &mut Successors) {
        let (before, mut examined) = (out.len(), self.leaders.len());
        for leader in &self.leaders {
            let (field, index) = &self.components[leader.component];
            let here = field.get(state);
            let edges = match &leader.leading {
                Some((offsets, edges)) => &edges[offsets[here as usize] as usize..offsets[here as usize + 1] as usize],
                None => index.successors(here),
            };
            for edge in edges {
                examined += 1 + leader.rules_by_label[edge.label as usize].len();
                for rule in &leader.rules_by_label[edge.label as usize] {
                    if rule.partners.iter().all(|partner| self.answer(state, partner) != REFUSED) {
                        self.fire(state, rule, *field, edge.target, out);
                    }
                }
            }
            if let Some(sorted) = leader.sorted.get(here as usize) {
                self.fire_sorted(state, leader, sorted, out);
            }
        }
        out.examined += examined + (out.len() - before) * (EXAMINATIONS_TO_FIRE + state.len() / 4);
    }

    #[inline(never)]
    fn fire_sorted(&self, state: &[u64], leader: &Leader, sorted: &[SortedRules], out: &mut Successors) {
        for SortedRules { partner, by_state } in sorted {
            let candidates = &by_state[partner.map_or(0, |field| field.get(state)) as usize];
            out.examined += 1 + 2 * candidates.len();
            for &(edge, place) in candidates {
                let rule = &leader.rules_by_label[edge.label as usize][place as usize];
                if rule.partners.iter().all(|partner| self.answer(state, partner) != REFUSED) {
                    self.fire(state, rule, self.components[leader.component].0, edge.target, out);
                }
            }
        }
    }

    #[inline(always)]
    fn fire(&self, state: &[u64], rule: &LedRule, leader: Field, target: State, out: &mut Successors) {
        let (first, mut has_choice) = (out.len(), false);
        let next = out.push(rule.result, state);
        leader.set(next, target);
        for partner in &rule.partners {
            match self.answer(state, partner) {
                ASK_INDEX => has_choice = true,
                target => partner.field.set(next, target),
            }
        }
        if has_choice {
            let choosers = rule.partners.iter().filter(|partner| self.answer(state, partner) == ASK_INDEX);
            choosers.for_each(|partner| self.multiply(state, partner, first, out));
        }
    }

    #[inline(always)]
    fn answer(&self, state: &[u64], partner: &Partner) -> State {
        match partner.answers {
            Some(start) => self.answers[(start + partner.field.get(state)) as usize],
            None => answer(self.offers(state, partner)),
        }
    }

    fn offers(&self, state: &[u64], partner: &Partner) -> &[Edge] {
        self.components[partner.step.component as usize].1.with_label(partner.field.get(state), partner.step.label)
    }

    /// Multiplies the successors from `first` on by the choices that `partner` has.
    fn multiply(&self, state: &[u64], partner: &Partner, first: usize, out: &mut Successors) {
        let (width, choices) = (state.len(), self.offers(state, partner));
        for successor in first..out.len() {
            let words = successor * width..(successor + 1) * width;
            partner.field.set(&mut out.words[words.clone()], choices[0].target);
            for choice in &choices[1..] {
                let copy = out.words.len();
                out.labels.push(out.labels[successor]);
                out.words.extend_from_within(words.clone());
                partner.field.set(&mut out.words[copy..], choice.target);
            }
        }
    }
}

impl Leader {
    /// The sorted rules of the state with these `edges`, if it leads many rules and there is `room`.
    fn sorted_rules_for(
        &self,
        edges: &[Edge],
        network: &Network,
        answers: &[State],
        room: &mut usize,
    ) -> Vec<SortedRules> {
        let rules = |edge: &Edge| &self.rules_by_label[edge.label as usize];
        if !(SORTED_FROM.get()..*room).contains(&edges.iter().map(|edge| rules(edge).len()).sum()) {
            return Vec::new();
        }
        let states = |partner: &Partner| network.components[partner.step.component as usize].lts.state_count();
        let mut sorted = BTreeMap::new();
        for (&edge, (rule, place)) in
            edges.iter().flat_map(|edge| rules(edge).iter().zip(0..).map(move |rule| (edge, rule)))
        {
            let sorter = rule.partners.first().filter(|partner| states(partner) <= MAX_SORTING_STATES);
            let sorter =
                sorter.and_then(|partner| Some((partner, &answers[partner.answers? as usize..][..states(partner)])));
            let accepting = sorter.map_or(&[0][..], |(_, answers)| answers);
            let group = sorted.entry(sorter.map(|(partner, _)| partner.step.component)).or_insert_with(|| {
                *room = room.saturating_sub(accepting.len());
                SortedRules {
                    partner: sorter.map(|(partner, _)| partner.field),
                    by_state: vec![Vec::new(); accepting.len()],
                }
            });
            for (by_state, _) in group.by_state.iter_mut().zip(accepting).filter(|&(_, &answer)| answer != REFUSED) {
                by_state.push((edge, place));
                *room = room.saturating_sub(1);
            }
        }
        sorted.into_values().collect()
    }
}

fn answer(offers: &[Edge]) -> State {
    match offers {
        [] => REFUSED,
        [only] => only.target,
        _ => ASK_INDEX,
    }
}

impl Space for Stepper<'_> {
    type Note = ();
    type Scratch = ();

    #[inline]
    fn expand(&self, state: &[u64], (): &mut (), out: &mut Successors) {
        self.successors(state, out);
    }
}
