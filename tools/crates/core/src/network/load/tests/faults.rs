//! Errors, warnings and limits.

use itertools::Itertools;
use pmc_formats::ErrorKind;

use super::{Folder, Options};

/// Commands run on a large stack, which the parser counts on.
fn on_large_stack(test: fn()) {
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn an_error_names_its_place_and_cause() {
    let folder = Folder::with(&[("p", "A | B")]);
    folder
        .write("loop.exp", r#"p ||| "back.exp""#)
        .write("back.exp", r#""./loop.exp""#)
        .write("cut.aut", "des (0, 2, 1)\n");
    for (text, place, cause) in [
        ("", "net.exp:1:1", "found the end of the file"),
        ("p |||\n  q", "net.exp:2:3", "no such file; tried "),
        ("p |||\n\"cut\"", "net.exp:2:1", "cut.aut"),
        ("p p", "net.exp:1:3", "expected an operator or the end"),
        ("p (* x", "net.exp:1:3", "comment is never closed"),
        ("p ||| \"p\n\"", "net.exp:1:7", "string is not closed"),
        (r"p \ 'A", "net.exp:1:5", "needs double quotes"),
        ("hide A, gate in p", "net.exp:1:9", "keyword needs quotes"),
        ("cut A in p end hide", "net.exp:1:12", "expected `end cut`, found `end hide`"),
        ("single hide A in p end hide", "net.exp:1:8", "expected `rename`"),
        ("par hide A in p || p end par", "net.exp:1:22", "expected `end hide`"),
        ("par p ||| p || p end par", "net.exp:1:7", "needs parentheses"),
        ("par using A * A -> A,\nA -> A in p || p end par", "net.exp:2:1", "this one has 1"),
        ("par using _ * _ -> A in p || p end par", "net.exp:1:11", "no arm takes part"),
        ("par using i * A -> A in p || p end par", "net.exp:1:11", "hidden label"),
        ("p |[i]| p", "net.exp:1:5", "hidden label"),
        ("par exit -> p || p end par", "net.exp:1:5", "termination gate"),
        (r#"hide "[A" in p"#, "net.exp:1:6", "never closed"),
        (r#"rename A -> "\1" in p end rename"#, "net.exp:1:8", "names no"),
        ("prio A > B B > A in p end prio", "net.exp:1:1", "above itself"),
        ("comm a | b = c, b | a = d end comm p", "net.exp:1:17", "another result"),
        (r#""loop.exp""#, "back.exp:1:1", "loop.exp includes itself"),
        (r#""net.exp""#, "net.exp:1:1", "net.exp includes itself"),
    ] {
        let error = folder.error(text);
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(place) && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn static_warnings_can_be_turned_off() {
    let leaves = [("p", "A | G !1"), ("q", "B")];
    let (checked, unchecked) =
        (Folder::with(&leaves), Folder::with(&leaves).under(Options { nocheck: true, ..Options::default() }));
    for (text, warning) in [
        ("par A#3 in p || p end par", "net.exp:1:5: \"A\" # 3 asks for more arms than the 2"),
        ("par A -> p || p end par", "one arm only"),
        ("par A#0, A in p || p end par", "blocks nothing"),
        ("p |[A]| q", "arm 2 has no gate \"A\""),
        ("p |[a]| p", "it has \"A\""),
        (r#"p |["G !1"]| p"#, "`label par`"),
        ("label par using G -> G in p end par", "`gate par`"),
        (r#"label par using "G!1" -> G in p end par"#, "it has \"G !1\""),
        (r#"hide "G !1" in p"#, "seems to have offers"),
        ("prio A > Z in p end prio", "\"Z\" matches no label"),
        ("comm A | A = B end comm p", "`comm` is ignored"),
    ] {
        let warnings = checked.try_load(text).unwrap().1;
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{text}: {warnings:?}");
        assert!(unchecked.try_load(text).unwrap().1.is_empty());
    }
    for text in ["par A#2 in p || p || q end par", r#"hide "[^!]*", "\(A\)" in p"#, "par A#0 -> p || A#1 -> p end par"]
    {
        assert_eq!(checked.try_load(text).unwrap().1, [""; 0], "{text}");
    }
    let many = checked.try_load(format!("p |[{}]| p", (0..100).map(|n| format!("X{n}")).join(", "))).unwrap().1;
    assert!(many.len() == 21 && many[20].starts_with("80 more warnings"));
}

#[test]
fn limits_are_refusals() {
    on_large_stack(|| {
        let folder = Folder::with(&[("p", "A")]);
        for level in 0..20 {
            folder.write(&format!("{level}.exp"), format!(r#""{0}.exp" ||| "{0}.exp""#, level + 1));
        }
        folder.write("20.exp", "p");
        for (text, cause) in [
            ("(".repeat(1_000_000), "nest more than 10000 deep"),
            (format!("par A#30 in {} end par", ["p"; 60].join(" || ")), "more than 10000000 synchronisation vectors"),
            (format!("p{}", r#"[[".*" <- "&&&&&&&&"]]"#.repeat(20)), "bytes long"),
            (r#""0.exp""#.to_owned(), "are included"),
        ] {
            let error = folder.error(&text);
            assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(cause), "{error}");
        }
    });
}

#[test]
fn long_and_deep_expressions_load() {
    on_large_stack(|| {
        let folder = Folder::with(&[("p", "A; B")]);
        let chain = folder.load(vec!["p"; 30_000].join(" |[A]| "));
        assert_eq!((chain.rules.len(), chain.rules[0].moves.len()), (30_001, 30_000));
        let level = |n| format!("par A in rename B -> B{n} in p end rename || ");
        let deep = folder.load(format!("{} p {}", (0..9_990).map(level).join(""), "end par ".repeat(9_990)));
        assert_eq!(deep.results().len(), 9_992);
    });
}

#[test]
fn labels_merged_in_a_leaf_do_not_multiply_vectors() {
    let arms = [r#"total rename "G !.*" -> G in p end rename"#; 40].join(" || ");
    let network = Folder::with(&[("p", "G !1 | G !2 | G !3")]).load(format!("par G in {arms} end par"));
    assert_eq!((network.components.len(), network.rules.len()), (40, 1));
}

#[test]
fn a_damaged_file_gives_a_network_or_a_located_error() {
    const SAMPLES: [&str; 4] = [
        r#"lotos behaviour hide A in par A # 2 , B in C -> p || ( p |[ A ]| q ) || cut all but "B.*" in q end cut end par"#,
        r#"total rename "\(.\)" -> "\1\1" in label par using A * _ -> i , _ * B -> C in p || "x.exp" end par end rename"#,
        r#"mcrl behaviour comm A | B = C end comm prio A > B > all but A , B in p || q [ B / A ] \ { C } end prio"#,
        r#"p [| { A } |] q [[ A <- B ]] [ { A } || { B } ] par A * B -> C in p || q end par | p (* c *) -- name: "n""#,
    ];
    let folder = Folder::with(&[("p", "A; B | i"), ("q", "B !1 | A; C")]);
    folder.write("x.exp", "q");
    SAMPLES.iter().for_each(|sample| drop(folder.load(sample)));
    let pieces: Vec<_> =
        SAMPLES.iter().flat_map(|sample| sample.split(' ')).chain(["\"", "é", "\n", "\\", "\0"]).collect();
    for seed in 0..4000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut words: Vec<_> = SAMPLES[random.usize(..SAMPLES.len())].split(' ').collect();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..words.len());
            words.splice(
                at..at + random.usize(..2),
                Some(pieces[random.usize(..pieces.len())]).filter(|_| random.bool()),
            );
        }
        let mut bytes = words.join(" ").into_bytes();
        match (random.u8(..8), random.usize(..bytes.len())) {
            (0, at) => bytes[at] = random.u8(..),
            (1, at) => bytes.truncate(at),
            _ => {}
        }
        if let Err(error) = folder.try_load(&bytes) {
            assert!(error.to_string().contains(".exp:"), "seed {seed}: {error}");
        }
    }
}
