"""The distribution of the estimates across stocks."""

from pathlib import Path

import pandas as pd

from fdsv.errors import FdsvError
from fdsv.stages.setting_types import EstimationSettings
from fdsv.stages.shards import gather
from fdsv.tidy import read_metadata, write_metadata, write_table

_KEYS = ["procedure", "alpha_steps", "parameter"]


def summarise_stocks(
    estimation: EstimationSettings,
    reproduction: dict[str, bool],
    shards: list[Path],
    cleaned: Path,
    summary: Path,
    not_fitted: Path,
    dataset: Path,
    estimates: Path,
) -> None:
    fitted, failed = map(gather, zip(*map(pd.read_pickle, shards), strict=True))
    if not (fitted["alpha_steps"] == estimation.alpha_steps).any():
        first = failed.iloc[0]
        raise FdsvError(f"No stock could be fitted. {first['symbol']}: {first['reason']}")
    write_table(fitted, estimates)
    write_table(failed, not_fitted)
    write_table(distribution(fitted), summary)
    counts = failed.groupby("procedure")["symbol"].nunique().to_dict()
    described = read_metadata(cleaned) | reproduction | estimation.model_dump()
    write_metadata(described | {"not_fitted": counts}, dataset)


def distribution(estimates: pd.DataFrame) -> pd.DataFrame:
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
