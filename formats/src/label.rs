//! The structure that CADP gives to labels: `GATE !field !field`, where each field has a type.

use std::fmt::{self, Write};

/// One of the parts of a label that `!` separates. A field has the first type that fits it.
#[derive(Clone, Debug, PartialEq)]
pub enum Field<'a> {
    /// An identifier in first place.
    Gate(&'a str),
    /// `true` or `false`, in any case.
    Bool(bool),
    /// Digits without a sign, up to 32 bits.
    Nat(u32),
    /// Digits behind `+` or `-`, up to 32 bits.
    Int(i32),
    /// A decimal number with a point or an exponent.
    Real(f64),
    /// A character between single quotes.
    Char(char),
    /// Characters between double quotes, with their escapes decoded.
    String(String),
    /// Anything else, such as an enumeration constant, `CONS (1, NIL)`, or an integer of more bits. No real
    /// could hold every such integer, so it stays exact as text; [`is_integer`] tells it from the others.
    Raw(&'a str),
}

/// The gate of `label`: what precedes its first blank, `!`, `?` or `(`.
pub fn gate(label: &str) -> &str {
    label.find([' ', '\t', '!', '?', '(']).map_or(label, |end| &label[..end])
}

/// The fields of `label`, of which there is at least one.
pub fn fields(label: &str) -> impl Iterator<Item = Field<'_>> {
    split(label).into_iter().enumerate().map(|(place, text)| match text.trim_matches([' ', '\t']) {
        text if place == 0 && is_gate(text) => Field::Gate(text),
        text => typed(text).unwrap_or(Field::Raw(text)),
    })
}

/// The fields of a `label` that begins with a name with indices, such as `a.1.b`, `a[1][b]` or `a(1, b)`. The name is the
/// gate, and each index an offer. `None` if it begins otherwise.
#[doc(hidden)]
pub fn indexed_fields(label: &str) -> Option<Vec<Field<'_>>> {
    let name = split(label)[0].trim_matches([' ', '\t']);
    if typed(name).is_some_and(|number| number.to_string() == name) {
        return None;
    }
    let parts = parts_of_name(name).filter(|parts| parts[0].len() < name.len())?;
    let field = |(place, text)| match text {
        text if place == 0 && is_gate(text) => Field::Gate(text),
        text => typed(text).unwrap_or(Field::Raw(text)),
    };
    Some(parts.into_iter().enumerate().map(field).chain(fields(label).skip(1)).collect())
}

/// The word that `name` begins with, and its indices.
fn parts_of_name(name: &str) -> Option<Vec<&str>> {
    fn word(text: &str) -> Option<(&str, &str)> {
        let length = text.find(|c: char| !c.is_alphanumeric() && !"_-'".contains(c)).unwrap_or(text.len());
        (length > 0).then(|| text.split_at(length))
    }
    let (first, mut rest) = word(name)?;
    let mut parts = vec![first];
    while !rest.is_empty() {
        rest = match rest.strip_prefix('.') {
            Some(behind_dot) => word(behind_dot).inspect(|&(part, _)| parts.push(part))?.1,
            None => bracketed(rest.trim_start_matches(' '), &mut parts)?,
        };
    }
    Some(parts)
}

