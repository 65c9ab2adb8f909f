"""Pack the replication archive."""

from pathlib import Path

from fdsv.archive.pack import pack
from fdsv.archive.provenance import by_short_name
from fdsv.config.root import Config
from fdsv.exhibits.catalog import enabled_stages
from fdsv.tidy import read_facts


def run(settings: Config, prices: list[Path], daily: list[Path], archive: Path) -> None:
    inputs = {
        kind: by_short_name({file: sum_ for path in paths for file, sum_ in read_facts(path).items()})
        for kind, paths in (("prices", prices), ("daily", daily))
    }
    stages = enabled_stages(settings.split.enabled, settings.forecasting.enabled)
    pack(archive.parent, stages, settings.model_dump(mode="json"), inputs, archive)
