"""Decoding a Parquet file's times and numbers with Polars, which takes about half as long as pyarrow.

Only the workflow's jobs do this. Once Polars has started its threads, it hangs in a forked process, which a
user's own program may make. Whenever Polars fails, pyarrow takes over and names the fault.
"""

import warnings
from functools import cache
from types import ModuleType

import pyarrow as pa

# Importing Polars takes as long as it saves on about this many files. In a shorter file it saves nothing.
FEWEST_FILES, FEWEST_ROWS = 50, 100_000


def decoded_numbers(content: pa.Buffer, fields: list[pa.Field], rows: int) -> dict[str, pa.Array]:
    """The fields that hold times or numbers, by name. There are none unless Polars gives just these."""
    schema = pa.schema(field for field in fields if _is_number(field.type))
    if rows < FEWEST_ROWS or not schema or not (polars := _polars()):
        return {}
    try:
        table = polars.read_parquet(content.to_pybytes(), columns=schema.names).to_arrow()
    except (polars.exceptions.PolarsError, polars.exceptions.PanicException, OSError):
        return {}
    if (table.schema.names, table.schema.types, len(table)) != (schema.names, schema.types, rows):
        return {}
    return dict(zip(schema.names, table.combine_chunks().to_batches()[0].columns, strict=True))


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) or pa.types.is_floating(kind) or pa.types.is_integer(kind))


@cache
def _polars() -> ModuleType | None:
    """On a processor that is too old for it, Polars warns at import and would then crash."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            import polars
        except RuntimeWarning:
            return None
    return polars
