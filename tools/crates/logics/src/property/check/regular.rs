//! Regular formulas. Each becomes the points of `< R > F`, with a hole in the place of `F`.

use itertools::Itertools;
use pmc_formats::Result;
use pmc_formats::mcl::Span;
use pmc_formats::mcl::syntax::{
    Control, Declaration, Definition, For, Modality, Operator, Regular, RegularKind, Repetition, Term, Type,
};
use rustc_hash::FxHashMap;

use super::data::assignment;
use super::triggers::Element;
use super::{Checker, Variable};
use crate::property::expression::{Expression, Slot};
use crate::property::functions;
use crate::property::program::{Assignment, Point, PointId, Test};
use crate::property::value::Value;

pub(super) struct Fragment<'a> {
    pub entry: PointId,
    /// A hole, for what follows the formula.
    pub exit: PointId,
    /// Of two variables with one name, the later counts.
    pub exports: Vec<Variable<'a>>,
}

/// What the parts of one modality have in common.
pub(super) struct Path<'a> {
    family: usize,
    /// The position of the modality, if it is weak.
    weak: Option<Span>,
    /// Where `continue` and `exit` lead in each enclosing `loop`, and the variables that they set.
    loops: Vec<[(PointId, Vec<Variable<'a>>); 2]>,
}

impl Path<'_> {
    pub fn new(family: usize, weak: Option<Span>) -> Self {
        Self { family, weak, loops: Vec::new() }
    }
}

/// Whether `regular` has an iteration that no counter bounds.
pub(super) fn iterates(regular: &Regular) -> bool {
    match &regular.node {
        RegularKind::Sequence(parts) | RegularKind::Alternatives(parts) => parts.iter().any(iterates),
        RegularKind::Repeated(body, repetitions) => {
            let is_endless =
                |repetition| matches!(repetition, &Repetition::Star | &Repetition::Plus | &Repetition::AtLeast(_));
            repetitions.iter().any(is_endless) || iterates(body)
        }
        RegularKind::Control(control) => match &**control {
            Control::Let(_, body) => iterates(body),
            Control::If(branches, otherwise) => branches.iter().map(|branch| &branch.1).chain(otherwise).any(iterates),
            Control::Case(_, arms) => arms.iter().any(|arm| iterates(&arm.2)),
        },
        RegularKind::Choice(_, body) => iterates(body),
        RegularKind::For(counted) => iterates(&counted.body),
        RegularKind::While(..) | RegularKind::Repeat(..) | RegularKind::Loop(..) => true,
        _ => false,
    }
}

