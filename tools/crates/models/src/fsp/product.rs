//! The product of an assembly as one machine, for the operators that no rule can express.

use itertools::Itertools;
use pmc_core::network::{Network, Rule, Stepper};
use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Result, State};
use pmc_graphs::explore::Successors;
use rustc_hash::FxHashMap;

use super::actions::Selection;
use super::assembly::{Assembly, Member, Meter};
use super::machine::{Machine, Node, Role};
use super::{END, ERROR};

/// A state is named by those of the members while these are few.
const MAX_NAMED_MEMBERS: usize = 12;
const MAX_NAMED_STATES: usize = 100_000;
/// A new state takes so many steps, and one more for each [`MEMBERS_PER_STEP`].
const STEPS_PER_STATE: usize = 6;
const MEMBERS_PER_STEP: usize = 4;

/// Where a step with a high label is possible, all others are dropped.
pub struct Ranking {
    pub selected: Selection,
    /// Or else all other steps are high, hidden ones included.
    pub is_selected_high: bool,
}

struct Explorer<'a> {
    assembly: &'a Assembly,
    stepper: &'a Stepper<'a>,
    nodes: Vec<Node>,
    numbers: FxHashMap<Vec<u64>, State>,
    /// All errors of one cause are one state.
    errors: FxHashMap<&'a Role, State>,
    pending: Vec<(State, Vec<u64>)>,
}

pub fn product(assembly: &Assembly, ranking: Option<&Ranking>, spend: Meter) -> Result<Machine> {
    let actions = [""].into_iter().chain(assembly.alphabet()).map(str::to_owned).collect_vec();
    let is_high = |label: usize| {
        let is_selected = |ranking: &Ranking| label != HIDDEN as usize && ranking.selected.selects(&actions[label]);
        ranking.is_some_and(|ranking| is_selected(ranking) == ranking.is_selected_high)
    };
    let is_high = (0..actions.len()).map(is_high).collect_vec();
    let teams = [&assembly.hidden].into_iter().chain(assembly.actions.values().map(|performers| &performers.teams));
    let rules = teams
        .zip(0..)
        .flat_map(|(teams, result): (_, Label)| teams.iter().map(move |team| Rule { moves: team.clone(), result }));
    // The results are numbers of `actions`, so the network needs no table.
    let network = Network::new(assembly.components(), LabelTable::default(), rules.collect());
    let (stepper, can_end) = (Stepper::new(&network), assembly.can_end());
    let mut explorer = Explorer {
        assembly,
        stepper: &stepper,
        nodes: Vec::new(),
        numbers: FxHashMap::default(),
        errors: FxHashMap::default(),
        pending: Vec::new(),
    };
    explorer.number(&vec![0; stepper.width()]);
    let (mut steps, steps_per_state) =
        (Successors::default(), STEPS_PER_STATE + assembly.members.len() / MEMBERS_PER_STEP);
    while let Some((state, vector)) = explorer.pending.pop() {
        steps.clear();
        spend(stepper.broadcast_step_count(&vector).saturating_mul(vector.len()))?;
        stepper.successors(&vector, &mut steps);
        let has_high = steps.iter(vector.len()).any(|(label, _)| is_high[label as usize]);
        let kept = steps.iter(vector.len()).filter(|&(label, _)| !has_high || is_high[label as usize]);
        let known = explorer.nodes.len();
        let edges = kept.map(|(label, target)| Edge { label, target: explorer.number(target) }).collect_vec();
        spend((explorer.nodes.len() - known) * steps_per_state + steps.len() * vector.len())?;
        let has_ended = |(member, node): (&Member, &Node)| !member.must_end || node.role == Role::End;
        if edges.is_empty() && can_end && assembly.members.iter().zip(explorer.parts(&vector)).all(has_ended) {
            explorer.nodes[state as usize] = Node::new(END, Role::End);
        }
        explorer.nodes[state as usize].edges = edges;
    }
    Ok(Machine::new(actions, with_one_end(explorer.nodes), 0))
}

fn with_one_end(mut nodes: Vec<Node>) -> Vec<Node> {
    let ends = nodes.iter().positions(|node| node.role == Role::End).map(|end| end as State).collect_vec();
    for edge in nodes.iter_mut().flat_map(|node| &mut node.edges) {
        if ends.binary_search(&edge.target).is_ok() {
            edge.target = ends[0];
        }
    }
    nodes
}

impl<'a> Explorer<'a> {
    /// The state of each member.
    fn parts(&self, vector: &[u64]) -> Vec<&'a Node> {
        let members = self.assembly.members.iter().zip(self.stepper.unpack(vector));
        members.map(|(member, state)| &member.machine.nodes[state as usize]).collect()
    }

    fn number(&mut self, vector: &[u64]) -> State {
        if let Some(&known) = self.numbers.get(vector) {
            return known;
        }
        let (parts, fresh) = (self.parts(vector), self.nodes.len() as State);
        if let Some(error) = parts.iter().find(|part| part.is_error()) {
            return *self.errors.entry(&error.role).or_insert_with(|| {
                self.nodes.push(Node::new(ERROR, error.role.clone()));
                fresh
            });
        }
        let name = match &parts[..] {
            [only] => only.name.clone(),
            _ if parts.len() > MAX_NAMED_MEMBERS || self.nodes.len() > MAX_NAMED_STATES => String::new(),
            _ if parts.iter().any(|part| part.name.is_empty()) => String::new(),
            _ => format!("({})", parts.iter().map(|part| &part.name).format(", ")),
        };
        self.nodes.push(Node::new(name, Role::Plain));
        self.numbers.insert(vector.to_vec(), fresh);
        self.pending.push((fresh, vector.to_vec()));
        fresh
    }
}
