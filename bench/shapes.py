"""Inputs whose shape invites quadratic work: ten times the input should take about ten times the time."""
from collections.abc import Callable
from pathlib import Path

from families import DEADLOCK_FREE
from inputs import Inputs
from measure import QUIETLY, Word, expect, heading, row, run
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


def choosing_broadcast(folder: Path, size: int) -> list[Word]:
    """Every component chooses in one step, so a state has exponentially many successors."""
    (folder / "model.lts").write_text(f"P = (a -> b -> P | a -> c -> P). ||S = (forall [i:1..{size}] P).\n")
    (folder / "property.mcl").write_text(DEADLOCK_FREE + "\n")
    return [*QUIETLY, "pmc", "--expect", "FALSE", "--memory", "2G", "--explain", "model.lts", "property.mcl"]


def barrier(folder: Path, size: int) -> list[Word]:
    """A transition of a net has many inputs and many outputs, each of which it might overfill."""
    nodes = ['<transition id="t"/><transition id="u"/>']
    for k in range(size):
        nodes.append(f'<place id="p{k}"><initialMarking><text>1</text></initialMarking></place><place id="q{k}"/>')
        ends = ((f"p{k}", "t"), ("t", f"q{k}"), (f"q{k}", "u"), ("u", f"p{k}"))
        nodes += [f'<arc source="{source}" target="{target}"/>' for source, target in ends]
    (folder / "net.pnml").write_text('<pnml><net id="n">' + "\n".join(nodes) + "</net></pnml>\n")
    (folder / "property.mcl").write_text(DEADLOCK_FREE + "\n")
    return ["pmc", "--expect", "TRUE", "--memory", "2G", "net.pnml", "property.mcl"]


def conjuncts(folder: Path, size: int) -> list[Word]:
    """One line of LTL has many parts, each with its position."""
    write_aut(folder / "model.aut", 1, [(0, "A", 0)])
    (folder / "property.ltl").write_text(" & ".join(f'G ! "Z{k}"' for k in range(size)) + "\n")
    return ["pmc", "--quiet", "--expect", "TRUE", "--memory", "2G", "model.aut", "property.ltl"]


def minimal_process(folder: Path, size: int) -> list[Word]:
    """The hidden path again, under FSP's `minimal`."""
    body = f"Q[i:0..{size}] = (when (i < {size}) h -> Q[i+1] | a[i] -> STOP)"
    (folder / "model.lts").write_text(f"minimal P = Q[0], {body} \\ {{h}}.\n")
    return ["fsp2exp", "--memory", "2G", "model.lts", "-o", "out"]


def parameters(folder: Path, size: int) -> list[Word]:
    """Each default of a process looks up the first of its parameters."""
    (folder / "model.lts").write_text("P(K=1, " + ", ".join(f"K{k}=K" for k in range(size)) + ") = (a -> P).\n")
    return ["fsp2exp", "--memory", "2G", "model.lts", "-o", "out"]


def long_walk(folder: Path, size: int) -> list[Word]:
    """A random walk is printed as it goes."""
    write_aut(folder / "model.aut", 2, [(0, "A", 1), (1, "B", 0), (1, "C", 1)])
    return ["sh", "-c", f"exp-simulate model.aut --random {size} >/dev/null"]


# Ten times the input may cost so many times the time and the memory.
MOST_GROWTH = 12
SHAPES: list[tuple[Callable[[Path, int], list[Word]], int]] = [
    (dead_rules, 2_000), (wide_state, 20_000), (many_components, 1_000), (broadcast, 1_000), (hidden_path, 800),
    (sharp_layers, 20_000), (choosing_broadcast, 100), (barrier, 1_000), (conjuncts, 2_000), (minimal_process, 800),
    (parameters, 10_000), (long_walk, 500_000)]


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
        is_linear = large.seconds <= MOST_GROWTH * small.seconds and not large.megabytes > MOST_GROWTH * small.megabytes
        expect(is_linear, f"{write.__name__}: ten times the size costs more than {MOST_GROWTH} times as much")
        row(write.__name__.replace("_", " "), size, small.seconds, small.megabytes, large.seconds, large.megabytes,
            large.seconds / small.seconds)
