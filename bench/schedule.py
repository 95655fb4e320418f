"""The schedule: plain pmc against the best of its single methods, and the time that a unit of work takes in each."""
import argparse
import json
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import measure
import reach
from inputs import Inputs, add_options
from measure import QUIETLY, Check, check, expect, figure, heading, row, run_once

METHODS = ("symbolic", "partial", "fly")
# The ratio counts where the best method takes longer than this.
LEAST_SECONDS = 1
# A quicker run of plain pmc cannot have a ratio above 1.5, so its case is left out.
WORTH_COMPARING = 1.5 * LEAST_SECONDS
LONG_SECONDS = 300
# The unit is measured on runs between these two lengths.
LEAST_WORK_SECONDS, MOST_WORK_SECONDS = 0.3, 3


@dataclass
class Case:
    name: str
    network: Path
    formula: Path
    memory: str
    seconds: float


def cases(inputs: Inputs) -> Iterator[Case]:
    if inputs.has("contest"):
        for case in reach.suite_cases(inputs, small_nets=False):
            yield Case(case.name(), case.network, case.formula, "2G", 2 * reach.SECONDS)
    instances = [("tftp", scenario) for scenario in "ABCDE" if inputs.suite("tftp").is_dir()]
    for family, instance in instances + [("scsi", disks) for disks in "345"]:
        network = inputs.network(family, instance)
        for formula in inputs.properties(family):
            yield Case(f"{family}-{instance}/{formula.stem}", network, formula, "2G", LONG_SECONDS)
    coherence = inputs.third_party / "faults/schedule-coherence"
    for caches in ("8", "9", "10") if coherence.is_dir() else ():
        folder = inputs.cache / f"coherence-{caches}"
        subprocess.run([sys.executable, coherence / "gen.py", caches, folder], check=True)
        yield Case(f"coherence-{caches}/single_writer", folder / "msi.exp", coherence / "single_writer.mcl", "8G", LONG_SECONDS)


def attempt(case: Case, method: str, seconds: float) -> Check:
    limits = ["--quiet", "--memory", case.memory, "--timeout", f"{seconds:.3f}"]
    return check(case.network, case.formula, "--method", method, *limits, repeats=False)


def best_method(case: Case, seconds: float) -> tuple[str, Check] | None:
    """Each method has only as long as the best so far has taken."""
    best = None
    for method in METHODS:
        run = attempt(case, method, best[1].seconds if best else seconds)
        if run.verdict and (not best or run.seconds < best[1].seconds):
            best = (method, run)
    return best


def ratios(selected: list[Case]) -> None:
    heading("Plain pmc against its best method", "case", "route", "auto s", "best method", "s", "ratio")
    found: list[float] = []
    for case in selected:
        auto = attempt(case, "auto", case.seconds)
        if auto.seconds < WORTH_COMPARING:
            continue
        seconds = auto.seconds if auto.verdict else "limit"
        best = best_method(case, auto.seconds)
        if not best:
            row(case.name, auto.route, seconds, "none is faster", "", "")
            continue
        method, run = best
        expect(auto.verdict in (None, run.verdict), f"{case.name}: auto and {method} disagree")
        ratio = auto.seconds / run.seconds
        row(case.name, auto.route, seconds, method, run.seconds, figure(ratio) if auto.verdict else f"over {figure(ratio)}")
        if run.seconds > LEAST_SECONDS:
            found.append(ratio)
    print(f"\nOf {len(selected)} cases, those that plain pmc answers within {WORTH_COMPARING} s are left out.")
    if found:
        print(f"On the {len(found)} where a single method is faster and takes over a second, the ratio is "
              f"{figure(statistics.median(found))} at the median and {figure(max(found))} at most.")


def nanoseconds_per_unit(case: Case, method: str) -> float | None:
    """On one thread, and without the time for reading, which is no work of a method."""
    command = ["pmc", "--json", "--quiet", "--threads", "1", "--method", method, "--memory", case.memory,
               "--timeout", str(MOST_WORK_SECONDS)]
    report = json.loads(run_once([*QUIETLY, *command, case.network, case.formula], None, LONG_SECONDS).output)
    reading = sum(step["seconds"] for step in report["steps"] if step["step"] == "read the model")
    if not report["verdict"] or report["work"] < LEAST_WORK_SECONDS * 1e9:
        return None
    return float((report["seconds"] - reading) * 1e9 / report["work"])


def unit(selected: list[Case]) -> None:
    heading("Nanoseconds for a unit of work", "method", "runs", "least", "median", "most")
    for method in METHODS:
        times = [time for case in selected if (time := nanoseconds_per_unit(case, method))]
        if times:
            row(method, len(times), min(times), statistics.median(times), max(times))


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench-schedule", description=__doc__)
    parser.add_argument("--only", action="append", metavar="FAMILY[/PROPERTY]",
                        help="run the cases that begin so; takes wildcards, and may be repeated")
    parser.add_argument("--unit", type=int, metavar="N", help="measure the unit of work instead, on every N-th case")
    add_options(parser)
    args = parser.parse_args()
    inputs = Inputs.set_up(args, large=True)
    patterns = [f"{pattern}*" for pattern in args.only or [""]]
    selected = [case for case in cases(inputs) if reach.matches(case.name, patterns)]
    if args.unit:
        unit(selected[::args.unit])
    else:
        ratios(selected)
    if measure.faults:
        sys.exit(f"bench-schedule: {len(measure.faults)} faults")


if __name__ == "__main__":
    main()
