"""From a file to the tables in it. The kind of a file is told by its first bytes, never by its name."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath
from tempfile import TemporaryFile
from typing import IO, Any, TypeVar

import pyarrow as pa

from fdsv.errors import FdsvError
from fdsv.prices.reading.arrow_tables import ParquetTable
from fdsv.prices.reading.encoding import wide_encoding
from fdsv.prices.reading.reshaping import in_rows
from fdsv.prices.reading.table import MAX_UNPACKED_RATIO, Table, check_whole, too_large
from fdsv.prices.reading.text import TextTable
from fdsv.prices.sources import is_clutter

Item = TypeVar("Item")
Opener = Callable[[], IO[bytes]]

# A file may unpack to MAX_UNPACKED_RATIO times its size, or else to this floor.
UNPACKED_FLOOR = 16 * 2**20
_MAX_COPY_IN_MEMORY = 2**25
_UNPACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda packed: _arrow_unpacked(packed, "zstd"),
    rb"\x04\x22\x4d\x18": lambda packed: _arrow_unpacked(packed, "lz4"),
}
_ARROW = rb"ARROW1|FEA1|\xff\xff\xff\xff"
_STATA_SAS = {
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIBRARY HEADER",
}
_R = rb"RD[XAB][23]\r?\n|[XB]\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n"
_JSON = rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*([\[\]{]|("[^"]*"|[-\d.e+]+)\s*,))'
_IN_PANDAS = "open it in pandas and save it with to_parquet"
# Formats that are not read: their first bytes, their name, and how to convert them.
_FOREIGN = [
    (
        rb"\x80[\x02-\x05]|\([dl]p\d|c[\w.]+\n\w+\n[pq]",
        "a Python pickle, which can run code when opened",
        f"If you trust its source, {_IN_PANDAS}",
    ),
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file", "Save it as xlsx or CSV, unprotected"),
    (rb"7z\xbc\xaf", "a 7z archive", "Unpack it first"),
    (rb"Rar!", "a RAR archive", "Unpack it first"),
    (rb".{257}ustar", "a tar archive", "Unpack it first, with tar -xf"),
    (rb"\x1f\x9d", "packed with compress", "Unpack it first, with gzip -d"),
    (rb"%PDF", "a PDF", "Export the prices from their source as CSV"),
    (rb"MATLAB \d", "a MATLAB file", "Save the table from MATLAB with writetable or parquetwrite"),
    (rb"\x89HDF", "an HDF5 file", "Open it with pandas.read_hdf and save it with to_parquet"),
    (rb"\x93NUMPY", "a NumPy array, which has no times", "Make a DataFrame of it and save that as Parquet"),
    (rb"SQLite format 3", "an SQLite database", "Export the table as CSV, with sqlite3 -header -csv"),
    (rb".{8}DUCK", "a DuckDB database", "Export the table with COPY ... TO 'prices.parquet'"),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", "Export the table as CSV"),
    (rb"ORC[\x00-\x1f]", "an ORC file", "Open it with pandas.read_orc and save it with to_parquet"),
    (rb"Obj\x01", "an Avro file", "Open it with polars.read_avro and save it with write_parquet"),
    (rb"\$FL[23]", "an SPSS file", "Open it with pandas.read_spss and save it with to_parquet"),
    (
        rb"HEADER RECORD\*{7}LIBV8|\*\*COMPRESSED\*\*",
        "a SAS transport file of a newer kind",
        "Save it from SAS as sas7bdat or CSV",
    ),
    (rb"\x0b\x0e\x0a[\x0c\xc1\xcd]", "a qs file of R", "Save it from R with saveRDS"),
    (
        rb"DBN[\x01-\x09]",
        "in Databento's binary encoding",
        "Convert it with dbn --csv --pretty --map-symbols",
    ),
    (rb"(\xef\xbb\xbf)?<\?xml", "an XML file", "Save the table in it as CSV or xlsx"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data", "Fetch the data with git lfs pull"),
]
# Zip files that are one document: a member that gives them away, and their name.
_FOREIGN_ZIPS = {
    "xl/workbook.bin": "a binary Excel workbook",
    "META-INF/manifest.xml": "an OpenDocument file",
    "Index/Document.iwa": "a Numbers document",
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile, pa.ArrowException)


@dataclass(frozen=True)
class Source:
    """One table. `name` is the file's path, followed by that of the member, sheet or object."""

    name: PurePath
    table: Callable[[], Table]
    # Whether it is a whole file of delimited text, not packed, so that its size limits its rows.
    is_plain_text: bool = False

    def open(self) -> Table:
        """The table, with a row for each time."""
        return in_rows(self.table())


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


