//! The results of a campaign, for the terminal, for scripts, for CI servers and for the browser.

mod chart;
mod html;
mod junit;
mod sequence;
mod table;
pub(super) mod tsv;

use itertools::Itertools;
use pmc_formats::{Error, Result};
use pmc_runtime as runtime;

use super::job::{Run, Status};
use super::{Campaign, Pair, create_folder, write_text};

pub(super) const TABLE: &str = "results.tsv";
/// A report shows this many lines from each end of a longer text.
const LINES_AT_EACH_END: usize = 100;

/// Writes the reports and shows the table. Fails unless every pair has passed.
pub fn publish(campaign: &Campaign) -> Result<()> {
    create_folder(&campaign.results)?;
    let page = campaign.results.join("results.html");
    write_text(&campaign.results.join(TABLE), &tsv::render(campaign))?;
    write_text(&campaign.results.join("results.xml"), &junit::render(campaign))?;
    write_text(&page, &html::render(campaign))?;
    warn_of_other_versions(campaign);
    // A closed pipe must not make a failed campaign pass.
    let shown =
        runtime::print_line(format_args!("{}\n{}; see {}", table::render(campaign), tally(campaign), page.display()));
    match campaign.failures().count() {
        0 => shown,
        failed => Err(Error::input(format_args!("{failed} of {} pairs failed", campaign.pairs.len()))),
    }
}

fn warn_of_other_versions(campaign: &Campaign) {
    let versions = campaign.pairs.iter().filter_map(|pair| pair.outcome.as_ref()?.other_version());
    for (count, version) in versions.sorted().dedup_with_count() {
        let all = campaign.pairs.len();
        runtime::warn(format_args!("{count} of {all} results are from pmc {version}; make checks those pairs again"));
    }
}

impl Campaign {
    fn failures(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(|pair| !pair.has_passed())
    }
}

impl Pair {
    fn status(&self) -> Option<Status> {
        self.outcome.as_ref().map(|outcome| outcome.status)
    }

    fn verdict(&self) -> String {
        self.status().map_or_else(|| "PENDING".to_owned(), |status| status.to_string())
    }

    fn expected_verdict(&self) -> String {
        self.expected.map(|status| status.to_string()).unwrap_or_default()
    }

    fn run(&self) -> Option<&Run> {
        self.outcome.as_ref()?.run.as_ref()
    }

    fn messages(&self) -> &str {
        self.outcome.as_ref().map_or("", |outcome| &outcome.messages)
    }

    fn explanation(&self) -> &str {
        self.outcome.as_ref().map_or("", |outcome| &outcome.explanation)
    }

    fn has_warning(&self) -> bool {
        self.messages().lines().any(|line| line.starts_with("warning: "))
    }

    fn is_vacuous(&self) -> bool {
        self.run().and_then(|run| run.vacuous.as_ref()).is_some_and(|triggers| !triggers.is_empty())
    }

    /// Why a pair that has passed needs a look, in a word.
    fn caution(&self) -> Option<&'static str> {
        if self.is_vacuous() { Some("vacuous") } else { self.has_warning().then_some("warning") }
    }

    fn is_kept(&self) -> bool {
        self.outcome.as_ref().is_some_and(|outcome| outcome.is_kept)
    }

    fn has_verdict(&self) -> bool {
        matches!(self.status(), Some(Status::True | Status::False))
    }

    fn has_passed(&self) -> bool {
        self.failure().is_none()
    }

    /// Why the pair fails the campaign, in a few words. To expect a limit is to accept one, or else any verdict.
    fn failure(&self) -> Option<String> {
        match (self.status(), self.expected) {
            (None, _) => Some("not checked yet".to_owned()),
            (Some(Status::Error), _) => Some("no verdict".to_owned()),
            _ if self.fails_if_vacuous && self.is_vacuous() => Some("vacuous".to_owned()),
            (_, Some(Status::Limit)) => None,
            (Some(Status::Limit), _) => Some("no verdict within the limits".to_owned()),
            (Some(status), Some(expected)) if status != expected => Some(format!("expected {expected}")),
            _ => None,
        }
    }
}

/// Such as `6 pairs: 4 TRUE, 2 FALSE`.
fn tally(campaign: &Campaign) -> String {
    let rank = |pair: &&Pair| pair.status().map_or(u8::MAX, |status| status as u8);
    let counts =
        campaign.pairs.iter().sorted_by_key(rank).dedup_by_with_count(|one, next| one.status() == next.status());
    let noun = if campaign.pairs.len() == 1 { "pair" } else { "pairs" };
    let vacuous = campaign.pairs.iter().filter(|pair| pair.is_vacuous()).count();
    let entry = |(count, pair): (usize, &Pair)| match pair.status() {
        Some(Status::True) if vacuous > 0 => format!("{count} TRUE ({vacuous} vacuous)"),
        _ => format!("{count} {}", pair.verdict()),
    };
    format!("{} {noun}: {}", campaign.pairs.len(), counts.map(entry).join(", "))
}

/// `text` on one line, without the characters that steer a terminal or that XML forbids.
pub(super) fn printable(text: &str) -> String {
    let is_forbidden = |c: char| (c.is_control() && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, "\u{fffd}")
}

/// `text` as content or as a quoted attribute, in XML and in HTML.
fn markup(text: &str) -> String {
    html_escape::encode_quoted_attribute(&text.lines().map(printable).join("\n")).into_owned()
}

/// `text` without its middle, if it is long.
fn abridged(text: &str) -> String {
    let lines = text.lines().collect_vec();
    let omitted = lines.len().saturating_sub(2 * LINES_AT_EACH_END);
    if omitted <= 1 {
        return text.to_owned();
    }
    let (start, end) = (lines[..LINES_AT_EACH_END].join("\n"), lines[LINES_AT_EACH_END + omitted..].join("\n"));
    format!("{start}\n  ... {omitted} more lines ...\n{end}")
}

fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// `1,234,567`.
fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
