"""Checking a rerun against an archive."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from fdsv.archive.contents import opened
from fdsv.archive.provenance import by_short_name, checksum, jobs_behind, versions
from fdsv.records import listed_files
from fdsv.tidy import read_facts, read_table

# Where files lie, and how the work is shared out, change no result.
_PLACES = ("prices", "daily", "results", "shards")
_SHOWN = 5


class Comparison(NamedTuple):
    """`notes` may explain a difference, and are none themselves."""

    differences: list[str]
    notes: list[str]


def compare(archive: Path, results: Path, tolerance: float) -> Comparison:
    with opened(archive) as (folder, manifest):
        jobs = jobs_behind(results, manifest["files"])
        notes = _changes("Note: version of", manifest["versions"], versions(jobs) or manifest["versions"])
        config = yaml.safe_load((folder / "config.yaml").read_text(encoding="utf-8"))
        differences = []
        if (settings := results / "work" / "plan" / "settings" / "run.json").exists():
            then, now = (
                {k: v for k, v in c.items() if k not in _PLACES} for c in (config, read_facts(settings))
            )
            differences += _changes("Setting", then, now)
        else:
            notes.append("Note: the rerun has no record of its settings, so they were not compared.")
        # The synthetic market follows from the settings, but its bytes vary with the library's version.
        if config["prices"] is not None:
            differences += _input_changes(manifest["inputs"], results, jobs)
        for name in manifest["files"]:
            differences += [
                f"{name}: {found}" for found in _file_changes(folder / name, results / name, tolerance)
            ]
    return Comparison(differences, notes)


def _changes(label: str, then: Mapping[str, Any], now: Mapping[str, Any], prefix: str = "") -> list[str]:
    lines = []
    for key in {**then, **now}:
        old, new = then.get(key), now.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            lines += _changes(label, old, new, f"{prefix}{key}.")
        elif old != new:
            lines.append(f"{label} {prefix}{key}: {old} in the archive, {new} in the rerun")
    return lines


def _input_changes(then: Mapping[str, Any], results: Path, jobs: list[dict[str, Any]]) -> Iterator[str]:
    for kind, job in (("prices", "read"), ("daily", "read_daily")):
        listings = [name for j in jobs if j["job"] == job for name in j["inputs"] if "/plan/inputs/" in name]
        paths = [path for name in listings for path in listed_files(results / name)]
        now = by_short_name({str(path): checksum(path) for path in paths})
        for name in {**then[kind], **now}:
            if name not in now or name not in then[kind]:
                yield f"Input {name}: only in the {'rerun' if name in now else 'archive'}"
            elif now[name] != then[kind][name]:
                yield f"Input {name}: its content differs"


def _file_changes(then: Path, now: Path, tolerance: float) -> Iterator[str]:
    """A figure need only exist: its data are compared, and its bytes depend on the machine."""
    if not now.exists():
        yield "missing from the rerun"
    elif then.read_bytes() == now.read_bytes():
        return
    elif then.suffix == ".tex":
        lines = zip_longest(*(path.read_text(encoding="utf-8").splitlines() for path in (then, now)))
        changed = [str(number) for number, (old, new) in enumerate(lines, start=1) if old != new]
        if changed:
            yield f"differs in {len(changed)} of its lines, from line {changed[0]}"
    elif then.suffix in (".csv", ".json"):
        try:
            tables = [
                read_table(p) if p.suffix == ".csv" else pd.json_normalize(read_facts(p)) for p in (then, now)
            ]
        except ValueError:
            yield "cannot be read in the rerun"
        else:
            yield from _table_changes(tables[0], tables[1], tolerance)


def _table_changes(then: pd.DataFrame, now: pd.DataFrame, tolerance: float) -> Iterator[str]:
    if len(then) != len(now):
        yield f"{len(then)} rows in the archive, {len(now)} in the rerun"
        if "symbol" in then and "symbol" in now and (odd := sorted(set(then["symbol"]) ^ set(now["symbol"]))):
            yield f"stocks in only one of them: {len(odd)}, such as {', '.join(odd[:_SHOWN])}"
        return
    for column in then:
        if column not in now:
            yield f"column {column} is missing from the rerun"
            continue
        old, new = then[column], now[column]
        same = (old == new) | (old.isna() & new.isna())
        if "f" in (kinds := {old.dtype.kind, new.dtype.kind}) and kinds <= {"f", "i"}:
            same |= (old - new).abs() <= tolerance * old.abs().max()
        if not same.all():
            row = int(np.argmin(same))
            stock = f" ({then['symbol'][row]})" if "symbol" in then else ""
            yield (
                f"{column} differs in {(~same).sum()} of {len(same)} rows; in row {row + 1}{stock} "
                f"it is {old[row]} in the archive and {new[row]} in the rerun"
            )
