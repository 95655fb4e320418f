//! Decomposition: a formula decided by smaller questions, each of which lets more of the network be hidden.
//!
//! There are three kinds, each with its argument in its own module: the [`operands`] of a Boolean combination, the
//! formula with some options taken away by [`narrowing`], and whether subformulas are [`constants`]. All go to the
//! schedule. They are asked in rounds of growing budgets, since nothing tells which of them are easy.

mod constants;
mod narrowing;
mod operands;

use pmc_core::Problem;
use pmc_core::formula::{FormulaGraph, GraphBuilder};
use pmc_core::network::Network;
use pmc_core::simplify::simplify_for_search;
use pmc_formats::{Result, State};
use pmc_graphs::reduce;
use pmc_runtime::Step;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::Work;

use crate::method::{Circumstances, EvidenceRoute, FadingShare, Finding, Method, Moment, Subject, Task};
use crate::{Features, Model};
pub(super) use constants::with_constant;
use operands::Combination;

/// A larger graph is the expansion of data or of a long pattern, and has too many parts to ask about.
pub(super) const MAX_STATES: usize = 200;
/// What the questions of each kind share in the first round.
const FIRST_BUDGET: Threshold<Work> = Threshold::new(Work::milliseconds(45), Work::microseconds(900));
/// The questions of a kind share its budget as if they were at least this many.
const FEWEST_SHARES: usize = 2;

pub struct Decomposition;

impl Method for Decomposition {
    fn name(&self) -> &'static str {
        "questions"
    }

    fn description(&self) -> &'static str {
        "smaller questions"
    }

    fn step(&self) -> Step {
        Step::Questions
    }

    fn starts_at(&self, moment: Moment, _: Features) -> bool {
        moment == Moment::Reduced
    }

    fn share(&self, _: Circumstances) -> FadingShare {
        FadingShare::fading(55, 400)
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        Ok(decide(task.problem)?.verdict.map(|verdict| Finding::new(verdict, (0, 0))))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Decomposition
    }

    fn asks_questions(&self) -> bool {
        true
    }

    fn subject_of_turns(&self, _: Features) -> Option<Subject> {
        Some(Subject::Reduced)
    }
}

#[derive(Default)]
pub struct Findings {
    pub verdict: Option<bool>,
    /// The operands that were decided, each as a formula of its own, with its verdict.
    pub operands: Vec<(FormulaGraph, bool)>,
    /// The subformulas that were replaced by constants.
    pub constants: usize,
    /// Whether the winner has done without some options.
    pub is_narrowed: bool,
}

/// Whether it would ask each of this many `operands` of `graph`.
pub(super) fn can_split(graph: &FormulaGraph, operands: usize) -> bool {
    graph.lts().state_count() <= MAX_STATES && operands <= operands::MAX_OPERANDS
}

/// Asks smaller questions until they give the verdict, or until all are answered and have not.
pub fn decide(Problem { graph, network }: &Problem) -> Result<Findings> {
    if graph.lts().state_count() > MAX_STATES {
        return Ok(Findings::default());
    }
    let mut asker = Asker { network, model: Model::new(network.clone()), has_open_question: false };
    let (mut graph, mut findings) = (simplify_for_search(graph.clone())?, Findings::default());
    for budget in FIRST_BUDGET.get().quadrupling() {
        asker.has_open_question = false;
        if asker.by_operands(&graph, budget, &mut findings)? || asker.by_narrowing(&graph, budget, &mut findings)? {
            break;
        }
        let constants_before = findings.constants;
        graph = asker.replace_constants(graph, budget, &mut findings)?;
        if !asker.has_open_question && findings.constants == constants_before {
            break;
        }
    }
    Ok(findings)
}

struct Asker<'a> {
    network: &'a Network,
    /// It has the answers of earlier rounds too.
    model: Model,
    /// Whether a question of this round has been too hard for its budget.
    has_open_question: bool,
}

impl Asker<'_> {
    /// The answer, if it is known or is found within one of this many `shares` of `budget`.
    fn ask(&mut self, question: &FormulaGraph, budget: Work, shares: usize) -> Result<Option<bool>> {
        let answer = self.model.ask_unrelated(question.clone(), budget / shares.max(FEWEST_SHARES))?;
        self.has_open_question |= answer.is_none();
        Ok(answer)
    }

    /// Tells whether the operands give the verdict.
    fn by_operands(&mut self, graph: &FormulaGraph, budget: Work, findings: &mut Findings) -> Result<bool> {
        let combination = Combination::of(graph)?;
        let operands = combination.operands();
        let mut answers: Vec<Option<bool>> = operands.iter().map(|operand| operand.literal(0)).collect();
        let mut open = combination.open_operands(&answers);
        // The whole formula is no smaller question.
        if open.len() == 1 && findings.constants == 0 {
            return Ok(false);
        }
        // The smallest goes first, and its answer may make others needless.
        open.sort_by_key(|&number| operands[number].lts().state_count());
        let shares = open.iter().filter(|&&number| self.model.known(&operands[number]).is_none()).count();
        let mut decided = Vec::new();
        for number in open {
            if combination.open_operands(&answers).contains(&number) {
                answers[number] = self.ask(&operands[number], budget, shares)?;
                decided.extend(answers[number].map(|answer| (operands[number].clone(), answer)));
            }
        }
        findings.verdict = combination.value(&answers);
        if findings.verdict.is_some() {
            findings.operands = decided;
        }
        Ok(findings.verdict.is_some())
    }

    /// Tells whether one of the players wins without its deeper options.
    fn by_narrowing(&mut self, graph: &FormulaGraph, budget: Work, findings: &mut Findings) -> Result<bool> {
        for verdict in [false, true] {
            let Some(question) = narrowing::without_deep_options(graph, verdict)? else { continue };
            if self.ask(&question, budget, FEWEST_SHARES)? == Some(verdict) {
                findings.verdict = Some(verdict);
                findings.operands = vec![(question, verdict)];
                findings.is_narrowed = true;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `graph`, with a constant for each subformula that is found to have one value only.
    fn replace_constants(
        &mut self,
        mut graph: FormulaGraph,
        budget: Work,
        findings: &mut Findings,
    ) -> Result<FormulaGraph> {
        // A subformula, and a value that it has in no state seen so far. The innermost come first.
        let mut suspects = Vec::new();
        for state in constants::inner_subformulas(&graph)? {
            for value in [true, false] {
                if self.model.known(&constants::somewhere(&graph, self.network, state, value)?) != Some(true) {
                    suspects.push((state, value));
                }
            }
        }
        let constants_before = findings.constants;
        for &(state, value) in &suspects {
            let is_constant_already = graph.literal(state).is_some();
            let question = constants::somewhere(&graph, self.network, state, value)?;
            if !is_constant_already && self.ask(&question, budget, suspects.len())? == Some(false) {
                graph = constants::with_constant(&graph, state, !value);
                findings.constants += 1;
            }
        }
        if findings.constants > constants_before { simplify_for_search(graph) } else { Ok(graph) }
    }
}

/// `graph` with its states numbered one higher, behind a new root to which `add_root` gives its edges.
fn behind(graph: &FormulaGraph, add_root: impl FnOnce(&mut GraphBuilder, State)) -> FormulaGraph {
    let mut builder = GraphBuilder::new(graph.alphabet().actions().clone());
    let root = builder.add_state();
    builder.add_graph(graph);
    add_root(&mut builder, root);
    builder.finish().map_lts(reduce::reachable)
}
