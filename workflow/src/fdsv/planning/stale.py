"""Removing results that a run is about to outdate, so that old and new never stand side by side.

Snakemake replaces only what it is asked for. After a change of data, a narrower target, a stage that
is now off or a failure would otherwise leave the old tables in the folder.
"""

from collections.abc import Iterable
from pathlib import Path

from fdsv.paths import remove
from fdsv.records import job_records


def remove_outdated(results: Path, remade: Iterable[str], still_needed: Iterable[str]) -> None:
    """Remove each result made, however indirectly, from a file in `remade`."""
    records = job_records(results)
    outdated = _within(results, remade)
    while stale := [record for record in records if outdated.intersection(record["inputs"])]:
        records = [record for record in records if record not in stale]
        outdated.update(*(record["outputs"] for record in stale))
    for name in outdated - _within(results, still_needed):
        if not name.startswith("work/"):
            remove(results / name)


def _within(results: Path, paths: Iterable[str]) -> set[str]:
    return {Path(path).relative_to(results).as_posix() for path in paths}
