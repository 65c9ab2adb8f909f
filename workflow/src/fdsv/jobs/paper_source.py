"""Put the paper's text and exhibits into one folder, which compiles anywhere."""

import os
import shutil
from pathlib import Path

from fdsv.config.root import Config
from fdsv.exhibits.catalog import STAGES, enabled_stages, exhibits_of
from fdsv.exhibits.latex import numbers_to_latex


def run(settings: Config, text: list[Path], exhibits: list[Path], folder: Path) -> None:
    for files in (text, [path for path in exhibits if path.suffix != ".png"]):
        root = os.path.commonpath(files)
        for path in files:
            (folder / path.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / path.relative_to(root))
    stages = enabled_stages(settings.split.enabled, settings.forecasting.enabled)
    values: dict[str, object] = {f"stage.{stage.name}": stage in stages for stage in STAGES}
    values |= {f"caption.{figure.name}": figure.caption for figure in exhibits_of(stages, "figure")}
    inputs = [f"\\input{{{numbers.files[0]}}}\n" for numbers in exhibits_of(stages, "numbers")]
    (folder / "values.tex").write_text(numbers_to_latex(values) + "".join(inputs), encoding="utf-8")
