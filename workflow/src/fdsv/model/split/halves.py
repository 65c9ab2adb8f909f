"""Two measurements of each day's log g with independent errors, from alternate blocks of intervals."""

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model.curves import Array

# A move of this many times its half's mean is left out as a jump. For normal returns that is 4 SDs.
JUMP = 5
# The halves alternate in about this many blocks. A stale or bouncing price ties neighbouring returns
# together, so the fewer borders the halves share, the closer their errors are to independent.
BLOCKS = 26
FEWEST_INTERVALS = 4
FEWEST_DAYS = 10


class Halves:
    """Built from N × m returns. Inside, intervals are rows, which makes sums over a day fast.

    A measurement is the log of a mean absolute return. Any measure that scales with g would be valid;
    this one is far less noisy than a sum of squares under fat tails, and rounding leaves its mean alone.
    """

    def __init__(self, returns: Array) -> None:
        self.n_days, self.intervals = returns.shape
        # An interval in which the price never moves, such as a lunch break, belongs to neither half.
        active = np.flatnonzero(((returns > 0) | (returns < 0)).any(axis=0))
        if len(active) < FEWEST_INTERVALS:
            raise FdsvError(
                f"Splitting a day needs {FEWEST_INTERVALS} intervals in which the price moves, but there are "
                f"{len(active)}. Use shorter intervals."
            )
        in_odd_block = np.arange(len(active)) // max(len(active) // BLOCKS, 1) % 2 == 0
        # The interval that each row holds, and the rows of each half.
        self.times = np.concatenate([active[in_odd_block], active[~in_odd_block]])
        self.sides = slice(0, in_odd_block.sum()), slice(in_odd_block.sum(), None)
        self.moves = np.ascontiguousarray(returns.T[self.times])
        np.abs(self.moves, out=self.moves)
        self.moves[:, np.isnan(self.moves[0])] = 0
        self.sizes = self.moves / _typical_moves(self.moves)[:, None]
        means = np.array([_remove_jumps(self.sizes[side]) for side in self.sides], dtype=float)
        self.observed = np.asarray((means > 0).all(axis=0))
        self.n_observed = int(self.observed.sum())
        if self.n_observed < FEWEST_DAYS:
            raise FdsvError(
                f"Splitting needs {FEWEST_DAYS} days on which the price moves in both halves of "
                f"the split, but there are {self.n_observed}. Give more days."
            )
        logs = np.log(np.where(self.observed, means, 1))
        # a and b, centred, and 0 on an unobserved day.
        self.measurements = (logs - logs.sum(axis=1, keepdims=True) / self.n_observed) * self.observed
        odd, even = self.measurements
        self.level = (odd + even) / 2
        # Each day's own unbiased estimate of the variance of the noise in `level`.
        self.noise = np.square(odd - even) / 4
        self.noise_variance = float(self.noise.sum() / self.n_observed)
        self.signal_variance = float((odd * even).sum() / self.n_observed)

    @property
    def zero_share(self) -> float:
        """The share of returns that are zero, on the observed days."""
        return float(np.mean(self.moves[:, self.observed] == 0))


def _typical_moves(moves: Array) -> Array:
    """Each interval's mean absolute return, up to a factor, with all days weighted alike.

    These weights bear on the noise's size and not on its independence, so two steps to the fixed point do.
    """
    typical = np.ones(len(moves), moves.dtype)
    for _ in range(2):
        totals = np.einsum("ki,k->i", moves, 1 / typical)
        typical = np.einsum("ki,i->k", moves, 1 / np.where(totals > 0, totals, np.inf))
    return typical


def _remove_jumps(sizes: Array) -> Array:
    """Set one half's jumps to zero, in place, and give each day's mean over its other intervals."""
    # Zero returns stay out of the yardstick, or every tick of a thinly traded stock would be a jump.
    yardstick = sizes.sum(axis=0) / np.maximum(_count(sizes > 0, sizes), 1)
    jumps = sizes > JUMP * yardstick
    sizes[jumps] = 0
    return sizes.sum(axis=0) / (len(sizes) - _count(jumps, sizes))


def _count(marks: np.ndarray, like: Array) -> Array:
    # Narrow counters are several times faster.
    return marks.view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(marks))).astype(like.dtype)