impl<'a> Checker<'a> {
    /// The whole regular formula of a modality.
    pub(super) fn path(&mut self, modality: &'a Modality, path: &mut Path<'a>) -> Result<Fragment<'a>> {
        let fragment = match self.elements(modality) {
            Some(elements) => self.sequence(elements, path)?,
            None => self.regular(&modality.path, path)?,
        };
        Ok(Fragment { entry: self.after_hidden_steps(path, fragment.entry), ..fragment })
    }

    /// In a weak modality, hidden steps may come first and behind each step.
    fn after_hidden_steps(&mut self, path: &Path<'a>, next: PointId) -> PointId {
        let Some(span) = path.weak else { return next };
        let (action, again) = (self.predicate(span, Test::Hidden { implicit: true }), self.hole());
        let entry = self.add(Point::Step { action, reads: Vec::new(), next: again });
        let head = self.star(span, path, entry, next);
        self.link(again, head);
        head
    }

    fn regular(&mut self, regular: &'a Regular, path: &mut Path<'a>) -> Result<Fragment<'a>> {
        let (span, exit) = (regular.span, self.hole());
        let (entry, exports) = match &regular.node {
            RegularKind::Nil => (exit, Vec::new()),
            RegularKind::Action(action) => {
                let next = self.after_hidden_steps(path, exit);
                self.step(action, path.weak.is_some(), next)?
            }
            RegularKind::Sequence(parts) => {
                return self.sequence(parts.iter().map(|regular| Element { regular, trigger: None }).collect(), path);
            }
            RegularKind::Alternatives(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.regular(part, path)).try_collect()?;
                (self.add(Point::Or(parts.iter().map(|part| part.entry).collect())), self.join(span, &parts, exit)?)
            }
            RegularKind::Repeated(body, repetitions) => {
                let body = self.regular(body, path)?;
                return repetitions.iter().try_fold(body, |body, repetition| self.repeat(span, body, repetition, path));
            }
            RegularKind::Control(control) => {
                let mut branches = Vec::new();
                let entry = self.control(control, &mut |this, body| {
                    branches.push(match body {
                        Some(body) => this.regular(body, path)?,
                        None => this.nil(),
                    });
                    Ok(branches[branches.len() - 1].entry)
                })?;
                (entry, self.join(span, &branches, exit)?)
            }
            RegularKind::Choice(domains, body) => {
                let mut exports = Vec::new();
                let entry = self.exists(domains, |this| {
                    let body = this.regular(body, path)?;
                    this.link(body.exit, exit);
                    exports = body.exports;
                    Ok(body.entry)
                })?;
                (entry, exports)
            }
            RegularKind::While(condition, body) => {
                let (condition, body) = (self.condition(condition)?, self.regular(body, path)?);
                let test = self.branch(condition, body.entry, exit);
                let head = self.fixpoint(span, path.family, false, test);
                self.link(body.exit, head);
                (head, Vec::new())
            }
            RegularKind::Repeat(body, condition) => {
                let body = self.regular(body, path)?;
                let condition = self.scoped(|this| {
                    this.declare(&body.exports);
                    this.condition(condition)
                })?;
                let head = self.fixpoint(span, path.family, false, body.entry);
                let test = self.branch(condition, exit, head);
                self.link(body.exit, test);
                (head, body.exports)
            }
            RegularKind::For(counted) => (self.scoped(|this| this.for_loop(counted, exit, path))?, Vec::new()),
            RegularKind::Loop(parameters, results, body) => {
                return self.scoped(|this| this.general_loop(span, parameters, results, body, path));
            }
            RegularKind::Continue(arguments) => (self.leave_body(span, false, arguments, path)?, Vec::new()),
            RegularKind::Exit(arguments) => (self.leave_body(span, true, arguments, path)?, Vec::new()),
            RegularKind::Export(definitions) => {
                let (variables, assignments) = self.definitions(definitions)?;
                (self.add(Point::Assign(assignments, exit)), variables)
            }
        };
        Ok(Fragment { entry, exit, exports })
    }

    fn nil(&mut self) -> Fragment<'a> {
        let hole = self.hole();
        Fragment { entry: hole, exit: hole, exports: Vec::new() }
    }

    fn sequence(&mut self, elements: Vec<Element<'a>>, path: &mut Path<'a>) -> Result<Fragment<'a>> {
        self.scoped(|this| {
            let mut whole = this.nil();
            for Element { regular, trigger } in elements {
                let mut next = this.regular(regular, path)?;
                if let Some(extent) = trigger {
                    let number = this.add_trigger([extent, regular.extent]);
                    next = this.around(number, next);
                }
                this.pass_on(regular.span, &next)?;
                this.link(whole.exit, next.entry);
                this.declare(&next.exports);
                whole.exit = next.exit;
                whole.exports.extend(next.exports);
            }
            Ok(whole)
        })
    }

    /// Each level of nesting handles the exports of the levels below it again.
    fn pass_on(&mut self, span: Span, fragment: &Fragment<'a>) -> Result<()> {
        let cost = fragment.exports.len() * size_of::<Slot>();
        self.budget.spend_steps(cost).map_err(|stop| stop.into_error(span, self.sources))
    }

    /// Leads all `branches` to `exit`, and gives the variables that they all export.
    fn join(&mut self, span: Span, branches: &[Fragment<'a>], exit: PointId) -> Result<Vec<Variable<'a>>> {
        let by_name =
            |branch: &Fragment<'a>| branch.exports.iter().map(|&variable| (variable.name, variable)).collect();
        let tables: Vec<FxHashMap<&str, Variable<'a>>> = branches.iter().map(by_name).collect();
        let names = branches[0].exports.iter().map(|variable| variable.name).unique();
        let common = names.filter(|name| tables.iter().all(|table| table.contains_key(name)));
        let exports = common.map(|name| self.new_variable(name, tables[0][name].of)).collect_vec();
        for (branch, table) in branches.iter().zip(&tables) {
            self.pass_on(span, branch)?;
            if let Some(Variable { name, .. }) = exports.iter().find(|joined| table[joined.name].of != joined.of) {
                return Err(self.error(span, format_args!("the branches give {name} different types")));
            }
            let copy = |joined: &Variable<'a>| assignment(joined.slot, Expression::Variable(table[joined.name].slot));
            self.points[branch.exit] = Point::Assign(exports.iter().map(copy).collect(), exit);
        }
        Ok(exports)
    }

    /// `mu X . (exit or entry)`, to which the caller leads the body back.
    fn star(&mut self, span: Span, path: &Path<'a>, entry: PointId, exit: PointId) -> PointId {
        let choice = self.add(Point::Or(vec![exit, entry]));
        self.fixpoint(span, path.family, false, choice)
    }

    fn repeat(
        &mut self,
        span: Span,
        body: Fragment<'a>,
        repetition: &Repetition,
        path: &Path<'a>,
    ) -> Result<Fragment<'a>> {
        let exit = self.hole();
        let mut exports = Vec::new();
        let (entry, after_body) = match repetition {
            Repetition::Optional => (self.add(Point::Or(vec![exit, body.entry])), exit),
            Repetition::Star => {
                let head = self.star(span, path, body.entry, exit);
                (head, head)
            }
            Repetition::Plus => {
                exports = body.exports;
                let head = self.fixpoint(span, path.family, false, body.entry);
                (head, self.add(Point::Or(vec![exit, head])))
            }
            Repetition::Exactly(count) => {
                let counter = self.counter(count)?;
                let head = self.if_positive(span, &counter, body.entry, exit);
                self.count_down(span, vec![counter], head)
            }
            Repetition::AtLeast(count) => {
                let counter = self.counter(count)?;
                let any_more = self.star(span, path, body.entry, exit);
                let head = self.if_positive(span, &counter, body.entry, any_more);
                self.count_down(span, vec![counter], head)
            }
            Repetition::Between(low, high) => {
                let (low, high) = (self.counter(low)?, self.counter(high)?);
                let free_choice = self.add(Point::Or(vec![exit, body.entry]));
                let optional = self.if_positive(span, &high, free_choice, exit);
                let counting = self.if_positive(span, &low, body.entry, optional);
                let condition = variable(low.0.start).then(span, Operator::Greater, variable(high.0.start));
                let head = self.add(Point::Branch { condition, then: exit, otherwise: counting });
                self.count_down(span, vec![low, high], head)
            }
        };
        self.link(body.exit, after_body);
        Ok(Fragment { entry, exit, exports })
    }

    /// A variable without a name, and its first value.
    fn counter(&mut self, count: &Term) -> Result<Assignment> {
        Ok((self.new_slots(1), self.data_of(count, Type::Nat)?))
    }

    fn if_positive(&mut self, span: Span, counter: &Assignment, then: PointId, otherwise: PointId) -> PointId {
        let condition = variable(counter.0.start).then(span, Operator::Greater, Expression::Constant(Value::Nat(0)));
        self.add(Point::Branch { condition, then, otherwise })
    }

    /// Two ways to `head`: one that sets the counters, and one that lowers them.
    fn count_down(&mut self, span: Span, counters: Vec<Assignment>, head: PointId) -> (PointId, PointId) {
        let lower = |slot| assignment(slot, Expression::Call(span, &functions::COUNT_DOWN, vec![variable(slot)]));
        let lowered = counters.iter().map(|counter| lower(counter.0.start)).collect();
        (self.add(Point::Assign(counters, head)), self.add(Point::Assign(lowered, head)))
    }

    fn for_loop(&mut self, counted: &'a For, exit: PointId, path: &mut Path<'a>) -> Result<PointId> {
        let (span, of) = (counted.name.span, counted.of);
        let [zero, one] = match of {
            Type::Nat => [0, 1].map(Value::Nat),
            Type::Int => [0, 1].map(Value::Int),
            _ => return Err(self.error(span, format_args!("`for` counts in nat or int, not in {of}"))),
        };
        let counter = self.new_variable(&counted.name.node, of);
        let [last, step] = [(); 2].map(|()| self.new_slots(1).start);
        let increment = counted.step.as_ref().map_or(Ok(Expression::Constant(one)), |step| self.data_of(step, of))?;
        let start = vec![
            assignment(counter.slot, self.data_of(&counted.from, of)?),
            assignment(last, self.data_of(&counted.to, of)?),
            assignment(step, increment),
        ];
        self.declare(&[counter]);
        let body = self.regular(&counted.body, path)?;
        let condition = variable(counter.slot).then(span, Operator::AtMost, variable(last));
        let head = self.add(Point::Branch { condition, then: body.entry, otherwise: exit });
        let advanced = variable(counter.slot).then(span, Operator::Plus, variable(step));
        self.points[body.exit] = Point::Assign(vec![assignment(counter.slot, advanced)], head);
        let endless = self.add(Point::Truth(Expression::Undefined(span, "the step of `for` must be positive")));
        let condition = variable(step).then(span, Operator::Greater, Expression::Constant(zero));
        let checked = self.add(Point::Branch { condition, then: head, otherwise: endless });
        Ok(self.add(Point::Assign(start, checked)))
    }

    fn general_loop(
        &mut self,
        span: Span,
        parameters: &'a [Definition],
        results: &'a [Declaration],
        body: &'a Regular,
        path: &mut Path<'a>,
    ) -> Result<Fragment<'a>> {
        let (parameters, start) = self.definitions(parameters)?;
        let (exports, inside, exit) = (self.variables(results)?, self.hole(), self.hole());
        let head = self.fixpoint(span, path.family, false, inside);
        self.declare(&parameters);
        path.loops.push([(head, parameters), (exit, exports.clone())]);
        let body = self.regular(body, path)?;
        path.loops.pop();
        self.link(inside, body.entry);
        let cause = "this loop can end without `exit`, and then its results have no value";
        let unset = exports.iter().map(|result| assignment(result.slot, Expression::Undefined(span, cause)));
        self.points[body.exit] = Point::Assign(unset.collect(), exit);
        Ok(Fragment { entry: self.add(Point::Assign(start, head)), exit, exports })
    }

    /// `exit` or `continue`. Without arguments, `continue` leaves the parameters as they are.
    fn leave_body(&mut self, span: Span, exits: bool, arguments: &[Term], path: &Path<'a>) -> Result<PointId> {
        let keyword = if exits { "`exit`" } else { "`continue`" };
        let Some(innermost) = path.loops.last() else {
            return Err(self.error(span, format_args!("{keyword} is outside any `loop` (a label goes in quotes)")));
        };
        let (target, variables) = &innermost[usize::from(exits)];
        if arguments.is_empty() && !exits {
            return Ok(*target);
        }
        let assignments = self.pass(span, keyword, variables, arguments)?;
        Ok(self.add(Point::Assign(assignments, *target)))
    }
}

fn variable(slot: Slot) -> Expression {
    Expression::Variable(slot)
}
