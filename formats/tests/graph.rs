//! The graph readers and writers, on good files, on files as people save them, and on broken ones.

use std::path::{Path, PathBuf};

use pmc_formats::graph::{self, ReadOptions};
use pmc_formats::{Edge, ErrorKind, LabelTable, Lts, Result, Warnings};
use tempfile::TempDir;

/// The number of states, and each transition with the text of its label.
type Listing = (usize, Vec<(u32, String, u32)>);

const SAMPLE: &str = "des (0, 3, 3)\n(0, \"café\", 1)\n(1, i, 2)\n(2, \"B !1\", 0)\n";

fn listing(lts: &Lts) -> Listing {
    let text = |edge: Edge| lts.labels().text(edge.label).to_owned();
    (lts.state_count(), lts.transitions().map(|(source, edge)| (source, text(edge), edge.target)).collect())
}

fn listed(states: usize, transitions: &[(u32, &str, u32)]) -> Listing {
    (states, transitions.iter().map(|&(source, text, target)| (source, text.to_owned(), target)).collect())
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../testdata/formats").join(name)
}

fn read_path(path: &Path) -> Result<Lts> {
    graph::read(Some(path), &ReadOptions::default(), &mut Warnings::default())
}

fn read_with(name: &str, bytes: impl AsRef<[u8]>, options: &ReadOptions) -> (Result<Lts>, String) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let mut warnings = Warnings::default();
    (graph::read(Some(&folder.path().join(name)), options, &mut warnings), warnings.messages().join("\n"))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Lts> {
    read_with("input", bytes, &ReadOptions::default()).0
}

fn written(lts: &Lts, name: &str) -> Result<Vec<u8>> {
    let folder = TempDir::new().unwrap();
    graph::write(lts, Some(&folder.path().join(name)))?;
    Ok(std::fs::read(folder.path().join(name)).unwrap())
}

fn random_lts(seed: u64, states: u32, transitions: usize, labels: u32) -> Lts {
    let (mut random, mut table) = (fastrand::Rng::with_seed(seed), LabelTable::default());
    let odd = read_path(&fixture("odd-labels.aut")).unwrap();
    odd.labels().texts().iter().for_each(|text| _ = table.intern(text));
    (0..labels).for_each(|number| _ = table.intern(&format!("G !{number}")));
    let labels = table.texts().len() as u32;
    let transition = |_| (random.u32(..states), Edge { label: random.u32(..labels), target: random.u32(..states) });
    Lts::from_transitions(table, states as usize, &(0..transitions).map(transition).collect::<Vec<_>>())
}

