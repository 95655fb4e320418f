//! The operations against plain sets. Under test the caches are tiny and nodes are collected all the time.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use pmc_formats::{Edge, LabelTable, Lts};
use pmc_oracle::seeds;
use pmc_runtime::work::{self, cost};

use super::{Direction, Events, Forest, Set, Touch};

type Plain = BTreeSet<Vec<u32>>;

struct World {
    components: Vec<Lts>,
    events: Vec<Vec<Touch>>,
    vectors: Vec<Vec<u32>>,
}

impl World {
    fn random(random: &mut Rng) -> Self {
        let mut labels = LabelTable::default();
        ["a", "b"].iter().for_each(|text| _ = labels.intern(text));
        let mut component = |size: u32| {
            let edges = (0..2 * size)
                .map(|_| (random.u32(..size), Edge { label: random.u32(..3), target: random.u32(..size) }));
            Lts::from_transitions(labels.clone(), size as usize, &edges.collect_vec())
        };
        let components = [3, 1, 4, 2, 5].map(&mut component)[random.usize(..4)..].to_vec();
        let event = |random: &mut Rng| {
            let levels =
                (0..random.usize(1..4)).map(|_| random.u32(..components.len() as u32)).sorted().dedup().collect_vec();
            levels.into_iter().map(|level| Touch { level, label: random.u32(..3) }).collect()
        };
        let events = (0..random.usize(..9)).map(|_| event(random)).collect();
        let vectors = components.iter().map(Lts::states).multi_cartesian_product().collect();
        Self { components, events, vectors }
    }

    fn has_step(&self, from: &[u32], to: &[u32]) -> bool {
        let does = |event: &[Touch], level: usize| match event.iter().find(|touch| touch.level as usize == level) {
            Some(touch) => {
                self.components[level].successors(from[level]).contains(&Edge { label: touch.label, target: to[level] })
            }
            None => from[level] == to[level],
        };
        self.events.iter().any(|event| (0..from.len()).all(|level| does(event, level)))
    }

    fn subset(&self, random: &mut Rng, forest: &mut Forest, share: u32) -> (Plain, Set) {
        let plain: Plain = self.vectors.iter().filter(|_| random.u32(..8) < share).cloned().collect();
        let set = plain.iter().fold(forest.empty(), |set, vector| {
            let one = forest.singleton(vector);
            forest.union(&set, &one)
        });
        (plain, set)
    }

    fn read(&self, forest: &Forest, set: &Set) -> Plain {
        let plain: Plain = self.vectors.iter().filter(|vector| forest.contains(set, vector)).cloned().collect();
        assert_eq!((forest.count(set), set.is_empty()), (plain.len().into(), plain.is_empty()));
        plain
    }
}

#[test]
fn every_operation_agrees_with_plain_sets() {
    for seed in seeds(600) {
        let random = &mut Rng::with_seed(seed);
        let world = World::random(random);
        let forest = &mut Forest::new(&world.components.iter().map(Lts::state_count).collect_vec());
        let (plain, set) = world.subset(random, forest, 1);
        let (plain_within, within) = world.subset(random, forest, [5, 7, 8][seed as usize % 3]);
        let [union, intersection, difference] =
            [Forest::union, Forest::intersection, Forest::difference].map(|operation| operation(forest, &within, &set));
        assert_eq!(world.read(forest, &union), &plain_within | &plain, "seed {seed}");
        assert_eq!(world.read(forest, &intersection), &plain_within & &plain, "seed {seed}");
        assert_eq!(world.read(forest, &difference), &plain_within - &plain, "seed {seed}");
        assert_eq!(forest.union(&intersection, &difference), within, "seed {seed}");

        let edges = world.components.iter().map(Events::edges_by_label).collect_vec();
        for direction in [Direction::Forwards, Direction::Backwards] {
            let leads = |from: &[u32], to: &[u32]| {
                if direction == Direction::Forwards { world.has_step(from, to) } else { world.has_step(to, from) }
            };
            let step = |set: &Plain| -> Plain {
                plain_within.iter().filter(|to| set.iter().any(|from| leads(from, to))).cloned().collect()
            };
            let events = forest.events(world.events.iter().map(Vec::as_slice), &edges.iter().collect_vec(), direction);
            let image = forest.step(&events, &set, &within);
            assert_eq!(world.read(forest, &image), step(&plain), "seed {seed}");

            // An operation that is stopped must leave nothing that misleads the next.
            let _ =
                work::resume(cost::LINK * random.usize(..200), forest, |forest| forest.closure(&events, &set, &within));
            let mut closed = &plain & &plain_within;
            while !step(&closed).is_subset(&closed) {
                closed = &closed | &step(&closed);
            }
            let closure = forest.closure(&events, &set, &within);
            assert_eq!(world.read(forest, &closure), closed, "seed {seed}");
            for end in closed.iter().step_by(7) {
                let path = forest.trace(&events, &set, &within, end);
                assert!(path[0] == *end && plain.contains(path.last().unwrap()), "seed {seed}");
                assert!(
                    path.windows(2).all(|pair| leads(&pair[1], &pair[0]) && plain_within.contains(&pair[1])),
                    "seed {seed}"
                );
            }
        }
    }
}
