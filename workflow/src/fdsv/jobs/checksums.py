"""The checksums of one list of input files."""

import json
from pathlib import Path

from fdsv.archive.provenance import checksum
from fdsv.jobs.progress import tracked
from fdsv.tidy import write_facts


def run(listing: Path, sums: Path, name: str) -> None:
    paths = [file["path"] for file in json.loads(listing.read_text())]
    write_facts({path: checksum(Path(path)) for path in tracked(paths, f"Batch {name}, checksums")}, sums)
