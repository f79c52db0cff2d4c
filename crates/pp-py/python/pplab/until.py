"""Conditions on counts, at which a run stops at the exact exchange."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, MappingView, Sequence, Set

from ._states import State, States


class Until:
    """A comparison of two formulas in n, f and the counts of honest nodes, as for `pp --until`.

    A name in it is a state as `str` spells it, or one of `groups`. A group is a function that
    says whether a state belongs, or a set, a list or a range of states, or one state, as a tuple
    always is. With a rule that is a function, `#name` counts a state that has not been found yet,
    without a search for it.

    >>> Until("leaders <= 1", leaders=lambda state: state.role == "leader")
    Until('leaders <= 1')
    """

    def __init__(self, condition: str, /, **groups: Callable[[State], object] | State) -> None:
        self.condition = condition
        self.groups = {name: _kept(group) for name, group in groups.items()}

    def __repr__(self) -> str:
        return f"Until({self.condition!r})"

    def _bound(
        self, states: States, sizes: Sequence[int], may_grow: bool
    ) -> tuple[str, list[str], Sequence[int], Callable[[int, int], object]]:
        spelled = (str(state) for state in states.all)
        to_come = re.findall(r"#([\w']+)", self.condition) if may_grow else []
        names = [*dict.fromkeys([*self.groups, *filter(None, spelled), *to_come])]
        tests = {name: _test(group, states) for name, group in self.groups.items()}

        def has(place: int, number: int) -> object:
            name, state = names[place], states.fresh(number)
            return tests[name](state) if name in tests else str(state) == name

        return self.condition, names, sizes, has

    def _empty_group(self, states: States) -> str | None:
        """A group that the condition uses, and that has none of these states."""
        for name in re.findall(r"[^\W\d][\w']*", self.condition):
            known = map(states.fresh, range(len(states.all)))
            if name in self.groups and not any(map(_test(self.groups[name], states), known)):
                return str(name)
        return None


def _kept(group: object) -> object:
    """A collection that can be no state becomes a set."""
    may_be_state = isinstance(group, Hashable) and not isinstance(group, Iterator | MappingView)
    return set(group) if isinstance(group, Iterable) and not may_be_state else group


def _test(group: object, states: States) -> Callable[[State], object]:
    if isinstance(group, Hashable) and group in states.numbers:
        return lambda state: state == group
    if callable(group):
        return group
    if isinstance(group, range):
        # A range finds only an int without going through all its numbers.
        return lambda it: isinstance(it, numbers.Real) and it % 1 == 0 and math.floor(it) in group
    # A frozenset may be a state that is yet to come.
    return lambda state: state == group or isinstance(group, Set) and state in group
