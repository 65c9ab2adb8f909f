"""Operations on paths that the standard library lacks."""

import os
import shutil
from pathlib import Path


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def short_names(paths: list[str]) -> list[str]:
    """Without the folder that the files share, which is particular to one machine."""
    root = os.path.commonpath([Path(path).parent for path in paths]) if paths else ""
    return [Path(path).relative_to(root).as_posix() for path in paths]
