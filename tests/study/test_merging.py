"""Merging the stages' estimates as text gives the bytes that reading and writing them as tables would."""

import numpy as np
import pandas as pd
import pytest

from fdsv.stages.shards import gather
from fdsv.stages.stocks.merging import merge_estimates
from fdsv.tidy import write_table


@pytest.mark.parametrize("awkward", [[], ["a,b", 'say "x"', "two\nlines"]], ids=["plain", "needing quotes"])
def test_the_merged_table_is_that_of_the_parts_together(awkward, tmp_path):
    symbols = ["NA", "007", "=B1", "'A", "Z", "É", "1", *awkward]
    values = np.append(np.nan, np.geomspace(1e-12, 1e12, len(symbols) - 1))
    tables = [
        pd.DataFrame({"symbol": symbols, "procedure": name, "bias_corrected": False, "estimate": values})
        for name in ("split", "A")
    ]
    tables.append(tables[0].iloc[:0])
    parts = [tmp_path / f"{number}.csv" for number in range(len(tables))]
    for table, part in zip(tables, parts, strict=True):
        write_table(table, part)
    write_table(gather(tables), tmp_path / "expected.csv")
    merge_estimates(parts, tmp_path / "merged.csv")
    assert (tmp_path / "merged.csv").read_bytes() == (tmp_path / "expected.csv").read_bytes()