#[test]
fn every_spelling_of_aut_reads_the_same() {
    let expected = listed(3, &[(0, "café", 1), (1, "i", 2), (2, "B !1", 0)]);
    let utf16 =
        |mark: &str, unit: fn(u16) -> [u8; 2]| (mark.to_owned() + SAMPLE).encode_utf16().flat_map(unit).collect();
    let spellings: [Vec<u8>; 16] = [
        SAMPLE.into(),
        SAMPLE.trim_end().into(),
        SAMPLE.replace('\n', "\r\n").into(),
        SAMPLE.replace('\n', "\r").into(),
        SAMPLE.replace(", ", ",").replace("des ", "des").replace("3)", "3)          ").into(),
        format!("{}{}", "\n".repeat(9000), SAMPLE.replace('\n', " \t\n\n")).into(),
        SAMPLE.replace('(', " (\t").replace(',', " , ").replace(')', " )").into(),
        SAMPLE.replace(" i,", " \"i\",").replace("\"B !1\"", "B !1").into(),
        format!("\u{FEFF}{SAMPLE}").into(),
        format!("{SAMPLE}\x04\nanything").into(),
        SAMPLE.chars().map(|character| character as u8).collect(),
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("\u{FEFF}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        "des (0, 3, 3)\n(2, \"B !1\", 0)\n(000000000001, i, 02)\n(0, \"café\", 1)\n".into(),
        "des (2, 3, 3)\n(2, \"café\", 1)\n(1, i, 0)\n(0, \"B !1\", 2)\n".into(),
    ];
    for bytes in spellings {
        let (lts, warnings) = read_with("input", &bytes, &ReadOptions::default());
        assert_eq!((listing(&lts.unwrap()), &*warnings), (expected.clone(), ""), "{}", bytes.escape_ascii());
    }
}

#[test]
fn odd_state_numbers_are_renumbered_with_a_warning() {
    let cycle = |states| listed(states, &[(0, "a", 1), (1, "b", 0)]);
    for (text, expected, warning) in [
        ("des (0, 2, 7)\n(0, a, 1)\n(1, b, 0)", cycle(7), ""),
        ("des (1, 2, 2)\n(1, a, 2)\n(2, b, 1)", cycle(2), "declares 2 states, but state 2 occurs"),
        ("des (0, 2, 3)\n(0, a, 4000000000)\n(4000000000, b, 0)", cycle(3), "state 4000000000 occurs"),
        ("des (5, 2, 0)\n(5, a, 18446744073709551615)\n(18446744073709551615, b, 5)", cycle(2), "renumbered"),
        ("des (0, 2, 4000000000)\n(0, a, 3999999999)\n(3999999999, b, 0)", cycle(2), "only the 2 that occur"),
        ("des (99999999998, 0, 99999999999)", listed(1, &[]), "only the 1 that occur"),
    ] {
        let (lts, warnings) = read_with("input", text, &ReadOptions::default());
        assert_eq!(listing(&lts.unwrap()), expected, "{text}");
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{text}: {warnings}");
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, expected) in [
        ("", "input: expected a graph, but the input is empty"),
        ("\0\0\0\0", "binary data"),
        ("\nhello", "input:2:1: expected the header"),
        ("des(?,?,?)\n", "input:1:5: the header was never filled in"),
        ("des (0, 1)\n", "input:1:10: expected the header"),
        ("des (0, 2, 2)\n(0, a, 1)\n", "input:1: the header declares 2 transitions, but the file has 1"),
        ("des (0, 0, 2)\n(0, a, 1)\n", "declares 0 transitions, but the file has 1"),
        ("des (0, 99999999999, 2)\n", "but the file has 0"),
        ("des (0, 1, 2)\n\n(0, a, 1", "input:3:9: expected a transition"),
        ("des (0, 1, 2)\n(0, \"a, 1)", "input:2:4: this label lacks its closing quote"),
        ("des (0, 1, 2)\n(0, , 1)", "input:2:4: expected a label"),
        ("des (0, 1, 2)\n(-1, a, 1)", "input:2:2: expected a number"),
        ("des (0, 1, 2)\n(0, a, 1) x", "input:2:11: expected the end of the line"),
        ("des (0, 2, 2)\n(0, a, 1) (1, b, 0)", "declares 2 transitions, but the file has 1"),
        ("des (0, 1, 2)\n(0, a, 99999999999999999999)", "does not fit in 64 bits"),
        ("des (0, 1, 2)\n(0, \"a\", 0 1/2 1)", "probability distributions"),
        ("\"a.aut\"\n|||\n\"b.aut\"\n", "input:2:1: expected a line of a SEQ trace"),
        ("TRUE\n", "neither an AUT header nor a SEQ step"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.to_string().contains(expected) && error.kind() == ErrorKind::Input, "{text:?}: {error}");
    }
    let endless_label = format!("des (0, 1, 1)\n(0, {}", "a".repeat(17 << 20));
    assert_eq!(read(endless_label).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_fault_deep_in_a_large_file_has_its_line() {
    let text = format!("des (0, 300001, 1)\n{}(0, a; 0)\n{0}", "(0, a, 0)\n".repeat(150_000));
    assert!(read(text).unwrap_err().to_string().contains("input:150002:"));
}

#[test]
fn options_rename_labels_in_every_format() {
    let lts = read("des (0, 3, 1)\n(0, A!01, 0)\n(0, \"A !1\", 0)\n(0, tau, 0)").unwrap();
    for name in ["x.aut", "x.blts"] {
        let options = ReadOptions { normalise: true, hidden: Some("tau".into()) };
        let renamed = read_with(name, written(&lts, name).unwrap(), &options).0.unwrap();
        assert_eq!(listing(&renamed), listed(1, &[(0, "A !1", 0), (0, "A !1", 0), (0, "i", 0)]));
        assert_eq!(renamed.labels().texts().len(), 2);
    }
}

#[test]
fn graphs_survive_a_round_trip() {
    let small = (0..40).map(|seed| random_lts(seed, 1 + seed as u32, 3 * seed as usize, 2));
    for lts in small.chain([random_lts(0, 50_000, 150_000, 40_000)]) {
        for name in ["x.aut", "x.blts", "x.aut.gz", "x.blts.gz"] {
            assert!(listing(&read(written(&lts, name).unwrap()).unwrap()) == listing(&lts), "{name}");
        }
    }
}

#[test]
fn bytes_do_not_depend_on_the_number_of_threads() {
    let text = written(&random_lts(1, 90_000, 400_000, 30_000), "x.aut").unwrap();
    let with_threads = |count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
        pool.install(|| ["x.aut", "x.blts"].map(|name| written(&read(&text).unwrap(), name).unwrap()))
    };
    assert!(with_threads(1) == with_threads(3));
}

#[test]
fn version_1_of_the_binary_format_still_opens() {
    let (binary, text) = (fixture("odd-labels.blts"), read_path(&fixture("odd-labels.aut")).unwrap());
    assert_eq!(listing(&read_path(&binary).unwrap()), listing(&text));
    assert_eq!(written(&text, "x.blts").unwrap(), std::fs::read(binary).unwrap());
}

#[test]
fn no_damaged_binary_graph_is_accepted() {
    let mut random = fastrand::Rng::with_seed(2);
    let small = std::fs::read(fixture("odd-labels.blts")).unwrap();
    let mapped = written(&random_lts(2, 9000, 40_000, 3), "x.blts").unwrap();
    let scattered: Vec<usize> = (0..64).chain((0..100).map(|_| random.usize(..mapped.len()))).collect();
    for (bytes, places) in [(&small, (0..small.len()).collect()), (&mapped, scattered)] {
        assert!(read([&bytes[..], b"\0"].concat()).is_err());
        for place in places {
            let mut flipped = bytes.clone();
            flipped[place] ^= 1 << random.u8(..8);
            assert!(read(flipped).is_err() && read(&bytes[..place]).is_err(), "byte {place}");
        }
    }
}

/// A faulty generator writes a right checksum over wrong content.
#[test]
fn a_binary_graph_that_opens_is_safe_to_use() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(3), 0);
    for (states, transitions, rounds) in [(5, 9, 1500), (20_000, 20_000, 100)] {
        let bytes = written(&random_lts(3, states, transitions, 0), "x.blts").unwrap();
        for _ in 0..rounds {
            let mut body = bytes[..bytes.len() - 4].to_vec();
            body[random.usize(8..bytes.len() - 4)] = random.u8(..);
            let mut crc = flate2::Crc::new();
            crc.update(&body);
            match read([&body[..], &crc.sum().to_le_bytes()].concat()) {
                Ok(lts) => assert!(listing(&lts).1.iter().all(|&(_, _, target)| target < states)),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 800);
}

#[test]
fn mutated_text_is_read_or_refused() {
    let aut = std::fs::read(fixture("odd-labels.aut")).unwrap();
    let packed = written(&read(&aut).unwrap(), "x.gz").unwrap();
    let originals = [&aut[..], b"\"a\"\n\x01 x\n\x02\"i\"\n<deadlock>\n[]\n\"b\"\n", &packed];
    for seed in 0..4000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = originals[seed as usize % 3].to_vec();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..bytes.len() - 2);
            let noise: [&[u8]; 9] = [b"", b"\"", b",", b"\n", b"(", b"99999999999", b"\xFF", b"\0", &[random.u8(..)]];
            bytes.splice(place..place + random.usize(..3), noise[random.usize(..9)].iter().copied());
        }
        match read(&bytes) {
            Ok(lts) => assert_eq!(listing(&read(written(&lts, "x.aut").unwrap()).unwrap()), listing(&lts), "{seed}"),
            Err(error) => assert!(error.to_string().contains("input"), "seed {seed}: {error}"),
        }
    }
}

