//! Campaigns: every property on every model, under Make.
//!
//! [`plan`] writes a job for each pair that has no valid result, and a Makefile that starts those jobs. [`check`]
//! does one job, on whatever machine it is started, and [`group`] the jobs of one model together.
//! [`report`] sums up the results.
//!
//! A result is one file, written atomically, that quotes its job with a digest of every input. So it is valid
//! exactly if it reads back and quotes the present job, and nothing needs mending after a kill or a move.

pub mod basis;
pub mod check;
mod coverage;
mod expect;
mod files;
pub mod group;
mod job;
pub mod plan;
pub mod report;
pub mod rules;
mod stamp;
pub mod supervise;
mod sweep;

pub use job::{Diagnose, PairLimits};

use std::path::{Path, PathBuf};

use itertools::{Itertools, iproduct};
use pmc_formats::{Error, Result, Warnings};
use pmc_logics::property::{Language, Property};
use rustc_hash::FxHashMap;
use siphasher::sip::SipHasher13;

use coverage::{CoverJob, Coverage};
use expect::Expectations;
use job::{Job, Outcome, Question, Status};
use stamp::Stamp;

/// The folder, within the results, that has a folder for each pair. `campaign.mk` knows this name too.
const PAIRS_FOLDER: &str = "pmc-pairs";
const MAX_STEM_CHARS: usize = 40;

/// What the user's Makefile says.
pub struct Settings<'a> {
    /// Lists of files, as [`files::list`] reads them.
    pub models: &'a str,
    pub properties: &'a str,
    pub options: Vec<String>,
    /// Those among them that say how a model is read.
    pub reading: Vec<String>,
    pub limits: PairLimits,
    pub diagnose: Diagnose,
    pub expect: Option<&'a str>,
    pub fails_if_vacuous: bool,
    pub results: &'a Path,
}

pub struct Campaign {
    /// Each once for each setting of the sweep, with that behind its name.
    models: Vec<String>,
    properties: Vec<String>,
    /// One for each model.
    coverage: Vec<Coverage>,
    /// Model by model.
    pairs: Vec<Pair>,
    results: PathBuf,
}

struct Pair {
    /// The name of its folder, which needs no quoting in Make, the shell or a URL.
    name: String,
    job: Job,
    expected: Option<Status>,
    fails_if_vacuous: bool,
    /// The result of `job`, if there is one.
    outcome: Option<Outcome>,
}

impl Campaign {
    /// Looks at the inputs and the results as they are now. `model_files` lists the files that a model reads.
    pub fn survey(settings: &Settings, model_files: impl Fn(&Path) -> Result<Vec<PathBuf>>) -> Result<Self> {
        Self::survey_sweep(settings, "", model_files)
    }

