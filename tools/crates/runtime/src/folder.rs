//! The work folder of a run: the names of its files, and nothing of what they mean. `scripts/pmc` is the only other
//! place that knows those names.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Names the work folder to the commands of a run.
pub const VARIABLE: &str = "PMC_RUN";

const INPUT_NETWORK: &str = "input-network.exp";
const INPUT_FORMULA: &str = "input-formula.blts";
/// The extension of the folder beside a network that has its components.
const LEAVES: &str = "leaves";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder(PathBuf);

/// Declares an enum of files, each with its name. `ALL` comes from the same list, so that none is left behind when a
/// folder is cleared.
macro_rules! named_files {
    ($(#[$about:meta])* pub enum $kind:ident { $($(#[$remark:meta])* $file:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $($(#[$remark])* $file,)*
        }

        impl $kind {
            const ALL: &[Self] = &[$(Self::$file),*];

            fn file_name(self) -> &'static str {
                match self {
                    $(Self::$file => $name,)*
                }
            }
        }
    };
}

named_files! {
    /// The files that belong to one problem on the way to the verdict. Problem 0 is the reduced input, and each quotient
    /// makes the next. Its number and a dash stand before these names.
    pub enum StageFile {
        /// The network.
        Rest = "rest.exp",
        /// The formula graph.
        Graph = "graph.blts",
        /// The network with subsystems, and the record of how they were made.
        Composed = "composed.exp",
        Merges = "merges.tsv",
        /// The component that was taken, and the quotient before it was simplified.
        Part = "part.exp",
        Quotient = "quotient.blts",
        /// The paper's simplification leaves these two on the way.
        Simplified = "simplified.blts",
        Expanded = "expanded.blts",
    }
}

named_files! {
    /// The files `run.*`. Each only grows, by whole lines.
    pub enum Note {
        /// Written first. The time limit counts from it.
        Started = "run.started",
        /// The seconds that the whole run has taken.
        Ended = "run.ended",
        /// The folder is to be removed with the run.
        Temporary = "run.temporary",
        /// What the schedule needs to know of the input, as JSON.
        Features = "run.situation",
        /// The steps that have begun.
        Begun = "run.begun",
        /// The figures of the steps that have ended.
        Steps = "run.steps.tsv",
        /// The work that each command has counted.
        Work = "run.work",
        /// How far each method had come when it was stopped.
        Progress = "run.progress",
        /// The message of a limit that has not been shown.
        Limit = "run.limit",
        /// A command has run out of time or memory, and not into a bound of its own.
        Exhausted = "run.exhausted",
        /// No other method is worth trying.
        OutOfTime = "run.out-of-time",
        /// The script's standard output.
        Verdict = "run.verdict",
        /// For a property of a list: what has been said about it on standard error.
        Messages = "run.messages",
        /// What was said of the diagnostic.
        Explanation = "run.explanation",
        /// The same for programs, as JSON.
        Story = "run.story",
        /// What an explanation needs to know of the sources, as JSON.
        SourceMap = "run.legend",
        /// Assumptions of fairness are missing from the input formula, so FALSE would not be the verdict of the property.
        Deferred = "run.deferred",
        /// The triggers that have been found vacuous, as JSON.
        Vacuous = "run.vacuous",
        /// There are no others.
        VacuitySettled = "run.vacuity-settled",
        /// The names of the components from which a TRUE follows, as JSON.
        RestsOn = "run.rests-on",
        /// The digests of the files that the steps have left in a folder that is kept. Written last.
        Files = "run.files",
    }
}

impl Note {
    /// Adds a line in the folder of this command's run, and tells whether it could. A note is not worth failing a
    /// step for; a full disk will stop the step's own output.
    pub fn add_line(self, line: &str) -> bool {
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
        self.0.join(INPUT_NETWORK)
    }

    pub fn input_formula(&self) -> PathBuf {
        self.0.join(INPUT_FORMULA)
    }

    pub fn stage_file(&self, stage: usize, file: StageFile) -> PathBuf {
        self.0.join(format!("{stage}-{}", file.file_name()))
    }

    /// The network of a problem, with its subsystems if any have been made.
    pub fn smallest_network(&self, stage: usize) -> PathBuf {
        let has_subsystems = self.stage_file(stage, StageFile::Merges).exists();
        self.stage_file(stage, if has_subsystems { StageFile::Composed } else { StageFile::Rest })
    }

    /// Removes the files of one problem. The folders of its leaves stay, since later networks may name those.
    pub fn clear_stage(&self, stage: usize) -> io::Result<()> {
        let files = StageFile::ALL.iter().map(|&file| self.stage_file(stage, file));
        remove(files.filter(|file| file.exists()))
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
        remove(self.step_files()?.into_iter().chain(self.note_files()))
    }

    /// The files of the notes that are there.
    pub fn note_files(&self) -> impl Iterator<Item = PathBuf> {
        Note::ALL.iter().map(|&note| self.note_file(note)).filter(|file| file.exists())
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

fn owner(file: &Path) -> Option<Owner> {
    // A folder of leaves goes with its network.
    let file = if file.extension()? == LEAVES { file.with_extension("exp") } else { file.to_owned() };
    let name = file.file_name()?.to_str()?;
    if [INPUT_NETWORK, INPUT_FORMULA].contains(&name) {
        return Some(Owner::Input);
    }
    let (number, rest) = name.split_once('-')?;
    let stage = number.parse().ok()?;
    StageFile::ALL.iter().any(|file| file.file_name() == rest).then_some(Owner::Stage(stage))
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
