//! Triggers that never fire, in MCL: on examples, and against their definition on the explicit product.

use fastrand::Rng;
use pmc_oracle::systems::{Model, System};
use serde_json::Value;

use crate::common::Scratch;
use crate::models::METHODS;

const INDEXED: &str = "{ A !n }";
const LABELS: [&str; 5] = ["A !0", "A !1", "B", "C", "D"];

/// A trigger by its number, and the value of `n` for which it is hardened unless that is any.
type Hardening = Option<(usize, Option<usize>)>;

enum Element {
    Anything,
    AnythingBut(&'static str),
    /// A label or [`INDEXED`], and its number if it is a trigger.
    Step(&'static str, Option<usize>),
}

enum Property {
    False,
    Possible(&'static str),
    Reachable(&'static str),
    Inevitable(&'static str),
    Necessity(Vec<Element>, Box<Property>),
    And(Box<Property>, Box<Property>),
    Or(Box<Property>, Box<Property>),
    /// Its premise is that this label is possible, and is the trigger with this number.
    Implies(&'static str, usize, Box<Property>),
}

struct Trigger {
    text: String,
    parent: Option<usize>,
    is_indexed: bool,
}

struct Generator {
    random: Rng,
    is_quantified: bool,
    triggers: Vec<Trigger>,
}

fn quoted(label: &str) -> String {
    if label == INDEXED { label.to_owned() } else { format!("\"{label}\"") }
}

fn path_text(elements: &[Element]) -> String {
    let text = |element: &Element| match element {
        Element::Anything => "true*".to_owned(),
        Element::AnythingBut(label) => format!("(not {})*", quoted(label)),
        Element::Step(label, _) => quoted(label),
    };
    elements.iter().map(text).collect::<Vec<_>>().join(" . ")
}

impl Generator {
    fn label(&mut self) -> &'static str {
        if self.is_quantified && self.random.bool() { INDEXED } else { LABELS[self.random.usize(..LABELS.len())] }
    }

    fn trigger(&mut self, text: String, parent: Option<usize>, label: &str) -> usize {
        self.triggers.push(Trigger { text, parent, is_indexed: label == INDEXED });
        self.triggers.len() - 1
    }

    fn property(&mut self, depth: usize, mut parent: Option<usize>) -> Property {
        match self.random.usize(..if self.is_quantified { 4 } else { 6 }) {
            _ if depth == 0 => {
                [Property::Possible, Property::Reachable, Property::Inevitable][self.random.usize(..3)](self.label())
            }
            3 => Property::And(Box::new(self.property(depth - 1, parent)), Box::new(self.property(depth - 1, parent))),
            4 => Property::Or(Box::new(self.property(depth - 1, parent)), Box::new(self.property(depth - 1, parent))),
            5 => {
                let label = self.label();
                let number = self.trigger(format!("< {} > true", quoted(label)), parent, label);
                Property::Implies(label, number, Box::new(self.property(depth - 1, Some(number))))
            }
            _ => {
                let (mut elements, steps, forbids) = (Vec::new(), self.random.usize(1..=3), self.random.bool());
                for step in 1..=steps {
                    match self.random.usize(..3) {
                        0 => elements.push(Element::AnythingBut(self.label())),
                        1 if step > 1 => {}
                        _ => elements.push(Element::Anything),
                    }
                    let label = self.label();
                    elements.push(Element::Step(label, None));
                    // That the last step before `false` never fires is what the property says.
                    if step < steps || !forbids {
                        parent = Some(self.trigger(path_text(&elements), parent, label));
                        *elements.last_mut().unwrap() = Element::Step(label, parent);
                    }
                }
                Property::Necessity(
                    elements,
                    Box::new(if forbids { Property::False } else { self.property(depth - 1, parent) }),
                )
            }
        }
    }
}

impl Property {
    fn text(&self) -> String {
        match self {
            Self::False => "false".to_owned(),
            Self::Possible(label) => format!("< {} > true", quoted(label)),
            Self::Reachable(label) => format!("< true* . {} > true", quoted(label)),
            Self::Inevitable(label) => format!("mu X . (< true > true and [ not {} ] X)", quoted(label)),
            Self::Necessity(elements, then) => format!("[ {} ] {}", path_text(elements), then.text()),
            Self::And(left, right) => format!("({} and {})", left.text(), right.text()),
            Self::Or(left, right) => format!("({} or {})", left.text(), right.text()),
            Self::Implies(label, _, then) => format!("(< {} > true implies {})", quoted(label), then.text()),
        }
    }

    fn states(&self, system: &System, n: usize, hardening: Hardening) -> Vec<bool> {
        let is = |label: &str, other: &str| if label == INDEXED { other == format!("A !{n}") } else { label == other };
        let all = |matches: &dyn Fn(&str) -> bool, goal: &[bool]| -> Vec<bool> {
            let holds = |state| system.edges.iter().all(|edge| edge.0 != state || !matches(&edge.1) || goal[edge.2]);
            (0..system.size).map(holds).collect()
        };
        let limit =
            |first: Vec<bool>, next: &dyn Fn(&[bool]) -> Vec<bool>| (0..=system.size).fold(first, |set, _| next(&set));
        let both = |one: &[bool], other: &[bool]| -> Vec<bool> {
            one.iter().zip(other).map(|(one, other)| one & other).collect()
        };
        let not = |set: &[bool]| -> Vec<bool> { set.iter().map(|holds| !holds).collect() };
        let always =
            |matches: &dyn Fn(&str) -> bool, goal: Vec<bool>| limit(goal, &|set| both(set, &all(matches, set)));
        let nowhere = vec![false; system.size];
        let impossible = |label: &str| all(&|other| is(label, other), &nowhere);
        let is_hardened = |trigger| {
            hardening.is_some_and(|(number, value)| trigger == Some(number) && value.is_none_or(|value| value == n))
        };
        let of = |operand: &Self| operand.states(system, n, hardening);
        match self {
            Self::False => nowhere.clone(),
            Self::Possible(label) => not(&impossible(label)),
            Self::Reachable(label) => not(&always(&|_| true, impossible(label))),
            Self::Inevitable(label) => limit(nowhere.clone(), &|set| {
                both(&not(&all(&|_| true, &nowhere)), &all(&|other| !is(label, other), set))
            }),
            Self::Necessity(elements, then) => elements.iter().rfold(of(then), |goal, element| match element {
                Element::Anything => always(&|_| true, goal),
                Element::AnythingBut(label) => always(&|other| !is(label, other), goal),
                Element::Step(label, trigger) if is_hardened(*trigger) => impossible(label),
                Element::Step(label, _) => all(&|other| is(label, other), &goal),
            }),
            Self::And(left, right) => both(&of(left), &of(right)),
            Self::Or(left, right) => not(&both(&not(&of(left)), &not(&of(right)))),
            Self::Implies(label, trigger, _) if is_hardened(Some(*trigger)) => impossible(label),
            Self::Implies(label, _, then) => not(&both(&not(&impossible(label)), &not(&of(then)))),
        }
    }

    fn holds(&self, system: &System, hardening: Hardening) -> bool {
        (0..2).all(|n| self.states(system, n, hardening)[0])
    }
}

/// The text of each vacuous trigger that lies behind no other, with its value.
fn by_definition(property: &Property, triggers: &[Trigger], system: &System) -> Vec<(String, Option<usize>)> {
    let mut found: Vec<(usize, Option<usize>)> = Vec::new();
    for (number, trigger) in triggers.iter().enumerate() {
        let parents: Vec<usize> = std::iter::successors(trigger.parent, |&parent| triggers[parent].parent).collect();
        let is_vacuous = |value| property.holds(system, Some((number, value)));
        let values = if is_vacuous(None) { vec![None] } else { vec![Some(0), Some(1)] };
        for value in values.into_iter().filter(|&value| value.is_none() || trigger.is_indexed && is_vacuous(value)) {
            if !found.iter().any(|&(earlier, own)| parents.contains(&earlier) && (own.is_none() || own == value)) {
                found.push((number, value));
            }
        }
    }
    found.into_iter().map(|(number, value)| (triggers[number].text.clone(), value)).collect()
}

fn reported(scratch: &Scratch, options: &str) -> Option<Vec<(String, Option<usize>)>> {
    let report: Value = serde_json::from_str(&scratch.ok(&format!("pmc --json {options} network.exp p.mcl"))).unwrap();
    let entry = |entry: &Value| {
        (
            entry["formula"].as_str().unwrap().to_owned(),
            entry["variables"]["n"].as_str().map(|value| value.parse().unwrap()),
        )
    };
    Some(report["vacuous"].as_array()?.iter().map(entry).collect())
}

#[test]
fn just_the_triggers_are_named_that_are_vacuous_by_definition() {
    let mut with_values = 0;
    for seed in pmc_oracle::seeds(180) {
        let mut random = Rng::with_seed(seed);
        // A third of the cases have triggers, and none that is vacuous.
        let (model, text, mut expected) = loop {
            let mut model = Model::random(&mut random);
            for (_, result) in &mut model.vectors {
                *result = result.replace('A', "A !0").replace('E', "A !1");
            }
            let mut generator = Generator { random: random.fork(), is_quantified: seed % 2 == 0, triggers: Vec::new() };
            let (property, product) = (generator.property(2, None), model.product());
            if !(4..=40).contains(&product.size) || generator.triggers.is_empty() || !property.holds(&product, None) {
                continue;
            }
            let expected = by_definition(&property, &generator.triggers, &product);
            if expected.is_empty() == (seed % 3 == 0) {
                let quantifier = if generator.is_quantified { "forall n : nat among { 0 ... 1 } . " } else { "" };
                break (model, format!("{quantifier}{}", property.text()), expected);
            }
        };
        let scratch = Scratch::new();
        model.write(&scratch.write("p.mcl", &text).path(""));
        let mut found = reported(&scratch, &format!("--vacuity {}", METHODS[seed as usize % METHODS.len()])).unwrap();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "seed {seed}: {text}");
        with_values += usize::from(found.iter().any(|(_, value)| value.is_some()));
    }
    assert!(pmc_oracle::seeds(180).count() < 180 || with_values >= 3, "{with_values}");
}

/// Client 0 is served. Client 1 would be, but can never ask.
fn server(property: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "clients.aut",
        "des (0, 4, 3)\n(0, \"ASK !0\", 1)\n(1, \"GET !0\", 0)\n(2, \"ASK !1\", 1)\n(2, ERROR, 2)\n",
    );
    scratch.write("network.exp", "clients").write("p.mcl", property);
    scratch
}

#[test]
fn a_trigger_is_quoted_as_the_user_has_written_it() {
    for (property, remark) in [
        (r#"[ true* . "ASK !1" ] < true* . "GET !0" > true"#, r#"p.mcl:1:3: true* . "ASK !1" never fires,"#),
        (
            r#"library standard.mcl end_library AFTER_1_INEVITABLE_2 ("ASK !1", "GET !0")"#,
            r#"1:56: "ASK !1" never fires,"#,
        ),
        (r#"[ true* ] not < "ASK !1" . true* . "ERROR" > true"#, r#""ASK !1" never fires,"#),
        (r#"[[ true* . "ASK !1" . "ERROR" ]] false"#, r#"true* . "ASK !1" never fires,"#),
        (
            "forall n : nat among { 0 ... 2 } . [ true* . { ASK !n } ] < { GET !n } > true",
            "{ ASK !n } never fires with n = 2,",
        ),
    ] {
        let run = server(property).sh("pmc --vacuity --expect TRUE network.exp p.mcl");
        assert!(run.status == 0 && run.stdout == "TRUE\n" && run.stderr.contains(remark), "{property}\n{}", run.stderr);
    }
}

#[test]
fn what_is_meant_never_to_happen_is_not_vacuous() {
    for property in [
        r#"[ true* . "ERROR" ] false"#,
        r#"[ true* . "ERROR" . true* ] false"#,
        r#"not < true* . "ERROR" > true"#,
        "[ true* ] < true > true",
        r#"[ true* . "ASK !0" ] mu X . (< true > true and [ not "GET !0" ] X)"#,
        r#"library standard.mcl end_library ALTERNATE_1_THEN_2 ("ASK !0", "GET !0")"#,
        r#"exists n : nat among { 0 ... 1 } . (< { ASK !n } > true and [ true* . { ASK !n } ] < "GET !0" > true)"#,
        r#"not [ "ASK !0" ] < "ERROR" > true"#,
        "[ true* . { ASK ?n : nat } . { GET ?m : nat } ] m = n",
        r#"[ true* . "ASK !0" ] false"#,
    ] {
        assert_eq!(reported(&server(property), "--vacuity"), Some(Vec::new()), "{property}");
    }
}

#[test]
fn an_explanation_of_true_makes_the_check_unless_it_is_told_not_to() {
    let scratch = server(r#"[ true* . "ASK !1" ] < "GET !0" > true"#);
    for (options, count) in
        [("", None), ("--explain", Some(1)), ("--explain --only-if FALSE", None), ("--explain --vacuity=none", None)]
    {
        assert_eq!(reported(&scratch, options).map(|found| found.len()), count, "{options}");
    }
    assert_eq!(scratch.sh("pmc --quiet --vacuity --keep work network.exp p.mcl").stderr, "");
    assert!(scratch.sh("pmc-vacuity work").stderr.contains("never fires"));
}

#[test]
fn a_check_that_would_take_far_longer_than_the_verdict_is_left_unsettled() {
    // One component shows that the property holds. That the trigger never fires takes all of them.
    let scratch = crate::models::with_model(&crate::models::filter_lock(8), "");
    scratch
        .write("p.mcl", r#"[ true* . "enter_0" . (not "leave_0")* . "enter_1" . (not "leave_1")* . "enter_1" ] false"#);
    for options in ["--vacuity=bounded", "--vacuity --timeout 3"] {
        let run = scratch.sh(&format!("pmc --json {options} network.exp p.mcl"));
        assert!(run.status == 0 && run.stdout.contains(r#""vacuous":null,"verdict":"TRUE""#), "{run:?}");
        assert!(run.stderr.contains("vacuity was not settled"), "{}", run.stderr);
    }
}
