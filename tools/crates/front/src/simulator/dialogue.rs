//! The commands of the simulator, from a terminal or from a pipe.

use std::io::IsTerminal;
use std::path::Path;

use itertools::Itertools;
use pmc_core::network::{Network, captioned};
use pmc_formats::{Error, ErrorKind, Result, State};
use pmc_runtime as runtime;
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use super::Simulator;
use super::choices::{self, Choice, MAX_CHOICES_OF_A_RULE};

const HELP: &str = "\
NUMBER        take that step of the list
\"LABEL\"       take the one step with this label; the quotes may be left out
back [N]      undo N steps, or one
forward [N]   take N undone steps again, or one
reset         go back to the initial state
random [N]    take N steps at random, or one
steps         list the possible steps
states        show the state of each component
trace         show the steps so far
save FILE     write those as .seq, .aut or .dot
replay FILE   follow a trace or a diagnostic from the initial state
quit          leave";

enum Reply {
    Text(String),
    /// The text, and then the list of steps in the new state.
    Moved(String),
    Quit,
}

/// Obeys the commands on standard input. From a pipe, the first that fails ends the dialogue.
pub fn converse(simulator: &mut Simulator) -> Result<()> {
    runtime::end_progress();
    show(&simulator.list())?;
    if std::io::stdin().is_terminal() { on_terminal(simulator) } else { from_pipe(simulator) }
}

fn from_pipe(simulator: &mut Simulator) -> Result<()> {
    // Standard input is locked only while a line is read, since `replay -` reads the rest of it.
    let lines = std::iter::from_fn(|| std::io::stdin().lines().next());
    for (line, number) in lines.zip(1..) {
        let line = line.map_err(|cause| Error::io("standard input", &cause));
        let answered = line.and_then(|line| simulator.answer(&line));
        if !answered.map_err(|error| error.at(format_args!("standard input:{number}")))? {
            break;
        }
    }
    Ok(())
}

fn on_terminal(simulator: &mut Simulator) -> Result<()> {
    let failed = |cause: ReadlineError| Error::input(cause).at("the terminal");
    runtime::terminal::remember_settings();
    // Bracketed paste is a state of the terminal that those settings do not cover.
    let mut editor = DefaultEditor::with_config(Config::builder().bracketed_paste(false).build()).map_err(failed)?;
    show("type a number to take that step, or `help`")?;
    loop {
        let line = match editor.readline("> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(cause) => return Err(failed(cause)),
        };
        editor.add_history_entry(&line).map_err(failed)?;
        match simulator.answer(&line) {
            Ok(true) => {}
            Ok(false) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::ClosedPipe => return Err(error),
            Err(error) => runtime::say(error),
        }
    }
}

fn show(text: &str) -> Result<()> {
    text.lines().try_for_each(|line| runtime::print_line(runtime::masked(line)))
}

