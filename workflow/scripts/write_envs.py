"""Write envs/*.yaml from requirements.lock, so that each env pins its indirect packages too."""

from importlib.metadata import requires
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PYTHON = "3.11"

_BASE = ["numpy", "pandas", "pydantic", "tqdm"]
_REPORT = ["jinja2", "matplotlib", "pyyaml"]
_ANALYSIS = [
    *("arch", "exchange-calendars", "numba", "openpyxl", "polars", "psycopg[binary]", "pyarrow", "rdata"),
    *("scipy", "statsmodels", "tzdata"),
]
ENVS = {
    "report": [*_BASE, *_REPORT],
    "analysis": [*_BASE, *_ANALYSIS],
    "notebooks": [*_BASE, *_REPORT, *_ANALYSIS, "ipykernel", "latex2mathml", "nbconvert"],
}


def applies(requirement: Requirement, extras: set[str]) -> bool:
    python = {"python_version": PYTHON, "python_full_version": f"{PYTHON}.0"}
    marker = requirement.marker
    return not marker or any(marker.evaluate({**python, "extra": extra}) for extra in extras or {""})


def with_requirements(names: list[str]) -> set[str]:
    """These packages and all that they need, going by the installed ones."""
    waiting, seen = [Requirement(name) for name in names], set()
    while waiting:
        package = waiting.pop()
        if (key := (canonicalize_name(package.name), *sorted(package.extras))) not in seen:
            seen.add(key)
            needed = map(Requirement, requires(package.name) or ())
            waiting += [further for further in needed if applies(further, package.extras)]
    return {name for name, *_ in seen}


def generated_files() -> dict[Path, str]:
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    locked = [Requirement(line) for line in lines if not line.startswith("#")]
    pins = {
        canonicalize_name(pin.name): f"{pin.name}{pin.specifier}" for pin in locked if applies(pin, set())
    }
    header = (
        "# Written by workflow/scripts/write_envs.py.\nchannels: [conda-forge]\n"
        f"dependencies:\n  - python={PYTHON}\n  - pip\n  - pip:\n"
    )
    return {
        ROOT / "envs" / f"{env}.yaml": header
        + "".join(f"      - {pins[name]}\n" for name in sorted(with_requirements(names)))
        for env, names in ENVS.items()
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text)
