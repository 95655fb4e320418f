//! NUPN: a net of single tokens, whose places are grouped in a tree of units.

use std::fmt::Display;

use super::{Arcs, Name, Net, Place, Transition, Unit, merged};
use crate::{Error, Result, Source};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

struct Parser<'a> {
    source: &'a Source,
    /// Of what is still to be read, and of what was read last.
    offset: usize,
    last: usize,
}

/// The numbers of the places, the units or the transitions.
#[derive(Clone, Copy)]
struct Numbers {
    of: &'static str,
    first: u32,
    count: u32,
}

pub(super) fn parse(source: &Source) -> Result<Net> {
    let mut parser = Parser { source, offset: 0, last: 0 };
    let is_safe = parser.pragmas()?;
    let place_numbers = parser.numbers("places", "place")?;
    let mut places: Vec<Place> = (0..place_numbers.count)
        .map(|place| Place { name: format!("P{}", place_numbers.written(place)), caption: None, tokens: 0 })
        .collect();
    for place in parser.initial_places(place_numbers)? {
        places[place as usize].tokens = 1;
    }
    let (unit_numbers, mut units) = parser.units(place_numbers)?;
    let (transition_numbers, mut transitions) = parser.transitions(place_numbers)?;
    if !parser.is_at_end() {
        parser.expect("labels")?;
        parser.rest_of_line();
    }
    while !parser.is_at_end() {
        if parser.accept("p") {
            let place = parser.member(place_numbers)?;
            places[place as usize].name = parser.label()?;
        } else if parser.accept("t") {
            let transition = parser.member(transition_numbers)?;
            transitions[transition as usize].name = Name::Label(parser.label()?);
        } else {
            parser.expect("u").map_err(|_| parser.error("expected p, t or u, a number and a label"))?;
            let unit = parser.member(unit_numbers)?;
            units[unit as usize].name = parser.label()?;
        }
    }
    Ok(Net { places, transitions, safe_units: if is_safe { units } else { Vec::new() } })
}

impl Numbers {
    fn written(self, index: u32) -> u64 {
        u64::from(self.first) + u64::from(index)
    }
}

impl<'a> Parser<'a> {
    /// Tells whether they declare the units safe.
    fn pragmas(&mut self) -> Result<bool> {
        let mut is_safe = false;
        while self.accept("!") {
            match self.rest_of_line().split_whitespace().next() {
                Some("unit_safe") => is_safe = true,
                Some(pragma @ ("multiple_initial_tokens" | "multiple_arcs")) => {
                    let cause =
                        "says that tokens or weights were dropped, so this is not the net that it was made from";
                    return Err(self.error(format_args!("!{pragma} {cause}; give the original PNML file")));
                }
                _ => {}
            }
        }
        Ok(is_safe)
    }

    fn initial_places(&mut self, places: Numbers) -> Result<Vec<u32>> {
        self.expect("initial")?;
        if self.accept("places") {
            return self.members(places);
        }
        self.expect("place")?;
        Ok(vec![self.member(places)?])
    }

    fn units(&mut self, places: Numbers) -> Result<(Numbers, Vec<Unit>)> {
        let numbers = self.numbers("units", "unit")?;
        self.expect("root")?;
        self.expect("unit")?;
        self.member(numbers)?;
        let mut is_in_unit = vec![false; places.count as usize];
        let units = self.definitions("U", numbers, |parser, name| {
            let own = parser.range("place")?;
            let index = |own_index| parser.index(places, own.written(own_index));
            let places: Vec<u32> = (0..own.count).map(index).collect::<Result<_>>()?;
            if places.iter().any(|&place| std::mem::replace(&mut is_in_unit[place as usize], true)) {
                return Err(parser.error("one of these places is in another unit already"));
            }
            parser.members(numbers)?;
            Ok(Unit { name, places })
        })?;
        match is_in_unit.iter().position(|&is_in_unit| !is_in_unit) {
            Some(place) => Err(self.error(format_args!("place {} is in no unit", places.written(place as u32)))),
            None => Ok((numbers, units)),
        }
    }

    fn transitions(&mut self, places: Numbers) -> Result<(Numbers, Vec<Transition>)> {
        let numbers = self.numbers("transitions", "transition")?;
        let transitions = self.definitions("T", numbers, |parser, name| {
            let inputs = parser.members(places)?.into_iter().map(|place| Arcs::taking(place, 1));
            let outputs = parser.members(places)?.into_iter().map(|place| Arcs::putting(place, 1));
            let arcs = merged(inputs.chain(outputs).collect()).expect("no weight is above 1");
            Ok(Transition { name: Name::Label(name), caption: None, arcs })
        })?;
        Ok((numbers, transitions))
    }

