"""Write the results page."""

from pathlib import Path

from fdsv.config.root import Config
from fdsv.exhibits.catalog import enabled_stages
from fdsv.exhibits.index import results_page


def run(settings: Config, paper: Path, page: Path) -> None:
    stages = enabled_stages(settings.split.enabled, settings.forecasting.enabled)
    page.write_text(results_page(page.parent, stages, has_pdf=paper.suffix == ".pdf"), encoding="utf-8")
