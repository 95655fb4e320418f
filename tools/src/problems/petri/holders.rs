//! What holds tokens, and becomes a component: a safe unit, or a single place.
//!
//! The *content* of a place is its number of tokens. That of a unit is 0 if it is empty, and else one more than the rank
//! of its marked place. A state is a content, except that the initial one and 0 exchange their numbers.

use itertools::Either;
use pmc_formats::graph::names::{StateNames, UNREMARKABLE};
use pmc_formats::petri::{Arcs, Net, Place, Unit};
use pmc_formats::{Error, Result, State};

use crate::problems::network::exchanged;

/// Such a state has the edges of the transitions that never fit, so that they stay labels of the network. Nothing leads to it.
const OVERFULL: &str = "overfull";

pub(super) struct Holder<'a> {
    kind: Kind<'a>,
    initial: u32,
}

enum Kind<'a> {
    Place { place: &'a Place, bound: u32 },
    Unit { unit: &'a Unit, net: &'a Net },
}

/// Where a place lies: the number of its holder, and its rank among the places of that.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    pub holder: u32,
    pub rank: u32,
}

/// What a transition does within one holder.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Part {
    /// The numbers of tokens.
    pub taken: u64,
    put: u64,
    /// The ranks of places that they come from and go to.
    from: u32,
    to: u32,
}

impl Part {
    /// The `arcs` name places by their ranks.
    pub fn of(arcs: impl Iterator<Item = Arcs>) -> Self {
        arcs.fold(Self::default(), |sum, Arcs { place, taken, put }| Self {
            taken: sum.taken + u64::from(taken),
            put: sum.put + u64::from(put),
            from: if taken > 0 { place } else { sum.from },
            to: if put > 0 { place } else { sum.to },
        })
    }
}

impl<'a> Holder<'a> {
    /// Those of `net`, and the home of each place.
    pub fn all(net: &'a Net, bound: u32) -> Result<(Vec<Self>, Vec<Home>)> {
        if net.safe_units.is_empty() {
            let holders = net.places.iter().map(|place| Self::of_place(place, bound)).collect::<Result<_>>()?;
            return Ok((holders, (0..net.places.len() as u32).map(|holder| Home { holder, rank: 0 }).collect()));
        }
        let (mut holders, mut homes) = (Vec::new(), vec![Home::default(); net.places.len()]);
        for unit in net.safe_units.iter().filter(|unit| !unit.places.is_empty()) {
            for (rank, &place) in (0..).zip(&unit.places) {
                homes[place as usize] = Home { holder: holders.len() as u32, rank };
            }
            holders.push(Self::of_unit(unit, net)?);
        }
        Ok((holders, homes))
    }

    fn of_place(place: &'a Place, bound: u32) -> Result<Self> {
        let Place { name, tokens } = place;
        if *tokens > bound {
            let advice = format_args!("give --bound {tokens} or more");
            return Err(Error::input(format_args!("the place \"{name}\" begins with {tokens} tokens; {advice}")));
        }
        Ok(Self { kind: Kind::Place { place, bound }, initial: *tokens })
    }

    fn of_unit(unit: &'a Unit, net: &'a Net) -> Result<Self> {
        let tokens = || unit.places.iter().map(|&place| u64::from(net.places[place as usize].tokens));
        if let count @ 2.. = tokens().sum::<u64>() {
            let name = &unit.name;
            return Err(Error::input(format_args!(
                "the unit \"{name}\" is declared safe, but begins with {count} tokens"
            )));
        }
        let initial = tokens().position(|tokens| tokens == 1).map_or(0, |rank| rank as u32 + 1);
        Ok(Self { kind: Kind::Unit { unit, net }, initial })
    }

    pub fn name(&self) -> &str {
        match self.kind {
            Kind::Place { place, .. } => &place.name,
            Kind::Unit { unit, .. } => &unit.name,
        }
    }

    /// Those that one transition gives it.
    pub fn most_edges(&self) -> u64 {
        match self.kind {
            Kind::Place { bound, .. } => u64::from(bound) + 1,
            Kind::Unit { .. } => 1,
        }
    }

    fn overfull(&self) -> State {
        match self.kind {
            Kind::Place { bound, .. } => bound + 1,
            Kind::Unit { unit, .. } => unit.places.len() as State + 1,
        }
    }

    /// Given the `sources` of all its edges.
    pub fn state_count(&self, mut sources: impl Iterator<Item = State>) -> usize {
        self.overfull() as usize + usize::from(sources.any(|source| source == self.overfull()))
    }

    pub fn state_names(&self, state_count: usize) -> StateNames {
        let name = |state: State| match (exchanged(state, self.initial), &self.kind) {
            (0, _) => UNREMARKABLE.to_owned(),
            _ if state == self.overfull() => OVERFULL.to_owned(),
            (1, Kind::Place { .. }) => "1 token".to_owned(),
            (tokens, Kind::Place { .. }) => format!("{tokens} tokens"),
            (content, Kind::Unit { unit, net }) => {
                net.places[unit.places[content as usize - 1] as usize].name.replace(char::is_control, " ")
            }
        };
        (0..state_count as State).map(|state| (state.into(), name(state))).collect()
    }

    /// The contents in which `part` finds its tokens, each with the content that it leaves unless that is too much.
    ///
    /// A safe unit is empty wherever a transition can fire that only puts one token there.
    fn firings(&self, part: &Part) -> impl Iterator<Item = (u32, Option<u32>)> + use<> {
        let Part { taken, put, from, to } = *part;
        match self.kind {
            Kind::Place { bound, .. } => Either::Left((taken..=bound.into()).map(move |tokens| {
                let left = tokens - taken + put;
                (tokens as u32, (left <= bound.into()).then_some(left as u32))
            })),
            Kind::Unit { unit, .. } => {
                let contents = match (taken, put) {
                    (0, 0 | 1) => 0..1,
                    (0, _) => 0..unit.places.len() as u32 + 1,
                    (1, _) => from + 1..from + 2,
                    _ => 0..0,
                };
                let left = (put <= 1).then(|| put as u32 * (to + 1));
                Either::Right(contents.map(move |content| (content, left)))
            }
        }
    }

    /// Never none.
    pub fn edges(&self, part: &Part) -> impl Iterator<Item = (State, State)> + use<> {
        let initial = self.initial;
        let edge =
            move |(before, after): (u32, Option<u32>)| Some((exchanged(before, initial), exchanged(after?, initial)));
        let mut edges = self.firings(part).filter_map(edge).peekable();
        let never = edges.peek().is_none().then_some((self.overfull(), self.overfull()));
        edges.chain(never)
    }

    pub fn may_overflow(&self, part: &Part) -> bool {
        self.firings(part).any(|(_, after)| after.is_none())
    }

    /// The states in which `part` finds its tokens, and if it `must_overflow`, leaves too many.
    pub fn enabling_states(&self, part: &Part, must_overflow: bool) -> impl Iterator<Item = State> + use<> {
        let initial = self.initial;
        let wanted = self.firings(part).filter(move |(_, after)| !must_overflow || after.is_none());
        wanted.map(move |(before, _)| exchanged(before, initial))
    }

    pub fn overflow_text(&self) -> String {
        let name = self.name();
        match self.kind {
            Kind::Place { bound: 1, .. } => format!("more than one token in the place \"{name}\"; --bound allows more"),
            Kind::Place { bound, .. } => format!("more than {bound} tokens in the place \"{name}\"; raise --bound"),
            Kind::Unit { .. } => format!("two tokens in the unit \"{name}\", which the file declares safe"),
        }
    }
}
