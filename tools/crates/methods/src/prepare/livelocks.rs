//! Finding endless runs that no component could follow, whatever state it is in.
//!
//! A run that repeats some rules for ever takes each component round a cycle of their labels. So a rule cannot recur
//! if its label lies on no such cycle in one of its components, and that in turn opens cycles in the others. If no rule
//! is left, a looping formula cannot be won by the network's steps, and the marks on its modalities mean nothing.

use pmc_core::Problem;
use pmc_core::formula::Connective;
use pmc_core::network::Network;
use pmc_core::solve::{Acceptance, Cycles};
use pmc_formats::Result;
use pmc_graphs::scc::Components;
use pmc_runtime::tuning::Threshold;

/// The analysis gives up after this many passes over the network, or after a moment's work if that is more.
const MAX_PASSES: usize = 8;
const FREE_WORK: Threshold = Threshold::new(100_000, 100);
/// The small components hold the answer as a rule, and a pass over a large one takes long.
const MAX_TRANSITIONS: usize = 20_000;

pub fn unmark_impossible(problem: &mut Problem) -> Result<()> {
    let Problem { graph, network } = &*problem;
    let cycles = Cycles::of(graph)?;
    let sizes = network.components.iter().map(|component| component.lts.transition_count().min(MAX_TRANSITIONS));
    let mut work_left = FREE_WORK.get() + MAX_PASSES * (sizes.sum::<usize>() + network.rules.len());
    let mut is_impossible = vec![false; cycles.components.count];
    for (number, group) in cycles.components.groups().enumerate() {
        if cycles.acceptances[number] == Acceptance::Looping && work_left > 0 {
            let mut is_repeated = vec![false; network.labels.texts().len()];
            let inner = group
                .iter()
                .flat_map(|&state| graph.disjuncts(state))
                .filter(|&(_, target)| cycles.components.together(group[0], target));
            for action in inner.filter_map(|(edge, _)| edge.action()) {
                network
                    .labels
                    .find(graph.alphabet().actions().text(action))
                    .into_iter()
                    .for_each(|result| is_repeated[result as usize] = true);
            }
            is_impossible[number] = !may_recur(network, &is_repeated, &mut work_left);
        }
    }
    if !is_impossible.contains(&true) {
        return Ok(());
    }
    problem.change_graph(|graph| {
        graph.rewrite(|state, edge, target| {
            let is_idle = is_impossible[cycles.components.of[state as usize] as usize] && edge.action().is_some();
            Some((Connective { binder: edge.binder.filter(|_| !is_idle), ..edge }, target))
        })
    })
}

/// Whether the rules of the results that are `is_repeated` may fire for ever, as far as `work_left` lets us tell.
fn may_recur(network: &Network, is_repeated: &[bool], work_left: &mut usize) -> bool {
    let rules_of = network.rules_by_component();
    let mut recurs: Vec<bool> = network.rules.iter().map(|rule| is_repeated[rule.result as usize]).collect();
    let (mut pending, mut is_pending) = (Vec::from_iter(0..rules_of.len()), vec![true; rules_of.len()]);
    *work_left = work_left.saturating_sub(recurs.len());
    while let Some(component) = pending.pop().filter(|_| *work_left > 0) {
        let lts = &network.components[component].lts;
        if lts.transition_count() > MAX_TRANSITIONS {
            continue;
        }
        *work_left = work_left.saturating_sub(lts.transition_count() + rules_of[component].len());
        is_pending[component] = false;
        let labelled = || {
            rules_of[component]
                .iter()
                .filter_map(|&rule| Some((rule, network.rules[rule].label_of(component)? as usize)))
        };
        let (mut is_allowed, mut is_on_cycle) =
            (vec![false; lts.labels().texts().len()], vec![false; lts.labels().texts().len()]);
        labelled().for_each(|(rule, label)| is_allowed[label] |= recurs[rule]);
        let cycles = Components::find(lts, |_, edge| is_allowed[edge.label as usize]);
        lts.transitions()
            .for_each(|(source, edge)| is_on_cycle[edge.label as usize] |= cycles.together(source, edge.target));
        for (rule, _) in labelled().filter(|&(_, label)| !is_on_cycle[label]) {
            if std::mem::take(&mut recurs[rule]) {
                let partners = network.rules[rule].moves.iter().map(|step| step.component as usize);
                pending.extend(partners.filter(|&partner| !std::mem::replace(&mut is_pending[partner], true)));
            }
        }
    }
    recurs.contains(&true)
}
