"""What long work is given: its share of the machine, and a place for notes and progress."""

from __future__ import annotations

import importlib.util
import sys
import time
from typing import Any, NamedTuple

# Work that is over sooner shows no bar, and does not import one.
_QUIET_SECONDS = 0.5


class Watcher:
    """Prints notes, and shows a bar in a terminal or a notebook."""

    def __init__(self, shows_bar: bool = True, delay: float = _QUIET_SECONDS) -> None:
        self._in_notebook = "ipykernel" in sys.modules
        is_seen = self._in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._due = time.perf_counter() + delay if shows_bar and is_seen else float("inf")
        self._bar: Any = None

    def note(self, remark: str) -> None:
        if self._bar is not None:
            self._bar.clear()
        print(f"note: {remark}", file=sys.stderr)

    def count(self, what: str, finished: int, total: int, share: float | None) -> None:
        self._show(finished / total if share is None else share, f"{finished:,}/{total:,} {what}")

    def time(self, now: float, elapsed: float, duration: float) -> None:
        self._show(elapsed / duration if 0 < duration < float("inf") else None, f"time {now:,.3f}")

    def _show(self, share: float | None, text: str) -> None:
        if time.perf_counter() < self._due:
            return
        if self._bar is None:
            has_widgets = self._in_notebook and importlib.util.find_spec("ipywidgets")
            tqdm = importlib.import_module("tqdm.auto" if has_widgets else "tqdm").tqdm
            whole = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            layout = "{desc} [{elapsed}]" if share is None else whole
            self._bar = tqdm(
                desc=text, total=1, initial=share or 0, bar_format=layout, leave=False, miniters=0
            )
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(min(share or 0, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


class Context(NamedTuple):
    watcher: Watcher
    threads: str | None
    memory: str | None
    # Rules files that are held in memory, as names and texts.
    rules: list[tuple[str, str]]
