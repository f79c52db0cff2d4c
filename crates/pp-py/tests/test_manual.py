"""The manual's examples, the docstrings' examples and the notebook all run."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

import pplab

REPOSITORY = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "crates/pp-py/README.md"])
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (REPOSITORY / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": "__main__"})


def test_docstrings():
    names = ["pplab", *(it.name for it in pkgutil.iter_modules(pplab.__path__, "pplab."))]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(it.attempted for it in results) > 5 and not any(it.failed for it in results)


def test_the_manual_lists_what_is_left_out():
    manual = (REPOSITORY / "docs/python.md").read_text("utf-8")
    for name in pplab._left_out.FUNCTIONS | pplab._left_out.ATTRIBUTES:
        assert f"`{name}`" in manual


def test_the_notebook(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(REPOSITORY / "docs/examples/byzantine.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
