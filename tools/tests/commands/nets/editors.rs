//! Nets as editors write them: what is read, and what is refused for which reason.

use crate::common::Scratch;

fn pnml(content: &str) -> String {
    format!("<pnml>\n<net id='n'>\n{content}\n</net></pnml>")
}

/// A place with one token that feeds a transition, each with this content.
fn simple(place: &str, transition: &str, arc: &str) -> String {
    pnml(&format!(
        "<place id='p'><initialMarking><text>1</text></initialMarking>{place}</place>\n\
         <transition id='t'>{transition}</transition>\n<arc source='p' target='t'>{arc}</arc>"
    ))
}

#[track_caller]
fn refused(name: &str, text: &str, wanted: &str) {
    let scratch = Scratch::new();
    let message = scratch.write(name, text).fails(&format!("pnml2exp {name} -o out"), 1);
    assert!(message.contains(wanted) && !scratch.path("out").exists(), "{message}");
}

#[test]
fn the_dialects_of_editors_give_the_same_graph() {
    let dialects = [
        "<place id='p'><initialMarking><graphics/><text> 2 </text></initialMarking></place><transition id='t'/>\
         <arc source='p' target='t'/><arc source='p' target='t'/>\
         <finalmarkings><marking><place idref='p'><text>0</text></place></marking></finalmarkings>",
        "<token id='Default'/><place id='p'><initialMarking><value>Default,2</value></initialMarking>\
         <capacity><value>0</value></capacity></place><transition id='t'><priority><value>1</value></priority></transition>\
         <arc source='p' target='t'><inscription><value>Default,2</value></inscription><type value='normal'/></arc>",
        "<place id='p' initialMarking='2' invariant='&lt; inf'/><transition id='t'/>\
         <arc source='p' target='t' type='timed' inscription='[0,inf)' weight='2'/>",
        "<x:page xmlns:x='y'><x:place id='&#112;'><x:initialMarking><x:text><![CDATA[2]]></x:text></x:initialMarking></x:place>\
         <referenceTransition id='a' ref='b'/><referenceTransition id='b' ref='t'/><transition id='t'/><!-- <place/> -->\
         <arc source='p' target='a'><inscription><text>&#50;</text></inscription><arctype><text>normal</text></arctype></arc></x:page>",
    ];
    let scratch = Scratch::new();
    for dialect in dialects {
        let text = pnml(dialect);
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        scratch
            .write("a.pnml", &text)
            .write("b.xml", utf16)
            .write("c.PNML", format!("\u{feff}{}", text.replace('\n', "\r\n")));
        scratch.ok("gzip -c a.pnml > d.pnml.gz");
        for file in ["a.pnml", "b.xml", "c.PNML", "d.pnml.gz"] {
            let outcome = scratch.sh(&format!("lts-convert {file} --bound 2"));
            assert_eq!(
                (outcome.stdout.as_str(), outcome.stderr.as_str()),
                ("des (0, 1, 2)\n(0, \"t\", 1)\n", ""),
                "{dialect}"
            );
        }
    }
}

#[test]
fn what_changes_the_firing_rule_is_refused_by_name() {
    let priority =
        |id, level| format!("<transition id='{id}'><priority><value>{level}</value></priority></transition>");
    let stochastic = |id, level| {
        let property = format!("<property key='priority'>{level}</property>");
        format!("<transition id='{id}'><toolspecific tool='StochasticPetriNet'>{property}</toolspecific></transition>")
    };
    for (text, wanted) in [
        (
            "<pnml><net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>".to_owned(),
            "a coloured net",
        ),
        (simple("<hlinitialMarking/>", "", ""), "m.pnml:3:62: this is a coloured net"),
        (simple("", "", "<inscription><value>Default,1,Red,1</value></inscription>"), "a coloured net"),
        (simple("", "", "<type value='transport'/>"), "an arc of type \"transport\""),
        (pnml(&(stochastic("a", 1) + &stochastic("b", 2))), "a net with priorities"),
        (simple("<capacity><value>1</value></capacity>", "", ""), "a place with a capacity"),
        (simple("", "<delay/>", ""), "an interval of time"),
        (pnml(&(priority("a", 1) + &priority("b", 2))), "a net with priorities"),
        (pnml(&(priority("a", 2) + "<transition id='b'/>")), "a net with priorities"),
        (pnml("<transition id='a'/><transition id='b'><timed>true</timed></transition>"), "both timed and immediate"),
        (pnml("<transition id='t' guard='x &gt; 1'/>"), "a guard on data"),
        (pnml("<page id='s'><net/></page>"), "a subprocess"),
        ("<pnml><net/><net/></pnml>".to_owned(), "a second net"),
    ] {
        refused("m.pnml", &text, wanted);
    }
}

