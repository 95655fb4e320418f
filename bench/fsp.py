"""FSP: other people's models against the answers of LTSA, and the book's models at sizes that it cannot check."""
import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import measure
from inputs import Inputs, add_options
from measure import check, expect, heading, row

LIMITS = ("--quiet", "--memory", "2G", "--timeout", "10")
BOOK = "asifmahmuddev/ltsa/src/main/resources/ic/doc/ltsa/example"
# A file of the book, its process, the check, and the definitions.
LARGE = [("chapter6_lts/DeadlockFreePhilosophers.lts", "DINERS", "deadlock_free", ["N=1000"]),
         ("chapter7_lts/ReadersWriters.lts", "READERS_WRITERS", "safe", ["Nread=100", "Nwrite=100"]),
         ("chapter7_lts/SingleLaneBridge.lts", "SingleLaneBridge", "safe", ["N=100"])]


def convert(model: Path, process: str, folder: Path) -> bool:
    outcome = subprocess.run(["fsp2exp", "--quiet", model, "--process", process, "-o", folder], capture_output=True, text=True)
    expect(outcome.returncode == 0, f"{model}, {process}: {outcome.stderr}")
    return outcome.returncode == 0


def compare(case: dict[str, str], copies: Path, folder: Path) -> int:
    """Gives the number of verdicts that it has compared."""
    name, network = f"{case['path']}, {case['process']}", folder / "network.exp"
    model = copies / case["repository"] / case["path"]
    if not convert(model, case["process"], folder):
        return 0
    if case["states"] != "-":
        states = json.loads(subprocess.run(["lts-info", "--json", network], capture_output=True, check=True).stdout)["states"]
        expect(states == int(case["states"]), f"{name}: {states} states, and not {case['states']}")
    listed = subprocess.run(["pmc", *LIMITS, "--process", case["process"], model], capture_output=True, text=True).stdout
    found = {stem: verdict for verdict, stem in (line.split("\t") for line in listed.splitlines())}
    verdicts = [entry.split("=") for entry in case["verdicts"].split()]
    for stem, wanted in verdicts:
        formula = folder / f"{stem}.{'ltl' if stem.startswith('assert_') else 'mcl'}"
        verdict = check(network, formula, *LIMITS, repeats=False).verdict
        expect(verdict == wanted, f"{name}: {stem} is {verdict}, and not {wanted}")
        expect(found.get(stem) == wanted, f"{name}: in the list of all checks, {stem} is {found.get(stem)}")
    return len(verdicts)


def large(copies: Path, folder: Path) -> None:
    heading("From the FSP text", "model", "check", "definitions", "s", "MB")
    for file, process, stem, definitions in LARGE:
        model = copies / BOOK / file
        if convert(model, process, folder):
            options = [f"--process={process}", *(f"--define={definition}" for definition in definitions)]
            run = check(model, folder / f"{stem}.mcl", *options, *LIMITS)
            expect(run.verdict == "TRUE", f"{file}: {stem} is {run.verdict}")
            row(model.stem, stem, ", ".join(definitions), run.seconds, run.megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench-fsp", description=__doc__)
    parser.add_argument("copies", type=Path, help="a folder with each repository of suite/fsp.tsv at its commit, as OWNER/NAME")
    add_options(parser)
    args = parser.parse_args()
    with Inputs.set_up(args, large=True).suite("fsp.tsv").open() as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    with tempfile.TemporaryDirectory() as folder:
        verdicts = sum(compare(case, args.copies, Path(folder)) for case in cases)
        print(f"{len(cases)} processes and {verdicts} verdicts were compared, with {len(measure.faults)} differences.")
        large(args.copies, Path(folder))
    if measure.faults:
        sys.exit(f"bench-fsp: {len(measure.faults)} faults")


if __name__ == "__main__":
    main()