/// Adds to `items` those of the list in brackets that `text` begins with, and gives what follows it.
fn bracketed<'a>(text: &'a str, items: &mut Vec<&'a str>) -> Option<&'a str> {
    let (bytes, mut depth) = (text.as_bytes(), 0_usize);
    let (mut item_start, mut at) = (1, 0);
    loop {
        match (*bytes.get(at)?, depth) {
            (b'(' | b'[', _) | (b'{', 1..) => depth += 1,
            (_, 0) => return None,
            (b'"', _) => at += string_length(&bytes[at..])? - 1,
            (end @ (b',' | b')' | b']'), 1) => {
                items.extend(Some(text[item_start..at].trim_matches(' ')).filter(|item| !item.is_empty()));
                item_start = at + 1;
                if end != b',' {
                    return Some(&text[item_start..]);
                }
            }
            (b')' | b']' | b'}', _) => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// `label` as CADP prints it back: `ACK!007! false` becomes `ACK !7 !FALSE`. Doing it twice changes nothing more.
pub fn normalise(label: &str) -> String {
    let mut text = String::with_capacity(label.len());
    for (place, field) in fields(label).enumerate() {
        let separator = if place == 0 { "" } else { " !" };
        let written = match field {
            Field::Raw(long) if is_integer(long) => {
                let (sign, digits) = long.split_at(usize::from(long.starts_with(['+', '-'])));
                write!(text, "{separator}{sign}{}", digits.trim_start_matches('0'))
            }
            _ => write!(text, "{separator}{field}"),
        };
        written.expect("a string takes any text");
    }
    text
}

/// Whether `text` is digits, with or without a sign.
pub fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A warning if [`normalise`] changes the value of a number in one of `labels`. Reals keep six decimals, so two
/// different ones may become one, within a graph or between the graphs of a network.
pub fn rounding_warning<'a>(labels: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let significant = |number: &str| {
        let mantissa = number.split(['e', 'E']).next().unwrap_or(number);
        mantissa.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned()
    };
    let is_rounded = |(written, field): (&str, Field)| {
        matches!(field, Field::Real(_)) && significant(written) != significant(&field.to_string())
    };
    let mut suspects = labels.into_iter().filter(|label| label.contains(['.', 'e', 'E']));
    let label = suspects.find(|label| split(label).into_iter().zip(fields(label)).any(is_rounded))?;
    let normal = normalise(label);
    Some(format!("\"{label:.120}\" is rounded to \"{normal:.120}\", so labels with different numbers may become one"))
}

/// Decodes the C escapes in the inside of a character or string literal.
pub(crate) fn unescape(mut rest: &str) -> Option<String> {
    let mut text = String::with_capacity(rest.len());
    while let Some((before, escape)) = rest.split_once('\\') {
        let code = |digits: &str, radix, most| {
            let length = digits.chars().take(most).take_while(|c| c.is_digit(radix)).count();
            u8::from_str_radix(&digits[..length], radix).ok().map(|code| (char::from(code), length))
        };
        let (character, length) = match escape.chars().next()? {
            '0'..='7' => code(escape, 8, 3)?,
            'x' => code(&escape[1..], 16, 2).map(|(character, length)| (character, length + 1))?,
            letter => (char::from(b"\x07\x08\x0c\n\r\t\x0b\\'\"?"["abfnrtv\\'\"?".find(letter)?]), 1),
        };
        text.push_str(before);
        text.push(character);
        rest = &escape[length..];
    }
    Some(text + rest)
}

/// Cuts at each `!` that is neither escaped nor inside a literal.
fn split(label: &str) -> Vec<&str> {
    let bytes = label.as_bytes();
    let (mut parts, mut start, mut at) = (Vec::new(), 0, 0);
    // Once a string has failed to close, so will every later one: looking again would take quadratic time.
    let mut strings_close = true;
    while let Some(&byte) = bytes.get(at) {
        at += match byte {
            b'\\' => 2,
            b'\'' => character_length(&label[at..]).unwrap_or(1),
            b'"' if strings_close => {
                let length = string_length(&bytes[at..]);
                strings_close = length.is_some();
                length.unwrap_or(1)
            }
            b'!' => {
                parts.push(&label[start..at]);
                start = at + 1;
                1
            }
            _ => 1,
        };
    }
    parts.push(&label[start..]);
    parts
}

/// A lone quote, as in `x'`, opens no literal.
fn character_length(text: &str) -> Option<usize> {
    let longest = r"'\ooo'".len();
    let length = string_length(&text.as_bytes()[..text.len().min(longest)])?;
    unescape(&text[1..length - 1])?.parse::<char>().ok().map(|_| length)
}

/// The length, quotes included, of the literal that the first byte of `text` opens.
pub(crate) fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *text.get(at)? != text[0] {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

fn is_gate(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
}

fn typed(text: &str) -> Option<Field<'static>> {
    let real = || text.parse().ok().filter(|real: &f64| real.is_finite() && !is_integer(text)).map(Field::Real);
    let inside = || {
        let whole = string_length(text.as_bytes())? == text.len();
        whole.then(|| unescape(&text[1..text.len() - 1]))?
    };
    match text.bytes().next()? {
        b'0'..=b'9' | b'.' => text.parse().ok().map(Field::Nat).or_else(real),
        b'+' | b'-' => text.parse().ok().map(Field::Int).or_else(real),
        b'\'' => inside()?.parse().ok().map(Field::Char),
        b'"' => inside().map(Field::String),
        _ if text.eq_ignore_ascii_case("true") => Some(Field::Bool(true)),
        _ if text.eq_ignore_ascii_case("false") => Some(Field::Bool(false)),
        _ => None,
    }
}

impl fmt::Display for Field<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gate(text) | Self::Raw(text) => out.write_str(text),
            Self::Bool(value) => out.write_str(if *value { "TRUE" } else { "FALSE" }),
            Self::Nat(value) => write!(out, "{value}"),
            Self::Int(value) => write!(out, "{value:+}"),
            Self::Real(value) => write!(out, "{value:.6}"),
            Self::Char(value) => write_literal(out, '\'', value.encode_utf8(&mut [0; 4])),
            Self::String(value) => write_literal(out, '"', value),
        }
    }
}

