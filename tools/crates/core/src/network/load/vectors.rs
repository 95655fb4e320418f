//! `par using`: parallel composition by synchronisation vectors.

use pmc_formats::Result;
use pmc_formats::exp::{Key, Vector};

use super::alphabet::Action;
use super::flatten::Flattener;
use super::operand::Operand;

impl Flattener<'_> {
    pub(super) fn par_using(&mut self, key: Key, vectors: &[Vector], mut arms: Vec<Operand>) -> Result<Operand> {
        let mut result = self.take_unsynchronisable(&mut arms);
        let (mut entries, mut groups) = (Vec::new(), Vec::new());
        for vector in vectors {
            let right_side = self.action(vector.result);
            // Generators sometimes spell out `i * _ -> i`, which only repeats what happens anyway.
            if right_side == Action::HIDDEN
                && vector.entries.len() == 1
                && self.action(vector.entries[0].1) == right_side
            {
                continue;
            }
            entries.clear();
            for &(arm, word) in &vector.entries {
                let name = self.visible_action(word)?;
                if arms[arm].named(key, name).next().is_none() {
                    self.warn_missing(key, word, arm, &arms[arm]);
                }
                entries.push((&arms[arm], name));
            }
            let (first_arm, first_name) = entries[0];
            // With gates, each label of the first participant sets the offers that the others must match.
            for model in first_arm.named(key, first_name) {
                groups.clear();
                groups.extend(entries.iter().map_while(|&(arm, name)| {
                    match key {
                        Key::Label => arm.teams(name),
                        Key::Gate => self
                            .alphabet
                            .find_with_offers(name, model)
                            .filter(|own| own.gate == name.label)
                            .and_then(|own| arm.teams(own)),
                    }
                }));
                if groups.len() == entries.len() {
                    let action =
                        if key == Key::Gate { self.alphabet.with_offers(right_side, model) } else { right_side };
                    let joined = self.teams.join_all(&groups);
                    result.add(action, self.at(vector.result.place, joined)?);
                }
            }
        }
        Ok(result)
    }
}
