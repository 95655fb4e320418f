"""Measure pmc beside its peers, check that all verdicts and sizes agree, and print Markdown tables."""
import argparse
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import filters
import measure
import methods
import peers
import plot
import shapes
from inputs import Inputs

PROJECT = Path(__file__).resolve().parent.parent
SECTIONS: dict[str, Callable[[Inputs], dict[str, list[tuple[int, float]]] | None]] = {
    "tftp": methods.tftp, "scsi": methods.scsi, "rings": methods.rings, "growth": methods.growth,
    "spin": peers.spin, "mcrl2": peers.mcrl2, "merc": peers.merc, "filters": filters.filters,
    "shapes": shapes.shapes, "older": methods.older}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("--large", action="store_true", help="add the largest cases")
    parser.add_argument("--only", action="append", choices=SECTIONS, help="run this section; may be repeated")
    parser.add_argument("--inputs", type=Path, default=os.environ.get("PMC_BENCH_INPUTS", PROJECT.parent / "shared"),
                        help="the folder that holds suite/ and reference/ (default: $PMC_BENCH_INPUTS, or ../shared)")
    parser.add_argument("--older", type=Path, metavar="DIR", help="the commands of an older build, to compare with")
    args = parser.parse_args()
    if not (args.inputs / "suite").is_dir():
        sys.exit(f"bench: {args.inputs} holds no suite/; name the folder of the inputs with PMC_BENCH_INPUTS")
    if not shutil.which("time"):
        sys.exit("bench: GNU time is needed to measure memory; in Debian it is the package `time`")
    target = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target")).resolve()
    os.environ["PATH"] = f"{target / 'release'}{os.pathsep}{os.environ['PATH']}"
    inputs = Inputs(args.inputs.resolve(), target / "bench", args.large, args.older and args.older.resolve())
    inputs.cache.mkdir(parents=True, exist_ok=True)
    curves = {}
    for name in args.only or SECTIONS:
        curves.update(SECTIONS[name](inputs) or {})
    if curves:
        plot.write(curves, inputs.cache / "growth.svg")
        print(f"the plot is in {inputs.cache / 'growth.svg'}", file=sys.stderr)
    if measure.faults:
        sys.exit(f"bench: {len(measure.faults)} results disagree")


if __name__ == "__main__":
    main()
