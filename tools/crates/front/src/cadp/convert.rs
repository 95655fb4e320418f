//! `bcg_io` and `bcg_labels`.

use std::path::{Path, PathBuf};

use pmc_formats::graph::{self, Format};
use pmc_formats::{Error, Lts, Result};
use pmc_runtime as runtime;

use super::labels::{LabelRequests, label_operations_usage};
use super::words::{Word, Words};
use super::{Plan, files};

pub const IO_USAGE: &str = "bcg_io [FORMAT] IN [FORMAT] [-parse|-unparse] OUT
  FORMAT: -bcg, -aldebaran (.aut), -sequence (.seq), -fc2, or for OUT -graphviz (.dot); by default, the extension
  With a FORMAT, - is standard input or output. An OUT such as .aut is IN with that extension.";
pub const LABELS_USAGE: &str = concat!(
    "bcg_labels [-parse|-unparse] [LABELOPS] IN[.bcg] [OUT[.bcg]]
       bcg_labels -scramble PATTERN IN[.bcg] [OUT[.bcg]]",
    label_operations_usage!()
);

/// Each format option, with the extension that it stands for.
const FORMAT_OPTIONS: [(&str, &str); 5] =
    [("-bcg", "bcg"), ("-aldebaran", "aut"), ("-sequence", "seq"), ("-fc2", "fc2"), ("-graphviz", "dot")];

/// An operand of `bcg_io`.
struct Operand<'a> {
    name: &'a Path,
    /// The extension that the format option before it names.
    extension: Option<&'static str>,
}

impl Operand<'_> {
    fn is_stream(&self) -> bool {
        self.name == "-"
    }

    fn format(&self, path: &Path, words: &Words) -> Result<Format> {
        self.extension.map_or_else(|| Format::of_path(path), Format::named).ok_or_else(|| {
            words.misuse(format_args!("{} needs a format option or a supported extension", self.name.display()))
        })
    }

    fn as_input(&self) -> PathBuf {
        match self.extension {
            Some(extension) if !self.is_stream() => files::input(self.name, extension),
            _ => self.name.to_owned(),
        }
    }

    fn as_output(&self, input: &Path) -> Result<PathBuf> {
        let bare_extension = self.name.to_str().and_then(|name| name.strip_prefix('.'));
        if let Some(extension) = bare_extension.filter(|extension| Format::named(extension).is_some()) {
            if input == "-" {
                return Err(Error::input(format_args!("standard input has no name to put before .{extension}")));
            }
            return Ok(input.with_extension(extension));
        }
        let is_complete = self.is_stream() || self.name.extension().is_some() || self.name.starts_with("/dev");
        Ok(match self.extension {
            Some(extension) if !is_complete => files::appended(self.name, extension),
            _ => self.name.to_owned(),
        })
    }
}

pub fn bcg_io(mut words: Words) -> Result<Plan> {
    let (mut operands, mut extension, mut parses) = (Vec::new(), None, None);
    while let Some(word) = words.next_word()? {
        match word {
            Word::Operand(name) => operands.push(Operand { name, extension: extension.take() }),
            Word::Option(option @ ("-parse" | "-unparse")) => parses = Some(option == "-parse"),
            Word::Option(option) => {
                let known = FORMAT_OPTIONS.iter().find(|&&(name, _)| name == option);
                if extension.replace(known.ok_or_else(|| words.refuse(option))?.1).is_some() {
                    return Err(words.misuse(format_args!("{option} is a second format for one file")));
                }
            }
        }
    }
    let ([from, to], None) = (&operands[..], extension) else {
        return Err(words.misuse("expected one input and one output, each behind its format option if it has one"));
    };
    let input = from.as_input();
    let output = to.as_output(&input)?;
    let (input_format, output_format) = (from.format(&input, &words)?, to.format(&output, &words)?);
    let is_binary = files::is_binary(&input) || from.is_stream() && input_format == Format::Bcg;
    // Our own converter would be the tool that gets the call, unless a file is one that only we can read or write.
    let is_foreign = |path: &Path, format| {
        format == Format::Blts || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz"))
    };
    let only_converts = match input_format {
        _ if is_foreign(&input, input_format) || is_foreign(&output, output_format) => false,
        Format::Bcg => graph::is_real_bcg(&input),
        _ => output_format == Format::Bcg,
    };
    let reads_stream = from.is_stream();
    let prepare = move || -> Result<_> {
        runtime::check_outputs([&output])?;
        let lts = files::read_labels_as(&input, parses.unwrap_or(!is_binary), words.hidden)?;
        if parses == Some(false) {
            files::check_unparse(&lts, output_format)?;
        }
        Ok(move || files::write_as(&lts, &output, output_format))
    };
    // What we have read of a stream, the next tool would not get.
    let plan = if reads_stream { Plan::delivering(|| prepare()?()) } else { Plan::new(prepare) };
    Ok(plan.only_converting_if(only_converts))
}

pub fn bcg_labels(mut words: Words) -> Result<Plan> {
    let (mut operations, mut scrambling) = (LabelRequests::default(), None);
    while let Some(option) = words.next_option()? {
        match option {
            "-scramble" => {
                let around = words.text(option)?.split_once("%d").filter(|(_, after)| !after.contains("%d"));
                scrambling = Some(around.ok_or_else(|| words.misuse("the pattern of -scramble needs just one %d"))?);
            }
            _ => operations.take(option, &mut words)?,
        }
    }
    let (input, output) = files::in_place(words.input_and_output()?);
    if scrambling.is_some() && !operations.is_empty() {
        return Err(words.misuse("-scramble does not go with -hide or -rename"));
    }
    let only_converts = files::are_real_bcg(&input, &output);
    let plan = Plan::new(move || {
        runtime::check_outputs([&output])?;
        let relabelling = operations.read()?;
        let mut lts = files::read_labels_as(&input, !operations.unparse && !files::is_binary(&input), words.hidden)?;
        if let Some(around) = scrambling {
            lts = scramble(lts, around)?;
        }
        let lts = relabelling.apply_for(lts, &output)?;
        Ok(move || files::write(&lts, &output))
    });
    Ok(plan.only_converting_if(only_converts))
}

/// Numbers the visible labels from 1. Those without a transition go, lest the file give them away.
fn scramble(lts: Lts, (before, after): (&str, &str)) -> Result<Lts> {
    let (labels, counts) = (lts.labels().clone(), lts.label_counts());
    let mut numbers = 1..;
    lts.relabel(|text| {
        let number = labels.find(text).filter(|&label| counts[label as usize] > 0).and_then(|_| numbers.next());
        Ok(number.map(|number: u64| format!("{before}{number}{after}").into()))
    })
}
