"""The functional diffusion driven stochastic volatility model. All that is not exported here is private."""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Imported on first use, so that `fdsv --help` and the workflow's jobs load only what they need.
_EXPORTS = {
    "load": "fdsv.api.load",
    "fit": "fdsv.api.fit",
    "forecast": "fdsv.api.forecast",
    "simulate": "fdsv.api.simulate",
    "FdsvError": "fdsv.errors",
    "FdsvWarning": "fdsv.errors",
}
__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'fdsv' has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
