"""Made-up prices on any calendar, with their true grid, and a user who follows a message to the letter.

Nothing here uses the code under test to work out the truth.
"""

import re
import warnings
from dataclasses import dataclass
from functools import cache

import exchange_calendars
import numpy as np
import pandas as pd
import yaml

import fdsv

CALENDARS = sorted(exchange_calendars.get_calendar_names(include_aliases=False))
CLOCKS = ("local", "UTC", "marked UTC")
STEP = pd.Timedelta(minutes=5)
# The outcome for a file that New York could have given bar for bar.
NEW_YORK_TIMES = "true dates and prices under New York's times"


@cache
def _schedule(name):
    calendar = exchange_calendars.get_calendar(name, start="2022-01-04", end="2025-12-30")
    table = calendar.schedule.apply(lambda times: pd.to_datetime(times, utc=True).dt.round(STEP))
    short = table.index.isin(calendar.early_closes.union(calendar.late_opens))
    return table.assign(short=short), str(calendar.tz)


@dataclass(frozen=True)
class Case:
    """The seed picks the first day, the columns, and whether trading is busiest at the open."""

    calendar: str
    stamp: str
    clock: str
    days: int
    seed: int = 0

    @property
    def zone(self):
        return _schedule(self.calendar)[1]

    def make(self):
        """The table that a user would have, and each full session's opening time and prices by date."""
        random = np.random.default_rng([self.seed, self.days, *self.calendar.encode()])
        schedule = _schedule(self.calendar)[0]
        first = random.integers(len(schedule) - self.days)
        sessions, starts = schedule.iloc[first : first + self.days], []
        for day in sessions.itertuples():
            times = np.arange(day.open.value, day.close.value, STEP.value)
            starts.append(times[(times < day.break_start.value) | (times >= day.break_end.value)])
        since_open = np.concatenate([np.arange(len(times)) for times in starts])
        busy = 1 + 2 * np.exp(-since_open / 4) * random.integers(2)
        moves = random.normal(size=(len(busy), 2)) * [0.0001, 0.001] * busy[:, None]
        path = (100 * np.exp(moves.cumsum())).round(3).reshape(-1, 2)
        times = pd.to_datetime(np.concatenate(starts), utc=True) + STEP * int(self.stamp == "end")
        if self.clock != "marked UTC":
            times = times.tz_convert(self.zone if self.clock == "local" else "UTC").tz_localize(None)
        table = pd.DataFrame({"timestamp": times, "open": path[:, 0], "close": path[:, 1]})
        if random.integers(2):
            table["volume"] = (1000 * busy**2 * random.uniform(0.5, 1.5, len(busy))).astype(int)
        paths = np.split(path, np.flatnonzero(since_open == 0)[1:])
        truth = {
            day.Index: (f"{day.open.tz_convert(self.zone):%H:%M}", np.append(bars[0, 0], bars[:, 1]))
            for day, bars in zip(sessions.itertuples(), paths, strict=True)
            if not day.short
        }
        return table, truth

    def known(self):
        """What the user knows about the file, and would set if asked."""
        zone = self.zone if self.clock == "local" else "UTC"
        return {"calendar": self.calendar, "timezone": zone, "stamp": self.stamp}


def is_right(prices, truth):
    """Whether the dates, the prices and the time of the open are the true ones.

    A market that rests only at the weekend shows no zone between two changes of the clocks, and may keep the
    file's.
    """
    opens = {opening for opening, _ in truth.values()}
    return has_true_prices(prices, truth) and (prices.columns[0] in opens or prices.shape[1] == 289)


def has_true_prices(prices, truth):
    """Where an exchange changed its hours, the grid is as long as nine in ten of the sessions allow."""
    lengths = sorted(len(path) for _, path in truth.values())
    width = lengths[len(lengths) // 10]
    kept = {date: path[:width] for date, (_, path) in truth.items() if len(path) >= width}
    return list(prices.index) == list(kept) and np.array_equal(prices, list(kept.values()))


def attempt(source, **settings):
    """The first stock's prices, or None; and all that the user is told."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            market = fdsv.load(source, **{"min_sessions": 1, **settings})
        except fdsv.FdsvError as error:
            return None, str(error)
    return next(iter(market.values()), None), "\n".join(str(warning.message) for warning in caught)


def follow(message, settings, known):
    """Take each value that a message gives. For a setting that it only names, use what the user knows."""
    settings = dict(settings)
    for advice in re.findall(r"\b(?:[Ss]et|Remove) `.*?(?:\.(?:\s|$)|, or )", message):
        names = re.findall(r"`(\w+)`", advice)
        if advice.startswith("Remove"):
            settings = {name: value for name, value in settings.items() if name not in names}
            continue
        settings |= {name: known[name] for name in names if name in known}
        given = re.findall(r"`(\w+)` to ([A-Z\d](?:[\w/+.-]*\w)?)", advice) + re.findall(
            r"`(\w+): (.*?)`", advice
        )
        settings |= {name: yaml.safe_load(value) for name, value in given}
    return settings


def _owns_up_to_new_york(case, table):
    """Whether New York's times are those of the true instants, or else a note names the true exchange."""
    market = fdsv.load(table, min_sessions=1)
    same_instants = case.clock != "local" and market.files["clock"][0] in ("as in the file", "UTC (inferred)")
    named = re.search(f"{case.calendar}.* would fit as well", market.report["notes"][0])
    return market.report["calendar"][0] == "XNYS" and bool(same_instants or named)


def outcome(case, **settings):
    """One of right, right after advice, NEW_YORK_TIMES, refused twice and wrong; with the last message.

    With no settings, a wrong grid is wrong whatever the warnings. A wrong setting may give one if a warning
    leads to the right grid.
    """
    table, truth = case.make()
    prices, message = attempt(table, **settings)
    if prices is not None and is_right(prices, truth):
        return "right", message
    if prices is not None and not settings:
        mild = not message and has_true_prices(prices, truth) and _owns_up_to_new_york(case, table)
        return NEW_YORK_TIMES if mild else "wrong", message
    advised = follow(message, settings, case.known())
    prices, again = attempt(table, **advised)
    if prices is None:
        return "refused twice", f"{message}\n{advised}\n{again}"
    return "right after advice" if is_right(prices, truth) else "wrong", f"{message}\n{advised}\n{again}"
