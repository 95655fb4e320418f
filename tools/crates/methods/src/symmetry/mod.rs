//! Symmetry: permutations of the states of the components, and of the formula, that take the rules to the rules.
//!
//! Such a permutation takes each move of the game between formula and network to a move, so a position and its image have
//! the same winner. A search therefore needs one state of each orbit, which [`Representatives`] picks. And if the initial
//! state is fixed, a conjunct of the formula holds exactly if its image does.
//!
//! They are found from the structure alone, by singling out points and refining colours, as programs for graph isomorphism
//! do. The search may miss some, which loses speed and no verdict. Each one that it finds is checked against the rules.

mod colours;
mod representatives;
mod structure;

pub use representatives::Representatives;
pub use structure::{Fixed, Point, Structure};

use itertools::Itertools;

use colours::Colours;

/// No more colours than this are kept. A problem that needs more counts as one without symmetry.
const MAX_COLOURS: usize = 1 << 23;
/// How often the search for one permutation may take a choice back.
const MAX_RETREATS: usize = 8;

/// The image of each point.
pub type Permutation = Vec<Point>;

/// A chain of stabilisers. The generators of a level and of those behind it fix the bases of the levels before it.
#[derive(Default)]
pub struct Group {
    levels: Vec<Level>,
}

struct Level {
    base: Point,
    generators: Vec<Permutation>,
}

impl Group {
    /// With enough generators for the orbits of the points that pass `matters`.
    pub fn of(structure: &Structure, matters: impl Fn(Point) -> bool) -> Self {
        let mut finder = Finder { structure, bases: Vec::new(), colours: vec![Colours::of(structure)] };
        if !finder.choose_bases(&matters) {
            return Self::default();
        }
        let (mut orbits, mut levels) = (Orbits::new(structure.point_count()), Vec::new());
        for (depth, &base) in finder.bases.iter().enumerate().rev().filter(|&(_, &base)| matters(base)) {
            let (colours, mut generators) = (&finder.colours[depth], Vec::new());
            let mut unlike: Vec<Point> = Vec::new();
            for other in colours.points_with(colours.of_point(base)) {
                if unlike.iter().chain([&base]).any(|&known| orbits.first(known) == orbits.first(other)) {
                    continue;
                }
                match finder.extend(depth + 1, &colours.singling_out(other, structure), &mut MAX_RETREATS.clone()) {
                    Some(found) => {
                        orbits.join_by(&found);
                        generators.push(found);
                    }
                    None => unlike.push(other),
                }
            }
            levels.extend((!generators.is_empty()).then_some(Level { base, generators }));
        }
        levels.reverse();
        Self { levels }
    }

    pub fn generators(&self) -> impl Iterator<Item = &Permutation> {
        self.levels.iter().flat_map(|level| &level.generators)
    }
}

struct Finder<'a> {
    structure: &'a Structure,
    /// Once these are singled out, no two points have one colour.
    bases: Vec<Point>,
    /// With no base singled out, with the first, and so on.
    colours: Vec<Colours>,
}

impl Finder<'_> {
    /// Those that matter come first. False if none does, or if there are too many.
    fn choose_bases(&mut self, matters: &impl Fn(Point) -> bool) -> bool {
        loop {
            let colours = self.colours.last().expect("there is a first");
            let order = colours.in_order();
            let cells = order.chunk_by(|&one, &next| colours.of_point(one) == colours.of_point(next));
            let best = cells.filter(|cell| cell.len() > 1).min_by_key(|cell| (!matters(cell[0]), cell.len(), cell[0]));
            let Some(&[base, ..]) = best else { return true };
            if self.bases.is_empty() && !matters(base) || self.colours.len() * order.len() > MAX_COLOURS {
                return false;
            }
            self.colours.push(colours.singling_out(base, self.structure));
            self.bases.push(base);
        }
    }

    /// An automorphism that takes the colours at `depth` to `wanted`.
    fn extend(&self, depth: usize, wanted: &Colours, retreats: &mut usize) -> Option<Permutation> {
        let own = &self.colours[depth];
        if !own.resembles(wanted) {
            return None;
        }
        // Like parts mostly have their states in like order, so this guess spares most of the descent.
        let mut guess = vec![0; self.structure.point_count()];
        own.in_order().into_iter().zip(wanted.in_order()).for_each(|(point, image)| guess[point as usize] = image);
        if self.structure.is_automorphism(&guess) {
            return Some(guess);
        }
        let base = *self.bases.get(depth)?;
        for image in wanted.points_with(own.of_point(base)).sorted_by_key(|&image| image != base) {
            if let found @ Some(_) = self.extend(depth + 1, &wanted.singling_out(image, self.structure), retreats) {
                return found;
            }
            *retreats = retreats.checked_sub(1)?;
        }
        None
    }
}

/// A partition of numbers into orbits, each known by its first member.
pub struct Orbits(Vec<u32>);

impl Orbits {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn first(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let further = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = further;
            member = further;
        }
        member
    }

    pub fn join(&mut self, one: u32, other: u32) {
        let [one, other] = [one, other].map(|member| self.first(member));
        self.0[one.max(other) as usize] = one.min(other);
    }

    fn join_by(&mut self, permutation: &Permutation) {
        (0..).zip(permutation).for_each(|(point, &image)| self.join(point, image));
    }
}
