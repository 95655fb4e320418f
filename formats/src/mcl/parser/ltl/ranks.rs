//! Warnings where other tools would group a formula in another way.

use crate::mcl::Span;
use crate::mcl::ltl::Operator::{self, *};

/// An infix operator, as it was written.
#[derive(Clone, Copy)]
pub struct Infix {
    pub span: Span,
    pub spelling: &'static str,
    pub operator: Operator,
}

/// Lower binds tighter.
fn rank(operator: Operator) -> usize {
    match operator {
        Implies | Equivalent => 4,
        Xor => 3,
        Or => 2,
        And => 1,
        _ => 0,
    }
}

/// The first doubt about `infixes`, which are those of one formula in their order, without any between parentheses.
pub(super) fn remark(infixes: &[Infix]) -> Option<(Span, String)> {
    // The operators that still wait for the end of their right operand, the loosest first.
    let mut open: Vec<Infix> = Vec::new();
    for &later in infixes {
        while let Some(earlier) = open.pop_if(|earlier| rank(earlier.operator) <= rank(later.operator)) {
            if let found @ Some(_) = doubt(earlier, later) {
                return found;
            }
        }
        if let found @ Some(_) = open.last().and_then(|&earlier| doubt(earlier, later)) {
            return found;
        }
        open.push(later);
    }
    None
}

/// Both operators compete for the operand between them.
fn doubt(earlier: Infix, later: Infix) -> Option<(Span, String)> {
    let is_either_way = |test: fn(Infix, Infix) -> bool| test(earlier, later) || test(later, earlier);
    let others = match (earlier.operator, later.operator) {
        (Equivalent, Equivalent) => return None,
        (Implies | Equivalent, Implies | Equivalent) => "Spin",
        (first, second) if rank(first) == 0 && rank(second) == 0 => "Spin or NuSMV",
        (Xor, Or) | (Or, Xor) => "Spot",
        // LTSA has only the doubled signs.
        _ if is_either_way(|one, other| one.spelling == "||" && rank(other.operator) == rank(Implies)) => "LTSA",
        _ if is_either_way(|one, other| one.spelling == "&&" && matches!(other.spelling, "U" | "W")) => "LTSA",
        _ => return None,
    };
    let (first, second) = (earlier.spelling, later.spelling);
    let ours = match rank(earlier.operator) < rank(later.operator) {
        true => format!("(a {first} b) {second} c"),
        false => format!("a {first} (b {second} c)"),
    };
    Some((later.span, format!("`a {first} b {second} c` is read as `{ours}`, but not by {others}; add parentheses")))
}
