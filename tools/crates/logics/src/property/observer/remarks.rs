//! Finds the names of components, states and places that match nothing, as [`unmatched`] does for labels.

use itertools::Itertools;
use pmc_core::lookalikes;
use pmc_core::network::Glossary;
use pmc_formats::mcl::{Span, Text};
use pmc_formats::{Label, LabelTable, Result};
use pmc_graphs::hints::{MAX_WARNINGS, REACH};
use rustc_hash::FxHashSet;

use super::Observer;
use crate::property::expression::Machine;
use crate::property::program::{Action, Location, Predicate, Subject};
use crate::property::unmatched::{self, named_labels};

impl Observer<'_> {
    /// To be called once the expansion is over. Fails if a place is meant by its caption.
    pub fn remarks(
        &mut self,
        text: &Text,
        glossary: &Glossary,
        may_have_skipped_values: bool,
    ) -> Result<Vec<(Span, String)>> {
        let (program, names) = (self.program, self.names);
        let (mut remarks, machine) = (Vec::new(), &mut Machine::new(program.slot_names.len()));
        for matcher in [&mut self.components, &mut self.states, &mut self.places] {
            matcher.may_have_skipped_values = may_have_skipped_values;
        }
        for index in unmatched::failing(program, Subject::Component, &mut self.components, text, machine)
            .into_iter()
            .take(MAX_WARNINGS + 1)
        {
            let table = &names.components;
            remarks.push(remark(&program.predicates[index], "no component of the model", &table.texts, &table.members));
        }
        let failing_states = unmatched::failing(program, Subject::State, &mut self.states, text, machine);
        remarks.extend(
            program
                .locations
                .iter()
                .filter_map(|one| self.remark_on_state(one, &failing_states, machine))
                .take(MAX_WARNINGS + 1),
        );
        for index in unmatched::failing(program, Subject::Place, &mut self.places, text, machine)
            .into_iter()
            .take(MAX_WARNINGS + 1)
        {
            let (predicate, table) = (&program.predicates[index], &names.places);
            let (wanted, _) = unmatched::sketch(&predicate.test);
            let is_place = |id: &str| table.texts.find(id).is_some();
            if let Some((id, _)) = glossary.captions.iter().find(|&(id, caption)| *caption == wanted && is_place(id)) {
                return Err(text.sources().error(predicate.span, unmatched::caption_for_id(&wanted, "place", id)));
            }
            let what =
                if table.members.is_empty() { "no place, since the model is no net" } else { "no place of the net" };
            remarks.push(remark(predicate, what, &table.texts, &table.members));
        }
        Ok(remarks)
    }

    /// A state must be one of the components that stand before it.
    fn remark_on_state(
        &mut self,
        location: &Location,
        failing: &[usize],
        machine: &mut Machine,
    ) -> Option<(Span, String)> {
        let (program, names) = (self.program, self.names);
        let Action::Predicate(state) = location.state else { return None };
        let components = match location.component {
            Action::Predicate(index) => named_labels(program, index, &mut self.components, machine),
            _ => names.components.members.clone(),
        };
        let tables = components.iter().map(|name| &names.states_of[&names.component_named[name]]);
        let own: FxHashSet<Label> =
            tables.unique_by(|table| table.as_ptr()).flat_map(|table| table.iter().flatten()).copied().collect();
        let is_among_them =
            named_labels(program, state, &mut self.states, machine).iter().any(|name| own.contains(name));
        let what = match components[..] {
            [] => return None,
            _ if is_among_them && !failing.contains(&state) => return None,
            [only] => format!("no state of {:.REACH$}", names.components.texts.text(only)),
            _ => "no state of those components".to_owned(),
        };
        Some(remark(&program.predicates[state], &what, &names.states.texts, &own.into_iter().sorted().collect_vec()))
    }
}

/// That `predicate` matches `what`, with the nearest of the `candidates`.
fn remark(predicate: &Predicate, what: &str, texts: &LabelTable, candidates: &[Label]) -> (Span, String) {
    let (wanted, is_open) = unmatched::sketch(&predicate.test);
    let nearest = lookalikes::nearest(&wanted, is_open, candidates.iter().map(|&name| texts.text(name)));
    let advice = nearest.map_or_else(String::new, |name| format!("; the nearest is \"{name:.REACH$}\""));
    let subject = unmatched::as_subject(&predicate.test);
    (predicate.span, format!("{subject} matches {what}{advice}{}", lookalikes::remark(&wanted, nearest)))
}
