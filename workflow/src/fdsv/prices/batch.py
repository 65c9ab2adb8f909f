"""Reading a batch of files, each once, into a folder: their rows by symbol, and what each file shows."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa

from fdsv.errors import FdsvError
from fdsv.prices.clocks.activity import Tally
from fdsv.prices.clocks.evidence import Evidence, gather
from fdsv.prices.clocks.inference import infer_lone_file
from fdsv.prices.clocks.verdicts import Verdict
from fdsv.prices.reading.containers import Source, explained, explained_each, sources
from fdsv.prices.reading.intraday import IntradayReader
from fdsv.prices.reading.prefetching import prefetched, read_ahead
from fdsv.prices.reading.table import NoRows
from fdsv.prices.rows import Block
from fdsv.prices.settings import PriceSettings
from fdsv.prices.spill import Spill, SpillWriter
from fdsv.prices.units import Ints

# It takes a source's number and a block of its rows, and returns the numbers given to the block's symbols.
Keep = Callable[[int, Block], Ints]


@dataclass
class FileRecord:
    file: str
    error: str = ""
    rows: int = 0
    form: str = ""
    open: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # One bit for each symbol of the batch, in hexadecimal. A list would be huge with one file a day.
    symbols: str = ""
    evidence: Evidence | None = None
    # The clock and market, if this turns out to be its stock's only file.
    alone: Verdict | None = None

    @property
    def n_symbols(self) -> int:
        return int(self.symbols or "0", 16).bit_count()

    def symbol_numbers(self) -> np.ndarray:
        return np.flatnonzero(np.unpackbits(np.frombuffer(bytes.fromhex(self.symbols), np.uint8)).view(bool))


def write_batch(
    files: Iterable[Path], settings: PriceSettings, folder: Path, use_polars: bool = False
) -> None:
    """A file that cannot be read is recorded with its cause."""
    with SpillWriter(folder) as spill:
        records = read_files(prefetched(map(Path, files)), spill.add, settings, use_polars)
    _save(records, settings, folder)


def read_files(
    contents: Iterable[tuple[Path, pa.Buffer | None]], keep: Keep, settings: PriceSettings, use_polars: bool
) -> list[FileRecord]:
    records: list[FileRecord] = []
    for path, content in contents:
        with ExitStack() as cleanup:
            try:
                tables = sources(path, cleanup, content, use_polars)
            except FdsvError as error:
                records.append(FileRecord(str(path), str(error)))
                continue
            for source in tables:
                records.append(_read(source, len(records), keep, settings))
    return records


def write_sources(tables: Iterable[Source], settings: PriceSettings, folder: Path) -> None:
    """A batch of tables that are not in files."""
    with SpillWriter(folder) as spill:
        records = [_read(source, number, spill.add, settings) for number, source in enumerate(tables)]
    _save(records, settings, folder)


def _judge_lone_files(records: list[FileRecord], settings: PriceSettings, folder: Path) -> None:
    """Seeking a stock's market takes a while, so it is done here once, and not by every job that cleans."""
    files = defaultdict(list)
    for number, record in enumerate(records):
        if record.evidence and record.n_symbols == 1:
            files[int(record.symbol_numbers()[0])].append(number)
    spill = Spill([folder], [np.arange(len(records))])
    symbols = spill.symbols[0]
    for symbol, (number, *others) in files.items():
        record = records[number]
        if record.evidence and not others and (settings.hours or not record.evidence.confirmed):
            runs = spill.read(symbols[symbol])
            record.alone = infer_lone_file(record.evidence, runs.where(runs.source == number).rows, settings)


def _save(records: list[FileRecord], settings: PriceSettings, folder: Path) -> None:
    _judge_lone_files(records, settings, folder)
    (folder / "files.json").write_text(json.dumps(records, default=vars))


def read_records(folder: Path) -> list[FileRecord]:
    records = [FileRecord(**entry) for entry in json.loads((folder / "files.json").read_text())]
    for record in records:
        if isinstance(record.evidence, dict):
            record.evidence = Evidence(**record.evidence)
        if isinstance(record.alone, dict):
            record.alone = Verdict.from_json(record.alone)
    return records


def _tallied(blocks: Iterator[Block], tally: Tally) -> Iterator[Block]:
    """Parsing is slowest for text, and storing for Parquet, so tallying is a step apart from both."""
    for block in blocks:
        tally.add(block)
        yield block


def _read(source: Source, number: int, keep: Keep, settings: PriceSettings) -> FileRecord:
    tally, symbols = Tally(), np.zeros(0, bool)
    try:
        with explained():
            reader = IntradayReader(source.open(), source.name, settings)
        # Only reading is explained. A failure to write is no fault of the file, and must stop the job.
        parsed = read_ahead(explained_each(reader.blocks()))
        for block in read_ahead(_tallied(parsed, tally)):
            ids = keep(number, block)
            symbols = np.append(symbols, np.zeros(max(ids.max() + 1 - len(symbols), 0), bool))
            symbols[ids] = True
        form = reader.kind, reader.zoned, reader.usual_zone
        evidence = gather(tally.total(), *form, settings, reader.hints, reader.bar_minutes)
    except NoRows as empty:
        # Vendors write a header alone for a day without trading.
        return FileRecord(str(source.name), notes=[str(empty)])
    except FdsvError as error:
        return FileRecord(str(source.name), str(error))
    bits = np.packbits(symbols).tobytes().hex()
    return FileRecord(
        str(source.name),
        "",
        reader.rows,
        reader.form,
        reader.open,
        reader.notes(),
        reader.warnings,
        bits,
        evidence,
    )
