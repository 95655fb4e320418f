//! Cases that are built to be split, to have their rules cut, and to be symmetric or nearly so.

use fastrand::Rng;

use crate::Case;
use crate::logic::{Formula, Regular};
use crate::states::StateTest;
use crate::systems::{Model, System};

const MAX_STATES: usize = 400;

fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}

fn and(left: Formula, right: Formula) -> Formula {
    not(Formula::Or(Box::new(not(left)), Box::new(not(right))))
}

fn one_of(labels: &[&str]) -> Regular {
    Regular::Action { listed: labels.iter().map(|&label| label.to_owned()).collect(), others: false }
}

/// Any steps but those with the labels `avoided`, and then `last`.
fn waiting_for(avoided: &[&str], last: Regular) -> Regular {
    let other = Regular::Action { listed: avoided.iter().map(|&label| label.to_owned()).collect(), others: true };
    Regular::Then(Box::new(Regular::Star(Box::new(other))), Box::new(last))
}

/// A formula that one or a few runs can make true.
fn violation(random: &mut Rng, model: &Model, depth: usize) -> Formula {
    let label = |random: &mut Rng| ["A", "B", "C"][random.usize(..3)];
    let pattern = |random: &mut Rng| {
        let avoided = if random.bool() { vec![label(random)] } else { Vec::new() };
        let last = one_of(&[label(random), label(random)]);
        if random.u8(..8) == 0 { last } else { waiting_for(&avoided, last) }
    };
    let deeper = |random: &mut Rng| violation(random, model, depth - 1);
    match if depth == 0 { random.u8(..6) } else { random.u8(6..12) } {
        0 | 1 => Formula::True,
        2 => Formula::Looping(pattern(random)),
        3 => not(Formula::Diamond(one_of(&[label(random), ["A", "E"][random.usize(..2)]]), Box::new(Formula::True))),
        4 | 5 => {
            let anything = Regular::Star(Box::new(Regular::Action { listed: Vec::new(), others: true }));
            Formula::Diamond(anything, Box::new(Formula::Test(StateTest::random(random, model), Vec::new())))
        }
        6 => Formula::Or(Box::new(deeper(random)), Box::new(deeper(random))),
        7 => and(deeper(random), deeper(random)),
        _ => Formula::Diamond(pattern(random), Box::new(deeper(random))),
    }
}

fn case_of(model: Model, formula: &Formula) -> Case {
    let (product, vectors) = model.explore(&vec![0; model.components.len()]);
    let formula = formula.on(&vectors);
    Case { verdict: formula.holds(&product), model, product, formula }
}

/// A universal formula that names few rules. Even seeds give true cases.
pub fn universal_case(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    loop {
        let mut model = Model::random(&mut random);
        for (_, result) in model.vectors.iter_mut().skip(4) {
            *result = ["E", "i"][random.usize(..2)].to_owned();
        }
        let product = model.product();
        if !(6..=MAX_STATES).contains(&product.size) || !product.labels().iter().any(|label| label.as_str() < "D") {
            continue;
        }
        let depth = random.usize(1..=3);
        let formula = not(violation(&mut random, &model, depth));
        let case = case_of(model, &formula);
        let chaos = System { size: 1, edges: product.labels().into_iter().map(|label| (0, label, 0)).collect() };
        let needs_model = || !formula.on(&[vec![0; case.model.components.len()]]).holds(&chaos);
        if case.verdict == seed.is_multiple_of(2) && (!case.verdict || needs_model()) {
            return case;
        }
    }
}

