//! Both ways to follow the schedule.

use itertools::Itertools;

use super::{Ending, Method, Schedule, Script, Series, Situation, Strategy, Turn, next_turn};
use crate::methods::archive::Archive;
use crate::random_tests::oracle::{case, nested_case, seeds};
use crate::random_tests::{on_the_fly, problem};
use crate::runtime::work::{self, Work};

#[test]
fn side_by_side_the_verdict_is_right_and_the_route_and_the_work_do_not_depend_on_the_cores() {
    let pools = [1, 7].map(|cores| rayon::ThreadPoolBuilder::new().num_threads(cores).build().unwrap());
    let mut winners = Vec::new();
    for seed in seeds(500) {
        let case = if seed % 3 == 0 { nested_case(seed).0 } else { case(seed) };
        let problem = problem(&case);
        // On such small cases the first search would win nearly always.
        let favourite = [Method::Search, Method::Refute, Method::Quotients, Method::Diagrams][seed as usize % 4];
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
        let case = case(seed);
        let answer = Series::new(Work::microseconds(seed % 300)).ask(&problem(&case)).unwrap();
        assert_ne!(answer, Some(!case.verdict), "seed {seed}");
        unanswered += usize::from(answer.is_none());
    }
    assert!(unanswered > 20, "{unanswered}");
}

#[test]
fn shares_fade_but_leave_every_method_ever_more_work() {
    let situation = Situation { components: 50, has_huge_component: false };
    for method in [Method::Search, Method::Probe, Method::Questions, Method::Quotients] {
        let times = Work::seconds(1).quadrupling().take(8).collect_vec();
        let shares = times.iter().map(|&time| situation.share(method, time, 50)).collect_vec();
        assert!(shares.is_sorted_by(|one, next| one >= next) && shares[0] > shares[7], "{method:?}");
        assert!(shares[0] < situation.share(Method::Diagrams, times[0], 50), "{method:?}");
        let work = times.iter().zip(shares).map(|(&time, share)| share.of(time));
        assert!(work.collect_vec().is_sorted_by(|one, next| one < next), "{method:?}");
    }
    let near_their_end = |seconds| situation.share(Method::Quotients, Work::seconds(seconds), 3);
    assert_eq!(near_their_end(1), near_their_end(1000));
}

const SCRIPT: Script = Script {
    strategy: Strategy::Auto,
    is_plain: false,
    runs_side_by_side: false,
    knows_walks: false,
    situation: Situation { components: 24, has_huge_component: false },
    has_large_graph: false,
};
const DOMINATED: Script = Script { situation: Situation { components: 5, has_huge_component: true }, ..SCRIPT };
const DECIDERS: [Method; 3] = [Method::Search, Method::Quotients, Method::Diagrams];

/// The first turns, if those that `fail` run out of memory and only a reduction makes the problem smaller.
fn turns(script: Script, fails: impl Fn(Method) -> bool) -> Vec<Turn> {
    let (mut endings, mut turns, mut problem) = (Vec::new(), Vec::new(), -1);
    while let Some(turn) = next_turn(script, &endings).filter(|_| turns.len() < 40) {
        let is_out_of_memory = match turn {
            Turn::SideBySide => true,
            Turn::Of(Method::Reduce, _) => {
                problem += i64::from(!fails(Method::Reduce));
                fails(Method::Reduce)
            }
            Turn::Of(method, budget) => fails(method) || budget == Work::ENDLESS,
        };
        endings.push(Ending { is_out_of_memory, problem });
        turns.push(turn);
    }
    turns
}

fn budgets(turns: &[Turn], wanted: Method) -> Vec<Work> {
    let budget = |turn: &Turn| match *turn {
        Turn::Of(method, budget) if method == wanted => Some(budget),
        _ => None,
    };
    turns.iter().filter_map(budget).collect()
}

