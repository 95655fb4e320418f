"""Measure pmc beside its peers, check that all verdicts and sizes agree, and print Markdown tables."""
import argparse
import os
import platform
import sys
from collections.abc import Callable
from pathlib import Path

import cover
import filters
import ltl
import measure
import methods
import peers
import plot
import reach
import shapes
from inputs import Inputs, add_options

SECTIONS: dict[str, Callable[[Inputs], dict[str, list[tuple[int, float]]] | None]] = {
    "rings": methods.rings, "growth": methods.growth, "explanations": methods.explanations, "scsi": methods.scsi,
    "shapes": shapes.shapes, "spin": peers.spin, "mcrl2": peers.mcrl2, "merc": peers.merc, "filters": filters.filters,
    "tftp": methods.tftp, "ltl": ltl.section, "cover": cover.section,
    "reach": reach.section, "older": methods.older}
# Each of these takes minutes.
SLOW_SECTIONS = ("merc", "filters")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("--large", action="store_true", help="add the largest cases, and the slow sections")
    parser.add_argument("--only", action="append", choices=SECTIONS, help="run this section; may be repeated")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="where the plot goes (default: target/bench/growth.svg)")
    add_options(parser)
    args = parser.parse_args()
    inputs = Inputs.set_up(args, args.large)
    print("# Results of the benchmark\n")
    print(f"Written by `scripts/dev/bench{' --large' * args.large}` on {os.cpu_count()} cores of {platform.machine()}. "
          "`docs/performance.md` gives the method. Times are in seconds, and \"graph\" counts the transitions of the "
          "largest formula graph.")
    if not measure.HAS_GNU_TIME:
        print("\nGNU time is missing, so memory is known only where pmc reports it.")
    curves = {}
    for name in args.only or [name for name in SECTIONS if args.large or name not in SLOW_SECTIONS]:
        curves.update(SECTIONS[name](inputs) or {})
    if curves:
        path = args.plot or inputs.cache / "growth.svg"
        plot.write(curves, path)
        print(f"the plot is in {path}", file=sys.stderr)
    if measure.faults:
        sys.exit(f"bench: {len(measure.faults)} results disagree")


if __name__ == "__main__":
    main()
