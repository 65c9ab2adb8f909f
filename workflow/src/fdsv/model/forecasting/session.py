"""One session's curves on its whole grid: what has happened, and then what is forecast."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fdsv.model.curves import Array
from fdsv.model.forecasting.outlook import Outlook


class SessionCurves(NamedTuple):
    so_far: Array
    outlook: Outlook

    @property
    def variance(self) -> Array:
        return np.cumsum(np.append(np.square(self.so_far), self.outlook.increments))

    def band(self, level: float, simultaneous: bool) -> tuple[Array, Array]:
        half_width = Outlook.simultaneous_half_width if simultaneous else Outlook.half_width
        centre, reach = self._path(), self._to_come(half_width, level)
        return centre - reach, centre + reach

    def value_at_risk(self, level: float) -> Array:
        return self._path() + self._to_come(Outlook.quantile, 1 - level)

    def fan(self, level: float, risk_level: float) -> dict[str, Array]:
        """Every curve of a fan chart. `observed` is NaN where the session has not got to."""
        names = ("low", "high", "simultaneous_low", "simultaneous_high", "value_at_risk")
        curves = (*self.band(level, False), *self.band(level, True), self.value_at_risk(risk_level))
        observed = np.cumsum(np.append(self.so_far, np.full(len(self.outlook.increments), np.nan)))
        return {"observed": observed, **dict(zip(names, curves, strict=True))}

    def _path(self) -> Array:
        return np.cumsum(np.pad(self.so_far, (0, len(self.outlook.increments))))

    def _to_come(self, curve: Callable[[Outlook, float], Array], argument: float) -> Array:
        moves = curve(self.outlook, argument) if self.outlook.increments.any() else self.outlook.increments
        return np.pad(moves, (len(self.so_far), 0))
