"""The networks and properties of the benchmark. Generated ones are kept between runs."""
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import scsi


@dataclass
class Inputs:
    shared: Path
    cache: Path
    large: bool = False
    # The commands of an older build.
    older: Path | None = None

    def network(self, family: str, instance: str | int) -> Path:
        if family == "tftp":
            return self.shared / "suite/tftp" / str(instance) / "network.exp"
        network = self.cache / f"{family}-{instance}" / "network.exp"
        if not network.exists():
            if family == "scsi":
                scsi.write_network(int(instance), network.parent)
            else:
                self.reference("generate", family, str(instance), network.parent)
        return network

    def peer_folder(self, family: str, size: int) -> Path:
        folder = self.cache / f"peers-{family}-{size}"
        self.reference("peers", family, str(size), folder)
        return folder

    def reference(self, program: str, *arguments: str | Path) -> None:
        subprocess.run([sys.executable, self.shared / "reference" / program, *arguments], check=True)

    def properties(self, family: str) -> list[Path]:
        return sorted((self.shared / "suite" / family).glob("*.mcl"))

    def property(self, family: str, name: str) -> Path:
        return self.shared / "suite" / family / f"{name}.mcl"

    def listed_verdict(self, family: str, instance: str | int, name: str) -> str | None:
        """In the scalable families, a property has the same verdict at every size."""
        rows = (line.split("\t") for line in (self.shared / "suite" / family / "verdicts.tsv").read_text().splitlines())
        return next((row[2] for row in rows if row[1] == name and (family != "tftp" or row[0] == instance)), None)
