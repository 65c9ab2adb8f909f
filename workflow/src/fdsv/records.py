"""Reading what a run keeps under `work/`: its lists of input files, and the records of its jobs."""

import json
from pathlib import Path
from typing import Any


def listed_files(listing: Path) -> list[Path]:
    return [Path(file["path"]) for file in json.loads(listing.read_text())]


def job_records(results: Path) -> list[dict[str, Any]]:
    return [json.loads(path.read_text()) for path in (results / "work" / "jobs").glob("*.json")]
