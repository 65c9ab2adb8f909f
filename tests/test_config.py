import runpy

import pytest
import yaml
from conftest import ROOT

import fdsv
from fdsv.config.reference import commented_yaml
from fdsv.config.root import Config
from fdsv.planning.plan import Plan


def test_config_schema_and_manual_are_those_that_the_settings_give():
    generated = runpy.run_path(ROOT / "workflow/scripts/write_settings.py")["generated_files"]()
    assert [path.name for path, text in generated.items() if path.read_text() != text] == []


def test_the_written_config_holds_the_defaults():
    assert Config.parse(yaml.safe_load(commented_yaml())).model_dump() == Config().model_dump()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"replicatons": 5}, "no setting `replicatons`. Did you mean `replications`"),
        ({"simulation": {"shape": ["flat"]}}, "`simulation`.*Did you mean `shapes`"),
        ({"simulation": {"phi": 1.01}}, "`simulation.phi`.*not causal"),
        ({"simulation": {"shapes": ["v"]}}, "no shape 'v'"),
        ({"simulation": {"shapes": [{"name": "x", "polynomial": [0.1, -1]}]}}, "positive"),
        ({"simulation": {"shapes": [{"name": "x", "values": ["__import__('os')"]}]}}, "valid number"),
        ({"simulation": {"shapes": [{"name": "flat", "values": [1]}]}}, "built-in"),
        ({"simulation": {"order": 3, "n_days": [10]}}, "order 3 needs 13"),
        ({"simulation": {"alpha_steps": 79}}, "alpha_steps must be at most"),
        ({"shards": 0}, "`shards`.*but is 0"),
        ({"prices": "nowhere"}, "no file or folder nowhere"),
        ({"daily": "daily.csv"}, "Set `prices` too"),
        ({"reproduction": {"article_data": True}}, "synthetic"),
        ({"prices": __file__, "daily": "nowhere.csv"}, "`daily`.*nowhere.csv"),
        ({"prices": __file__, "results": str(ROOT / "tests")}, "Keep the two apart"),
        ({"results": "a{b}"}, "`results`"),
    ],
)
def test_a_bad_setting_is_named_before_any_job(values, message):
    with pytest.raises(fdsv.FdsvError, match=message):
        Plan(values)
