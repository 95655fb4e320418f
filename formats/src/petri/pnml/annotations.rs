//! What editors and other kinds of net add to PNML: which of it is harmless, and which changes the firing rule.

pub(super) const COLOURED: &str = "a coloured net";
/// So many kinds of unknown element are named.
pub(super) const MAX_WARNINGS: usize = 8;

/// By the `type` of a `<net>`. Editors make up their own types for plain nets, so no list of those would do.
pub(super) fn is_coloured_type(kind: &str) -> bool {
    let last_part = kind.rsplit('/').next().unwrap_or(kind).to_ascii_lowercase();
    ["symmetricnet", "highlevel", "hlpn", "cpnet", "colored", "coloured"].iter().any(|mark| last_part.contains(mark))
}

/// By the type of an arc, a place or a transition.
pub(super) fn is_ordinary(kind: &str) -> bool {
    ["", "normal", "ordinary", "regular", "standard", "default"].iter().any(|plain| kind.eq_ignore_ascii_case(plain))
}

/// The special kind of arc that a tool's own annotation names, unless it does so to deny it.
pub(super) fn special_arc_in(annotation: &str) -> Option<&'static str> {
    let text = annotation.to_ascii_lowercase();
    let is_claimed = |kind: &&str| {
        let mention = text.split_once(kind).map(|(_, behind)| behind.split('<').next().unwrap_or(behind));
        mention.is_some_and(|rest_of_element| !rest_of_element.contains("false"))
    };
    ["inhibitor", "reset"].into_iter().find(is_claimed)
}

/// What an element of this name makes of a net, if that is no longer a plain one.
pub(super) fn refusal_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "hlinitialMarking" | "hlinscription" | "condition" | "initialColorMarking" | "colorInscription" => COLOURED,
        "inhibitorArc" => "an inhibitor arc",
        "transportArc" => "a transport arc",
        "resetArc" => "a reset arc",
        "capacity" => "a place with a capacity",
        "delay" => "a transition with an interval of time",
        "guard" => "a transition with a guard on data",
        "module" | "instance" | "shared-place" | "shared-transition" => "a net that is made of modules",
        _ => return None,
    })
}

/// Whether an element of this name is known to leave the runs of a net as they are.
pub(super) fn is_decoration(name: &str) -> bool {
    const STANDARD: [&str; 4] = ["name", "graphics", "toolspecific", "declaration"];
    const OF_EDITORS: [&str; 16] = [
        "arcpath",
        "comment",
        "definition",
        "description",
        "feature",
        "finalMarking",
        "finalmarkings",
        "infiniteServer",
        "k-bound",
        "labels",
        "orientation",
        "query",
        "rate",
        "stategroup",
        "tagged",
        "token",
    ];
    STANDARD.contains(&name) || OF_EDITORS.contains(&name)
}
