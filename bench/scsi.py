#!/usr/bin/env python3
"""scsi.py DISKS FOLDER: write the SCSI-2 bus arbitration network for 3 to 6 disks, its leaves as .blts.

The model is configuration B of Lang and Mateescu (2013), after Garavel and Hermanns (2002). Eight devices share a
bus, and the highest number that asks for it wins. The controller has number 1. With 6 disks it has 239 million
transitions, so leaves are streamed to disk state by state.
"""
import itertools
import struct
import sys
import zlib
from array import array
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

CONTROLLER, DISK_NUMBERS, QUEUE, COUNTER = 1, (0, 2, 3, 4, 5, 7), 8, 256
# States and transitions of the controller, from the paper's table.
PAPER = {3: (4_617, 32_373), 4: (53_217, 630_828), 5: (583_929, 12_237_723), 6: (6_200_145, 238_990_986)}
EDGE = struct.Struct("<II")


def write_blts(path: Path, labels: Sequence[str], states: Callable[[], Iterator[bytes]]) -> tuple[int, int]:
    """`states` gives the packed edges of each state in turn. It is called twice, since the offsets come first."""
    offsets = array("Q", itertools.accumulate((len(edges) // EDGE.size for edges in states()), initial=0))
    table = b"".join(struct.pack("<I", len(text)) + text.encode() for text in labels)
    table += bytes(-len(table) % 8)
    header = b"\x89BLTS\r\n\x1a" + struct.pack("<IIQQQ", 1, len(labels), len(offsets) - 1, offsets[-1], len(table))
    checksum = 0
    with path.open("wb", buffering=1 << 20) as out:
        for piece in itertools.chain([header, table, offsets.tobytes()], states()):
            checksum = zlib.crc32(piece, checksum)
            out.write(piece)
        out.write(struct.pack("<I", checksum))
    return len(offsets) - 1, offsets[-1]


class Bus:
    def __init__(self, disks: Sequence[int]) -> None:
        self.disks = disks
        devices = sorted([CONTROLLER, *disks])
        self.requests = [set(some) for size in range(len(devices) + 1) for some in itertools.combinations(devices, size)]
        self.arbitrations = [f"ARB !WIRE ({', '.join('01'[n in asking] for n in range(8))})" for asking in self.requests]
        self.labels = ["i", *self.arbitrations, *(f"{gate} !{n}" for n in disks for gate in ("CMD", "REC", "LAMBDA", "MU"))]
        self.numbers = {text: number for number, text in enumerate(self.labels)}

    def edge(self, gate: str, disk: int, target: int) -> bytes:
        return EDGE.pack(self.numbers[f"{gate} !{disk}"], target)

    def fan(self, chosen: Callable[[set[int]], bool]) -> Callable[[int], bytes]:
        """The edges of the chosen arbitrations, all to one target."""
        labels = [struct.pack("<I", number) for number, asking in enumerate(self.requests, 1) if chosen(asking)]
        return lambda target: struct.pack("<I", target).join([*labels, b""])

    def outcomes(self, device: int) -> list[Callable[[int], bytes]]:
        """The arbitrations that the device stays out of, loses, and wins."""
        return [self.fan(lambda asking: device not in asking),
                self.fan(lambda asking: device in asking and max(asking) > device),
                self.fan(lambda asking: device in asking and max(asking) == device)]

    def disk(self, number: int) -> Iterator[bytes]:
        """For each number of waiting commands: idle, ready to reply, and holding the bus."""
        stays_out, loses, wins = self.outcomes(number)
        for load in range(COUNTER):
            idle, busier = 3 * load, 3 * ((load + 1) % COUNTER)
            yield stays_out(idle) + self.edge("CMD", number, busier) + (self.edge("MU", number, idle - 2) if load else b"")
            yield loses(idle + 1) + wins(idle + 2) + self.edge("CMD", number, busier + 1)
            yield self.edge("REC", number, idle)

    def controller(self) -> Iterator[bytes]:
        """For each table of open commands: at rest, then asking for and holding the bus for each disk with room."""
        stays_out, loses, wins = self.outcomes(CONTROLLER)
        tables = list(itertools.product(range(QUEUE + 1), repeat=len(self.disks)))
        strides = [(QUEUE + 1) ** power for power in reversed(range(len(self.disks)))]
        rooms = [[k for k, count in enumerate(table) if count < QUEUE] for table in tables]
        starts = list(itertools.accumulate((1 + 2 * len(room) for room in rooms), initial=0))

        def state(code: int, pending: int | None) -> int:
            return starts[code] + (0 if pending is None else 1 + 2 * rooms[code].index(pending))

        def replies(code: int, pending: int | None) -> bytes:
            owing = (k for k, count in enumerate(tables[code]) if count)
            return b"".join(self.edge("REC", self.disks[k], state(code - strides[k], pending)) for k in owing)

        for code, room in enumerate(rooms):
            choices = b"".join(self.edge("LAMBDA", self.disks[k], state(code, k)) for k in room)
            yield stays_out(starts[code]) + choices + replies(code, None)
            for k in room:
                yield loses(state(code, k)) + wins(state(code, k) + 1) + replies(code, k)
                yield self.edge("CMD", self.disks[k], starts[code + strides[k]])


def write_network(disk_count: int, folder: Path) -> None:
    bus = Bus(DISK_NUMBERS[:disk_count])
    folder.mkdir(parents=True, exist_ok=True)
    leaves = []
    for number in range(8):
        kind = "CONTROLLER" if number == CONTROLLER else "DISK" if number in bus.disks else "NO_DEVICE"
        states: dict[str, Callable[[], Iterator[bytes]]] = {
            "CONTROLLER": bus.controller, "DISK": lambda: bus.disk(number),
            "NO_DEVICE": lambda: iter([bus.fan(lambda _: True)(0)])}
        size = write_blts(folder / f"{kind}_{number}.blts", bus.labels, states[kind])
        if kind == "CONTROLLER" and size != PAPER[disk_count]:
            sys.exit(f"scsi.py: the controller has the size {size}, and the paper says {PAPER[disk_count]}")
        shared = bus.disks if number == CONTROLLER else [number] if kind == "DISK" else []
        interface = ", ".join([f'"{text}"' for text in bus.arbitrations] + [f'"{g} !{n}"' for n in shared for g in ("CMD", "REC")])
        leaves.append(f'{interface} -> "{kind}_{number}.blts"')
    (folder / "network.exp").write_text("label par\n   " + "\n|| ".join(leaves) + "\nend par\n")


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in map(str, PAPER):
        sys.exit(__doc__)
    write_network(int(sys.argv[1]), Path(sys.argv[2]))
