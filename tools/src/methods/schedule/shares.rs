//! The figures of the schedule. Time is that of a method with a full share: it is counted in work, and not measured.

use serde::{Deserialize, Serialize};

use super::Method;
use crate::problems::network::Network;
use crate::runtime::folder::{Folder, Note};
use crate::runtime::tuning::{threshold, work_threshold};
use crate::runtime::work::race::Share;
use crate::runtime::work::{Work, cost};

/// The search and the walks have this time to themselves. They decide most small problems before another method could be set up.
pub(super) const HEAD_START: Work = work_threshold(Work::milliseconds(2), Work::microseconds(30));

/// From this many components on, the diagrams do not wait for the reduction, which may take longer than they do.
const MANY_COMPONENTS: usize = 256;
/// Up to this many, the quotients may get through all of them however large the formula has grown, and a search
/// through the whole product.
const FEW_COMPONENTS: usize = 12;
/// Among so few, the quotients have mostly won by this time. Until then they have most of the work, which keeps the
/// memory of the others small.
const QUOTIENTS_LEAD: Work = work_threshold(Work::milliseconds(120), Work::ZERO);
/// Subsystems gain by the number of components, and get their whole budget from this many on.
const ENOUGH_FOR_SUBSYSTEMS: usize = 24;
/// A component with more transitions is a level at which a diagram shares next to nothing.
const HUGE_COMPONENT: usize = 50_000;

/// The transitions that one quotient may have in the first round of the partial method.
const FIRST_QUOTIENT: usize = threshold(200_000, 40);
/// The subsystems get this part of the budget of the quotients.
const SUBSYSTEMS_PART: usize = 8;
const ROUNDS_OF_SUBSYSTEMS: u32 = 4;

/// What the schedule knows of the input.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Situation {
    pub components: usize,
    pub has_huge_component: bool,
}

impl Default for Situation {
    fn default() -> Self {
        Self { components: ENOUGH_FOR_SUBSYSTEMS, has_huge_component: false }
    }
}

impl Situation {
    pub fn of(network: &Network) -> Self {
        let has_huge_component = network.components.iter().any(|one| one.lts.transition_count() > HUGE_COMPONENT);
        Self { components: network.components.len(), has_huge_component }
    }

    /// Leaves it in the work folder of this command's run, so that the network need not be read for each turn.
    pub fn note(self) {
        Note::Situation.add(&serde_json::to_string(&self).unwrap_or_default());
    }

    /// That of the run in `folder`, if its script has had it noted.
    pub fn noted_in(folder: &Folder) -> Option<Self> {
        serde_json::from_str(folder.read(Note::Situation)?.lines().last()?).ok()
    }

    pub(super) fn has_many_components(self) -> bool {
        self.components >= MANY_COMPONENTS
    }

    pub(super) fn has_few_components(self) -> bool {
        self.components < FEW_COMPONENTS
    }

    /// A few components, of which one is huge, are a case for quotients or a search.
    pub(super) fn is_dominated(self) -> bool {
        self.has_huge_component && self.has_few_components()
    }

    /// In the product of a dominant component with others, the quotients win as a rule, and use all cores by themselves.
    /// The methods beside them would gain no time, and take several times the memory.
    pub(super) fn calls_for_turns(self) -> bool {
        self.is_dominated() && self.components > 1
    }

    /// The share of `method` at `time`, while the quotients have this many `components_left`.
    ///
    /// Searches, walks, refutations and smaller questions find most of their verdicts early, and so do quotients among many
    /// components. So their shares fade: they halve each time that the time grows fourfold. That leaves a long run to
    /// the diagrams or the quotients, and still gives every method any amount of work in the end.
    pub(super) fn share(self, method: Method, time: Work, components_left: usize) -> Share {
        let fading = |percent, milliseconds| (Share::percent(percent), Work::milliseconds(milliseconds));
        let steady = |percent| (Share::percent(percent), Work::ENDLESS);
        let quotients_lead = self.has_few_components() && time < QUOTIENTS_LEAD;
        let (share, fades_from) = match method {
            Method::Search if self.is_dominated() => fading(200, 700),
            Method::Search => fading(100, 20),
            Method::Walk if self.is_dominated() => fading(25, 30),
            Method::Walk if self.has_few_components() => fading(100, 30),
            Method::Walk => fading(150, 100),
            Method::Refute if self.has_few_components() => fading(50, 50),
            Method::Refute => fading(150, 200),
            Method::Dive => fading(50, 100),
            Method::Probe if self.is_dominated() => fading(50, 30),
            Method::Probe => fading(100, 60),
            Method::Questions => fading(55, 400),
            Method::Reduce | Method::Subsystems => steady(100),
            Method::Quotients if self.is_dominated() || quotients_lead => steady(300),
            Method::Quotients if self.has_few_components() => steady(130),
            Method::Quotients if components_left < FEW_COMPONENTS => steady(60),
            Method::Quotients => fading(100, 30),
            Method::Diagrams | Method::Restart if self.is_dominated() => fading(100, 100),
            Method::Diagrams if quotients_lead => steady(25),
            // Two orders of levels share this.
            Method::Diagrams | Method::Restart => steady(300),
        };
        if time <= fades_from { share } else { share.faded(fades_from, time) }
    }

    /// The budgets of the partial method in its round with this number, from 0.
    pub(super) fn partial_round(self, number: u32) -> PartialRound {
        // Each turn of subsystems costs a pass over a huge component, whatever its budget.
        let rounds = if self.is_dominated() { 1 } else { ROUNDS_OF_SUBSYSTEMS };
        let quotients = quadrupled(cost::REDUCED_TRANSITION * FIRST_QUOTIENT, number);
        let subsystems =
            quotients / SUBSYSTEMS_PART * self.components.min(ENOUGH_FOR_SUBSYSTEMS) / ENOUGH_FOR_SUBSYSTEMS;
        PartialRound { subsystems: (number < rounds).then_some(subsystems), quotients }
    }
}

/// The partial method alternates between subsystems and quotients, since either may make the other's work needless.
pub(super) struct PartialRound {
    /// `None` once the subsystems have had their chance. The quotients then have no reason to stop for them.
    pub subsystems: Option<Work>,
    /// That of one quotient.
    pub quotients: Work,
}

/// About what it takes to write `network` to files, to start other commands and to read it again.
pub(super) fn opening_budget(network: &Network) -> Work {
    const PROCESSES: Work = Work::milliseconds(4);
    PROCESSES + Work::microseconds(3) * network.move_count() + Work::microseconds(100) * network.components.len()
}

pub(super) fn quadrupled(first: Work, times: u32) -> Work {
    first.quadrupling().nth(times as usize).unwrap_or(Work::ENDLESS)
}
