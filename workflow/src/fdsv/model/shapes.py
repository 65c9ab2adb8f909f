"""Intraday volatility shapes σ(u) on [0, 1], described by numbers alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model.curves import Array


@dataclass(frozen=True)
class Shape:
    """The sum of a polynomial, sines and cosines of 2πu, 4πu.., and a line through evenly spaced values."""

    polynomial: Sequence[float] = ()
    sine: Sequence[float] = ()
    cosine: Sequence[float] = ()
    values: Sequence[float] = ()

    def sigma(self, u: Array) -> Array:
        total = np.zeros_like(u) + np.polyval(list(self.polynomial)[::-1], u)
        for wave, amplitudes in ((np.sin, self.sine), (np.cos, self.cosine)):
            for cycles, amplitude in enumerate(amplitudes, start=1):
                total += amplitude * wave(2 * np.pi * cycles * u)
        if len(self.values):
            total += np.interp(u, np.linspace(0, 1, len(self.values)), self.values)
        return total

    def variances(self, intervals: int) -> Array:
        """G(t_k) - G(t_k-1) for k = 1..m, by Gauss-Legendre quadrature within each interval."""
        nodes, weights = np.polynomial.legendre.leggauss(32)
        sigma = self.sigma((np.arange(intervals)[:, None] + (nodes + 1) / 2) / intervals)
        variances = np.square(sigma) @ weights / (2 * intervals)
        if not (np.isfinite(sigma).all() and (sigma >= 0).all() and (variances > 0).all()):
            raise FdsvError("A shape must be positive throughout the day. Change its values or coefficients.")
        return variances


SHAPES = {
    "flat": Shape(polynomial=(0.2,)),
    "slope": Shape(polynomial=(0.1, 0.2)),
    "sine": Shape(polynomial=(0.2,), sine=(0.1,)),
    "u_shape": Shape(polynomial=(0.25 + 0.1145299, -1, 1)),
}


def named_shape(name: str) -> Shape:
    if name not in SHAPES:
        raise FdsvError(f"There is no shape {name!r}. Use {', '.join(SHAPES)}, or give σ as numbers.")
    return SHAPES[name]
