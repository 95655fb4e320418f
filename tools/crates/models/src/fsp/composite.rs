//! The operands of a composite process.

use pmc_formats::Result;
use pmc_formats::fsp::syntax::{Composite, Label};

use super::actions::Relabelling;
use super::assembly::Assembly;
use super::compiler::Compiler;
use super::data::Scope;

impl<'a> Compiler<'a> {
    /// They are not yet composed, since a relabelling acts on each before they meet. A named composite is one operand.
    pub(super) fn operands(&mut self, body: &'a Composite, scope: &Scope<'a>, place: usize) -> Result<Vec<Assembly>> {
        self.depth += 1;
        let mut operands = Vec::new();
        match body {
            Composite::Call(call) => operands.push(self.assembly_of(call, scope)?),
            Composite::Parallel(parts) => {
                for part in parts {
                    operands.extend(self.operands(part, scope, place)?);
                }
            }
            Composite::ForAll(ranges, inner) => {
                for instance in self.evaluator.instances(ranges, scope)? {
                    operands.extend(self.operands(inner, &instance.scope, place)?);
                }
            }
            Composite::If(condition, then, otherwise) => {
                let branch = if self.evaluator.holds(condition, scope)? { Some(then) } else { otherwise.as_ref() };
                if let Some(branch) = branch {
                    operands = self.operands(branch, scope, place)?;
                }
            }
            Composite::Renamed { sharing, labelling, operand, relabelling } => {
                operands = match labelling {
                    Some(label) => self.copies(label, operand, scope)?,
                    None => self.operands(operand, scope, place)?,
                };
                let spend = |steps| self.evaluator.spend(place, steps);
                if let Some(label) = sharing {
                    let prefixes = self.evaluator.actions(label, scope)?;
                    operands = operands.into_iter().map(|one| one.shared(&prefixes, &spend)).collect::<Result<_>>()?;
                }
                if !relabelling.is_empty() {
                    let relabelling = Relabelling::of(relabelling, &self.evaluator, scope)?;
                    let relabelled = |one: Assembly| one.relabelled(|action| relabelling.apply(action), &spend);
                    operands = operands.into_iter().map(relabelled).collect::<Result<_>>()?;
                }
            }
        }
        self.depth -= 1;
        Ok(operands)
    }

    /// `label:operand`
    fn copies(&mut self, label: &'a Label, operand: &'a Composite, scope: &Scope<'a>) -> Result<Vec<Assembly>> {
        let mut copies = Vec::new();
        for (prefix, scope) in self.evaluator.bound_actions(label, scope)? {
            let operands = self.operands(operand, &scope, label.place)?;
            let is_one_of_several = operands.len() > 1;
            let spend = |steps| self.evaluator.spend(label.place, steps);
            for one in operands {
                copies.push(one.labelled(&prefix, is_one_of_several, &spend)?);
            }
        }
        Ok(copies)
    }
}
