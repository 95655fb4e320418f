"""Coverage: on how many networks exp-cover settles every label within 20 s and 2 GB."""
import json

from inputs import Inputs
from measure import QUIETLY, heading, row, run_once

SECONDS = 20


def section(inputs: Inputs) -> None:
    networks = {"philosophers 1000": inputs.network("philosophers", 1000)}
    if inputs.large and inputs.has("contest"):
        networks |= {path.parent.name: path for path in sorted(inputs.suite("contest").glob("*/network.exp"))}
    heading("Coverage", "network", "labels", "dead", "undecided", "s", "MB")
    settled = 0
    for name, network in networks.items():
        run = run_once([*QUIETLY, "exp-cover", "--json", "--memory", "2G", "--timeout", str(SECONDS), network], None, 2 * SECONDS)
        report = json.loads(run.output)
        settled += not report["undecided_labels"]
        row(name, report["labels"], len(report["dead_labels"]), len(report["undecided_labels"]), run.seconds, run.megabytes)
    print(f"\nEvery label is settled on {settled} of {len(networks)} networks.")
