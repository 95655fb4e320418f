"""Inputs whose shape invites quadratic work: ten times the input should take about ten times the time."""
from collections.abc import Callable
from pathlib import Path

from families import DEADLOCK_FREE
from inputs import Inputs
from measure import Word, expect, heading, row, run
from writers import write_aut


def problem(folder: Path, network: str, formula: str, *options: str) -> list[Word]:
    (folder / "network.exp").write_text(network + "\n")
    (folder / "property.mcl").write_text(formula + "\n")
    return ["pmc", "--expect", "TRUE", "--memory", "2G", *options, "network.exp", "property.mcl"]


def dead_rules(folder: Path, size: int) -> list[Word]:
    """Two components would pass a growing number to and fro, but nobody begins."""
    for name, get, put, up in (("server", "REQ", "ACK", 0), ("client", "ACK", "REQ", 1)):
        relay = (step for k in range(size) for step in ((0, f"{get} !{k}", k + 1), (k + 1, f"{put} !{k + up}", 0)))
        write_aut(folder / f"{name}.aut", size + 1, [(0, "IDLE", 0), *relay])
    return problem(folder, '"client.aut" |[REQ, ACK]| "server.aut"', DEADLOCK_FREE, "--method", "partial")


def wide_state(folder: Path, size: int) -> list[Word]:
    """One state has a choice for each value of a timer."""
    picks = (step for k in range(1, size + 1) for step in ((0, "PICK", k + 1), (k + 1, "TICK", k)))
    write_aut(folder / "timer.aut", size + 2, [*picks, (1, "RING", 1), (1, "RESET", 0)])
    write_aut(folder / "clock.aut", 2, [(0, "TICK", 1), (1, "TOCK", 0), (1, "RING", 1)])
    ringing = '< true* . "PICK" > [ "TICK" ] < ("TICK" | "TOCK")* . "RING" > < "TOCK" > true'
    return problem(folder, '"timer.aut" |[TICK, RING]| "clock.aut"', ringing, "--order", "timer")


def many_components(folder: Path, size: int) -> list[Word]:
    """Every state of the product is wide, and has a step for each component."""
    write_aut(folder / "p.aut", 4, ((state, f"A{state}", (state + 1) % 4) for state in range(4)))
    return problem(folder, " ||| ".join(['"p.aut"'] * size), '< true* . "A3" > true')


def broadcast(folder: Path, size: int) -> list[Word]:
    """Every component takes part in every rule."""
    write_aut(folder / "p.aut", 2, [(0, "A", 1), (1, "B", 0)])
    problem(folder, "par A, B in " + " || ".join(['"p.aut"'] * size) + " end par", DEADLOCK_FREE)
    return ["sh", "-c", "mcl2fg property.mcl --network network.exp | exp-reduce network.exp --formula - --rest r.exp"]


def hidden_path(folder: Path, size: int) -> list[Word]:
    """Each state of a hidden path has an exit of its own, so there are quadratically many weak steps."""
    exits = (step for k in range(size) for step in ((k, "i", k + 1), (k, f"a{k}", size)))
    write_aut(folder / "path.aut", size + 1, exits)
    return ["fg-minimize", "--observational", "--memory", "2G", "path.aut", "-o", "minimal.blts"]


def sharp_layers(folder: Path, size: int) -> list[Word]:
    """In each layer, a strong label must tell two states apart before a weak one can tell the next two apart."""
    steps = [(4 * size, "A", 4 * size)]
    for left in range(0, 4 * size, 4):
        right, before, after = left + 1, left + 2, left + 3
        steps += [(left, "B", before), (right, "B", after), (before, "i", after)]
        steps += [(before, "A", left + 4), (after, "A", left + 4), (after, "A", right + 4)]
    write_aut(folder / "layers.aut", 4 * size + 2, steps)
    return ["fg-minimize", "--sharp", "A", "--memory", "2G", "layers.aut", "-o", "minimal.blts"]


SHAPES: list[tuple[Callable[[Path, int], list[Word]], int]] = [
    (dead_rules, 2_000), (wide_state, 20_000), (many_components, 1_000), (broadcast, 1_000), (hidden_path, 800),
    (sharp_layers, 20_000)]


def shapes(inputs: Inputs) -> None:
    heading("Awkward shapes", "shape", "size", "s", "MB", "ten times the size: s", "MB", "times the time")
    for write, size in SHAPES:
        runs = []
        for scaled in (size, 10 * size):
            folder = inputs.cache / f"{write.__name__}-{scaled}"
            folder.mkdir(exist_ok=True)
            runs.append(run(write(folder, scaled), folder, timeout=120))
            expect(runs[-1].status == 0, f"{write.__name__} {scaled}: status {runs[-1].status}")
        small, large = runs
        row(write.__name__.replace("_", " "), size, small.seconds, small.megabytes, large.seconds, large.megabytes,
            large.seconds / small.seconds)
