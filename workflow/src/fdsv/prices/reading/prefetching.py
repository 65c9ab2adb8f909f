"""Fetching the next few Parquet files from the disk while one is decoded."""

import mmap
import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from pathlib import Path

import pyarrow as pa

_FILES_AHEAD, _LARGEST_FILE = 6, 2**24
# Once this much has been read, files bypass the system's cache. Filling it costs a quarter as much as
# decoding them, and would push out the regrouped rows, which are read again.
CACHED_BYTES = 2**28


def is_small_parquet(path: Path) -> bool:
    return path.suffix == ".parquet" and path.is_file() and path.stat().st_size < _LARGEST_FILE


def prefetched(files: Iterable[Path]) -> Iterator[tuple[Path, pa.Buffer | None]]:
    """Each file, with its content if it is a small Parquet file."""
    total = 0

    def fetch(path: Path) -> pa.Buffer | None:
        nonlocal total
        # Reading the file in the usual way will report any problem with it.
        with suppress(OSError):
            if is_small_parquet(path):
                size = path.stat().st_size
                total += size
                if total > CACHED_BYTES and hasattr(os, "O_DIRECT"):
                    # Some file systems have no such reads.
                    with suppress(OSError):
                        return _content(path, size, os.O_DIRECT)
                return _content(path, size, 0)
        return None

    coming: deque[tuple[Path, Future[pa.Buffer | None]]] = deque()
    with ThreadPoolExecutor(1) as pool:
        waiting = iter(files)
        while True:
            for path in islice(waiting, _FILES_AHEAD - len(coming)):
                coming.append((path, pool.submit(fetch, path)))
            if not coming:
                return
            path, content = coming.popleft()
            yield path, content.result()


def _content(path: Path, size: int, flags: int) -> pa.Buffer | None:
    """A read that bypasses the cache needs whole pages of memory. A file that changed size gives None."""
    length = (size // mmap.PAGESIZE + 1) * mmap.PAGESIZE
    memory = pa.allocate_buffer(length + mmap.PAGESIZE)
    start = -memory.address % mmap.PAGESIZE
    with open(path, "rb", buffering=0, opener=lambda name, usual: os.open(name, usual | flags)) as file:
        read = file.readinto(memoryview(memory)[start : start + length])
    return memory.slice(start, size) if read == size else None
