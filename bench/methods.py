"""The methods of pmc against each other."""
import json
import os
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from inputs import Inputs
from measure import Check, check, expect, figure, heading, must_run, row

RINGS = ("scheduler", "philosophers", "philosophers-stuck")
# The product states of TFTP, from the paper.
TFTP_STATES = {"C": 35_024_000, "D": 40_856_000, "E": 19_436_000}


@dataclass
class Case:
    instance: str
    partial: Check
    paper: Check
    fly: Check
    auto: Check

    def auto_ratio(self) -> float:
        return self.auto.seconds / min(run.seconds for run in (self.partial, self.fly) if run.verdict)


def agree(inputs: Inputs, family: str, instance: str, formula: Path, runs: Sequence[Check]) -> str:
    verdicts = {run.verdict for run in runs} | {inputs.listed_verdict(family, instance, formula.stem)}
    found = sorted(verdict for verdict in verdicts if verdict)
    expect(len(found) == 1, f"{family} {instance} {formula.stem}: the verdicts are {found}")
    return "/".join(found)


def costs(run: Check, with_graph: bool = True) -> list[object]:
    cells: list[object] = [run.seconds, run.megabytes, run.largest_graph] if run.verdict else ["limit", "", ""]
    return cells[:2 + with_graph]


def paper_seconds(inputs: Inputs) -> str:
    """`--paper` answers few cases, and would take most of the time."""
    return "5" if inputs.large else "0.5"


def compare(inputs: Inputs, title: str, memory: str, instances: Sequence[tuple[str, str, list[Path]]]) -> list[Case]:
    heading(title, "network", "property", "verdict", "partial s", "MB", "graph", "paper s", "MB", "graph",
            "fly s", "MB", "auto s")
    cases = []
    for family, instance, formulas in instances:
        network = inputs.network(family, instance)
        for formula in formulas:
            runs = [check(network, formula, "--method", "partial", "--memory", memory, "--timeout", "120"),
                    check(network, formula, "--paper", "--memory", memory, "--timeout", paper_seconds(inputs)),
                    check(network, formula, "--method", "fly", "--memory", "4G"),
                    check(network, formula, "--memory", "4G")]
            case = Case(instance, *runs)
            expect(case.auto.verdict is not None, f"{family} {instance} {formula.stem}: no verdict in 4 GB")
            row(f"{family} {instance}", formula.stem, agree(inputs, family, instance, formula, runs),
                *costs(case.partial), *costs(case.paper), *costs(case.fly, False), case.auto.seconds)
            cases.append(case)
    summarise(cases, memory, paper_seconds(inputs))
    return cases


def summarise(cases: Sequence[Case], memory: str, seconds: str) -> None:
    partial, paper = sum(bool(c.partial.verdict) for c in cases), sum(bool(c.paper.verdict) for c in cases)
    peak = statistics.median(case.partial.megabytes for case in cases)
    print(f"\nOf {len(cases)} cases under {memory}, `partial` answers {partial} with a median peak of {figure(peak)} MB, "
          f"and `--paper` answers {paper} within {seconds} s.")
    answered = [case for case in cases if case.partial.verdict or case.fly.verdict]
    slow = [case.auto_ratio() for case in answered if case.auto.seconds / case.auto_ratio() > 1]
    print(f"On the {len(slow)} where the better method takes over a second, `auto` takes at most {figure(max(slow))} "
          "times as long." if slow else "The better method never takes over a second.")


def tftp(inputs: Inputs) -> None:
    if not inputs.has("tftp"):
        return
    scenarios = "ABCDE" if inputs.large else "B"
    cases = compare(inputs, "TFTP", "1G", [("tftp", scenario, inputs.properties("tftp")) for scenario in scenarios])
    if not inputs.large:
        return
    whole = [c for c in cases if c.instance in TFTP_STATES and c.fly.searched >= TFTP_STATES[c.instance]]
    time = statistics.median(case.fly.seconds / case.partial.seconds for case in whole)
    memory = statistics.median(case.fly.megabytes / case.partial.megabytes for case in whole)
    print(f"On the {len(whole)} cases of C, D and E where `fly` needs the whole product, `partial` takes a "
          f"median of {figure(time)} times less time and {figure(memory)} times less memory.")


