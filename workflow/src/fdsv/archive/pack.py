"""Packing a results folder, without its prices."""

import json
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from fdsv import __version__
from fdsv.archive.contents import FORMAT_VERSION, MANIFEST
from fdsv.archive.provenance import checksum, jobs_behind, versions
from fdsv.exhibits.catalog import exhibits_of
from fdsv.exhibits.exhibit import Stage

_README = """\
# fdsv replication archive

Format version {format_version}, packed by fdsv {fdsv_version}. It holds no prices. With fdsv installed
(in a checkout, put `./run` first):

    fdsv redraw archive.zip NAME        make a table or figure again, from the tables of data in here
    fdsv run --configfile config.yaml   run the study again, once its paths are your own
    fdsv verify archive.zip results     check that rerun against this archive

`config.yaml` has every setting as it was resolved. `manifest.json` has the seed, the versions of the
packages, the SHA-256 of each input file and of each file in here, and the run time of each job.

Code is relative to `workflow/src/fdsv/`. The rules that draw are in `workflow/rules/exhibits.smk`.

| Name | Files | Rule | Code | Reads (and the job that made it) |
|---|---|---|---|---|
"""


def pack(
    results: Path, stages: Sequence[Stage], config: dict[str, Any], inputs: dict[str, Any], archive: Path
) -> None:
    exhibits = exhibits_of(stages, "table", "figure")
    names = [
        *(name for stage in stages for name in stage.data),
        *(file for e in exhibits for file in e.files),
    ]
    jobs = jobs_behind(results, names)
    manifest = {
        "format_version": FORMAT_VERSION,
        "fdsv_version": __version__,
        "seed": config["seed"],
        "versions": versions(jobs),
        "inputs": inputs,
        "files": {name: checksum(results / name) for name in names},
        "run_times": [
            {"job": job["job"], "output": job["outputs"][0], "seconds": job["seconds"]} for job in jobs
        ],
    }
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
        zipped.writestr("README.md", _README.format_map(manifest) + "".join(_exhibit_map(stages, jobs)))
        zipped.writestr(MANIFEST, json.dumps(manifest, indent=1))
        zipped.writestr("config.yaml", yaml.safe_dump(config, sort_keys=False))
        for name in names:
            zipped.write(results / name, name)


def _exhibit_map(stages: Sequence[Stage], jobs: list[dict[str, Any]]) -> Iterator[str]:
    makers = {output: job["job"] for job in jobs for output in job["outputs"]}
    for exhibit in exhibits_of(stages, "table", "figure"):
        module, _, function = exhibit.code.partition(":")
        needs = ", ".join(f"`{need}` ({makers.get(need, 'no record')})" for need in exhibit.needs)
        cells = (
            exhibit.name,
            ", ".join(f"`{file}`" for file in exhibit.files),
            exhibit.kind,
            f"`{function}` in `exhibits/{module.replace('.', '/')}.py`",
            f"Prices, so it is here as rendered: {needs}" if exhibit.shows_prices else needs,
        )
        yield f"| {' | '.join(cells)} |\n"
