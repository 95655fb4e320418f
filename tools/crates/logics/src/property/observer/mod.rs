//! From `C @ S`, `count` and `tokens`, with values for their variables, to observations of a network.

mod names;
mod remarks;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
pub use names::Names;
use pmc_core::network::{Inequality, MAX_WEIGHT, Network, Observation, Term};
use pmc_formats::Label;
use pmc_formats::graph::names::tokens;
use pmc_formats::mcl::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Outcome, Stop};
use super::expression::{Expression, Machine};
use super::matcher::Matcher;
use super::program::{Action, Location, Program, Quantity};
use names::Home;

/// What a test of states comes to on one network.
#[derive(Clone)]
pub enum Observed {
    Constant(bool),
    /// The label of an observation.
    Label(Rc<str>),
}

pub struct Observer<'a> {
    program: &'a Program,
    network: &'a Network,
    names: &'a Names,
    components: Matcher<'a>,
    states: Matcher<'a>,
    places: Matcher<'a>,
    labels: FxHashMap<Arc<Inequality>, Rc<str>>,
    /// Many components have the same weights.
    weights: FxHashSet<Arc<[i64]>>,
    new: NewObservations,
}

/// Those that the network does not have yet, each with its label.
#[derive(Default)]
pub struct NewObservations(Vec<(Rc<str>, Arc<Inequality>)>);

impl NewObservations {
    pub fn add_to(self, network: &mut Network) {
        for (label, inequality) in self.0 {
            network.observations.push(Observation { label: network.labels.intern(&label), inequality });
        }
    }
}

/// A sum under construction.
struct Linear {
    span: Span,
    weights: BTreeMap<u32, Vec<i64>>,
    constant: i128,
}

impl Linear {
    fn too_large(&self) -> Stop {
        Stop::fault(self.span, "the numbers in this sum are too large")
    }

    fn times(&self, left: i128, right: i128) -> Outcome<i128> {
        left.checked_mul(right).ok_or_else(|| self.too_large())
    }

    /// Adds `factor` times the `weights` of the states of `component`.
    fn add(&mut self, component: u32, weights: impl ExactSizeIterator<Item = i64>, factor: i128) -> Outcome<()> {
        let own = self.weights.entry(component).or_insert_with(|| vec![0; weights.len()]);
        let fits = own.iter_mut().zip(weights).all(|(sum, weight)| {
            let total = factor.saturating_mul(weight.into()).saturating_add((*sum).into());
            *sum = total as i64;
            total.unsigned_abs() <= MAX_WEIGHT as u128
        });
        if fits { Ok(()) } else { Err(self.too_large()) }
    }
}

impl<'a> Observer<'a> {
    pub fn new(program: &'a Program, network: &'a Network, names: &'a Names) -> Self {
        let known = network.observations.iter().filter(|_| !program.quantities.is_empty());
        Self {
            program,
            network,
            names,
            components: names.components.matcher(program),
            states: names.states.matcher(program),
            places: names.places.matcher(program),
            labels: known.map(|one| (Arc::clone(&one.inequality), network.labels.text(one.label).into())).collect(),
            weights: FxHashSet::default(),
            new: NewObservations::default(),
        }
    }

    pub fn into_new_observations(self) -> NewObservations {
        self.new
    }

    /// That the quantity with this `number`, which stands at `span`, is at least `threshold`.
    pub fn at_least(&mut self, number: usize, threshold: i64, span: Span, machine: &mut Machine) -> Outcome<Observed> {
        let mut linear = Linear { span, weights: BTreeMap::new(), constant: 0 };
        self.add(&self.program.quantities[number], 1, &mut linear, machine)?;
        let (mut terms, mut at_least) = (Vec::new(), i128::from(threshold).saturating_sub(linear.constant));
        for (component, weights) in linear.weights {
            if weights.iter().all(|&weight| weight == weights[0]) {
                at_least = at_least.saturating_sub(weights[0].into());
                continue;
            }
            let weights = self.weights.get(&weights[..]).cloned().unwrap_or_else(|| weights.into());
            self.weights.insert(Arc::clone(&weights));
            terms.push(Term { component, weights });
        }
        let inequality = Inequality { terms, at_least: at_least.clamp(i64::MIN.into(), i64::MAX.into()) as i64 };
        Ok(inequality.constant_value().map_or_else(|| Observed::Label(self.label(inequality)), Observed::Constant))
    }

