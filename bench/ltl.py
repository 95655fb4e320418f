"""LTL: what fairness costs, and a response property beside its twin in MCL."""
from pathlib import Path

from inputs import Inputs
from measure import check, expect, heading, row

LIMITS = ("--quiet", "--memory", "2G", "--timeout", "30")
# A family, its size, a formula, and its verdict with no fairness, weak fairness and strong fairness of components.
FAIRNESS = [("philosophers", size, 'G F "EAT !1"', ("FALSE", "FALSE", "TRUE")) for size in (10, 20, 30)]
FILTER_LOCK = ("filter-lock", 4, 'G ("TRY !1" -> F "ENTER !1")', ("FALSE", "TRUE", "TRUE"))
ASSUMPTIONS = ("", "assume weakly fair components;", "assume strongly fair components;")
# A family, its instance, and the two actions of a response. On TFTP: a shallow fault, a deep one, and none.
CYCLERS = [("scheduler", "1000", '"START !0"', '"START !1"')]
TFTP = [("tftp", "C", '"ARM_TIMER_A"', '"TIMEOUT_A"'),
        ("tftp", "C", '"ARM_TIMER_A"', "('SEND_.*' or 'RECEIVE_.*')"),
        ("tftp", "C", '"TIMEOUT_A"', "('SEND_.*' or 'RE.*')")]


def property_file(inputs: Inputs, name: str, text: str) -> Path:
    path = inputs.cache / name
    path.write_text(text + "\n")
    return path


def fairness(inputs: Inputs) -> None:
    heading("LTL with fair components", "network", "formula", "none s", "MB", "weak s", "MB", "strong s", "MB")
    has_generator = (inputs.third_party / "reference/generate").exists()
    for family, size, formula, verdicts in (FAIRNESS + [FILTER_LOCK] * has_generator if inputs.large else FAIRNESS[:1]):
        network = inputs.network(family, size)
        cells: list[object] = []
        for assumption, verdict in zip(ASSUMPTIONS, verdicts):
            run = check(network, property_file(inputs, "fairness.ltl", f"{assumption} {formula}"), *LIMITS)
            expect(run.verdict in (None, verdict), f"{family} {size}, {assumption} {formula}: {run.verdict}")
            cells += [run.seconds, run.megabytes] if run.verdict else ["limit", ""]
        row(f"{family} {size}", f"`{formula}`", *cells)


def twins(inputs: Inputs) -> None:
    heading("A response in LTL and in MCL", "network", "after", "comes", "verdict", "LTL s", "MCL s", "ratio")
    for family, instance, after, then in CYCLERS + TFTP * inputs.suite("tftp").is_dir():
        network = inputs.network(family, instance)
        twin = f"[ true* . {after} ] mu X . (< true > true and [ not {then} ] X)"
        ltl = check(network, property_file(inputs, "response.ltl", f"G ({after} -> F {then})"), *LIMITS)
        mcl = check(network, property_file(inputs, "response.mcl", twin), *LIMITS)
        expect(ltl.verdict == mcl.verdict, f"{family} {instance}: LTL says {ltl.verdict}, and MCL {mcl.verdict}")
        row(f"{family} {instance}", f"`{after}`", f"`{then}`", ltl.verdict, ltl.seconds, mcl.seconds, ltl.seconds / mcl.seconds)


def section(inputs: Inputs) -> None:
    fairness(inputs)
    twins(inputs)