#[test]
fn traces_are_read_and_written() {
    let text = "a remark\n\x01<initial\nstate>\x02\n \"a\"\n\"i\"\n<deadlock>\n[ ]\n\"say \"b\"\"\n";
    let lts = read_with("x.seq", text, &ReadOptions::default()).0.unwrap();
    assert_eq!(listing(&lts), listed(4, &[(0, "a", 1), (0, "say \"b\"", 3), (1, "i", 2)]));
    assert_eq!(written(&lts, "x.seq").unwrap(), b"\"a\"\n\"i\"\n[]\n\"say \"b\"\"\n");
    assert_eq!(listing(&read("FALSE\n\"a\"\n").unwrap()), listed(2, &[(0, "a", 1)]));
    assert_eq!(listing(&read_with("x.seq", "", &ReadOptions::default()).0.unwrap()), listed(1, &[]));

    let folder = TempDir::new().unwrap();
    graph::write_seq(&lts, Some(&folder.path().join("x")), |state| state == 2).unwrap();
    assert!(std::fs::read_to_string(folder.path().join("x")).unwrap().contains("\"i\"\n<deadlock>\n[]"));

    for (text, cause) in [
        ("des (0, 2, 2)\n(0, a, 1)\n(1, b, 1)", "state 1 is on a cycle"),
        ("des (0, 2, 2)\n(0, a, 1)\n(1, b, 0)", "state 0 is on a cycle"),
        ("des (0, 3, 3)\n(0, a, 1)\n(1, b, 2)\n(1, c, 2)", "state 1 branches"),
    ] {
        assert!(written(&read(text).unwrap(), "x.seq").unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn dot_keeps_labels_as_text() {
    let dot = written(&read("des (0, 1, 3)\n(0, \"a\"];\\n&lt;\", 1)").unwrap(), "x.dot").unwrap();
    let dot = String::from_utf8(dot).unwrap();
    assert!(dot.contains(r#"0 -> 1 [label="a\"];\\n&amp;lt;"];"#) && dot.contains("\n  2;\n"), "{dot}");
}

#[test]
fn a_trace_of_any_name_may_begin_with_a_banner() {
    for banner in ["FALSE", "<initial state>", "(consult diagnostic in file ``x.seq'')"] {
        let lts = read(format!("{banner}\n\"a\"\n<goal state>\n")).unwrap();
        assert_eq!(listing(&lts), listed(2, &[(0, "a", 1)]), "{banner}");
    }
}

#[test]
fn graphs_are_told_from_networks() {
    let folder = TempDir::new().unwrap();
    let lts = read(SAMPLE).unwrap();
    for (name, bytes, expected) in [
        ("model", SAMPLE.into(), true),
        ("model.exp", written(&lts, "x.blts").unwrap(), true),
        ("model", written(&lts, "x.gz").unwrap(), true),
        ("model", written(&lts, "x.fc2").unwrap(), true),
        ("model.seq", "\"a\"\n".into(), true),
        ("model", "\"a.aut\"\n".into(), false),
        ("model", "nets ||| des".into(), false),
    ] {
        std::fs::write(folder.path().join(name), &bytes).unwrap();
        assert_eq!(graph::is_graph(&folder.path().join(name)), Ok(expected), "{}", bytes.escape_ascii());
    }
}
