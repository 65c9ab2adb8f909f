"""What a job leaves on record: its files, run time, peak memory and package versions."""

import json
import os
import platform
import resource
import sys
from pathlib import Path
from typing import Any


def write_record(call: dict[str, Any], seconds: float) -> None:
    folder = Path(call["records"])
    inputs, outputs = (
        [Path(os.path.relpath(path, folder.parents[1])).as_posix() for path in paths]
        for paths in (call["depends_on"], call["outputs"].values())
    )
    record = {"job": call["job"], "seconds": round(seconds, 3), "inputs": inputs, "outputs": outputs}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    record["megabytes"] = round(peak / (1e6 if sys.platform == "darwin" else 1e3))
    record["versions"] = {"python": platform.python_version(), **_imported_versions()}
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{outputs[0].replace('/', '-')}.partial"
    draft.write_text(json.dumps(record))
    draft.rename(draft.with_suffix(".json"))


def _imported_versions() -> dict[str, str]:
    packages = {
        name: module for name, module in sys.modules.items() if name.isidentifier() and name[0] != "_"
    }
    found = {name: getattr(module, "__dict__", {}).get("__version__") for name, module in packages.items()}
    return {
        name: text
        for name, text in found.items()
        if isinstance(text, str) and name not in sys.stdlib_module_names
    }
