"""Where a results folder came from: its input files, and the jobs that made it."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fdsv.paths import short_names
from fdsv.records import job_records


def checksum(path: Path) -> str | None:
    """None for a file that cannot be opened, which the cleaning report has named already."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def by_short_name(checksums: dict[str, str | None]) -> dict[str, str | None]:
    return dict(sorted(zip(short_names(list(checksums)), checksums.values(), strict=True)))


def jobs_behind(results: Path, names: Iterable[str]) -> list[dict[str, Any]]:
    """The records of the jobs that the files `names` come from, however indirectly."""
    makers = {output: record for record in job_records(results) for output in record["outputs"]}
    found: dict[str, dict[str, Any]] = {}
    waiting = list(names)
    while waiting:
        record = makers.get(waiting.pop())
        if record and record["outputs"][0] not in found:
            found[record["outputs"][0]] = record
            waiting += record["inputs"]
    return [found[output] for output in sorted(found)]


def versions(jobs: Iterable[dict[str, Any]]) -> dict[str, str]:
    """Every version of each package that the jobs ran with."""
    used = sorted({pair for job in jobs for pair in job["versions"].items()})
    return {name: ", ".join(version for other, version in used if other == name) for name, _ in used}
