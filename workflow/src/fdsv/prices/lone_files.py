"""Finding the files that need no regrouping, since each holds one stock and its path says which.

Regrouping a Parquet file costs about as much as decoding it. A batch of such files is therefore only listed,
and the job that cleans a stock reads them itself.
"""

import json
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa

from fdsv.errors import FdsvError
from fdsv.prices.calendars import FIRST_YEAR, LAST_YEAR
from fdsv.prices.reading.arrow_tables import ParquetTable
from fdsv.prices.reading.containers import UNPACKED_FLOOR, explained
from fdsv.prices.reading.file_names import symbol_from
from fdsv.prices.reading.intraday import IntradayReader
from fdsv.prices.reading.prefetching import is_small
from fdsv.prices.reading.reshaping import in_rows
from fdsv.prices.reading.table import NoRows
from fdsv.prices.settings import PriceSettings

_LIST = "lone_files.json"
# A number in a name is a year only if the prices are from about then. These two cover both answers.
_ANY_YEAR, _NO_YEAR = range(FIRST_YEAR - 1, LAST_YEAR + 2), range(9999, 10_000)


def lone_symbols(files: Iterable[Path], settings: PriceSettings) -> dict[str, str]:
    """The symbol of each file, or nothing at all unless every one is a lone file."""
    symbols = {}
    for path in files:
        symbol = symbol_from(path, _NO_YEAR)
        if not (symbol == symbol_from(path, _ANY_YEAR) and _names_no_stock(path, settings)):
            return {}
        symbols[str(path)] = symbol
    return symbols


def _names_no_stock(path: Path, settings: PriceSettings) -> bool:
    try:
        with explained():
            if not is_small(path, ".parquet"):
                return False
            # This limit admits a million rows.
            with pa.OSFile(str(path)) as file:
                return IntradayReader(
                    in_rows(ParquetTable(file, UNPACKED_FLOOR)), path, settings
                ).named_by_path
    except (FdsvError, NoRows):
        # Reading the file in the usual way will report the problem.
        return False


def write_lone_files(symbols: dict[str, str], folder: Path) -> None:
    (folder / _LIST).write_text(json.dumps(symbols))


def read_lone_files(folder: Path) -> dict[str, str]:
    return dict(json.loads((folder / _LIST).read_text()))
