//! Warnings of the patterns of `hide`, `cut` and `rename` that match no label.

use pmc_formats::HIDDEN_TEXT;
use pmc_formats::rules::Relabelling;
use pmc_graphs::hints::{MAX_WARNINGS, REACH};
use pmc_runtime as runtime;

use super::lookalikes;

/// What to say of a pattern that matches none of `labels`.
pub fn pattern_warning<'a>(pattern: &str, labels: impl Iterator<Item = &'a str>) -> String {
    let sketch = pattern.replace(".*", "").replace('\\', "");
    let nearest = lookalikes::nearest(&sketch, pattern.ends_with(".*"), labels);
    let advice = nearest.map(|label| format!("; the nearest is \"{label:.REACH$}\"")).unwrap_or_default();
    format!("the pattern \"{pattern:.REACH$}\" matches no label{advice}{}", lookalikes::remark(&sketch, nearest))
}

/// Warns of each pattern of `relabelling` that matches none of `labels`.
pub fn warn_of_patterns(relabelling: &Relabelling, labels: &[String]) {
    let texts = || labels.iter().map(String::as_str);
    for pattern in relabelling.unmatched(texts()).into_iter().take(MAX_WARNINGS) {
        runtime::warn(pattern_warning(pattern, texts().filter(|&text| text != HIDDEN_TEXT)));
    }
}