/// The quote and the backslash stay escaped, or the literal could not be read again.
fn write_literal(out: &mut fmt::Formatter<'_>, quote: char, text: &str) -> fmt::Result {
    out.write_char(quote)?;
    for character in text.chars() {
        match character {
            _ if character == quote || character == '\\' => write!(out, "\\{character}")?,
            _ if character.is_control() => write!(out, "\\{:03o}", u32::from(character))?,
            _ => out.write_char(character)?,
        }
    }
    out.write_char(quote)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_printed_back_in_normal_form() {
        for (written, normal) in [
            ("ACK!007! false", "ACK !7 !FALSE"),
            ("G !+01 !-02 !2.5 !1e2 !4294967296", "G !+1 !-2 !2.500000 !100.000000 !4294967296"),
            ("G!018446744073709551615!-0099999999999999999999", "G !18446744073709551615 !-99999999999999999999"),
            (r#"G!'\x41'!'\n'!'!'!"a!\142""#, r#"G !'A' !'\012' !'!' !"a!b""#),
            (r#"G!F ('!', "!")!a\!b"#, r#"G !F ('!', "!") !a\!b"#),
            ("G!x'!y'!\"z!INF", "G !x' !y' !\"z !INF"),
            ("send(1, true)", "send(1, true)"),
            ("true!", "true !"),
            ("", ""),
        ] {
            assert_eq!(normalise(written), normal);
            assert_eq!(normalise(normal), normal);
        }
    }

    #[test]
    fn each_field_takes_the_first_type_that_fits() {
        use Field::*;
        let found: Vec<_> = fields("true !True !1 !-1 !.5 !'c' !\"s\" !ACK !'ab'").collect();
        let expected = [
            Gate("true"),
            Bool(true),
            Nat(1),
            Int(-1),
            Real(0.5),
            Char('c'),
            String("s".into()),
            Raw("ACK"),
            Raw("'ab'"),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn indices_are_offers() {
        for (label, wanted) in [
            ("porter.1.load", Some("porter !1 !load")),
            ("a.-3 !true", Some("a !-3 !TRUE")),
            ("GREEN[0][1]", Some("GREEN !0 !1")),
            ("x.THROAT(1,0)", Some("x !THROAT !1 !0")),
            (r#"send (f(1, 2), "a,)")"#, Some(r#"send !f(1, 2) !"a,)""#)),
            ("1.10", Some("1 !10")),
            ("1.500000", None),
            ("rate 1.5", None),
            ("A !1.5", None),
            ("a(1)|b(2)", None),
            ("a.", None),
            ("a(1", None),
        ] {
            let texts = indexed_fields(label).map(|fields| fields.iter().map(Field::to_string).collect::<Vec<_>>());
            assert_eq!(texts.map(|texts| texts.join(" !")).as_deref(), wanted, "{label}");
        }
    }

    #[test]
    fn only_a_real_that_loses_digits_draws_a_warning() {
        for exact in ["V !0.25 !1e2 !-0.0 !002.500 !99999999999999999999", "rate 0.1234567"] {
            assert_eq!(rounding_warning([exact]), None);
        }
        for rounded in ["V !0.0000001", "V !1e-400", "V !9007199254740993.0", "V !1 !0.3333333"] {
            assert!(rounding_warning(["A", rounded]).unwrap().contains(rounded));
        }
    }

    #[test]
    fn the_gate_ends_where_the_offers_begin() {
        assert_eq!(["G !1", "G!1", "G(1)", "G ?x", "G"].map(gate), ["G"; 5]);
    }
}
