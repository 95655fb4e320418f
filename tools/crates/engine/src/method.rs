//! What the schedule needs to know of a method.

use std::fmt;
use std::sync::Arc;

use pmc_core::Problem;
use pmc_core::network::Offers;
use pmc_formats::Result;
use pmc_methods::walk::Manner;
use pmc_runtime::Step;
use pmc_runtime::journal::Record;
use pmc_runtime::work::Work;
use pmc_runtime::work::race::{Reporter, Share};

use crate::archive::{Archive, Subsystems};
use crate::{Features, Session};

pub type MethodRef = &'static dyn Method;

pub trait Method: Sync {
    /// One word. It is stored in a work folder with the verdict, so it never changes.
    fn name(&self) -> &'static str;

    /// How a message names it.
    fn description(&self) -> &'static str;

    /// Its line in the statistics.
    fn step(&self) -> Step {
        self.description().into()
    }

    /// Side by side: whether it begins at this `moment`, on the problem of that moment. If it is at work, it begins anew.
    fn starts_at(&self, moment: Moment, features: Features) -> bool;

    /// How much of the work it gets, beside the other methods.
    fn share(&self, circumstances: Circumstances) -> FadingShare;

    /// Works on a problem until it has the verdict, or `None` if it cannot find it. It must count its work with
    /// `work::spend`, which is also where it is stopped.
    fn run(&self, task: &Task) -> Result<Option<Finding>>;

    /// How the evidence for its verdict is found.
    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Afresh
    }

    fn family(&self) -> Family {
        Family::Partial
    }

    /// Whether it gives every verdict, if time and memory last.
    fn is_complete(&self) -> bool {
        false
    }

    /// Whether it has a use for more than one thread.
    fn has_parallel_loops(&self) -> bool {
        false
    }

    /// Whether it asks the schedule questions of its own. It then takes no part in answering a question.
    fn asks_questions(&self) -> bool {
        false
    }

    /// For a list of questions: what it keeps from one to the next, if anything. `offers` has all rules as users.
    fn session<'a>(&self, _offers: &'a Offers<'a>) -> Option<Box<dyn Session + 'a>> {
        None
    }

    /// One at a time: the problem that it gets in its turn of each round, or `None` if it has no such turn.
    fn subject_of_turns(&self, _: Features) -> Option<Subject> {
        None
    }
}

impl PartialEq for dyn Method {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for dyn Method {}

impl fmt::Debug for dyn Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// When methods that run side by side can begin. The last three come from the partial method, with a smaller problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Start,
    /// The methods of the start have had a little time to themselves. They decide most small problems within that.
    AfterHeadStart,
    /// The network has been reduced to what the formula can see.
    Reduced,
    /// The first round of subsystems is over.
    Composed {
        has_subsystems: bool,
    },
    /// Quotients or further subsystems have been made.
    Shrunk,
}

/// What a share may depend on.
#[derive(Clone, Copy, Debug)]
pub struct Circumstances {
    pub features: Features,
    /// The time of a method with a full share. It is counted in work, and not measured.
    pub time: Work,
    /// The components that the partial method has still to take.
    pub components_left: usize,
}

/// Most methods find most of their verdicts early. So from some time on, a share halves each time that the time grows
/// fourfold. That leaves a long run to the steady methods, and still gives every method any amount of work in the end.
#[derive(Clone, Copy, Debug)]
pub struct FadingShare {
    share: Share,
    fades_from: Work,
}

impl FadingShare {
    pub fn fading(percent: u64, from_milliseconds: u64) -> Self {
        Self { share: Share::percent(percent), fades_from: Work::milliseconds(from_milliseconds) }
    }

    pub fn steady(percent: u64) -> Self {
        Self { share: Share::percent(percent), fades_from: Work::ENDLESS }
    }

    pub fn at(self, time: Work) -> Share {
        if time <= self.fades_from { self.share } else { self.share.faded(self.fades_from, time) }
    }
}

/// The problem that a method gets when the methods take turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Input,
    /// The reduced input, without subsystems.
    Reduced,
    /// The reduced input, with its subsystems.
    Composed,
    /// The one that the quotients have come to.
    Latest,
    /// Likewise while its formula graph is small, and else the reduced input with its subsystems.
    LatestWithSmallGraph,
}

/// The ways to the evidence for a verdict. `routes.rs` of the crate `evidence` follows them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EvidenceRoute {
    /// The schedule finds the verdict again, and a search follows if that is by the same method. This suits any method.
    Afresh,
    /// A search of the last problem, whose result is carried back through the quotients and subsystems.
    Search,
    Probes,
    Walks(Manner),
    Invariants,
    Diagrams,
    Decomposition,
    Abstraction,
    Orbits,
}

/// What `route` in the statistics calls a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Partial,
    Fly,
    Symbolic,
}

/// What a method is given.
pub struct Task<'a> {
    pub problem: &'a Problem,
    /// For the partial method: where it keeps the problems that it makes, and whom it tells of them.
    pub archive: &'a Archive,
    pub reporter: Option<&'a Reporter<News>>,
}

/// A verdict, as a method gives it.
#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: bool,
    /// What it has visited, for the statistics.
    pub size: (usize, usize),
    /// Of the partial method, the number of the problem that it has come to.
    pub stage: Option<usize>,
    /// The names of the components from which the verdict follows, if those are known and are not all.
    pub rests_on: Option<Vec<String>>,
}

impl Finding {
    pub fn new(verdict: bool, size: (usize, usize)) -> Self {
        Self { verdict, size, stage: None, rests_on: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub verdict: bool,
    pub method: MethodRef,
    /// The number of the problem that it has decided, or `None` for the input.
    pub stage: Option<usize>,
}

/// What the partial method reports on its way.
pub enum News {
    Steps(Vec<Record>),
    ComponentsLeft(usize),
    Problem(Moment, Arc<Smaller>),
}

/// A problem with the verdict of the input.
pub struct Smaller {
    /// The number of quotients that have led to it.
    pub stage: usize,
    /// The subsystems that were made after the last quotient.
    pub subsystems: Option<Subsystems>,
    pub problem: Problem,
}
