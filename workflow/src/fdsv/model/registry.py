"""Estimators beyond the built-in ones. Each entry gets its own columns in the simulation tables."""

from collections.abc import Callable

from fdsv.model.curves import Array

# From N × m intraday log returns and the order p, to φ_1..φ_p and σ²_ε. An unobserved day is a row of NaN.
Estimator = Callable[[Array, int], tuple[Array, float]]

ESTIMATORS: dict[str, Estimator] = {}
