"""An executed notebook as HTML. Formulas become MathML, so that no script has to be fetched."""

import os
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from latex2mathml.converter import convert
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter
from traitlets.config import Config

from fdsv import interpreter
from fdsv.report.web import render_template

# pandas and Matplotlib take these defaults if they are imported within a kernel.
_AS_IN_JUPYTER = (
    "__import__('pandas').set_option('display.max_columns', 20)",
    "__import__('matplotlib').rcParams['backend'] = __import__('os').environ['MPLBACKEND']",
)


def _mathml(formula: str, display: str) -> str:
    # As an identifier, log would run into its argument.
    return convert(formula, display=display).replace(
        "<mi>log</mi>", '<mo lspace=".1em" rspace=".17em">log</mo>'
    )


class _MathRenderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")


class _Exporter(HTMLExporter):
    def markdown2html(self, source: str) -> str:
        return MarkdownWithMath(_MathRenderer(escape=False, exclude_anchor_links=True)).render(source)


class _Kernels(AsyncKernelManager):
    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        """Start the kernel as a job starts. pandas and Matplotlib may then be imported before it exists."""
        kernel = ["-m", "ipykernel", "-f", self.connection_file, *(extra_arguments or [])]
        as_in_jupyter = [f"--IPKernelApp.exec_lines={line}" for line in _AS_IN_JUPYTER]
        return [sys.executable, "-P", interpreter.__file__, *kernel, *as_in_jupyter]


def notebook_to_html(notebook: NotebookNode, name: str) -> str:
    exporter = _Exporter(template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True)
    body, _ = exporter.from_notebook_node(notebook)
    title = name.partition("_")[2].replace("_", " ").capitalize()
    return render_template(
        "notebook.html", title=title, body=body, code_style=HtmlFormatter().get_style_defs(".highlight")
    )


def notebook(source: Path, page: Path, name: str) -> None:
    """Execute one notebook, and save it as a page that needs no network."""
    cells = nbformat.read(source, as_version=4)
    with tempfile.TemporaryDirectory() as scratch:
        # The kernel gets this copy of the library, and none of the packages installed beside it.
        (library := Path(scratch, "library")).mkdir()
        (library / "fdsv").symlink_to(Path(__file__).resolve().parents[1])
        results = page.parents[1].resolve()
        os.environ.update(PYTHONPATH=str(library), IPYTHONDIR=scratch, FDSV_RESULTS=str(results))
        os.environ.pop("MPLBACKEND", None)
        # Kernels that start together can race for a TCP port, but not for a socket in their own folder.
        sockets = Config(KernelManager={"transport": "ipc", "ip": str(Path(scratch, "kernel"))})
        # The kernel has nothing to save, and a graceful exit takes most of a second.
        folder = {"metadata": {"path": scratch}}
        NotebookClient(
            cells,
            config=sockets,
            resources=folder,
            shutdown_kernel="immediate",
            kernel_manager_class=_Kernels,
        ).execute()
    page.write_text(notebook_to_html(cells, name), encoding="utf-8")
