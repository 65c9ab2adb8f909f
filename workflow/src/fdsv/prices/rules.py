"""The arithmetic of cleaning rules 1 to 3, on a grid of sessions × (m + 1) prices."""

from dataclasses import dataclass

import numpy as np

from fdsv.prices.units import Floats, Ints, Mask

MAX_BAD_DAYS = 0.05
# The slack keeps a price that is exactly on a bound from falling outside it by rounding.
_BELOW, _ABOVE = 0.98 * (1 - 1e-12), 1.02 * (1 + 1e-12)


@dataclass(frozen=True)
class Daily:
    """The daily file's values for each session, and NaN where it has none."""

    low: Floats
    high: Floats
    factor: Floats


def fill(prices: Floats, days: Ints) -> None:
    """On these days, carry the last price forward. Before a day's first price, that price stands."""
    part = prices[days]
    known = ~np.isnan(part)
    source = np.where(known, np.arange(part.shape[1]), known.argmax(axis=1)[:, None])
    prices[days] = np.take_along_axis(part, np.maximum.accumulate(source, axis=1), axis=1)


def usable_factors(factor: Floats) -> Floats:
    """A day without a factor takes the last one before it, or else the first."""
    factors = factor[None].copy()
    fill(factors, np.array([0]))
    return np.nan_to_num(factors[0], nan=1)


def like_with_like(low: Floats, high: Floats, daily: Daily, factors: Floats) -> int:
    """The power of the factor that puts the daily range on the scale of the prices, from `low` to `high`.

    It is 0 if neither side is adjusted, -1 if the prices already are, and 1 if only the daily range is.
    """
    middle = np.sqrt(low * high)

    def misses(power: int) -> int:
        scale = factors**power
        return int(np.sum((middle < _BELOW * daily.low * scale) | (middle > _ABOVE * daily.high * scale)))

    unadjusted = misses(0)
    if not unadjusted:
        return 0
    other = min((-1, 1), key=misses)
    return other if misses(other) < unadjusted / 2 else 0


def remove_bad_prices(
    prices: Floats, low: Floats, high: Floats, floor: Floats, ceiling: Floats
) -> tuple[Ints, int]:
    """Blank what lies outside the daily range, from `floor` to `ceiling`. Returns the days and the count."""
    floor, ceiling = _BELOW * floor, _ABOVE * ceiling
    days = np.flatnonzero((low < floor) | (high > ceiling))
    part = prices[days]
    bad: Mask = (part < floor[days, None]) | (part > ceiling[days, None])
    prices[days] = np.where(bad, np.nan, part)
    return days, int(bad.sum())
