"""A rule in any of its three forms, as the engine asks it."""

from __future__ import annotations

import numbers
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ._states import State, States, brief
from .crn import Reaction

Rule: TypeAlias = Callable[..., Any] | Mapping[Any, Any] | Iterable[Reaction]
# Reactants, products and the rate.
Step: TypeAlias = tuple[tuple[State, ...], tuple[State, ...], float]
# A rule that later changes to the user's dict or reactions do not reach. Pickles store it.
Kept: TypeAlias = Callable[..., Any] | dict[Any, Any] | list[Step]


def kept(rule: Rule, keywords: Mapping[str, Any]) -> Kept:
    if callable(rule):
        return rule
    if keywords:
        raise TypeError(
            f"unexpected keyword {next(iter(keywords))!r}; only a rule that is a function takes "
            "keywords of its own"
        )
    if isinstance(rule, Mapping):
        return {pair: dict(to) if isinstance(to, Mapping) else to for pair, to in rule.items()}
    reactions = [rule] if isinstance(rule, Reaction) else rule
    listed = list(reactions) if isinstance(reactions, Iterable) else [None]
    if not all(isinstance(reaction, Reaction) for reaction in listed):
        raise TypeError(
            f"the rule is {brief(rule)}; give a function, a dict from pairs, or a list of reactions"
        )
    return [step for reaction in listed if reaction for step in reaction.directions()]


def _is_pair(value: object) -> bool:
    return isinstance(value, (tuple, list)) and len(value) == 2


class NumberedRule:
    """A rule on the numbers of states.

    The extension gets only weak proxies of what it keeps. The collector cannot see into it, and
    would never free a simulation that its own rule refers to.
    """

    def __init__(self, rule: Kept, keywords: dict[str, Any], states: States) -> None:
        self.rule, self.keywords, self.states = rule, keywords, states

    def answer(self, states: States, u: int, v: int) -> Any:
        """What the user's rule gives for two of these states."""
        if isinstance(self.rule, dict):
            return self.rule.get((states.all[u], states.all[v]))
        if isinstance(self.rule, list):
            raise TypeError("reactions are no rule on pairs; see `reactions` for what they become")
        a, b = states.lend(u), states.lend(v)
        result = self.rule(a, b, **self.keywords)
        states.check_unchanged(u)
        states.check_unchanged(v)
        return (a, b) if result is None else result

    def outcomes(self, u: int, v: int) -> list[tuple[int, int, float]]:
        states = self.states
        result = self.answer(states, u, v)
        if type(result) is tuple and len(result) == 2:
            return [(states.number(result[0]), states.number(result[1]), 1.0)]
        if result is None:
            return []
        chances = result.items() if isinstance(result, Mapping) else [(result, 1.0)]
        if not all(_is_pair(to) and isinstance(chance, numbers.Real) for to, chance in chances):
            raise TypeError(
                f"for ({brief(states.all[u])}, {brief(states.all[v])}) the rule gave "
                f"{brief(result)}; give a pair of states, a dict from pairs to probabilities, "
                "or None"
            )
        return [(states.number(x), states.number(y), float(p)) for (x, y), p in chances]

    def name(self, number: int) -> str:
        return str(self.states.all[number])

    def listed_pairs(self) -> list[tuple[int, int]]:
        """The pairs that a dict has, whose states thereby become known."""
        pairs = list(self.rule) if isinstance(self.rule, dict) else []
        for pair in pairs:
            if not _is_pair(pair):
                raise TypeError(f"the rule has the key {brief(pair)}; each key is a pair of states")
        return [(self.states.number(u), self.states.number(v)) for u, v in pairs]

    def model(self, order: str, is_continuous: bool, volume: float | None) -> Model:
        reactions = None
        if isinstance(self.rule, list):
            number = self.states.number
            reactions = [([*map(number, x)], [*map(number, y)], k) for x, y, k in self.rule]
        return Model(weakref.proxy(self), order, is_continuous, reactions, volume)


class Model(NamedTuple):
    """All that the engine needs to know of a protocol."""

    rule: NumberedRule
    order: str
    is_continuous: bool
    reactions: list[tuple[list[int], list[int], float]] | None
    volume: float | None
