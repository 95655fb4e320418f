//! A composite process as machines side by side, with the teams of moves that perform each action.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use pmc_core::network::{Component, Move, Network, Rule, load};
use pmc_formats::{HIDDEN, Label, LabelTable, Result};
use rustc_hash::FxHashMap;

use super::data::steps_for;
use super::machine::Machine;
use super::{END, ERROR, label_of};

/// A member takes the memory of so many steps.
const STEPS_PER_MEMBER: usize = 30;
/// And so does a team, apart from its moves.
const STEPS_PER_TEAM: usize = 2;

/// Moves of distinct members, in their order.
pub type Team = Vec<Move>;
/// Is told of steps before they are taken, and may refuse.
pub type Meter<'m> = &'m dyn Fn(usize) -> Result<()>;

#[derive(Clone)]
pub struct Member {
    name: String,
    /// The name is a label that the user gave it, and no longer that of its process.
    is_labelled: bool,
    /// The first label under which it is shared, which tells it from others of its name.
    shared_as: Option<String>,
    pub machine: Rc<Machine>,
    /// It must be at its `END` for the whole to be.
    pub must_end: bool,
}

#[derive(Clone, Default)]
pub struct Performers {
    /// Without any, the action is still in the alphabet, and blocks those who share it.
    pub teams: Vec<Team>,
    /// The action is in the alphabet of a member that must end.
    stops_at_end: bool,
}

#[derive(Clone, Default)]
pub struct Assembly {
    pub members: Vec<Member>,
    pub actions: BTreeMap<String, Performers>,
    pub hidden: Vec<Team>,
}

fn weight(teams: &[Team]) -> usize {
    teams.iter().map(|team| STEPS_PER_TEAM + team.len()).sum()
}

impl Assembly {
    pub fn of(name: String, machine: Rc<Machine>) -> Self {
        let (counts, must_end) = (machine.label_counts(), machine.has_end());
        let teams = |label: usize| {
            Vec::from_iter((counts[label] > 0).then(|| vec![Move { component: 0, label: label as Label }]))
        };
        let performers = |label| Performers { teams: teams(label), stops_at_end: must_end };
        let actions = machine.actions.iter().enumerate().skip(1);
        Self {
            actions: actions.map(|(label, action)| (action.clone(), performers(label))).collect(),
            hidden: teams(HIDDEN as usize),
            members: vec![Member { name, is_labelled: false, shared_as: None, machine, must_end }],
        }
    }

    /// The steps that a copy takes.
    pub fn size(&self) -> usize {
        let of_actions = self.actions.values().map(|performers| 1 + weight(&performers.teams));
        STEPS_PER_MEMBER * self.members.len() + weight(&self.hidden) + of_actions.sum::<usize>()
    }

    pub fn alphabet(&self) -> impl Iterator<Item = &str> {
        self.actions.keys().map(String::as_str)
    }

    /// All who know an action take it together.
    pub fn parallel(operands: Vec<Self>, spend: Meter) -> Result<Self> {
        let mut whole = Self::default();
        for operand in operands {
            let offset = whole.members.len() as u32;
            let shifted = |mut teams: Vec<Team>| {
                teams.iter_mut().flatten().for_each(|step| step.component += offset);
                teams
            };
            whole.members.extend(operand.members);
            whole.hidden.extend(shifted(operand.hidden));
            for (action, Performers { teams, stops_at_end }) in operand.actions {
                let alone = || Performers { teams: vec![Team::new()], stops_at_end: false };
                let (earlier, own) = (whole.actions.entry(action).or_insert_with(alone), shifted(teams));
                earlier.stops_at_end |= stops_at_end;
                if let [only] = &own[..] {
                    spend(earlier.teams.len() * only.len())?;
                    earlier.teams.iter_mut().for_each(|team| team.extend(only));
                } else {
                    spend(weight(&earlier.teams) * own.len() + weight(&own) * earlier.teams.len())?;
                    let pairs = earlier.teams.iter().cartesian_product(&own);
                    earlier.teams = pairs.map(|(one, other)| [&one[..], other].concat()).collect();
                }
            }
        }
        Ok(whole)
    }

