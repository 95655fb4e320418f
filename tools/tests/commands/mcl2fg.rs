//! `mcl2fg` as a user runs it: files, libraries, standard input and exit statuses.

use crate::common::Scratch;

const POSSIBLE_A: &str = "des (0, 2, 3)\n(0, \"<a>\", 1)\n(1, \"not\", 2)";

fn with_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 3, 2)\n(0, a, 1)\n(1, b, 0)\n(1, tau, 1)\n");
    scratch
}

#[test]
fn a_property_comes_from_a_file_or_from_standard_input() {
    let scratch = with_model();
    let utf16 = "\u{feff}(* é *)\r\n< \"a\" > true".encode_utf16().flat_map(u16::to_le_bytes);
    scratch.write("my property.mcl", utf16.collect::<Vec<u8>>());
    assert_eq!(scratch.ok("mcl2fg 'my property.mcl' --network m.aut -o f.aut && cat f.aut"), POSSIBLE_A);
    assert_eq!(scratch.ok("echo '< a > true' | mcl2fg - --network m.aut"), POSSIBLE_A);
}

#[test]
fn modalities_name_only_what_the_network_may_perform() {
    let scratch = with_model();
    scratch.write("n.exp", r#"cut b, tau in "m.aut" end cut"#);
    assert_eq!(scratch.ok("echo '< true > true' | mcl2fg - --network n.exp"), POSSIBLE_A);
}

#[test]
fn a_library_is_sought_beside_the_property_then_here_then_built_in() {
    let scratch = with_model();
    scratch.write("dir/p.mcl", "library ctl.mcl, ./ctl.mcl end_library EX (true)");
    scratch.write("dir/ctl.mcl", "macro EX (P) = beside end_macro").write("ctl.mcl", "macro EX (P) = here end_macro");
    let outcome = scratch.sh("mcl2fg --expand dir/p.mcl");
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("beside\n", ""));
    assert_eq!(scratch.ok("rm dir/ctl.mcl; mcl2fg --expand dir/p.mcl"), "here");
    scratch.write("dir/p.mcl", "library ctl.mcl end_library EX (true)");
    assert_eq!(scratch.ok("rm ctl.mcl; mcl2fg --expand dir/p.mcl"), "( < true > ( true ) )");
}

#[test]
fn libraries_may_include_each_other_and_lie_in_other_folders() {
    let scratch = with_model();
    scratch.write("p.mcl", "library \"my lib/one.mcl\" end_library ONE ()");
    scratch.write("my lib/one.mcl", "library two.mcl, p.mcl end_library macro ONE () = TWO () end_macro");
    scratch.write("my lib/two.mcl", "library one.mcl end_library macro TWO () = true end_macro");
    assert_eq!(scratch.ok("mcl2fg --expand p.mcl"), "true");
    scratch.write("deadlock.mcl", "library deadlock.mcl end_library");
    assert_eq!(scratch.ok("mcl2fg --expand deadlock.mcl"), "( < true * > [ true ] false )");
}

#[test]
fn a_failure_has_its_status_and_leaves_the_output_alone() {
    let scratch = with_model();
    scratch.write("f.aut", "earlier").write("bad.mcl", "true and\n  mu X . not X\n");
    assert!(scratch.fails("mcl2fg bad.mcl --network m.aut -o f.aut", 1).contains("bad.mcl:2:14: "));
    assert!(scratch.fails("mcl2fg none.mcl --network m.aut -o f.aut", 1).contains("none.mcl"));
    assert!(scratch.fails("mcl2fg bad.mcl", 2).contains("--network"));
    assert!(scratch.fails("echo 'exists n : nat . n > 0' | mcl2fg - --network m.aut -o f.aut", 3).contains("range"));
    assert_eq!(scratch.read("f.aut"), "earlier");
}

#[test]
fn the_hint_on_tau_goes_away_with_the_option_that_it_names() {
    let scratch = with_model();
    scratch.write("p.mcl", "< tau > true");
    assert!(scratch.sh("mcl2fg p.mcl --network m.aut").stderr.contains("--hidden tau"));
    let outcome = scratch.sh("mcl2fg p.mcl --network m.aut --hidden tau");
    assert!(outcome.stderr.is_empty() && outcome.stdout.contains("\"<i>\""), "{outcome:?}");
}
