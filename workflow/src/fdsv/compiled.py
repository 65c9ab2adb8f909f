"""Compiling the few loops that NumPy would run as many passes over memory."""

import os
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

# Fewer values than this go through NumPy. That is slower by the value, but spares small jobs Numba's start.
WORTH_COMPILING = 100_000

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile `function` with Numba at its first call, so that importing its module stays cheap.

    Sums may be reordered and fused with products, which lets them use vector instructions. NaN keeps its
    meaning. Compiling takes least time if the function holds plain loops alone, and its caller allocates the
    arrays that it fills.
    """

    @cache
    def machine_code() -> Any:
        import numba

        # Numba files its cache by this path, so a library that is reached by a link would compile anew.
        code = function.__code__
        function.__code__ = code.replace(co_filename=os.path.realpath(code.co_filename))
        options: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "nogil": True}
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:
            # Numba found no folder that it may write to, so each process compiles for itself.
            return numba.njit(**options)(function)

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return machine_code()(*arguments, **keywords)

    return call
