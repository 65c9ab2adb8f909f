"""The stock that is shown on its own."""

from difflib import get_close_matches

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.model.curves import mean_curve, volatility_curve
from fdsv.model.sample import Sample


def choose_featured(cleaning: pd.DataFrame, wanted: str | None) -> str:
    """The stock that the user named, or else the first of those with the most days."""
    kept = cleaning[cleaning["kept"]]
    if wanted is None:
        return kept.loc[kept["n_days"].idxmax(), "symbol"]
    symbols = cleaning["symbol"]
    # On its command line, Snakemake takes 007 for the number 7.
    for matches in (
        symbols == wanted,
        symbols.str.upper() == wanted.upper(),
        symbols.str.lstrip("0") == wanted,
    ):
        if matches.sum() == 1:
            stock = cleaning[matches].iloc[0]
            if not stock["kept"]:
                raise FdsvError(
                    f"Setting `featured`: {wanted} was left out ({stock['reason']}). Choose another."
                )
            return stock["symbol"]
    choices = get_close_matches(wanted, kept["symbol"].tolist(), n=5, cutoff=0)
    raise FdsvError(
        f"Setting `featured`: there is no stock {wanted}. Choose one such as {', '.join(choices)}."
    )


def estimated_curves(sample: Sample, clock: list[str]) -> pd.DataFrame:
    H = mean_curve(sample.log_q)
    steps = np.arange(1, sample.intervals + 1)
    return pd.DataFrame(
        {"step": steps, "time": clock[1:], "H": H, "G": np.exp(H), "sigma": volatility_curve(np.exp(H))}
    )