    /// The same, with each model once for each setting of `sweep`, such as `N=2..6`.
    pub fn survey_sweep(
        settings: &Settings,
        sweep: &str,
        model_files: impl Fn(&Path) -> Result<Vec<PathBuf>>,
    ) -> Result<Self> {
        let models = files::list(settings.models, "MODELS")?;
        let properties = files::list(settings.properties, "PROPERTIES")?;
        let sweep = sweep::settings(sweep)?;
        let names = iproduct!(&models, &sweep)
            .map(|(model, setting)| [model].into_iter().chain(setting).join(" "))
            .collect_vec();
        spare_expectations(settings)?;
        let expectations = Expectations::read(settings.expect, &[&models[..], &names].concat(), &properties)?;
        let directory = std::env::current_dir().map_err(|cause| Error::io(".", &cause))?;
        let property_files =
            |path: &Path| Ok(Property::read(path, Language::Mcl, &mut Warnings::default())?.files().to_vec());
        let model_inputs = models.iter().map(|model| inputs(model, &model_files)).collect_vec();
        let property_inputs = properties.iter().map(|property| inputs(property, property_files)).collect_vec();
        // Many models may share a large leaf, which is read once.
        let distinct_files = model_inputs.iter().chain(&property_inputs).flatten().unique();
        let stamps: FxHashMap<&String, Stamp> =
            distinct_files.filter_map(|file| Some((file, Stamp::take(&directory, file)?))).collect();
        let stamps_of = |files: &[String]| files.iter().filter_map(|file| stamps.get(file)).cloned().collect_vec();
        let pairs_folder = settings.results.join(PAIRS_FOLDER);
        let mut campaign = Self {
            models: names,
            properties,
            coverage: Vec::new(),
            pairs: Vec::new(),
            results: settings.results.to_owned(),
        };
        for (((model, leaves), setting), name) in
            models.iter().zip(&model_inputs).cartesian_product(&sweep).zip(&campaign.models)
        {
            for (property, libraries) in campaign.properties.iter().zip(&property_inputs) {
                let question = Question {
                    version: env!("CARGO_PKG_VERSION").to_owned(),
                    model: model.clone(),
                    setting: setting.clone(),
                    property: property.clone(),
                    options: settings.options.clone(),
                    diagnose: settings.diagnose,
                    inputs: [stamps_of(leaves), stamps_of(libraries)].concat(),
                };
                let expected = expectations.of(&question);
                let job = Job {
                    question,
                    limits: settings.limits,
                    directory: directory.clone(),
                    cover: None,
                    reading: settings.reading.clone(),
                };
                let name = format!("{}--{}-{}", plain_stem(model), plain_stem(property), digest(&[name, property]));
                let outcome = Outcome::read(&pairs_folder.join(&name)).filter(|outcome| outcome.answers(&job));
                campaign.pairs.push(Pair { name, job, expected, fails_if_vacuous: settings.fails_if_vacuous, outcome });
            }
            let job = CoverJob {
                file: format!("{}-{}.cover.json", plain_stem(model), digest(&[name])),
                reading: settings.reading.clone(),
                inputs: stamps_of(leaves),
            };
            campaign.coverage.push(Coverage { report: job.stored(&pairs_folder), job });
        }
        Ok(campaign)
    }

    fn pairs_folder(&self) -> PathBuf {
        self.results.join(PAIRS_FOLDER)
    }
}

/// The files that `file` may read. If it is faulty, its pairs will say why and be tried again next time.
fn inputs(file: &str, files_read: impl Fn(&Path) -> Result<Vec<PathBuf>>) -> Vec<String> {
    let mut files = files_read(Path::new(file)).unwrap_or_else(|_| vec![file.into()]);
    // Without CADP, the AUT file beside a BCG file is read in its place.
    let binaries = files.iter().filter(|path| path.extension() == Some("bcg".as_ref()));
    files.extend(binaries.map(|path| path.with_extension("aut")).collect_vec());
    files.iter().map(|path| path.to_string_lossy().into_owned()).collect()
}

fn plain_stem(file: &str) -> String {
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    stem.chars().take(MAX_STEM_CHARS).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

/// Tells files apart by name. Their content is always checked too, so a collision gives no wrong answer.
///
/// Stored results are found by it, so it must never change, which the standard library's hashing does not promise.
fn digest(texts: &[&str]) -> String {
    let bytes = texts.iter().flat_map(|text| text.bytes().chain([0xff])).collect_vec();
    format!("{:012x}", SipHasher13::new().hash(&bytes) >> 16)
}

fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, &cause))
}

fn remove(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::io(path, &cause)),
        _ => Ok(()),
    }
}

fn write_text(path: &Path, text: &str) -> Result<()> {
    pmc_formats::output::write_atomically(Some(path), |out| out.write_all(text.as_bytes()))
}

/// `path` as one word for the shell, on one line.
fn shell_word(path: &Path) -> Result<String> {
    let text = path.to_str().filter(|text| !text.contains('\n'));
    let word = text.and_then(|text| shlex::try_quote(text).ok()).map(String::from);
    word.ok_or_else(|| Error::input("a campaign needs this path to be UTF-8, on one line").at(path.display()))
}

/// Text that Make reads back as it is, within a recipe.
fn make_text(text: &str) -> String {
    text.replace('$', "$$")
}

fn spare_expectations(settings: &Settings) -> Result<()> {
    let Some(expected) = settings.expect.and_then(|file| Path::new(file).canonicalize().ok()) else { return Ok(()) };
    if settings.results.join(report::TABLE).canonicalize().is_ok_and(|table| table == expected) {
        return Err(
            Error::usage("the campaign would replace this table; make a copy of it, and name that").at("EXPECT")
        );
    }
    Ok(())
}
