"""Opening an archive."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fdsv.archive.provenance import checksum
from fdsv.errors import FdsvError
from fdsv.tidy import read_facts

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


@contextmanager
def opened(archive: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """A folder with the archive's files, each checked against its checksum, and the manifest."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = archive if archive.is_dir() else Path(scratch)
        try:
            if not archive.is_dir():
                with zipfile.ZipFile(archive) as zipped:
                    zipped.extractall(folder)
            manifest = read_facts(folder / MANIFEST)
            version = int(manifest["format_version"])
        except (zipfile.BadZipFile, zlib.error, FileNotFoundError, ValueError, KeyError, TypeError):
            raise FdsvError(
                f"{archive} is damaged, or is not an archive from the target `archive`."
            ) from None
        if version > FORMAT_VERSION:
            raise FdsvError(
                f"{archive} has format {version}, and this fdsv reads up to {FORMAT_VERSION}. Upgrade fdsv."
            )
        for name, expected in manifest["files"].items():
            if checksum(folder / name) != expected:
                raise FdsvError(
                    f"{name} in {archive} is missing, or has changed since it was packed. Get a new copy."
                )
        yield folder, manifest
