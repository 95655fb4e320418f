//! `exp-simulate`: from a pipe, on a terminal, along a trace, and at random.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;

use crate::common::Scratch;
use crate::models::{DEADLOCK_FREE, mutex, table, with_model};

/// After `A`, one of two states. Only the second can go on to `B`, by way of a hidden step.
fn forked() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("m.aut", "des (0, 5, 4)\n(0, A, 1)\n(0, A, 2)\n(2, i, 3)\n(3, B, 0)\n(3, C, 1)\n")
        .write("n.exp", "m");
    scratch
}

#[test]
fn commands_from_a_pipe_choose_go_back_and_save() {
    let scratch = mutex();
    let commands = "1\n\"NCS !1\"\nback\nREQ !0\nstates\nback 2\nforward 9\ntrace\nsave my trace.seq\nquit\nnonsense\n";
    let run = scratch.sh_with_input("exp-simulate network.exp", commands);
    assert_eq!((run.status, scratch.read("my trace.seq").as_str()), (0, "\"NCS !0\"\n\"REQ !0\"\n"), "{run:?}");
    for part in [
        "in the initial state:\n   1) \"NCS !0\"  P0 0 -> 1\n",
        "P0 = 2\nP1 = 0\nSEMAPHORE = 1\n",
        "2. \"REQ !0\"  P0, SEMAPHORE\n",
    ] {
        assert!(run.stdout.contains(part), "{part}\n{}", run.stdout);
    }
}

