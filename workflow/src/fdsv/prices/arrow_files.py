"""What the regrouped rows and the panel have in common: large Arrow files, used a batch at a time."""

import errno
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

_SECONDS_BETWEEN_SAVES = 1
# Some file systems cannot be asked to save a file now.
_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF)


def open_batches(path: Path) -> pa.ipc.RecordBatchFileReader:
    # A memory map would count every batch that was ever read towards the job's memory.
    return pa.ipc.open_file(pa.OSFile(str(path)), options=pa.ipc.IpcReadOptions(use_threads=False))


@contextmanager
def saved_steadily(folder: Path) -> Iterator[None]:
    """Send the folder's files to the disk as they grow. The system's own rare, large bursts stall reading."""
    done = threading.Event()

    def save() -> None:
        while not done.wait(_SECONDS_BETWEEN_SAVES):
            for path in folder.glob("*.arrow"):
                _save(path)

    with ThreadPoolExecutor(1) as pool:
        saving = pool.submit(save)
        try:
            yield
        finally:
            done.set()
        # A write that fails on its way to the disk is reported to `fsync`, and not to the writer.
        saving.result()


def _save(path: Path) -> None:
    with path.open("rb") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise OSError(error.errno, error.strerror, str(path)) from None
