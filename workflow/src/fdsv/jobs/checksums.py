"""The checksums of one list of input files."""

from pathlib import Path

from fdsv.archive.provenance import checksum
from fdsv.jobs.progress import tracked
from fdsv.records import listed_files
from fdsv.tidy import write_facts


def run(listing: Path, sums: Path, name: str) -> None:
    paths = tracked(listed_files(listing), f"Batch {name}, checksums")
    write_facts({str(path): checksum(path) for path in paths}, sums)
