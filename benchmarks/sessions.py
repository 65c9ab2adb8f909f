"""Made-up prices on every calendar, with either stamp and on three clocks: how many come out right."""

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from rows import row

# The tests run a seeded subset of the same cases.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from prices.any_calendar import CALENDARS, CLOCKS, Case, outcome

# Over a year, every calendar has holidays. A month may have none, and then some markets look alike.
TARGETS = {260: 0, 20: None}
# The seed picks the first day, on which a month's outcome depends.
SEEDS = {260: [0], 20: [0, 1, 2]}


def measure(folder: Path) -> Iterator[dict]:
    for days, target in TARGETS.items():
        choices = product(CALENDARS, ("start", "end"), CLOCKS, [days], SEEDS[days])
        cases = [Case(*choice) for choice in choices]
        results = {case: outcome(case)[0] for case in cases}
        counts, work = Counter(results.values()), f"{len(CALENDARS)} calendars, {days} sessions"
        for result in ("right", "right after advice"):
            yield row(f"{work}: {result}", len(cases), counts[result], "files", None)
        for result in ("refused twice", "wrong"):
            names = sorted({case.calendar for case in cases if results[case] == result})
            which = f" ({', '.join(names)})" if names else ""
            yield row(f"{work}: {result}{which}", len(cases), counts[result], "files", target)
