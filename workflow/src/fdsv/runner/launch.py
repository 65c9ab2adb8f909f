"""Runs one job: interpreter.py launch.py RULE LOG < CALL.

The job is the function of the rule's name. Its outputs are written under temporary names and renamed once
it has succeeded, so that a file under its own name is always whole.
"""

import importlib.util
import json
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_type_hints


def import_library() -> None:
    """Import the copy of fdsv that holds this file, without exposing the packages installed beside it."""
    spec = importlib.util.spec_from_file_location("fdsv", Path(__file__).parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules["fdsv"] = library = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(library)


def read_setting(path: Path, function: Callable[..., None]) -> Any:
    """The setting in this file, as the type that the job's function gives its keyword."""
    from fdsv.schema import Settings

    value, kind = json.loads(path.read_text()), get_type_hints(function)[path.stem]
    if not (isinstance(kind, type) and issubclass(kind, Settings)):
        return value
    group = kind.parse(value)
    # A setting that the rule does not depend on must fail loudly, not take its default.
    for name in kind.model_fields.keys() - value.keys():
        del vars(group)[name]
    return group


def run(rule: str, log: Path, call: dict[str, Any]) -> None:
    from fdsv.paths import remove
    from fdsv.runner.provenance import write_record

    function = getattr(importlib.import_module(call["module"]), call["function"] or rule)
    settings = {path.stem: read_setting(path, function) for path in map(Path, call["settings"])}
    inputs: dict[str, Any] = {
        name: Path(value) if isinstance(value, str) else [Path(item) for item in value]
        for name, value in call["inputs"].items()
    }
    outputs = {name: Path(path) for name, path in call["outputs"].items()}
    partial = {name: path.with_name(f".partial-{path.name}") for name, path in outputs.items()}
    try:
        for path in partial.values():
            remove(path)
        function(**settings, **inputs, **partial, **call["keywords"])
        write_record(Path(call["results"]), rule, log, call["depends_on"], outputs.values())
        for name, path in outputs.items():
            remove(path)
            partial[name].rename(path)
    finally:
        for path in partial.values():
            remove(path)


def main() -> None:
    rule, log, call = sys.argv[1], Path(sys.argv[2]), json.load(sys.stdin)
    import_library()
    from fdsv import progress
    from fdsv.errors import FdsvError

    progress.terminal = os.fdopen(os.dup(2), "w")
    with log.open("w") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    try:
        run(rule, log, call)
    except (FdsvError, OSError) as error:
        sys.exit(f"fdsv failed: {error}")
    except Exception as error:
        traceback.print_exc()
        sys.exit(f"fdsv failed: {type(error).__name__} in the job {rule}: {error}")


if __name__ == "__main__":
    main()
