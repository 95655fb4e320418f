"""How the filters scale with threads and with their input."""
import json
import shutil
from pathlib import Path

from inputs import Inputs
from measure import Word, heading, must_run, row


def commands(inputs: Inputs, disks: int) -> tuple[dict[str, list[Word]], Path]:
    """Each filter on the largest step of SCSI, which grows about elevenfold with each disk, and the folder of its files."""
    folder, formula = inputs.cache / f"steps-{disks}", inputs.property("scsi", "overtaking")
    must_run(["pmc", "--order", "CONTROLLER_1,DISK_0", "--keep", folder, inputs.network("scsi", disks), formula])
    quotient, out = folder / "2-quotient.blts", ["-o", "/dev/null"]
    must_run(["lts-convert", quotient, "-o", folder / "quotient.aut"])
    return {
        "fg-quotient": ["fg-quotient", "--part", folder / "2-part.exp", folder / "1-graph.blts", "-o", folder / "out.blts"],
        "fg-simplify": ["fg-simplify", quotient, "-o", folder / "out.blts"],
        "fg-reduce-tau": ["fg-reduce-tau", quotient, "-o", folder / "out.blts"],
        "fg-minimize": ["fg-minimize", quotient, "-o", folder / "out.blts"],
        "fg-minimize --branching": ["fg-minimize", "--branching", quotient, "-o", folder / "out.blts"],
        "fg-solve": ["fg-solve", quotient],
        "lts-convert, AUT to AUT": ["lts-convert", folder / "quotient.aut", *out],
    }, folder


def transitions(graph: Path) -> int:
    return int(json.loads(must_run(["lts-info", "--json", graph]).output)["transitions"])


def filters(inputs: Inputs) -> None:
    (small, small_folder), (big, big_folder) = commands(inputs, 4), commands(inputs, 5)
    sizes = {name: [transitions(folder / "2-quotient.blts") for folder in (small_folder, big_folder)] for name in big}
    deadlock = inputs.property("philosophers", "deadlock_free")
    for work, count in ((small, 11), (big, 13)):
        network, product = inputs.network("philosophers", count), big_folder / f"product-{count}.blts"
        work["exp-generate"] = ["exp-generate", network, "-o", product]
        work["exp-evaluate"] = ["exp-evaluate", network, deadlock]
        must_run(work["exp-generate"])
        for name in ("exp-generate", "exp-evaluate"):
            sizes.setdefault(name, []).append(transitions(product))
    heading("Threads, and ten times the input", "command", "transitions", "one thread s", "two threads s", "speed-up",
            "time for ten times the input", "memory for ten times the input")
    for name, command in big.items():
        one, two = (must_run([*command, "--threads", threads]) for threads in ("1", "2"))
        base, scale = must_run([*small[name], "--threads", "2"]), 10 * sizes[name][0] / sizes[name][1]
        row(name, sizes[name][1], one.seconds, two.seconds, one.seconds / two.seconds,
            scale * two.seconds / base.seconds, scale * two.megabytes / base.megabytes)
    shutil.rmtree(small_folder)
    shutil.rmtree(big_folder)
