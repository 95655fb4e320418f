//! Transition systems as lists of edges, and their products.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct System {
    pub size: usize,
    pub edges: Vec<(usize, String, usize)>,
}

impl System {
    pub fn labels(&self) -> Vec<String> {
        self.edges.iter().map(|edge| edge.1.clone()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn after<'a>(&'a self, state: usize, label: &'a str) -> impl Iterator<Item = usize> + 'a {
        self.edges.iter().filter(move |edge| edge.0 == state && edge.1 == label).map(|edge| edge.2)
    }

    pub fn aut(&self) -> String {
        let lines = self.edges.iter().map(|(source, label, target)| format!("({source}, \"{label}\", {target})\n"));
        format!("des (0, {}, {})\n{}", self.edges.len(), self.size, lines.collect::<String>())
    }

    pub fn from_aut(text: &str) -> Self {
        let number = |field: &str| field.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
        let edge = |line: &str| {
            let ((source, _), (middle, target)) = (line.split_once(',').unwrap(), line.rsplit_once(',').unwrap());
            (number(source), middle[source.len() + 1..].trim().trim_matches('"').to_owned(), number(target))
        };
        let mut lines = text.lines();
        Self { size: number(lines.next().unwrap().rsplit_once(',').unwrap().1), edges: lines.map(edge).collect() }
    }

    /// Whether each step of `other` can be followed here, for ever.
    pub fn simulates(&self, other: &Self) -> bool {
        let mut related = vec![vec![true; self.size]; other.size];
        loop {
            let before = related.clone();
            for (source, label, target) in &other.edges {
                let mut follows = vec![false; self.size];
                for (state, _, _) in self.edges.iter().filter(|edge| edge.1 == *label && before[*target][edge.2]) {
                    follows[*state] = true;
                }
                related[*source].iter_mut().zip(follows).for_each(|(related, follows)| *related &= follows);
            }
            if related == before {
                return related[0][0];
            }
        }
    }
}

/// Components, and vectors with one entry for each. Hidden steps need no vector.
#[derive(Clone, Debug)]
pub struct Model {
    pub components: Vec<System>,
    pub vectors: Vec<(Vec<Option<String>>, String)>,
}

impl Model {
    pub fn random(random: &mut Rng) -> Self {
        let component = |random: &mut Rng| {
            let size = random.usize(1..=5);
            let mut edges = Vec::new();
            for state in 0..size {
                for _ in 0..[0, 1, 1, 1, 2, 2, 2, 3][random.usize(..8)] + usize::from(state == 0) {
                    let label = ["a", "a", "b", "b", "c", "c", "d", "i"][random.usize(..8)].to_owned();
                    let target = if random.bool() { (state + 1) % size } else { random.usize(..size) };
                    edges.push((state, label, target));
                }
            }
            System { size, edges }
        };
        let components: Vec<System> = (0..random.usize(2..=5)).map(|_| component(random)).collect();
        let vector = |random: &mut Rng| {
            let mut entries = vec![None; components.len()];
            for _ in 0..[1, 1, 2, 2, 2, 3][random.usize(..6)] {
                entries[random.usize(..components.len())] = Some(["a", "b", "c", "d"][random.usize(..4)].to_owned());
            }
            (entries, ["A", "B", "C", "D", "E", "i"][random.usize(..6)].to_owned())
        };
        let vectors = (0..random.usize(4..=14)).map(|_| vector(random)).collect();
        Self { components, vectors }
    }

    pub fn steps(&self, state: &[usize]) -> BTreeSet<(String, Vec<usize>)> {
        let alone = |mover| ((0..state.len()).map(|k| (k == mover).then(|| "i".to_owned())).collect(), "i".to_owned());
        let mut steps = BTreeSet::new();
        for (entries, result) in self.vectors.iter().cloned().chain((0..state.len()).map(alone)) {
            let mut targets = vec![Vec::new()];
            for ((entry, component), &own) in entries.iter().zip(&self.components).zip(state) {
                let choices: Vec<usize> =
                    entry.as_ref().map_or(vec![own], |label| component.after(own, label).collect());
                targets = targets
                    .iter()
                    .flat_map(|start| choices.iter().map(|&next| [&start[..], &[next]].concat()))
                    .collect();
            }
            steps.extend(targets.into_iter().map(|target| (result.clone(), target)));
        }
        steps
    }

    pub fn product(&self) -> System {
        self.product_from(&vec![0; self.components.len()])
    }

    pub fn product_from(&self, start: &[usize]) -> System {
        self.explore(start).0
    }

    /// The product from `start`, and for each of its states that of each component.
    pub fn explore(&self, start: &[usize]) -> (System, Vec<Vec<usize>>) {
        let mut states = vec![start.to_vec()];
        let (mut numbers, mut edges, mut source) = (HashMap::from([(states[0].clone(), 0)]), Vec::new(), 0);
        while source < states.len() {
            for (label, target) in self.steps(&states[source]) {
                let number = *numbers.entry(target.clone()).or_insert_with(|| {
                    states.push(target);
                    states.len() - 1
                });
                edges.push((source, label, number));
            }
            source += 1;
        }
        (System { size: states.len(), edges }, states)
    }

    /// Writes `network.exp` and the leaves `P1.aut`, `P2.aut` and so on.
    pub fn write(&self, folder: &Path) {
        let mut leaves = Vec::new();
        for (number, component) in (1..).zip(&self.components) {
            std::fs::write(folder.join(format!("P{number}.aut")), component.aut()).unwrap();
            leaves.push(format!("\"P{number}.aut\""));
        }
        let vector = |(entries, result): &(Vec<Option<String>>, String)| {
            let entries: Vec<&str> = entries.iter().map(|entry| entry.as_deref().unwrap_or("_")).collect();
            let quote = if result.contains(' ') { "\"" } else { "" };
            format!("{} -> {quote}{result}{quote}", entries.join(" * "))
        };
        let vectors: Vec<String> = self.vectors.iter().map(vector).collect();
        let text = format!("label par using\n{}\nin {} end par\n", vectors.join(",\n"), leaves.join(" || "));
        std::fs::write(folder.join("network.exp"), text).unwrap();
    }
}
