"""What `fdsv.fit` returns."""

from html import escape
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import pandas as pd

from fdsv.model.asymptotics import normal_quantile
from fdsv.model.curves import Array, mean_curve, volatility_curve
from fdsv.model.procedures import Estimate, parameter_names
from fdsv.model.sample import Sample
from fdsv.study.estimates import EstimateRow

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Labels(NamedTuple):
    symbol: str
    days: pd.Index

    @classmethod
    def of(cls, prices: object, n_days: int) -> Self:
        if isinstance(prices, pd.DataFrame):
            return cls(str(prices.attrs.get("symbol", "")), prices.index)
        return cls("", pd.RangeIndex(n_days, name="day"))


class Fit:
    def __init__(
        self,
        sample: Sample,
        labels: Labels,
        procedure: str,
        alpha_steps: int,
        bias_corrected: bool,
        estimate: Estimate,
        errors: Array,
    ) -> None:
        self._labels, self._values, self._errors = labels, estimate.values, errors
        self.procedure, self.alpha_steps, self.bias_corrected = procedure, alpha_steps, bias_corrected
        self.phi, self.sigma2, self.order = estimate.phi, float(estimate.sigma2), sample.order
        self.n_days, self.n_left_out = sample.n_days, sample.n_left_out
        self.H = mean_curve(sample.log_q)
        self.G = np.exp(self.H)
        self.sigma = volatility_curve(self.G)

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        reach = normal_quantile(level) * self._errors
        bounds = {"low": self._values - reach, "high": self._values + reach}
        return pd.DataFrame(bounds, index=parameter_names(self.order))

    def to_frame(self) -> pd.DataFrame:
        setup = (self._labels.symbol, self.n_days, self.procedure, self.order, self.alpha_steps)
        rows = zip(self.conf_int().itertuples(), self._values, self._errors, strict=True)
        return pd.DataFrame(
            EstimateRow(*setup, self.bias_corrected, name, value, error, low, high)
            for (name, low, high), value, error in rows
        )

    def summary(self) -> str:
        table = self.to_frame().set_index("parameter").rename_axis(None).loc[:, "estimate":]
        title = f"{self._labels.symbol} Procedure {self.procedure}, order {self.order}, {self.n_days} days"
        left_out = f"{self.n_left_out} points of Q are zero and were left out."
        return "\n".join([title.strip(), table.to_string(float_format="{:.4f}".format), left_out])

    def plot(self) -> "Figure":
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        for axes, name in zip(figure.subplots(2), ("G", "sigma"), strict=True):
            axes.plot(getattr(self, name))
            axes.set(xlabel="Interval", ylabel=name)
        return figure

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self.summary())}</pre>"
