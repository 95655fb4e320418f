//! What holds tokens, and becomes a component: a safe unit, or a single place.
//!
//! The *content* of a place is its number of tokens. That of a unit is 0 if it is empty, and else one more than the rank
//! of its marked place. A state is a content, except that the initial one and 0 exchange their numbers.

use itertools::Either;
use pmc_core::network::{captioned, exchanged};
use pmc_formats::graph::names::{self, OVERFULL, StateNames, UNREMARKABLE};
use pmc_formats::petri::{Arcs, Net, Place, Unit};
use pmc_formats::{Error, Result, State};

use super::Capacity;

pub(super) struct Holder<'a> {
    kind: Kind<'a>,
    initial: u32,
}

enum Kind<'a> {
    Place { place: &'a Place, bound: u32, is_proved: bool },
    Unit { unit: &'a Unit, net: &'a Net },
}

/// Where a place lies: the number of its holder, and its rank among the places of that.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    pub holder: u32,
    pub rank: u32,
}

/// What a transition does within one holder: its arcs, which name places by their ranks, in the order of those.
pub(super) type Part = [Arcs];

impl<'a> Holder<'a> {
    /// The holders of `net`, and the home of each place.
    pub fn all(net: &'a Net, capacities: &[Capacity]) -> Result<(Vec<Self>, Vec<Home>)> {
        if net.safe_units.is_empty() {
            let holders = net
                .places
                .iter()
                .zip(capacities)
                .map(|(place, &room)| Self::of_place(place, room))
                .collect::<Result<_>>()?;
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

    fn of_place(place: &'a Place, Capacity { tokens: bound, is_proved }: Capacity) -> Result<Self> {
        let Place { name, caption, tokens } = place;
        if *tokens > bound {
            let name = captioned(name, caption.as_deref());
            let advice = format!("give --bound {tokens} or more, or --bound auto");
            return Err(Error::input(format_args!("the place {name} begins with {tokens} tokens; {advice}")));
        }
        Ok(Self { kind: Kind::Place { place, bound, is_proved }, initial: *tokens })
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

    pub fn caption(&self) -> Option<&str> {
        match self.kind {
            Kind::Place { place, .. } => place.caption.as_deref(),
            Kind::Unit { .. } => None,
        }
    }

    /// The most edges that `part` can give it.
    pub fn most_edges(&self, part: &Part) -> u64 {
        self.candidates(part).size_hint().1.map_or(u64::MAX, |count| count as u64).max(1)
    }

    /// This state has the edges of the transitions that never fit, so that they stay labels of the network. Nothing leads
    /// to it, except in the network that asks for overflows.
    pub fn overfull(&self) -> State {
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
            (tokens, Kind::Place { .. }) => names::of_tokens(tokens),
            (content, Kind::Unit { unit, net }) => {
                net.places[unit.places[content as usize - 1] as usize].name.replace(char::is_control, " ")
            }
        };
        (0..state_count as State).map(|state| (state.into(), name(state))).collect()
    }

    /// Contents, among which are all those in which `part` can fire.
    fn candidates<'p>(&self, part: &'p Part) -> impl Iterator<Item = u32> + use<'p> {
        let every = |contents| Either::Left(contents);
        let unit = match self.kind {
            Kind::Place { bound, .. } => return every(part.first().map_or(0, |arcs| arcs.needed)..=bound),
            Kind::Unit { unit, .. } => unit,
        };
        if let Some(arcs) = part.iter().find(|arcs| arcs.needed > 0) {
            return every(arcs.place + 1..=arcs.place + 1);
        }
        if part.iter().map(|arcs| u64::from(arcs.put)).sum::<u64>() != 1 {
            return every(0..=unit.places.len() as u32);
        }
        // A safe unit is empty, or is being emptied, wherever a transition can fire that only puts one token there.
        Either::Right([0].into_iter().chain(part.iter().filter(|arcs| arcs.resets).map(|arcs| arcs.place + 1)))
    }

    /// What `part` makes of `content`, or `None` if it cannot fire there.
    fn fire(&self, part: &Part, content: u32) -> Option<Outcome> {
        if let Kind::Place { bound, .. } = self.kind {
            let tokens = part.iter().try_fold(content.into(), |tokens, arcs| arcs.fire(tokens))?;
            return Some(if tokens <= bound.into() { Outcome::Content(tokens as u32) } else { Outcome::Overflow });
        }
        let is_untouched = content > 0 && part.iter().all(|arcs| arcs.place + 1 != content);
        let (mut tokens, mut left) = if is_untouched { (1, content) } else { (0, 0) };
        for arcs in part {
            let in_place = arcs.fire((arcs.place + 1 == content).into())?;
            tokens += in_place;
            left = if in_place > 0 { arcs.place + 1 } else { left };
        }
        Some(if tokens <= 1 { Outcome::Content(left) } else { Outcome::Overflow })
    }

    /// An edge from each state in which `part` can fire. It leads to the overfull state if it leaves too many tokens.
    pub fn firings(&self, part: &Part) -> impl Iterator<Item = (State, State)> {
        self.candidates(part).filter_map(move |content| {
            let target = match self.fire(part, content)? {
                Outcome::Content(left) => exchanged(left, self.initial),
                Outcome::Overflow => self.overfull(),
            };
            Some((exchanged(content, self.initial), target))
        })
    }

    /// The firings that keep within the bound. Never none.
    pub fn edges(&self, part: &Part) -> impl Iterator<Item = (State, State)> {
        let mut edges = self.firings(part).filter(|&(_, target)| target != self.overfull()).peekable();
        let never = edges.peek().is_none().then_some((self.overfull(), self.overfull()));
        edges.chain(never)
    }

    /// Whether `part` may leave too many tokens, for all that is known.
    pub fn may_overflow(&self, part: &Part) -> bool {
        !matches!(self.kind, Kind::Place { is_proved: true, .. })
            && self.firings(part).any(|(_, target)| target == self.overfull())
    }

    pub fn overflow_text(&self) -> String {
        let name = captioned(self.name(), self.caption());
        match self.kind {
            Kind::Place { bound: 1, .. } => format!("more than one token in the place {name}; --bound allows more"),
            Kind::Place { bound, .. } => format!("more than {bound} tokens in the place {name}; raise --bound"),
            Kind::Unit { .. } => format!("two tokens in the unit {name}, which the file declares safe"),
        }
    }
}

enum Outcome {
    Content(u32),
    Overflow,
}
