//! Finding the evidence along the route by which a run has found its verdict.

use pmc_formats::{ErrorKind, Result};

use super::lift::lift;
use super::{
    Evidence, Wanted, by_diagrams, by_probes, by_walks, not_found_again, on_the_fly, probed, unguided,
    unless_too_large, walked,
};
use crate::methods::archive::Archive;
use crate::methods::fly::Arena;
use crate::methods::prepare::prepare;
use crate::methods::schedule::{Method, Schedule};
use crate::methods::walk::Manner;
use crate::methods::{never, questions};
use crate::problems::Problem;
use crate::problems::network::{Component, Network};
use crate::problems::simplify::simplify_for_search;
use crate::runtime::work::{self, Work};

/// What probes get where nothing says that they will find the evidence.
const LAST_CHANCE: Work = Work::seconds(20);

/// What a run has left.
pub struct Trail<'a> {
    pub original: &'a Problem,
    /// The method that gave the verdict, unless it is none of ours.
    pub method: Option<Method>,
    /// The number of the last stage, if there is any. Stage 0 is the original, prepared or not.
    pub last: Option<usize>,
    pub is_prepared: bool,
    pub archive: &'a Archive,
}

/// A way to the evidence on one problem.
type Finder = fn(&Arena, Wanted) -> Result<Evidence>;

fn finder(method: Method) -> Finder {
    match method {
        Method::Diagrams | Method::Restart => by_diagrams,
        Method::Probe => by_probes,
        _ => on_the_fly,
    }
}

pub fn from_trail(trail: &Trail, wanted: Wanted) -> Result<Evidence> {
    let original = trail.original;
    let lean = Problem { graph: simplify_for_search(original.graph.clone())?, network: original.network.clone() };
    let arena = Arena::new(&lean.graph, &lean.network)?;
    if let Some(manner) = trail.method.and_then(Method::manner) {
        return by_walks(&original.graph, manner, &arena, wanted);
    }
    if trail.method == Some(Method::Refute) {
        return unguided(&arena, wanted)?.map_or_else(|| after_refutation(original, &arena, wanted), Ok);
    }
    if let (Some(method), None) = (trail.method, trail.last) {
        return finder(method)(&arena, wanted);
    }
    if let Some(evidence) = unguided(&arena, wanted)? {
        return Ok(evidence);
    }
    let (method, last) = match (trail.method, trail.last) {
        (Some(method @ (Method::Probe | Method::Restart)), _) => (method, 0),
        (Some(method), Some(last)) => (method, last),
        _ => return afresh(original, wanted),
    };
    let on_first_stage = || back_to_first_stage(wanted, last, trail.archive, finder(method));
    if !trail.is_prepared {
        return lift(&lean, wanted, &[&on_first_stage()?]);
    }
    let (prepared, minimisation) = prepare(original.clone())?;
    let evidence = match method {
        Method::Questions => match by_questions(&prepared.into_read_back(), wanted) {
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
    lift(&lean, wanted, &[&minimisation.lift(wanted, &evidence)?])
}

/// What has been refuted has no evidence of its own but all that a search would have to cover.
pub(super) fn after_refutation(original: &Problem, arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let mut simplest = None;
    never::decide(original, &mut simplest)?;
    let find = || {
        let open = simplest.filter(|compact| compact.graph.literal(0).is_none());
        let by_walks = open.map(|compact| unless_too_large(walked(&compact, Manner::Restarting, arena, wanted)));
        by_walks.transpose()?.flatten().map_or_else(|| on_the_fly(arena, wanted), Ok)
    };
    work::within(LAST_CHANCE, find).unwrap_or_else(|| Err(wanted.too_large()))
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
    let mut problem = latest.composed()?;
    // A step that leaves nothing to do was itself a search, and may have skipped most of its quotient.
    if problem.network.rules.is_empty() && last > 0 {
        last -= 1;
        latest = archive.stage(last)?;
        problem = latest.composed()?;
    }
    let mut evidence = find(&Arena::new(&problem.graph, &problem.network)?, wanted)?;
    if !latest.merges.is_empty() {
        evidence = latest.lift(wanted, &evidence)?;
    }
    drop((latest, problem));
    for number in (0..last).rev() {
        evidence = archive.stage(number)?.lift(wanted, &evidence)?;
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
    let (method, last) = (Some(decision.method), decision.stage);
    let trail = Trail { original: problem, method, last, is_prepared: true, archive: &archive };
    (decision.verdict == wanted.verdict).then(|| from_trail(&trail, wanted)).transpose()
}

/// The evidence for the operands guides the search for that of the whole.
pub(super) fn by_questions(problem: &Problem, wanted: Wanted) -> Result<Evidence> {
    let mut parts = Vec::new();
    for (graph, verdict) in questions::decide(problem)?.operands {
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