    /// Each action becomes all its `images`.
    pub fn relabelled(mut self, images: impl Fn(&str) -> Vec<String>, spend: Meter) -> Result<Self> {
        let mut all_images = Vec::new();
        for (action, performers) in &self.actions {
            let own = images(action);
            spend(own.iter().map(|image| steps_for(image) + weight(&performers.teams)).sum())?;
            all_images.push(own);
        }
        // Where two actions become one, the members have met before.
        if !all_images.iter().flatten().all_unique() {
            self.seal();
        }
        for (performers, own) in std::mem::take(&mut self.actions).into_values().zip(all_images) {
            for image in own {
                let merged = self.actions.entry(image).or_default();
                merged.teams.extend_from_slice(&performers.teams);
                merged.stops_at_end |= performers.stops_at_end;
            }
        }
        Ok(self)
    }

    /// `prefix:P`. A member that has the prefix to itself is named by it alone.
    pub fn labelled(self, prefix: &str, has_siblings: bool, spend: Meter) -> Result<Self> {
        let has_siblings = has_siblings || self.members.len() > 1;
        let mut copy = self.relabelled(|action| vec![format!("{prefix}.{action}")], spend)?;
        for member in &mut copy.members {
            let keeps_name = member.is_labelled || has_siblings;
            member.name = if keeps_name { format!("{prefix}.{}", member.name) } else { prefix.to_owned() };
            member.is_labelled = true;
        }
        Ok(copy)
    }

    /// `{prefixes}::P`
    pub fn shared(mut self, prefixes: &[String], spend: Meter) -> Result<Self> {
        self.members.iter_mut().for_each(|member| member.shared_as = prefixes.first().cloned());
        self.relabelled(|action| prefixes.iter().map(|prefix| format!("{prefix}.{action}")).collect(), spend)
    }

    /// Whether nothing visible can happen once the members that must end have done so.
    pub fn can_end(&self) -> bool {
        self.members.iter().any(|member| member.must_end) && self.actions.values().all(|action| action.stops_at_end)
    }

    /// Makes it count as one process from here on, which has an `END` or has none.
    pub fn seal(&mut self) {
        if !self.can_end() {
            self.members.iter_mut().for_each(|member| member.must_end = false);
            self.actions.values_mut().for_each(|performers| performers.stops_at_end = false);
        }
    }

    pub fn hide(&mut self, mut is_hidden: impl FnMut(&str) -> bool) {
        self.seal();
        for (action, performers) in std::mem::take(&mut self.actions) {
            if is_hidden(&action) {
                self.hidden.extend(performers.teams);
            } else {
                self.actions.insert(action, performers);
            }
        }
    }

    /// Members with equal machines share their LTS.
    pub fn components(&self) -> Vec<Component> {
        let name_counts = self.members.iter().map(|member| &member.name).counts();
        let mut made = FxHashMap::<*const Machine, Component>::default();
        let component = |Member { name, shared_as, machine, .. }: &Member| {
            let first = made.entry(Rc::as_ptr(machine)).or_insert_with(|| {
                let named = (0..).zip(&machine.nodes).filter(|(_, node)| !node.name.is_empty());
                let state_names = Arc::new(named.map(|(state, node)| (state, node.name.clone())).collect());
                Component { state_names, ..Component::new(String::new(), machine.lts()) }
            });
            let name = match shared_as {
                Some(label) if name_counts[name] > 1 => format!("{label}::{name}"),
                _ => name.clone(),
            };
            Component { name, ..first.clone() }
        };
        self.members.iter().map(component).collect()
    }

    pub fn network(&self) -> Network {
        let (components, mut labels) = (self.components(), LabelTable::default());
        let mut rules = self.hidden.iter().map(|team| Rule { moves: team.clone(), result: HIDDEN }).collect_vec();
        let mut add = |moves: Team, result: &str| rules.push(Rule { moves, result: labels.intern(result) });
        for (action, performers) in &self.actions {
            performers.teams.iter().for_each(|team| add(team.clone(), label_of(action)));
        }
        let marking = |member: usize, mark: &str| {
            let label = components[member].lts.labels().find(mark).expect("the LTS of a machine has its marks");
            Move { component: member as u32, label }
        };
        for (number, Member { machine, .. }) in self.members.iter().enumerate() {
            for cause in machine.nodes.iter().filter(|node| node.is_error()).filter_map(|node| node.mark()).unique() {
                add(vec![marking(number, cause)], ERROR);
            }
        }
        if self.can_end() {
            add(self.members.iter().positions(|member| member.must_end).map(|own| marking(own, END)).collect(), END);
        }
        let mut network = Network::new(components, labels, rules).into_read_back();
        load::give_fit_names(&mut network.components);
        network
    }
}
