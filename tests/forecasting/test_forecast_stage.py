"""The stage's jobs and exhibits, without Snakemake."""

import json
from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import fdsv
from fdsv.prices.events import read_events
from fdsv.prices.panel import Stock
from fdsv.report.results import Results
from fdsv.stages.forecasting.settings import ForecastingSettings
from fdsv.stages.forecasting.stage import STAGE
from fdsv.stages.forecasting.stocks import evaluate_stocks
from fdsv.stages.forecasting.summary import forecast_summarise

CLOCK = list(pd.date_range("09:30", "16:00", freq="30min").strftime("%H:%M"))
ODD_SYMBOL = r"=A_$\x$"


def stock(symbol, prices):
    sessions = pd.bdate_range("2020-01-01", periods=len(prices)).to_numpy("datetime64[D]")
    return Stock(symbol, sessions, np.asarray(prices), CLOCK, np.ones(len(prices)))


def simulated(symbol, n_days):
    return stock(symbol, fdsv.simulate(n_days, intervals=13, seed=n_days))


def run_stage(folder, stocks, shards=1, events=None):
    folder.mkdir(exist_ok=True)
    (folder / "featured.json").write_text(json.dumps({"symbol": stocks[0].symbol, "clock": CLOCK}))
    (folder / "dataset.json").write_text(json.dumps({"synthetic": True}))
    parts = [folder / f"{shard}.pickle" for shard in range(shards)]
    for shard, part in enumerate(parts):
        pd.to_pickle(evaluate_stocks(stocks[shard::shards], 250, 0, events), part)
    outputs = [folder / name for name in STAGE.data]
    settings = ForecastingSettings(events=None if events is None else "events.csv")
    forecast_summarise(settings, parts, folder / "featured.json", *outputs)
    return {path.name: path.read_bytes() for path in outputs}


def exhibits(folder):
    return {
        exhibit.name: getattr(import_module(exhibit.module), exhibit.function)(Results(folder, exhibit.needs))
        for exhibit in STAGE.exhibits
    }


def test_results_do_not_depend_on_the_shards_and_name_the_short_stock(tmp_path):
    stocks = [simulated("SHORT", 260), simulated(ODD_SYMBOL, 320), simulated("007", 300)]
    assert run_stage(tmp_path / "four", stocks, 4) == run_stage(tmp_path, stocks)
    made = exhibits(tmp_path)
    assert made["forecast"]["forecast.shown"] == ODD_SYMBOL
    assert [row[:2] for row in made["forecast_stocks"].blocks[0].rows] == [["007", "50"], [ODD_SYMBOL, "70"]]
    assert "2 synthetic stocks" in made["forecast"]["finding"]
    assert [len(block.rows) for block in made["forecast_risks"].blocks] == [1, 2, 2, 2]
    assert "120 forecasts of 2 stocks; 1 more could not be evaluated" in made["forecast_losses"].note
    for name in ("forecast_fan", "forecast_history", "forecast_bands"):
        made[name].draw_without_rendering()


def test_exhibits_name_the_update_time_of_a_grid_without_noon(tmp_path):
    evening = list(pd.date_range("15:30", "22:00", freq="30min").strftime("%H:%M"))
    run_stage(tmp_path, [replace(simulated("LATE", 310), clock=evening), simulated("A", 300)])
    made = exhibits(tmp_path)
    assert made["forecast_fan"].axes[1].get_title() == "Updated at 18:30"
    assert "after 12:00 or 18:30" in made["forecast_stocks"].note


def test_every_exhibit_says_so_when_all_stocks_are_too_short(tmp_path):
    run_stage(tmp_path, [simulated("A", 100), simulated("B", 279)], 3)
    made = exhibits(tmp_path)
    assert made.pop("forecast")["forecast.any"] is False
    for exhibit in made.values():
        text = exhibit.note if hasattr(exhibit, "note") else exhibit.texts[0].get_text()
        assert text.startswith("No stock was evaluated")


@pytest.mark.parametrize("kind", ["same every day", "still afternoons"])
def test_a_degenerate_stock_stops_no_other(tmp_path, kind):
    prices = fdsv.simulate(300, intervals=13).to_numpy(copy=True)
    if kind == "same every day":
        prices[:] = prices[0]
    else:
        prices[:, 5:] = prices[:, [4]]
    files = run_stage(tmp_path, [simulated("A", 320), stock("B", prices)])
    assert b"NaN" not in files["forecast.json"]
    assert exhibits(tmp_path)["forecast_stocks"].blocks[0].rows[0][:2] == ["A", "70"]


def test_events_reach_the_stocks_that_they_name(tmp_path):
    stocks = [simulated("A", 320), simulated("B", 300)]
    events = read_events(pd.DataFrame({"symbol": "a", "date": stocks[0].sessions[::20]}))
    run_stage(tmp_path, stocks, events=events)
    assert list(pd.read_csv(tmp_path / "forecast_checks.csv")["past_events"]) == [16, 0]
    assert exhibits(tmp_path)["forecast"]["forecast.events"] == "3"
    run_stage(tmp_path, stocks[1:], events=events)
    assert "the events changed nothing" in exhibits(tmp_path)["forecast_risks"].note


def test_a_grid_too_coarse_for_the_multiscale_model_is_evaluated_without_it(tmp_path):
    whole = simulated("A", 300)
    run_stage(tmp_path, [replace(whole, stored=whole.prices[:, ::3], clock=CLOCK[::3])])
    made = exhibits(tmp_path)
    assert made["forecast"]["forecast.has_multiscale"] is False
    assert "Multiscale" not in [row[0] for row in made["forecast_losses"].blocks[0].rows]


@pytest.mark.parametrize("stocks", [0, [], "AAPL", True, [True]])
def test_a_bad_choice_of_stocks_gets_one_line(stocks):
    with pytest.raises(fdsv.FdsvError, match=r"^Setting `stocks`: give a number[^\n]*$"):
        ForecastingSettings.parse({"stocks": stocks})
