//! Seeded tests: random formulas against their definition on sets of states, and mutations of valid text.

use fastrand::Rng;
use itertools::Itertools;
use pmc_formats::mcl::Text;
use pmc_formats::{HIDDEN, Lts, Source, Warnings};

use super::{compile, evaluator, holds, model};

const STATES: u32 = 4;
const ALL: Set = (1 << STATES) - 1;
const LABELS: [&str; 3] = ["a", "b", "i"];

/// A set of states, as bits.
type Set = u8;
/// The meaning of a state formula, given a set for each enclosing fixpoint.
type Meaning<'a> = Box<dyn Fn(&[Set]) -> Set + 'a>;
/// The meaning of `< R > F`, given that of `F`.
type Before<'a> = Box<dyn Fn(Set) -> Set + 'a>;

fn fixpoint(mut set: Set, step: impl Fn(Set) -> Set) -> Set {
    while step(set) != set {
        set = step(set);
    }
    set
}

fn star(goal: Set, before: impl Fn(Set) -> Set) -> Set {
    fixpoint(0, |set| goal | before(set))
}

fn before_step(lts: &Lts, goal: Set, allowed: impl Fn(u32) -> bool) -> Set {
    let steps = lts.transitions().filter(|(_, edge)| allowed(edge.label) && goal >> edge.target & 1 == 1);
    steps.fold(0, |set, (source, _)| set | 1 << source)
}

fn after_hidden_steps(lts: &Lts, weak: bool, goal: Set) -> Set {
    star(goal, |set| before_step(lts, set, |label| weak && label == HIDDEN))
}

struct Generator<'a> {
    random: Rng,
    lts: &'a Lts,
}

impl<'a> Generator<'a> {
    fn regular(&mut self, depth: u32, weak: bool) -> (String, Before<'a>) {
        let lts = self.lts;
        if depth == 0 || self.random.u8(..4) == 0 {
            let (label, negated) = (LABELS[self.random.usize(..LABELS.len())], self.random.bool());
            let allowed = move |other| (lts.labels().text(other) == label) != negated;
            let text = format!("{}\"{label}\"", if negated { "not " } else { "" });
            return (text, Box::new(move |goal| before_step(lts, after_hidden_steps(lts, weak, goal), allowed)));
        }
        let ((r, first), (s, second)) = (self.regular(depth - 1, weak), self.regular(depth - 1, weak));
        let (low, high) = (self.random.usize(..3), self.random.usize(..4));
        let times = |count, before: &Before<'_>, goal| (0..count).fold(goal, |set, _| before(set));
        let (f, condition) = self.state(1, &[], false);
        let test = condition(&[]);
        let (text, meaning): (_, Before<'a>) = match self.random.u8(..11) {
            0 | 1 => (format!("{r} . {s}"), Box::new(move |goal| first(second(goal)))),
            2 => (format!("{r} | {s}"), Box::new(move |goal| first(goal) | second(goal))),
            3 => (format!("{r}?"), Box::new(move |goal| goal | first(goal))),
            4 => (format!("{r}*"), Box::new(move |goal| star(goal, &first))),
            5 => (format!("{r}+"), Box::new(move |goal| first(star(goal, &first)))),
            6 => (format!("{r}{{{low}...}}"), Box::new(move |goal| times(low, &first, star(goal, &first)))),
            7 => (
                format!("{r}{{{low}...{high}}}"),
                Box::new(move |goal| (low..=high).map(|n| times(n, &first, goal)).reduce(|a, b| a | b).unwrap_or(goal)),
            ),
            8 => (
                format!("if {f} then {r} else {s} end if"),
                Box::new(move |goal| test & first(goal) | !test & second(goal)),
            ),
            9 => (
                format!("while {f} do {r} end while"),
                Box::new(move |goal| star(!test & goal, |set| test & first(set))),
            ),
            _ => (
                format!("repeat {r} until {f} end repeat"),
                Box::new(move |goal| fixpoint(0, |set| first(test & goal | !test & set))),
            ),
        };
        (format!("({text})"), meaning)
    }

