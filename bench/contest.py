"""Cases from the Model Checking Contest's own files: a folder with INPUTS/NET.tgz and oracle.tar.gz."""
import sys
import tarfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from contest_formulas import tag, to_ltl, to_mcl

NETS = Path(__file__).with_name("nets.txt")
NAMESPACE = "http://mcc.lip6.fr/"
# For each kind of case, the contest's name for its formulas, and the oracle's.
EXAMINATIONS = {"deadlock": ("ReachabilityDeadlock", "RD"), "reachability": ("ReachabilityFireability", "RF"),
                "CTL": ("CTLFireability", "CTLF"), "LTL": ("LTLFireability", "LTLF"),
                "reachability, tokens": ("ReachabilityCardinality", "RC"), "CTL, tokens": ("CTLCardinality", "CTLC"),
                "LTL, tokens": ("LTLCardinality", "LTLC")}
# The archives have no file for this one.
DEADLOCK = """<property-set xmlns="http://mcc.lip6.fr/"><property><id>ReachabilityDeadlock</id>
<formula><exists-path><finally><deadlock/></finally></exists-path></formula></property></property-set>"""


@dataclass
class Case:
    kind: str
    family: str
    network: Path
    formula: Path
    verdict: str
    # The same formula in the contest's XML.
    query: Path | None = None

    def name(self) -> str:
        return f"{self.family}/{self.formula.stem}"


def listed_nets(path: Path) -> list[str]:
    return [line.strip() for line in path.read_text().splitlines() if line.strip() and not line.startswith("#")]


def members(archive: Path, names: set[str]) -> dict[str, bytes]:
    """The files with these names, in whichever folder of the archive."""
    if not archive.is_file():
        sys.exit(f"bench-reach: {archive} is missing; docs/performance.md says where to get it")
    found = {}
    with tarfile.open(archive) as files:
        for member in files:
            name = member.name.rpartition("/")[2]
            if name in names and (file := files.extractfile(member)):
                found[name] = file.read()
    return found


class Contest:
    def __init__(self, folder: Path, nets: list[str], cache: Path) -> None:
        self.folder, self.cache = folder, cache
        suffixes = [suffix for _, suffix in EXAMINATIONS.values()] + ["SS"]
        self.oracle = members(folder / "oracle.tar.gz", {f"{net}-{suffix}.out" for net in nets for suffix in suffixes})

    def answers(self, net: str, suffix: str) -> list[list[str]]:
        """The words of each line of the oracle."""
        return [line.split() for line in self.oracle.get(f"{net}-{suffix}.out", b"").decode().splitlines()]

    def states(self, net: str) -> int | None:
        counts = (words[2] for words in self.answers(net, "SS") if words[:2] == ["STATE_SPACE", "STATES"])
        return next((int(count) for count in counts if count.isdigit()), None)

    def unpack(self, net: str) -> dict[str, bytes]:
        """Writes the net's model.pnml to its folder in the cache, and gives its files of formulas."""
        names = {"model.pnml"} | {f"{examination}.xml" for examination, _ in EXAMINATIONS.values()}
        files = members(self.folder / "INPUTS" / f"{net}.tgz", names)
        (self.cache / net).mkdir(parents=True, exist_ok=True)
        self.model(net).write_bytes(files.pop("model.pnml"))
        return files

    def model(self, net: str) -> Path:
        return self.cache / net / "model.pnml"

    def cases(self, net: str, ranks: Sequence[int]) -> Iterator[Case]:
        """The formulas with these ranks in each file, where the contest's tools agree on their verdicts."""
        files = self.unpack(net) | {"ReachabilityDeadlock.xml": DEADLOCK.encode()}
        ElementTree.register_namespace("", NAMESPACE)
        for kind, (examination, suffix) in EXAMINATIONS.items():
            verdicts = [words[2] for words in self.answers(net, suffix) if words[:1] == ["FORMULA"]]
            properties = list(ElementTree.fromstring(files[f"{examination}.xml"])) if verdicts else []
            ids = [entry.findtext("{*}id", "") for entry in properties]
            for rank in (rank for rank in ranks if rank < len(verdicts)):
                # The oracle goes by the sorted ids, which for CTL is not the order of the file.
                verdict = verdicts[sorted(ids).index(ids[rank])]
                if verdict not in ("TRUE", "FALSE"):
                    continue
                body = next(part for part in properties[rank] if tag(part) == "formula")[0]
                is_ltl = kind.startswith("LTL")
                formula = self.cache / net / f"{suffix}-{rank:02}.{'ltl' if is_ltl else 'mcl'}"
                formula.write_text((to_ltl(body) if is_ltl else to_mcl(body)) + "\n")
                write_queries([properties[rank]], formula.with_suffix(".xml"))
                yield Case(kind, net, self.model(net), formula, verdict, formula.with_suffix(".xml"))


def write_queries(properties: Iterable[ElementTree.Element], file: Path) -> None:
    root = ElementTree.Element(f"{{{NAMESPACE}}}property-set")
    root.extend(properties)
    ElementTree.ElementTree(root).write(file)
