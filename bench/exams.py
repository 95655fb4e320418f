"""Whole examinations of the Model Checking Contest: each sixteen formulas as one list, within 20 s and 4 GB."""
import argparse
import re
import shutil
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

import measure
from contest import Case, Contest, write_queries
from inputs import Inputs, add_options
from measure import QUIETLY, check, expect, figure, heading, row, run_once
from reach import matches, table

SECONDS = 20
MEMORY_GB = 4
FORMULAS = 16
LIMITS = ["--quiet", "--memory", f"{MEMORY_GB}G", "--bound", "auto"]


@dataclass
class Sitting:
    """What one tool has made of one examination."""
    verdicts: list[str | None]
    seconds: float

    def answered(self) -> int:
        return sum(verdict is not None for verdict in self.verdicts)


Tool = Callable[[list[Case], float], Sitting]


def as_list(cases: list[Case], seconds: float) -> Sitting:
    formulas = [case.formula for case in cases]
    done = run_once([*QUIETLY, "pmc", *LIMITS, "--timeout", str(seconds), cases[0].network, *formulas], None, 2 * seconds + 5)
    expect(done.status in (0, 3), f"{cases[0].name()}: the list ends with status {done.status}")
    words = [line.split("\t")[0] for line in done.output.splitlines()] or ["UNKNOWN"] * len(cases)
    return Sitting([word if word in ("TRUE", "FALSE") else None for word in words], done.seconds)


def one_process_each(cases: list[Case], seconds: float) -> Sitting:
    """Each formula gets an equal part of the time that is left, and the open ones get a second try with the rest."""
    sitting = Sitting([None] * len(cases), 0)
    given = [0.0] * len(cases)
    for _ in range(2):
        waiting = [number for number, verdict in enumerate(sitting.verdicts) if verdict is None]
        for place, number in enumerate(waiting):
            part = (seconds - sitting.seconds) / (len(waiting) - place)
            if part > given[number]:
                answer = check(cases[number].network, cases[number].formula, *LIMITS, "--timeout", str(part), repeats=False)
                sitting.verdicts[number], given[number] = answer.verdict, part
                sitting.seconds += answer.seconds
    return sitting


def by_verifypn(cases: list[Case], seconds: float) -> Sitting:
    """TAPAAL's engine, with its default techniques. It prints each verdict as it is found."""
    properties = [ElementTree.parse(case.query).getroot()[0] for case in cases if case.query]
    queries = cases[0].network.with_name("queries.xml")
    write_queries(properties, queries)
    limited = ["sh", "-c", f'ulimit -v {MEMORY_GB << 20} && timeout {seconds} stdbuf -oL "$@" 2>/dev/null', "sh"]
    options = ["-x", ",".join(str(number + 1) for number in range(len(cases)))]
    options += ["-ltl", "tarjan"] if cases[0].kind.startswith("LTL") else []
    done = run_once([*limited, "verifypn", *options, cases[0].network, queries], None, 2 * seconds)
    found = dict(re.findall(r"^FORMULA (\S+) (TRUE|FALSE)\b", done.output, re.MULTILINE))
    return Sitting([found.get(entry.findtext("{*}id", "")) for entry in properties], done.seconds)


def summarise(exams: list[list[Case]], bounds: dict[str, str], results: dict[str, list[Sitting]]) -> None:
    heading("Examinations: formulas answered", "nets", "kind", "formulas", *results)
    for group, is_safe in (("one-safe", True), ("many tokens", False)):
        chosen = [number for number, cases in enumerate(exams) if (bounds[cases[0].family] == "1") == is_safe]
        kinds = Counter(exams[number][0].kind for number in chosen)
        for kind in [*kinds, "all"]:
            numbers = [number for number in chosen if kind in ("all", exams[number][0].kind)]
            row(group, kind, sum(len(exams[number]) for number in numbers),
                *(sum(sittings[number].answered() for number in numbers) for sittings in results.values()))
    pairs = zip(results["list"], results.get("one each", []))
    whole = [(together, apart) for together, apart in pairs if None not in together.verdicts + apart.verdicts]
    if whole:
        together, apart = (sum(sitting.seconds for sitting in side) for side in zip(*whole))
        print(f"\nOn the {len(whole)} examinations that both ways answer in full, the lists take {figure(together)} s, "
              f"and one process for each formula takes {figure(apart)} s.")
    served = {cases[0].family for cases, sitting in zip(exams, results["list"]) if sitting.answered()}
    print(f"\n--bound auto has served {len(served)} of {len({cases[0].family for cases in exams})} nets.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench-exams", description=__doc__)
    parser.add_argument("contest", type=Path, metavar="DIR", help="the contest's INPUTS/NET.tgz and oracle.tar.gz")
    parser.add_argument("--only", action="append", metavar="NET", help="run the nets that begin so; may be repeated")
    parser.add_argument("--lists-only", action="store_true", help="do not run one process for each formula")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="the time limit of each examination")
    add_options(parser)
    args = parser.parse_args()
    inputs = Inputs.set_up(args, large=True)
    bounds = table(inputs.suite("exams.tsv"))
    nets = [net for net in bounds if matches(net, [f"{start}*" for start in args.only or [""]])]
    contest = Contest(args.contest, nets, inputs.cache / "contest")
    everything = [case for net in nets for case in contest.cases(net, range(FORMULAS)) if case.kind != "deadlock"]
    exams = [list(cases) for _, cases in groupby(everything, lambda case: (case.family, case.kind))]

    tools: dict[str, Tool] = {"list": as_list} | ({} if args.lists_only else {"one each": one_process_each})
    if shutil.which("verifypn"):
        tools["verifypn"] = by_verifypn
    else:
        print("verifypn: skipped, since it is not on PATH.")
    heading("Examinations", "net", "kind", "formulas", *(f"{tool}{unit}" for tool in tools for unit in ("", " s")))
    results: dict[str, list[Sitting]] = {tool: [] for tool in tools}
    for cases in exams:
        for tool, run in tools.items():
            results[tool].append(run(cases, args.seconds))
            for case, verdict in zip(cases, results[tool][-1].verdicts):
                expect(verdict in (None, case.verdict), f"{case.name()}: {tool} says {verdict}")
        last = [sittings[-1] for sittings in results.values()]
        row(cases[0].family, cases[0].kind, len(cases), *(cell for one in last for cell in (one.answered(), one.seconds)))
    summarise(exams, bounds, results)


if __name__ == "__main__":
    main()
    if measure.faults:
        sys.exit(f"bench-exams: {len(measure.faults)} faults")
