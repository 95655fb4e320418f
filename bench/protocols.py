"""Protocols in FSP: every known verdict, alone and in lists, and the sizes that are hard."""
import argparse
import csv
import sys
from itertools import groupby
from pathlib import Path

import measure
from inputs import Inputs, add_options
from measure import QUIETLY, check, expect, heading, row, run_once

LIMITS = ("--quiet", "--memory", "4G")
KNOWN_SECONDS = "60"

Row = dict[str, str]


def rows(file: Path) -> list[Row]:
    with file.open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def model_of(folder: Path, case: Row) -> Path:
    return folder / case["model"] / f"{case['model']}.lts"


def definitions(case: Row) -> list[str]:
    return [f"--define={definition}" for definition in case["constants"].split() if "=" in definition]


def hard(folder: Path) -> None:
    heading("Protocols: hard cases", "model", "property", "constants", "kind", "limit s", "s", "MB")
    for case in rows(folder / "hard.tsv"):
        model = model_of(folder, case)
        options = [*LIMITS, "--timeout", case["seconds"], *definitions(case)]
        answer = check(model, model.with_name(case["property"]), *options, repeats=False)
        name = f"{case['model']} {case['property']} {case['constants']}"
        expect(answer.verdict in (None, case["verdict"]), f"{name} is {answer.verdict}")
        expect(answer.verdict is not None or case["kind"] != "must", f"{name} has no verdict in time")
        figures = [answer.seconds, answer.megabytes] if answer.verdict else ["limit", ""]
        row(case["model"], case["property"], case["constants"], case["kind"], case["seconds"], *figures)


def known(folder: Path) -> None:
    heading("Protocols: known verdicts", "model", "constants", "properties", "one by one s", "list s")
    def setting(case: Row) -> tuple[str, str]:
        return case["model"], case["constants"]
    for (name, constants), group in groupby(sorted(rows(folder / "verdicts.tsv"), key=setting), setting):
        cases = list(group)
        model, options = model_of(folder, cases[0]), [*LIMITS, "--timeout", KNOWN_SECONDS, *definitions(cases[0])]
        files = [model.with_name(case["property"]) for case in cases]
        alone = [check(model, file, *options, repeats=False) for file in files]
        together = run_once([*QUIETLY, "pmc", *options, model, *files], None, measure.LONGEST_SECONDS)
        listed = [line.split("\t")[0] for line in together.output.splitlines()]
        for case, answer, in_list in zip(cases, alone, listed, strict=True):
            expect(answer.verdict == in_list == case["verdict"],
                   f"{name} {case['property']} {constants} is {answer.verdict} alone, and {in_list} in the list")
        row(name, constants, len(cases), sum(answer.seconds for answer in alone), together.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench-protocols", description=__doc__)
    parser.add_argument("--only", choices=["hard", "known"], help="run one of the two tables")
    add_options(parser)
    args = parser.parse_args()
    folder = Inputs.set_up(args, large=True).suite("protocols")
    for name, section in {"hard": hard, "known": known}.items():
        if args.only in (None, name):
            section(folder)


if __name__ == "__main__":
    main()
    if measure.faults:
        sys.exit(f"bench-protocols: {len(measure.faults)} faults")
