//! Relabelling, hiding and priority, which all match an action by its dotted prefixes.

use pmc_formats::Result;
use pmc_formats::fsp::syntax::{Relabel, Set};
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::{Evaluator, Scope};

/// From the longest: `a.b`, and then `a`.
fn prefixes(action: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(action), |prefix| Some(prefix.rsplit_once('.')?.0))
}

pub struct Selection(FxHashSet<String>);

impl Selection {
    pub fn of<'a>(set: &'a Set, evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> Result<Self> {
        Ok(Self(evaluator.actions_in(set, scope)?.into_iter().collect()))
    }

    pub fn selects(&self, action: &str) -> bool {
        prefixes(action).any(|prefix| self.0.contains(prefix))
    }
}

/// The new prefixes for each old one.
#[derive(Default)]
pub struct Relabelling(FxHashMap<String, Vec<String>>);

impl Relabelling {
    pub fn of<'a>(rules: &'a [Relabel], evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> Result<Self> {
        let mut relabelling = Self::default();
        relabelling.add(rules, evaluator, scope)?;
        for new in relabelling.0.values_mut() {
            new.sort_unstable();
            new.dedup();
        }
        Ok(relabelling)
    }

    fn add<'a>(&mut self, rules: &'a [Relabel], evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> Result<()> {
        for rule in rules {
            match rule {
                Relabel::ForAll(ranges, inner) => {
                    for instance in evaluator.instances(ranges, scope)? {
                        self.add(inner, evaluator, &instance.scope)?;
                    }
                }
                Relabel::Pair { new, old } => {
                    for (new, scope) in evaluator.bound_actions(new, scope)? {
                        for old in evaluator.actions(old, &scope)? {
                            self.0.entry(old).or_default().push(new.clone());
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// What `action` becomes. The longest prefix wins.
    pub fn apply(&self, action: &str) -> Vec<String> {
        match prefixes(action).find_map(|prefix| self.0.get_key_value(prefix)) {
            Some((old, new)) => new.iter().map(|new| format!("{new}{}", &action[old.len()..])).collect(),
            None => vec![action.to_owned()],
        }
    }
}
