"""The Model Checking Contest's formulas on fireability and cardinality, from its XML to MCL and LTL."""
from itertools import count
from xml.etree.ElementTree import Element


def tag(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]


def transitions(fireable: Element) -> str:
    """As an action formula."""
    return " or ".join(f'"{(transition.text or "").strip()}"' for transition in fireable)


def number(term: Element) -> str:
    if tag(term) == "integer-constant":
        return str(int(term.text or ""))
    places = [f'"{(place.text or "").strip()}"' for place in term]
    # A place that is listed twice counts twice.
    if len(set(places)) < len(places):
        return " + ".join(f"tokens ({place})" for place in places)
    return f"tokens ({', '.join(places)})"


def comparison(at_most: Element) -> str:
    return f"({number(at_most[0])} <= {number(at_most[1])})"


def to_mcl(formula: Element) -> str:
    """Of a formula in CTL. A run may end in a deadlock, where EX is false and AX true."""
    variables = (f"X{number}" for number in count())

    def state(element: Element) -> str:
        match tag(element):
            case "is-fireable":
                return f"(< {transitions(element)} > true)"
            case "integer-le":
                return comparison(element)
            case "deadlock":
                return "([ true ] false)"
            case "negation":
                return f"(not {state(element[0])})"
            case "conjunction" | "disjunction" as connective:
                return "(" + (" and " if connective == "conjunction" else " or ").join(map(state, element)) + ")"
            case "exists-path" | "all-paths" as quantifier:
                return f"({path(element[0], quantifier == 'all-paths')})"
        raise ValueError(f"<{tag(element)}> is no state formula of the contest")

    def path(element: Element, on_all: bool) -> str:
        again = next(variables)
        goes_on = f"< true > true and [ true ] {again}" if on_all else f"< true > {again}"
        match tag(element), on_all:
            case "next", _:
                return f"{'[ true ]' if on_all else '< true >'} {state(element[0])}"
            case "finally", False:
                return f"< true* > {state(element[0])}"
            case "finally", True:
                return f"mu {again} . ({state(element[0])} or ({goes_on}))"
            case "globally", True:
                return f"[ true* ] {state(element[0])}"
            case "globally", False:
                return f"nu {again} . ({state(element[0])} and ([ true ] false or {goes_on}))"
            case "until", _:
                before, reach = (state(operand[0]) for operand in element)
                return f"mu {again} . ({reach} or ({before} and {goes_on}))"
        raise ValueError(f"<{tag(element)}> is no path formula of CTL")

    return state(formula)


def to_ltl(formula: Element) -> str:
    """The contest repeats a deadlock for ever, as the idle steps of pmc do."""
    prefixes = {"all-paths": "", "before": "", "reach": "", "negation": "! ", "next": "X ", "finally": "F ", "globally": "G "}
    infixes = {"conjunction": " & ", "disjunction": " | ", "until": " U "}
    name = tag(formula)
    if name == "is-fireable":
        return f"enabled ({transitions(formula)})"
    if name == "integer-le":
        return comparison(formula)
    if name in prefixes:
        return f"({prefixes[name]}{to_ltl(formula[0])})"
    if name in infixes:
        return "(" + infixes[name].join(map(to_ltl, formula)) + ")"
    raise ValueError(f"<{name}> is no formula of LTL of the contest")
