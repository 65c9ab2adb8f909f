"""Which source files a job depends on, so that an edit reruns what it affects and nothing else."""

from functools import cache
from pathlib import Path

import grimp

PACKAGE = Path(__file__).resolve().parents[1]


def source_files(*modules: str) -> list[str]:
    """The files of `modules`, in order, and then of all that they import."""
    imported = set().union(*(_import_graph().find_upstream_modules(module) for module in modules))
    paths = (PACKAGE.joinpath(*name.split(".")[1:]) for name in (*modules, *sorted(imported - set(modules))))
    return [f"{path}.py" for path in paths if not path.is_dir()]


@cache
def _import_graph() -> grimp.ImportGraph:
    graph = grimp.build_graph("fdsv", cache_dir=None, exclude_type_checking_imports=True)
    # A job depends on the values of its own settings, not on every stage's definitions.
    graph.remove_module("fdsv.config.root")
    return graph
