//! Finding the evidence along the route by which a run has found its verdict.

use pmc_core::Problem;
use pmc_core::network::{Component, Network};
use pmc_core::simplify::simplify_for_search;
use pmc_engine::EvidenceRoute;
use pmc_engine::archive::Archive;
use pmc_engine::methods::{abstraction, decomposition};
use pmc_engine::schedule::Schedule;
use pmc_formats::{ErrorKind, Result};
use pmc_methods::fly::Arena;
use pmc_methods::invariants;
use pmc_methods::prepare::prepare;
use pmc_methods::walk::Manner;
use pmc_runtime::work::{self, Work};

use super::lift::{composed, lift, lift_to_stage, lift_to_unminimised};
use super::{
    Evidence, Wanted, by_diagrams, by_orbits, by_probes, by_walks, not_found_again, on_the_fly, probed, unguided,
    unless_too_large, walked,
};

/// What probes get where nothing says that they will find the evidence.
const LAST_CHANCE: Work = Work::seconds(20);

/// What a run has left.
pub struct Trail<'a> {
    pub original: &'a Problem,
    /// The route of the method that gave the verdict.
    pub route: EvidenceRoute,
    /// The number of the last stage, if there is any. Stage 0 is the original, prepared or not.
    pub last: Option<usize>,
    pub is_prepared: bool,
    pub archive: &'a Archive,
}

/// A way to the evidence on one problem.
type Finder = fn(&Arena, Wanted) -> Result<Evidence>;

fn finder(route: EvidenceRoute) -> Finder {
    match route {
        EvidenceRoute::Diagrams => by_diagrams,
        EvidenceRoute::Probes => by_probes,
        EvidenceRoute::Orbits => by_orbits,
        _ => on_the_fly,
    }
}

pub fn from_trail(trail: &Trail, wanted: Wanted) -> Result<Evidence> {
    let original = trail.original;
    let lean = Problem { graph: simplify_for_search(original.graph.clone())?, network: original.network.clone() };
    let arena = Arena::new(&lean.graph, &lean.network)?;
    let route = trail.route;
    match (route, trail.last) {
        (EvidenceRoute::Walks(manner), _) => return by_walks(&original.graph, manner, &arena, wanted),
        (EvidenceRoute::Invariants, _) => {
            return unguided(&arena, wanted)?.map_or_else(|| after_refutation(original, &arena, wanted), Ok);
        }
        (EvidenceRoute::Abstraction, _) => {
            return unguided(&arena, wanted)?.map_or_else(|| after_cutting(&lean, wanted), Ok);
        }
        (EvidenceRoute::Afresh, _) | (_, Some(_)) => {}
        (_, None) => return finder(route)(&arena, wanted),
    }
    if let Some(evidence) = unguided(&arena, wanted)? {
        return Ok(evidence);
    }
    let last = match (route, trail.last) {
        (EvidenceRoute::Afresh, _) | (_, None) => return afresh(original, wanted),
        // Probes work on the reduced input, however far the quotients have gone.
        (EvidenceRoute::Probes, _) => 0,
        (_, Some(last)) => last,
    };
    let on_first_stage = || back_to_first_stage(wanted, last, trail.archive, finder(route));
    if !trail.is_prepared {
        return lift(&lean, wanted, &[&on_first_stage()?]);
    }
    let (prepared, minimisation) = prepare(original.clone())?;
    let evidence = match route {
        EvidenceRoute::Decomposition => match by_questions(&prepared.into_read_back(), wanted) {
            // A subformula that was found constant has no evidence of its own.
            Err(error) if error.kind() == ErrorKind::Limit => {
                return work::within(LAST_CHANCE, || probed(&arena, wanted)).unwrap_or(Err(error));
            }
            evidence => evidence?,
        },
        _ if has_same_states(&prepared.network, &trail.archive.stage(0)?.problem.network) => on_first_stage()?,
        // Another release has made the folder, and its states mean nothing here.
        _ => return afresh(original, wanted),
    };
    lift(&lean, wanted, &[&lift_to_unminimised(&minimisation, wanted, &evidence)?])
}

