"""The simulations, the stocks and their exhibits, through the jobs that the workflow runs."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fdsv
from fdsv.prices.panel import Stock
from fdsv.report.render import draw, make_latex
from fdsv.report.render_figure import make_figure
from fdsv.runner.config import Config
from fdsv.stages.split.scores import summarise
from fdsv.stages.split.settings import SplitSettings
from fdsv.stages.split.simulation import replicate, split_simulate, split_summarise_grid
from fdsv.stages.split.stage import STAGE
from fdsv.stages.split.stocks import featured_tables, split_stocks, split_summarise_stocks
from fdsv.tidy import read_table, write_metadata, write_table

SMALL = {"phi": 0.8, "sigma2": 0.06, "n_days": 200, "intervals": 26}
# No price ever leaves one cent, so no sample can be fitted.
FROZEN = SMALL | {"price": 0.01}
EVERY_KIND = [
    SMALL | change
    for change in (
        {"returns": "student"},
        {"returns": "jumps"},
        {"phi": [0.5, 0.3]},
        {"first_shape": "flat"},
        {"price": 5},
    )
]


def scores(scenarios, numbers, seed=0):
    return np.array(list(replicate(SplitSettings.parse({"scenarios": scenarios}), seed, numbers)))


def stock(symbol, **arguments):
    sessions = pd.bdate_range("2020-01-01", periods=300).to_numpy("datetime64[D]")
    prices = fdsv.simulate(300, **arguments)
    return Stock(symbol, sessions, prices.to_numpy(), list(prices), np.ones(300))


def test_a_replication_depends_on_neither_its_job_nor_the_other_scenarios():
    whole = scores(EVERY_KIND, range(5))
    np.testing.assert_array_equal(whole[3:], scores(EVERY_KIND, range(3, 5)))
    np.testing.assert_array_equal(whole[:, ::-1], scores(EVERY_KIND[::-1], range(5)))
    assert (whole[..., 0] != scores(EVERY_KIND, range(5), seed=1)[..., 0]).all()


def test_the_simulations_meet_their_targets_in_a_short_run():
    typical = {"phi": 0.8, "sigma2": 0.06}
    changes = ({}, {"returns": "student"}, {"returns": "jumps"}, {"phi": [0.5, 0.3]}, {"first_shape": "flat"})
    settings = SplitSettings.parse({"scenarios": [typical | change for change in changes]})
    table = summarise(settings.scenarios, np.array(list(replicate(settings, 0, range(150)))))
    assert (table.ratio_phi[:3] <= 1.2).all() and (table.ratio_G[:2] <= 1.1).all()
    assert (table.rmse_phi_A[:3] > 3 * table.rmse_phi_split[:3]).all()
    assert (table.order_right >= 0.9).all()
    assert table.rejects_lower_order[3] >= 0.9 and table.rejects_profile[4] >= 0.9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"phi": 1}, "not causal"),
        ({"returns": "cauchy"}, "student"),
        ({"n_days": 9}, "needs 10"),
        ({"shape": "round"}, "no shape"),
        ({"first_shape": "u_shape"}, "no change"),
    ],
)
def test_a_bad_scenario_is_named(change, message):
    with pytest.raises(fdsv.FdsvError, match=f"scenarios.1.*{message}"):
        SplitSettings.parse({"scenarios": [SMALL, SMALL | change]})


def test_stocks_get_what_fit_gives_and_one_that_fails_stops_nothing():
    good = stock("GOOD")
    checks, estimates = split_stocks([stock("FEW", intervals=2), good], 2)
    assert checks.fitted.tolist() == [False, True] and "shorter intervals" in checks.reason[0]
    fit = fdsv.fit(good.prices, "split", 2)
    pd.testing.assert_frame_equal(estimates, fit.to_frame().assign(symbol="GOOD"))
    assert checks.loc[1, ["order_p_value", "profile_p_value"]].tolist() == fit.diagnostics().p_value.tolist()


def run_stage(folder, scenarios, shards):
    """Run the stage's jobs on lists of stocks, each of which stands for one shard of the panel."""
    folder.mkdir(exist_ok=True)
    config = Config.parse({"split": {"scenarios": scenarios}})
    simulated, stocks, featured = (
        [folder / name for name in STAGE.data[part]] for part in np.s_[:2, 2:5, 5:]
    )
    split_simulate(config.split, 0, folder / "scores.npy", "0", "3")
    split_summarise_grid(config.split, 3, [folder / "scores.npy"], *simulated)
    parts = [folder / f"{number}.pickle" for number in range(len(shards))]
    for shard, part in zip(shards, parts, strict=True):
        pd.to_pickle(split_stocks(shard, 1), part)
    split_summarise_stocks(config.estimation, parts, *stocks, folder / "estimates.csv")
    first = shards[0][0]
    for table, path in zip(featured_tables(first, 1), featured, strict=True):
        write_table(table, path)
    clock = list(map(str, range(first.prices.shape[1])))
    write_metadata({"symbol": first.symbol, "clock": clock}, folder / "featured.json")
    dataset = {"synthetic": True, "kept": 1, "stocks": 1, "unreadable": {}}
    write_metadata(dataset, folder / "dataset.json")


def test_results_do_not_depend_on_the_shards(tmp_path):
    stocks = [stock("A"), stock("B", intervals=2), stock("C", seed=1)]
    run_stage(tmp_path / "one", [SMALL], [stocks])
    run_stage(tmp_path / "many", [SMALL], [stocks[:1], stocks[2:], [], stocks[1:2]])
    for name in (*STAGE.data, "estimates.csv"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "many" / name).read_bytes()
    assert read_table(tmp_path / "one/split_stocks.csv").fitted.tolist() == [True, False, True]


@pytest.mark.parametrize(("scenarios", "intervals"), [(EVERY_KIND, 78), ([FROZEN], 2)])
def test_every_exhibit_is_made_whether_or_not_anything_could_be_fitted(tmp_path, scenarios, intervals):
    run_stage(tmp_path, scenarios, [[stock("A_&$", intervals=intervals)]])
    section = (Path(__file__).parents[2] / "paper/sections/split.tex").read_text()
    for exhibit in STAGE.exhibits:
        if exhibit.kind == "figure":
            make_figure(exhibit, tmp_path).draw_without_rendering()
        elif exhibit.kind == "table":
            latex = make_latex(exhibit, tmp_path)
            assert "Our extension" in latex and not re.search(r"\bnan\b|U\+|A_&", latex)
        else:
            numbers = draw(exhibit, tmp_path)
            assert set(re.findall(r"\{(split\.\w+)\}", section)) <= set(numbers)
            assert numbers["split.has_main"] == numbers["split.has_stocks"] == (intervals == 78)
