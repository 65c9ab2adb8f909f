"""Starts a job's Python: python -P interpreter.py SCRIPT ARGUMENTS, or -m MODULE ARGUMENTS.

Importing pandas and its kin takes longer than most jobs. A run on one machine therefore keeps a server that
has imported them, and this script has the server fork the job, with this process's streams, folder and
environment. Without a server the job runs here. It is a script, so it imports nothing from fdsv.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

# This variable holds the path of the server's socket.
SERVER = "FDSV_PRELOADED"
_STREAMS = [0, 1, 2]
_STARTED = b"+"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS")
# These libraries load much of themselves only when they are first used.
_FIRST_USES: dict[str, Callable[[Any], object]] = {
    "numba": lambda numba: numba.njit(lambda: 0)(),
    "nbformat": lambda nbformat: nbformat.validate(nbformat.v4.new_notebook()),
    "soupsieve": lambda soupsieve: soupsieve.compile(".cell img:not([alt])"),
}


def run_here(arguments: list[str]) -> None:
    if arguments[0] == "-m":
        sys.argv = arguments[1:]
        runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
    else:
        sys.argv = arguments
        runpy.run_path(arguments[0], run_name="__main__")


def run_on_server(arguments: list[str]) -> int | str | None:
    """What to exit with, or None if there is no server to start the job."""
    request = {"arguments": arguments, "folder": str(Path.cwd()), "variables": dict(os.environ)}
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[SERVER])
            socket.send_fds(connection, [_STARTED], _STREAMS)
            connection.sendall(json.dumps(request).encode() + b"\n")
            if connection.recv(1) != _STARTED:
                return None
        except (KeyError, OSError):
            return None
        # Ctrl-C reaches the job itself, which cleans up before it answers.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        code = connection.recv(1)
    return code[0] if code else "The job was killed or crashed. The system may have run out of memory."


def serve(listener: socket.socket, modules: list[str]) -> None:
    """Fork a job for each connection, until the process that holds standard input's other end is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in modules:
        # A job that needs a missing package will say so itself.
        with suppress(ImportError):
            module = import_module(name)
            if name in _FIRST_USES:
                _FIRST_USES[name](module)
    # The collector would otherwise write to every inherited object, and so copy it into each job.
    gc.freeze()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                listener.close()
                _run_forked(connection)
        _collect_jobs(os.WNOHANG)
    listener.close()
    _collect_jobs(0)


def _collect_jobs(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _run_forked(connection: socket.socket) -> NoReturn:
    code = 1
    try:
        for stream, given in zip(_STREAMS, socket.recv_fds(connection, 1, len(_STREAMS))[1], strict=True):
            os.dup2(given, stream)
            os.close(given)
        request = json.loads(connection.makefile("rb").readline())
        _adopt(request["folder"], request["variables"])
        connection.sendall(_STARTED)
        threading.Thread(target=_end_with, args=[connection], daemon=True).start()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        run_here(request["arguments"])
        code = 0
    except SystemExit as stop:
        code = _exit_code(stop.code)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        with suppress(OSError):
            connection.sendall(bytes([code]))
        os._exit(code)


def _adopt(folder: str, variables: dict[str, str]) -> None:
    os.chdir(folder)
    if (paths := variables.get("PYTHONPATH")) and paths != os.environ.get("PYTHONPATH"):
        sys.path[:0] = paths.split(os.pathsep)
    os.environ.clear()
    os.environ.update(variables)


def _end_with(connection: socket.socket) -> None:
    """Whoever kills the process that asked for the job means to kill the job."""
    with suppress(OSError):
        connection.recv(1)
    os.kill(os.getpid(), signal.SIGKILL)


def _exit_code(status: Any) -> int:
    if status is None or isinstance(status, int):
        return (status or 0) % 256
    print(status, file=sys.stderr)
    return 1


def main(arguments: list[str]) -> None:
    # One thread a job: Snakemake does the parallel work, and sums then round the same everywhere.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    # Imports make many objects and little garbage. Collecting less often, and not at the exit, saves a third
    # of a short job's time.
    gc.set_threshold(100_000)
    # JupyterLab brings this parser of web addresses. nbformat would spend a second on it, and never use it.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    if arguments[0] == "--serve":
        serve(socket.socket(fileno=int(arguments[1])), arguments[2:])
        os._exit(0)
    if (status := run_on_server(arguments)) is not None:
        sys.exit(status)
    run_here(arguments)
    gc.freeze()


if __name__ == "__main__":
    main(sys.argv[1:])
