"""The arguments of a job, as the launcher takes them."""

import json
from pathlib import Path
from typing import Any

from fdsv.planning.code import PACKAGE

LAUNCHER = PACKAGE / "jobs" / "launch.py"


def describe_call(wildcards: Any, inputs: Any, outputs: Any, work: Path) -> str:
    """A rule's named inputs, named outputs and wildcards become the keywords of its job's `run`."""
    named = {name: _paths(value) for name, value in inputs.items()}
    return json.dumps(
        {
            "job": Path(named.pop("job")[0]).stem,
            "inputs": named,
            "outputs": {name: str(path) for name, path in outputs.items()},
            "wildcards": dict(wildcards.items()),
            "depends_on": [str(path) for path in inputs if not str(path).endswith(".py")],
            "records": str(work / "jobs"),
        }
    )


def _paths(value: Any) -> Any:
    return str(value) if isinstance(value, str) else [str(path) for path in value]
