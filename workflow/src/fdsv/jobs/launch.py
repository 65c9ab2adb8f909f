"""Runs one job: python -P launch.py LOG < CALL.

Outputs are written under temporary names and renamed once the job has succeeded, so that a file
under its own name is always whole. A record of the job's files and run time goes beside them.
"""

import importlib.util
import json
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any


def import_library() -> None:
    """Import the copy of fdsv that holds this file, without exposing the packages installed beside it."""
    spec = importlib.util.spec_from_file_location("fdsv", Path(__file__).parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules["fdsv"] = library = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(library)


def read_settings(path: Path) -> Any:
    from fdsv.config.root import Config

    values = json.loads(path.read_text())
    settings = Config.parse(values)
    # A setting that the rule does not declare must fail loudly, not take its default.
    for name in Config.model_fields.keys() - values.keys():
        del settings.__dict__[name]
    return settings


def run(call: dict[str, Any]) -> None:
    from fdsv.jobs.record import write_record
    from fdsv.paths import remove

    started = time.perf_counter()
    inputs: dict[str, Any] = {
        name: Path(value) if isinstance(value, str) else [Path(item) for item in value]
        for name, value in call["inputs"].items()
    }
    if "settings" in inputs:
        inputs["settings"] = read_settings(inputs["settings"])
    outputs = {name: Path(path) for name, path in call["outputs"].items()}
    partial = {name: path.with_name(f".partial-{path.name}") for name, path in outputs.items()}
    try:
        for path in partial.values():
            remove(path)
        importlib.import_module(f"fdsv.jobs.{call['job']}").run(**inputs, **partial, **call["wildcards"])
        write_record(call, time.perf_counter() - started)
        for name, path in outputs.items():
            remove(path)
            partial[name].rename(path)
    finally:
        for path in partial.values():
            remove(path)


def main() -> None:
    call = json.load(sys.stdin)
    # One thread a job: Snakemake does the parallel work, and sums then round the same everywhere.
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    import_library()
    from fdsv.errors import FdsvError
    from fdsv.jobs import progress

    progress.terminal = os.fdopen(os.dup(2), "w")
    with Path(sys.argv[1]).open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    try:
        run(call)
    except (FdsvError, OSError) as error:
        sys.exit(f"fdsv failed: {error}")
    except Exception as error:
        traceback.print_exc()
        sys.exit(f"fdsv failed: {type(error).__name__} in the job {call['job']}: {error}")


if __name__ == "__main__":
    main()
