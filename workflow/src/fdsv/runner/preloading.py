"""Keeping a server from which a run's jobs start with their libraries imported. See `fdsv.interpreter`."""

import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fdsv import interpreter

# Without these, glibc and pyarrow map each of a stock's arrays afresh, and page faults slow the job.
MALLOC_SETTINGS = {
    "MALLOC_MMAP_THRESHOLD_": "33554432",
    "MALLOC_TRIM_THRESHOLD_": "268435456",
    "MIMALLOC_PURGE_DELAY": "-1",
}
FEWEST_JOBS = 10
# For each end of a rule's name, what its jobs import. The first holds for every job.
_LIBRARIES = {
    "": ["pandas", "pydantic.main", "pydantic.fields", "pydantic.functional_validators", "yaml"],
    "read": ["pyarrow.csv", "pyarrow.parquet", "exchange_calendars"],
    "clean": ["numba"],
    "estimate": ["numba", "scipy.fft", "scipy.linalg", "scipy.special"],
    "figures": ["matplotlib.figure", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"],
    "notebook": [
        *("ipykernel.kernelapp", "ipykernel.debugger", "latex2mathml.converter", "matplotlib.pyplot"),
        *("nbclient", "nbconvert", "nbformat", "scipy.optimize", "soupsieve"),
    ],
}
_TIME_COLUMNS = 2


def is_worthwhile(jobs: int) -> bool:
    """Forking a process that has imported system frameworks is safe on Linux alone."""
    return jobs >= FEWEST_JOBS and sys.platform == "linux" and os.environ.get("FDSV_PRELOAD") != "0"


@contextmanager
def preloaded(rules: Collection[str], benchmarks: Iterable[str]) -> Iterator[None]:
    """Serve the jobs of these rules. Those that come before the imports are done wait for them."""
    modules = [
        name for end, names in _LIBRARIES.items() for rule in rules if rule.endswith(end) for name in names
    ]
    with ExitStack() as cleanup:
        # Only this user can enter the folder, and so reach the server.
        address = str(Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="fdsv-")), "jobs"))
        with socket.socket(socket.AF_UNIX) as listener:
            try:
                listener.bind(address)
            except OSError:
                # The folder's path is too long for a socket, so each job starts by itself.
                yield
                return
            listener.listen(socket.SOMAXCONN)
            command = ["python", "-P", interpreter.__file__, "--serve", str(listener.fileno())]
            server = subprocess.Popen(
                [*command, *dict.fromkeys(modules)],
                stdin=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                env=os.environ | MALLOC_SETTINGS,
            )
        cleanup.callback(_keep_times_alone, benchmarks)
        cleanup.enter_context(server)
        os.environ[interpreter.SERVER] = address
        cleanup.callback(os.environ.pop, interpreter.SERVER)
        yield


def _keep_times_alone(benchmarks: Iterable[str]) -> None:
    """Snakemake measured the memory and load of the small process that waited for each job, not the job's."""
    for path in filter(Path.exists, map(Path, benchmarks)):
        header, *rows = (line.split("\t") for line in path.read_text().splitlines())
        rows = [row[:_TIME_COLUMNS] + ["NA"] * len(row[_TIME_COLUMNS:]) for row in rows]
        path.write_text("".join("\t".join(row) + "\n" for row in [header, *rows]))
