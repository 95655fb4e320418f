//! Random nets, written in both formats, against the firing rule itself.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;
use itertools::Itertools;
use pmc_oracle as oracle;

use crate::common::Scratch;

type Marking = Vec<u32>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Inhibitor,
    Reset,
    Test,
}

struct Net {
    initial: Marking,
    /// For each transition, what it takes and what it puts.
    transitions: Vec<(Marking, Marking)>,
    /// Each with its transition, its place and its weight.
    special_arcs: Vec<(Kind, usize, usize, u32)>,
    /// The places of each unit are so many in a row.
    unit_size: usize,
}

impl Net {
    /// Most transitions only move tokens within units, so that many nets are bounded and some are safe.
    fn random(random: &mut Rng, most_tokens: u32, special_count: usize) -> Self {
        let (unit_size, units) = (random.usize(1..=3), random.usize(1..=3));
        let some_tokens = |random: &mut Rng, marking: &mut Marking, unit: usize, count: u32| {
            marking[unit * unit_size + random.usize(..unit_size)] += count;
        };
        let mut initial = vec![0; unit_size * units];
        for unit in 0..units {
            let count = if random.u8(..6) == 0 { 0 } else { random.u32(1..=most_tokens) };
            some_tokens(random, &mut initial, unit, count);
        }
        let transition = |random: &mut Rng| {
            let (mut taken, mut put) = (vec![0; initial.len()], vec![0; initial.len()]);
            for unit in 0..units {
                let (count, kind) = (random.u32(1..=most_tokens), random.u8(..24));
                if kind < 13 {
                    some_tokens(random, &mut taken, unit, count);
                }
                if (1..14).contains(&kind) {
                    some_tokens(random, &mut put, unit, count);
                }
            }
            (taken, put)
        };
        let transitions = (0..random.usize(1..=7)).map(|_| transition(random)).collect_vec();
        let special_arc = |_| {
            let kind = [Kind::Inhibitor, Kind::Reset, Kind::Test][random.usize(..3)];
            (kind, random.usize(..transitions.len()), random.usize(..initial.len()), random.u32(1..=most_tokens))
        };
        // Two test arcs between the same nodes could be meant to add up, or not.
        let special_arcs = (0..special_count).map(special_arc).unique_by(|arc| (arc.1, arc.2)).collect();
        Self { initial, transitions, special_arcs, unit_size }
    }

    fn fire(&self, marking: &Marking, transition: usize) -> Option<Marking> {
        let (taken, put) = &self.transitions[transition];
        let mut left: Marking =
            (0..marking.len()).map(|place| marking[place].checked_sub(taken[place])).collect::<Option<_>>()?;
        for &(kind, _, place, weight) in self.special_arcs.iter().filter(|arc| arc.1 == transition) {
            match kind {
                Kind::Inhibitor if marking[place] >= weight => return None,
                Kind::Test if marking[place] < weight => return None,
                Kind::Reset => left[place] = 0,
                _ => {}
            }
        }
        Some(left.iter().zip(put).map(|(left, put)| left + put).collect())
    }

