"""The validated settings and the list of input files, as small files that jobs depend on.

Jobs take these as inputs instead of Snakemake params. Params are compared with a record in the working
directory, so a results folder that is reached from elsewhere would pass for up to date.
"""

import hashlib
import json
import os
import sys
import time
import zlib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from fdsv.errors import FdsvError
from fdsv.prices.settings import READING_KEYS, PriceSettings
from fdsv.prices.sources import find_files
from fdsv.prices.wrds.settings import CALENDAR
from fdsv.runner.config import Config, enabled_stages
from fdsv.runner.config_file import with_config_file
from fdsv.runner.provenance import PROVENANCE, provenance_folder
from fdsv.stages.catalog import STAGES

_STAGING = Path(".snakemake", "fdsv")
_LARGE_MEGABYTES = 50
_RESULT_NAMES = (
    *("work", "logs", "panel", PROVENANCE, "tables", "figures", "numbers", "notebooks", "paper_source"),
    *("archive.zip", "market_parameters.csv"),
    *(name for stage in STAGES.values() for name in stage.data),
)


class Plan:
    def __init__(self, values: Mapping[str, Any], list_inputs: bool = True) -> None:
        """Cluster jobs load the Snakefile too; with `list_inputs` off they leave the data alone."""
        self.config = Config.parse(values)
        if self.config.wrds.enabled:
            self.config = _for_wrds(self.config)
        self.results = Path(self.config.results).expanduser()
        self.work = self.results / "work"
        self.megabytes = 0.0
        self._batch_megabytes: dict[int, float] = {}
        self.plugin_files = _plugin_files(self.config.plugins)
        self.stages = enabled_stages(self.config)
        self._documents: dict[str, Any] = {
            f"settings/{name}": value for name, value in self._settings().items()
        }
        if list_inputs:
            self._check()
            self._list_inputs()

    @classmethod
    def or_exit(cls, config_file: Path, overrides: Mapping[str, Any], list_inputs: bool) -> "Plan":
        try:
            return cls(with_config_file(config_file, overrides), list_inputs)
        except FdsvError as error:
            sys.exit(f"Error: {error}")

    @property
    def source(self) -> str:
        """Where the prices come from: wrds, files, or the synthetic market."""
        if self.config.wrds.enabled:
            return "wrds"
        return "synthetic" if self.config.prices is None else "files"

    @property
    def synthetic(self) -> bool:
        return self.source == "synthetic"

    def listing(self, name: str) -> Path:
        """The list of one batch's files, or of the daily files. Those of a pull are known only after it."""
        return (
            self.work / f"wrds_inputs/{name}.json" if self.source == "wrds" else self.path(f"inputs/{name}")
        )

    def threads_to_read(self, batch: int) -> int:
        """A batch that is most of a large input, as one huge file is, would leave the other cores idle."""
        return 4 if self._batch_megabytes.get(batch, 0) > max(self.megabytes / 2, _LARGE_MEGABYTES) else 1

    @property
    def threads_to_read_daily(self) -> int:
        """Cleaning waits for the daily file, so a large one takes a second core."""
        files = self._documents.get("inputs/daily", [])
        return 2 if sum(file.get("bytes", 0) for file in files) / 1e6 > _LARGE_MEGABYTES else 1

    def _settings(self) -> dict[str, Any]:
        """What a job can depend on: each top-level setting or group, and these sets of them."""
        values = self.config.model_dump(mode="json")
        return values | {
            "reading": {name: values[name] for name in READING_KEYS},
            "cleaning": {name: values[name] for name in PriceSettings.model_fields},
            "stages": [stage.name for stage in self.stages],
            "source": self.source,
            "run": values,
        }

    def settings(self, *names: str) -> list[Path]:
        """A file for each setting, which changes only when the setting does."""
        assert all(f"settings/{name}" in self._documents for name in names), f"One of {names} is no setting."
        return [self.path(f"settings/{name}") for name in names]

    def path(self, document: str) -> Path:
        return self.results / PROVENANCE / "plan" / f"{document}.json"

    def staged(self, document: str) -> tuple[str, bool]:
        """A file whose first line the document should hold, and whether it does already.

        Only a job may copy it into the results, because a dry run must leave them as they are.
        """
        text = json.dumps(self._documents[document], sort_keys=True) + "\n"
        staged = _STAGING / hashlib.sha256(f"{self.path(document)}{text}".encode()).hexdigest()[:16]
        current = self.path(document).is_file() and self.path(document).read_text() == text
        if not (current and staged.exists()):
            staged.parent.mkdir(parents=True, exist_ok=True)
            # The second line keeps Snakemake from dismissing the change by its checksum.
            staged.write_text(f"{text}{time.time_ns()}\n")
        return str(staged), current

    def _check(self) -> None:
        config = self.config
        if set("{}<>\n") & set(config.results):
            raise FdsvError("Setting `results`: Snakemake reserves { } < > in paths. Choose another folder.")
        if self.results.exists() and not self.results.is_dir():
            raise FdsvError(f"Setting `results`: {self.results} is a file. Name a folder.")
        needs_prices = {
            "daily": config.daily is not None,
            "calendar": config.calendar not in (None, "XNYS"),
            "reproduction.article_data": config.reproduction.article_data,
        }
        for name, is_set in needs_prices.items():
            if self.synthetic and is_set:
                raise FdsvError(f"Setting `{name}` does not apply to the synthetic market. Set `prices` too.")
        if self.source == "wrds" and self._among_results(Path(config.wrds.store).expanduser()):
            raise FdsvError("Setting `wrds.store`: a run could remove that folder. Choose another.")

    def _list_inputs(self) -> None:
        config = self.config
        if self.source == "wrds":
            self.megabytes = config.wrds.expected_megabytes(config.step_minutes)
            return None
        if self.synthetic:
            market = self.work.absolute() / "market"
            files = [{"path": str(market / "prices" / name)} for name in config.market.file_names()]
            self._documents["inputs/daily"] = [{"path": str(market / "daily.csv")}]
            return self._batch(files)
        paths = self._without_results(find_files(config.prices, config.daily))
        if config.daily is not None:
            try:
                self._documents["inputs/daily"] = [_describe(path) for path in find_files(config.daily)]
            except FdsvError:
                raise FdsvError(
                    f"Setting `daily`: there is no file {config.daily}. Check the path."
                ) from None
        described = [_describe(path) for path in paths]
        self.megabytes = sum(file["bytes"] for file in described) / 1e6
        return self._batch(described)

    def _among_results(self, path: Path) -> bool:
        return f"{os.path.abspath(path)}{os.sep}".startswith(self._result_paths)  # noqa: PTH100

    @cached_property
    def _result_paths(self) -> tuple[str, ...]:
        return tuple(f"{os.path.abspath(self.results / name)}{os.sep}" for name in _RESULT_NAMES)  # noqa: PTH100

    def _without_results(self, paths: list[Path]) -> list[Path]:
        """The results may lie among the prices, but no run may read its own files or replace an input."""
        clashing = set(filter(self._among_results, paths))
        if clashing and (
            len(clashing) == len(paths) or not (provenance_folder(self.results) / "plan").exists()
        ):
            raise FdsvError(
                f"Setting `results`: a run could replace the input {min(clashing)}. Choose another folder."
            )
        return [path for path in paths if path not in clashing]

    def _batch(self, files: list[dict[str, Any]]) -> None:
        batches: list[list[dict[str, Any]]] = [[] for _ in range(self.config.shards)]
        for file in files:
            # By hash, so that adding or removing a file leaves the other batches as they are.
            batches[zlib.crc32(file["path"].encode(errors="replace")) % len(batches)].append(file)
        self._documents |= {f"inputs/{index}": batch for index, batch in enumerate(batches)}
        for index, batch in enumerate(batches):
            self._batch_megabytes[index] = sum(file.get("bytes", 0) for file in batch) / 1e6


