use super::*;

fn transitions(text: &str) -> Result<Vec<String>> {
    let lts = read(&Source::new("x.fc2", text))?;
    let line = |(source, edge): (State, Edge)| format!("{source} {} {}", lts.labels().text(edge.label), edge.target);
    Ok(lts.transitions().map(line).collect())
}

const LONG: &str = r#"% a comment
version "1.1"
nets 1
  behavs 1 :0 "shared"
  hook "main" > 0
net 0
  behavs 2
    :0 tau
    :1 "SAY !\"a\""
  struct "example" logic "initial">1 hook"automaton"
  vertice 3
  vertex0 struct"v0" edges 1
    edge0 behav 1 -> 1
  vertex1 edges 3
    edge0 behav 0 result 0
    edge1 behav @0 + "b" -> 2
    edge2 behav !"c" hook "red" -> 1 + 2
  vertex2
"#;

#[test]
fn the_long_form_has_tables_sums_and_any_initial_vertex() {
    let expected = ["0 i 1", "0 shared 2", "0 b 2", "0 !c 0", "0 !c 2", "1 SAY !\"a\" 0"];
    assert_eq!(transitions(LONG).unwrap(), expected);
}

#[test]
fn the_compact_form_may_omit_numbers() {
    let text = r#"N1 h"main">0 n B2 "a" tau V2 v E1 e b0 r1 v l"initial" E1 e0 b1 r0"#;
    assert_eq!(transitions(text).unwrap(), ["0 i 1", "1 a 0"]);
}

#[test]
fn faults_are_named_with_their_line() {
    for (old, new, message) in [
        ("nets 1", "nets 2", "x.fc2:3:6: expected `nets 1`"),
        ("behav 1 ->", "behav 7 ->", "x.fc2:13:17: the `behavs` table has no entry 7"),
        ("result 0", "result 3", "x.fc2:15:26: expected the number of a vertex, below 3"),
        ("vertice 3", "vertice 4000000000", "the file is cut short"),
        ("edges 3", "edges 2", "x.fc2:17:5: expected `vertex`"),
        ("\"initial\">1", "\"initial\">3", "there is no vertex 3"),
        ("\"initial\">1", "\"initial\">1+2", "exactly one initial vertex"),
    ] {
        let error = transitions(&LONG.replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn what_is_written_reads_back() {
    let mut labels = LabelTable::default();
    let edges =
        ["i", "tau", "a\\", "\"", "% b + c", ""].map(|text| (1, Edge { label: labels.intern(text), target: 0 }));
    let (lts, mut bytes) = (Lts::from_transitions(labels, 3, &edges), Vec::new());
    write(&lts, &mut bytes).unwrap();
    let again = read(&Source::new("x.fc2", String::from_utf8(bytes).unwrap())).unwrap();
    assert_eq!(again.into_parts(), lts.into_parts());
}

#[test]
fn a_damaged_file_gives_a_graph_or_a_located_error() {
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text: Vec<char> = LONG.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            let new = random.choice(['0', '1', '2', '9', '"', '\\', '@', '+', '>', ':', '(', 'é', ' ', 'e', 'v']);
            text.splice(at..text.len().min(at + random.usize(..4)), new);
        }
        match read(&Source::new("x.fc2", String::from_iter(text))) {
            Ok(lts) => assert!(lts.edges().iter().all(|edge| lts.states().contains(&edge.target)), "seed {seed}"),
            Err(error) => assert!(error.to_string().starts_with("x.fc2:"), "seed {seed}: {error}"),
        }
    }
}
