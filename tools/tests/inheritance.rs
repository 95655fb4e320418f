//! What a process inherits beside its arguments: the commands cope with it, and the tests shut it out.

mod common;

use std::os::unix::process::CommandExt;
use std::process::Command;

use common::Scratch;

#[allow(unsafe_code)]
fn ignoring(command: &mut Command, signals: &'static [i32]) {
    // SAFETY: `signal` is async-signal-safe.
    unsafe {
        command.pre_exec(move || {
            for &signal in signals {
                libc::signal(signal, libc::SIG_IGN);
            }
            Ok(())
        });
    }
}

#[allow(unsafe_code)]
fn blocking(command: &mut Command, signal: i32) {
    // SAFETY: `sigset_t` is plain data, and the calls are async-signal-safe.
    unsafe {
        command.pre_exec(move || {
            let mut blocked: libc::sigset_t = std::mem::zeroed();
            libc::sigemptyset(&mut blocked);
            libc::sigaddset(&mut blocked, signal);
            libc::sigprocmask(libc::SIG_BLOCK, &blocked, std::ptr::null_mut());
            Ok(())
        });
    }
}

#[test]
fn commands_wait_for_their_children_although_sigchld_was_ignored() {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 1, 1)\n(0, A, 0)\n").write("p.mcl", "< \"A\" > true");
    scratch.ok("pmc-campaign plan --models m.aut --properties p.mcl && mv results/pmc-pairs/m--* pair");
    let supervise = format!("pmc-campaign supervise --while {} -- pmc m.aut p.mcl", std::process::id());
    for line in ["pmc m.aut p.mcl", "cadp-compat bcg_open m.aut evaluator p.mcl", "pmc-campaign check pair", &supervise]
    {
        let (program, arguments) = line.split_once(' ').unwrap();
        let mut command = scratch.command(program);
        ignoring(&mut command, &[libc::SIGCHLD]);
        let output = command.args(arguments.split(' ')).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.success() && said.starts_with("TRUE"), "{line}: {said}");
    }
}

#[test]
fn a_command_of_a_test_starts_afresh() {
    let scratch = Scratch::new();
    for signal in ["HUP", "INT", "TERM"] {
        scratch.fails(&format!("kill -s {signal} $$; echo survived"), -1);
    }
    assert_eq!(scratch.ok("echo $PMC_QUIET $PMC_CADP_ALWAYS $MAKEFLAGS $EXPECT"), "");
}

/// Runs the test above as `nohup make test EXPECT=TRUE &` would, and worse.
#[test]
fn it_does_so_however_the_tests_were_started() {
    let mut tests = Scratch::new().command(std::env::current_exe().unwrap().to_str().unwrap());
    tests.current_dir("/").args(["--exact", "a_command_of_a_test_starts_afresh"]);
    tests.envs([("PMC_QUIET", "1"), ("PMC_CADP_ALWAYS", "1"), ("MAKEFLAGS", "n"), ("EXPECT", "TRUE")]);
    ignoring(&mut tests, &[libc::SIGHUP, libc::SIGINT, libc::SIGCHLD]);
    blocking(&mut tests, libc::SIGTERM);
    let report = String::from_utf8(tests.output().unwrap().stdout).unwrap();
    assert!(report.contains("ok. 1 passed"), "{report}");
}
