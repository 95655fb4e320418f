//! What editors and other kinds of net add to PNML: which of it is harmless, and which changes the firing rule.

pub(super) const COLOURED: &str = "a coloured net";
pub(super) const PRIORITIES: &str = "a net with priorities, or with both timed and immediate transitions";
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ArcKind {
    Ordinary,
    Test,
    Inhibitor,
    Reset,
}

impl ArcKind {
    /// By the type of an arc, or the name of its element. `timed` is TAPAAL's word for an arc from a place.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        match name.strip_suffix("arc").unwrap_or(&name).trim_end_matches([' ', '_', '-']) {
            "test" | "read" => Some(Self::Test),
            "inhibitor" | "inhibitory" | "inhibit" | "tapninhibitor" => Some(Self::Inhibitor),
            "reset" => Some(Self::Reset),
            "timed" | "input" | "output" => Some(Self::Ordinary),
            other => is_ordinary(other).then_some(Self::Ordinary),
        }
    }
}

/// What a tool says of a node or an arc in its own terms: an element or an attribute, and its value.
pub(super) struct Setting {
    /// In lower case.
    pub name: String,
    pub value: String,
}

impl Setting {
    fn is_type(&self) -> bool {
        matches!(self.name.as_str(), "type" | "kind" | "arctype" | "arc_type" | "arc-type" | "arckind")
    }

    fn is_off(&self) -> bool {
        ["false", "0", "no"].iter().any(|off| self.value.eq_ignore_ascii_case(off))
    }

    /// The special kind that it gives an arc, as in `<inhibitor/>`, `isReset="true"` or `<type>read</type>`. The error is
    /// a word that seems to name one in a way that we do not know.
    pub fn special_arc(&self) -> Result<Option<ArcKind>, &str> {
        let special = |name: &str| ArcKind::named(name).filter(|&kind| kind != ArcKind::Ordinary);
        let by_name = special(self.name.strip_prefix("is").unwrap_or(&self.name));
        let is_on = ["", "true", "1", "yes"].iter().any(|on| self.value.eq_ignore_ascii_case(on));
        match (by_name, special(&self.value)) {
            _ if self.is_off() => Ok(None),
            (Some(kind), _) if is_on => Ok(Some(kind)),
            (_, Some(kind)) if self.is_type() => Ok(Some(kind)),
            (Some(ArcKind::Inhibitor | ArcKind::Reset), _) => Err(&self.name),
            (_, Some(ArcKind::Inhibitor | ArcKind::Reset)) => Err(&self.value),
            _ if self.name.contains("inhibit") => Err(&self.name),
            _ if self.is_type() && mentions_special_arc(&self.value) => Err(&self.value),
            _ => Ok(None),
        }
    }

    /// Whether it makes a transition a timed one, or an immediate one. `None` if it says nothing of that.
    pub fn is_timed(&self) -> Option<bool> {
        let value = self.value.to_ascii_lowercase();
        match (self.name.as_str(), value.as_str()) {
            ("timed", _) => Some(!self.is_off()),
            ("immediate", _) => Some(self.is_off()),
            ("distributiontype" | "type" | "timing", "immediate" | "imm") => Some(false),
            ("distributiontype", _) | ("type" | "timing", "exponential" | "exp" | "timed") => Some(true),
            _ => None,
        }
    }

    /// What it makes of a net, if that is no longer a plain one.
    pub fn refusal(&self) -> Option<&'static str> {
        let value = self.value.to_ascii_lowercase();
        match (self.name.as_str(), value.as_str()) {
            ("capacity", "" | "0" | "-1" | "inf" | "infinite" | "infinity" | "unlimited") | ("guard", "" | "true") => {
                None
            }
            ("capacity" | "guard", _) => refusal_of(&self.name),
            // Of two such delays the shorter always wins, which is not so with those that can take any time.
            ("distributiontype", "deterministic" | "uniform") => refusal_of("delay"),
            _ => None,
        }
    }
}

fn mentions_special_arc(kind: &str) -> bool {
    let kind = kind.to_ascii_lowercase();
    let mut words = kind.split(|c: char| !c.is_ascii_alphabetic());
    kind.contains("inhibit") || words.any(|word| matches!(word, "reset" | "transport" | "flush" | "equal" | "biflow"))
}

/// What an element of this name makes of a net, if that is no longer a plain one.
pub(super) fn refusal_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "hlinitialMarking" | "hlinscription" | "condition" | "initialColorMarking" | "colorInscription" => COLOURED,
        "transportArc" => "a transport arc",
        "priority" | "priorities" => PRIORITIES,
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
