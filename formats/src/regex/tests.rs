use super::parse::{Assertion, Node};
use super::*;
use crate::ErrorKind;

#[test]
fn each_construct_matches_what_it_should() {
    for (pattern, matching, others) in [
        ("GET", &["GET"][..], &["GET !1", "get", ""][..]),
        ("GET !F(.*)", &["GET !F(1, 2)"], &["GET !F1"]),
        ("A+?|{}", &["A+?|{}"], &["AA", "A"]),
        (r"MV !\([0-9]*\) !\1", &["MV !12 !12", "MV ! !"], &["MV !12 !1"]),
        (r"T[0-9]\{2\}", &["T07"], &["T7", "T007"]),
        (r"a\{2,\}", &["aa", "aaaa"], &["a"]),
        (r"\(ab\)\{1,2\}", &["ab", "abab"], &["", "ababab"]),
        (r"\.\*\[\\\^\$", &[r".*[\^$"], &[r"a*[\^$"]),
        (r"[]a\.-]", &["]", "a", "\\", ".", "-"], &["b"]),
        ("[^]a-c]", &["d", "é"], &["]", "b"]),
        ("[[:digit:][:upper:]]", &["7", "Q"], &["q", ":"]),
        ("[[.a.][=b=]]", &["a", "b"], &["a]", ".", "=", "["]),
        ("[[.-.]-/[.].]]", &["-", ".", "/", "]"], &["[", "-]"]),
        ("[--/]", &["-", ".", "/"], &["0"]),
        ("*a", &["*a"], &["a"]),
        ("^*a$", &["*a"], &["a"]),
        ("a^b$c", &["a^b$c"], &["abc"]),
        (r".*\<b\>.*", &["a b c", "b"], &["ab", "b_"]),
        (r"a\|b\+c\?", &["a", "bb", "bc"], &["ab", "c"]),
        (".", &["é"], &["\n", ""]),
        (r"\(a*\)*\1b", &["b", "aab"], &["a"]),
        ("", &[""], &["a"]),
    ] {
        let regex = Regex::new(pattern).unwrap();
        matching.iter().for_each(|text| assert!(regex.matches_whole(text).unwrap(), "{pattern} on {text}"));
        others.iter().for_each(|text| assert!(!regex.matches_whole(text).unwrap(), "{pattern} on {text}"));
    }
}

#[test]
fn a_faulty_pattern_is_quoted_with_its_cause() {
    for (pattern, cause) in [
        (r"\(a", "never closed"),
        (r"a\)", "closes no group"),
        ("[a", "never closed"),
        ("[]", "never closed"),
        ("[[:alpha]]", "`[:` is never closed"),
        ("[[.a]]", "`[.` is never closed"),
        ("[[.space.]]", "one character"),
        ("[[:digit:]-z]", "one character at each end"),
        ("[a-[:digit:]]", "one character at each end"),
        ("[a-c-e]", "one character at each end"),
        (r"\d", "no meaning"),
        (r"a\{+1\}", "expected"),
        ("[z-a]", "backwards"),
        ("[[:word:]]", "no character class"),
        (r"a\{2,1\}", "m <= n"),
        (r"a\{256\}", "255"),
        (r"a\{\}", "expected"),
        (r"\{2\}", "nothing to repeat"),
        (r"\(a\1\)", "before the end of group 1"),
        ("a\\", "lone backslash"),
    ] {
        let error = Regex::new(pattern).unwrap_err().to_string();
        assert!(error.contains(pattern) && error.contains(cause), "{error}");
    }
}

#[test]
fn replacement_takes_the_leftmost_longest_match() {
    for (pattern, new, text, first, all) in [
        (r"a\|ab", "X", "cabab", "cXab", "cXX"),
        (r"\([0-9][0-9]*\)", r"<\1&\&>", "a12b3", "a<1212&>b3", "a<1212&>b<33&>"),
        ("b*", "-", "abé", "-abé", "-a-é-"),
        ("^a", "", "aaa", "aa", "aa"),
        (r"\(a*\)\(a*\)\(x\)*", r"\1,\2,\3", "aa", "aa,,", "aa,,"),
    ] {
        let regex = Regex::new(pattern).unwrap();
        let replacement = Replacement::new(new, &regex).unwrap();
        assert_eq!(regex.replace(text, &replacement, 1).unwrap().unwrap(), first);
        assert_eq!(regex.replace(text, &replacement, usize::MAX).unwrap().unwrap(), all);
    }
    assert!(Replacement::new(r"\2", &Regex::new(r"\(a\)").unwrap()).is_err());
}

