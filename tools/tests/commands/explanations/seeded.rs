//! Every promise on random cases. `PMC_TEST_SEEDS=FIRST..END` names the seeds, each of which takes one run of `pmc`.

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::thread;

use pmc_oracle as oracle;

use super::cases::Case;
use super::promises::Audit;
use super::property::PRELUDE;
use super::story::{Setting, Story};

const METHODS: [&str; 5] = ["", "--method partial", "--method symbolic", "--method fly", "--paper"];

/// What a story may have, each with the least share of the seeds, in percent, that must have it.
type Feature = (&'static str, usize, fn(&Story) -> bool);
const FEATURES: [Feature; 5] = [
    ("a finding after some steps", 45, |story| story.findings.iter().any(|finding| finding.after_steps > 0)),
    ("values of variables", 15, |story| story.findings.iter().any(|finding| !finding.variables.is_empty())),
    ("a lasso", 7, |story| story.run.cycle_start.is_some()),
    ("a reason from within a macro", 1, |story| story.text.contains("it comes down to")),
    ("steps that a finding leaves to show", 28, |story| {
        story.findings.iter().any(|finding| finding.reason.is_none() && finding.after_steps < story.run.labels.len())
    }),
];

/// The seed chooses the method, and how the files number their states.
fn checked_story(case: &Case, seed: u64) -> Story {
    let setting = Setting { options: METHODS[seed as usize % METHODS.len()], is_renumbered: seed.is_multiple_of(3) };
    let source = format!("{PRELUDE}{}", case.property);
    let (file, product) = (("property.mcl", source.as_str()), case.model.product());
    let story = setting.story(&case.model, file);
    let audit = Audit { property: &case.property, file, product: &product, story: &story };
    let outcome = catch_unwind(|| {
        audit.check();
        if let Some(invariant) = &case.invariant {
            audit.check_first_state_at_fault(invariant);
        }
    });
    assert!(outcome.is_ok(), "seed {seed}: {} is {}\n{}", case.property, story.verdict, story.text);
    story
}

/// The features of the story of `seed`, or `None` if it breaks a promise.
fn features_of(seed: u64) -> Option<Vec<&'static str>> {
    let story = catch_unwind(|| checked_story(&Case::of_seed(seed), seed)).ok()?;
    Some(FEATURES.iter().filter(|(_, _, has)| has(&story)).map(|&(name, ..)| name).collect())
}

#[test]
fn each_run_replays_and_shows_what_its_findings_say() {
    let (seeds, threads) = (oracle::seeds(160), thread::available_parallelism().map_or(1, usize::from));
    let seeds: Vec<u64> = seeds.collect();
    let outcomes: Vec<(u64, Option<Vec<&str>>)> = thread::scope(|scope| {
        let check = |share: &[u64]| share.iter().map(|&seed| (seed, features_of(seed))).collect::<Vec<_>>();
        let shares = seeds.chunks(seeds.len().div_ceil(threads));
        let workers: Vec<_> = shares.map(|share| scope.spawn(move || check(share))).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    let (mut failed, mut counts) = (Vec::new(), BTreeMap::<&str, usize>::new());
    for (seed, features) in outcomes {
        let Some(features) = features else {
            failed.push(seed);
            continue;
        };
        for feature in features {
            *counts.entry(feature).or_default() += 1;
        }
    }
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    println!("of {} seeds: {counts:?}", seeds.len());
    for (name, percent, _) in FEATURES {
        // A few seeds that are replayed need not have everything.
        let least = percent * (seeds.len() / 200) * 2;
        assert!(counts.get(name).copied().unwrap_or(0) >= least, "too few stories have {name}");
    }
}

#[test]
fn a_fault_that_another_way_leads_to_as_well_is_quoted_on_the_diagnostic() {
    checked_story(&Case::broken_invariant(1492), 1492);
}
