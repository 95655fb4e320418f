//! JUnit XML: a test suite for each model, and a test case for each property.

use std::fmt::Write;

use super::{abridged, markup};
use crate::campaign::{Campaign, Pair};

pub(super) fn render(campaign: &Campaign) -> String {
    let mut xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    let _ = writeln!(xml, r#"<testsuites name="pmc" {}>"#, totals(&campaign.pairs));
    for (model, pairs) in campaign.models.iter().zip(campaign.pairs.chunks(campaign.properties.len())) {
        let _ = writeln!(xml, r#"  <testsuite name="{}" {}>"#, markup(model), totals(pairs));
        xml.extend(pairs.iter().map(test_case));
        xml.push_str("  </testsuite>\n");
    }
    xml + "</testsuites>\n"
}

fn totals(pairs: &[Pair]) -> String {
    let count = |kind| pairs.iter().filter(|pair| !pair.has_passed() && failure_kind(pair) == kind).count();
    let (failures, errors, time) = (count("failure"), count("error"), pairs.iter().map(seconds).sum::<f64>());
    let skipped = pairs.iter().filter(|pair| pair.has_passed() && !pair.has_verdict()).count();
    format!(r#"tests="{}" failures="{failures}" errors="{errors}" skipped="{skipped}" time="{time:.3}""#, pairs.len())
}

/// In JUnit's terms a wrong answer is a failure, and no answer is an error.
fn failure_kind(pair: &Pair) -> &'static str {
    if pair.has_verdict() { "failure" } else { "error" }
}

fn seconds(pair: &Pair) -> f64 {
    pair.run().map_or(0.0, |run| run.seconds)
}

fn test_case(pair: &Pair) -> String {
    let (model, property) = (markup(&pair.job.question.model_name()), markup(&pair.job.question.property));
    let (verdict, time) = (pair.verdict(), seconds(pair));
    let details = markup(&abridged(format!("{}\n{}", pair.messages(), pair.explanation()).trim()));
    let content = match pair.failure() {
        Some(failure) => {
            let kind = failure_kind(pair);
            format!(r#"<{kind} type="{verdict}" message="{verdict}: {failure}">{details}</{kind}>"#)
        }
        None if pair.has_verdict() => format!("<system-out>{verdict}\n{details}</system-out>"),
        None => format!(r#"<skipped message="no verdict within the limits">{details}</skipped>"#),
    };
    format!(
        "    <testcase classname=\"{model}\" name=\"{property}\" time=\"{time:.3}\">\n      {content}\n    </testcase>\n"
    )
}
