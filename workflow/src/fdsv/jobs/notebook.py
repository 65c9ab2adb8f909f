"""Execute one notebook, and save it as a page that needs no network."""

import os
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

from fdsv.exhibits.notebook_page import notebook_to_html


def run(source: Path, page: Path, name: str) -> None:
    notebook = nbformat.read(source, as_version=4)
    with tempfile.TemporaryDirectory() as scratch:
        # The kernel gets this copy of the library, and none of the packages installed beside it.
        Path(scratch, "fdsv").symlink_to(Path(__file__).resolve().parents[1])
        os.environ.update(PYTHONPATH=scratch, IPYTHONDIR=scratch, FDSV_RESULTS=str(page.parents[1].resolve()))
        os.environ.pop("MPLBACKEND", None)
        # Kernels that start together can race for a TCP port, but not for a socket in their own folder.
        sockets = Config(KernelManager={"transport": "ipc", "ip": str(Path(scratch, "kernel"))})
        NotebookClient(notebook, config=sockets, resources={"metadata": {"path": scratch}}).execute()
    page.write_text(notebook_to_html(notebook, name), encoding="utf-8")
