"""The clocks of all the files in a store, and how each stock's rows are to be read with them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fdsv.errors import FdsvError
from fdsv.prices.batch import FileRecord
from fdsv.prices.clocks.inference import infer, infer_alone
from fdsv.prices.clocks.steps import grid_step, step_problem
from fdsv.prices.clocks.verdicts import Clock, Verdict
from fdsv.prices.rows import Rows, join
from fdsv.prices.runs import Runs
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import MINUTE, Ints, duration
from fdsv.prices.venues import Venue

FILE_COLUMNS = ["file", "error", "rows", "bars", "clock", "stamp", "open", "warning", "notes"]
# Files of many stocks are judged by the busiest of this many.
_PROBES = 8
_SCREENED_ROWS = 20_000


@dataclass(frozen=True)
class Reading:
    """How to put one stock on a grid. `clock_of` numbers each source's clock, or is -1 for none."""

    venue: Venue
    step: int
    clocks: list[Clock]
    clock_of: Ints
    notes: list[str]
    warnings: list[str]
    # Whether its market was inferred from files that hold other stocks too.
    shared: bool
    # What speaks against the calendar that is set.
    contradiction: str
    # Why another exchange explains a missing or short session better than New York does.
    rival: str


class FileClocks:
    """`names` holds each batch's symbols, and `batch_of` each record's batch. `rows_of` reads a symbol."""

    def __init__(
        self,
        records: list[FileRecord],
        batch_of: Ints,
        names: list[np.ndarray],
        rows_of: Callable[[str], Runs],
        settings: PriceSettings,
    ) -> None:
        self._records, self._batch_of, self._names = records, batch_of, names
        self.rows_of, self.settings = rows_of, settings
        self._verdicts = [Verdict(error=record.error) for record in records]
        self._shared = np.zeros(len(records), bool)
        for sources in self._families():
            family = [evidence for source in sources if (evidence := records[source].evidence)]
            alone = records[sources[0]].alone if len(sources) == 1 else None
            verdicts = [alone] if alone else infer(family, partial(self._read, sources), settings)
            for source, verdict in zip(sources, verdicts, strict=True):
                verdict.warnings += records[source].warnings
                self._verdicts[source] = verdict
        self._refuse_misfit_bars()
        self._clocks = sorted({verdict.clock for verdict in self._verdicts if verdict.clock}, key=str)
        self._clock_of = np.array(
            [self._clocks.index(v.clock) if v.clock else -1 for v in self._verdicts], int
        )
        self.usable = self._clock_of >= 0
        # Thousands of files say the same, so a stock looks at one file of each kind.
        kinds: dict[object, int] = {}
        self._like = np.array(
            [
                kinds.setdefault((v.clock, v.venue, record.open, *v.notes, *v.warnings), source)
                for source, (record, v) in enumerate(zip(records, self._verdicts, strict=True))
            ]
        )

    def _symbols(self, source: int) -> np.ndarray:
        return self._names[self._batch_of[source]][self._records[source].symbol_numbers()]

    def readable_symbols(self) -> list[str]:
        """The symbols of the usable files. Thousands of files may hold the same ones."""
        readable = [np.zeros(len(names), bool) for names in self._names]
        for source in np.flatnonzero(self.usable):
            readable[self._batch_of[source]][self._records[source].symbol_numbers()] = True
        return [symbol for names, marks in zip(self._names, readable, strict=True) for symbol in names[marks]]

    def _families(self) -> list[list[int]]:
        """Files are judged together if they have one layout, and the same single stock or several stocks."""
        families = defaultdict(list)
        for source, record in enumerate(self._records):
            if record.evidence:
                self._shared[source] = record.n_symbols > 1
                families[record.form, None if self._shared[source] else self._symbols(source)[0]].append(
                    source
                )
        return list(families.values())

    def _read(self, family: list[int], numbers: list[int]) -> Iterator[Rows]:
        sources = [family[number] for number in numbers]
        symbols = sorted(self._symbols(max(sources, key=lambda source: self._records[source].rows)))
        probes = map(self.rows_of, symbols[:: -(-len(symbols) // _PROBES)])
        return iter(
            sorted((runs.where(np.isin(runs.source, sources)).rows for runs in probes), key=len)[::-1]
        )

    def _refuse_misfit_bars(self) -> None:
        usual = self.settings.step_minutes * MINUTE
        lengths = {source: v.clock.length for source, v in enumerate(self._verdicts) if v.clock}
        stocks: dict[int, set[str]] = defaultdict(set)
        if len(set(lengths.values())) > 1 and max(lengths.values()) > usual:
            for source, length in lengths.items():
                stocks[length].update(self._symbols(source))
        for source, length in lengths.items():
            finer = [
                own for own in stocks if own < length > usual and stocks[own] & set(self._symbols(source))
            ]
            step, verdict = grid_step(min([length, *finer]), self.settings), self._verdicts[source]
            evidence = self._records[source].evidence
            if evidence and (problem := step_problem(length, step, verdict.venue, evidence.last)):
                verdict.refuse(problem)

    def file_rows(self) -> list[tuple[str | int, ...]]:
        """A row of `FILE_COLUMNS` for each file."""
        return list(map(_file_row, self._records, self._verdicts))

    def reading(self, runs: Sequence[Runs]) -> Reading:
        """A stock's market is that of most of its rows."""
        sources = np.concatenate([part.source for part in runs])
        rows = np.bincount(self._like[sources], np.concatenate([part.length for part in runs]))
        kinds = [source for source in np.flatnonzero(rows).tolist() if self.usable[source]]
        verdicts = [self._verdicts[source] for source in kinds]
        venues: Counter[Venue] = Counter()
        for source, verdict in zip(kinds, verdicts, strict=True):
            venues[verdict.venue] += rows[source]
        venue = venues.most_common(1)[0][0]
        notes, warnings = [], []
        if len(failed := np.unique(sources[~self.usable[sources]])):
            name = Path(self._records[failed[0]].file).name
            notes.append(f"{len(failed)} of its files could not be used, such as {name}.")
        notes += dict.fromkeys(text for verdict in verdicts for text in verdict.warnings)
        notes += dict.fromkeys(
            text for verdict in verdicts if verdict.venue == venue for text in verdict.notes
        )
        opens = dict.fromkeys(self._records[source].open for source in kinds)
        notes += [f"The open is the {text}." for text in opens if not text.startswith("open")]
        if others := [other.describe() for other in venues if other.calendar != venue.calendar]:
            warnings.append(
                f"Most of its rows fit {venue.describe()}, which was used, but some of its files fit "
                f"{' and '.join(others)}. If they are two listings, give each a symbol of its own."
            )
        step = grid_step(min(verdict.clock.length for verdict in verdicts if verdict.clock), self.settings)
        shared = not (self.settings.calendar or self.settings.hours) and self._shared[sources].all()
        against = next(filter(None, (verdict.contradiction for verdict in verdicts)), "")
        rival = next(filter(None, (verdict.rival for verdict in verdicts)), "")
        clocks = self._clocks, self._clock_of
        return Reading(venue, step, *clocks, notes, warnings, bool(shared), against, rival)

    def reading_alone(self, runs: Sequence[Runs], usual: Reading) -> Reading | str | None:
        """The reading that a stock's own rows give, if it is another market's; or why they give none."""
        usable = [part.where(self.usable[part.source]) for part in runs]
        sources, rows = np.concatenate([part.source for part in usable]), join([part.rows for part in usable])
        evidence = self._records[sources[0]].evidence
        if not evidence or len(np.unique(self._clock_of[sources])) > 1:
            return None
        try:
            # The latest rows are enough to show that the market is the usual one.
            for part in [rows[-_SCREENED_ROWS:], rows][len(rows) <= _SCREENED_ROWS :]:
                verdict = infer_alone(part, evidence, self.settings)
                if verdict.venue.calendar == usual.venue.calendar and not verdict.foreign:
                    return None
        except FdsvError:
            return None
        if not verdict.clock:
            return verdict.error
        step = grid_step(verdict.clock.length, self.settings)
        if problem := step_problem(verdict.clock.length, step, verdict.venue, int(rows.time.max())):
            return problem
        notes = [text for text in usual.notes if text not in self._verdicts[sources[0]].notes] + verdict.notes
        clock_of = np.where(self.usable, 0, -1)
        return replace(
            usual, venue=verdict.venue, step=step, clocks=[verdict.clock], clock_of=clock_of, notes=notes
        )


def _file_row(record: FileRecord, verdict: Verdict) -> tuple[str | int, ...]:
    clock = verdict.clock
    if not clock:
        return record.file, verdict.error, record.rows, "", "", "", "", "", " ".join(record.notes)
    bars = f"{duration(clock.length)} bars" if clock.length and not clock.instants else "single prices"
    texts = (verdict.zone_text, verdict.stamp_text, record.open, " ".join(verdict.warnings))
    return record.file, "", record.rows, bars, *texts, " ".join(record.notes)
