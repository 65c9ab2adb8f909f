"""The distribution of the estimates across stocks."""

import pandas as pd

_KEYS = ["procedure", "alpha_steps", "parameter"]


def summarise_stocks(estimates: pd.DataFrame) -> pd.DataFrame:
    """Skewness and kurtosis are the plain moment ratios: a normal law has kurtosis 3."""
    plain = estimates[~estimates["bias_corrected"]]
    groups = [plain[key] for key in _KEYS]
    values = plain["estimate"].groupby(groups)
    centred = plain["estimate"] - values.transform("mean")
    second, third, fourth = ((centred**power).groupby(groups).mean() for power in (2, 3, 4))
    statistics = {
        "mean": values.mean(),
        "sd": values.std(),
        "skewness": third / second**1.5,
        "kurtosis": fourth / second**2,
        "min": values.min(),
        "q25": values.quantile(0.25),
        "median": values.median(),
        "q75": values.quantile(0.75),
        "max": values.max(),
    }
    return pd.DataFrame(statistics).rename_axis(columns="statistic").stack().rename("value").reset_index()
