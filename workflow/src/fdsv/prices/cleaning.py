"""The article's five cleaning rules applied to one stock, and its row of the cleaning report."""

from dataclasses import dataclass, field
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdsv.compiled import compiled
from fdsv.prices import flags, rules
from fdsv.prices.bars import Ledger
from fdsv.prices.grid import Grid
from fdsv.prices.rules import MAX_BAD_DAYS, Daily
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import DAY, Floats, Ints, as_date

NO_DAILY_FILE = "there is no daily file"
_CONSTANT = (
    "cannot be fitted: The prices are constant within every day, so there is no volatility to estimate."
)
# Every row read is counted under exactly one of these.
ROW_COUNTS = (
    *("used", "outside_hours", "short_session", "no_price", "filler"),
    *("duplicate", "conflicting", "voided", "unlisted"),
)


@dataclass
class Counts:
    adjusted_days: int = 0
    missing_prices: int = 0
    missing_share: float = 0.0
    unobserved_days: int = 0
    bad_prices: int = 0
    bad_days: int = 0
    short_sessions: int = 0
    sessions_spanned: int = 0
    # Grid points at which the price has not moved since the open, so that Q has no logarithm.
    zero_q_left_out: int = 0
    replaced_opens: int = 0


@dataclass
class Stock:
    symbol: str
    ticker: str
    sessions: NDArray[np.datetime64]
    # The clean prices on the scale of the source, which is as traded unless `came_adjusted`.
    grid: Floats
    clock: list[str]
    rows: dict[str, int]
    counts: Counts
    factor: Floats
    metadata: dict[str, Any]
    came_adjusted: bool = False
    short_sessions: dict[str, float] = field(default_factory=dict)
    reason: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    flags: list[tuple[np.datetime64, str]] = field(default_factory=list)

    @property
    def kept(self) -> bool:
        return not self.reason

    @property
    def prices(self) -> Floats:
        """The clean prices after rule 1."""
        return self.grid / self.factor[:, None] if self.counts.adjusted_days else self.grid

    @property
    def report(self) -> dict[str, Any]:
        first, last = (str(self.sessions[end]) if len(self.sessions) else "" for end in (0, -1))
        return {
            **{"symbol": self.symbol, "kept": self.kept, "reason": self.reason, "n_days": len(self.sessions)},
            **vars(self.counts),
            "flagged_days": len({date for date, _ in self.flags}),
            **{f"rows_{name}": self.rows.get(name, 0) for name in ("read", *ROW_COUNTS)},
            **{"ticker": self.ticker, "first_date": first, "last_date": last},
            "notes": " ".join([*self.warnings, *self.notes, *self._flag_note()]),
            **{name: self.metadata[name] for name in ("calendar", "interval_minutes")},
            "grid": self._grid_text(),
        }

    def _grid_text(self) -> str:
        if not self.clock:
            return ""
        intervals = f"{len(self.clock) - 1} intervals of {self.metadata['interval_minutes']} min"
        return f"{self.clock[0]} to {self.clock[-1]} in {intervals}"

    def _flag_note(self) -> list[str]:
        shown = "; ".join(f"{date} ({text})" for date, text in self.flags[:3])
        more = f"; and {len(self.flags) - 3} more" if len(self.flags) > 3 else ""
        return [f"Flagged: {shown}{more}."] if shown else []


