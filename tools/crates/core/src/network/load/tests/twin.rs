//! Random expressions against their operational semantics, which knows nothing of vectors.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;

use super::Folder;
use crate::network;

const GATES: [&str; 3] = ["A", "B", "C"];
const LEAF_LABELS: [&str; 12] = ["A", "A", "A !1", "B", "B !1", "B !2", "C", "C", "'A", "'B !1", "exit", "i"];

/// A label, and the new state of each leaf that moves.
type Step = (String, Vec<(usize, usize)>);
type Edges = Vec<(usize, String, usize)>;
type Steps = Rc<dyn Fn(&[usize]) -> Vec<Step>>;

#[derive(Clone)]
struct Term {
    text: String,
    /// The steps from a state of all leaves.
    steps: Steps,
}

fn split(label: &str) -> (&str, &str) {
    label.split_at(label.find(' ').unwrap_or(label.len()))
}

/// `change` gives a visible label its new text, or cuts it.
fn relabelled(text: String, inner: Term, change: impl Fn(&str, &str) -> Option<String> + 'static) -> Term {
    let change = move |(label, moves): Step| match split(&label) {
        ("i", _) => Some((label, moves)),
        (gate, offers) => Some((change(gate, offers)?, moves)),
    };
    Term { text, steps: Rc::new(move |state| (inner.steps)(state).into_iter().filter_map(&change).collect()) }
}

/// Tries every way for some arms to take a visible step each; `results` lists what that vector of labels gives.
fn composed(text: String, arms: Vec<Term>, results: impl Fn(&[Option<&str>]) -> Vec<String> + 'static) -> Term {
    let steps = move |state: &[usize]| {
        let own: Vec<_> = arms.iter().map(|arm| (arm.steps)(state)).collect();
        let mut steps: Vec<_> = own.iter().flatten().filter(|step| step.0 == "i").cloned().collect();
        let choices = own.iter().map(|steps| steps.iter().filter(|step| step.0 != "i").map(Some).chain([None]));
        for choice in choices.multi_cartesian_product().filter(|choice| choice.iter().any(Option::is_some)) {
            let labels: Vec<_> = choice.iter().map(|step| step.map(|step| step.0.as_str())).collect();
            let moves = || choice.iter().flatten().flat_map(|step| step.1.clone()).collect();
            steps.extend(results(&labels).into_iter().map(|result| (result, moves())));
        }
        steps
    };
    Term { text, steps: Rc::new(steps) }
}

/// Arms move on equal labels: all of them on `exit`, else those that `may_move` allows for the gate.
fn on_equal_labels(text: String, arms: Vec<Term>, may_move: impl Fn(&str, &[usize]) -> bool + 'static) -> Term {
    composed(text, arms, move |labels| {
        let movers: Vec<_> = labels.iter().positions(Option::is_some).collect();
        let label = labels.iter().flatten().all_equal_value().ok().filter(|label| match split(label).0 {
            "exit" => movers.len() == labels.len(),
            gate => may_move(gate, &movers),
        });
        label.map(|label| label.to_string()).into_iter().collect()
    })
}

struct Generator<'a> {
    random: Rng,
    folder: &'a Folder,
    leaf_count: usize,
}

