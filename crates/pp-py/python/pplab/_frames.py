"""Records and histories as arrays and DataFrames.

numpy and pandas take longer to import than many runs take, so this module is imported on first use.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _core
from ._states import Numbered, State, brief, parts

# The types of the fields that can be null in every record.
_WHEN_NULL = {
    "Int64": ("a", "b", "d", "clock_spread"),
    "float64": ("max_time", "settled_time"),
}
_INT64 = range(-(2**63), 2**63)
_MOST_TICKS = 9e18


def column(name: str, values: list[Any]) -> pd.Series[Any]:
    kinds = set(map(type, values))
    has_nulls = type(None) in kinds
    kinds.discard(type(None))
    dtype: Any = None
    if not kinds:
        dtype = next((dtype for dtype, names in _WHEN_NULL.items() if name in names), object)
    elif kinds == {int}:
        present = [value for value in values if value is not None] if has_nulls else values
        # Python's own integers keep what is too large for 64 bits exact.
        fits = min(present) in _INT64 and max(present) in _INT64
        dtype = ("Int64" if has_nulls else "int64") if fits else object
    elif kinds <= {int, float}:
        dtype = "float64"
    elif kinds == {bool}:
        dtype = "boolean" if has_nulls else "bool"
    return pd.Series(values, dtype=dtype)


def records(columns: str) -> pd.DataFrame:
    lists = json.loads(columns)
    return pd.DataFrame({name: column(name, values) for name, values in lists.items()})


class Rows:
    """Configurations that keep only the states with nodes."""

    def __init__(self, arrays: Sequence[bytes]) -> None:
        self.times = np.frombuffer(arrays[0], np.float64)
        self.ends, self.states, self.counts = (np.frombuffer(it, np.int64) for it in arrays[1:])

    def occupied(self) -> list[int]:
        return [int(number) for number in np.unique(self.states)]

    def config(self, row: int) -> Numbered:
        row = range(len(self.ends))[row]
        entries = slice(self.ends[row - 1] if row else 0, self.ends[row])
        return list(zip(self.states[entries].tolist(), self.counts[entries].tolist(), strict=True))

    def matrix(self, places: dict[int, int], width: int) -> NDArray[np.int64]:
        """Each state's nodes add to the column at its place, if it has one."""
        shape = len(self.ends), width
        what = f"a table of {shape[0]:,} rows and {width:,} states"
        _core.check_room(16.0 * shape[0] * width, what, "record fewer rows, or read config_dict")
        by_state = np.full(max([*places, int(self.states.max(initial=0))]) + 1, -1)
        by_state[list(places)] = list(places.values())
        rows = np.repeat(np.arange(shape[0]), np.diff(self.ends, prepend=0))
        columns, matrix = by_state[self.states], np.zeros(shape, np.int64)
        kept = columns >= 0
        np.add.at(matrix, (rows[kept], columns[kept]), self.counts[kept])
        return matrix


class Ends(NamedTuple):
    """The trials that were finished, and the exception that stopped the others."""

    trials: list[int]
    rows: Rows
    stops: list[str]
    exchanges: list[int]
    error: BaseException | None

    def labels(self, name: str) -> pd.Index[Any]:
        return pd.Index(range(len(self.trials)) if self.error is None else self.trials, name=name)


def delivered(frame: pd.DataFrame, error: BaseException | None) -> pd.DataFrame:
    """Gives the frame, or raises the error with the frame as its `records`."""
    if error is None:
        return frame
    vars(error)["records"] = frame
    raise error


def labels(states: Sequence[State]) -> pd.Index[Any]:
    """A level for each field, if all states have the same several fields. Else their `str`."""
    split = [fields for fields in map(parts, states) if fields]
    shapes = {(len(values), names) for values, names in split}
    if len(split) == len(states) and len(shapes) == 1:
        width, names = shapes.pop()
        if width > 1:
            return pd.MultiIndex.from_tuples([values for values, _ in split], names=names)
    return pd.Index([str(state) for state in states])


def by_state(counts: pd.Series[Any], states: Sequence[State]) -> dict[State, Any]:
    """Counts whose labels are some of these states, or what `labels` calls them."""
    if counts.index.equals(labels(states)):
        return dict(zip(states, counts, strict=True))
    meanings = defaultdict(list)
    for state in states:
        for label in {state, str(state), (parts(state) or [state])[0]}:
            meanings[label].append(state)
    config = {}
    for label, count in counts.items():
        if len(meanings[label]) != 1 or meanings[label][0] in config:
            raise ValueError(
                f"the label {brief(label)} does not name one state of its own; give a dict from "
                "states to counts"
            )
        config[meanings[label][0]] = count
    return config


def _spans(times: NDArray[np.float64], units: Any) -> pd.Index[Any]:
    """Time spans at the finest resolution that holds them, or plain numbers if none does."""
    seconds = times * (pd.to_timedelta(1, unit=units) / pd.Timedelta(seconds=1))
    longest = np.abs(seconds).max(initial=0)
    if longest * 1e9 < _MOST_TICKS:
        return pd.TimedeltaIndex(pd.to_timedelta(times, unit=units), name="time")
    for tick, per_second in (("us", 1e6), ("ms", 1e3), ("s", 1)):
        if longest * per_second < _MOST_TICKS:
            ticks = np.round(seconds * per_second).astype(np.int64)
            return pd.TimedeltaIndex(ticks.astype(f"timedelta64[{tick}]"), name="time")
    return pd.Index(times, name=f"time ({units})")


def time_index(times: Any, units: str | None, is_continuous: bool) -> pd.Index[Any]:
    if units:
        return _spans(np.array(times, np.float64), units)
    name = "time (continuous units)" if is_continuous else "time (n interactions)"
    return pd.Index(np.array(times, np.float64), name=name)
