//! For a state of the product, one state of its orbit: nearly always the same for the whole orbit.
//!
//! Each level of the group offers a few permutations. Each of them gets a score that the later levels cannot change: a sum
//! over the components, of a hash of the orbit that their state then has under those levels. The rarest score is taken,
//! since a tie may part states of one orbit. That costs only time, because any choice stays in the orbit.

use itertools::Itertools;
use pmc_core::formula::Compact;
use pmc_core::network::{Network, Stepper};
use pmc_graphs::explore::{Field, Successors};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashSet;

use super::colours::mix;
use super::{Fixed, Group, Orbits, Permutation, Point, Structure};

/// The scores of this many permutations are added in one instruction.
const LANES: usize = 8;
/// The tables have no more entries than this. The levels that do not fit are left out.
const MAX_ENTRIES: usize = 1 << 23;
const MAX_CHOICES: usize = 1 << 12;

#[derive(Debug)]
pub struct Representatives {
    /// The components that some permutation changes, each with its first point.
    moved: Vec<(Field, Point)>,
    /// For each point, its place in `moved`.
    places: Vec<u32>,
    levels: Vec<Choices>,
    /// What it costs to treat one state.
    examinations: usize,
}

#[derive(Debug)]
struct Choices {
    /// The first changes nothing.
    permutations: Vec<Permutation>,
    /// For each point, what it adds to the score of each permutation.
    scores: Vec<[u16; LANES]>,
}

impl Representatives {
    /// For states as `stepper` packs them. `None` if no permutation leaves the formula as it is.
    pub fn of(compact: &Compact, network: &Network, stepper: &Stepper) -> Option<Self> {
        let structure = Structure::of(compact, network, Fixed::Formula);
        let (group, points) = (Group::of(&structure, |_| true), structure.point_count());
        let (mut levels, mut room) = (Vec::new(), MAX_ENTRIES / points);
        for (depth, level) in group.levels.iter().enumerate() {
            let generators = group.levels[depth..].iter().flat_map(|level| &level.generators).collect_vec();
            let Some(permutations) = ways_to_base(level.base, &generators, room.min(MAX_CHOICES)) else { break };
            room -= permutations.len();
            let mut orbits = Orbits::new(points);
            generators[level.generators.len()..].iter().for_each(|later| orbits.join_by(later));
            work::spend(cost::PASS * points * (generators.len() + 2 * permutations.len()));
            let mut scores = Vec::new();
            for (point, some) in (0..points).cartesian_product(permutations.chunks(LANES)) {
                let mut score = |images: &Permutation| (mix(orbits.first(images[point]).into(), 5) >> 48) as u16;
                scores.push(std::array::from_fn(|lane| some.get(lane).map_or(0, &mut score)));
            }
            levels.push(Choices { permutations, scores });
        }
        let (mut moved, mut places) = (Vec::new(), vec![0; points]);
        for component in 0..structure.component_count() {
            let own = structure.points_of(component);
            if group.generators().any(|images| own.clone().any(|point| images[point as usize] != point)) {
                own.clone().for_each(|point| places[point as usize] = moved.len() as u32);
                moved.push((stepper.field(component), own.start));
            }
        }
        let steps = |level: &Choices| {
            moved.len() * (1 + level.permutations.len().div_ceil(LANES)) + 4 * level.permutations.len()
        };
        let examinations = levels.iter().map(steps).sum::<usize>() / 8 + moved.len() / 2;
        (!levels.is_empty()).then_some(Self { moved, places, levels, examinations })
    }

    /// The most states in one orbit.
    pub fn order(&self) -> f64 {
        self.levels.iter().map(|level| level.permutations.len() as f64).product()
    }

    /// Replaces the target of each of the `steps` from `source`.
    pub fn replace_targets(&self, source: &[u64], steps: &mut Successors) {
        let (mut points, mut ranked) = (Vec::new(), Vec::new());
        for target in steps.words.chunks_exact_mut(source.len()).filter(|target| *target != source) {
            self.replace_with(target, &mut points, &mut ranked);
            steps.examined += self.examinations;
        }
    }

    pub fn replace(&self, state: &mut [u64]) {
        self.replace_with(state, &mut Vec::new(), &mut Vec::new());
    }

    fn replace_with(&self, state: &mut [u64], points: &mut Vec<Point>, ranked: &mut Vec<u32>) {
        points.clear();
        points.extend(self.moved.iter().map(|(field, first)| first + field.get(state)));
        for level in &self.levels {
            if let choice @ 1.. = level.choose(points, ranked) {
                let images = &level.permutations[choice];
                points.iter_mut().for_each(|point| *point = images[*point as usize]);
            }
        }
        for &point in points.iter() {
            let (field, first) = self.moved[self.places[point as usize] as usize];
            field.set(state, point - first);
        }
    }
}

impl Choices {
    #[inline]
    fn choose(&self, points: &[Point], ranked: &mut Vec<u32>) -> usize {
        let rows = self.permutations.len().div_ceil(LANES);
        ranked.clear();
        for row in 0..rows {
            let mut sums = [0_u16; LANES];
            for &point in points {
                let scores = &self.scores[point as usize * rows + row];
                sums = std::array::from_fn(|lane| sums[lane].wrapping_add(scores[lane]));
            }
            ranked.extend(sums.iter().zip(row * LANES..).map(|(&sum, choice)| u32::from(sum) << 16 | choice as u32));
        }
        ranked.truncate(self.permutations.len());
        ranked.sort_unstable();
        let rarest = ranked.chunk_by(|one, next| one >> 16 == next >> 16).min_by_key(|alike| alike.len());
        rarest.map_or(0, |alike| usize::from(alike[0] as u16))
    }
}

/// For each point of the orbit of `base`, a permutation that takes it there. `None` if they are more than `most`.
fn ways_to_base(base: Point, generators: &[&Permutation], most: usize) -> Option<Vec<Permutation>> {
    let identity: Permutation = (0..generators[0].len() as Point).collect();
    let (mut ways, mut seen, mut next) = (vec![(base, identity)], FxHashSet::from_iter([base]), 0);
    while next < ways.len() && ways.len() <= most {
        for generator in generators {
            let (point, way) = &ways[next];
            if seen.insert(generator[*point as usize]) {
                let mut longer = way.clone();
                generator.iter().zip(way).for_each(|(&image, &end)| longer[image as usize] = end);
                work::spend(cost::PASS * longer.len());
                ways.push((generator[*point as usize], longer));
            }
        }
        next += 1;
    }
    (ways.len() <= most).then(|| ways.into_iter().map(|(_, way)| way).collect())
}
