"""The estimates from the built-in market, and from real prices."""

import numpy as np
import pandas as pd
import pytest
from project import Project

from fdsv.tidy import read_table


def main_estimates(project):
    estimates = read_table(project.results / "estimates.csv").query("alpha_steps == 1 and not bias_corrected")
    return estimates.pivot(index=["symbol", "n_days", "procedure"], columns="parameter", values="estimate")


@pytest.fixture(scope="module")
def built_in(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("built-in"), prices=None, market={"stocks": 12})
    project.run("estimates")
    return project


def test_each_cleaning_rule_fires_on_the_built_in_market(built_in):
    report = read_table(built_in.results / "cleaning.csv").set_index("symbol")
    dropped = report.loc[~report["kept"], "reason"].str[:6].to_dict()
    assert dropped == {"SYN04": "Rule 3", "SYN06": "Rule 2", "SYN07": "Rule 5"}
    fired = {
        "adjusted_days": "SYN02",
        "bad_prices": "SYN03",
        "missing_prices": "SYN05",
        "unobserved_days": "SYN09",
    }
    for count, symbol in fired.items():
        assert report.loc[symbol, count] > 0 == report.loc["SYN01", count]
    assert (report["short_sessions"] > 0).all()


def test_the_built_in_markets_parameters_are_recovered(built_in):
    truth = read_table(built_in.results / "market_parameters.csv").set_index("symbol")["phi1"]
    fitted = read_table(built_in.results / "estimates.csv").query("procedure == 'A' and parameter == 'phi1'")
    fitted = fitted.query("alpha_steps == 1 and not bias_corrected").set_index("symbol")
    assert ((fitted["estimate"] - truth[fitted.index]).abs() < 4 * fitted["std_error"]).all()


def test_every_table_of_the_built_in_market_says_that_it_is_synthetic(built_in):
    tables = [path.read_text() for path in (built_in.results / "tables").iterdir()]
    assert len(tables) == 4
    assert all("Synthetic prices" in table for table in tables)


def test_real_prices_give_the_estimates_of_an_independent_implementation(tmp_path, real_data):
    project = Project(tmp_path, prices=str(real_data / "market"))
    project.run("results/estimates.csv")
    expected = pd.read_csv(real_data / "market_expected.csv", index_col=["symbol", "n_days", "procedure"])
    found = main_estimates(project)
    assert len(found) == len(expected) == 30
    np.testing.assert_allclose(found.loc[expected.index], expected, atol=1e-5, rtol=0)
