"""Getting the next few files or blocks of rows ready while one is in use."""

import mmap
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import IO, TypeVar

import pyarrow as pa

from fdsv.prices.rows import Block

_FILES_AHEAD, _LARGEST_FILE = 5, 2**24
# Once this much has been read, files bypass the system's cache. Filling it costs up to half as much as
# decoding them, and would push out the regrouped rows, which are read again.
CACHED_BYTES = 2**28

_WORTH_A_THREAD = 10_000
# Some blocks take much longer to store than others, and a short queue evens that out.
_BLOCKS_AHEAD = 3

_Result = TypeVar("_Result")


def in_advance(steps: Iterable[Callable[[], _Result]], ahead: int) -> Iterator[_Result]:
    """The result of each step in turn. One thread takes the steps, up to `ahead` past the one in use."""
    coming: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(1) as pool:
        for step in steps:
            coming.append(pool.submit(step))
            if len(coming) > ahead:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()


def read_ahead(blocks: Iterator[Block]) -> Iterator[Block]:
    """Given a second core, make the next blocks in a thread while one is used. pyarrow releases the GIL."""
    if (first := next(blocks, None)) is None:
        return
    if pa.cpu_count() == 1 or len(first) < _WORTH_A_THREAD:
        yield from chain([first], blocks)
        return
    step = partial(next, chain([first], blocks), None)
    for block in in_advance(repeat(step), _BLOCKS_AHEAD):
        if block is None:
            return
        yield block


def announce(file: pa.OSFile | IO[bytes], share_read: float) -> None:
    """Have the system fetch what follows this share of a file. Its own look ahead is too short."""
    if hasattr(os, "posix_fadvise"):
        start = int(os.fstat(file.fileno()).st_size * share_read)
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), start, _LARGEST_FILE, os.POSIX_FADV_WILLNEED)


def is_small(path: Path, *suffixes: str) -> bool:
    return path.suffix in suffixes and path.is_file() and path.stat().st_size < _LARGEST_FILE


def prefetched(files: Iterable[Path]) -> Iterator[tuple[Path, pa.Buffer | None]]:
    """Each file, with its content if it is a small Parquet or CSV file. The system caches the others."""
    total = 0

    def fetch(path: Path) -> tuple[Path, pa.Buffer | None]:
        nonlocal total
        # Reading the file in the usual way will report any problem with it.
        with suppress(OSError):
            if is_small(path, ".parquet", ".csv"):
                size = path.stat().st_size
                total += size
                if total > CACHED_BYTES and hasattr(os, "O_DIRECT"):
                    # Some file systems have no such reads.
                    with suppress(OSError):
                        return path, _content(path, size, os.O_DIRECT)
                return path, _content(path, size, 0)
            if path.is_file():
                with path.open("rb") as file:
                    announce(file, 0)
        return path, None

    return in_advance((partial(fetch, path) for path in files), _FILES_AHEAD)


def _content(path: Path, size: int, flags: int) -> pa.Buffer | None:
    """A read that bypasses the cache needs whole pages of memory. A file that changed size gives None."""
    length = (size // mmap.PAGESIZE + 1) * mmap.PAGESIZE
    memory = pa.allocate_buffer(length + mmap.PAGESIZE)
    start = -memory.address % mmap.PAGESIZE
    with open(path, "rb", buffering=0, opener=lambda name, usual: os.open(name, usual | flags)) as file:
        read = file.readinto(memoryview(memory)[start : start + length])
    return memory.slice(start, size) if read == size else None
