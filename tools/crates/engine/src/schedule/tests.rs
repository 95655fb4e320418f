//! The concurrent and the sequential policy.

use itertools::Itertools;
use pmc_oracle::{any_case, nested_case, seeds};
use pmc_runtime::work::{self, Work};
use pmc_testing::{on_the_fly, problem};

use super::scripts::{self, Abilities};
use super::{Ending, Job, Plan, Schedule, Series, Strategy, Turn};
use crate::Features;
use crate::archive::Archive;
use crate::method::Circumstances;
use crate::methods::{self, DECOMPOSITION, DIAGRAMS, INVARIANTS, PARTIAL, PROBES, SEARCH, WALKS};

#[test]
fn side_by_side_the_verdict_is_right_and_the_route_and_the_work_do_not_depend_on_the_cores() {
    let pools = [1, 7].map(|cores| rayon::ThreadPoolBuilder::new().num_threads(cores).build().unwrap());
    let mut winners = Vec::new();
    for seed in seeds(500) {
        let case = if seed % 3 == 0 { nested_case(seed).0 } else { any_case(seed) };
        let problem = problem(&case);
        // On such small cases the first search would win nearly always.
        let favourite = [SEARCH, INVARIANTS, PARTIAL, DIAGRAMS][seed as usize % 4];
        let [alone, together] = pools.each_ref().map(|pool| {
            let archive = Archive::in_memory(Vec::new());
            let schedule = Schedule::for_question(&archive).favouring(Some(favourite));
            let decide = || (schedule.decide(&problem).unwrap().unwrap(), work::spent());
            let (decision, work) = pool.install(|| work::within(Work::ENDLESS, decide)).unwrap();
            if let Some(stage) = decision.stage {
                assert_eq!(on_the_fly(&archive.stage(stage).unwrap().problem, seed), case.verdict, "seed {seed}");
            }
            (decision, work)
        });
        assert_eq!((alone.0.verdict, alone), (case.verdict, together), "seed {seed}");
        winners.push(alone.0.method.name());
    }
    let counts = winners.into_iter().counts();
    assert!(counts.len() >= 4, "{counts:?}");
}

#[test]
fn a_question_gets_its_verdict_or_none_within_any_budget() {
    let mut unanswered = 0;
    for seed in seeds(300) {
        let case = any_case(seed);
        let answer = Series::new(Work::microseconds(seed % 300)).ask(&problem(&case)).unwrap();
        assert_ne!(answer, Some(!case.verdict), "seed {seed}");
        unanswered += usize::from(answer.is_none());
    }
    assert!(unanswered > 20, "{unanswered}");
}

#[test]
fn each_method_alone_gives_the_verdict_or_none() {
    for &method in methods::ALL {
        assert_eq!(methods::named(method.name()), Some(method));
        for seed in seeds(60) {
            let case = any_case(seed);
            let budget = if method.is_complete() { Work::ENDLESS } else { Work::milliseconds(2) };
            let verdict = super::run_alone(method, &problem(&case), budget).unwrap();
            assert!(
                verdict == Some(case.verdict) || verdict.is_none() && !method.is_complete(),
                "{method:?}, seed {seed}"
            );
        }
    }
}

#[test]
fn shares_fade_but_leave_every_method_ever_more_work() {
    let features = Features { components: 50, has_huge_component: false, has_sums: false };
    let share = |method: crate::MethodRef, time, components_left| {
        method.share(Circumstances { features, time, components_left }).at(time)
    };
    for method in [SEARCH, PROBES, DECOMPOSITION, PARTIAL] {
        let times = Work::seconds(1).quadrupling().take(8).collect_vec();
        let shares = times.iter().map(|&time| share(method, time, 50)).collect_vec();
        assert!(shares.is_sorted_by(|one, next| one >= next) && shares[0] > shares[7], "{method:?}");
        assert!(shares[0] < share(DIAGRAMS, times[0], 50), "{method:?}");
        let work = times.iter().zip(shares).map(|(&time, share)| share.of(time));
        assert!(work.collect_vec().is_sorted_by(|one, next| one < next), "{method:?}");
    }
    assert_eq!(share(PARTIAL, Work::seconds(1), 3), share(PARTIAL, Work::seconds(1000), 3));
}

const USUAL: Features = Features { components: 24, has_huge_component: false, has_sums: false };
const DOMINATED: Features = Features { components: 5, has_huge_component: true, has_sums: false };
const COMPLETE: [Job; 3] = [Job::Run(SEARCH), Job::Quotients, Job::Run(DIAGRAMS)];

