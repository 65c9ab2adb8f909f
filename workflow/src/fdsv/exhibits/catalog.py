"""Every stage and exhibit. The rules, the results page and the archive all work from this list."""

from collections.abc import Iterable

from fdsv.exhibits.article.catalog import REPRODUCTION, SIMULATION, STOCKS
from fdsv.exhibits.exhibit import Exhibit, Kind, Stage
from fdsv.exhibits.forecasting.catalog import FORECASTING
from fdsv.exhibits.split.catalog import SPLIT

STAGES = (REPRODUCTION, STOCKS, SIMULATION, SPLIT, FORECASTING)


def enabled_stages(split: bool, forecasting: bool) -> list[Stage]:
    switches = {SPLIT.name: split, FORECASTING.name: forecasting}
    return [stage for stage in STAGES if switches.get(stage.name, True)]


def exhibits_of(stages: Iterable[Stage], *kinds: Kind) -> list[Exhibit]:
    return [exhibit for stage in stages for exhibit in stage.exhibits if exhibit.kind in kinds]


def find_exhibit(kind: Kind, name: str) -> Exhibit:
    return {exhibit.name: exhibit for exhibit in exhibits_of(STAGES, kind)}[name]


def is_ours(exhibit: Exhibit) -> bool:
    return any(stage.ours and exhibit in stage.exhibits for stage in STAGES)
