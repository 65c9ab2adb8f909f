"""The description of an exhibit, light enough for the Snakefile to import."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["table", "figure", "numbers"]

_FILES = {
    "table": ["tables/{}.tex"],
    "figure": ["figures/{}.pdf", "figures/{}.png"],
    "numbers": ["numbers/{}.tex"],
}


@dataclass(frozen=True)
class Exhibit:
    """`code` names a function from `Results` to a `Table`, a `Figure`, or a dict of the paper's numbers.

    `needs` lists the files under the results folder that it reads. One that needs `dataset.json` is
    labelled with the data's origin. One that needs a file under `work/` cannot be redrawn from an archive.
    """

    kind: Kind
    name: str
    code: str
    needs: tuple[str, ...]
    caption: str = ""

    @property
    def module(self) -> str:
        return f"fdsv.exhibits.{self.code.partition(':')[0]}"

    @property
    def files(self) -> list[str]:
        return [pattern.format(self.name) for pattern in _FILES[self.kind]]

    @property
    def shows_prices(self) -> bool:
        return any(need.startswith("work/") for need in self.needs)


@dataclass(frozen=True)
class Stage:
    """A part of the study. `data` lists every result that it publishes, apart from exhibits."""

    name: str
    title: str
    exhibits: tuple[Exhibit, ...]
    data: tuple[str, ...]
    notebooks: tuple[str, ...]
    ours: bool = False
