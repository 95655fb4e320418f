//! Small cases never get past the first way to find a leg, so the others are called directly here.

use pmc_logics::property::outline::Outline;
use pmc_oracle::{Case, case, nested_case, seeds};
use pmc_testing::outlined_problem;

use super::chapter::{Chapter, Leg};
use super::pins;

/// The first chapter, unless the property is a constant or the loser has steps in it.
fn first_chapter(case: &Case) -> Option<(Chapter, Outline)> {
    let (problem, outline) = outlined_problem(case);
    let ((top, is_negated), start) = (problem.graph.top(), vec![0; case.model.components.len()]);
    let claim = Some((top, case.verdict != is_negated)).filter(|_| problem.graph.literal(0).is_none())?;
    let chapter = Chapter::new(&problem, &outline, claim, &start).unwrap();
    (!chapter.has_losers_steps()).then_some((chapter, outline))
}

/// Gives the number of leaves that it has checked.
fn check(case: &Case, (chapter, outline): &(Chapter, Outline), leg: &Leg, seed: u64) -> usize {
    let vectors: Vec<Vec<usize>> =
        leg.run.vectors.iter().map(|vector| vector.iter().map(|&own| own as usize).collect()).collect();
    assert!(vectors[0].iter().all(|&own| own == 0), "seed {seed}");
    for (&label, ends) in leg.run.labels.iter().zip(vectors.windows(2)) {
        let step = (chapter.network.labels.text(label).to_owned(), ends[1].clone());
        assert!(case.model.steps(&ends[0]).contains(&step), "seed {seed}");
    }
    let from_end = case.model.product_from(&vectors[vectors.len() - 1]);
    for &(leaf, value) in &leg.exits {
        let alias = outline.marks[&chapter.originals[leaf as usize]].outer;
        let part = case.formula.part(&outline.parts[alias.part].quote.as_ref().unwrap().text).unwrap();
        assert_eq!(part.part_holds(&from_end), value != alias.is_negated, "seed {seed}");
    }
    leg.exits.len()
}

#[test]
fn the_diagrams_and_the_verdicts_of_leaves_lead_to_leaves_with_the_stated_values() {
    let mut leaves = 0;
    for seed in seeds(600) {
        let case = if seed % 3 == 0 { nested_case(seed).0 } else { case(seed) };
        let Some(first @ (chapter, _)) = &first_chapter(&case) else { continue };
        let mut strategies = vec![chapter.by_diagrams().unwrap()];
        strategies.extend((!chapter.has_steps()).then(|| chapter.by_leaves().unwrap()));
        for leg in strategies.iter().filter_map(|found| chapter.leg(found.as_ref().expect("there is no bound"))) {
            leaves += check(&case, first, &leg, seed);
        }
    }
    assert!(leaves > 300, "{leaves}");
}

#[test]
fn pins_lead_to_a_leaf_with_the_stated_value() {
    let mut leaves = 0;
    for seed in seeds(100) {
        let case = nested_case(seed).0;
        let first @ (chapter, _) = &first_chapter(&case).unwrap();
        let leg = pins::find(chapter).unwrap();
        leaves += check(&case, first, &leg.unwrap_or_else(|| panic!("seed {seed}")), seed);
    }
    assert!(leaves >= 100, "{leaves}");
}