impl Generator<'_> {
    fn gate(&mut self) -> &'static str {
        GATES[self.random.usize(..GATES.len())]
    }

    fn gates(&mut self) -> Vec<&'static str> {
        GATES.into_iter().filter(|_| self.random.bool()).collect()
    }

    fn term(&mut self, leaves: usize) -> Term {
        let inner = if leaves == 1 { self.leaf() } else { self.parallel(leaves) };
        let (listed, first, second, text) = (self.gates(), self.gate(), self.gate(), inner.text.clone());
        let (list, all_but) = (listed.join(", "), self.random.bool());
        let (set, is_in_set) = (format!("{}{list}", if all_but { "all but " } else { "" }), move |gate: &str| {
            listed.contains(&gate) != all_but
        });
        match self.random.usize(..14) {
            0 => relabelled(format!("hide {set} in {text} end hide"), inner, move |gate, offers| {
                Some(if is_in_set(gate) { "i".to_owned() } else { [gate, offers].concat() })
            }),
            1 => relabelled(format!("cut {set} in {text} end cut"), inner, move |gate, offers| {
                (!is_in_set(gate)).then(|| [gate, offers].concat())
            }),
            2 => relabelled(
                format!("{text} [[{first} <- {second}, {second} <- {first}]]"),
                inner,
                move |gate, offers| {
                    Some(
                        [
                            if gate == first {
                                second
                            } else if gate == second {
                                first
                            } else {
                                gate
                            },
                            offers,
                        ]
                        .concat(),
                    )
                },
            ),
            3 => relabelled(format!("{text} [{second} / {first}]"), inner, move |gate, offers| {
                Some(gate.replace(first, second) + offers)
            }),
            4 => relabelled(format!(r"{text} \ {first}"), inner, move |gate, offers| {
                (!gate.ends_with(first)).then(|| [gate, offers].concat())
            }),
            5 if first != second => {
                let steps = move |state: &[usize]| {
                    let steps = (inner.steps)(state);
                    let is_urgent = steps.iter().any(|step| split(&step.0).0 == first);
                    steps.into_iter().filter(|step| !is_urgent || split(&step.0).0 != second).collect()
                };
                Term { text: format!("prio {first} > {second} in {text} end prio"), steps: Rc::new(steps) }
            }
            _ => inner,
        }
    }

    fn leaf(&mut self) -> Term {
        let (number, states) = (self.leaf_count, self.random.usize(1..4));
        self.leaf_count += 1;
        let label = |random: &mut Rng| LEAF_LABELS[random.usize(..LEAF_LABELS.len())].to_owned();
        let edges: Edges =
            (0..3 * states).map(|nth| (nth / 3, label(&mut self.random), self.random.usize(..states))).collect();
        self.folder.write_aut(&format!("p{number}"), states, &edges);
        let steps = move |state: &[usize]| {
            let own = edges.iter().filter(|edge| edge.0 == state[number]);
            own.map(|(_, label, target)| (label.clone(), vec![(number, *target)])).collect()
        };
        Term { text: format!("p{number}"), steps: Rc::new(steps) }
    }

    fn parallel(&mut self, leaves: usize) -> Term {
        let operator = self.random.usize(..7);
        let mut sizes = vec![1; if operator < 4 { 2 } else { self.random.usize(2..=leaves) }];
        for _ in sizes.len()..leaves {
            let arm = self.random.usize(..sizes.len());
            sizes[arm] += 1;
        }
        let arms: Vec<_> = sizes.into_iter().map(|size| self.term(size)).collect();
        let infix = |sign: &str| format!("({} {sign} {})", arms[0].text, arms[1].text);
        let lists = [self.gates(), self.gates()];
        match operator {
            0 => on_equal_labels(infix("||"), arms, |_, movers| movers.len() == 2),
            1 => on_equal_labels(infix(&format!("|[{}]|", lists[0].join(", "))), arms, move |gate, movers| {
                lists[0].contains(&gate) == (movers.len() == 2)
            }),
            2 => on_equal_labels(
                infix(&format!("[{{{}}} || {{{}}}]", lists[0].join(", "), lists[1].join(", "))),
                arms,
                move |gate, movers| lists.iter().positions(|list| list.contains(&gate)).eq(movers.iter().copied()),
            ),
            3 => composed(infix("|"), arms, |labels| match *labels {
                [Some(label), None] | [None, Some(label)] => vec![label.to_owned()],
                [Some(left), Some(right)] if left == format!("'{right}") || right == format!("'{left}") => {
                    vec!["i".to_owned()]
                }
                _ => Vec::new(),
            }),
            4 => self.vectors(arms),
            _ => self.interfaces(arms),
        }
    }

    fn interfaces(&mut self, arms: Vec<Term>) -> Term {
        let count = arms.len();
        let mut interface = || -> Vec<(&str, Option<usize>)> {
            (0..self.random.usize(..3))
                .map(|_| (self.gate(), self.random.bool().then(|| self.random.usize(..=count))))
                .collect()
        };
        let (global, locals): (_, Vec<_>) = (interface(), (0..count).map(|_| interface()).collect());
        let shown = |elements: &[(&str, Option<usize>)]| {
            elements
                .iter()
                .map(|(gate, degree)| degree.map_or(gate.to_string(), |degree| format!("{gate}#{degree}")))
                .join(", ")
        };
        let body =
            arms.iter().zip(&locals).map(|(arm, local)| format!("{} -> {}", shown(local), arm.text)).join(" || ");
        on_equal_labels(format!("par {} in {body} end par", shown(&global)), arms, move |gate, movers| {
            let (plain, counted) = ((gate, None), (gate, Some(movers.len())));
            global.contains(&plain) && movers.len() == count
                || global.contains(&counted)
                || locals.iter().positions(|local| local.contains(&plain)).eq(movers.iter().copied())
                || movers.iter().all(|&arm| locals[arm].contains(&counted))
                || movers.len() == 1 && global.iter().chain(&locals[movers[0]]).all(|element| element.0 != gate)
        })
    }

    fn vectors(&mut self, arms: Vec<Term>) -> Term {
        let on_gates = self.random.bool();
        let mut vector = || {
            let leader = self.random.usize(..arms.len());
            let entries: Vec<_> =
                (0..arms.len()).map(|arm| (arm == leader || self.random.u8(..3) == 0).then(|| self.gate())).collect();
            (entries, if self.random.u8(..4) == 0 { "i" } else { self.gate() })
        };
        let vectors: Vec<_> = (0..7).map(|_| vector()).collect();
        let rows = vectors
            .iter()
            .map(|(entries, result)| {
                format!("{} -> {result}", entries.iter().map(|entry| entry.unwrap_or("_")).join(" * "))
            })
            .join(", ");
        let body = arms.iter().map(|arm| &arm.text).join(" || ");
        let text = format!("{} par using {rows} in {body} end par", if on_gates { "gate" } else { "label" });
        composed(text, arms, move |labels| {
            let Ok(offers) = labels.iter().flatten().map(|label| split(label).1).all_equal_value() else {
                return Vec::new();
            };
            let keys: Vec<_> =
                labels.iter().map(|label| label.map(|label| if on_gates { split(label).0 } else { label })).collect();
            let fitting = vectors.iter().filter(|(entries, _)| *entries == keys);
            fitting
                .map(|&(_, result)| if result == "i" { result.to_owned() } else { [result, offers].concat() })
                .collect()
        })
    }
}