    /// The reachable markings, unless a place comes to hold more than `bound`.
    fn markings(&self, bound: u32) -> Option<BTreeSet<Marking>> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![self.initial.clone()]);
        while let Some(marking) = pending.pop() {
            if marking.iter().any(|&tokens| tokens > bound) {
                return None;
            }
            if seen.insert(marking.clone()) {
                pending.extend((0..self.transitions.len()).filter_map(|transition| self.fire(&marking, transition)));
            }
        }
        Some(seen)
    }

    /// The places lie on one page, and the transitions on another that reaches some places by references.
    fn pnml(&self, is_unit_safe: bool) -> String {
        let mut text = "<pnml><net id='n'><page id='one'><page id='two'>\n".to_owned();
        for (number, (taken, put)) in self.transitions.iter().enumerate() {
            writeln!(text, "<transition id='T{number}'/>").unwrap();
            for place in 0..taken.len() {
                let ends =
                    [format!("source='r{place}' target='T{number}'"), format!("source='T{number}' target='p{place}'")];
                for (ends, weight) in ends.iter().zip([taken[place], put[place]]).filter(|&(_, weight)| weight > 0) {
                    writeln!(text, "<arc {ends}><inscription><text>{weight}</text></inscription></arc>").unwrap();
                }
            }
        }
        for (kind, transition, place, weight) in &self.special_arcs {
            let inscription = format!("<inscription><text>{weight}</text></inscription>");
            let (kind, inscription) =
                (format!("{kind:?}").to_lowercase(), if *kind == Kind::Reset { "" } else { &inscription });
            writeln!(text, "<arc source='r{place}' target='T{transition}'>{inscription}<type value='{kind}'/></arc>")
                .unwrap();
        }
        text += "</page>\n";
        for (place, tokens) in self.initial.iter().enumerate() {
            writeln!(text, "<place id='p{place}'><initialMarking><text>{tokens}</text></initialMarking></place>")
                .unwrap();
            writeln!(text, "<referencePlace id='r{place}' ref='p{place}'/>").unwrap();
        }
        writeln!(text, "<toolspecific tool='nupn'><structure safe='{is_unit_safe}'>").unwrap();
        for (unit, places) in (0..self.initial.len()).chunks(self.unit_size).into_iter().enumerate() {
            let places = places.map(|place| format!("p{place}")).join(" ");
            writeln!(text, "<unit id='u{unit}'><places>{places}</places><subunits/></unit>").unwrap();
        }
        text + "</structure></toolspecific></page></net></pnml>\n"
    }

    /// Its places are numbered from 1.
    fn nupn(&self, is_unit_safe: bool) -> String {
        let list = |marking: &Marking| {
            let places = marking.iter().positions(|&tokens| tokens > 0).map(|place| place + 1).collect_vec();
            format!("#{} {}", places.len(), places.iter().join(" "))
        };
        let (places, size, count) = (self.initial.len(), self.unit_size, self.transitions.len());
        let (units, mut text) = (places / size, if is_unit_safe { "!unit_safe\n" } else { "" }.to_owned());
        writeln!(text, "places #{places} 1...{places}\ninitial places {}", list(&self.initial)).unwrap();
        writeln!(text, "units #{} 0...{units}\nroot unit 0", units + 1).unwrap();
        for unit in 1..=units {
            writeln!(text, "U{unit} #{size} {}...{} #0", (unit - 1) * size + 1, unit * size).unwrap();
        }
        writeln!(text, "U0 #0 1...0 #{units} {}\ntransitions #{count} 0...{}", (1..=units).join(" "), count - 1)
            .unwrap();
        for (number, (taken, put)) in self.transitions.iter().enumerate().rev() {
            writeln!(text, "T{number} {} {}", list(taken), list(put)).unwrap();
        }
        text
    }

    /// Checks that the graph in `aut` is that of the `markings`. Both are deterministic, so they are walked together.
    fn assert_graph(&self, aut: &str, markings: &BTreeSet<Marking>, seed: u64) {
        let mut edges = BTreeMap::<usize, BTreeSet<(usize, usize)>>::new();
        for line in aut.lines().skip(1) {
            let numbers = line.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok());
            let (source, transition, target) = numbers.collect_tuple().unwrap();
            edges.entry(source).or_default().insert((transition, target));
        }
        let (mut meanings, mut pending) = (BTreeMap::new(), vec![(0, self.initial.clone())]);
        while let Some((state, marking)) = pending.pop() {
            if let Some(known) = meanings.insert(state, marking.clone()) {
                assert_eq!(known, marking, "seed {seed}");
                continue;
            }
            let own = edges.remove(&state).unwrap_or_default();
            let enabled = (0..self.transitions.len()).filter(|&transition| self.fire(&marking, transition).is_some());
            assert_eq!(own.iter().map(|edge| edge.0).collect_vec(), enabled.collect_vec(), "seed {seed}");
            pending.extend(own.iter().map(|&(transition, target)| (target, self.fire(&marking, transition).unwrap())));
        }
        assert_eq!(meanings.len(), markings.len(), "seed {seed}");
    }

    /// The marking after the numbered steps in `text`.
    fn after(&self, start: &Marking, text: &str) -> Marking {
        let steps = text.lines().filter_map(|line| line.split_once(". \"T")?.1.trim_end_matches('"').parse().ok());
        steps.fold(start.clone(), |marking, transition| self.fire(&marking, transition).unwrap())
    }

    /// Checks that the run in `message` can be fired, and passes the `bound` with its last step, or else that each round
    /// of its cycle adds to the place. Tells whether it has a cycle.
    fn assert_overflow(&self, message: &str, bound: u32, seed: u64) -> bool {
        let place: usize = message.split(['"']).nth(1).unwrap()[1..].parse().unwrap();
        let place = place - usize::from(message.contains("nupn"));
        let Some((prefix, cycle)) = message.split_once("for ever:") else {
            let all_but_last = message.trim_end().rsplit_once('\n').unwrap().0;
            assert!(self.after(&self.initial, all_but_last).iter().all(|&tokens| tokens <= bound), "seed {seed}");
            assert!(self.after(&self.initial, message)[place] > bound, "seed {seed}: {message}");
            return false;
        };
        let rounds =
            std::iter::successors(Some(self.after(&self.initial, prefix)), |last| Some(self.after(last, cycle)));
        assert!(rounds.take(10).is_sorted_by(|last, next| last[place] < next[place]), "seed {seed}: {message}");
        true
    }
}

#[test]
fn a_net_has_the_graph_of_its_token_game_or_is_refused_with_a_run() {
    let (scratch, mut bounded, mut unbounded, mut with_units) = (Scratch::new(), 0, 0, 0);
    let mut with_cycle = 0;
    for seed in oracle::seeds(200) {
        let (mut random, bound) = (Rng::with_seed(seed), if seed % 2 == 0 { 1 } else { 3 });
        let net = Net::random(&mut random, bound, if seed % 3 == 0 { 0 } else { 5 });
        let markings = net.markings(bound);
        let is_safe = |marking: &Marking| marking.chunks(net.unit_size).all(|unit| unit.iter().sum::<u32>() <= 1);
        let is_unit_safe = markings.as_ref().is_some_and(|all| all.iter().all(is_safe)) && random.bool();
        scratch.write("m.pnml", net.pnml(is_unit_safe)).write("m.nupn", net.nupn(is_unit_safe));
        let mut lines = vec![
            format!("exp-generate m.pnml --bound {bound}"),
            format!("pnml2exp m.pnml --bound {bound} -o out && exp-generate out/network.exp"),
        ];
        lines.extend((bound == 1 && net.special_arcs.is_empty()).then(|| "exp-generate m.nupn".to_owned()));
        for line in lines {
            match &markings {
                Some(markings) => net.assert_graph(&scratch.ok(&line), markings, seed),
                None => with_cycle += usize::from(net.assert_overflow(&scratch.fails(&line, 1), bound, seed)),
            }
        }
        *(if markings.is_some() { &mut bounded } else { &mut unbounded }) += 1;
        with_units += usize::from(is_unit_safe);
    }
    assert!(bounded > 30 && unbounded > 10 && with_units > 5, "{bounded}, {unbounded}, {with_units}");
    assert!(with_cycle > 10, "{with_cycle}");
}
