//! The values of `--define` that a campaign goes through, as in `SWEEP = N=2..6 BUG=0,1`.

use itertools::Itertools;
use pmc_formats::{Error, Result};

/// More settings than this are surely a slip.
const MAX_SETTINGS: usize = 10_000;

/// Every combination of the values in `text`, each as a list such as `N=2`, `BUG=0`. No text gives one empty list.
pub(super) fn settings(text: &str) -> Result<Vec<Vec<String>>> {
    let mut settings = vec![Vec::new()];
    for word in text.split_whitespace() {
        let fault =
            || Error::usage(format_args!("expected values as in N=2..6 or N=2,4,8, and not {word}")).at("SWEEP");
        let (name, list) = word.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or_else(fault)?;
        let values: Vec<Vec<String>> = list.split(',').map(values).collect::<Option<_>>().ok_or_else(fault)?;
        let definitions = values.concat().into_iter().unique().map(|value| format!("{name}={value}")).collect_vec();
        if settings.len() * definitions.len() > MAX_SETTINGS {
            return Err(Error::usage(format_args!("there are more than {MAX_SETTINGS} settings")).at("SWEEP"));
        }
        let combinations = settings.into_iter().cartesian_product(definitions);
        settings = combinations.map(|(earlier, definition)| [earlier, vec![definition]].concat()).collect();
    }
    Ok(settings)
}

/// Those of a range, or just one. `None` if there are none.
fn values(text: &str) -> Option<Vec<String>> {
    let Some((first, last)) = text.split_once("..") else { return (!text.is_empty()).then(|| vec![text.to_owned()]) };
    let range = first.parse::<i32>().ok()?..=last.parse().ok()?;
    (!range.is_empty()).then(|| range.take(MAX_SETTINGS + 1).map(|value| value.to_string()).collect())
}
