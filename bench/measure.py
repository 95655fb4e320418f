"""Running a tool as a whole process, and printing tables of what it took."""
import json
import math
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ADDRESS_SPACE = min(limit for limit in (12 << 30, resource.getrlimit(resource.RLIMIT_AS)[1]) if limit > 0)
LONGEST_SECONDS = 1800
# A run shorter than this is repeated, and the fastest counts.
SHORT_SECONDS, SHORT_RUNS = 0.5, 3
HAS_GNU_TIME = bool(shutil.which("time")) and subprocess.run(["time", "-qf", "", "true"], capture_output=True).returncode == 0

Word = str | Path
# Goes before a command whose messages are not wanted.
QUIETLY: list[Word] = ["sh", "-c", '"$@" 2>/dev/null', "sh"]


@dataclass
class Run:
    status: int
    output: str
    seconds: float
    megabytes: float


@dataclass
class Check:
    """A run of pmc. It has no verdict if it reached a limit."""
    verdict: str | None
    seconds: float
    megabytes: float
    route: str = ""
    largest_graph: int = 0
    searched: int = 0
    # The part of the time that went into choosing components.
    choosing: float = 0
    # The steps of the run that explains the verdict, and the last reason given along it.
    explained: tuple[int, str | None] | None = None


faults: list[str] = []


def expect(condition: bool, fault: str) -> None:
    if not condition:
        faults.append(fault)
        print(f"FAULT: {fault}", file=sys.stderr)


def run_once(command: Sequence[Word], folder: Path | None, timeout: float) -> Run:
    # GNU time reports the largest process of the tree. Asked from here, the kernel would count ours in.
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        watcher = ["time", "-q", "-f", "%M", "-o", report.name] if HAS_GNU_TIME else []
        process = subprocess.Popen([*watcher, *map(str, command)], cwd=folder, text=True, stdout=subprocess.PIPE,
                                   start_new_session=True)
        resource.prlimit(process.pid, resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
        try:
            output = process.communicate(timeout=timeout)[0]
        except subprocess.TimeoutExpired:
            return Run(-1, "", timeout, 0)
        finally:
            seconds = time.perf_counter() - start
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
                process.wait()
        return Run(process.returncode, output, seconds, int(report.read()) / 1024 if HAS_GNU_TIME else math.nan)


def run(command: Sequence[Word], folder: Path | None = None, timeout: float = LONGEST_SECONDS) -> Run:
    runs = [run_once(command, folder, timeout)]
    while runs[0].seconds < SHORT_SECONDS and len(runs) < SHORT_RUNS:
        runs.append(run_once(command, folder, timeout))
    return min(runs, key=lambda one: one.seconds)


def must_run(command: Sequence[Word], folder: Path | None = None) -> Run:
    result = run(command, folder)
    if result.status != 0:
        sys.exit(f"bench: this failed with status {result.status}: {' '.join(map(str, command))}")
    return result


def check(network: Path, formula: Path, *options: str, program: Word = "pmc", repeats: bool = True) -> Check:
    command = [*QUIETLY, program, "--json", *options, network, formula]
    result = run(command) if repeats else run_once(command, None, LONGEST_SECONDS)
    if result.status not in (0, 3):
        sys.exit(f"bench: {program} {' '.join(options)} {network} {formula} failed with status {result.status}")
    report = json.loads(result.output)
    steps, story = report["steps"], report.get("story")
    return Check(report["verdict"], result.seconds,
                 result.megabytes if HAS_GNU_TIME else report["peak_memory_bytes"] / 2**20,
                 route=report["route"] or "", largest_graph=report["largest_graph"]["transitions"],
                 searched=max((step["states"] for step in steps if step["step"] == "on the fly"), default=0),
                 choosing=sum(step["seconds"] for step in steps if step["step"].startswith("choose")),
                 explained=story and (len(story["steps"]), story["findings"][-1]["reason"] if story["findings"] else None))


def figure(value: float) -> str:
    """Three digits are more than the machine can repeat."""
    return "?" if math.isnan(value) else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    texts = (figure(c) if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c) for c in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
