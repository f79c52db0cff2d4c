"""A protocol in Python, for the commands."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from . import _core
from ._rule import NumberedRule, kept
from ._states import State, States, brief, parts

_IS_A = {"A": True, "B": False, None: None}


class Protocol:
    """A rule that `run`, `params`, `threshold`, `solve` and `sweep` take as their `protocol`.

    It reaches them as a rules file, so its records have `rules_digest` and `counts`, and the
    settings `init`, `faulty_state` and `until` apply. The rule is called once for each ordered pair
    of the states that can be reached, which may be 2,048.

    >>> voter = Protocol({(0, 1): (0, 0), (1, 0): (1, 1)}, inputs=(0, 1))
    >>> print(voter.text())
    0 + 1 -> 0 + 0
    1 + 0 -> 1 + 1
    input A: 0
    output A: 0
    input B: 1
    output B: 1
    <BLANKLINE>

    Args:
        rule: A dict or a function, as for `Simulation`.
        inputs: The states of nodes with input A and with input B. Without them, give `init`.
        output: A function or a dict that gives a state's output: "A", "B" or `None`. By default
            the two input states have theirs, and no other state has one.
        predicate: A condition on a, b and n under which A is right, in place of the majority.
        name: What records have as `rules`. The default is the function's.
        transition_order: As for `Simulation`.
        **kwargs: Passed on to the rule.
    """

    def __init__(
        self,
        rule: Callable[..., Any] | Mapping[Any, Any],
        inputs: Sequence[State] | None = None,
        output: Callable[[State], str | None] | Mapping[State, str | None] | None = None,
        *,
        predicate: str | None = None,
        name: str | None = None,
        transition_order: str = "symmetric",
        **kwargs: Any,
    ) -> None:
        self._states = States()
        self._rule = NumberedRule(kept(rule, kwargs), kwargs, self._states)
        if isinstance(self._rule.rule, list):
            raise TypeError("the commands count exchanges, and take no rates; use Simulation")
        if inputs is None and (output is not None or predicate is not None):
            raise ValueError("outputs need inputs; add inputs=(state_of_A, state_of_B)")
        if inputs is not None and (not isinstance(inputs, Sequence) or len(inputs) != 2):
            raise TypeError(f"inputs is {brief(inputs)}; give (state_of_A, state_of_B)")
        self.name = name or str(getattr(rule, "__name__", "python"))
        self._inputs = None if inputs is None else [*map(self._states.number, inputs)]
        outputs = dict(zip(inputs or (), "AB", strict=False)) if output is None else output
        self._output = outputs.get if isinstance(outputs, Mapping) else outputs
        self._predicate = predicate
        self._table = _core.Table(weakref.proxy(self._rule), transition_order)
        listed = [number for pair in self._rule.listed_pairs() for number in pair]
        self._roots = (self._inputs or []) + listed

    def text(self, states: Iterable[State] = ()) -> str:
        """The rules file, with the inputs, these further states, and all that can come of them."""
        return self._written(states)[0]

    def _written(self, further: Iterable[State]) -> tuple[str, dict[State, str]]:
        """The text, and each state's name in it."""
        found: list[int] = []
        # In two rounds, so that naming a state that can be reached anyway changes nothing.
        for start in (self._roots, [*map(self._states.number, further)]):
            reached = self._table.reachable(found + start)
            if reached is None:
                raise ValueError(
                    f"{self.name} can reach more than {_core.Table.MOST_STATES:,} states; bound "
                    "their fields, or use Simulation.trials, which finds states as it meets them"
                )
            found = reached
        if not found:
            raise ValueError(f"{self.name} has no state to start from; give inputs, or init")
        described = [(it, _label(self._states.all[it]), self._is_a(it)) for it in found]
        text, names = self._table.written(described, self._inputs)
        if self._predicate is not None:
            text += f"predicate: {' '.join(self._predicate.split())}\n"
        return text, {self._states.all[it]: name for it, name in zip(found, names, strict=True)}

    def _is_a(self, number: int) -> bool | None:
        output = self._output(self._states.fresh(number))
        if not isinstance(output, str | None) or output not in _IS_A:
            state = brief(self._states.all[number])
            raise ValueError(f"the output of {state} is {brief(output)}; give 'A', 'B' or None")
        return _IS_A[output]


def _label(state: State) -> str:
    fields = parts(state)
    return "_".join(map(_label, fields[0])) if fields else str(state)