def _for_wrds(config: Any) -> Any:
    """Refuse the settings that describe files, and state the calendar and the step of the pulled bars."""
    for name in ("prices", "daily", *READING_KEYS):
        value = getattr(config, name)
        if value and name != "interval_minutes" and (name, value) != ("calendar", CALENDAR):
            raise FdsvError(
                f"Setting `{name}` does not go with `wrds`, which brings its own prices. Remove one."
            )
    stated = {"calendar": CALENDAR, "interval_minutes": config.interval_minutes or 5}
    return Config.parse(config.model_dump() | stated)


def _plugin_files(plugins: list[str]) -> list[Path]:
    """Loading them now finds a fault in one before any job starts."""
    if not plugins:
        return []
    from fdsv.model.estimators.registry import load_plugins, user_estimators

    files = load_plugins(plugins)
    if not user_estimators():
        raise FdsvError(
            "Setting `plugins`: none of them registers an estimator. Call fdsv.register_estimator."
        )
    return files


def _describe(path: Path) -> dict[str, Any]:
    try:
        status = path.stat()
    except OSError:
        # Reading will name the file and the cause, and go on with the rest.
        return {"path": str(path), "bytes": 0}
    return {"path": str(path), "bytes": status.st_size, "modified": status.st_mtime_ns}
