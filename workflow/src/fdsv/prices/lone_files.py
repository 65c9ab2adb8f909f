"""Finding the files that need no regrouping, since each holds one stock and its path says which.

Regrouping costs about as much as decoding a Parquet file, and a fifth as much as parsing a CSV file. A batch
of such files is therefore only listed, and the job that cleans a stock reads them itself.
"""

import json
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa

from fdsv.errors import FdsvError
from fdsv.prices.calendars import FIRST_YEAR, LAST_YEAR
from fdsv.prices.reading.arrow_tables import ParquetTable
from fdsv.prices.reading.containers import UNPACKED_FLOOR, explained, sources
from fdsv.prices.reading.file_names import symbol_from
from fdsv.prices.reading.intraday import IntradayReader
from fdsv.prices.reading.prefetching import is_small
from fdsv.prices.reading.reshaping import in_rows
from fdsv.prices.reading.table import NoRows, Table
from fdsv.prices.settings import PriceSettings

_LIST = "lone_files.json"
# A number in a name is a year only if the prices are from about then. These two cover both answers.
_ANY_YEAR, _NO_YEAR = range(FIRST_YEAR - 1, LAST_YEAR + 2), range(9999, 10_000)
# One job would read all of a stock's lone files, so a stock with more in a batch is read sooner in batches.
_MOST_FILES = 20


def lone_symbols(files: Iterable[Path], settings: PriceSettings) -> dict[str, str]:
    """The symbol of each file, or nothing at all unless every one is a lone file."""
    symbols = {path: symbol_from(path, _NO_YEAR) for path in files}
    if max(Counter(symbols.values()).values(), default=0) > _MOST_FILES:
        return {}
    for path, symbol in symbols.items():
        if not (symbol == symbol_from(path, _ANY_YEAR) and _names_no_stock(path, settings)):
            return {}
    return {str(path): symbol for path, symbol in symbols.items()}


def _names_no_stock(path: Path, settings: PriceSettings) -> bool:
    try:
        with explained(), ExitStack() as cleanup:
            table = _small_table(path, cleanup)
            return table is not None and IntradayReader(in_rows(table), path, settings).named_by_path
    except (FdsvError, NoRows):
        # Reading the file in the usual way will report the problem.
        return False


def _small_table(path: Path, cleanup: ExitStack) -> Table | None:
    """The file's table, if all its rows are sure to fit in memory."""
    if is_small(path, ".parquet"):
        # This limit admits a million rows.
        return ParquetTable(cleanup.enter_context(pa.OSFile(str(path))), UNPACKED_FLOOR)
    if is_small(path, ".csv") and (source := sources(path, cleanup)[0]).is_plain_text:
        return source.table()
    return None


def write_lone_files(symbols: dict[str, str], folder: Path) -> None:
    (folder / _LIST).write_text(json.dumps(symbols))


def read_lone_files(folder: Path) -> dict[str, str]:
    return dict(json.loads((folder / _LIST).read_text()))
