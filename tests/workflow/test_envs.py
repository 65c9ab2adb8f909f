import pytest
from conda_stand_in import pins
from conftest import ROOT


@pytest.mark.parametrize("env", sorted(ROOT.glob("envs/*.yaml")), ids=lambda path: path.stem)
def test_each_env_has_the_lock_files_pins(env):
    locked = {line.split()[0] for line in (ROOT / "requirements.lock").read_text().splitlines()}
    assert pins(env)
    assert set(pins(env)) <= locked
