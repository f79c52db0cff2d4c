"""Where `==` does not tell whether two states are the same for a rule."""

from __future__ import annotations

import dataclasses
import enum
import functools
import itertools
import types
from collections import deque
from collections.abc import Iterable
from typing import Any

ATOMS = {bool, bytes, complex, float, int, str, type(None)}
_OPAQUE = (enum.Enum, type, types.FunctionType, types.ModuleType)
# A state may refer to much that is no part of it.
_MOST_CONTENTS = 1000
# Values of these packages' types are taken for what they are equal to.
_PLAIN = ("builtins", "numpy", "fractions", "decimal")


def contents(state: object) -> list[object]:
    """What a state holds, nearest first. It compares equal while none of that is changed."""
    found, seen = [state], set()
    for value in found:
        if type(value) not in ATOMS and not isinstance(value, _OPAQUE) and id(value) not in seen:
            seen.add(id(value))
            found += itertools.islice(_held(value), max(_MOST_CONTENTS - len(found), 0))
    return [it if type(it) in ATOMS else _Identity(it) for it in found]


class _Identity:
    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Identity):
            return False
        # What a tuple holds is compared in its own right.
        is_rebuilt = type(self.value) is type(other.value) and isinstance(self.value, tuple)
        return is_rebuilt or self.value is other.value


def _held(value: object) -> Iterable[object]:
    if isinstance(value, dict | list | tuple | set | frozenset | deque | bytearray):
        yield len(value)
        yield from itertools.chain(*value.items()) if isinstance(value, dict) else value
    state = getattr(value, "__dict__", {})
    for name, attribute in state.items():
        if not isinstance(getattr(type(value), name, None), functools.cached_property):
            yield from (name, attribute)
    for base in type(value).__mro__:
        for name, slot in vars(base).items() if "__slots__" in vars(base) else ():
            if isinstance(slot, types.MemberDescriptorType):
                yield getattr(value, name, None)


def clash(known: Any, new: Any) -> tuple[type, type] | None:
    """The types in which two equal states differ, if the known one cannot stand for the new."""
    if known is new or type(new) in ATOMS:
        return None
    if type(known) is not type(new) and type(new).__module__.split(".")[0] not in _PLAIN:
        return type(known), type(new)
    if isinstance(new, tuple) and isinstance(known, tuple):
        if ATOMS.issuperset(map(type, new)):
            return None
        pairs: Iterable[tuple[Any, Any]] = zip(known, new, strict=False)
    elif isinstance(new, frozenset) and isinstance(known, frozenset):
        members = {it: it for it in known}
        pairs = ((members.get(it, it), it) for it in new)
    elif dataclasses.is_dataclass(new):
        if ATOMS.issuperset(map(type, getattr(new, "__dict__", {"slots": ...}).values())):
            return None
        names = [field.name for field in dataclasses.fields(new) if field.compare]
        pairs = ((getattr(known, name), getattr(new, name)) for name in names)
    else:
        return None
    return next(filter(None, (clash(*pair) for pair in pairs if pair[0] == pair[1])), None)
