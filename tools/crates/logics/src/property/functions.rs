//! The built-in functions of MCL data. Positions in strings count characters from 1.

use std::collections::BTreeSet;
use std::sync::Arc;

use pmc_formats::mcl::syntax::Type::{self, Bool, Char, Int, Nat, NatSet, Real};

use super::value::Value;

const STRING: Type = Type::String;

/// One meaning of a name. It gives no value where it is undefined.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub parameters: &'static [Type],
    pub result: Type,
    pub apply: Body,
}

type Body = fn(&[Value]) -> Option<Value>;

const fn function(name: &'static str, parameters: &'static [Type], result: Type, apply: Body) -> Function {
    Function { name, parameters, result, apply }
}

/// The meanings of the function `name`, narrower parameters first.
pub fn named(name: &str) -> impl Iterator<Item = &'static Function> + Clone {
    FUNCTIONS.iter().filter(move |function| function.name.eq_ignore_ascii_case(name))
}

pub static NOT: Function = function("not", &[Bool], Bool, |a| Some(Value::Bool(a[0] == Value::Bool(false))));
pub static TO_INT: Function = function("int", &[Nat], Int, |a| a[0].widened(Int));
pub static TO_REAL: Function = function("real", &[Int], Real, |a| a[0].widened(Real));
/// Counts down, and stays at zero.
pub static COUNT_DOWN: Function = function("pred", &[Nat], Nat, |a| Some(Value::Nat(nat(&a[0])?.saturating_sub(1))));

static FUNCTIONS: &[Function] = &[
    function("true", &[], Bool, |_| Some(Value::Bool(true))),
    function("false", &[], Bool, |_| Some(Value::Bool(false))),
    function("-", &[Nat], Int, |a| int(-a[0].as_integer()?)),
    function("-", &[Int], Int, |a| int(-a[0].as_integer()?)),
    function("-", &[Real], Real, |a| Value::real(-a[0].as_real()?)),
    function("succ", &[Nat], Nat, |a| nat(&a[0])?.checked_add(1).map(Value::Nat)),
    function("succ", &[Int], Int, |a| int(a[0].as_integer()? + 1)),
    function("abs", &[Nat], Nat, |a| Some(a[0].clone())),
    function("abs", &[Int], Nat, |a| a[0].as_integer()?.abs().try_into().ok().map(Value::Nat)),
    function("abs", &[Real], Real, |a| Value::real(a[0].as_real()?.abs())),
    function("sign", &[Nat], Int, sign),
    function("sign", &[Int], Int, sign),
    function("sign", &[Real], Int, sign),
    function("string", &[Bool], STRING, to_string),
    function("string", &[Nat], STRING, to_string),
    function("string", &[Int], STRING, to_string),
    function("string", &[Real], STRING, to_string),
    function("string", &[Char], STRING, to_string),
    function("string", &[STRING], STRING, to_string),
    function("string", &[NatSet], STRING, to_string),
    function("empty", &[], NatSet, |_| Some(Value::NatSet(Arc::default()))),
    function("empty", &[NatSet], Bool, |a| Some(Value::Bool(set(&a[0])?.is_empty()))),
    function("insert", &[Nat, NatSet], NatSet, |a| changed(a, BTreeSet::insert)),
    function("remove", &[Nat, NatSet], NatSet, |a| changed(a, |set, member| set.remove(&member))),
    function("tolower", &[Char], Char, |a| Some(Value::Char(character(&a[0])?.to_ascii_lowercase()))),
    function("toupper", &[Char], Char, |a| Some(Value::Char(character(&a[0])?.to_ascii_uppercase()))),
    function("islower", &[Char], Bool, |a| is(a, char::is_ascii_lowercase)),
    function("isupper", &[Char], Bool, |a| is(a, char::is_ascii_uppercase)),
    function("isalpha", &[Char], Bool, |a| is(a, char::is_ascii_alphabetic)),
    function("isdigit", &[Char], Bool, |a| is(a, char::is_ascii_digit)),
    function("isalnum", &[Char], Bool, |a| is(a, char::is_ascii_alphanumeric)),
    function("isxdigit", &[Char], Bool, |a| is(a, char::is_ascii_hexdigit)),
    function("length", &[STRING], Nat, |a| Some(Value::Nat(length(text(&a[0])?)))),
    function("empty", &[STRING], Bool, |a| Some(Value::Bool(text(&a[0])?.is_empty()))),
    function("concat", &[STRING, STRING], STRING, |a| Some(Value::string([text(&a[0])?, text(&a[1])?].concat()))),
    function("index", &[STRING, STRING], Nat, |a| position(a, |whole, part| whole.find(part))),
    function("rindex", &[STRING, STRING], Nat, |a| position(a, |whole, part| whole.rfind(part))),
    function("prefix", &[STRING, Nat], STRING, |a| slice(&a[0], 0, nat(&a[1])?)),
    function("suffix", &[STRING, Nat], STRING, |a| {
        slice(&a[0], length(text(&a[0])?).saturating_sub(nat(&a[1])?), u64::MAX)
    }),
    function("substr", &[STRING, Nat, Nat], STRING, |a| slice(&a[0], nat(&a[1])?.checked_sub(1)?, nat(&a[2])?)),
    function("nth", &[STRING, Nat], Char, |a| {
        text(&a[0])?.chars().nth(nat(&a[1])?.checked_sub(1)?.try_into().ok()?).map(Value::Char)
    }),
];