impl Simulator<'_> {
    /// Obeys one line, and tells whether the dialogue goes on.
    fn answer(&mut self, line: &str) -> Result<bool> {
        match self.obey(line.trim())? {
            Reply::Text(text) => show(&text)?,
            Reply::Moved(text) => show(&text).and_then(|()| show(&self.list()))?,
            Reply::Quit => return Ok(false),
        }
        Ok(true)
    }

    fn obey(&mut self, line: &str) -> Result<Reply> {
        let (word, argument) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let count = || match argument {
            "" => Ok(1),
            _ => argument.parse::<usize>().map_err(|_| Error::input(format_args!("`{word}` takes a number of steps"))),
        };
        let file = || {
            (!argument.is_empty())
                .then(|| Path::new(argument))
                .ok_or_else(|| Error::input(format_args!("`{word}` takes a file")))
        };
        let before = self.taken;
        match word {
            "" => return Ok(Reply::Text(String::new())),
            "help" | "?" => return Ok(Reply::Text(HELP.to_owned())),
            "quit" | "q" => return Ok(Reply::Quit),
            "steps" => return Ok(Reply::Text(self.list())),
            "states" => return Ok(Reply::Text(self.states())),
            "trace" => return Ok(Reply::Text(self.steps_since(0))),
            "save" => return self.save(Some(file()?)).map(|()| Reply::Text(String::new())),
            "replay" => return self.replay_on_request(file()?),
            "back" | "b" => self.taken = self.taken.saturating_sub(count()?),
            "forward" | "f" => self.taken = self.taken.saturating_add(count()?).min(self.run.labels.len()),
            "reset" => self.taken = 0,
            "random" => self.wander(count()?),
            _ => {
                let choice = choose(self.network, self.state(), line)?;
                self.take(choice);
            }
        }
        Ok(Reply::Moved(self.steps_since(before.min(self.taken))))
    }

    fn replay_on_request(&mut self, path: &Path) -> Result<Reply> {
        let replayed = self.replay(path)?;
        let Some(failure) = replayed.failure else { return Ok(Reply::Moved(replayed.account)) };
        show(&replayed.account)?;
        Err(Error::input(failure).at(path.display()))
    }

    /// The steps after the first `skipped`, up to the present state.
    fn steps_since(&self, skipped: usize) -> String {
        let story = self.story(&self.run.stretch(skipped, self.taken - skipped));
        story
            .steps
            .iter()
            .zip(skipped + 1..)
            .map(|(step, number)| format!("{number:>6}. {}  {}", story.quoted(&step.label), step.movers_text()))
            .join("\n")
    }

    fn states(&self) -> String {
        let standings = self.story(&self.run.stretch(self.taken, 0)).end;
        standings.iter().map(|standing| format!("{} = {}", standing.component, standing.state)).join("\n")
    }

    fn list(&self) -> String {
        let place = match self.taken {
            0 => "in the initial state".to_owned(),
            taken => format!("after step {taken}"),
        };
        let (choices, is_cut_short) = choices::all(self.network, self.state());
        if choices.is_empty() {
            let story = self.story(&self.run.stretch(self.taken, 0));
            return format!("{place}, a deadlock:\n  {}", story.end.iter().map(|one| story.waiting(one)).join("\n  "));
        }
        let label = |choice: &Choice| {
            let text = self.network.labels.text(choice.rule.result);
            captioned(text, self.glossary.captions.get(text).map(String::as_str))
        };
        let width = choices.iter().map(|choice| label(choice).chars().count()).max().unwrap_or(0);
        let line = |(choice, number): (&Choice, usize)| {
            format!("{number:>4}) {:width$}  {}", label(choice), self.moves(choice))
        };
        let remark =
            is_cut_short.then(|| format!("      only {MAX_CHOICES_OF_A_RULE} outcomes of each rule are listed"));
        [format!("{place}:")].into_iter().chain(choices.iter().zip(1..).map(line)).chain(remark).join("\n")
    }

    fn moves(&self, Choice { rule, target }: &Choice) -> String {
        let moves = rule.moves.iter().map(|step| {
            let (number, component) = (step.component as usize, &self.network.components[step.component as usize]);
            let (label, [from, to]) = (component.lts.labels().text(step.label), [self.state()[number], target[number]]);
            let own =
                if label == self.network.labels.text(rule.result) { String::new() } else { format!(" ({label})") };
            let name = self.glossary.captions.get(&component.name).unwrap_or(&component.name);
            format!("{name}{own} {} -> {}", component.state_text(from), component.state_text(to))
        });
        moves.collect_vec().join(", ")
    }
}

/// The step that `line` names, by its number in the list or by its label.
fn choose<'a>(network: &'a Network, vector: &[State], line: &str) -> Result<Choice<'a>> {
    let mut choices = choices::all(network, vector).0;
    if let Ok(number) = line.parse::<usize>() {
        let place = number.checked_sub(1).filter(|&place| place < choices.len());
        return place
            .map(|place| choices.swap_remove(place))
            .ok_or_else(|| Error::input(format_args!("the list has no step {number}")));
    }
    let text = line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(line);
    let Some(label) = network.labels.find(text) else {
        return Err(Error::input(format_args!(
            "`{line}` is no command and no label of the network; `help` lists the commands"
        )));
    };
    match choices.iter().positions(|choice| choice.rule.result == label).collect_vec()[..] {
        [] => Err(Error::input(format_args!(
            "\"{text}\" is not possible: {}",
            choices::obstacle(network, vector, Some(label))
        ))),
        [only] => Ok(choices.swap_remove(only)),
        ref several => {
            let numbers = several.iter().map(|place| place + 1).join(", ");
            Err(Error::input(format_args!("several steps have the label \"{text}\"; choose one of {numbers}")))
        }
    }
}