#[test]
fn faults_are_named() {
    let unit = |places| {
        format!(
            "<toolspecific tool='nupn'><structure safe='true'><unit id='u'><places>{places}</places></unit></structure></toolspecific>"
        )
    };
    let marked = |id| format!("<place id='{id}'><initialMarking><text>1</text></initialMarking></place>");
    let source = "<transition id='t'/><arc source='t' target='p' weight='2'/>";
    let fork = "<place id='q'/><transition id='t'/><arc source='p' target='t'/><arc source='t' target='p'/><arc source='t' target='q'/>";
    for (text, wanted) in [
        (String::new(), "expected <pnml>"),
        ("<pnml><net>".to_owned(), "ends inside an element"),
        (pnml("<place id='p'></arc>"), "m.pnml:3:15: this is not well-formed XML"),
        (pnml("<place id='p'/><transition id='p'/>"), "another node has the id \"p\""),
        (pnml("<place id='p'/><arc source='p' target='q'/>"), "m.pnml:3:16: no node has the id \"q\""),
        (pnml("<place id='p'/><arc source='p' target='p'/>"), "must join a place and a transition"),
        (pnml("<referencePlace id='a' ref='b'/><referencePlace id='b' ref='a'/>"), "leads back to itself"),
        (simple("", "", "<inscription><text>-1</text></inscription>"), "expected a number of tokens"),
        (pnml("<place id='p'><initialMarking><token>1</token></initialMarking></place>"), "found <token>"),
        (simple("", "", "<type><inhibitor/></type>"), "expected <text> or <value>, found <inhibitor>"),
        (format!("<!DOCTYPE pnml [<!ENTITY e SYSTEM 'more.xml'>]>{}", pnml("&e;")), "the entity &e; is not expanded"),
        (pnml(&(marked("p") + &marked("q") + &unit("p"))), "the place \"q\" is in no unit"),
        (pnml(&(marked("p") + &marked("q") + &unit("p q"))), "declared safe, but begins with 2 tokens"),
        (pnml(&(marked("p") + source + &unit("p"))), "two tokens in the unit \"u\""),
        (
            pnml(&(marked("p") + fork + &unit("p q"))),
            "two tokens in the unit \"u\", which the file declares safe\n     1. \"t\"",
        ),
    ] {
        refused("m.pnml", &text, wanted);
    }
    let head = "places #2 0...1\ninitial place 0\nunits #1 0...0\nroot unit 0\nU0 #2 0...1 #0\n";
    for (text, wanted) in [
        ("!multiple_arcs #1 #0\n".to_owned(), "give the original PNML file"),
        ("places #3 0...1".to_owned(), "m.nupn:1:15: 0...1 are 2 places, and not 3"),
        ("places #4000000000 1...4000000000".to_owned(), "too short"),
        (format!("{head}transitions #1 0...0\nT0 #1 2 #0"), "m.nupn:7:7: there is no place 2"),
        (format!("{head}transitions #2 0...1\nT0 #1 0 #0"), "expected 2 transitions, found 1"),
        (format!("{head}transitions #1 0...0\nT0 #2 1 1 #0"), "has place 1 twice"),
    ] {
        refused("m.nupn", &text, wanted);
    }
}

#[test]
fn every_id_is_a_visible_label_of_its_own() {
    let ids = ["i", "I", "tau", "1", "01", "a!1", "a !1", "x&quot;y", "exit"];
    let nodes = ids.map(|id| format!("<transition id='{id}'/><arc source='p' target='{id}'/>")).concat();
    let scratch = Scratch::new();
    scratch.write("m.pnml", pnml(&format!("<place id='p' initialMarking='1'/>{nodes}")));
    let direct = scratch.ok("exp-generate m.pnml | sort");
    assert_eq!(direct, scratch.ok("pnml2exp m.pnml -o out && exp-generate out/network.exp | sort"));
    assert!(direct.contains("des (0, 9, 2)") && direct.contains("\"I_\"") && !direct.contains("\"i\""), "{direct}");
}

#[test]
fn a_trusted_bound_is_not_proved() {
    let scratch = Scratch::new();
    scratch.write("m.pnml", pnml("<place id='p'/><transition id='t'/><arc source='t' target='p'/>"));
    assert!(scratch.fails("lts-info m.pnml --bound 2", 1).contains("the place \"p\" has no bound"));
    assert!(scratch.ok("lts-info m.pnml --bound 2 --trust-bound").starts_with("states: 3\n"));
}

#[test]
fn a_network_or_a_graph_may_still_have_the_name_of_a_net() {
    let scratch = Scratch::new();
    scratch.write("g.xml", "des (0, 1, 2)\n(0, a, 1)\n").write("n.pnml", "\"g.xml\" ||| \"g.xml\"");
    assert!(scratch.ok("lts-info g.xml").starts_with("states: 2\n"));
    assert!(scratch.ok("exp-generate n.pnml").starts_with("des (0, 4, 4)"));
    for trace in ["\"a\"\n", "<deadlock>\n"] {
        assert!(scratch.write("t.xml", trace).ok("lts-convert t.xml").starts_with("des (0, "), "{trace}");
    }
    assert!(scratch.ok("echo '\"a\"' | gzip > t.xml.gz && exp-generate t.xml.gz").starts_with("des (0, 1, 2)"));
    assert!(scratch.write("other.pnml", "{}").fails("exp-generate other.pnml", 1).contains("PNML or NUPN"));
    assert!(scratch.write("empty.pnml", "").fails("exp-generate empty.pnml", 1).contains("expected <pnml>"));
}

