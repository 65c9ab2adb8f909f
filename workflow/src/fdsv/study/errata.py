"""The limiting variances that the article states, beside the right ones and the simulated ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fdsv.model.asymptotics import bartlett_matrix
from fdsv.model.autoregression import model_autocovariances
from fdsv.study.reproduction import ARTICLE_GRID, is_article_grid


def variance_errata(simulation: pd.DataFrame, grid: Mapping[str, Any]) -> pd.DataFrame:
    """At the article's parameters. The simulated columns are empty if the grid has other ones."""
    parameters: dict[str, Any] = ARTICLE_GRID
    (phi,), sigma2 = parameters["phi"], parameters["sigma2"]
    kappa0 = model_autocovariances(np.array([phi]), sigma2, 0)[0]
    V = bartlett_matrix(np.array([phi]), sigma2)
    right = {"phi1": (-phi / kappa0, 1 / kappa0), "sigma2": (1 + phi**2, -2 * phi)}
    stated = [
        ("nu", "A", "phi1", right["phi1"]),
        ("tau", "A", "sigma2", (1 + phi**2, -1 / kappa0)),
        ("pi", "C", "phi1", (0, 1 / kappa0)),
        ("rho", "C", "sigma2", (1, -phi)),
    ]
    limits = pd.DataFrame(
        [
            (*cell, gradient @ V @ gradient, right[cell[-1]] @ V @ right[cell[-1]])
            for *cell, gradient in stated
        ],
        columns=["quantity", "procedure", "parameter", "article", "corrected"],
    )
    simulated = simulation[
        (simulation["statistic"] == "n_variance")
        & (simulation["shape"] == grid["featured_shape"])
        & (simulation["n_days"] == grid["n_days"][-1])
        & (simulation["alpha_steps"] == grid["alpha_steps"])
        & ~simulation["bias_corrected"]
        & is_article_grid(grid)
    ]
    columns = ["procedure", "parameter", "value", "mc_error"]
    return limits.merge(simulated[columns], how="left").rename(columns={"value": "simulated"})