    fn label(&mut self, inequality: Inequality) -> Rc<str> {
        if let Some(known) = self.labels.get(&inequality) {
            return Rc::clone(known);
        }
        let mut text = format!("OBSERVATION_{}", self.network.observations.len() + self.new.0.len() + 1);
        while self.network.labels.find(&text).is_some() {
            text.push('_');
        }
        let (label, inequality) = (Rc::<str>::from(text), Arc::new(inequality));
        self.labels.insert(Arc::clone(&inequality), Rc::clone(&label));
        self.new.0.push((Rc::clone(&label), inequality));
        label
    }

    /// Adds `factor` times `quantity` to `linear`.
    fn add(&mut self, quantity: &Quantity, factor: i128, linear: &mut Linear, machine: &mut Machine) -> Outcome<()> {
        let mut scaled = |value: &Expression| {
            linear.times(factor, machine.evaluate(value)?.as_integer().expect("its type has been checked"))
        };
        match quantity {
            Quantity::Data(value) => {
                let sum = scaled(value)?.checked_add(linear.constant);
                linear.constant = sum.ok_or_else(|| linear.too_large())?;
            }
            Quantity::Scaled(by, operand) => {
                let factor = scaled(by)?;
                self.add(operand, factor, linear, machine)?;
            }
            Quantity::Sum(terms) => {
                for (sign, term) in terms {
                    self.add(term, linear.times(factor, (*sign).into())?, linear, machine)?;
                }
            }
            &Quantity::Count(location) => self.add_count(&self.program.locations[location], factor, linear, machine)?,
            Quantity::Tokens(places) => self.add_tokens(places, factor, linear, machine)?,
        }
        Ok(())
    }

    fn add_count(
        &mut self,
        location: &Location,
        factor: i128,
        linear: &mut Linear,
        machine: &mut Machine,
    ) -> Outcome<()> {
        let predicates = &self.program.predicates;
        let mut read = Vec::new();
        location.state.as_offers(predicates).inspect(|(_, offers)| offers.reads(&mut read));
        let binder = location.component.as_offers(predicates);
        let binder = binder.filter(|(_, offers)| read.iter().any(|slot| offers.binds.contains(slot)));
        let mut states = None;
        for &name in self.components.satisfying(&location.component, machine)?.iter() {
            if let Some((index, offers)) = binder {
                // This sets the variables of the pattern.
                self.components.admits(index, offers, name, machine)?;
                states = None;
            }
            let states: &FixedBitSet = match &states {
                Some(known) => known,
                None => states.insert(self.states.set(&location.state, machine)?),
            };
            let component = self.names.component_named[&name];
            let own = &self.names.states_of[&component];
            machine.budget.spend_steps(own.len())?;
            let is_in = |names: &[Label; 2]| names.iter().any(|&name| states[name as usize]).into();
            linear.add(component, own.iter().map(is_in), factor)?;
        }
        Ok(())
    }

    /// A place counts once, however many of `places` name it.
    fn add_tokens(
        &mut self,
        places: &[Action],
        factor: i128,
        linear: &mut Linear,
        machine: &mut Machine,
    ) -> Outcome<()> {
        let mut named = Vec::new();
        for place in places {
            named.extend(self.places.satisfying(place, machine)?.iter().copied());
        }
        named.sort_unstable();
        named.dedup();
        for &home in named.iter().flat_map(|name| &self.names.homes[name]) {
            let (Home::Whole(number) | Home::State(number, _)) = home;
            let component = &self.network.components[number as usize];
            machine.budget.spend_steps(component.lts.state_count())?;
            let weight = |state| match home {
                Home::Whole(_) => tokens(&component.state_text(state)).unwrap_or(0).into(),
                Home::State(_, marked) => (state == marked).into(),
            };
            linear.add(number, component.lts.states().map(weight), factor)?;
        }
        Ok(())
    }
}
