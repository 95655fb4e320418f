//! `pmc-manual`: manual pages and shell completions, from the same descriptions as `--help`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Command, CommandFactory, Parser};
use clap_complete::{Generator, Shell};
use clap_mangen::Man;
use clap_mangen::roff::{Inline, Roff, bold, roman};
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, Result};
use pmc_front::pages::{self, PAGES};
use pmc_runtime as runtime;

use super::{
    cadp_compat, exp_absorb, exp_abstract, exp_compose, exp_cover, exp_decide, exp_divide, exp_draw, exp_evaluate,
    exp_extract, exp_flatten, exp_generate, exp_reduce, exp_refute, exp_simulate, exp_symbolic, fg_minimize,
    fg_quotient, fg_reduce_tau, fg_simplify, fg_solve, fsp2exp, ltl2fg, lts_compare, lts_convert, lts_info, mcl2fg,
    pmc_assume, pmc_begin, pmc_campaign, pmc_decide, pmc_explain, pmc_launch, pmc_options, pmc_report, pmc_schedule,
    pmc_vacuity, pnml2exp,
};

/// Where each shell looks, below a `share` folder.
const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions"),
    (Shell::Zsh, "zsh/site-functions"),
    (Shell::Fish, "fish/vendor_completions.d"),
];

/// Write the manual pages of the commands and of the languages, and completions for bash, zsh and fish
#[derive(Parser)]
#[command(name = "pmc-manual", version, after_help = "Example:\n  pmc-manual ~/.local/share")]
pub(super) struct Args {
    /// A share folder, which gets man/man1, man/man5, bash-completion/completions, zsh/site-functions and
    /// fish/vendor_completions.d
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

/// Commands that serve one purpose.
struct Group {
    title: &'static str,
    commands: Vec<Command>,
}

fn filter<A: Parser>() -> Command {
    super::filter::command::<A>()
}

/// The commands that a user runs, beside `pmc`.
fn groups() -> Vec<Group> {
    vec![
        Group {
            title: "Checking properties",
            commands: vec![
                filter::<pmc_explain::Args>(),
                filter::<pmc_vacuity::Args>(),
                pmc_report::Args::command(),
                pmc_campaign::Args::command(),
            ],
        },
        Group {
            title: "Networks",
            commands: vec![
                filter::<fsp2exp::Args>(),
                filter::<pnml2exp::Args>(),
                filter::<exp_simulate::Args>(),
                filter::<exp_cover::Args>(),
                filter::<exp_draw::Args>(),
                filter::<exp_flatten::Args>(),
                filter::<exp_generate::Args>(),
            ],
        },
        Group {
            title: "Transition systems",
            commands: vec![
                filter::<lts_info::Args>(),
                filter::<lts_convert::Args>(),
                filter::<lts_compare::Args>(),
                filter::<fg_minimize::Args>(),
                filter::<fg_reduce_tau::Args>(),
            ],
        },
        Group {
            title: "Partial model checking, step by step",
            commands: vec![
                filter::<mcl2fg::Args>(),
                filter::<ltl2fg::Args>(),
                filter::<exp_reduce::Args>(),
                filter::<exp_extract::Args>(),
                filter::<fg_quotient::Args>(),
                filter::<fg_simplify::Args>(),
                filter::<fg_solve::Args>(),
            ],
        },
        Group {
            title: "The other methods",
            commands: vec![
                filter::<exp_decide::Args>(),
                filter::<exp_evaluate::Args>(),
                filter::<exp_symbolic::Args>(),
                filter::<exp_compose::Args>(),
                filter::<exp_divide::Args>(),
                filter::<exp_abstract::Args>(),
                filter::<exp_refute::Args>(),
            ],
        },
        Group { title: "Setting up", commands: vec![cadp_compat::Args::command(), Args::command()] },
    ]
}

/// The commands that only a script of `pmc` calls. `pmc-options` is the parser of `pmc`, and shares its page.
fn plumbing() -> Vec<Command> {
    vec![
        pmc_launch::Args::command(),
        filter::<pmc_decide::Args>(),
        filter::<pmc_begin::Args>(),
        pmc_schedule::Args::command(),
        filter::<pmc_assume::Args>(),
        filter::<exp_absorb::Args>(),
    ]
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("pmc-manual", &runtime::Limits::default(), || run(&args))
}

fn run(args: &Args) -> Result<()> {
    let (groups, plumbing, pages) = (groups(), plumbing(), args.folder.join("man/man1"));
    let others = groups.iter().flat_map(|group| &group.commands).chain(&plumbing).cloned();
    for mut command in others.chain([pmc_options::Args::command()]) {
        let name = command.get_name().to_owned();
        command.set_bin_name(&name);
        command.build();
        // The driver's page is the index of all the others.
        let ending = if name == "pmc" { index(&groups, &plumbing) } else { see_also("pmc") };
        write_page(&pages, &command, &ending)?;
        for subcommand in command.get_subcommands() {
            write_page(&pages, subcommand, &see_also(&name))?;
        }
        for (shell, folder) in COMPLETIONS {
            let file = if shell == Shell::Bash { name.clone() } else { shell.file_name(&name) };
            write_in(&args.folder.join(folder), &file, |out| shell.try_generate(&command, out))?;
        }
    }
    for page in &PAGES {
        let folder = args.folder.join(format!("man/man{}", pages::SECTION));
        write_in(&folder, &format!("{}.{}", page.name, pages::SECTION), |out| page.write(out))?;
    }
    write_in(&pages, "pmc-options.1", |out| out.write_all(b".so man1/pmc.1\n"))
}

fn write_page(folder: &Path, command: &Command, ending: &Roff) -> Result<()> {
    let man = Man::new(command.clone()).source(pages::SOURCE).manual(pages::MANUAL);
    write_in(folder, &man.get_filename(), |out| {
        man.render_title(out)?;
        // The name of an option must not be hyphenated.
        Roff::new().control("nh", []).control("na", []).to_writer(out)?;
        man.render_name_section(out)?;
        synopsis(command).to_writer(out)?;
        man.render_description_section(out)?;
        man.render_options_section(out)?;
        if command.has_subcommands() {
            man.render_subcommands_section(out)?;
        }
        closing_sections(command).to_writer(out)?;
        ending.to_writer(out)
    })
}

/// The usage line of the help. The generator's own synopsis lists every option, but none of their values.
fn synopsis(command: &Command) -> Roff {
    let usage = command.clone().render_usage().to_string();
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"]);
    for line in usage.trim_start_matches("Usage:").lines() {
        roff.text([bold(line.trim())]).control("br", []);
    }
    roff
}

/// A section for each paragraph `Title: text` that ends the help.
/// The generator would fill the examples like prose.
fn closing_sections(command: &Command) -> Roff {
    let mut roff = Roff::new();
    let text = command.get_after_long_help().or(command.get_after_help()).map(ToString::to_string).unwrap_or_default();
    for paragraph in text.split("\n\n").filter(|paragraph| !paragraph.is_empty()) {
        let is_title = |title: &str| title.split_whitespace().count() <= 2;
        let (title, body) =
            paragraph.split_once(':').filter(|(title, _)| is_title(title)).unwrap_or(("Notes", paragraph));
        roff.control("SH", [title.to_uppercase().as_str()]);
        if let Some(lines) = body.strip_prefix('\n') {
            roff.control("nf", []).text([roman(lines)]).control("fi", []);
        } else {
            roff.text([roman(body.trim_start())]);
        }
    }
    roff
}

/// The end of the page of `pmc`: the other commands, each with its summary, and the pages on the languages.
fn index(groups: &[Group], plumbing: &[Command]) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"]);
    for group in groups {
        roff.control("SS", [group.title]);
        list_commands(&mut roff, &group.commands);
    }
    roff.control("SH", ["PLUMBING"]);
    roff.text([roman("The script of pmc calls these. You need them only to adapt a copy of that script.")]);
    list_commands(&mut roff, plumbing);
    add_references(&mut roff, PAGES.iter().map(|page| (page.name, pages::SECTION)));
    roff
}

fn list_commands(roff: &mut Roff, commands: &[Command]) {
    for command in commands {
        let summary = command.get_about().map(ToString::to_string).unwrap_or_default();
        roff.control("TP", []).text(reference(command.get_name(), "1")).text([roman(summary)]);
    }
}

/// The end of the page of any other command.
fn see_also(name: &str) -> Roff {
    let mut roff = Roff::new();
    add_references(&mut roff, [(name, "1")]);
    roff
}

fn add_references<'a>(roff: &mut Roff, pages: impl IntoIterator<Item = (&'a str, &'a str)>) {
    let references: Vec<_> = pages.into_iter().map(|(name, section)| reference(name, section)).collect();
    roff.control("SH", ["SEE ALSO"]).text(references.join(&roman(", ")));
}

fn reference(name: &str, section: &str) -> Vec<Inline> {
    vec![bold(name), roman(format!("({section})"))]
}

fn write_in(folder: &Path, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, &cause))?;
    write_atomically(Some(&folder.join(name)), write)
}
