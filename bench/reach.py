"""Reach: how many cases of other people's networks pmc answers within 10 s and 2 GB. Every verdict is checked."""
import argparse
import fnmatch
import json
import re
import shlex
import shutil
import statistics
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

import measure
from contest import NETS, Case, Contest, listed_nets
from inputs import Inputs, add_options
from measure import QUIETLY, Check, Word, check, expect, figure, heading, row, run_once

SECONDS = 10
MEMORY_KB = 2 << 20
COUNTING_SECONDS = 20
# A case on which pmc takes this many times as long as a peer is one that it loses badly.
FAR_SLOWER = 5
CONTEST_PROPERTIES = ("deadlock_free", "reach_00", "reach_01", "ctl_00", "ctl_01", "ctl_02")
# A net counts if it has more states than this, or an unknown number.
SMALL_NET = 1_000_000
CLASSICS = {"filter-lock": 5, "raymond": 31, "directory": 12, "commit": 30, "window": 4, "transfer-line": 40,
            "kanban": 20, "readers": 40}


def table(path: Path) -> dict[str, str]:
    return {fields[0]: fields[1] for fields in (line.split("\t") for line in path.read_text().splitlines())}


def suite_cases(inputs: Inputs, small_nets: bool) -> Iterator[Case]:
    contest = inputs.suite("contest")
    for net, states in table(contest / "sizes.tsv").items():
        if small_nets == (states.isdigit() and int(states) <= SMALL_NET):
            for name, verdict in table(contest / net / "verdicts.tsv").items():
                if small_nets or name in CONTEST_PROPERTIES:
                    kind = "contest " + name.split("_")[0]
                    yield Case(kind, net, contest / net / "network.exp", contest / net / f"{name}.mcl", verdict)
    for family, size in {} if small_nets else CLASSICS.items():
        network = inputs.network(family, size)
        for name, verdict in table(network.with_name("verdicts.tsv")).items():
            yield Case("classics", family, network, network.with_name(f"{name}.mcl"), verdict)


def by_pmc(program: Word, options: list[str], seconds: float) -> Callable[[Case], Check]:
    limits = ["--quiet", "--memory", "2G", "--timeout", str(seconds)]
    return lambda case: check(case.network, case.formula, *limits, *options, program=program, repeats=False)


def by_baseline(inputs: Inputs, seconds: float) -> Callable[[Case], Check]:
    def answer(case: Case) -> Check:
        program = inputs.third_party / "reference/baseline"
        done = run_once([sys.executable, program, case.network, case.formula, str(seconds)], None, seconds + 300)
        verdict, time, megabytes, *_ = done.output.split() or ["UNKNOWN", "0", "0"]
        return Check(None if verdict == "UNKNOWN" else verdict, float(time), float(megabytes))
    return answer


def by_verifypn(seconds: float) -> Callable[[Case], Check]:
    """TAPAAL's engine, with its default techniques."""
    def answer(case: Case) -> Check:
        assert case.query
        limited = ["sh", "-c", f'ulimit -v {MEMORY_KB} && "$@" 2>/dev/null', "sh"]
        logic = ["-ltl"] if case.kind.startswith("LTL") else []
        done = run_once([*limited, "verifypn", *logic, "-x", "1", case.network, case.query], None, seconds)
        verdict = re.search(r"^FORMULA \S+ (TRUE|FALSE)\b", done.output, re.MULTILINE)
        return Check(verdict[1] if verdict else None, done.seconds, done.megabytes)
    return answer


def compare(selected: list[Case], tools: dict[str, Callable[[Case], Check]]) -> None:
    """The first of the tools is ours."""
    heading("Reach: every case", "case", "verdict", "route", *(f"{tool} {unit}" for tool in tools for unit in ("s", "MB")))
    results: dict[str, list[Check]] = {tool: [] for tool in tools}
    for case in selected:
        cells: list[object] = []
        for tool, run in tools.items():
            answer = run(case)
            results[tool].append(answer)
            expect(answer.verdict in (None, case.verdict), f"{case.name()}: {tool} says {answer.verdict}")
            cells += [answer.seconds, answer.megabytes] if answer.verdict else ["limit", ""]
        row(case.name(), case.verdict, results["pmc"][-1].route, *cells)
    summarise(selected, results)