#[test]
fn auto_begins_with_a_bounded_search_and_gives_every_method_growing_budgets() {
    let turns = turns(SCRIPT, |_| false);
    assert_eq!([turns[0].to_string(), turns[1].to_string()], ["search --budget=20000", "reduce"]);
    for method in DECIDERS.into_iter().chain([Method::Probe, Method::Subsystems, Method::Questions]) {
        let budgets = budgets(&turns, method);
        assert!(budgets.len() > 3 && budgets.is_sorted_by(|one, next| one < next), "{method:?}");
    }
}

#[test]
fn only_a_script_that_knows_them_is_told_to_walk_and_to_refute() {
    let [old, new] = [false, true].map(|knows_walks| turns(Script { knows_walks, ..SCRIPT }, |_| false));
    for method in [Method::Walk, Method::Refute] {
        assert!(budgets(&old, method).is_empty() && !budgets(&new, method).is_empty(), "{method:?}");
    }
}

#[test]
fn the_methods_take_turns_when_they_have_failed_side_by_side() {
    let after_side_by_side = turns(Script { runs_side_by_side: true, ..SCRIPT }, |_| false);
    assert_eq!((after_side_by_side[0], &after_side_by_side[1..]), (Turn::SideBySide, &turns(SCRIPT, |_| false)[..39]));
}

#[test]
fn a_method_that_runs_out_of_memory_gets_no_second_turn_on_the_same_problem() {
    for method in [Method::Quotients, Method::Diagrams, Method::Probe, Method::Subsystems, Method::Questions] {
        let turns = turns(SCRIPT, |other| other == method);
        assert_eq!((turns.len(), budgets(&turns, method).len()), (40, 1), "{method:?}");
    }
    let without_reduction = turns(SCRIPT, |method| method == Method::Reduce);
    assert_eq!(budgets(&without_reduction, Method::Search).len(), without_reduction.len() - 1);
}

#[test]
fn the_method_that_is_left_alone_finishes_without_a_budget() {
    for (script, survivor) in [SCRIPT, DOMINATED].into_iter().cartesian_product(DECIDERS) {
        let turns = turns(script, |method| ![survivor, Method::Reduce].contains(&method));
        assert_eq!(turns.last(), Some(&Turn::Of(survivor, Work::ENDLESS)));
    }
}

#[test]
fn a_single_method_ends_without_a_budget() {
    let names = |strategy, is_plain| {
        let turns = turns(Script { strategy, is_plain, runs_side_by_side: true, ..SCRIPT }, |_| false);
        turns.iter().map(Turn::to_string).collect_vec()
    };
    assert_eq!(names(Strategy::Fly, false), ["search"]);
    assert_eq!(names(Strategy::Partial, true), ["reduce", "quotients"]);
    assert_eq!(names(Strategy::Symbolic, false), ["reduce", "subsystems --budget=5", "diagrams"]);
    assert!(names(Strategy::Partial, false).ends_with(&["quotients --budget=2560".into(), "quotients".into()]));
}

#[test]
fn a_huge_component_among_few_is_soon_left_to_the_quotients() {
    let last = turns(Script { strategy: Strategy::Partial, ..DOMINATED }, |_| false).split_off(3);
    assert_eq!(last, [Turn::Of(Method::Quotients, Work::ENDLESS)]);
    let [fewer, usual] = [DOMINATED, SCRIPT].map(|script| budgets(&turns(script, |_| false), Method::Diagrams));
    assert!(fewer.iter().zip(usual).all(|(&fewer, usual)| fewer < usual));
}

#[test]
fn beside_a_huge_component_the_methods_take_turns_from_the_start() {
    let turns = turns(Script { runs_side_by_side: true, knows_walks: true, ..DOMINATED }, |_| false);
    assert!(!turns.contains(&Turn::SideBySide));
    for method in DECIDERS.into_iter().chain([Method::Walk, Method::Probe, Method::Questions]) {
        assert!(budgets(&turns, method).len() > 1, "{method:?}");
    }
}

#[test]
fn the_diagrams_avoid_a_large_graph() {
    let turns = turns(Script { has_large_graph: true, ..SCRIPT }, |_| false);
    assert!(budgets(&turns, Method::Diagrams).is_empty() && !budgets(&turns, Method::Restart).is_empty());
}
