//! The options that bound a command. The driver hands them down through the environment.

use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::time::Duration;

use clap::builder::{FalseyValueParser, Resettable};

/// More threads than this, and than there are cores, gain nothing and may exhaust the system.
const MAX_SPARE_THREADS: usize = 64;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop with status 3 at this much memory, such as 500M or 2G [default: most of what is free]
    #[arg(long, value_name = "SIZE", env = unless_empty("PMC_MEMORY"), hide_env_values = true)]
    #[arg(value_parser = parse_memory)]
    pub memory: Option<u64>,
    /// Stop with status 3 after this many seconds
    #[arg(long, value_name = "SECONDS", env = unless_empty("PMC_TIMEOUT"), hide_env_values = true)]
    #[arg(value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Use this many threads; the output does not depend on it [default: one per core]
    #[arg(long, value_name = "N", env = unless_empty("PMC_THREADS"), hide_env_values = true)]
    pub threads: Option<NonZeroUsize>,
    /// Print no warnings and no progress
    #[arg(short, long, env = "PMC_QUIET", hide_env_values = true, value_parser = FalseyValueParser::new())]
    pub quiet: bool,
    /// Fail if a property names a label that the model does not have, which is else a warning
    #[arg(long, env = "PMC_STRICT", hide_env_values = true, value_parser = FalseyValueParser::new())]
    pub strict: bool,
}

static IN_FORCE: OnceLock<Limits> = OnceLock::new();

impl Limits {
    /// The variables that give another command the same limits.
    pub fn variables(&self) -> impl Iterator<Item = (&'static str, String)> {
        let variables = [
            ("PMC_MEMORY", self.memory.map(|bytes| bytes.to_string())),
            ("PMC_TIMEOUT", self.timeout.map(|time| time.as_secs_f64().to_string())),
            ("PMC_THREADS", self.threads.map(|count| count.to_string())),
            ("PMC_QUIET", self.quiet.then(|| "1".to_owned())),
            ("PMC_STRICT", self.strict.then(|| "1".to_owned())),
        ];
        variables.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }

    /// The limits that this command runs under.
    pub fn in_force() -> &'static Self {
        IN_FORCE.get_or_init(Self::default)
    }

    pub(super) fn put_in_force(&self) {
        IN_FORCE.get_or_init(|| self.clone());
    }

    /// Zero stands for one per core.
    pub(super) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        match self.threads.map_or(0, NonZeroUsize::get) {
            asked @ ..=MAX_SPARE_THREADS => asked,
            asked => asked.min(cores().max(MAX_SPARE_THREADS)),
        }
    }
}

/// An empty variable counts as unset, as it does in Make.
fn unless_empty(name: &'static str) -> Resettable<clap::builder::OsStr> {
    let is_empty = std::env::var_os(name).is_some_and(|value| value.is_empty());
    if is_empty { Resettable::Reset } else { Resettable::Value(name.into()) }
}

fn parse_memory(text: &str) -> Result<u64, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text);
    bytes.ok().filter(|&bytes| bytes > 0).ok_or("expected a size such as 500M or 2G")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}
