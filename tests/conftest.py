import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(scope="session")
def real_data():
    """The folder of real prices, which their licences keep out of this repository."""
    folder = Path(os.environ.get("FDSV_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "market").is_dir():
        pytest.skip("no real prices here: set FDSV_TEST_DATA to their folder")
    return folder.resolve()