#[test]
fn patterns_that_defeat_backtracking_end() {
    let text = "a".repeat(5000);
    assert!(!Regex::new(r"\(\(a*\)*\)*b").unwrap().matches_part(&text).unwrap());
    assert!(!Regex::new(r"\(a*\)*b\1").unwrap().matches_whole(&text[..40]).unwrap());
    let many_groups = Regex::new(&format!(r"{}b\1\2\3\4\5", r"\(a*\)".repeat(5))).unwrap();
    assert_eq!(many_groups.matches_whole(&text).unwrap_err().kind(), ErrorKind::Limit);
    for pattern in
        [r"\(".repeat(100_000), format!("a{}", "*".repeat(100_000)), format!(r"\(\){}", r"\{255\}".repeat(9))]
    {
        assert_eq!(Regex::new(&pattern).unwrap_err().kind(), ErrorKind::Limit);
    }
}

/// How much a step consumes, given the position and the groups.
type Length<'a> = &'a dyn Fn(usize, &[Option<String>]) -> Option<usize>;
/// A position in the text, and the text of each group.
type Reached = std::collections::BTreeSet<(usize, [Option<String>; NAMED_GROUPS])>;

/// The twin: all that `node` can reach, by the definition of each operator. The text is ASCII.
fn reach(node: &Node, text: &str, from: Reached) -> Reached {
    let step = |length: Length| -> Reached {
        from.iter().filter_map(|(at, groups)| Some((at + length(*at, groups)?, groups.clone()))).collect()
    };
    let is_letter = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_alphabetic);
    match node {
        Node::Char(c) => step(&|at, _| text[at..].starts_with(*c).then_some(1)),
        Node::Set(set) => step(&|at, _| text[at..].starts_with(|c| set.contains(c)).then_some(1)),
        Node::Assert(assertion) => step(&|at, _| {
            let holds = match assertion {
                Assertion::TextStart => at == 0,
                Assertion::TextEnd => at == text.len(),
                Assertion::WordStart => is_letter(at) && !is_letter(at.wrapping_sub(1)),
                Assertion::WordEnd => !is_letter(at) && is_letter(at.wrapping_sub(1)),
            };
            holds.then_some(0)
        }),
        Node::BackReference(n) => {
            step(&|at, groups| groups[*n].as_deref().filter(|group| text[at..].starts_with(group)).map(str::len))
        }
        Node::Group(n, body) => (from.into_iter())
            .flat_map(|start| {
                reach(body, text, [start.clone()].into()).into_iter().map(move |(end, mut groups)| {
                    groups.get_mut(*n).into_iter().for_each(|group| *group = Some(text[start.0..end].to_owned()));
                    (end, groups)
                })
            })
            .collect(),
        Node::Sequence(items) => items.iter().fold(from, |reached, item| reach(item, text, reached)),
        Node::Choice(branches) => branches.iter().flat_map(|branch| reach(branch, text, from.clone())).collect(),
        Node::Repeat { body, least, most } => {
            let mut all = (0..*least).fold(from, |reached, _| reach(body, text, reached));
            for _ in *least..most.unwrap_or(u32::MAX) {
                let more = reach(body, text, all.clone());
                if more.is_subset(&all) {
                    break;
                }
                all.extend(more);
            }
            all
        }
    }
}

#[test]
fn random_patterns_agree_with_the_definition() {
    const PARTS: [&str; 20] = [
        "a", "a", "b", " ", ".", "[^a]", "*", "*", r"\(", r"\)", r"\(a*\)", r"\(.\)", r"\1", r"\2", r"\|", r"\{1,2\}",
        r"\<", r"\>", "^", "$",
    ];
    let mut matched = 0;
    for seed in 0..8000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let pattern: String = (0..random.usize(1..8)).map(|_| PARTS[random.usize(..PARTS.len())]).collect();
        let text: String = (0..random.usize(..7)).filter_map(|_| random.choice(['a', 'a', 'b', ' '])).collect();
        let Ok(regex) = Regex::new(&pattern) else { continue };
        let tree = parse::parse(&pattern).unwrap().0;
        let longest = |start| Some(start..reach(&tree, &text, [(start, Default::default())].into()).last()?.0);
        let found = regex.find(&text, Extent::From(0)).unwrap().map(|groups| groups.whole());
        assert_eq!(found, (0..=text.len()).find_map(longest), "seed {seed}: {pattern} on {text:?}");
        assert_eq!(regex.matches_whole(&text).unwrap(), longest(0) == Some(0..text.len()), "seed {seed}");
        matched += usize::from(found.is_some());
    }
    assert!(matched > 500);
}
