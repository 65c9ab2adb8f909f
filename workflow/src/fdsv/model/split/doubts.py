"""Reasons to doubt a split fit, in words."""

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
