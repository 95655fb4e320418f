//! The launcher for a list of properties.
//!
//! Each property has a work folder of its own, which looks like that of a single run. One child, [`DECIDE_LIST`], reads
//! all inputs and, under the default method, decides the properties together. What it leaves open is run by the script,
//! one property at a time, in rounds of growing time slices.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use itertools::Itertools;
use pmc_engine::schedule::Strategy;
use pmc_formats::{Error, Result};
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::work::Work;
use pmc_runtime::{self as runtime, Limits, Status, journal, programs, verdict_text};
use serde_json::json;

use super::items::{self, Item, Properties};
use super::own_folder::OwnFolder;
use super::stats::{Run, Stop};
use super::supervisor::Supervisor;
use super::{Answer, Failure, Launch, Outcome, Request, VacuityCheck, check_outputs};

/// The names under which the large program does the work. No file has them.
pub const DECIDE_LIST: &str = "pmc-list";
pub const WRITE_CHECKS: &str = "pmc-checks";
/// What stands in place of the verdict of a faulty property.
pub const FAULTY: &str = "ERROR";

/// How long the first explanations wait for further verdicts, and the first time slice of a property on its own.
const FIRST_PATIENCE: Work = Work::seconds(4);
const FIRST_SLICE: Duration = Duration::from_secs(2);
const GROWTH: u32 = 4;

/// Decides each of `properties` as `request` asks. Its own property is not looked at.
pub fn launch_list(request: &Request, properties: &Properties) -> Status {
    runtime::introduce("pmc", request.limits.quiet);
    let (started, supervisor) = (Instant::now(), Supervisor::new(request.limits.timeout));
    let root = match OwnFolder::open(&Request { keep: None, ..request.clone() }) {
        Ok(root) => root,
        Err(error) => return Failure::from(error).status(),
    };
    let mut list = List {
        request,
        root: root.folder(),
        supervisor: &supervisor,
        started,
        entries: Vec::new(),
        printed: 0,
        has_read_model: false,
    };
    supervisor.watch(move || list.run(properties).unwrap_or_else(Failure::status), || root.discard())
}

struct List<'a> {
    request: &'a Request,
    /// It has the folders of the properties.
    root: &'a Folder,
    supervisor: &'a Supervisor,
    started: Instant,
    entries: Vec<Entry>,
    /// How many have had their line.
    printed: usize,
    /// The warnings on the model have been given.
    has_read_model: bool,
}

struct Entry {
    name: String,
    request: Request,
    folder: Folder,
    verdict: Option<bool>,
    /// `None` until all has been done that will be done for it.
    end: Option<Outcome<()>>,
}

impl Entry {
    fn is_open(&self) -> bool {
        self.verdict.is_none() && self.end.is_none()
    }

    fn is_faulty(&self) -> bool {
        self.verdict.is_none() && matches!(self.end, Some(Err(Failure::Refused(_))))
    }
}

