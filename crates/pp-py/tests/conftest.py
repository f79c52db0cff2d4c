import json
import os
import shutil
import subprocess
import sys
import textwrap

import pytest

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture
def pp(tmp_path, monkeypatch):
    """Runs the command line, which the variable PP names, in an empty working directory."""
    program = os.path.abspath(os.environ.get("PP") or shutil.which("pp") or "pp")
    monkeypatch.chdir(tmp_path)

    def command(line, fails=False):
        arguments = [program, *line.split(), "--format", "jsonl"]
        done = subprocess.run(arguments, capture_output=True, text=True)
        assert done.returncode == (2 if fails else 0), done.stderr
        return done.stderr if fails else [json.loads(it) for it in done.stdout.splitlines()]

    return command


@pytest.fixture
def python():
    """Runs code in an interpreter of its own, which must end well, and gives its output."""

    def interpret(code):
        arguments = [sys.executable, "-c", textwrap.dedent(code)]
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return interpret