/// The first turns, if those that `fail` run out of memory and only a reduction makes the problem smaller.
fn turns(plan: &Plan, fails: impl Fn(Job) -> bool) -> Vec<Turn> {
    let (mut endings, mut turns, mut problem) = (Vec::new(), Vec::new(), -1);
    while let Some(turn) = plan.next_turn(&endings).filter(|_| turns.len() < 60) {
        let is_out_of_memory = fails(turn.job) || turn.job != Job::Reduce && turn.budget == Work::ENDLESS;
        problem += i64::from(turn.job == Job::Reduce && !is_out_of_memory);
        endings.push(Ending { is_out_of_memory, problem });
        turns.push(turn);
    }
    turns
}

fn auto(features: Features) -> Plan {
    Plan::new(Strategy::Auto, features)
}

fn budgets(turns: &[Turn], job: Job) -> Vec<Work> {
    turns.iter().filter(|turn| turn.job == job).map(|turn| turn.budget).collect()
}

fn calls(plan: &Plan) -> Vec<String> {
    turns(plan, |_| false).into_iter().map(|turn| scripts::call(turn, false)).collect()
}

#[test]
fn after_failing_side_by_side_every_method_gets_growing_budgets() {
    let turns = turns(&auto(USUAL), |_| false);
    assert_eq!([turns[0].job, turns[1].job], [Job::SideBySide, Job::Run(SEARCH)]);
    for job in COMPLETE.into_iter().chain([Job::Run(PROBES), Job::Subsystems, Job::Run(DECOMPOSITION)]) {
        let budgets = budgets(&turns, job);
        assert!(budgets.len() > 3 && budgets.is_sorted_by(|one, next| one < next), "{job:?}");
    }
}

#[test]
fn a_script_is_told_to_call_only_what_it_has() {
    let [old, new] = [false, true]
        .map(|has| calls(&scripts::plan(Strategy::Auto, USUAL, Abilities { side_by_side: has, walks: has })));
    assert_eq!(old[..2], ["search --budget=20000", "reduce"]);
    for name in ["side_by_side", WALKS.name(), INVARIANTS.name()] {
        let is_called = |calls: &[String]| calls.iter().any(|call| call.starts_with(name));
        assert!(!is_called(&old) && is_called(&new), "{name}");
    }
    assert_eq!(scripts::call(Job::Run(DIAGRAMS).within(Work::ENDLESS), true), "restart");
}

#[test]
fn a_method_that_runs_out_of_memory_gets_no_second_turn_on_the_same_problem() {
    for job in [Job::Quotients, Job::Run(DIAGRAMS), Job::Run(PROBES), Job::Subsystems, Job::Run(DECOMPOSITION)] {
        let turns = turns(&auto(USUAL), |other| other == job);
        assert_eq!((turns.len(), budgets(&turns, job).len()), (60, 1), "{job:?}");
    }
    let without_reduction = turns(&auto(USUAL), |job| job == Job::Reduce);
    let mut later = without_reduction.iter().skip_while(|turn| turn.job != Job::Reduce).skip(1).peekable();
    assert!(later.peek().is_some() && later.all(|turn| turn.job == Job::Run(SEARCH)));
}

#[test]
fn the_method_that_is_left_alone_finishes_without_a_budget() {
    for (features, survivor) in [USUAL, DOMINATED].into_iter().cartesian_product(COMPLETE) {
        let turns = turns(&auto(features), |job| ![survivor, Job::Reduce].contains(&job));
        assert_eq!(turns.last(), Some(&survivor.within(Work::ENDLESS)));
    }
}

#[test]
fn a_single_method_ends_without_a_budget() {
    let plan = |strategy| Plan::new(strategy, USUAL);
    assert_eq!(calls(&plan(Strategy::Fly)), ["search"]);
    assert_eq!(calls(&plan(Strategy::Partial).without_subsystems()), ["reduce", "quotients"]);
    assert_eq!(calls(&plan(Strategy::Symbolic)), ["reduce", "subsystems --budget=5", "diagrams"]);
    assert!(calls(&plan(Strategy::Partial)).ends_with(&["quotients --budget=2560".into(), "quotients".into()]));
}

#[test]
fn a_huge_component_among_few_is_soon_left_to_the_quotients() {
    let last = turns(&Plan::new(Strategy::Partial, DOMINATED), |_| false).split_off(3);
    assert_eq!(last, [Job::Quotients.within(Work::ENDLESS)]);
    let [fewer, usual] =
        [DOMINATED, USUAL].map(|features| budgets(&turns(&auto(features), |_| false), Job::Run(DIAGRAMS)));
    assert!(fewer.iter().zip(usual).all(|(&fewer, usual)| fewer < usual));
}

#[test]
fn beside_a_huge_component_the_methods_take_turns_from_the_start() {
    let turns = turns(&auto(DOMINATED), |_| false);
    assert!(budgets(&turns, Job::SideBySide).is_empty());
    for job in COMPLETE.into_iter().chain([WALKS, PROBES, DECOMPOSITION].map(Job::Run)) {
        assert!(budgets(&turns, job).len() > 1, "{job:?}");
    }
}
