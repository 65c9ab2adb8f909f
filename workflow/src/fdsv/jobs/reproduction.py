"""Compare our numbers with the published ones."""

from pathlib import Path

import pandas as pd

from fdsv.study.reproduction import compare_simulation, compare_stocks
from fdsv.tidy import read_facts, read_table, write_table


def run(
    simulation: Path, grid: Path, featured: Path, summary: Path, dataset: Path, published: Path, table: Path
) -> None:
    numbers = read_table(published)
    stocks = compare_stocks(numbers, read_table(featured), read_table(summary), read_facts(dataset))
    simulated = compare_simulation(numbers, read_table(simulation), read_facts(grid))
    write_table(pd.concat([stocks, simulated]).sort_index(), table)
