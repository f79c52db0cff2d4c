"""One trial of a protocol that is written in Python."""

from __future__ import annotations

import bisect
import math
import numbers
import operator
import time as clock
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _core, _left_out
from ._context import Context, Watcher
from ._rule import NumberedRule, Rule, kept
from ._states import Numbered, State, States, brief, whole
from ._view import View
from .crn import Specie
from .until import Until

if TYPE_CHECKING:
    import pandas as pd

    from ._frames import Ends
    from .snapshot import Snapshot

Test: TypeAlias = Callable[[dict[State, int]], object]
RunUntil: TypeAlias = float | str | Until | Test | None

# The version of a pickle. Every later release must read the earlier ones.
_FORMAT = 1
# Those of ppsim and batss. All are exact, as the one engine here is.
_METHODS = ("multibatch", "sequential", "gillespie", "crn")


class _Planned(NamedTuple):
    plan: _core.Plan
    duration: float
    test: Test | None = None
    # The plan has only a weak proxy of its groups' function, for the reason at `NumberedRule`.
    member: object = None


class Simulation(View):
    """One trial of a protocol, with the interface of ppsim's class of this name.

    The rule is called once for each ordered pair of states. A run asks only if that can meet.

    Args:
        init_config: The honest nodes in each state. A state is any hashable value.
        rule: A dict from pairs of states, a function of two states, or a list of reactions. For a
            pair it gives a pair, a dict from pairs to probabilities, or `None` for no change. A
            function may instead change its arguments, which are copies.
        simulator_method: Taken for ppsim's sake. The engine picks its own steps.
        transition_order: With "symmetric", an order of a pair that changes no count takes the
            other order's rule. "asymmetric" leaves it as it is. "symmetric_enforced" is like
            "symmetric", and raises ValueError if two orders disagree.
        seed: Fixes all results. The default is drawn, and kept in `seed`.
        volume: That of the reactions. The default is n.
        continuous_time: Whether exchanges come as a Poisson process. With reactions they always do.
        time_units: A unit for the history's index, as "seconds".
        faulty: Further nodes, which always show these states and never change.
        **kwargs: Passed on to the rule.

    Attributes:
        stopped: Why the last run ended: "time", "silent" or "reached". `None` if it did not.
    """

    def __init__(
        self,
        init_config: Mapping[State, float],
        rule: Rule,
        simulator_method: str = "MultiBatch",
        transition_order: str = "symmetric",
        seed: int | None = None,
        volume: float | None = None,
        continuous_time: bool | None = False,
        time_units: str | None = None,
        *,
        faulty: Mapping[State, float] | None = None,
        **kwargs: Any,
    ) -> None:
        if str(simulator_method).lower() not in _METHODS:
            raise ValueError(f"there is no simulator_method {simulator_method!r}; leave it out")
        self.seed = _core.draw_seed() if seed is None else operator.index(seed)
        if not 0 <= self.seed < 2**64:
            raise ValueError(f"the seed is {seed}; give a whole number from 0 to 2**64 - 1")
        self._states = States()
        self._rule = NumberedRule(kept(rule, kwargs), kwargs, self._states)
        self.continuous_time = bool(continuous_time) or isinstance(self._rule.rule, list)
        self.time_units, self._order, self._volume = time_units, transition_order, volume
        if time_units:
            # So that an unknown unit is refused before a long run, and not after it.
            self.times_in_units([0.0])
        self.stopped: str | None = None
        self.snapshots: list[Snapshot] = []
        self._closed_at, self._unlisted, self._made = 0, None, {}
        honest = self._numbered(init_config, "init_config")
        self._faulty = self._numbered({} if faulty is None else faulty, "faulty")
        model = self._rule.model(self._order, self.continuous_time, volume)
        self._live = _core.Live(model, honest, self._faulty, self.seed)
        self._live.check_pairs(self._rule.listed_pairs())

    def _numbered(self, config: Mapping[State, Any], what: str) -> Numbered:
        groups = self._states.numbered(config, what)
        for state in config if isinstance(self._rule.rule, list) else ():
            if not isinstance(state, Specie):
                raise TypeError(f"{what} has {brief(state)}; with reactions, use species(...)")
        return groups

    def run(
        self,
        run_until: RunUntil = None,
        history_interval: float | Callable[[float], float] = 1.0,
        stopping_interval: float = 1.0,
        timer: bool = True,
        *,
        max_time: float = math.inf,
    ) -> None:
        """Runs on from where it stands, also after Ctrl-C or an exception of the rule.

        Args:
            run_until: A number is how long to run. `None` runs to the last change of a count. A
                string such as "L <= 1", or an `Until`, runs to the first exchange after which it
                holds. A function of `config_dict` is tested now and then, until it is true. Silence
                ends a run whose condition does not hold, with a warning.
            history_interval: The time between two rows of `history`, or a function of the time
                that gives it. The last moment gets a row too.
            stopping_interval: The longest time between two tests of a function.
            timer: Whether a long run shows its progress.
            max_time: The longest that it runs.
        """
        live, gap = self._live, history_interval if callable(history_interval) else None
        every = None if callable(history_interval) else history_interval
        plan, duration, test, _member = self._plan(run_until, max_time, every, stopping_interval)
        self.stopped, start = None, live.time()
        due = {id(it): clock.perf_counter() + it.update_time for it in self.snapshots}
        watcher = Watcher(timer and not self.snapshots)
        try:
            live.begin(plan, len(self._states.all))
            wants_gap = True
            while self.stopped is None:
                if gap and wants_gap:
                    live.record_after(gap(live.time()))
                wants_gap, wants_test, stop = live.advance()
                if test and wants_test and test(self.config_dict):
                    stop = "reached"
                self.stopped, now = stop, live.time()
                watcher.time(now, now - start, duration)
                for snapshot in self.snapshots:
                    if clock.perf_counter() >= due.get(id(snapshot), 0):
                        snapshot.update()
                        due[id(snapshot)] = clock.perf_counter() + snapshot.update_time
        finally:
            live.finish()
            watcher.close()
        for snapshot in self.snapshots:
            snapshot.update()
        if self.stopped == "silent" and not (run_until is None or run_until == math.inf):
            warnings.warn("the nodes fell silent, and the condition does not hold", stacklevel=2)

    def _plan(
        self, until: RunUntil, max_time: float, record_every: float | None, test_every: float
    ) -> _Planned:
        if not max_time >= 0:
            raise ValueError(f"max_time is {max_time}; give a time of at least 0")
        if isinstance(until, numbers.Real):
            duration = min(float(until), max_time)
            return _Planned(_core.Plan(duration, True, record_every, None, None), duration)
        if until is None or callable(until):
            tested = None if until is None else test_every
            plan = _core.Plan(max_time, False, record_every, tested, None)
            return _Planned(plan, max_time, until)
        condition = Until(until) if isinstance(until, str) else until
        if not isinstance(condition, Until):
            raise TypeError(
                f"run_until is {brief(until)}; give a time, a condition, a function or None"
            )
        if condition._empty_group(self._states):
            self._explore_nearby()
            if self._knows_all_states() and (name := condition._empty_group(self._states)):
                raise ValueError(
                    f"the group {name}={brief(condition.groups[name])} has no state that can be "
                    "reached; check its spelling, and give several states as a set or a list"
                )

        def read() -> _Planned:
            may_grow = callable(self._rule.rule)
            text, names, sizes, member = condition._bound(
                self._states, self._live.sizes(), may_grow
            )
            bound = text, names, sizes, weakref.proxy(member)
            plan = _core.Plan(max_time, False, record_every, None, bound)
            return _Planned(plan, max_time, member=member)

        try:
            return read()
        except ValueError:
            # It may name a state that no node has been in yet.
            self._explore()
        return read()

    def reset(self, init_config: Mapping[State, float] | None = None) -> None:
        """Clears the history, and starts an independent trial at time 0.

        The default configuration is the history's first. The faulty nodes stay.
        """
        honest = None if init_config is None else self._numbered(init_config, "init_config")
        self._live.reset(honest)
        self._made, self.stopped = {}, None

    def set_config(self, config: Mapping[State, float] | Iterable[float]) -> None:
        """Replaces the honest nodes. The time goes on, and its unit follows the new n.

        It takes a dict, a Series with labels such as a row of `history`, or counts in the order of
        `state_list`.
        """
        if not isinstance(config, Mapping):
            import pandas as pd

            from ._frames import by_state

            states = self.state_list
            if isinstance(config, pd.Series):
                config = by_state(config, states)
            elif len(counts := list(config)) == len(states):
                config = dict(zip(states, counts, strict=True))
            else:
                raise ValueError(f"{len(counts)} counts for {len(states)} states; give one each")
        self._live.set_config(self._numbered(config, "the configuration"))

    def add_config(self) -> None:
        """Adds the present counts to the history."""
        self._live.record()

    def trials(
        self,
        num_trials: int,
        run_until: RunUntil = None,
        stopping_interval: float = 1.0,
        timer: bool = True,
        *,
        max_time: float = math.inf,
        threads: int | None = None,
    ) -> pd.DataFrame:
        """Runs independent trials from the present counts, on all cores or on `threads`.

        The other arguments are those of `run`. The simulation stays where it is, and the results
        do not depend on the threads.

        Returns:
            A row for each trial, with its `time`, why it `stopped`, its `interactions`, and its
            last `config` as a dict. After Ctrl-C or an exception, that has the finished ones as
            `records`, and the same call runs the same trials again.
        """
        import pandas as pd

        from ._frames import column, delivered

        ends = self._trials(
            num_trials, run_until, stopping_interval, timer, max_time=max_time, threads=threads
        )
        columns = {
            "time": ends.rows.times.copy(),
            "stopped": ends.stops,
            "interactions": column("interactions", ends.exchanges).to_numpy(),
            "config": [self._states.named(ends.rows.config(it)) for it in range(len(ends.stops))],
        }
        return delivered(pd.DataFrame(columns, ends.labels("trial")), ends.error)

    def _trials(
        self,
        count: int,
        until: RunUntil,
        test_every: float = 1.0,
        timer: bool = True,
        *,
        max_time: float = math.inf,
        threads: int | None = None,
        seconds: float = math.inf,
        from_first: bool = False,
    ) -> Ends:
        from ._frames import Ends, Rows

        plan, _, test, _member = self._plan(until, max_time, math.inf, test_every)
        series = whole(count, "the number of trials"), seconds, from_first, len(self._states.all)
        named = self._states.named
        on_numbers = None if test is None else lambda config: test(named(config))
        with closing(Watcher(timer)) as watcher:
            context = Context(watcher, None if threads is None else str(threads), None, [])
            finished, error = self._live.trials(plan, on_numbers, series, context)
        trials, rows, stops, exchanges = finished
        return Ends(trials, Rows(rows), stops, exchanges, error)

    def sample_future_configuration(self, time: float, num_samples: int = 100) -> pd.DataFrame:
        """The counts after `time` more, in independent trials on all cores: a row for each."""
        from ._frames import delivered

        ends = self._trials(num_samples, float(time))
        return delivered(self._table(ends.rows, ends.labels("trial #")), ends.error)

    def sample_silence_time(self) -> float:
        """The time to silence of an independent trial from the first configuration."""
        ends = self._trials(1, None, from_first=True)
        if ends.error is not None:
            raise ends.error
        return float(ends.rows.times[0])

    def add_snapshot(self, snap: Snapshot) -> None:
        """Has a snapshot, such as a `StatePlotter`, follow all later runs."""
        snap.simulation = self
        snap.initialize()
        snap.update()
        self.snapshots.append(snap)

    def set_snapshot_index(self, index: int) -> None:
        """Has the snapshots show this row of the history."""
        for snapshot in self.snapshots:
            snapshot.update(index=index)

    def set_snapshot_time(self, time: float) -> None:
        """Has them show the first row at or after this time, or else the last."""
        self.set_snapshot_index(min(bisect.bisect_left(self.times, time), len(self.times) - 1))

    def snapshot_slider(self, var: str = "index") -> Any:
        """A slider over "index" or "time" that moves the snapshots. It needs ipywidgets."""
        import ipywidgets

        wide = ipywidgets.Layout(width="100%")
        if var.lower() == "index":
            slider = ipywidgets.IntSlider(max=len(self.times) - 1, layout=wide)
            return ipywidgets.interactive(self.set_snapshot_index, index=slider)
        if var.lower() == "time":
            slider = ipywidgets.FloatSlider(max=self.times[-1], step=0.01, layout=wide)
            return ipywidgets.interactive(self.set_snapshot_time, time=slider)
        raise ValueError(f"a slider cannot move {var!r}; give 'index' or 'time'")

    def __getstate__(self) -> dict[str, Any]:
        rebuilt = ("_live", "_rule", "_states", "_made")
        return {
            "format": _FORMAT,
            "trial": self._live.save(),
            "states": list(self._states.all),
            "rule": self._rule.rule,
            "keywords": self._rule.keywords,
            "attributes": {name: it for name, it in vars(self).items() if name not in rebuilt},
        }

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved.get("format") != _FORMAT:
            raise ValueError("this pickle is of a newer pplab, or of ppsim; open it with that")
        vars(self).update(saved["attributes"])
        self._states, self._made = States(saved["states"]), {}
        self._unlisted = None if self._unlisted is None else set(self._unlisted)
        self._rule = NumberedRule(saved["rule"], saved["keywords"], self._states)
        model = self._rule.model(self._order, self.continuous_time, self._volume)
        self._live = _core.Live.restore(model, saved["trial"])

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name in _left_out.ATTRIBUTES:
                raise _left_out.LeftOutError(f"Simulation.{name}", _left_out.ATTRIBUTES[name])
            return object.__getattribute__(self, name)
