//! The paths along which a universal formula is refuted.

use pmc_core::Problem;
use pmc_core::network::{Network, Rule};
use pmc_formats::{Result, State};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::race::{self, Attempt, Entry};
use rustc_hash::FxHashSet;

use crate::fly::{Arena, Crossing, ExplicitGame, Guide, strategy};
use crate::symbolic::{self, Scope};

/// The moves of a search that has no guide, and of one that has.
const NEAR_MOVES: Threshold = Threshold::new(40_000, 60);
const GUIDED_MOVES: usize = 400_000;
const MAX_PATHS: usize = 16;

/// Each step has its rule, and the state that it leads to.
pub type Path = Vec<(Rule, Vec<State>)>;

/// The verdict, if a short search finds it. If that is false, also the paths that show it.
pub fn near_refutation(problem: &Problem) -> Result<Option<(bool, Vec<Path>)>> {
    search(&Arena::new(&problem.graph, &problem.network)?, &|_| true, NEAR_MOVES.get())
}

/// The paths that refute the formula of `problem`, which is known to fail. There are none if they are too many.
pub fn refutation(problem: &Problem) -> Result<Vec<Path>> {
    let attempt: Attempt<Vec<Path>> = Box::new(|| by_diagrams(problem));
    let entry = Entry { stack_bytes: symbolic::stack_bytes(&problem.network), ..Entry::default() };
    let paths = race::first_found(vec![(entry, attempt)])?.unwrap_or_default();
    // The diagrams take detours. Among the few rules of those paths, a search finds the shortest.
    let used: FxHashSet<&Rule> = paths.iter().flatten().map(|(rule, _)| rule).collect();
    let rules = problem.network.rules.iter().filter(|rule| used.contains(rule)).cloned().collect();
    let network = Network { rules, ..problem.network.clone() };
    match search(&Arena::new(&problem.graph, &network)?, &|_| true, GUIDED_MOVES)? {
        Some((false, shorter)) if !shorter.is_empty() => Ok(shorter),
        _ => Ok(paths),
    }
}

fn by_diagrams(Problem { graph, network }: &Problem) -> Result<Option<Vec<Path>>> {
    symbolic::with_knowledge(graph, network, Scope { max_moves: GUIDED_MOVES, is_leaf: &|_| false }, |knowledge| {
        let (Some(knowledge), arena) = (knowledge, Arena::new(graph, network)?) else { return Ok(None) };
        let passed: FxHashSet<Vec<u64>> = knowledge.passed.iter().map(|state| arena.stepper.pack(state)).collect();
        let guide = |step: Crossing| {
            passed.contains(&arena.network_state(step.target))
                || graph.literal(arena.formula.get(step.target)).is_some()
        };
        Ok(search(&arena, &guide, GUIDED_MOVES)?.map(|(_, paths)| paths))
    })
}

fn search(arena: &Arena, guide: &Guide, moves: usize) -> Result<Option<(bool, Vec<Path>)>> {
    let solved = ExplicitGame::new(arena, guide).solve(moves)?;
    if solved.verdict != Some(false) {
        return Ok(solved.verdict.map(|verdict| (verdict, Vec::new())));
    }
    let strategy = strategy::extract(arena, &solved);
    let vector = |position: State| arena.stepper.unpack(&solved.table.state(position)).collect::<Vec<_>>();
    let (mut paths, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(0, Path::new())]);
    while let Some((position, mut path)) = pending.pop().filter(|_| paths.len() < MAX_PATHS) {
        let choices = if seen.insert(position) { strategy.choices(position) } else { &[] };
        for (place, &(label, target)) in choices.iter().enumerate() {
            let mut longer = if place + 1 == choices.len() { std::mem::take(&mut path) } else { path.clone() };
            let rule = label.and_then(|label| arena.network.rule_taken(label, &vector(position), &vector(target)));
            longer.extend(rule.map(|rule| (rule.clone(), vector(target))));
            pending.push((target, longer));
        }
        if !path.is_empty() && !paths.contains(&path) {
            paths.push(path);
        }
    }
    Ok(Some((false, paths)))
}
