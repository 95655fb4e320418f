//! A command removes or replaces only what it has written and nobody has changed, and leaves no folder half written.

use crate::common::Scratch;

const BELL: &str = "P = (ring -> P). assert LOUD = []<>ring";

#[test]
fn a_stale_check_goes_unless_it_was_changed_and_a_copy_stays() {
    let scratch = Scratch::new();
    scratch.write("m.lts", format!("{BELL} assert EDITED = <>ring")).ok("fsp2exp m.lts -o out");
    scratch.ok("cp out/assert_LOUD.ltl out/assert_COPY.ltl && echo '(* mine *)' >> out/assert_EDITED.ltl");
    let outcome = scratch.write("m.lts", "P = (ring -> P).").sh("fsp2exp m.lts -o out && ls out/*.ltl");
    assert_eq!(outcome.stdout, "out/assert_COPY.ltl\nout/assert_EDITED.ltl\n");
    assert!(outcome.stderr.contains("assert_EDITED.ltl is out of date"), "{outcome:?}");
}

#[test]
fn a_file_that_is_in_the_way_stops_the_command_before_any_change() {
    for (file, reason) in [("safe.mcl", "has been changed"), ("network.leaves/Q.aut", "has not written it")] {
        let scratch = Scratch::new();
        scratch.write("m.lts", BELL).ok("fsp2exp m.lts -o out");
        scratch.write(&format!("out/{file}"), "mine").write("m.lts", "Q = (knock -> Q).").ok("cp -R out before");
        assert!(scratch.fails("fsp2exp m.lts -o out", 1).contains(reason), "{file}");
        scratch.ok("diff -r before out");
    }
}

#[test]
fn a_failed_write_leaves_the_old_network_whole() {
    let model =
        |last: &str| format!("A = (a -> {last} -> A). B = L[0], L[i:0..999] = (b -> L[(i+1)%1000]). ||S = (A || B).");
    for command in ["fsp2exp m.lts -o out", "exp-flatten m.lts -o out/network.exp"] {
        let scratch = Scratch::new();
        scratch.write("m.lts", model("c")).ok(&format!("mkdir out && {command} && cp -R out before"));
        scratch.write("m.lts", model("d")).fails(&format!("ulimit -f 4; {command}"), 1);
        scratch.ok("diff -r before out");
        assert!(scratch.ok(&format!("{command} && exp-generate out/network.exp")).contains("\"d\""), "{command}");
    }
}

#[test]
fn a_kept_folder_sets_aside_what_the_user_has_changed() {
    let scratch = Scratch::new();
    let run = "pmc --method partial --keep work m.lts p.mcl";
    scratch.write("m.lts", BELL).write("p.mcl", "[ true* ] < true > true").ok(run);
    assert_eq!(scratch.sh(run).stderr, "");
    scratch.write("work/input-network.leaves/notes.txt", "mine").ok("echo '-- mine' >> work/0-rest.exp");
    assert!(scratch.sh(run).stderr.contains("work/.pmc-replaced-1"));
    assert_eq!(scratch.read("work/.pmc-replaced-1/input-network.leaves/notes.txt"), "mine");
    assert!(scratch.read("work/.pmc-replaced-1/0-rest.exp").ends_with("-- mine\n"));
}

#[test]
fn a_campaign_spares_its_own_table_if_that_is_the_expectation() {
    let scratch = Scratch::new();
    scratch.write("m.lts", BELL).write("p.mcl", "true");
    scratch.write("Makefile", "MODELS = m.lts\nPROPERTIES = p.mcl\ninclude $(shell pmc --campaign-mk)\n");
    scratch.ok("XDG_CACHE_HOME=$PWD/cache make");
    let table = scratch.read("results/results.tsv");
    assert!(scratch.fails("XDG_CACHE_HOME=$PWD/cache make EXPECT=results/results.tsv", 2).contains("make a copy"));
    assert_eq!(scratch.read("results/results.tsv"), table);
}

#[test]
fn the_folders_of_version_0_2_still_open_and_can_be_written_again() {
    let scratch = Scratch::new();
    scratch.ok("cp -R \"$TESTDATA\"/exported-1/* . && cp door/assert_UNLOCKED.ltl door/assert_MINE.ltl");
    let verdicts = "for check in assert_UNLOCKED.ltl assert_MINE.ltl progress_VISITS.mcl; do \
                    pmc door/network.exp door/$check; pmc door.lts door/$check; done | uniq";
    assert_eq!(scratch.ok(verdicts), "TRUE");
    scratch.ok("fsp2exp door.lts -o door");
    assert_eq!(scratch.ok(verdicts), "TRUE");
    let deadlock = "pmc crossing/network.exp \"$TESTDATA\"/nets/deadlock_free.mcl --explain 2>&1";
    assert!(scratch.ok(deadlock).contains("in state rising"));
    assert_eq!(scratch.sh("pnml2exp \"$TESTDATA\"/nets/crossing.nupn -o crossing").stderr, "");
}