def sources(
    path: Path, cleanup: ExitStack, content: pa.Buffer | None = None, use_polars: bool = False
) -> list[Source]:
    """The tables of a file, which can be opened until `cleanup` closes. `content` spares reading it."""
    with explained():
        if path.exists() and not path.is_file():
            raise FdsvError("It is not a regular file. Save the data to one.")
        limit = max(MAX_UNPACKED_RATIO * path.stat().st_size, UNPACKED_FLOOR)
        if content is not None and content[:4].to_pybytes() == b"PAR1":
            return [Source(path, lambda: ParquetTable(content, limit, use_polars))]
        if content is not None:
            return _sources(path, partial(io.BytesIO, content.to_pybytes()), limit, cleanup, depth=0)
        return _sources(path, lambda: path.open("rb"), limit, cleanup, depth=0)


def _sources(name: PurePath, opener: Opener, limit: int, cleanup: ExitStack, depth: int) -> list[Source]:
    with opener() as stream:
        start = stream.read(1024)
    if depth > 3:
        raise FdsvError("It is packed more than three times over. Unpack it first.")
    for magic, unpack in _UNPACKERS.items():
        if re.match(magic, start):
            return _sources(name, partial(_unpacked, unpack, opener, limit), limit, cleanup, depth + 1)
    seekable = partial(_unpacked_copy, opener, cleanup) if depth else lambda: cleanup.enter_context(opener())
    if start.startswith(b"PAR1"):
        # pyarrow reads a file of its own faster than one of Python's.
        parquet = seekable if depth else lambda: cleanup.enter_context(pa.OSFile(str(name)))
        return [Source(name, lambda: ParquetTable(parquet(), limit))]
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive(name, seekable(), limit, cleanup, depth)
    for magic, kind, remedy in _FOREIGN:
        if re.match(magic, start, re.DOTALL):
            raise FdsvError(f"It is {kind}, and fdsv does not read that. {remedy}.")
    # The readers of rarer formats are imported only when needed.
    if re.match(_ARROW, start):
        from fdsv.prices.reading.feather import feather_table

        return [Source(name, lambda: feather_table(seekable(), limit))]
    for kind, magic in _STATA_SAS.items():
        if re.match(magic, start):
            from fdsv.prices.reading.stata_sas import stata_sas_table

            return [Source(name, partial(stata_sas_table, seekable, kind, limit))]
    if re.match(_R, start):
        from fdsv.prices.reading.r_data import r_tables

        return [Source(name / title, table) for title, table in r_tables(_whole(opener), limit)]
    encoding = wide_encoding(start[:400])
    if re.match(_JSON, start.decode(encoding, "ignore").encode() if encoding else start):
        from fdsv.prices.reading.json_tables import json_table

        return [Source(name, partial(json_table, opener, partial(_whole, opener)))]
    return [Source(name, partial(TextTable, opener), is_plain_text=not depth)]


def _archive(name: PurePath, stream: IO[bytes], limit: int, cleanup: ExitStack, depth: int) -> list[Source]:
    try:
        archive = zipfile.ZipFile(stream)
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile(error) from None
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise too_large(limit)
    for telltale in _FOREIGN_ZIPS.keys() & archive.namelist():
        raise FdsvError(
            f"It is {_FOREIGN_ZIPS[telltale]}, and fdsv does not read that. Save it as xlsx or CSV."
        )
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


def _unpacked_copy(opener: Opener, cleanup: ExitStack) -> IO[bytes]:
    """A copy for a format that is not read from start to end. A large one goes to disk."""
    with opener() as stream:
        start = stream.read(_MAX_COPY_IN_MEMORY)
        if not (more := stream.read(1)):
            return io.BytesIO(start)
        copy = cleanup.enter_context(TemporaryFile())  # noqa: SIM115
        copy.writelines((start, more))
        shutil.copyfileobj(stream, copy, 2**20)
    copy.seek(0)
    return copy


def _whole(opener: Opener) -> bytes:
    whole = io.BytesIO()
    with opener() as stream:
        if isinstance(getattr(stream, "raw", None), io.FileIO):
            check_whole(os.fstat(stream.fileno()).st_size)
        while piece := stream.read(2**22):
            check_whole(whole.tell() + len(piece))
            whole.write(piece)
    return whole.getvalue()


def _arrow_unpacked(packed: IO[bytes], codec: str) -> pa.NativeFile:
    return pa.CompressedInputStream(pa.PythonFile(packed, "r"), codec)


def _unpacked(unpack: Any, opener: Opener, limit: int) -> IO[bytes]:
    return io.BufferedReader(_Unpacked(unpack, opener(), limit))


class _Unpacked(io.RawIOBase):
    def __init__(self, unpack: Any, packed: IO[bytes], limit: int) -> None:
        self._packed, self._stream, self._limit = packed, unpack(packed), limit
        self._done = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # Judged by the part read so far, a file that unpacks without end is refused at its start.
        so_far = MAX_UNPACKED_RATIO * self._packed.tell() if self._packed.seekable() else self._limit
        if self._done > (limit := min(self._limit, max(so_far, UNPACKED_FLOOR))):
            raise too_large(limit)
        count = int(self._stream.readinto(buffer))
        self._done += count
        return count

    def close(self) -> None:
        self._stream.close()
        self._packed.close()
        super().close()