#[test]
fn a_pipe_with_the_name_of_a_net_may_hold_a_graph() {
    let scratch = Scratch::new();
    scratch.write("g.aut", "des (0, 1, 2)\n(0, a, 1)\n").write("p.mcl", "< \"a\" > true").ok("mkfifo x.xml x.pnml");
    assert!(scratch.ok("cat g.aut > x.xml & lts-info x.xml").starts_with("states: 2\n"));
    assert_eq!(scratch.ok("cat g.aut > x.pnml & pmc x.pnml p.mcl"), "TRUE");
    scratch.write("m.pnml", simple("", "", "")).ok("cat m.pnml > x.pnml & pnml2exp x.pnml -o out");
}

#[test]
fn a_campaign_takes_nets_and_their_bound() {
    let scratch = Scratch::new();
    scratch.ok("cp \"$TESTDATA\"/nets/* . && gzip buffer.pnml");
    let variables = "MODELS = buffer.pnml.gz crossing.nupn\nPROPERTIES = deadlock_free.mcl\nPMC_FLAGS = --bound 3\n";
    scratch.write("Makefile", format!("{variables}include $(shell pmc --campaign-mk)\n"));
    let outcome = scratch.sh("XDG_CACHE_HOME=$PWD/cache make");
    assert!(outcome.stdout.contains("2 pairs: 1 TRUE, 1 FALSE") && !outcome.stdout.contains("--bound"), "{outcome:?}");
}

#[test]
fn every_command_reads_a_net_from_a_pipe() {
    let scratch = Scratch::new();
    scratch.write("m.pnml", simple("", "", "")).write("p.mcl", "< \"t\" > true");
    for (command, beginning) in [
        ("pmc - p.mcl", "TRUE"),
        ("exp-evaluate /dev/stdin p.mcl", "TRUE"),
        ("lts-info", "states: 2"),
        ("lts-convert", "des (0, 1, 2)"),
        ("lts-compare m.pnml -", "TRUE"),
        ("exp-cover -", "dead labels: 0"),
    ] {
        assert!(scratch.ok(&format!("gzip -c m.pnml | {command}")).starts_with(beginning), "{command}");
    }
}

#[test]
fn the_names_of_an_editor_are_shown_and_serve_as_labels_on_request() {
    let scratch = Scratch::new();
    let named = |text| format!("<name><text>{text}</text></name>");
    scratch.write("m.pnml", simple(&named("shelf"), &named("lose"), "")).ok("pnml2exp m.pnml -o out");
    scratch.write("name.ltl", "G ! lose").write("id.ltl", "G ! t");
    for model in ["m.pnml", "out/network.exp"] {
        assert!(scratch.fails(&format!("pmc {model} name.ltl"), 1).contains("give --names"), "{model}");
        assert!(
            scratch.ok(&format!("pmc {model} id.ltl --explain 2>&1")).contains("1. \"t\" (lose)  shelf"),
            "{model}"
        );
    }
    assert_eq!(scratch.ok("pmc --names m.pnml name.ltl"), "FALSE");
    assert!(scratch.ok("exp-simulate m.pnml").contains("\"t\" (lose)  shelf"));
}

#[test]
fn the_declared_encoding_counts_and_foreign_elements_do_not() {
    let scratch = Scratch::new();
    let encoded = |encoding: &str, id: &[u8]| {
        let head = format!("<?xml version='1.0' encoding='{encoding}'?><pnml><net><transition id='");
        [head.as_bytes(), id, b"'/></net></pnml>"].concat()
    };
    assert!(
        scratch.write("m.pnml", encoded("windows-1251", b"\xf8\xe0\xe3")).ok("exp-generate m.pnml").contains("шаг")
    );
    assert!(scratch.write("m.pnml", encoded("x-other", b"\xf8")).fails("exp-generate m.pnml", 1).contains("x-other"));
    scratch.write("m.pnml", pnml("<transition id='t'/><e:transition xmlns:e='urn:editor' id='u'/>"));
    assert_eq!(scratch.ok("exp-generate m.pnml"), "des (0, 1, 1)\n(0, \"t\", 0)");
}

#[test]
fn the_bound_is_proved_or_refuted_for_a_transition_with_many_inputs_and_outputs() {
    let barrier = |marked_output: usize| {
        let places = (0..100).map(|k| {
            let tokens = usize::from(k == marked_output);
            format!(
                "<place id='p{k}' initialMarking='1'/><place id='q{k}' initialMarking='{tokens}'/>\
                 <arc source='p{k}' target='t'/><arc source='t' target='q{k}'/>"
            )
        });
        pnml(&format!("<transition id='t'/>{}", places.collect::<String>()))
    };
    let scratch = Scratch::new();
    assert!(scratch.write("m.pnml", barrier(100)).ok("lts-info m.pnml").starts_with("states: 2\n"));
    let refusal = scratch.write("m.pnml", barrier(57)).fails("lts-info m.pnml", 1);
    assert!(refusal.ends_with("place \"q57\"; --bound allows more\n     1. \"t\"\n"), "{refusal}");
}
