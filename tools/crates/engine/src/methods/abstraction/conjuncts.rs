//! A formula as a conjunction, above all over the values that it binds.
//!
//! Until the first negation, the refuter alone moves. So her play is one path, which leaves each strongly connected
//! component of the graph at most once. She wins exactly if she wins with just one of the ways out left to her, and each
//! such graph is a conjunct. Behind that way out, the same holds again.

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::{Class, Compact, Connective, FormulaGraph, Operator};
use pmc_core::network::Network;
use pmc_formats::{Result, State};
use pmc_graphs::reduce::{self, Equivalence};
use pmc_graphs::scc::Components;
use pmc_methods::symmetry::{Fixed, Group, Orbits, Point, Structure};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

/// No conjunct is split once there are this many.
const MAX_CONJUNCTS: usize = 4096;
/// Among fewer, it is quicker to prove each than to look for symmetry.
const FEWEST_FOR_SYMMETRY: usize = 3;

/// The edges by which the refuter leaves a component.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Exit {
    target: State,
    is_negated: bool,
    /// A last step is told apart by its class too.
    class: Option<Class>,
}

pub(super) struct Conjunct {
    exits: Vec<Exit>,
    /// The numbers of those whose conjunction it is.
    pub parts: Vec<usize>,
    /// The first one that some symmetry takes it to. The two have the same verdict.
    pub twin: usize,
}

pub(super) struct Conjuncts {
    compact: Compact,
    components: Components,
    /// The first is the whole formula. Each comes before its parts.
    pub all: Vec<Conjunct>,
    /// For each component of the network, the first that a symmetry takes it to.
    pub component_twins: Vec<usize>,
}

impl Conjuncts {
    pub fn of(Problem { graph, network }: &Problem) -> Result<Self> {
        let compact = Compact::new(graph, network)?;
        let components = Components::find(compact.graph.lts(), |_, _| true);
        let all = vec![Conjunct { exits: Vec::new(), parts: Vec::new(), twin: 0 }];
        let mut conjuncts = Self { compact, components, all, component_twins: (0..network.components.len()).collect() };
        let mut next = 0;
        while next < conjuncts.all.len() && conjuncts.compact.graph.top().1 {
            let (parts, first) = (conjuncts.split(conjuncts.all[next].exits.clone()), conjuncts.all.len());
            if first + parts.len() <= MAX_CONJUNCTS {
                conjuncts.all[next].parts = (first..first + parts.len()).collect();
                conjuncts.all.extend(parts.into_iter().zip(first..).map(|(exits, twin)| Conjunct {
                    exits,
                    parts: Vec::new(),
                    twin,
                }));
            }
            next += 1;
        }
        Ok(conjuncts)
    }

    fn exit(&self, edge: Connective, target: State) -> Exit {
        let class = edge.action().filter(|_| self.compact.graph.literal(target).is_some());
        Exit { target, is_negated: edge.operator == Operator::Not, class }
    }

    /// The first state of the component that the refuter has come to after `exits`.
    fn reached(&self, exits: &[Exit]) -> State {
        exits.last().map_or(self.compact.graph.top().0, |exit| exit.target)
    }

    /// The ways to go on after `exits`, up to the first choice. None if there is no choice.
    fn split(&self, mut exits: Vec<Exit>) -> Vec<Vec<Exit>> {
        let graph = &self.compact.graph;
        while exits.last().is_none_or(|exit| !exit.is_negated) {
            work::spend(cost::PASS * graph.lts().state_count());
            let is_inside = |state: State| self.components.together(self.reached(&exits), state);
            let edges =
                || graph.lts().states().filter(|&state| is_inside(state)).flat_map(|state| graph.disjuncts(state));
            // The prover has a say in such a component, and one strategy may need several ways out.
            if edges().any(|(edge, target)| is_inside(target) && edge.operator == Operator::Not) {
                break;
            }
            let ways = edges().filter(|&(_, target)| !is_inside(target)).map(|(edge, target)| self.exit(edge, target));
            match &ways.unique().collect_vec()[..] {
                [] => break,
                &[only] => exits.push(only),
                ways => return ways.iter().map(|&way| [&exits[..], &[way]].concat()).collect(),
            }
        }
        Vec::new()
    }

    /// That of the conjunct with this number.
    pub fn graph(&self, number: usize, network: &Network) -> FormulaGraph {
        let (exits, component) = (&self.all[number].exits, |state: State| self.components.of[state as usize]);
        let chosen: FxHashMap<_, _> =
            exits.iter().enumerate().map(|(place, &exit)| (component(self.reached(&exits[..place])), exit)).collect();
        let narrowed = self.compact.graph.clone().rewrite(|source, edge, target| {
            let only = chosen.get(&component(source)).filter(|_| component(source) != component(target));
            only.is_none_or(|&only| only == self.exit(edge, target)).then_some((edge, target))
        });
        Compact { graph: narrowed.map_lts(reduce::reachable), ..self.compact.clone() }.expanded(network)
    }

    /// Finds the twins.
    pub fn look_for_symmetry(&mut self, network: &Network) {
        let mut plain = network.clone();
        if self.all.len() <= FEWEST_FOR_SYMMETRY || plain.observations_as_rules(|_| true).is_err() {
            return;
        }
        // Equivalent states of one component could be exchanged in any number of ways, none of which is of use.
        plain.minimise_components(Equivalence::Strong);
        let structure = Structure::of(&self.compact, &plain, Fixed::Start);
        let group = Group::of(&structure, |point| point >= structure.point_of_subformula(0));
        let key = |conjunct: &Conjunct, image: &dyn Fn(Point) -> Point| {
            let points = |exit: &Exit| {
                let class = exit.class.map(|class| image(structure.point_of_class(class)));
                (image(structure.point_of_subformula(exit.target)), exit.is_negated, class)
            };
            conjunct.exits.iter().map(points).collect_vec()
        };
        let numbers: FxHashMap<_, u32> =
            self.all.iter().map(|conjunct| key(conjunct, &|point| point)).zip(0..).collect();
        let (mut twins, mut components) = (Orbits::new(self.all.len()), Orbits::new(structure.component_count()));
        for images in group.generators() {
            for (number, conjunct) in (0..).zip(&self.all) {
                numbers
                    .get(&key(conjunct, &|point| images[point as usize]))
                    .inspect(|&&image| twins.join(number, image));
            }
            for component in 0..structure.component_count() {
                components.join(
                    component as u32,
                    structure.owner(images[structure.points_of(component).start as usize]) as u32,
                );
            }
        }
        (0..).zip(&mut self.all).for_each(|(number, conjunct)| conjunct.twin = twins.first(number) as usize);
        (0..).zip(&mut self.component_twins).for_each(|(number, twin)| *twin = components.first(number) as usize);
    }
}