/// Writes the leaves of a random expression into `folder`; returns its text and its distinct reachable edges.
pub(super) fn random_expression(seed: u64, folder: &Folder) -> (String, Edges) {
    let mut generator = Generator { random: Rng::with_seed(seed), folder, leaf_count: 0 };
    let leaves = generator.random.usize(1..=4);
    let term = generator.term(leaves);
    let (mut states, mut edges, mut source) = (vec![vec![0; leaves]], BTreeSet::new(), 0);
    while let Some(state) = states.get(source).cloned() {
        for (label, moves) in (term.steps)(&state) {
            let mut next = state.clone();
            moves.into_iter().for_each(|(leaf, target)| next[leaf] = target);
            if !states.contains(&next) {
                states.push(next.clone());
            }
            edges.insert((source, label, states.iter().position(|known| *known == next).unwrap()));
        }
        source += 1;
    }
    (term.text, edges.into_iter().collect())
}

/// Strong bisimilarity of the initial states, by refining the classes of both systems until they are stable.
fn are_bisimilar(systems: [&Edges; 2]) -> bool {
    let mut class_of: BTreeMap<(usize, usize), usize> = BTreeMap::new();
    loop {
        let mut signatures: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for (side, edges) in systems.iter().enumerate() {
            for (source, label, target) in *edges {
                signatures.entry((side, *source)).or_default().insert((label, class_of.get(&(side, *target)).copied()));
            }
        }
        let distinct: Vec<_> = signatures.values().unique().collect();
        let refined =
            signatures.iter().map(|(&state, own)| (state, distinct.iter().position(|&other| other == own).unwrap()));
        let refined = refined.collect();
        if class_of == refined {
            return class_of.get(&(0, 0)) == class_of.get(&(1, 0));
        }
        class_of = refined;
    }
}

#[test]
fn flattening_agrees_with_the_operational_semantics() {
    let (folder, mut large) = (Folder::with(&[]), 0);
    for seed in 0..1200 {
        let (text, expected) = random_expression(seed, &folder);
        let product = network::product(&folder.load(&text)).unwrap();
        let edge = |(source, edge): (u32, pmc_formats::Edge)| {
            (source as usize, product.labels().text(edge.label).to_owned(), edge.target as usize)
        };
        let found: Edges = product.transitions().map(edge).collect();
        assert_eq!(found.len(), expected.len(), "seed {seed}: {text}");
        assert!(are_bisimilar([&found, &expected]), "seed {seed}: {text}");
        large += usize::from(found.len() >= 10);
    }
    assert!(large > 300, "{large}");
}
