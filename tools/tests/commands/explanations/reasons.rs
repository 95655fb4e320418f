//! Reads the reason of a finding, and checks what it quotes and what it says of actions.

use pmc_oracle::systems::System;

use super::meaning::Values;
use super::property::{Action, Path, Property, is_written_as};
use super::story::{Finding, Run};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The run goes on for ever without the action.
    NeverTaken,
    Impossible,
    Unreachable,
    /// It quotes a path or a state formula.
    NoRun,
    /// The part is not taken apart.
    Untold,
}

/// Every sentence that a reason may be, with `_` for each quotation. "There" is read as "here".
const SENTENCES: [(&str, Kind); 17] = [
    ("the run below goes on for ever, with no _", Kind::NeverTaken),
    ("from here, the run goes on for ever, with no _", Kind::NeverTaken),
    ("no _ is possible here", Kind::Impossible),
    ("from here, no state can be reached where _ holds", Kind::NoRun),
    ("from here, no state can be reached where _ fails", Kind::NoRun),
    ("from here, no _ can be reached", Kind::Unreachable),
    ("no run from here matches _", Kind::NoRun),
    ("no run from here repeats _ for ever", Kind::NoRun),
    ("no run from here that matches _ ends where _ holds", Kind::NoRun),
    ("no run from here that matches _ ends where _ fails", Kind::NoRun),
    ("that rests on many runs from here, and no single one shows it", Kind::Untold),
    ("many runs from here count, and no single one shows it", Kind::Untold),
    ("no steps bear on it but those of this run", Kind::Untold),
    ("no stretch of the diagnostic shows why by itself", Kind::Untold),
    ("no run that shows why was found within the bounds of an explanation", Kind::Untold),
    ("its data and the labels of the network decide it, without any step", Kind::Untold),
    ("the explanation follows another part", Kind::Untold),
];

pub struct Reason {
    kind: Kind,
    quotations: Vec<String>,
    /// The number of steps before the state that it speaks of.
    steps: usize,
    /// That is a later state than the finding's.
    is_later: bool,
    values: Values,
}

impl Reason {
    pub fn of(finding: &Finding) -> Option<Self> {
        let words = finding.reason.as_ref()?.replace("there", "here");
        let (mut words, mut steps, mut values) = (words.as_str(), finding.after_steps, finding.variables.clone());
        if let Some(rest) = words.strip_prefix("it comes down to the state after step ") {
            let (number, rest) = rest.split_once(": ").unwrap();
            (words, steps) = (rest, number.parse().unwrap());
        }
        if let Some((rest, equations)) = words.rsplit_once(", where ") {
            words = rest;
            for (name, value) in equations.split(", ").map(|equation| equation.split_once(" = ").unwrap()) {
                values.insert(name.to_owned(), value.parse().unwrap());
            }
        }
        let reading = SENTENCES.iter().find_map(|&(sentence, kind)| Some((kind, quotations(words, sentence)?)));
        let (kind, quotations) = reading.unwrap_or_else(|| panic!("an unknown sentence: {words}"));
        Some(Self { kind, quotations, steps, is_later: steps > finding.after_steps, values })
    }

    /// Whether the steps after the finding are meant to show its value all the same.
    pub fn goes_with_the_run(&self) -> bool {
        self.kind == Kind::NeverTaken || self.is_later && self.kind != Kind::Untold
    }

    /// `source` is the text of `property`.
    pub fn check(&self, source: &str, property: &Property, run: &Run, product: &System) {
        let (as_system, state) = (run.as_system(), run.states[self.steps]);
        let (system, start, lead_in) = match self.kind {
            Kind::NeverTaken => {
                assert!(run.cycle_start.is_some(), "the run does not go on for ever");
                (&as_system, self.steps, Some(Path::any_run()))
            }
            Kind::Impossible => (product, state, None),
            Kind::Unreachable => (product, state, Some(Path::any_run())),
            Kind::NoRun | Kind::Untold => {
                for quotation in &self.quotations {
                    assert!(source.contains(quotation), "the user has not written {quotation}");
                }
                return;
            }
        };
        let step = Path::Step(self.action(source, property));
        let path = lead_in.map_or(step.clone(), |lead_in| lead_in.then(step));
        let matches = path.before(system, &self.values, &|_| vec![true; system.size]);
        assert!(!matches[start], "there is a run that matches {path}");
    }

    fn action(&self, source: &str, property: &Property) -> Action {
        let quotation = &self.quotations[0];
        let quotation = quotation.strip_prefix("step that matches ").unwrap_or(quotation);
        if quotation == "step" {
            return Action::Any;
        }
        assert!(source.contains(quotation), "the user has not written {quotation}");
        let action = property.actions().into_iter().find(|action| is_written_as(action, quotation));
        action.unwrap_or_else(|| panic!("{quotation} is no action of the property")).clone()
    }
}

/// What `words` have in the gaps of `sentence`, if they are that sentence.
fn quotations(words: &str, sentence: &str) -> Option<Vec<String>> {
    let Some((opening, after_gap)) = sentence.split_once('_') else { return (words == sentence).then(Vec::new) };
    let words = words.strip_prefix(opening)?;
    let Some((between, closing)) = after_gap.split_once('_') else {
        return Some(vec![words.strip_suffix(after_gap)?.to_owned()]);
    };
    let (first, second) = words.strip_suffix(closing)?.split_once(between)?;
    Some(vec![first.to_owned(), second.to_owned()])
}