impl List<'_> {
    fn run(&mut self, properties: &Properties) -> Outcome<Status> {
        let items = match properties {
            Properties::Files(files) => Item::of_files(files),
            Properties::ChecksOfModel(names) => self.write_checks(names)?,
        };
        self.enter(items)?;
        let request = self.request;
        let shares_work = request.strategy == Strategy::Auto && request.script.is_none() && request.keep.is_none();
        let pipe = self
            .entries
            .iter()
            .map(|entry| &entry.request.property)
            .chain([&request.model])
            .find(|path| is_pipe(path))
            .cloned();
        if let Some(pipe) = pipe.as_ref().filter(|_| !shares_work) {
            let cause = "with these options a list reads its inputs several times, so save this one in a file";
            return Err(Error::usage(cause).at(pipe.display()).into());
        }
        let has_follow_ups = request.explain || request.vacuity != VacuityCheck::None;
        let mut patience = if has_follow_ups && pipe.is_none() { FIRST_PATIENCE } else { Work::ENDLESS };
        for round in 0.. {
            let open_before = self.open().len();
            let has_ended_well = self.decide_together(shares_work.then_some(patience), round > 0)?;
            self.follow_up_all();
            if !has_ended_well
                || patience == Work::ENDLESS
                || !shares_work
                || [0, open_before].contains(&self.open().len())
            {
                break;
            }
            patience = patience * GROWTH as usize;
        }
        if pipe.is_none() {
            self.decide_one_by_one();
        }
        for number in self.open() {
            let reason = match request.limits.timeout.filter(|_| self.is_out_of_time()) {
                Some(timeout) => format!("the time limit of {} s was reached", timeout.as_secs_f64()),
                None => self.root.read(Note::Limit).unwrap_or_else(|| "a limit was reached".to_owned()),
            };
            self.speaking_for(number, |list| runtime::say(format_args!("{}: {reason}", list.entries[number].name)));
            self.entries[number].end = Some(Err(Failure::Stopped(Stop::Limit)));
        }
        self.print_what_is_due()?;
        Ok(self.status())
    }

    fn write_checks(&mut self, names: &[String]) -> Outcome<Vec<Item>> {
        let (folder, listing) = (self.root.path().join("checks"), self.root.note_file(Note::Verdict));
        let mut command = self.child(WRITE_CHECKS);
        command.arg("--into").arg(&folder).arg("--").arg(&self.request.model);
        command.stdout(File::create(&listing).map_err(|cause| Error::io(&listing, &cause))?);
        self.launch(self.request, self.root).execute(command)?;
        self.has_read_model = true;
        let files =
            self.root.take(Note::Verdict).unwrap_or_default().lines().map(|name| folder.join(name)).collect_vec();
        Ok(Item::of_checks(&files, names).map_err(|error| error.at(self.request.model.display()))?)
    }

    fn enter(&mut self, items: Vec<Item>) -> Result<()> {
        for (number, Item { name, file, stem }) in items.into_iter().enumerate() {
            let diagnostic = self.request.diagnostic.as_deref().map(|pattern| items::diagnostic_file(pattern, &stem));
            let keep = self.request.keep.as_ref().map(|folder| folder.join(&stem));
            let request = Request { property: file, diagnostic: diagnostic.transpose()?, keep, ..self.request.clone() };
            check_outputs(&request)?;
            let folder = Folder::new(self.root.path().join(number.to_string()));
            std::fs::create_dir(folder.path()).map_err(|cause| Error::io(folder.path(), &cause))?;
            self.entries.push(Entry { name, request, folder, verdict: None, end: None });
        }
        Ok(())
    }

    fn launch<'a>(&'a self, request: &'a Request, folder: &'a Folder) -> Launch<'a> {
        Launch { request, folder, supervisor: self.supervisor }
    }

    fn child(&self, name: &str) -> Command {
        let mut command = self.launch(self.request, self.root).command(programs::path_of("pmc"));
        command.arg0(name).args(&self.request.reading);
        command
    }

    fn open(&self) -> Vec<usize> {
        self.entries.iter().positions(Entry::is_open).collect()
    }

    fn time_left(&self) -> Option<Duration> {
        self.request.limits.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()))
    }

    fn is_out_of_time(&self) -> bool {
        self.time_left() == Some(Duration::ZERO) || self.root.has(Note::OutOfTime)
    }

    /// Has the child read the open properties, and with `patience` decide them. False if a limit has ended it.
    fn decide_together(&mut self, patience: Option<Work>, is_repeat: bool) -> Outcome<bool> {
        let (request, open) = (self.request, self.open());
        let mut command = self.child(DECIDE_LIST);
        command.args(patience.map(|work| format!("--patience={}", work.as_nanoseconds())));
        let explained = [true, false].into_iter().filter(|&verdict| request.is_explained(verdict));
        command.args(explained.map(|verdict| format!("--explained={}", verdict_text(Some(verdict)))));
        command.args((request.vacuity != VacuityCheck::None).then_some("--vacuity"));
        command.args(self.has_read_model.then_some("--model-was-read"));
        command.args(is_repeat.then_some("--quiet")).arg("--").arg(&request.model);
        for entry in open.iter().map(|&number| &self.entries[number]) {
            command.args([entry.request.property.as_path(), entry.folder.path()]);
        }
        let (reports, their_end) = std::io::pipe().map_err(|cause| Error::io(DECIDE_LIST, &cause))?;
        command.stdout(their_end);
        let launch = Launch { request, folder: self.root, supervisor: self.supervisor };
        let (printed, ended) = std::thread::scope(|scope| {
            let child = scope.spawn(|| launch.run_child(command));
            let mut lines = BufReader::new(reports).lines().map_while(std::io::Result::ok);
            let printed = lines.try_for_each(|line| self.hear(&line, &open));
            (printed, child.join().expect("a panic ends the process"))
        });
        printed?;
        match ended? {
            Ok(()) => Ok(true),
            Err((Failure::Stopped(_), message)) => {
                let _ = message.map(|message| self.root.add(Note::Limit, &message));
                Ok(false)
            }
            Err((failure, message)) => {
                message.iter().for_each(runtime::say);
                Err(failure)
            }
        }
    }

    /// A line of the child has the place of a property among those `asked`, and its verdict.
    fn hear(&mut self, line: &str, asked: &[usize]) -> Result<()> {
        let Some((place, word)) = line.split_once(' ') else { return Ok(()) };
        let Some(&number) = place.parse().ok().and_then(|place: usize| asked.get(place)) else { return Ok(()) };
        let entry = &mut self.entries[number];
        entry.verdict = Answer::parse(word).map(|answer| answer.verdict);
        match entry.verdict {
            None => entry.end = Some(Err(Failure::Refused(Status::BadInput))),
            // The child writes the problem only if more is to be done with it.
            Some(_) if !entry.folder.input_formula().exists() => entry.end = Some(Ok(())),
            Some(_) => {}
        }
        self.print_what_is_due()
    }

    fn follow_up_all(&mut self) {
        let waiting =
            self.entries.iter().positions(|entry| entry.verdict.is_some() && entry.end.is_none()).collect_vec();
        // Each leaves most of the time to those behind it, and to the open properties.
        for (place, &number) in waiting.iter().enumerate() {
            let sharers = (waiting.len() - place + self.open().len()).min(GROWTH as usize);
            journal::resume_clock(&self.entries[number].folder);
            self.follow_up(number, self.time_left().map(|left| left / sharers as u32));
        }
    }

    /// Explains the verdict of a property and looks for vacuity, within `time`.
    fn follow_up(&mut self, number: usize, time: Option<Duration>) {
        let Entry { name, request, folder, .. } = &self.entries[number];
        let Some(answer) = Answer::read(folder) else { return };
        let timeout = time.map(|time| journal::age(folder).unwrap_or_default() + time.max(Duration::from_millis(1)));
        let request = Request { limits: Limits { timeout, ..request.limits.clone() }, ..request.clone() };
        if request.is_explained(answer.verdict) {
            runtime::say(format_args!("{name} is {}:", verdict_text(Some(answer.verdict))));
        }
        let end = self.speaking_for(number, |list| list.launch(&request, folder).follow_up(&answer));
        journal::note_end(folder);
        self.entries[number].end = Some(end);
        // A failure to print shows at the end.
        let _ = self.print_what_is_due();
    }

    fn decide_one_by_one(&mut self) {
        let mut slice = FIRST_SLICE;
        while !self.open().is_empty() && !self.is_out_of_time() {
            for number in self.open() {
                let (left, open) = (self.time_left(), self.open().len());
                if left == Some(Duration::ZERO) {
                    return;
                }
                let fair_part =
                    left.map(|left| left / self.open().iter().filter(|&&other| other >= number).count() as u32);
                self.decide_alone(
                    number,
                    if open == 1 { left } else { Some(fair_part.map_or(slice, |part| part.min(slice))) },
                );
            }
            slice = slice.saturating_mul(GROWTH);
        }
    }

    /// Runs the script on one property. It stays open if `time` is too short.
    fn decide_alone(&mut self, number: usize, time: Option<Duration>) {
        let entry = &self.entries[number];
        // The warnings have been given.
        let timeout = time.map(|time| time.max(Duration::from_millis(1)));
        let request = Request {
            limits: Limits { timeout, quiet: true, ..entry.request.limits.clone() },
            ..entry.request.clone()
        };
        let own = match OwnFolder::within_list(&request, &entry.folder) {
            Ok(own) => own,
            Err(error) => return self.entries[number].end = Some(Err(error.into())),
        };
        self.entries[number].folder = own.folder().clone();
        let decided = self.speaking_for(number, |list| {
            let launch = list.launch(&request, own.folder());
            match launch.run_child(launch.script_command()?)? {
                Ok(()) => launch.answer().map(Some),
                Err((Failure::Stopped(_), _)) if own.folder().has(Note::OutOfTime) || list.is_out_of_time() => Ok(None),
                Err((failure, message)) => {
                    message
                        .iter()
                        .for_each(|message| runtime::say(format_args!("{}: {message}", list.entries[number].name)));
                    Err(failure)
                }
            }
        });
        match decided {
            Ok(Some(answer)) => {
                self.entries[number].verdict = Some(answer.verdict);
                let _ = self.print_what_is_due();
                self.follow_up(number, self.time_left());
            }
            Ok(None) => {}
            Err(failure) => self.entries[number].end = Some(Err(failure)),
        }
    }

    /// What is said during `work` also goes to the messages of that property.
    fn speaking_for<T>(&self, number: usize, work: impl FnOnce(&Self) -> T) -> T {
        runtime::noting_messages(&self.entries[number].folder, || work(self))
    }

    fn print_what_is_due(&mut self) -> Result<()> {
        let Request { json, stats, expected, .. } = *self.request;
        let is_due = |entry: &&Entry| entry.end.is_some() || entry.verdict.is_some() && !json && !stats;
        while let Some(entry) = self.entries.get(self.printed).filter(is_due) {
            let stop = if let Some(Err(Failure::Stopped(stop))) = entry.end { Some(stop) } else { None };
            let run = || Run::read(&entry.folder, entry.verdict, stop);
            if json {
                let mut object = run().json();
                let messages = [self.root, &entry.folder].into_iter().filter_map(|folder| folder.read(Note::Messages));
                object["property"] = json!(entry.name);
                object["messages"] = json!(messages.filter(|text| !text.is_empty()).join("\n"));
                object["error"] = json!(matches!(entry.end, Some(Err(Failure::Refused(_)))));
                let diagnostic = entry.request.diagnostic.as_ref().filter(|_| entry.folder.has(Note::Explanation));
                object["diagnostic"] =
                    json!(diagnostic.filter(|file| file.is_file()).map(|file| file.to_string_lossy()));
                runtime::print_line(object)?;
            } else {
                let word = if entry.is_faulty() { FAULTY } else { verdict_text(entry.verdict) };
                runtime::print_line(format_args!(
                    "{word}\t{}",
                    runtime::masked(&entry.name).replace('\n', "\u{fffd}")
                ))?;
            }
            if stats {
                run().show(true, false)?;
            }
            if let Some((found, expected)) = entry.verdict.zip(expected).filter(|(found, expected)| found != expected) {
                let [found, expected] = [Some(found), Some(expected)].map(verdict_text);
                runtime::say(format_args!("{}: the verdict is {found}, but {expected} was expected", entry.name));
            }
            self.printed += 1;
        }
        Ok(())
    }

    /// That of the worst news: another verdict than expected, then a fault, then a limit.
    fn status(&self) -> Status {
        let is_unexpected =
            |entry: &Entry| entry.verdict.zip(self.request.expected).is_some_and(|(found, expected)| found != expected);
        if self.entries.iter().any(is_unexpected) {
            return Status::Unexpected;
        }
        let failures = self.entries.iter().filter_map(|entry| entry.end?.err()).map(Failure::status);
        failures.min_by_key(|&status| status as u8).unwrap_or(Status::Done)
    }
}

fn is_pipe(path: &Path) -> bool {
    path == Path::new("-") || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}
