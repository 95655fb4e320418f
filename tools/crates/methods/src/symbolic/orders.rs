//! Finding a good order of levels by trying several.
//!
//! The order decides the size of the diagrams, and no measure of the network foretells it well. So a few orders race.
//! They are compared each time that all have done a certain amount of work, and those that have come least far drop
//! out or get a smaller share.

use std::cmp::Reverse;
use std::iter::once_with;

use itertools::Itertools;
use pmc_core::network::order::{Interactions, orders_with_variables_on_top};
use pmc_formats::Result;
use pmc_graphs::diagrams::Standing;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::Work;
use pmc_runtime::work::race::{Entry, Event, Race, Share, WorkerId, race};

use super::space::{SharedEdges, Space};
use super::stack_bytes;

/// A comparison of the orders.
struct Heat {
    /// The work that each has done by then.
    work: Threshold<Work>,
    /// The shares of those that go on, the best first. New orders fill the places that are left.
    shares: &'static [Share],
}

const fn heat(usual: Work, low_nanoseconds: u64, shares: &'static [Share]) -> Heat {
    Heat { work: Threshold::new(usual, Work::nanoseconds(low_nanoseconds)), shares }
}

/// The first order begins alone, since most tasks are over before the others could be worked out. An early lead says
/// little, so the runner-up keeps its full share for a while.
const HEATS: [Heat; 7] = [
    heat(Work::milliseconds(3), 1_200, &[Share::FULL; 10]),
    heat(Work::milliseconds(9), 2_400, &[Share::FULL; 4]),
    heat(Work::milliseconds(90), 4_800, &[Share::FULL; 2]),
    heat(Work::milliseconds(400), 6_000, &[Share::FULL, Share::percent(80)]),
    heat(Work::milliseconds(1_500), 7_200, &[Share::FULL, Share::percent(50)]),
    heat(Work::seconds(5), 8_400, &[Share::FULL, Share::percent(50)]),
    heat(Work::seconds(15), 9_600, &[Share::FULL]),
];

struct Runner {
    worker: WorkerId,
    /// One for each heat that it has reached.
    standings: Vec<Standing>,
}

/// The space of the order that finishes `task` first, and what that gave.
pub(super) fn in_best_order<'a, T: Send>(
    shared: &SharedEdges<'a>,
    task: impl Fn(&mut Space) -> T + Sync,
) -> Result<(Space<'a>, T)> {
    let network = shared.network;
    let interactions = Interactions::new((0..network.components.len()).collect(), network.rules.iter(), |_| false);
    let mut orders = interactions
        .orders_for_diagrams()
        .chain(once_with(|| orders_with_variables_on_top(network)).flatten())
        .unique();
    let (entry, task) = (Entry { stack_bytes: stack_bytes(network), ..Entry::default() }, &task);
    race(|race| {
        let mut runners = Vec::new();
        let (mut places, mut heats) = (1, HEATS.iter().enumerate().peekable());
        loop {
            for order in orders.by_ref().take(std::mem::take(&mut places)) {
                let worker = race.enter(entry, move |reporter| {
                    let mut space = Space::new(shared, order);
                    space.forest.observe(&HEATS.map(|heat| heat.work.get()), move |standing| reporter.report(standing));
                    let outcome = task(&mut space);
                    space.forest.stop_observing();
                    (space, outcome)
                })?;
                runners.push(Runner { worker, standings: Vec::new() });
            }
            match race.next(Work::ENDLESS) {
                Event::Finished(_, outcome) => return Ok(outcome),
                Event::Note(worker, standing) => {
                    let runner = runners.iter_mut().find(|runner| runner.worker == worker);
                    runner.expect("a retired lane is not heard").standings.push(standing);
                }
                Event::Alarm | Event::Over => unreachable!("there is always an order, and it runs to its end"),
            }
            let have_all_reached = |&(number, _): &(usize, _)| runners.iter().all(|one| one.standings.len() > number);
            if let Some((number, heat)) = heats.next_if(have_all_reached) {
                runners.sort_by_key(|runner| Reverse(runner.standings[number]));
                places = heat.shares.len().saturating_sub(runners.len());
                apply(heat, &mut runners, race);
            }
        }
    })
}

/// `runners` has the best first.
fn apply<'scope, T: Send + 'scope>(heat: &Heat, runners: &mut Vec<Runner>, race: &mut Race<'scope, '_, Standing, T>) {
    for beaten in runners.drain(heat.shares.len().min(runners.len())..) {
        race.retire(beaten.worker);
    }
    for (runner, &share) in runners.iter().zip(heat.shares) {
        race.set_share(runner.worker, share);
    }
}