/// What has been refuted has no evidence of its own but all that a search would have to cover.
pub(super) fn after_refutation(original: &Problem, arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let mut simplest = None;
    invariants::decide(original, &mut simplest)?;
    let find = || {
        let open = simplest.as_ref().filter(|compact| compact.graph.literal(0).is_none());
        let by_walks = open.map(|compact| unless_too_large(walked(compact, Manner::Restarting, arena, wanted)));
        by_walks.transpose()?.flatten().map_or_else(|| on_the_fly(arena, wanted), Ok)
    };
    work::within(LAST_CHANCE, find).unwrap_or_else(|| Err(wanted.too_large()))
}

/// A counterexample needs only the rules that were kept. The evidence for a universal formula is all that it looks at.
pub(super) fn after_cutting(problem: &Problem, wanted: Wanted) -> Result<Evidence> {
    let refuted = if wanted.verdict { None } else { abstraction::decide(problem)?.and_then(|proof| proof.refuted) };
    match refuted {
        Some(smaller) => lift(problem, wanted, &[&afresh(&smaller, wanted)?]),
        None => work::within(LAST_CHANCE, || afresh(problem, wanted)).unwrap_or_else(|| Err(wanted.too_large())),
    }
}

fn has_same_states(ours: &Network, stored: &Network) -> bool {
    let is_same = |(one, other): (&Component, &Component)| {
        one.name == other.name && one.lts.offsets() == other.lts.offsets() && one.lts.edges() == other.lts.edges()
    };
    ours.components.is_empty()
        || ours.components.len() == stored.components.len()
            && ours.components.iter().zip(&stored.components).all(is_same)
}

/// `find` gives the evidence for the last stage.
pub(super) fn back_to_first_stage(
    wanted: Wanted,
    mut last: usize,
    archive: &Archive,
    find: Finder,
) -> Result<Evidence> {
    let mut latest = archive.stage(last)?;
    let mut problem = composed(&latest)?;
    // A step that leaves nothing to do was itself a search, and may have skipped most of its quotient.
    if problem.network.rules.is_empty() && last > 0 {
        last -= 1;
        latest = archive.stage(last)?;
        problem = composed(&latest)?;
    }
    let mut evidence = find(&Arena::new(&problem.graph, &problem.network)?, wanted)?;
    if !latest.merges.is_empty() {
        evidence = lift_to_stage(&latest, wanted, &evidence)?;
    }
    drop((latest, problem));
    for number in (0..last).rev() {
        evidence = lift_to_stage(&archive.stage(number)?, wanted, &evidence)?;
    }
    Ok(evidence)
}

/// Has the schedule decide `problem`, and follows that route.
pub(super) fn afresh(problem: &Problem, wanted: Wanted) -> Result<Evidence> {
    afresh_if_so(problem, wanted)?.ok_or_else(Wanted::other_verdict)
}

/// `None` if `problem` has the other verdict.
pub(super) fn afresh_if_so(problem: &Problem, wanted: Wanted) -> Result<Option<Evidence>> {
    let archive = Archive::in_memory(Vec::new());
    let decision = Schedule::for_question(&archive).decide(problem)?;
    let decision = decision.ok_or_else(not_found_again)?;
    let (route, last) = (decision.method.evidence(), decision.stage);
    // To find the verdict afresh once more would lead to the same method.
    let route = if route == EvidenceRoute::Afresh { EvidenceRoute::Search } else { route };
    let trail = Trail { original: problem, route, last, is_prepared: true, archive: &archive };
    (decision.verdict == wanted.verdict).then(|| from_trail(&trail, wanted)).transpose()
}

/// The evidence for the operands guides the search for that of the whole.
pub(super) fn by_questions(problem: &Problem, wanted: Wanted) -> Result<Evidence> {
    let mut parts = Vec::new();
    for (graph, verdict) in decomposition::decide(problem)?.operands {
        let (operand, answer) = (Problem { graph, network: problem.network.clone() }, Wanted { verdict, ..wanted });
        let evidence = unguided(&Arena::new(&operand.graph, &operand.network)?, answer);
        let evidence = evidence.and_then(|found| found.map_or_else(|| afresh(&operand, answer), Ok));
        // The verdict may well rest on other operands.
        parts.extend(unless_too_large(evidence)?);
    }
    if parts.is_empty() {
        return Err(wanted.too_large());
    }
    lift(problem, wanted, &parts.iter().collect::<Vec<_>>())
}
