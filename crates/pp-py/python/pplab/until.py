"""Conditions on counts, at which a run stops at the exact exchange."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from ._states import State, States


class Until:
    """A comparison of two formulas in n, f and the counts of honest nodes, as for `pp --until`.

    A name in it is a state as `str` spells it, or one of `groups`. A group is a function that
    says whether a state belongs, or a set or a list of states, or one state. With a rule that is
    a function, `#name` counts a state that has not been found yet, without a search for it.

    >>> Until("leaders <= 1", leaders=lambda state: state.role == "leader")
    Until('leaders <= 1')
    """

    def __init__(self, condition: str, /, **groups: Callable[[State], object] | State) -> None:
        self.condition, self.groups = condition, groups

    def __repr__(self) -> str:
        return f"Until({self.condition!r})"

    def _bound(
        self, states: States, sizes: Sequence[int], may_grow: bool
    ) -> tuple[str, list[str], Sequence[int], Callable[[int, int], object]]:
        spelled = (str(state) for state in states.all)
        to_come = re.findall(r"#([\w']+)", self.condition) if may_grow else []
        names = [*dict.fromkeys([*self.groups, *filter(None, spelled), *to_come])]

        def has(place: int, number: int) -> object:
            name, state = names[place], states.fresh(number)
            if name not in self.groups:
                return str(state) == name
            group = self.groups[name]
            if callable(group):
                return group(state)
            return state in group if isinstance(group, (set, list)) else state == group

        return self.condition, names, sizes, has
