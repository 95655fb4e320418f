//! The names of a network's components, of their states, and of the places of a net, as tables that patterns can match.

use std::rc::Rc;
use std::sync::Arc;

use pmc_core::network::{Component, Glossary, Network};
use pmc_formats::graph::names::{self, UNREMARKABLE};
use pmc_formats::{Label, LabelTable, State};
use rustc_hash::FxHashMap;

use crate::property::expression::Machine;
use crate::property::matcher::Matcher;
use crate::property::program::{Action, Program, Quantity};
use crate::property::unmatched::named_labels;

/// A table in which even `i` is a name like any other.
#[derive(Default)]
pub struct Table {
    pub texts: LabelTable,
    /// The numbers of the names that were added.
    pub members: Vec<Label>,
}

impl Table {
    fn add(&mut self, text: &str) -> Label {
        let number = self.texts.intern(text);
        self.members.push(number);
        number
    }

    pub fn matcher<'a>(&'a self, program: &'a Program) -> Matcher<'a> {
        Matcher::new(program, &self.texts, &self.members)
    }
}

/// Where the tokens of a place are.
#[derive(Clone, Copy)]
pub enum Home {
    /// The component is the place, and the name of a state tells its tokens.
    Whole(u32),
    /// It has a token where this component is in this state.
    State(u32, State),
}

#[derive(Default)]
pub struct Names {
    pub components: Table,
    pub component_named: FxHashMap<Label, u32>,
    pub states: Table,
    /// For each component that the property may speak of, the name of each state, and that of its local process.
    pub states_of: FxHashMap<u32, Rc<[[Label; 2]]>>,
    pub places: Table,
    pub homes: FxHashMap<Label, Vec<Home>>,
}

impl Names {
    /// As far as `program` needs them.
    pub fn of(network: &Network, glossary: &Glossary, program: &Program) -> Self {
        let mut names = Self::default();
        if !program.locations.is_empty() {
            for (number, component) in (0..).zip(&network.components) {
                names.component_named.insert(names.components.add(&component.name), number);
            }
            names.add_states(network, program);
        }
        if program.quantities.iter().any(Quantity::has_tokens) {
            (0..)
                .zip(&network.components)
                .for_each(|(number, component)| names.add_places(number, component, glossary));
        }
        names
    }

    fn add_states(&mut self, network: &Network, program: &Program) {
        let (mut matcher, mut machine) = (self.components.matcher(program), Machine::new(program.slot_names.len()));
        let mut named = Vec::new();
        for location in &program.locations {
            named.extend(match location.component {
                Action::Predicate(index) => named_labels(program, index, &mut matcher, &mut machine),
                _ => self.components.members.clone(),
            });
        }
        let mut known = FxHashMap::default();
        for number in named.into_iter().map(|name| self.component_named[&name]) {
            let component = &network.components[number as usize];
            let identity =
                (Arc::as_ptr(&component.lts), Arc::as_ptr(&component.state_names), Arc::as_ptr(&component.numbering));
            let of_state = |state| {
                let name = component.state_text(state);
                [self.states.add(&name), self.states.add(names::local_process(&name))]
            };
            let own: &Rc<[_]> = known.entry(identity).or_insert_with(|| component.lts.states().map(of_state).collect());
            self.states_of.insert(number, Rc::clone(own));
        }
    }

    /// A component is of a net if it can be empty. It is a unit unless the names of its states count tokens.
    fn add_places(&mut self, number: u32, component: &Component, glossary: &Glossary) {
        if !component.state_names.values().any(|name| name == UNREMARKABLE) {
            return;
        }
        if component.state_names.values().all(|name| names::tokens(name).is_some()) {
            let place = self.places.add(glossary.places.get(&component.name).unwrap_or(&component.name));
            self.homes.entry(place).or_default().push(Home::Whole(number));
            return;
        }
        for state in component.lts.states() {
            let name = component.state_text(state);
            if name != UNREMARKABLE {
                self.homes.entry(self.places.add(&name)).or_default().push(Home::State(number, state));
            }
        }
    }
}
