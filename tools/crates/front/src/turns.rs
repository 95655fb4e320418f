//! Taking the turns of the sequential policy, each as a process of its own. One that runs out of memory then takes
//! nothing with it, and the next has all the memory to itself.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};

use pmc_engine::schedule::{Ending, Job, Plan, Strategy, Turn};
use pmc_engine::{Features, MethodRef, Subject, methods};
use pmc_formats::Error;
use pmc_methods::budgets;
use pmc_runtime::folder::{Folder, Note, StageFile};
use pmc_runtime::work::Work;
use pmc_runtime::{self as runtime, Status, Step, journal, programs, verdict_text};

use crate::driver::Answer;

/// The name under which the large program runs one method of the table. No file has it.
pub const ONE_METHOD: &str = "pmc-turn";
/// A formula graph of more transitions is large.
const SMALL_GRAPH: usize = 100;

/// Why there is no answer.
pub enum Failure {
    /// It has said why, or has left that to the launcher.
    Child(ExitStatus),
    Own(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Own(error)
    }
}

type Outcome<T> = Result<T, Failure>;

/// The answer to the input in `folder`. `found` is one that is known already, though perhaps without fairness.
pub fn decide(folder: &Folder, strategy: Strategy, keeps_files: bool, found: Option<Answer>) -> Outcome<Answer> {
    let features = Features::noted_in(folder).unwrap_or_default();
    let plan = Plan::new(strategy, features);
    let take_turns = || Turns { folder, features, keeps_files, stage: None }.take_all(&plan);
    let mut answer = found.map_or_else(take_turns, Ok)?;
    // Assumptions of fairness are added for as long as the property fails only on runs that are not fair.
    while !answer.verdict && folder.has(Note::Deferred) {
        if output(command("pmc-assume").arg(folder.path()))? == verdict_text(None) {
            answer = take_turns()?;
        }
    }
    Ok(answer)
}

/// Makes `folder` ready for the `turn` of `plan` that follows these `endings`, and says so if the last has met a limit.
pub fn announce(folder: &Folder, plan: &Plan, endings: &[Ending], turn: Turn) -> Result<(), Error> {
    let follows_side_by_side =
        endings.len() == 1 && plan.next_turn(&[]).is_some_and(|first| first.job == Job::SideBySide);
    if follows_side_by_side {
        // The turns begin with the input again, and must not find the steps of a process that a limit has ended.
        folder.clear_stages_from(0).map_err(|cause| Error::io(folder.path(), &cause))?;
    }
    if let Some(limit) = folder.take(Note::Limit).filter(|_| !runtime::is_quiet()) {
        let next = if follows_side_by_side { "one method at a time" } else { turn.job.description() };
        runtime::wipe_line();
        runtime::say(format_args!("{limit}; going on with {next}"));
    }
    Ok(())
}

/// Whether the last quotient in `folder` has left a large formula graph.
pub fn has_large_graph(folder: &Folder) -> bool {
    let last = journal::read(folder).into_iter().rfind(|line| line.record.step == Step::Simplify);
    last.is_some_and(|line| line.record.transitions > SMALL_GRAPH)
}

struct Turns<'a> {
    folder: &'a Folder,
    features: Features,
    keeps_files: bool,
    /// The number of the latest problem, or `None` for the input.
    stage: Option<usize>,
}

