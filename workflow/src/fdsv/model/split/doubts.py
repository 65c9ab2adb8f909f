"""Reasons to doubt a split fit, in words."""

import numpy as np

from fdsv.model.split.curve import SplitCurve
from fdsv.model.split.estimator import SplitFit

# In simulations of rounding, the intervals hold at a fifth of returns zero and fail at two fifths.
MANY_ZEROS = 0.25


def split_doubts(fit: SplitFit) -> list[str]:
    zero_share = fit.halves.zero_share
    checks = {
        "The noise is as large as the day-to-day changes of log g, so the corrected autocovariances were not "
        "positive definite and only part of the noise was removed. Give more days, shorter intervals or a "
        "lower order.": fit.indefinite,
        "The estimate of phi was not causal, and was pulled back to just inside the causal region. "
        "Volatility may have a trend or a break; trust neither the intervals nor the bands.": fit.explosive,
        f"{zero_share:.0%} of the returns are zero. Coarse ticks or thin trading bias the estimates, and G "
        "most. Use longer intervals.": zero_share > MANY_ZEROS,
    }
    return [doubt for doubt, applies in checks.items() if applies]


def curve_doubts(curve: SplitCurve) -> list[str]:
    """G is a mean of squares, so one wrong price can carry it off, though it leaves φ alone."""
    shares = curve.contributions
    if shares.max() < max(0.1, 10 / np.count_nonzero(shares)):
        return []
    return [
        f"Row {shares.argmax()} alone supplies {shares.max():.0%} of G(1). If it holds a wrong price, "
        "mend it or make the row NaN; the daily file lets cleaning find such prices."
    ]