def summarise(selected: list[Case], results: dict[str, list[Check]]) -> None:
    heading("Reach: cases answered", "kind", "cases", *results)
    answered = [Counter(case.kind for case, answer in zip(selected, answers) if answer.verdict == case.verdict)
                for answers in results.values()]
    for kind, count in Counter(case.kind for case in selected).items():
        row(kind, count, *(counts[kind] for counts in answered))
    row("all", len(selected), *(counts.total() for counts in answered))
    ours = results["pmc"]
    if times := [answer.seconds for answer in ours if answer.verdict]:
        print(f"\nThe median time of an answer is {figure(statistics.median(times))} s.")
    for tool, theirs in results.items():
        ratios = [our.seconds / their.seconds for our, their in zip(ours, theirs) if our.verdict and their.verdict]
        if ratios and tool != "pmc":
            print(f"\nOn the {len(ratios)} cases that {tool} answers too, pmc takes {figure(statistics.median(ratios))} times "
                  f"as long at the median, and over {FAR_SLOWER} times as long on {sum(ratio > FAR_SLOWER for ratio in ratios)}.")


def count_states(contest: Contest, nets: list[str], options: list[str]) -> None:
    heading("States", "net", "published", "lts-info s")
    counted = 0
    for net in nets:
        if (published := contest.states(net)) is None:
            continue
        contest.unpack(net)
        limits = ["--memory", "2G", "--timeout", str(COUNTING_SECONDS)]
        command = [*QUIETLY, "lts-info", "--json", *limits, *options, contest.model(net)]
        done = run_once(command, None, 2 * COUNTING_SECONDS)
        expect(done.status in (0, 3), f"{net}: lts-info ends with status {done.status}")
        if done.status == 0:
            states = json.loads(done.output)["states"]
            expect(states == published, f"{net}: lts-info counts {states} states")
            counted += states == published
        row(net, f"{Decimal(published):.2e}", done.seconds if done.status == 0 else "limit")
    print(f"\nlts-info gives the published number of states of {counted} nets.")


def section(inputs: Inputs) -> None:
    """For the whole benchmark. Its quick form has only the deadlocks of the contest."""
    if not inputs.has("contest"):
        return
    selected = [case for case in suite_cases(inputs, False) if inputs.large or case.kind == "contest deadlock"]
    compare(selected, {"pmc": by_pmc("pmc", [], SECONDS)})


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench-reach", description=__doc__)
    parser.add_argument("contest", nargs="?", type=Path, metavar="DIR",
                        help="the contest's INPUTS/NET.tgz and oracle.tar.gz; without it, the cases of --inputs are run")
    parser.add_argument("--nets", type=Path, default=NETS, metavar="FILE", help="the nets of DIR to run, one on each line")
    parser.add_argument("--formula", type=int, default=0, metavar="RANK", help="which formula of each file in DIR, from 0")
    parser.add_argument("--states", action="store_true", help="count the states of the nets of DIR instead")
    parser.add_argument("--only", action="append", metavar="FAMILY[/PROPERTY]",
                        help="run the cases that begin so; takes wildcards, and may be repeated")
    parser.add_argument("--baseline", action="store_true", help="also run reference/baseline, on the cases of --inputs")
    parser.add_argument("--small-nets", action="store_true", help="run every property of the small nets of --inputs instead")
    parser.add_argument("--flags", default="", help="further options for pmc, as in --flags='--method partial'")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="the time limit of each run")
    add_options(parser)
    return parser.parse_args()


def main() -> None:
    args = arguments()
    inputs = Inputs.set_up(args, large=True)
    patterns = [f"{pattern}*" for pattern in args.only or [""]]
    tools = {"pmc": by_pmc("pmc", shlex.split(args.flags), args.seconds)}
    if inputs.older:
        older = by_pmc(inputs.older / "pmc", [], args.seconds)
        # Releases before 0.4 cannot speak of tokens.
        tools["older"] = lambda case: Check(None, 0, 0) if case.kind.endswith("tokens") else older(case)
    if args.contest:
        nets = [net for net in listed_nets(args.nets) if matches(net, [pattern.partition("/")[0] for pattern in patterns])]
        contest = Contest(args.contest, nets, inputs.cache / "contest")
        if args.states:
            return count_states(contest, nets, shlex.split(args.flags))
        everything = [case for net in nets for case in contest.cases(net, [args.formula])]
        if shutil.which("verifypn"):
            tools["verifypn"] = by_verifypn(args.seconds)
        else:
            print("verifypn: skipped, since it is not on PATH.")
    elif inputs.suite("contest").is_dir():
        everything = list(suite_cases(inputs, args.small_nets))
        if args.baseline:
            tools["baseline"] = by_baseline(inputs, args.seconds)
    else:
        sys.exit("bench-reach: name a folder of the contest's files, as in BENCH_FLAGS=DIR; see docs/performance.md")
    selected = [case for case in everything if matches(case.name(), patterns)]
    if not selected:
        sys.exit("bench-reach: no case has such a name")
    compare(selected, tools)


def matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatch.fnmatch(name, pattern) for pattern in patterns)


if __name__ == "__main__":
    main()
    if measure.faults:
        sys.exit(f"bench-reach: {len(measure.faults)} faults")
