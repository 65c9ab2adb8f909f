"""Enough of the `conda` command to drive --sdm conda, without a network.

Each env is a venv of links to the packages in its file, and to what those require. That tests the lists
of packages, and not whether conda can install them.
"""

import json
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

import yaml
from packaging.requirements import Requirement


def install(folder):
    """Puts `conda` and `activate` in folder/bin."""
    (folder / "bin").mkdir(parents=True)
    (folder / "bin/conda").write_text(f'#!/bin/sh\nexec "{sys.executable}" "{__file__}" "{folder}" "$@"\n')
    (folder / "bin/conda").chmod(0o755)
    (folder / "bin/activate").write_text('export PATH="$1/bin:/usr/bin:/bin"\n')


def pins(env_file):
    return yaml.safe_load(Path(env_file).read_text())["dependencies"][-1]["pip"]


def link(requirement, site, seen):
    wanted = Requirement(requirement)
    if (wanted.name, *wanted.extras) in seen:
        return
    seen.add((wanted.name, *wanted.extras))
    package = distribution(wanted.name)
    for entry in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
        if not (site / entry).exists():
            (site / entry).symlink_to(package.locate_file(entry))
    for further in map(Requirement, package.requires or ()):
        if not further.marker or any(further.marker.evaluate({"extra": e}) for e in wanted.extras or [""]):
            link(str(further), site, seen)


def create(env_file, prefix):
    venv.create(prefix, symlinks=True)
    Path(prefix, "share").symlink_to(Path(sys.prefix, "share"))
    site, seen = Path(sysconfig.get_path("purelib", vars={"base": prefix})), set()
    for pin in pins(env_file):
        link(pin, site, seen)


if __name__ == "__main__":
    base, *words = sys.argv[1:]
    if words[:2] == ["env", "create"]:
        create(words[words.index("--file") + 1], words[words.index("--prefix") + 1])
    elif words == ["--version"]:
        print("conda 25.1.0")
    else:
        print(
            json.dumps({"conda_prefix": base, "platform": "linux-64", "get": {"channel_priority": "strict"}})
        )
