"""Made-up prices on every calendar, with either stamp and on three clocks: how many come out right."""

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from rows import row

# The tests run a seeded subset of the same cases.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from prices.any_calendar import CALENDARS, CLOCKS, NEW_YORK_TIMES, Case, outcome

# Over a year, every calendar has holidays. A month may have none, and then some markets look alike. Its
# outcome depends on the first day, which the seed picks.
SEEDS = {260: [0], 20: [0, 1, 2]}


def measure(folder: Path) -> Iterator[dict]:
    for days, seeds in SEEDS.items():
        choices = product(CALENDARS, ("start", "end"), CLOCKS, [days], seeds)
        cases = [Case(*choice) for choice in choices]
        results = {case: outcome(case)[0] for case in cases}
        counts, work = Counter(results.values()), f"{len(CALENDARS)} calendars, {days} sessions"
        for result in ("right", "right after advice"):
            yield row(f"{work}: {result}", len(cases), counts[result], "files", None)
        for result, target in {NEW_YORK_TIMES: None, "refused twice": 0, "wrong": 0}.items():
            names = sorted({case.calendar for case in cases if results[case] == result})
            which = f" ({', '.join(names)})" if names else ""
            yield row(f"{work}: {result}{which}", len(cases), counts[result], "files", target)