/// Like clients, which meet each other and a server that remembers one of them. With `indexes`, the results `A` and `B`
/// tell their client, as in `A2`. A network that `is_flawed` has one transition of one component changed.
pub fn clients(random: &mut Rng, indexes: bool, is_flawed: bool) -> Model {
    let (count, is_ring) = (random.usize(2..=4), random.bool());
    let mut components = vec![Model::random(random).components.swap_remove(0); count];
    let mut server = System { size: count + 1, edges: Vec::new() };
    let mut vectors = Vec::new();
    let entries = |moves: &[(usize, String)]| {
        (0..=count).map(|one| Some(moves.iter().find(|step| step.0 == one)?.1.clone())).collect()
    };
    let kinds: Vec<_> =
        (0..5).map(|_| (random.u8(..4), random.choose_multiple(["a", "b", "c", "d"], 2), random.usize(..4))).collect();
    for client in 0..count {
        server.edges.extend([(0, format!("take{client}"), client + 1), (client + 1, format!("give{client}"), 0)]);
        for (kind, labels, result) in &kinds {
            let index = if indexes && *result < 2 { client.to_string() } else { String::new() };
            let partners = match kind {
                0 => vec![None],
                1 => vec![Some((count, format!("take{client}")))],
                2 => vec![Some((count, format!("give{client}")))],
                _ => {
                    let is_partner =
                        |&other: &usize| if is_ring { other == (client + 1) % count } else { other != client };
                    (0..count).filter(is_partner).map(|other| Some((other, labels[1].to_owned()))).collect()
                }
            };
            for partner in partners {
                let moves: Vec<_> = [(client, labels[0].to_owned())].into_iter().chain(partner).collect();
                vectors.push((entries(&moves), format!("{}{index}", ["A", "B", "C", "E"][*result])));
            }
        }
    }
    components.push(server);
    if is_flawed {
        let flawed = &mut components[random.usize(..=count)];
        let edge = random.usize(..flawed.edges.len());
        flawed.edges[edge].2 = (flawed.edges[edge].2 + 1) % flawed.size;
    }
    Model { components, vectors }
}

/// Any formula on [`clients`] that it cannot tell apart. Odd seeds give a flawed network.
pub fn symmetric_case(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    loop {
        let model = clients(&mut random, false, seed % 2 == 1);
        let product = model.product();
        if (8..=MAX_STATES).contains(&product.size) {
            return case_of(model, &Formula::random(&mut random, &product.labels()));
        }
    }
}

/// The same demand of each of the [`clients`]. Odd seeds give a flawed network, on which only some of the demands hold.
pub fn conjunction_case(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    loop {
        let model = clients(&mut random, true, seed % 2 == 1);
        let (product, count) = (model.product(), model.components.len() - 1);
        let (kind, is_nested) = (random.usize(..2), random.u8(..4) == 0);
        let violation = |client: usize| {
            let [first, avoided, last] = [["A", "B", "A"], ["B", "A", "B"]][kind].map(|gate| format!("{gate}{client}"));
            let again = Formula::Diamond(waiting_for(&[&avoided], one_of(&[&last])), Box::new(Formula::True));
            Formula::Diamond(waiting_for(&[], one_of(&[&first])), Box::new(if is_nested { not(again) } else { again }))
        };
        let has_labels = ["A0", "B0"].iter().all(|label| product.labels().iter().any(|own| own == label));
        if !has_labels || !(8..=MAX_STATES).contains(&product.size) {
            continue;
        }
        let failing = (0..count).filter(|&client| violation(client).holds(&product)).count();
        if seed.is_multiple_of(2) || (1..count).contains(&failing) {
            let any = (0..count).map(violation).reduce(|left, right| Formula::Or(Box::new(left), Box::new(right)));
            return case_of(model, &not(any.unwrap()));
        }
    }
}

/// `case` with other transitions in the components that pass `is_changed`. They have the same labels.
pub fn edited(case: &Case, random: &mut Rng, is_changed: impl Fn(usize) -> bool) -> Case {
    let mut model = case.model.clone();
    for (_, component) in model.components.iter_mut().enumerate().filter(|&(number, _)| is_changed(number)) {
        let size = random.usize(1..=component.size);
        component.edges.iter_mut().for_each(|edge| (edge.0, edge.2) = (random.usize(..size), random.usize(..size)));
    }
    case_of(model, &case.formula)
}
