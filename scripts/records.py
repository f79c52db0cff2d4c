"""Runs pp and reads its records. The environment variable PP names another binary."""

import json
import os
import subprocess
from typing import Any

Record = dict[str, Any]


def pp(*arguments: object) -> list[Record]:
    """The records that a command prints. Its standard error shows only if it fails."""
    command = [os.environ.get("PP", "pp"), *map(str, arguments), "--format", "jsonl"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as cause:
        raise SystemExit(f"cannot start pp: {cause}; install it, or set PP") from None
    if done.returncode != 0:
        raise SystemExit(done.stderr.strip())
    return [json.loads(line) for line in done.stdout.splitlines()]
