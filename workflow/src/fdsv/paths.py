"""Operations on paths that the standard library lacks."""

import hashlib
import json
import os
import shutil
from pathlib import Path


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def short_names(paths: list[str]) -> list[str]:
    """Without the folder that the files share, which is particular to one machine."""
    root = os.path.commonpath([Path(path).parent for path in paths]) if paths else ""
    return [Path(path).relative_to(root).as_posix() for path in paths]


def listed_files(listing: Path) -> list[Path]:
    """The files in one of a run's lists of inputs."""
    return [Path(file["path"]) for file in json.loads(listing.read_text())]


def checksum(path: Path) -> str | None:
    """None for a file that cannot be opened, which the cleaning report has named already."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def by_short_name(checksums: dict[str, str | None]) -> dict[str, str | None]:
    return dict(sorted(zip(short_names(list(checksums)), checksums.values(), strict=True)))
