"""From a file to the tables in it. The kind of a file is told by its first bytes, never by its name."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any, NamedTuple, TypeVar

import pyarrow as pa

from fdsv.errors import FdsvError
from fdsv.prices.reading.table import Table
from fdsv.prices.reading.text import TextTable
from fdsv.prices.reading.typed import ParquetTable
from fdsv.prices.sources import is_clutter

Item = TypeVar("Item")
Opener = Callable[[], IO[bytes]]

# Prices pack to a tenth or so. A file may unpack to this many times its size, or else to the floor.
MAX_UNPACKED_RATIO, UNPACKED_FLOOR = 200, 16 * 2**20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"%PDF": "a PDF",
    b"ARROW1": "a Feather file",
    b"<stata_dta>": "a Stata file",
    b"\0" * 12 + b"\xc2\xea\x81\x60": "a SAS file",
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile, pa.ArrowException)


class Source(NamedTuple):
    """`name` is the file's path, followed by that of the member or sheet."""

    name: PurePath
    open: Callable[[], Table]


@contextmanager
def explained() -> Iterator[None]:
    """Turn the failures of the system and of the unpacking libraries into our own error."""
    try:
        yield
    except (*_DAMAGE, OSError, UnicodeError) as error:
        if isinstance(error, MemoryError):
            raise
        if isinstance(error, OSError) and error.strerror:
            raise FdsvError(f"It cannot be read: {error.strerror}.") from None
        cause = str(error).partition("\n")[0].rstrip(". ")[:120]
        raise FdsvError(f"It is cut off or damaged ({cause}). Download or export it again.") from None


def explained_each(items: Iterator[Item]) -> Iterator[Item]:
    with explained():
        yield from items


def sources(path: Path, cleanup: ExitStack) -> list[Source]:
    """The tables of a file, which can be opened until `cleanup` closes."""
    with explained():
        if path.exists() and not path.is_file():
            raise FdsvError("It is not a regular file. Save the data to one.")
        limit = max(MAX_UNPACKED_RATIO * path.stat().st_size, UNPACKED_FLOOR)
        return _sources(path, lambda: path.open("rb"), limit, cleanup, depth=0)


def _sources(name: PurePath, opener: Opener, limit: int, cleanup: ExitStack, depth: int) -> list[Source]:
    with opener() as stream:
        start = stream.read(262)
    if depth > 3:
        raise FdsvError("It is packed more than three times over. Unpack it first.")
    for magic, unpack in _UNPACKERS.items():
        if start.startswith(magic):
            return _sources(name, partial(_unpacked, unpack, opener, limit), limit, cleanup, depth + 1)
    if start.startswith(b"PAR1"):
        # Parquet is read from its end, which a packed stream cannot do quickly.
        return [Source(name, lambda: ParquetTable(_whole(opener) if depth else Path(name)))]
    if start.startswith(b"PK\x03\x04") or start.startswith(b"PK\x05\x06"):
        return _archive(
            name, _whole(opener) if depth else cleanup.enter_context(opener()), limit, cleanup, depth
        )
    kind = "a tar archive" if start[257:] == b"ustar" else None
    if kind := kind or next((kind for magic, kind in _FOREIGN.items() if start.startswith(magic)), None):
        raise FdsvError(f"It is {kind}. Save or unpack it as CSV, Parquet or xlsx.")
    return [Source(name, partial(TextTable, opener))]


def _archive(name: PurePath, stream: IO[bytes], limit: int, cleanup: ExitStack, depth: int) -> list[Source]:
    try:
        archive = zipfile.ZipFile(stream)
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile(error) from None
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise _too_large(limit)
    if "xl/workbook.xml" in archive.namelist():
        from fdsv.prices.reading.workbook import sheets

        tables = sheets(stream, cleanup)
        return [
            Source(name / title if len(tables) > 1 else name, partial(TextTable, opener))
            for title, opener in tables
        ]
    found = []
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        inner = PurePath(member.filename.replace("\\", "/").lstrip("/"))
        if member.filename.endswith("/") or any(map(is_clutter, inner.parts)):
            continue
        try:
            with explained():
                found += _sources(name / inner, partial(_member, archive, member), limit, cleanup, depth + 1)
        except FdsvError as error:
            found.append(Source(name / inner, partial(_fail, error)))
    if not found:
        raise FdsvError("The archive holds no price files.")
    return found


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(member)
    except (RuntimeError, ValueError):
        raise FdsvError("It is encrypted, or packed by an unusual method. Unpack it first.") from None


def _fail(error: FdsvError) -> Table:
    raise error


def _whole(opener: Opener) -> IO[bytes]:
    with opener() as stream:
        return io.BytesIO(stream.read())


def _too_large(limit: int) -> FdsvError:
    return FdsvError(
        f"It unpacks to over {limit >> 20} MB, at more than {MAX_UNPACKED_RATIO} to 1, "
        "which prices never do. If it does hold prices, unpack it first."
    )


def _unpacked(unpack: Any, opener: Opener, limit: int) -> IO[bytes]:
    return io.BufferedReader(_Unpacked(unpack, opener(), limit))


class _Unpacked(io.RawIOBase):
    def __init__(self, unpack: Any, packed: IO[bytes], limit: int) -> None:
        self._packed, self._stream, self._limit = packed, unpack(packed), limit

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # Judged by the part read so far, a file that unpacks without end is refused at its start.
        so_far = MAX_UNPACKED_RATIO * self._packed.tell() if self._packed.seekable() else self._limit
        if self._stream.tell() > (limit := min(self._limit, max(so_far, UNPACKED_FLOOR))):
            raise _too_large(limit)
        return int(self._stream.readinto(buffer))

    def close(self) -> None:
        self._stream.close()
        self._packed.close()
        super().close()
