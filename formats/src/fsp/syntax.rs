//! The syntax trees of FSP. A `place` is an offset into the source.

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub place: usize,
}

#[derive(Debug)]
pub enum Definition {
    Constant(Name, Expression),
    Range(Name, Expression, Expression),
    Set(Name, Set),
    Process(Box<Process>),
    Progress(Progress),
    Fluent(Fluent),
}

/// Whatever has a name and parameters, and can stand in a composition.
#[derive(Debug)]
pub struct Process {
    pub name: Name,
    pub parameters: Vec<(Name, Expression)>,
    pub modifiers: Modifiers,
    pub body: Body,
    pub extension: Option<Set>,
    pub relabelling: Vec<Relabel>,
    pub priority: Option<Priority>,
    pub hiding: Option<Hiding>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers {
    pub deterministic: bool,
    pub minimal: bool,
    pub compose: bool,
    pub property: bool,
}

#[derive(Debug)]
pub enum Body {
    /// The first has the name of the process.
    Primitive(Vec<LocalDefinition>),
    Composite(Composite),
    Assert(Formula),
    Constraint(Formula),
    /// The name of a file.
    Import(String),
}

#[derive(Debug)]
pub struct LocalDefinition {
    pub name: Name,
    pub indices: Label,
    pub body: Local,
}

#[derive(Debug)]
pub enum Local {
    /// Whole processes in sequence, and then a local one.
    Sequence {
        calls: Vec<Call>,
        name: Name,
        indices: Vec<Expression>,
    },
    Choice(Vec<Alternative>),
    /// Without a second branch, that is `STOP`.
    If(Expression, Box<Local>, Option<Box<Local>>),
}

#[derive(Debug)]
pub struct Alternative {
    pub guard: Option<Expression>,
    /// Never empty.
    pub actions: Vec<Label>,
    pub then: Local,
}

#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expression>,
}

#[derive(Debug)]
pub enum Composite {
    Call(Call),
    Parallel(Vec<Composite>),
    /// `sharing :: labelling : operand / relabelling`
    Renamed {
        sharing: Option<Label>,
        labelling: Option<Label>,
        operand: Box<Composite>,
        relabelling: Vec<Relabel>,
    },
    ForAll(Label, Box<Composite>),
    If(Expression, Box<Composite>, Option<Box<Composite>>),
}

#[derive(Debug)]
pub enum Relabel {
    Pair { new: Label, old: Label },
    ForAll(Label, Vec<Relabel>),
}

#[derive(Debug)]
pub struct Priority {
    pub is_high: bool,
    pub actions: Set,
}

#[derive(Debug)]
pub struct Hiding {
    /// The set lists what stays visible.
    pub is_interface: bool,
    pub actions: Set,
}

/// It stands for all the ways to take one value of each part. With no part, that is one way.
#[derive(Debug, Default)]
pub struct Label {
    pub parts: Vec<Part>,
    pub place: usize,
    /// No variable is read or bound in it.
    pub is_closed: bool,
}

#[derive(Debug)]
pub struct Part {
    pub variable: Option<String>,
    pub values: Values,
}

#[derive(Debug)]
pub enum Values {
    Word(String),
    /// Also the name of a range or a set, which only its definition tells from that of a constant.
    Index(Expression),
    Range(Expression, Expression),
    Set(Set),
    Difference(Set, Set),
}

#[derive(Debug)]
pub enum Set {
    Named(Name),
    Listed(Vec<Label>),
}

#[derive(Debug)]
pub struct Expression {
    pub term: Term,
    pub place: usize,
}

#[derive(Debug)]
pub enum Term {
    Number(i32),
    /// A constant, a parameter or a variable.
    Name(String),
    Quoted(Label),
    Size(Set),
    Member(Set, Box<Expression>),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<Expression>, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Debug)]
pub struct Progress {
    pub name: Name,
    pub indices: Label,
    pub condition: Option<Label>,
    pub actions: Label,
}

#[derive(Debug)]
pub struct Fluent {
    pub name: Name,
    pub indices: Label,
    pub initiating: Label,
    pub terminating: Label,
    pub initially: Option<Expression>,
}

#[derive(Debug)]
pub enum Formula {
    Actions(Label),
    /// A fluent, an assert or a set.
    Named {
        call: Call,
        indices: Label,
    },
    Rigid(Expression),
    Prefix(Prefix, Box<Formula>),
    Infix(Infix, Box<Formula>, Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    ForAll(Label, Box<Formula>),
    Exists(Label, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Next,
    Always,
    Eventually,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Until,
    WeakUntil,
    Implies,
    Equivalent,
}