impl Turns<'_> {
    fn take_all(mut self, plan: &Plan) -> Outcome<Answer> {
        let (mut endings, mut last_failure) = (Vec::new(), None);
        while let Some(turn) = plan.next_turn(&endings) {
            announce(self.folder, plan, &endings, turn)?;
            last_failure = match self.take(turn) {
                Ok(Some(answer)) => return Ok(answer),
                Ok(None) => None,
                Err(Failure::Child(status)) if self.can_go_on_after(status) => Some(Failure::Child(status)),
                Err(failure) => return Err(failure),
            };
            let problem = self.stage.map_or(-1, |stage| stage as i64);
            endings.push(Ending { is_out_of_memory: last_failure.is_some(), problem });
        }
        Err(last_failure.unwrap_or_else(|| Error::input("no method has given a verdict").into()))
    }

    fn can_go_on_after(&self, status: ExitStatus) -> bool {
        status.code() == Some(Status::Limit as i32) && !self.folder.has(Note::OutOfTime)
    }

    fn take(&mut self, Turn { job, budget }: Turn) -> Outcome<Option<Answer>> {
        let (folder, option) = (self.folder, budget_option(budget));
        match job {
            Job::SideBySide => {
                let mut engine = command("exp-decide");
                engine.arg(folder.input_network()).arg(folder.input_formula()).arg("--route");
                if self.keeps_files {
                    engine.arg("--into").arg(folder.path());
                }
                Ok(Answer::parse(&output(&mut engine)?))
            }
            Job::Reduce => {
                let mut reduce = command("exp-reduce");
                reduce.arg(folder.input_network()).arg("--formula").arg(folder.input_formula());
                output(
                    reduce
                        .arg("--rest")
                        .arg(self.file(0, StageFile::Rest))
                        .arg("-o")
                        .arg(self.file(0, StageFile::Graph)),
                )?;
                self.solve(0)
            }
            Job::Subsystems => {
                let [rest, graph, composed, merges] =
                    [StageFile::Rest, StageFile::Graph, StageFile::Composed, StageFile::Merges]
                        .map(|file| self.file(self.stage.unwrap_or(0), file));
                output(
                    command("exp-compose")
                        .args([rest, graph])
                        .args(option)
                        .arg("-o")
                        .arg(composed)
                        .arg("--merges")
                        .arg(merges),
                )?;
                Ok(None)
            }
            Job::Quotients => self.take_quotients(option),
            Job::Run(method) => self.run(method, budget),
        }
    }

    /// The small ones in one process, and each large one by the filters, which hold only one graph at a time.
    fn take_quotients(&mut self, budget: Option<String>) -> Outcome<Option<Answer>> {
        loop {
            let stage = self.stage.unwrap_or(0);
            let mut absorb = command("exp-absorb");
            absorb.arg(self.folder.smallest_network(stage)).arg(self.file(stage, StageFile::Graph));
            absorb.arg("--into").arg(self.folder.path()).arg(format!("--step={stage}"));
            let printed = output(absorb.args(self.keeps_files.then_some("--keep")).args(&budget))?;
            let mut words = printed.splitn(3, ' ');
            let reached = words.next().and_then(|word| word.parse().ok()).unwrap_or(stage);
            let (answer, has_large_quotient) =
                (self.go_to(reached, words.next().unwrap_or_default()), words.next().is_some());
            if !has_large_quotient {
                return Ok(answer);
            }

            let [part, quotient, rest, graph] =
                [StageFile::Part, StageFile::Quotient, StageFile::Rest, StageFile::Graph]
                    .map(|file| self.file(reached + 1, file));
            let before = self.file(reached, StageFile::Graph);
            output(command("fg-quotient").arg("--part").arg(part).arg(before).arg("-o").arg(&quotient).args(&budget))?;
            if !quotient.exists() {
                // It has passed the budget.
                return Ok(None);
            }
            output(command("fg-simplify").arg(quotient).arg("--network").arg(rest).arg("-o").arg(graph))?;
            if let answer @ Some(_) = self.solve(reached + 1)? {
                return Ok(answer);
            }
        }
    }

    fn run(&self, method: MethodRef, budget: Work) -> Outcome<Option<Answer>> {
        let subject = method.subject_of_turns(self.features).unwrap_or(Subject::Input);
        let stage = match subject {
            Subject::Input => None,
            Subject::Latest => self.stage,
            Subject::LatestWithSmallGraph if !has_large_graph(self.folder) => self.stage,
            Subject::LatestWithSmallGraph | Subject::Reduced | Subject::Composed => self.stage.and(Some(0)),
        };
        let mut turn = command("pmc");
        turn.arg0(ONE_METHOD).arg(method.name()).arg(budget.as_nanoseconds().to_string());
        turn.args(stage.map(|stage| stage.to_string()));
        Ok(Answer::parse(&output(&mut turn)?).map(|answer| Answer { stage, method: Some(method), ..answer }))
    }

    /// Makes `stage` the latest problem, and gives the answer if its graph is constant.
    fn solve(&mut self, stage: usize) -> Outcome<Option<Answer>> {
        let verdict = output(command("fg-solve").arg(self.file(stage, StageFile::Graph)))?;
        Ok(self.go_to(stage, &verdict))
    }

    /// Makes `stage` the latest problem, and gives the answer if the partial method has printed a `verdict` for it.
    fn go_to(&mut self, stage: usize, verdict: &str) -> Option<Answer> {
        if let Some(last) = self.stage.replace(stage).filter(|&last| !self.keeps_files && last > 0 && last != stage) {
            // That only frees room on the disk.
            let _ = self.folder.clear_stage(last);
        }
        Answer::parse(verdict).map(|answer| Answer { stage: self.stage, method: Some(methods::PARTIAL), ..answer })
    }

    fn file(&self, stage: usize, file: StageFile) -> PathBuf {
        self.folder.stage_file(stage, file)
    }
}

/// For the filters of the partial method.
fn budget_option(budget: Work) -> Option<String> {
    (budget != Work::ENDLESS).then(|| format!("--budget={}", budget.buys(budgets::REDUCTION)))
}

fn command(name: &str) -> Command {
    Command::new(programs::path_of(name))
}

/// The line that `command` prints.
fn output(command: &mut Command) -> Outcome<String> {
    let ended = command.stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let ended = ended.map_err(|cause| Error::io(command.get_program(), &cause))?;
    if !ended.status.success() {
        return Err(Failure::Child(ended.status));
    }
    Ok(String::from_utf8_lossy(&ended.stdout).trim_end().to_owned())
}