#[test]
fn a_command_that_fails_ends_a_pipe_with_its_line_and_its_cause() {
    for (commands, message) in [
        ("\n7", "standard input:2: the list has no step 7"),
        ("A", "several steps have the label \"A\"; choose one of 1, 2"),
        ("B", "\"B\" is not possible: m, in state 0, does not offer \"B\""),
        ("jump", "`jump` is no command and no label"),
        ("back two", "`back` takes a number"),
        ("save", "`save` takes a file"),
    ] {
        let run = forked().sh_with_input("exp-simulate n.exp", commands);
        assert!(run.status == 1 && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn a_trace_may_follow_the_command_that_replays_it_in_a_pipe() {
    let run = forked().sh_with_input("exp-simulate n.exp --timeout 60", "replay -\n\"A\"\n\"B\"\n");
    assert!(run.status == 0 && run.stdout.contains("after step 3:"), "{run:?}");
}

#[test]
fn a_replay_finds_its_way_or_says_why_there_is_none() {
    for (file, trace, status, message) in [
        ("t.seq", "\"A\"\n\"i\"\n\"B\"\n", 0, "3. \"B\""),
        ("t.seq", "\"A\"\n\"B\"\n\"A\"\n<deadlock>\n", 0, "2. \"i\""),
        (
            "t.seq",
            "\"A\"\n\"B\"\n\"C\"\n",
            4,
            "step 3 of the trace, \"C\", is not possible: m, in state 0, does not offer \"C\"",
        ),
        ("t.seq", "\"A\"\n\"Z\"\n", 4, "the network has no such label"),
        ("t.seq", "\"A\"\n\"B\"\n<deadlock>\n", 4, "is then in no deadlock"),
        ("t.aut", "des (0, 2, 2)\n(0, A, 1)\n(1, B, 0)\n", 0, "and then for ever"),
        ("t.aut", "des (0, 2, 2)\n(0, A, 1)\n(1, i, 1)\n", 4, "not for ever"),
        ("t.aut", "des (0, 3, 3)\n(0, A, 1)\n(1, B, 2)\n(1, C, 2)\n", 0, "can follow all 3 transitions"),
        ("t.aut", "des (0, 3, 3)\n(0, A, 1)\n(1, B, 2)\n(1, A, 2)\n", 4, "cannot follow every branch"),
    ] {
        let run = forked().write(file, trace).sh(&format!("exp-simulate n.exp --replay {file}"));
        assert!(run.status == status && format!("{}{}", run.stdout, run.stderr).contains(message), "{trace}{run:?}");
    }
}

#[test]
fn a_deadlock_of_a_trace_is_checked_however_the_trace_comes() {
    for (trace, status) in [("\"A\"\n\"B\"\n<deadlock>\n", 4), ("\"A\"\n\"B\"\n\"A\"\n<deadlock>\n", 0)] {
        let scratch = forked();
        scratch.write("t.seq", trace).write("remark.seq", format!("{trace}the end\n"));
        scratch.write("two.seq", format!("{trace}[]\n\"A\"\n")).ok("gzip -c t.seq > t.seq.gz");
        for source in ["- < t.seq", "t.seq.gz", "remark.seq", "two.seq"] {
            assert_eq!(
                scratch.sh(&format!("exp-simulate n.exp --replay {source}")).status,
                status,
                "{source}: {trace}"
            );
        }
    }
}

#[test]
fn a_trace_may_spell_the_hidden_label_as_the_model_does() {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 2, 3)\n(0, tau, 1)\n(1, A, 2)\n").write("t.seq", "\"tau\"\n\"A\"\n");
    assert!(scratch.ok("exp-simulate m.aut --hidden tau --replay t.seq").contains("2. \"A\""));
}

#[test]
fn a_deadlock_and_a_random_walk_replay_among_very_many_states() {
    let scratch = with_model(&table(40, false), DEADLOCK_FREE);
    scratch.ok("pmc network.exp property.mcl --diag trace.seq");
    assert!(scratch.ok("exp-simulate network.exp --replay trace.seq").contains("deadlock: no step"));
    let walk = |seed: u32| scratch.ok(&format!("exp-simulate network.exp --random 60 --seed {seed} | tee walk.seq"));
    assert!(walk(1) == walk(1) && walk(1) != walk(2) && walk(2).lines().count() == 60);
    scratch.ok("exp-simulate network.exp --replay walk.seq");
}

/// The two ends of a new pseudo-terminal: the user's, and the program's.
#[allow(unsafe_code)]
fn terminal() -> (File, File) {
    let (mut user, mut program, nothing) = (0, 0, std::ptr::null_mut::<u8>());
    // SAFETY: the call only fills in two descriptors, which nothing else owns.
    unsafe {
        assert_eq!(libc::openpty(&mut user, &mut program, nothing.cast(), nothing.cast(), nothing.cast()), 0);
        (File::from_raw_fd(user), File::from_raw_fd(program))
    }
}

/// Types `keys` at the next prompt, and gives what was shown before it.
fn at_prompt(user: &mut File, keys: &str) -> String {
    let (mut shown, mut byte) = (String::new(), [0]);
    // The editor draws the prompt once it has the terminal. It may have drawn the last one again before that line ended.
    while !shown.split_once('\n').is_some_and(|(_, rest)| rest.contains("\x1b[K> ")) {
        user.read_exact(&mut byte).unwrap();
        shown.push(char::from(byte[0]));
    }
    user.write_all(keys.as_bytes()).unwrap();
    shown
}

#[test]
fn a_user_at_a_terminal_edits_lines_recalls_them_and_survives_mistakes() {
    let (scratch, (mut user, program)) = (mutex(), terminal());
    let mut command = scratch.command("exp-simulate");
    command.args(["network.exp", "--timeout", "100"]).env("TERM", "xterm");
    command.stdin(program.try_clone().unwrap()).stdout(program.try_clone().unwrap()).stderr(program);
    let mut child = command.spawn().unwrap();
    drop(command);
    let (backspace, up, control_d) = ("\x7f", "\x1b[A", "\x04");
    assert!(at_prompt(&mut user, "9\r").contains("1) \"NCS !0\""));
    assert!(at_prompt(&mut user, &format!("7{backspace}1\r")).contains("the list has no step 9"));
    assert!(at_prompt(&mut user, &format!("{up}\r")).contains("after step 1"));
    assert!(at_prompt(&mut user, "back\r").contains("after step 2"));
    at_prompt(&mut user, "save t.seq\r");
    at_prompt(&mut user, control_d);
    assert_eq!((child.wait().unwrap().code(), scratch.read("t.seq").as_str()), (Some(0), "\"NCS !0\"\n"));
}

#[test]
fn the_terminal_is_as_it_was_after_a_signal() {
    use rustix::termios::tcgetattr;
    let (scratch, (mut user, program)) = (mutex(), terminal());
    let before = tcgetattr(&program).unwrap().local_modes;
    let mut command = scratch.command("exp-simulate");
    command.arg("network.exp").env("TERM", "xterm");
    let mut child = command.stdin(program.try_clone().unwrap()).stdout(program.try_clone().unwrap()).spawn().unwrap();
    at_prompt(&mut user, "");
    assert_ne!(tcgetattr(&program).unwrap().local_modes, before);
    scratch.ok(&format!("kill {}", child.id()));
    child.wait().unwrap();
    assert_eq!(tcgetattr(&program).unwrap().local_modes, before);
}

#[test]
fn an_endless_walk_is_printed_as_it_goes() {
    assert_eq!(mutex().ok("exp-simulate network.exp --random 999999999999 | head -3 | wc -l").trim(), "3");
}

#[test]
fn a_deadlock_names_first_what_a_partner_refuses() {
    let scratch = Scratch::new();
    scratch.write(
        "m.lts",
        "A = (a[1..9] -> A | z -> A). B = (y -> z -> B) + {a[1..9]}. C = STOP + {y}. ||S = (A || B || C).",
    );
    assert!(scratch.ok("exp-simulate m.lts").contains("A, in state A, waits for \"z\" with B; or"));
}
