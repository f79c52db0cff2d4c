"""A user's states: their numbers, their copies, their order and their counts."""

from __future__ import annotations

import copy
import dataclasses
import math
import numbers
import reprlib
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from . import _core
from ._sameness import ATOMS, clash, contents

# Any hashable value. It is not typed `Hashable`, which `Mapping` would not let `str` stand for.
State: TypeAlias = Any
Numbered: TypeAlias = list[tuple[int, int]]

_MOST_NODES = 10**18


def brief(value: object) -> str:
    """A value as messages show it."""
    limits = reprlib.Repr()
    limits.maxother = limits.maxstring = 200
    return limits.repr(value)


def _is_immutable(value: object) -> bool:
    return type(value) in ATOMS or isinstance(value, tuple) and all(map(_is_immutable, value))


def _copy_attributes(state: State) -> State:
    twin = object.__new__(type(state))
    twin.__dict__.update(state.__dict__)
    return twin


def _copier(state: State) -> Callable[[State], State] | None:
    """The cheapest way to keep a rule that changes its arguments from changing this state."""
    # What is equal only to itself would be another state once it is copied.
    equality: object = type(state).__eq__
    if _is_immutable(state) or equality is object.__eq__:
        return None
    if dataclasses.is_dataclass(state) and not isinstance(state, tuple):
        attributes = getattr(state, "__dict__", {})
        is_flat = all(field.name in attributes for field in dataclasses.fields(state))
        if is_flat and all(map(_is_immutable, attributes.values())):
            return _copy_attributes
    try:
        is_faithful = copy.deepcopy(state) == state
    except TypeError:
        is_faithful = False
    if is_faithful:
        return copy.deepcopy
    return copy.copy if dataclasses.is_dataclass(state) else None


def whole(count: object, what: str) -> int:
    """A count. Floats are taken, since ppsim's users write `0.51 * n`."""
    if not isinstance(count, numbers.Real):
        raise TypeError(f"{what} is {brief(count)}; give a number")
    if not 0 <= count <= _MOST_NODES:  # type: ignore[operator]
        problem = "negative" if count < 0 else "out of range"
        raise ValueError(f"{what} is {brief(count)}, which is {problem}; give 0 to 1e18")
    if isinstance(count, numbers.Integral):
        return int(count)
    if math.isclose(count, round(count), rel_tol=1e-12):
        return int(round(count))
    warnings.warn(f"{what} is {count}, and is rounded down", stacklevel=5)
    return int(math.floor(count))


class States:
    """Numbers states from 0 as they are first seen."""

    def __init__(self, known: Iterable[State] = ()) -> None:
        self.all = list(known)
        self.numbers = {state: number for number, state in enumerate(self.all)}
        self._copiers = dict(enumerate(map(_copier, self.all)))
        self._keys: dict[int, Any] = {}
        # What each state held when a rule first got it. `None` if a rule cannot reach that.
        self._contents: dict[int, list[object] | None] = {}

    def number(self, state: State) -> int:
        try:
            number = self.numbers.get(state)
        except TypeError as cause:
            raise TypeError(
                f"the state {brief(state)} is unhashable; use a tuple, or a dataclass with "
                "unsafe_hash=True or frozen=True whose fields are hashable"
            ) from cause
        if number is None:
            # A state that doubles would be past the memory before the engine next looks.
            if (size := sys.getsizeof(state)) > 10**6:
                _core.check_room(8.0 * size, "the next states", "bound the states' fields")
            number, copier = len(self.all), _copier(state)
            own = copier(state) if copier else state
            # In this order, Ctrl-C can leave no more than a number that is never used.
            self.all.append(own)
            self._copiers[number] = copier
            self.numbers[own] = number
        elif types := clash(self.all[number], state):
            known, new = (it.__name__ for it in types)
            raise TypeError(
                f"the states {brief(self.all[number])} and {brief(state)} are equal, and would be "
                f"one, though {known} is not {new}; use one type, or dataclasses, or add a field "
                "that tells them apart"
            )
        return number

    def lend(self, number: int) -> State:
        """The state as `fresh` gives it, for a rule. `check_unchanged` follows the call."""
        if number not in self._contents:
            state, copier = self.all[number], self._copiers.get(number)
            is_shared = copier in (None, copy.copy) and not _is_immutable(state)
            self._contents[number] = contents(state) if is_shared else None
        return self.fresh(number)

    def check_unchanged(self, number: int) -> None:
        before = self._contents[number]
        if before is not None and before != contents(self.all[number]):
            raise TypeError(
                f"the state {brief(self.all[number])} was changed, but it is or holds an object "
                "that is equal only to itself, so the rule got no copy; give that class __eq__ and "
                "__hash__, as @dataclass(unsafe_hash=True) does, or return other states"
            )

    def fresh(self, number: int) -> State:
        """The state, as an object that its receiver may change."""
        copier = self._copiers.get(number)
        return copier(self.all[number]) if copier else self.all[number]

    def key(self, number: int) -> Any:
        """Sorts states as ppsim does."""
        if number not in self._keys:
            from natsort import natsort_key

            self._keys[number] = natsort_key(repr(self.all[number]))
        return self._keys[number]

    def numbered(self, config: Mapping[State, Any], what: str) -> Numbered:
        if not isinstance(config, Mapping):
            raise TypeError(f"{what} is {brief(config)}; give a dict from states to counts")
        groups = []
        for state, count in config.items():
            nodes = whole(count, f"the count of {brief(state)} in {what}")
            groups.append((self.number(state), nodes))
        return groups

    def named(self, config: Numbered) -> dict[State, int]:
        counts = dict(config)
        return {self.fresh(number): counts[number] for number in sorted(counts, key=self.key)}


def parts(state: State) -> tuple[tuple[Any, ...], tuple[str, ...] | None] | None:
    """The fields of a tuple or a dataclass, and their names if they have any."""
    if dataclasses.is_dataclass(state) and not isinstance(state, type):
        names = tuple(field.name for field in dataclasses.fields(state))
        values = tuple(getattr(state, name) for name in names)
        return values if _is_immutable(values) else dataclasses.astuple(state), names
    if isinstance(state, tuple):
        return tuple(state), getattr(state, "_fields", None)
    return None