def clean(
    symbol: str, ticker: str, grid: Grid, daily: Daily | str, ledger: Ledger, settings: PriceSettings
) -> Stock:
    """`daily` is the stock's daily values, or the reason why there are none."""
    counts = Counts(short_sessions=len(grid.spanned) - len(grid.sessions), sessions_spanned=len(grid.spanned))
    counts.replaced_opens = ledger.rows["replaced_opens"]
    dates = (grid.sessions.date // DAY).astype("datetime64[D]")
    stock = Stock(
        symbol,
        ticker,
        dates,
        grid.prices,
        grid.clock,
        dict(ledger.rows),
        counts,
        np.ones(len(dates)),
        grid.metadata,
    )
    if isinstance(daily, str):
        # A daily file that was given and is of no use is more likely a mistake than a choice.
        (stock.notes if daily == NO_DAILY_FILE else stock.warnings).append(
            f"Rules 1 and 3 were skipped: {daily}."
        )
    if counts.replaced_opens:
        stock.warnings.append(
            f"The open is empty, zero or negative in {counts.replaced_opens:,} of its bars, "
            "so their close stands for it."
        )
    if grid.cut:
        stock.notes.append(
            f"The exchange changed its hours: {grid.cut} sessions are cut at {grid.clock[-1]}."
        )
    _flag_conflicts(stock, grid, ledger)
    if not len(dates):
        stock.reason = _why_empty(stock)
        return stock

    stock.short_sessions = _short_sessions(grid)
    prices = grid.prices
    low, high, repeats = _survey_days(prices)
    gappy = np.flatnonzero(np.isnan(high))
    part = prices[gappy]
    high[gappy] = np.fmax.reduce(part, axis=1)
    observed = ~np.isnan(low)
    counts.missing_prices = int(np.isnan(part).sum())
    counts.missing_share = counts.missing_prices / prices.size
    counts.unobserved_days = int((~observed).sum())
    if len(gappy) == len(prices) and len(blind := flags.blind_intervals(prices)):
        stock.warnings.append(
            f"No day has a price at {len(blind)} of the grid's times, from {grid.clock[blind[0]]}. "
            "Check `calendar`, `timezone`, `stamp` and `interval_minutes`."
        )
    found = flags.stale_runs(prices, grid.step, repeats)
    found += flags.unfinished_last_day(prices, grid.clock, filled=False)
    if isinstance(daily, Daily):
        gappy = np.union1d(gappy, _apply_daily(stock, daily, low, high))
    rules.fill(prices, gappy)

    found += flags.jumps(prices, grid.clock, low, high)
    for start, length in flags.holes(observed):
        found.append((start, f"start of a hole of {length} sessions"))
        stock.warnings.append(
            f"No prices for {length} sessions from {dates[start]}: what follows may be another company. "
            "No lag crosses the hole."
        )
    stock.flags = sorted([*stock.flags, *((dates[day], text) for day, text in found)])
    stock.reason = " ".join(_reasons(counts, int(observed.sum()), settings))
    if stock.kept:
        _count_zero_q(stock, int(observed.sum()))
    return stock


def _count_zero_q(stock: Stock, observed_days: int) -> None:
    still = stock.grid[stock.grid[:, 1] == stock.grid[:, 0]]
    moved = still[:, 1:] != still[:, :1]
    points = int(np.where(moved.any(axis=1), moved.argmax(axis=1), moved.shape[1]).sum())
    if points < observed_days * moved.shape[1]:
        stock.counts.zero_q_left_out = points
    else:
        stock.reason = _CONSTANT


def _short_sessions(grid: Grid) -> dict[str, float]:
    full, spanned = grid.sessions, grid.spanned
    dropped = np.ones(len(spanned), bool)
    dropped[np.searchsorted(spanned.date, full.date)] = False
    dates = (spanned.date[dropped] // DAY).astype("datetime64[D]").astype(str)
    return dict(zip(dates.tolist(), (spanned.length[dropped] / full.length.min()).tolist(), strict=True))


def _survey_days(prices: Floats) -> tuple[Floats, Floats, Ints]:
    """Each day's lowest price, its highest or NaN if one is missing, and how often a value repeats."""
    (low, high), repeats = np.empty((2, len(prices)), np.uint64), np.empty(len(prices), np.int64)
    # Positive numbers and NaN sort as their bits do, and only whole numbers are compared several at a time.
    _fill_survey(prices.view(np.uint64), low, high, repeats)
    return low.view(float), high.view(float), repeats


@compiled
def _fill_survey(bits: NDArray[Any], low: NDArray[Any], high: NDArray[Any], repeats: Ints) -> None:
    for day in range(len(bits)):
        least = most = bits[day, 0]
        count = 0
        for point in range(bits.shape[1] - 1):
            value = bits[day, point + 1]
            least, most = value if value < least else least, value if value > most else most
            count += value == bits[day, point]
        low[day], high[day], repeats[day] = least, most, count


def _apply_daily(stock: Stock, daily: Daily, low: Floats, high: Floats) -> Ints:
    """Rules 1 and 3. Returns the days on which prices were removed."""
    factors = rules.usable_factors(daily.factor)
    power = rules.like_with_like(low, high, daily, factors)
    scale = factors**power
    days, stock.counts.bad_prices = rules.remove_bad_prices(
        stock.grid, low, high, daily.low * scale, daily.high * scale
    )
    stock.counts.bad_days = len(days)
    stock.factor, stock.came_adjusted = factors, power == -1
    observed = ~np.isnan(low)
    if unchecked := np.count_nonzero(observed & np.isnan(daily.low + daily.high)):
        stock.notes.append(f"Rule 3 was skipped on {unchecked} days without a daily low and high.")
    if np.isnan(daily.factor).all():
        stock.notes.append("Rule 1 was skipped: the daily file has no price factor for this stock.")
    elif power == -1:
        stock.notes.append("Rule 1 was skipped: the prices are adjusted already.")
    else:
        stock.counts.adjusted_days = int(np.count_nonzero(observed & (factors != 1)))
        if borrowed := np.count_nonzero(observed & np.isnan(daily.factor)):
            stock.notes.append(f"{borrowed} days without a positive price factor took a neighbour's.")
    return days


def _flag_conflicts(stock: Stock, grid: Grid, ledger: Ledger) -> None:
    times = np.concatenate([np.empty(0, np.int64), *ledger.conflicts])
    if not len(times):
        return
    stock.warnings.append(f"{len(times)} bars have conflicting prices, and count as missing.")
    sessions = grid.spanned
    counts = np.searchsorted(np.sort(times), sessions.close) - np.searchsorted(np.sort(times), sessions.open)
    for day in np.flatnonzero(counts):
        stock.flags.append((as_date(sessions.date[day]), f"conflicting prices for {counts[day]} of its bars"))


def _why_empty(stock: Stock) -> str:
    most = max(ROW_COUNTS, key=lambda name: stock.rows.get(name, 0))
    causes = {
        "outside_hours": f"lie outside the sessions of {stock.metadata['calendar']}. Check `calendar`, "
        "`hours` and `timezone`",
        "short_session": "lie in short sessions, which rule 4 drops",
        "conflicting": "conflict with another row of their time. If they are several stocks, name the "
        "symbol's column in `columns`",
        "unlisted": "lie outside the dates on which the daily file lists the ticker",
    }
    return f"No full session has a price: most rows {causes.get(most, 'hold no usable price')}."


def _reasons(counts: Counts, observed_days: int, settings: PriceSettings) -> list[str]:
    reasons = []
    if counts.missing_share > settings.max_missing:
        reasons.append(
            f"Rule 2: {counts.missing_share:.1%} of its prices are missing. "
            f"Set `max_missing` to {ceil(counts.missing_share * 1000) / 1000:g} to keep it."
        )
    if counts.bad_days > MAX_BAD_DAYS * observed_days:
        reasons.append(
            f"Rule 3: prices lie outside the daily range on {counts.bad_days} of {observed_days} days. "
            "Check that `daily` is for this stock and adjusted alike."
        )
    if counts.sessions_spanned < settings.min_sessions:
        reasons.append(
            f"Rule 5: it spans {counts.sessions_spanned} sessions, fewer than {settings.min_sessions}. "
            f"Set `min_sessions` to {counts.sessions_spanned} to keep it."
        )
    return reasons