    /// `scope` has the polarity of each enclosing fixpoint, or nothing for one that is out of reach.
    fn state(&mut self, depth: u32, scope: &[Option<bool>], odd: bool) -> (String, Meaning<'a>) {
        let lts = self.lts;
        if depth == 0 {
            let usable = scope.iter().positions(|&polarity| polarity == Some(odd)).collect_vec();
            let truth = self.random.bool();
            return match self.random.choice(usable).filter(|_| self.random.u8(..5) > 0) {
                Some(level) => (format!("X{level}"), Box::new(move |sets| sets[level])),
                None => (truth.to_string(), Box::new(move |_| if truth { ALL } else { 0 })),
            };
        }
        let (text, meaning): (_, Meaning<'a>) = match self.random.u8(if depth == 1 { 0..4 } else { 0..16 }) {
            choice @ 0..=4 => {
                let (necessity, weak) = (self.random.bool(), self.random.u8(..6) == 0);
                let (r, before) = self.regular(depth.min(3) - 1, weak);
                let before = move |goal| after_hidden_steps(lts, weak, before(goal));
                let [open, close] =
                    if necessity { ["[", "]"] } else { ["<", ">"] }.map(|end| end.repeat(1 + usize::from(weak)));
                let flip = if necessity { ALL } else { 0 };
                if choice == 4 {
                    let text = format!("{open} {r} {close} {}", if necessity { "-|" } else { "@" });
                    return (text, Box::new(move |_| flip ^ fixpoint(ALL, &before)));
                }
                let (f, operand) = self.state(depth - 1, scope, odd);
                (format!("{open} {r} {close} {f}"), Box::new(move |sets| flip ^ before(flip ^ operand(sets))))
            }
            5..=9 => {
                let (f, body) = self.state(depth - 1, &[scope, &[Some(odd)]].concat(), odd);
                let (keyword, start) = if self.random.bool() { ("mu", 0) } else { ("nu", ALL) };
                let meaning = move |sets: &[Set]| fixpoint(start, |set| body(&[sets, &[set]].concat()));
                (format!("{keyword} X{} . {f}", scope.len()), Box::new(meaning))
            }
            choice => {
                let operator = ["and", "or", "and", "or", "implies", "equ"][usize::from(choice) - 10];
                let scope = scope.iter().map(|polarity| polarity.filter(|_| operator != "equ")).collect_vec();
                let (f, left) = self.state(depth - 1, &scope, odd != (operator == "implies"));
                let (g, right) = self.state(depth - 1, &scope, odd);
                let meaning = move |sets: &[Set]| match (operator, left(sets), right(sets)) {
                    ("and", left, right) => left & right,
                    ("or", left, right) => left | right,
                    ("implies", left, right) => (ALL ^ left) | right,
                    (_, left, right) => ALL ^ left ^ right,
                };
                (format!("{f} {operator} {g}"), Box::new(meaning))
            }
        };
        (format!("({text})"), meaning)
    }
}

#[test]
fn random_formulas_mean_what_their_definition_says() {
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let mut transition = |source| format!("{source} {} {}", LABELS[random.usize(..3)], random.u32(..STATES));
        let transitions = [0, 0, 1, 1, 2, 3, 3].map(&mut transition).join(";");
        let lts = model(&transitions);
        let (property, meaning) = Generator { random, lts: &lts }.state(2 + seed as u32 % 5, &[], false);
        assert_eq!(holds(&property, &lts), meaning(&[]) & 1 == 1, "seed {seed}: {property} on {transitions}");
    }
}

const VALID: [&str; 5] = [
    r#"library standard.mcl , ctl.mcl end_library macro M ( A , N ) = 'A !' # N . A end_macro AG ( NEVER ( M ( "é" , "1" ) ) )"#,
    r#"nu X . ( [ true * . "a" + | nil ] mu Y . ( < not 'b.*' > Y or X ) and not < tau ? > @ (* note *) implies false )"#,
    r#"forall n : nat among { 0 ... 2 } . [[ { A ! n ... } { 1 ... n } ]] case n + 1 in 1 | 2 -> true | m : nat -> m < 4 end case"#,
    r#"< loop ( n : nat := 0 ) : ( r : real ) in { A ? m : nat where m > n } . continue ( m ) | exit ( 1.5 ) end loop > r > 0x1"#,
    r#"mu Y ( s : string := "\n" ) . if empty ( s ) then [ for k : int from -1 to 1 do a end for ] -| else Y ( "" ) end if"#,
];

#[test]
fn mutated_properties_give_a_graph_or_a_located_error() {
    let lts = model("0 a 1; 1 A !1 0; 1 i 1");
    let words = VALID.iter().flat_map(|text| text.split(' ')).collect_vec();
    let mut accepted = 0;
    for seed in 0..6000 {
        let mut random = Rng::with_seed(seed);
        let mut mutant = VALID[seed as usize % VALID.len()].split(' ').collect_vec();
        for _ in 0..random.u8(1..3) {
            let (place, word) = (random.usize(..mutant.len()), words[random.usize(..words.len())]);
            match random.u8(..5) {
                0 => drop(mutant.remove(place)),
                1 => mutant.insert(place, word),
                2 => mutant[place] = word.get(random.usize(..word.len())..).unwrap_or("\0"),
                3 => mutant.truncate(place + 2),
                _ => mutant[place] = word,
            }
        }
        let mutant = mutant.join(if random.u8(..8) == 0 { "" } else { " " });
        match compile(&mutant, &lts, &mut Warnings::default()) {
            Ok(graph) => {
                accepted += 1;
                let text = Text::expand(Source::new("p.mcl", &*mutant), "p.mcl".as_ref(), &mut Warnings::default());
                let expanded = text.unwrap().to_string();
                assert_eq!(evaluator::holds(&graph, &lts), holds(&expanded, &lts), "seed {seed}: {mutant}");
            }
            Err(error) => assert!(error.to_string().contains("p.mcl:1:"), "seed {seed}: {mutant}\n{error}"),
        }
    }
    assert!(accepted > 100, "only {accepted} mutants were valid");
}