def scsi(inputs: Inputs) -> None:
    everything, overtaking = inputs.properties("scsi"), inputs.property("scsi", "overtaking")
    larger = [("scsi", disks, everything) for disks in "45"] if inputs.large else [("scsi", "4", [overtaking])]
    compare(inputs, "SCSI", "2G", [("scsi", "3", everything), *larger])
    if inputs.large:
        heading("SCSI with 6 disks", "network", "property", "verdict", "partial s", "MB", "graph")
        run = check(inputs.network("scsi", 6), overtaking, "--method", "partial", "--memory", "4G")
        row("scsi 6", overtaking.stem, agree(inputs, "scsi", "6", overtaking, [run]), *costs(run))


def explanations(inputs: Inputs) -> None:
    """The evidence for this verdict is most of the product, so the time includes finding out that it is too large."""
    heading("Explaining a fault in a line of links", "links", "states", "method", "verdict s", "with --diag s", "MB", "steps")
    formula = inputs.property("relay", "can_deliver")
    for size in (40, 100) if inputs.large else (40,):
        network = inputs.network("relay", size)
        states = json.loads(must_run(["lts-info", "--json", network]).output)["states"]
        for method in ("auto", "partial", "symbolic") if inputs.large else ("auto",):
            options = ["--method", method, "--memory", "2G"]
            plain, run = check(network, formula, *options), check(network, formula, *options, "--diag", os.devnull)
            agree(inputs, "relay", "", formula, [plain, run])
            steps, reason = run.explained or (0, None)
            expect(reason == 'from here, no "GET" can be reached', f"relay {size}, {method}: the reason is {reason}")
            row(size, f"{states:.1e}", method, plain.seconds, run.seconds, run.megabytes, steps)


def rings(inputs: Inputs) -> None:
    sizes = dict(zip(RINGS, ("16", "12", "12") if inputs.large else ("13", "10", "10")))
    compare(inputs, "Rings", "2G", [(family, size, inputs.properties(family)) for family, size in sizes.items()])


def growth(inputs: Inputs) -> dict[str, list[tuple[int, float]]]:
    """Returns the times for deadlock freedom, by family."""
    sizes = (10, 30, 100, 300, 1000) if inputs.large else (10, 100, 1000)
    heading("Growth of `partial`: seconds, MB, largest graph", "family", "property", *map(str, sizes))
    curves = {}
    for family in RINGS[:2]:
        networks = [inputs.network(family, size) for size in sizes]
        for formula in inputs.properties(family):
            runs = [check(network, formula, "--method", "partial") for network in networks]
            agree(inputs, family, "", formula, runs)
            row(family, formula.stem, *(f"{figure(r.seconds)} s, {figure(r.megabytes)} MB, {r.largest_graph:,}" for r in runs))
            if formula.stem == "deadlock_free":
                curves[f"{family}, partial"] = [(size, run.seconds) for size, run in zip(sizes, runs)]
    return curves


def older(inputs: Inputs) -> None:
    """The cases of the other tables under this build and under an older one, turn by turn."""
    if not inputs.older:
        return
    heading("Against the older build", "network", "property", "method", "s", "older s", "ratio", "MB", "older MB", "ratio")
    instances = [("tftp", scenario) for scenario in ("ABCDE" if inputs.large else "AB") if inputs.suite("tftp").is_dir()]
    instances += [("scsi", disks) for disks in ("345" if inputs.large else "34")] + list(zip(RINGS, ("16", "12", "12")))
    pairs: dict[tuple[str, str], list[tuple[Check, Check]]] = {}
    for family, instance in instances:
        network = inputs.network(family, instance)
        for formula in inputs.properties(family):
            # A search of the largest products takes minutes.
            for method in ("auto", "partial") if instance in "CDE5" else ("auto", "partial", "fly"):
                new, old = (check(network, formula, "--method", method, "--memory", "4G", program=program)
                            for program in ("pmc", inputs.older / "pmc"))
                agree(inputs, family, instance, formula, [new, old])
                pairs.setdefault((family, method), []).append((new, old))
                row(f"{family} {instance}", formula.stem, method, new.seconds, old.seconds, new.seconds / old.seconds,
                    new.megabytes, old.megabytes, new.megabytes / old.megabytes)
    heading("Against the older build, as ratios", "family", "method", "cases", "total time", "median time", "largest peak",
            "median peak")
    for (family, method), runs in pairs.items():
        row(family, method, len(runs),
            sum(new.seconds for new, _ in runs) / sum(old.seconds for _, old in runs),
            statistics.median(new.seconds / old.seconds for new, old in runs),
            max(new.megabytes for new, _ in runs) / max(old.megabytes for _, old in runs),
            statistics.median(new.megabytes / old.megabytes for new, old in runs))
