//! The work folder of a run: the names of its files, and nothing of what they mean. `scripts/pmc` is the only other
//! place that knows those names.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Names the work folder to the commands of a run.
pub const VARIABLE: &str = "PMC_RUN";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder(PathBuf);

/// The files that belong to one problem on the way to the verdict. Problem 0 is the reduced input, and each quotient
/// makes the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageFile {
    /// The network.
    Rest,
    /// The formula graph.
    Graph,
    /// The network with subsystems, and the record of how they were made.
    Composed,
    Merges,
    /// The component that was taken, and the quotient before it was simplified.
    Part,
    Quotient,
    /// The paper's simplification leaves these two on the way.
    Simplified,
    Expanded,
}

impl StageFile {
    const ALL: [Self; 8] = {
        use StageFile::*;
        [Rest, Graph, Composed, Merges, Part, Quotient, Simplified, Expanded]
    };

    fn stem_and_extension(self) -> (&'static str, &'static str) {
        match self {
            Self::Rest => ("rest", "exp"),
            Self::Graph => ("graph", "blts"),
            Self::Composed => ("composed", "exp"),
            Self::Merges => ("merges", "tsv"),
            Self::Part => ("part", "exp"),
            Self::Quotient => ("quotient", "blts"),
            Self::Simplified => ("simplified", "blts"),
            Self::Expanded => ("expanded", "blts"),
        }
    }
}

/// The files `run.*`. Each only grows, by whole lines.
#[derive(Clone, Copy, Debug)]
pub enum Note {
    /// Written first. The time limit counts from it.
    Started,
    /// The seconds that the whole run has taken.
    Ended,
    /// The folder is to be removed with the run.
    Temporary,
    /// What the schedule needs to know of the input, as JSON.
    Situation,
    /// The steps that have begun.
    Begun,
    /// The figures of the steps that have ended.
    Steps,
    /// The work that each command has counted.
    Work,
    /// How far each method had come when it was stopped.
    Progress,
    /// The message of a limit that has not been shown.
    Limit,
    /// A command has run out of time or memory, and not into a bound of its own.
    Exhausted,
    /// No other method is worth trying.
    OutOfTime,
    /// The script's standard output.
    Verdict,
    /// What was said of the diagnostic.
    Explanation,
    /// The same for programs, as JSON.
    Story,
    /// What an explanation needs to know of the sources, as JSON.
    Legend,
    /// Assumptions of fairness are missing from the input formula, so FALSE would not be the verdict of the property.
    Deferred,
    /// The triggers that have been found vacuous, as JSON.
    Vacuous,
    /// There are no others.
    VacuitySettled,
}

impl Note {
    const ALL: [Self; 18] = {
        use Note::*;
        [
            Started,
            Ended,
            Temporary,
            Situation,
            Begun,
            Steps,
            Work,
            Progress,
            Limit,
            Exhausted,
            OutOfTime,
            Verdict,
            Explanation,
            Story,
            Legend,
            Deferred,
            Vacuous,
            VacuitySettled,
        ]
    };

    fn file_name(self) -> &'static str {
        match self {
            Self::Started => "run.started",
            Self::Ended => "run.ended",
            Self::Temporary => "run.temporary",
            Self::Situation => "run.situation",
            Self::Begun => "run.begun",
            Self::Steps => "run.steps.tsv",
            Self::Work => "run.work",
            Self::Progress => "run.progress",
            Self::Limit => "run.limit",
            Self::Exhausted => "run.exhausted",
            Self::OutOfTime => "run.out-of-time",
            Self::Verdict => "run.verdict",
            Self::Explanation => "run.explanation",
            Self::Story => "run.story",
            Self::Legend => "run.legend",
            Self::Deferred => "run.deferred",
            Self::Vacuous => "run.vacuous",
            Self::VacuitySettled => "run.vacuity-settled",
        }
    }

    /// Adds a line in the folder of this command's run, and tells whether it could. A note is not worth failing a
    /// step for; a full disk will stop the step's own output.
    pub fn add(self, line: &str) -> bool {
        Folder::of_run().is_some_and(|folder| folder.add(self, line).is_ok())
    }
}

/// What a file or folder of a run's steps belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Input,
    Stage(usize),
}

