//! The features of a problem that the schedule goes by, and the budgets of the partial method that follow from them.

use pmc_core::network::Network;
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{Work, cost};
use serde::{Deserialize, Serialize};

/// From this many components on, the diagrams do not wait for the reduction.
const MANY_COMPONENTS: usize = 256;
/// Up to this many, the quotients may get through all of them however large the formula has grown, and a search
/// through the whole product.
pub(crate) const FEW_COMPONENTS: usize = 12;
/// Among so few, the quotients have mostly won by this time. Until then they have most of the work, which keeps the
/// memory of the others small.
const QUOTIENTS_LEAD: Threshold<Work> = Threshold::new(Work::milliseconds(120), Work::ZERO);
/// Subsystems gain by the number of components, and get their whole budget from this many on.
const ENOUGH_FOR_SUBSYSTEMS: usize = 24;
/// A component with more transitions is a level at which a diagram shares next to nothing.
const HUGE_COMPONENT: usize = 50_000;

/// The transitions that one quotient may have in the first round of the partial method.
const FIRST_QUOTIENT: Threshold = Threshold::new(200_000, 40);
/// The subsystems get this part of the budget of the quotients.
const SUBSYSTEMS_PART: usize = 8;
const ROUNDS_OF_SUBSYSTEMS: u32 = 4;

/// What the schedule knows of the input. The names of the fields are stored in a work folder.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Features {
    pub components: usize,
    pub has_huge_component: bool,
    /// Some observation takes a counter in the reduced network. The diagrams do better on the input.
    #[serde(default)]
    pub has_sums: bool,
}

impl Default for Features {
    fn default() -> Self {
        Self { components: ENOUGH_FOR_SUBSYSTEMS, has_huge_component: false, has_sums: false }
    }
}

impl Features {
    pub fn of(network: &Network) -> Self {
        let has_sums = network.observations.iter().any(|observation| !observation.inequality.is_simple());
        Self { has_sums, ..Self::of_components(network) }
    }

    /// Whatever is observed.
    pub(crate) fn of_components(network: &Network) -> Self {
        let has_huge_component = network.components.iter().any(|one| one.lts.transition_count() > HUGE_COMPONENT);
        Self { components: network.components.len(), has_huge_component, has_sums: false }
    }

    /// Leaves it in the work folder of this command's run, so that the network need not be read for each turn.
    pub fn note(self) {
        Note::Features.add_line(&serde_json::to_string(&self).unwrap_or_default());
    }

    /// The features of the run in `folder`, if its script has had them noted.
    pub fn noted_in(folder: &Folder) -> Option<Self> {
        serde_json::from_str(folder.read(Note::Features)?.lines().last()?).ok()
    }

    pub(crate) fn has_many_components(self) -> bool {
        self.components >= MANY_COMPONENTS
    }

    pub(crate) fn has_few_components(self) -> bool {
        self.components < FEW_COMPONENTS
    }

    /// A few components, of which one is huge, are a case for quotients or a search.
    pub(crate) fn is_dominated(self) -> bool {
        self.has_huge_component && self.has_few_components()
    }

    /// In the product of a dominant component with others, the quotients win as a rule, and use all cores by themselves.
    /// The methods beside them would gain no time, and take several times the memory.
    pub(crate) fn calls_for_turns(self) -> bool {
        self.is_dominated() && self.components > 1
    }

    /// Whether the quotients are to have most of the work at `time`.
    pub(crate) fn do_quotients_lead(self, time: Work) -> bool {
        self.has_few_components() && time < QUOTIENTS_LEAD.get()
    }

    /// The budgets of the partial method in its round with this number, from 0.
    pub(crate) fn partial_round(self, number: u32) -> PartialRound {
        // Each turn of subsystems costs a pass over a huge component, whatever its budget.
        let rounds = if self.is_dominated() { 1 } else { ROUNDS_OF_SUBSYSTEMS };
        let quotients = quadrupled(cost::REDUCED_TRANSITION * FIRST_QUOTIENT.get(), number);
        let subsystems =
            quotients / SUBSYSTEMS_PART * self.components.min(ENOUGH_FOR_SUBSYSTEMS) / ENOUGH_FOR_SUBSYSTEMS;
        PartialRound { subsystems: (number < rounds).then_some(subsystems), quotients }
    }
}

/// The partial method alternates between subsystems and quotients, since either may make the other's work needless.
pub(crate) struct PartialRound {
    /// `None` once the subsystems have had their chance. The quotients then have no reason to stop for them.
    pub subsystems: Option<Work>,
    /// The budget of one quotient.
    pub quotients: Work,
}

pub(crate) fn quadrupled(first: Work, times: u32) -> Work {
    first.quadrupling().nth(times as usize).unwrap_or(Work::ENDLESS)
}