fn nat(value: &Value) -> Option<u64> {
    value.as_integer()?.try_into().ok()
}

fn int(number: i128) -> Option<Value> {
    number.try_into().ok().map(Value::Int)
}

fn character(value: &Value) -> Option<char> {
    if let Value::Char(character) = value { Some(*character) } else { None }
}

fn text(value: &Value) -> Option<&str> {
    if let Value::String(text) = value { Some(text) } else { None }
}

fn set(value: &Value) -> Option<&BTreeSet<u64>> {
    if let Value::NatSet(set) = value { Some(set) } else { None }
}

fn length(text: &str) -> u64 {
    text.chars().count() as u64
}

fn sign(arguments: &[Value]) -> Option<Value> {
    Some(Value::Int(arguments[0].as_real()?.partial_cmp(&0.0)? as i64))
}

fn to_string(arguments: &[Value]) -> Option<Value> {
    Some(Value::string(arguments[0].to_string()))
}

fn changed(arguments: &[Value], change: fn(&mut BTreeSet<u64>, u64) -> bool) -> Option<Value> {
    let mut members = set(&arguments[1])?.clone();
    change(&mut members, nat(&arguments[0])?);
    Some(Value::NatSet(Arc::new(members)))
}

fn is(arguments: &[Value], class: fn(&char) -> bool) -> Option<Value> {
    Some(Value::Bool(class(&character(&arguments[0])?)))
}

/// Zero if the second string is not in the first.
fn position(arguments: &[Value], find: fn(&str, &str) -> Option<usize>) -> Option<Value> {
    let whole = text(&arguments[0])?;
    Some(Value::Nat(find(whole, text(&arguments[1])?).map_or(0, |offset| length(&whole[..offset]) + 1)))
}

fn slice(whole: &Value, skipped: u64, taken: u64) -> Option<Value> {
    let count = |number: u64| number.try_into().unwrap_or(usize::MAX);
    Some(Value::string(text(whole)?.chars().skip(count(skipped)).take(count(taken)).collect::<String>()))
}

#[test]
fn no_macro_of_another_case_takes_the_place_of_a_function() {
    use pmc_formats::{Source, Warnings, mcl};
    for name in FUNCTIONS.iter().map(|function| function.name).filter(|&name| name != "-") {
        let text = format!("macro {} (X) = X end_macro {name} (1)", name.to_uppercase());
        let expanded = mcl::Text::expand(Source::new("p.mcl", text), "p.mcl".as_ref(), &mut Warnings::default());
        assert!(expanded.unwrap().to_string().starts_with(name), "{name}");
    }
}
