"""What a simulation shows of itself: its states, its history and its reactions."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _core
from ._rule import NumberedRule
from ._states import Numbered, State, States

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    from ._frames import Rows

# To list so many states takes a million calls of the rule.
_MOST_LISTED = 1000
_ALWAYS_LISTED = 100


class View:
    """The reading half of `Simulation`."""

    time_units: str | None
    continuous_time: bool
    _live: _core.Live
    _rule: NumberedRule
    _states: States
    _faulty: Numbered
    # How many states were known when nothing new could come of them.
    _closed_at: int
    # What a search of all states found before it was given up. `None` if none was.
    _unlisted: set[int] | None
    # The most states that such a search would have listed.
    _given_up_at = 0
    # What was made of the history's rows, while they stay as they are.
    _made: dict[str, Any]

    @property
    def time(self) -> float:
        """The time so far. Without reactions, a unit is n exchanges."""
        return self._live.time()

    @property
    def n(self) -> int:
        """The nodes, the faulty ones included."""
        return self._live.sizes()[0]

    @property
    def faulty(self) -> dict[State, int]:
        """The nodes that always show one state."""
        return self._states.named(self._faulty)

    @property
    def interactions(self) -> int:
        """The exchanges since the configuration was set. In silence, those to the last change."""
        return self._live.interactions()

    @property
    def steps_per_time_unit(self) -> float:
        """The exchanges in a unit of time. In continuous time it is their mean."""
        return self._live.pace()

    @property
    def silent(self) -> bool:
        """Whether no exchange can change a count."""
        return self._live.is_silent()

    @property
    def null_probability(self) -> float:
        """The chance that the next exchange changes no count."""
        return self._live.null_chance()

    @property
    def config_dict(self) -> dict[State, int]:
        """Each state that honest nodes are in, with their number."""
        return self._states.named(self._live.config())

    @property
    def config_array(self) -> NDArray[np.int64]:
        """The same counts, in the order of `state_list`."""
        return self.array_from_dict(self.config_dict)

    def array_from_dict(self, d: Mapping[State, Any]) -> NDArray[np.int64]:
        """Counts in the order of `state_list`."""
        import numpy as np

        counts = dict(self._states.numbered(d, "the configuration"))
        self._explore()
        return np.array([counts.get(number, 0) for number in self._listed(counts)], np.int64)

    @property
    def state_list(self) -> list[State]:
        """All states that can be reached, in the order of the history's columns.

        This calls a rule that is a function on all their pairs. If they are more than 1,000, or
        the rule raises an exception, it warns and gives the states that have been met.
        """
        self._explore()
        return [self._states.fresh(number) for number in self._listed()]

    @property
    def state_dict(self) -> dict[State, int]:
        """Each state's place in `state_list`."""
        return {state: place for place, state in enumerate(self.state_list)}

    def _explore(self) -> None:
        if why := self._search(_MOST_LISTED):
            warnings.warn(f"{why}, so only the states met so far are listed", stacklevel=3)

    def _knows_all_states(self) -> bool:
        return not callable(self._rule.rule) or self._closed_at == len(self._states.all)

    def _explore_nearby(self) -> None:
        """Completes a table's columns if few are missing, since ppsim's users count on all."""
        met = len(self._states.all) - len(self._unlisted or ())
        if met > self._given_up_at:
            self._search(min(max(2 * met, _ALWAYS_LISTED), _MOST_LISTED))

    def _search(self, most: int) -> str | None:
        """Finds all states that can be reached, or says why it has just given that up."""
        known = len(self._states.all)
        if self._knows_all_states() or most <= self._given_up_at:
            return None
        start = [number for number, _ in self._live.config()] + [*self._states.numbers.values()]
        try:
            if self._live.reachable(start, most) is not None:
                self._closed_at, self._unlisted = len(self._states.all), None
                return None
            why = f"more than {most:,} states can be reached"
        except Exception as error:
            why = f"the rule raised {error!r} for a pair that has not met"
        self._unlisted = {*(self._unlisted or ()), *range(known, len(self._states.all))}
        self._given_up_at = most
        return why

    def _listed(self, occupied: Iterable[int] = ()) -> list[int]:
        """The numbers of the states that are known, without a call of the rule."""
        if self._unlisted:
            present = dict(self._live.config())
            self._unlisted.difference_update(occupied, present, self._rows().occupied())
        numbers = (it for it in self._states.numbers.values() if it not in (self._unlisted or ()))
        return sorted(numbers, key=self._states.key)

    def _rows(self) -> Rows:
        from ._frames import Rows

        count = self._live.row_count()
        if self._made.get("count") != count:
            self._made = {"count": count, "rows": Rows(self._live.rows())}
        rows: Rows = self._made["rows"]
        return rows

    def _table(self, rows: Rows, index: pd.Index[Any]) -> pd.DataFrame:
        import pandas as pd

        from ._frames import labels

        self._explore_nearby()
        listed = self._listed(rows.occupied() if self._unlisted else ())
        matrix = rows.matrix({number: place for place, number in enumerate(listed)}, len(listed))
        columns = labels([self._states.all[number] for number in listed])
        return pd.DataFrame(matrix, index=index, columns=columns, copy=False)

    def _index(self) -> pd.Index[Any]:
        from ._frames import time_index

        return time_index(self._rows().times, self.time_units, self.continuous_time)

    @property
    def history(self) -> pd.DataFrame:
        """The honest nodes at each recorded time, with a column for each state.

        Those are all that can be reached if they are at most 100, or twice the states met and at
        most 1,000. Else they are the states met. Each field of a state gives the columns a level.
        """
        self._explore_nearby()
        rows = self._rows()
        shape = len(self._states.all), len(self._unlisted or ()), self.time_units
        if self._made.get("shape") != shape:
            self._made.update(history=self._table(rows, self._index()), shape=shape)
        history: pd.DataFrame = self._made["history"]
        return history.copy()

    @property
    def column_names(self) -> pd.Index[Any]:
        """The columns of `history`."""
        return self.history.columns

    @property
    def times(self) -> list[float]:
        """The recorded times."""
        rows = self._rows()
        if "times" not in self._made:
            self._made["times"] = rows.times.tolist()
        return list(self._made["times"])

    @property
    def configs(self) -> list[NDArray[np.int64]]:
        """The recorded counts, each in the order of `state_list`."""
        self._explore()
        return list(self.history.to_numpy())

    def times_in_units(self, times: Iterable[float]) -> Iterable[Any]:
        """The times as spans of `time_units`, if those are given."""
        from ._frames import time_index

        return time_index(list(times), self.time_units, True) if self.time_units else times

    def rule(self, a: State, b: State) -> Any:
        """What the rule gives for this ordered pair. The arguments stay as they are."""
        copies = States([a, b])
        return self._rule.answer(copies, 0, 1)

    @property
    def reactions(self) -> str:
        """A line for each way in which two states of `state_list` change a count."""
        self._explore()
        if self._unlisted is not None:
            return self.enabled_reactions
        return self._reactions({number: 2 for number in self._listed()})

    @property
    def enabled_reactions(self) -> str:
        """The same for the pairs that can meet now."""
        counts = dict(self._live.config())
        for number, nodes in self._faulty:
            counts[number] = counts.get(number, 0) + nodes
        return self._reactions({number: nodes for number, nodes in counts.items() if nodes})

    def _reactions(self, counts: dict[int, int]) -> str:
        key = self._states.key
        found = self._live.transitions([(it, counts[it]) for it in sorted(counts, key=key)])
        rows = [(pair + sorted(to, key=key), chance) for pair, to, chance in found]
        rows.sort(key=lambda row: [*map(key, row[0])])
        names = {number: self._rule.name(number) for row, _ in rows for number in row}
        width = max(map(len, names.values()), default=0)
        return "\n".join(
            "{}, {}  -->  {}, {}".format(*(names[number].rjust(width) for number in row))
            + (f"      with probability {chance}" if chance < 1 else "")
            for row, chance in rows
        )