    /// One definition for each of `numbers`, in any order. Each begins with `letter` and its number, which are its name.
    fn definitions<T>(
        &mut self,
        letter: &str,
        numbers: Numbers,
        mut define: impl FnMut(&mut Self, String) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut defined: Vec<Option<T>> = (0..numbers.count).map(|_| None).collect();
        for done in 0..numbers.count {
            if !self.accept(letter) {
                return Err(self.error(format_args!("expected {} {}s, found {done}", numbers.count, numbers.of)));
            }
            let index = self.member(numbers)?;
            let name = format!("{letter}{}", numbers.written(index));
            if defined[index as usize].is_some() {
                return Err(self.error(format_args!("{name} is defined already")));
            }
            defined[index as usize] = Some(define(self, name)?);
        }
        Ok(defined.into_iter().flatten().collect())
    }

    /// `KEYWORD #N A...B`
    fn numbers(&mut self, keyword: &str, of: &'static str) -> Result<Numbers> {
        // Places need not be mentioned again, but a net with so many more than characters would be nearly all idle.
        const UNMENTIONED: usize = 1 << 20;
        self.expect(keyword)?;
        let numbers = self.range(of)?;
        if numbers.count as usize > self.source.text().len() + UNMENTIONED {
            return Err(self.error(format_args!("the file is too short to have {} {keyword}", numbers.count)));
        }
        Ok(numbers)
    }

    /// `#N A...B`
    fn range(&mut self, of: &'static str) -> Result<Numbers> {
        self.expect("#")?;
        let (count, first) = (self.number()?, self.number()?);
        self.expect("...")?;
        let last = self.number()?;
        let length = (u64::from(last) + 1).saturating_sub(first.into());
        if length != u64::from(count) {
            return Err(self.error(format_args!("{first}...{last} are {length} {of}s, and not {count}")));
        }
        Ok(Numbers { of, first, count })
    }

    /// `#N` and so many of `numbers`, each as its index among them.
    fn members(&mut self, numbers: Numbers) -> Result<Vec<u32>> {
        self.expect("#")?;
        let mut members: Vec<u32> = (0..self.number()?).map(|_| self.member(numbers)).collect::<Result<_>>()?;
        members.sort_unstable();
        match members.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(self.error(format_args!("this list has {} {} twice", numbers.of, numbers.written(pair[0]))))
            }
            None => Ok(members),
        }
    }

    fn member(&mut self, numbers: Numbers) -> Result<u32> {
        let number = self.number()?;
        self.index(numbers, number.into())
    }

    fn index(&self, numbers: Numbers, number: u64) -> Result<u32> {
        let index = number.checked_sub(numbers.first.into()).filter(|&index| index < numbers.count.into());
        index.map(|index| index as u32).ok_or_else(|| self.error(format_args!("there is no {} {number}", numbers.of)))
    }

    fn number(&mut self) -> Result<u32> {
        let rest = self.skip_blanks();
        let digits = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
        self.offset += digits.len();
        digits.parse().map_err(|_| self.error("expected a number below 2^32"))
    }

    fn label(&mut self) -> Result<String> {
        match self.rest_of_line().trim() {
            "" => Err(self.error("expected a label behind this number")),
            label => Ok(label.to_owned()),
        }
    }

    fn rest_of_line(&mut self) -> &'a str {
        let rest = &self.source.text()[self.offset..];
        let line = rest.split(LINE_ENDS).next().unwrap_or(rest);
        self.offset += line.len();
        line
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.accept(word) { Ok(()) } else { Err(self.error(format_args!("expected `{word}`"))) }
    }

    fn accept(&mut self, word: &str) -> bool {
        let is_next = self.skip_blanks().starts_with(word);
        self.offset += if is_next { word.len() } else { 0 };
        is_next
    }

    fn is_at_end(&mut self) -> bool {
        self.skip_blanks().is_empty()
    }

    /// Gives the rest of the text.
    fn skip_blanks(&mut self) -> &'a str {
        let rest = self.source.text()[self.offset..].trim_start();
        self.offset = self.source.text().len() - rest.len();
        self.last = self.offset;
        rest
    }

    fn error(&self, cause: impl Display) -> Error {
        self.source.error(self.last, cause)
    }
}
