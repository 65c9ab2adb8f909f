"""The numbers in the paper's text on the article."""

from fdsv.exhibits.article.errata import coverage_rates
from fdsv.exhibits.article.labels import alpha_label, shape_label
from fdsv.exhibits.article.reproduction import headline
from fdsv.exhibits.article.simulation_tables import describe_phi
from fdsv.exhibits.results import Results
from fdsv.exhibits.text import counted, number, percent


def numbers(results: Results) -> dict[str, object]:
    return _stocks(results) | _simulation(results) | _reproduction(results)


def _stocks(results: Results) -> dict[str, object]:
    dataset, stock = results.facts("dataset"), results.facts("featured")
    estimates = results.table("featured_estimates").query("not bias_corrected and procedure == 'A'")
    summary = results.table("stock_summary").query("statistic == 'mean'")
    summary = summary[summary["alpha_steps"] == dataset["alpha_steps"]]
    fewest, most = dataset["fewest_days"], dataset["most_days"]
    return {
        **{f"data.{name}": dataset[name] for name in ("synthetic", "article_data", "has_daily", "order")},
        **{
            f"data.{name}": dataset[name] for name in ("interval_minutes", "min_sessions", "calendar", "kept")
        },
        "data.stocks": counted(dataset["stocks"], "stock"),
        "data.days": most if fewest == most else f"{fewest} to {most}",
        "data.max_missing": f"{100 * dataset['max_missing']:g}%",
        "data.zero_q": dataset["zero_q_left_out"],
        "data.first_order": dataset["order"] == 1,
        "data.intervals": len(stock["clock"]) - 1,
        **{f"featured.{name}": stock[name] for name in ("symbol", "first", "last", "n_days")},
        **{f"featured.{row.parameter}": number(row.estimate) for row in estimates.itertuples()},
        **{f"mean.{row.procedure}.{row.parameter}": number(row.value) for row in summary.itertuples()},
    }


def _simulation(results: Results) -> dict[str, object]:
    grid, table = results.facts("simulation"), results.table("simulation")
    longest = grid["n_days"][-1]
    table = table[(table["shape"] == grid["featured_shape"]) & (table["n_days"] == longest)]
    errors = table[table["alpha_steps"] == grid["alpha_steps"]].query("not bias_corrected")
    totals = results.table("shapes").groupby("shape", sort=False)["G"].last()
    errata = results.table("errata")
    return {
        **{f"grid.{name}": grid[name] for name in ("replications", "intervals", "sigma2", "order")},
        "grid.phi": describe_phi(grid["phi"]),
        "grid.first_order": grid["order"] == 1,
        "grid.sizes": ", ".join(map(str, grid["n_days"])),
        "grid.longest": longest,
        "grid.shape": shape_label(grid["featured_shape"]),
        "grid.alpha": alpha_label(grid["alpha_steps"]),
        "grid.totals": ", ".join(
            f"{number(total, 4)} ({shape_label(name)})" for name, total in totals.items()
        ),
        "grid.fre": percent(table.loc[table["statistic"] == "fre", "value"].iloc[0]),
        **{
            f"{row.statistic}.{row.procedure}.{row.parameter}": number(row.value)
            for row in errors.query("statistic in ['bias', 'rmse']").itertuples()
        },
        **{
            f"coverage.{name}.{parameter}": percent(rate, 0)
            for (parameter, name), rate in coverage_rates(results)[longest].items()
        },
        **{
            f"{row.quantity}.{column}": number(getattr(row, column))
            for row in errata.itertuples()
            for column in ("article", "corrected", "simulated")
        },
    }


def _reproduction(results: Results) -> dict[str, object]:
    table = results.table("reproduction")
    apple = table.query("table == 'apple' and procedure == 'A'")
    return {
        "reproduction.headline": headline(table),
        "reproduction.total": len(table),
        "apple.n_days": f"{apple['n_days'].iloc[0]:.0f}",
        **{f"apple.{row.parameter}": number(row.value) for row in apple.itertuples()},
    }