impl Folder {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// The work folder of the driver, if it has started this command.
    pub fn of_run() -> Option<&'static Self> {
        static OF_RUN: LazyLock<Option<Folder>> = LazyLock::new(|| std::env::var_os(VARIABLE).map(Folder::new));
        OF_RUN.as_ref()
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn input_network(&self) -> PathBuf {
        self.0.join("input-network.exp")
    }

    pub fn input_formula(&self) -> PathBuf {
        self.0.join("input-formula.blts")
    }

    pub fn stage_file(&self, stage: usize, file: StageFile) -> PathBuf {
        let (stem, extension) = file.stem_and_extension();
        self.0.join(format!("{stage}-{stem}.{extension}"))
    }

    /// It is not removed with the notes, since a run holds it while it does that.
    pub fn lock_file(&self) -> PathBuf {
        self.0.join("run.lock")
    }

    pub fn note_file(&self, note: Note) -> PathBuf {
        self.0.join(note.file_name())
    }

    pub fn has(&self, note: Note) -> bool {
        self.note_file(note).exists()
    }

    pub fn add(&self, note: Note, line: &str) -> io::Result<()> {
        let mut file = std::fs::File::options().append(true).create(true).open(self.note_file(note))?;
        file.write_all(format!("{line}\n").as_bytes())
    }

    pub fn read(&self, note: Note) -> Option<String> {
        let bytes = std::fs::read(self.note_file(note)).ok()?;
        Some(String::from_utf8_lossy(&bytes).trim_end().to_owned())
    }

    /// Reads the note and removes it.
    pub fn take(&self, note: Note) -> Option<String> {
        let text = self.read(note)?;
        let _ = std::fs::remove_file(self.note_file(note));
        Some(text)
    }

    /// The files and folders that the steps of a run have left, and that another run would replace.
    pub fn step_files(&self) -> io::Result<Vec<PathBuf>> {
        self.files_of(|_| true)
    }

    /// Removes all that a run has left, and nothing else.
    pub fn clear(&self) -> io::Result<()> {
        let notes = Note::ALL.map(|note| self.note_file(note)).into_iter().filter(|file| file.exists());
        remove(self.step_files()?.into_iter().chain(notes))
    }

    /// Removes the files of the problems numbered `first` and higher.
    pub fn clear_stages_from(&self, first: usize) -> io::Result<()> {
        remove(self.files_of(|owner| matches!(owner, Owner::Stage(stage) if stage >= first))?)
    }

    /// Removes the subsystems of one problem.
    pub fn clear_subsystems(&self, stage: usize) -> io::Result<()> {
        let composed = self.stage_file(stage, StageFile::Composed);
        let files = [self.stage_file(stage, StageFile::Merges), composed.with_extension(LEAVES), composed];
        remove(files.into_iter().filter(|file| file.exists()))
    }

    fn files_of(&self, is_wanted: impl Fn(Owner) -> bool) -> io::Result<Vec<PathBuf>> {
        let files = std::fs::read_dir(&self.0)?.flatten().map(|entry| entry.path());
        Ok(files.filter(|file| owner(file).is_some_and(&is_wanted)).collect())
    }
}

/// The extension of the folder beside a network that has its components.
const LEAVES: &str = "leaves";

fn owner(file: &Path) -> Option<Owner> {
    let (prefix, stem) = file.file_stem()?.to_str()?.split_once('-')?;
    let extension = file.extension()?.to_str()?;
    let is_named = |(own_stem, own_extension): (&str, &str)| {
        stem == own_stem && (extension == own_extension || own_extension == "exp" && extension == LEAVES)
    };
    if prefix == "input" {
        return [("network", "exp"), ("formula", "blts")].into_iter().any(is_named).then_some(Owner::Input);
    }
    let stage = prefix.parse().ok()?;
    StageFile::ALL.into_iter().any(|file| is_named(file.stem_and_extension())).then_some(Owner::Stage(stage))
}

fn remove(files: impl IntoIterator<Item = PathBuf>) -> io::Result<()> {
    for file in files {
        if file.is_dir() {
            std::fs::remove_dir_all(file)?;
        } else {
            std::fs::remove_file(file)?;
        }
    }
    Ok(())
}
