"""The commands of `pp`, with their flags as keywords.

A setting's keyword is its flag, with `_` for `-`: `protocol`, `n`, `d`, `f`, `strategy`, `engine`,
`max_time`, `until`, `rules` and so on. Each takes a number, or text such as "n/256". `set` and
`init` take dicts too, and `protocol` takes a `Protocol`. `None` leaves a setting out.

Each function also takes `threads` and `memory`, and `progress=False` hides its bar. Notes go to
standard error, and bad input raises ValueError with the command's message.
"""

from __future__ import annotations

import importlib
import json
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _core
from ._context import Context, Watcher
from ._words import as_rules, toml, with_keywords, word, words

if TYPE_CHECKING:
    import pandas as pd

Path: TypeAlias = str | os.PathLike[str]
# A number, or a formula.
Amount: TypeAlias = float | str


@contextmanager
def _request(
    settings: dict[str, Any], held: dict[str, str] | None = None
) -> Iterator[tuple[list[tuple[str, str]], Context]]:
    held = {} if held is None else held
    plain = as_rules(settings, held)
    threads, memory = (
        word(key, plain.pop(key)) if key in plain else None for key in ("threads", "memory")
    )
    with closing(Watcher(plain.pop("progress", True))) as watcher:
        try:
            yield words(plain), Context(watcher, threads, memory, list(held.items()))
        except ValueError as error:
            if message := with_keywords(error, settings):
                raise ValueError(message) from None
            raise


@contextmanager
def _importing_pandas() -> Iterator[None]:
    """Hides the import behind work that releases the GIL, if that leaves a core free."""
    # A short wait spares bad input the import.
    importer = threading.Timer(0.02, importlib.import_module, ["pplab._frames"])
    importer.start()
    try:
        yield
    finally:
        importer.cancel()
        importer.join()


def _frame(columns: str) -> pd.DataFrame:
    from ._frames import records

    return records(columns)


def run(
    *, trials: Amount = 1, seed: int | None = None, first_trial: Amount = 0, **setting: Any
) -> pd.DataFrame:
    """Runs trials of one setting on all cores, and gives the records of `pp run`: a row each.

    >>> run(protocol="three-state", n=1e6, d="n/10", seed=1).decided_a.item()
    1000000

    After Ctrl-C, the exception's `records` has the trials that were finished.
    """
    with _request(dict(setting, trials=trials, seed=seed, first_trial=first_trial)) as request:
        with _importing_pandas():
            columns, error = _core.run(*request)
        if isinstance(error, ValueError):
            raise error
    from ._frames import delivered

    return delivered(_frame(columns), error)


def params(*, trials: Amount = 1, **setting: Any) -> dict[str, Any]:
    """A setting's constants, state size, memory and expected cost: the fields of `pp params`.

    >>> params(protocol="three-state", n=1000)["state_bits"]
    2
    """
    with _request(dict(setting, trials=trials)) as request:
        return dict(json.loads(_core.params(*request)))


def threshold(
    *,
    vary: str | None = None,
    target: Amount | None = None,
    criterion: str | None = None,
    trials: Amount | None = None,
    tolerance: Amount | None = None,
    seed: int | None = None,
    out: Path | None = None,
    **setting: Any,
) -> dict[str, Any]:
    """The least d, or the most faults, at which a setting succeeds: the fields of `pp threshold`.

    >>> threshold(protocol="scfd", n=40, f=2, strategy="impostor", seed=1)["threshold"]
    6

    Args:
        vary: "d", the default, or "f".
        target: The probability of success to reach. The default is 0.5.
        criterion: "all", the default, or "plurality".
        trials: The most trials at one value.
        tolerance: The relative width at which narrowing stops. The default is 0.01.
        seed: Fixes every trial.
        out: A directory that keeps the trials, so that the same call resumes.
    """
    question = dict(vary=vary, target=target, criterion=criterion, tolerance=tolerance)
    with _request(dict(setting, **question, trials=trials, seed=seed)) as (asked, context):
        return dict(json.loads(_core.threshold(asked, out, context)))


def solve(**setting: Any) -> dict[str, Any]:
    """A small setting's chances and mean time, without sampling: the fields of `pp solve`.

    It takes `criterion`, and `strategy="optimal"` is the worst that faulty nodes can do.

    >>> from pplab import Protocol
    >>> voter = Protocol({(0, 1): (0, 0), (1, 0): (1, 1)}, inputs=(0, 1))
    >>> round(solve(protocol=voter, n=10, d=4)["success"], 9)
    0.7
    """
    with _request(setting) as request:
        return dict(json.loads(_core.solve(*request)))


def sweep(
    spec: Path | Mapping[str, Any],
    out: Path,
    *,
    shard: str | None = None,
    wall_limit: Amount | None = None,
    checkpoint_every: Amount | None = None,
    stream: int | None = None,
    threads: int | None = None,
    memory: Amount | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Runs a grid of settings into the directory `out`, and gives all its records.

    `spec` is a TOML file, or a dict with the same keys, such as `{"n": [100, 1000], "trials": 20}`.
    The same call resumes, whatever stopped it. The keywords are the flags of `pp sweep`.
    """
    held: dict[str, str] = {}
    name, text = ("the spec", toml(spec, held)) if isinstance(spec, Mapping) else (spec, None)
    options = dict(shard=shard, wall_limit=wall_limit, checkpoint_every=checkpoint_every)
    machine = dict(threads=threads, memory=memory, progress=progress)
    with _request(dict(**options, **machine, stream=stream), held) as request:
        return _frame(_core.sweep(name, text, out, *request))


def load(*directories: Path) -> pd.DataFrame:
    """The records of sweeps or of their shards, as `pp export` gives them."""
    with _request({}) as (_, context):
        return _frame(_core.load(directories, context))
