"""Compile the paper."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from fdsv.errors import FdsvError

# With the date fixed, the same source gives the same bytes.
_REPRODUCIBLE = {"SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1", "max_print_line": "1000"}
_LATEXMK = ["latexmk", "-norc", "-pdf", "-silent", "-halt-on-error", "-no-shell-escape", "paper.tex"]


def run(source: Path, pdf: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        build = shutil.copytree(source, Path(scratch, "paper"))
        failed = subprocess.run(_LATEXMK, cwd=build, env=os.environ | _REPRODUCIBLE).returncode
        log = (build / "paper.log").read_text(errors="replace") if (build / "paper.log").exists() else ""
        print(log)
        if failed:
            cause = next((line for line in log.splitlines() if line.startswith("!")), "latexmk failed.")
            raise FdsvError(
                f"LaTeX stopped: {cause} The paper needs the packages of texlive-latex-recommended."
            )
        shutil.copyfile(build / "paper.pdf", pdf)
