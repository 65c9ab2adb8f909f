"""The cleaning report in brief."""

from textwrap import shorten

from fdsv.exhibits.results import Results
from fdsv.exhibits.table import Block, Table

_LISTED = 10


def cleaning(results: Results) -> Table:
    report, dataset = results.table("cleaning"), results.facts("dataset")
    counts = report.select_dtypes("number").drop(columns=["n_days", "missing_share"]).sum()
    totals = [
        [name.replace("_", " ").capitalize(), f"{count:,.0f}"] for name, count in counts.items() if count
    ]
    dropped = report[~report["kept"]]
    reasons = [
        [shorten(f"{row.symbol}: {row.reason}", 90, placeholder="…"), ""]
        for row in dropped.head(_LISTED).itertuples()
    ]
    if len(dropped) > _LISTED:
        reasons.append([f"and {len(dropped) - _LISTED} more", ""])
    skipped = "" if dataset["has_daily"] else "There is no daily file, so rules 1 and 3 were skipped. "
    return Table(
        ["", "Count"],
        [Block(totals, "Over all stocks"), *([Block(reasons, "Left out")] if reasons else [])],
        note=f"{skipped}Counts of zero are not shown; cleaning.csv has each stock's.",
    )
