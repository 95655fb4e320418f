//! Leaves, included files and rule files: where they are found and how they are read.

use std::sync::Arc;

use pmc_formats::{Warnings, graph};

use super::super::{dependencies, load};
use super::{Folder, Options, runs};

#[test]
fn leaves_come_in_every_format_and_are_normalised() {
    let folder = Folder::with(&[("p", "A!01; B"), ("sub dir/q", "A !1")]);
    folder.write("s.seq", "\"A! 1\"\n\"C\"\n");
    folder.write("f.fc2", "nets 1 net 0 vertice 2 vertex0 edges 1 edge0 behav \"A!1\" -> 1 vertex1");
    let raw = graph::read(Some(&folder.path("p.aut")), &Default::default(), &mut Warnings::default()).unwrap();
    graph::write(&raw, Some(&folder.path("b.blts"))).unwrap();
    folder.check(&[
        (r#"p |[A]| "sub dir/q""#, "A !1; B"),
        ("s.seq |[A]| f.fc2", "A !1; C"),
        ("p.bcg", "A !1; B"),
        ("b", "A!01; B"),
    ]);
    folder.under(Options { unparse: true, ..Options::default() }).check(&[("p", "A!01; B")]);
}

#[test]
fn a_repeated_file_is_read_once_and_named_apart() {
    let network = Folder::with(&[("p", "A"), ("p_2", "B"), ("d/p", "C")]).load(r#"p ||| "./p.aut" ||| p_2 ||| "d/p""#);
    let names: Vec<_> = network.components.iter().map(|component| component.name.as_str()).collect();
    assert_eq!(names, ["p", "p_3", "p_2", "p_4"]);
    assert!(Arc::ptr_eq(&network.components[0].lts, &network.components[1].lts));
}

#[test]
fn a_single_lts_is_a_network_of_one_component() {
    let folder = Folder::with(&[("p", "A!1; tau")]);
    let read = |options: Options| {
        let mut warnings = Warnings::default();
        let network = load(&folder.path("p.aut"), &options, &mut warnings).unwrap();
        super::assert_invariants(&network);
        (runs(&network).pop_first().unwrap(), warnings.messages().concat().contains("--hidden tau"))
    };
    assert_eq!(read(Options::default()), ("A !1; tau".into(), true));
    assert_eq!(
        read(Options { hidden: Some("tau".into()), unparse: true, ..Options::default() }),
        ("A!1; i".into(), false)
    );
}

#[test]
fn inclusion_is_textual() {
    let folder = Folder::with(&[("p", "A"), ("lib/q", "B")]);
    folder.write("x.exp", "hide A in p").write("lib/y.exp", r#"q ||| "x.exp""#).write("arms.exp", "A -> p || A -> p");
    folder.write("whole.exp", "lotos behaviour hide a in p");
    folder.check(&[
        (r#""x.exp" ||| p"#, "i; i"),
        (r#"("x.exp") ||| ("x.exp") ||| p"#, "A; i; i | i; A; i | i; i; A"),
        (r#""lib/y.exp""#, "B; i | i; B"),
        (r#"par "arms.exp" end par"#, "A"),
        (r#""whole.exp""#, "i"),
    ]);
}

#[test]
fn rule_files() {
    let folder = Folder::with(&[("p", "IN_1 !a; STOP; x->y")]);
    folder.write("h.hid", "\u{feff}hide\r\n\r\n  \"IN.*\"  \r\nSTOP").write("keep", "hide  all but\nSTOP\n");
    folder.write("c.cut", "cut\nTO\n");
    folder.write("r.ren", "rename\n \"IN_\\([0-9]*\\) !\\(.*\\)\" -> \"IN !\\1 !\\2\"\nSTOP->HALT\n\"x->y\" -> z\n");
    folder.check(&[
        ("hide using h.hid in p end hide", "i; i; x->y"),
        ("hide using keep in p end hide", "i; STOP; i"),
        (r#"partial cut using "c.cut" in p end cut"#, "IN_1 !a"),
        ("total rename using r.ren in p end rename", "IN !1 !a; HALT; z"),
    ]);
    folder.write("bad.ren", "rename\nA -> B\nC\n");
    assert!(folder.error("rename using bad.ren in p end rename").to_string().contains("bad.ren:3:1: expected"));
    assert!(folder.error("cut using h.hid in p end cut").to_string().contains("h.hid:1:1: expected the header `cut`"));
}

#[test]
fn dependencies_are_listed_without_reading_the_leaves() {
    let folder = Folder::with(&[]);
    folder.write("p.aut", "broken").write("h.hid", "").write("x.exp", "p ||| p");
    folder.write("net.exp", r#"hide using h.hid in "x.exp" end hide"#);
    let listed = dependencies(&folder.path("net.exp")).unwrap();
    assert_eq!(listed, ["net.exp", "x.exp", "p.aut", "h.hid"].map(|name| folder.path(name)));
}

#[test]
fn files_as_people_save_them() {
    let folder = Folder::with(&[("p", "é; B")]);
    let text = "-- café\nhide \"é\" in\n\n\tp\u{a0}end hide\n";
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("{}\x1a", text.trim_end()).into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ] {
        assert_eq!(runs(&folder.load(&bytes)), ["i; B".to_owned()].into(), "{bytes:?}");
    }
}

#[test]
fn the_name_of_an_included_file_goes_to_its_leaves() {
    let folder = Folder::with(&[("p", "A")]);
    folder.write("one.exp", "p").write("two.exp", "\"one.exp\" -- name: \"in\"\n||| p");
    for (text, expected) in [
        ("\"one.exp\" -- name: \"left\"\n||| \"one.exp\" -- name: \"right\"", "left right"),
        ("two.exp -- name: \"left\"  \n||| two.exp ||| p -- name: \"last\"", "left.in left.p in p last"),
    ] {
        let (network, warnings) = folder.try_load(text).unwrap();
        let names: Vec<_> = network.components.iter().map(|component| component.name.as_str()).collect();
        assert_eq!((names.join(" ").as_str(), warnings), (expected, Vec::new()));
    }
}

#[test]
fn a_name_comment_without_effect_draws_a_warning() {
    let folder = Folder::with(&[("p", "A")]);
    folder.write("rules.hid", "hide\nA\n");
    for (text, position) in [
        ("(p) -- name: \"x\"\n", ":1:5: "),
        ("p\n-- name: \"x\"\n", ":2:1: "),
        ("p -- name: x\n", ":1:3: "),
        ("p -- name: \"x\" and more\n", ":1:3: "),
        ("hide A -- name: \"x\"\nin p", ":1:8: "),
        ("hide using rules.hid -- name: \"x\"\nin p end hide", ":1:22: "),
    ] {
        let warnings = folder.try_load(text).unwrap().1;
        let expected = format!("{position}this comment names no component");
        assert!(warnings.len() == 1 && warnings[0].contains(&expected), "{text}: {warnings:?}");
    }
    assert_eq!(folder.try_load("-- name: a model\n(* -- name: \"x\" *) p").unwrap().1, [""; 0]);
}
