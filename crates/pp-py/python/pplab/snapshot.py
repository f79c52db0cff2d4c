"""Pictures of a simulation that follow it while it runs. See `Simulation.add_snapshot`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ._context import Watcher
from ._states import State

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    from .simulation import Simulation

# More names than this cannot be read along an axis, or in a legend.
_MOST_TICKS = 40
_MOST_KEYS = 20


class Snapshot:
    """The base of all snapshots. Extend `initialize` and `update`.

    Attributes:
        simulation: The one that it was added to.
        update_time: The seconds between two updates during a run.
        time: The time that it shows.
    """

    simulation: Simulation
    update_time = 0.1
    time = 0.0
    _index: int | None = None
    _config: NDArray[np.int64] | None = None

    def __init__(self, update_time: float = 0.1) -> None:
        self.update_time = update_time

    def initialize(self) -> None:
        """Called once, when it is added."""
        if getattr(self, "simulation", None) is None:
            raise ValueError("the snapshot has no simulation; pass it to Simulation.add_snapshot")

    def update(self, index: int | None = None) -> None:
        """Moves to the present, or to this row of the history."""
        Snapshot.initialize(self)
        self.time = self.simulation.time if index is None else self.simulation.times[index]
        self._index, self._config = index, None

    @property
    def config(self) -> NDArray[np.int64]:
        """The counts that it shows, in the order of the simulation's `state_list`."""
        if self._config is None:
            sim, index = self.simulation, self._index
            self._config = sim.config_array if index is None else sim.configs[index]
        return self._config

    @config.setter
    def config(self, counts: NDArray[np.int64]) -> None:
        self._config = counts


class TimeUpdate(Snapshot):
    """A progress bar that is full `time_bound` after it was added."""

    def __init__(self, time_bound: float | None = None, update_time: float = 0.2) -> None:
        super().__init__(update_time)
        self._bound = math.inf if time_bound is None else time_bound
        self._watcher: Watcher | None = None

    def initialize(self) -> None:
        super().initialize()
        self.start_time = self.simulation.time

    def update(self, index: int | None = None) -> None:
        super().update(index)
        self._watcher = self._watcher or Watcher(delay=0)
        self._watcher.time(self.time, self.time - self.start_time, self._bound)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_watcher": None}


class Plotter(Snapshot):
    """The base of the snapshots that draw with matplotlib.

    Args:
        state_map: Gives each state the category in which it counts, or `None` for none.
        update_time: The seconds between two updates during a run.
        yscale: As for matplotlib, such as "symlog".
        sort_by: Only "categories" is supported.

    Attributes:
        fig, ax: Its figure and its axes.
        categories: Those of the states that have been found so far.
    """

    fig: Figure
    ax: Axes

    def __init__(
        self,
        state_map: Callable[[State], Any] | None = None,
        update_time: float = 0.5,
        yscale: str = "linear",
        sort_by: str = "categories",
    ) -> None:
        super().__init__(update_time)
        if sort_by != "categories":
            raise NotImplementedError("sort_by is not supported by pplab; leave it out")
        self.state_map, self.yscale = state_map, yscale
        self.categories: list[Any] = []

    def initialize(self) -> None:
        from matplotlib import pyplot

        super().initialize()
        self.fig, self.ax = pyplot.subplots(layout="constrained")
        self.ax.set_yscale(self.yscale)
        self.ax.set_ylabel("nodes")
        self._categorise()

    def _categorise(self) -> dict[int, int]:
        """Brings `categories` up to date, and gives each state's place among them."""
        from natsort import natsorted

        fresh, to_category = self.simulation._states.fresh, self.state_map
        groups = {number: fresh(number) for number in self.simulation._listed()}
        if to_category:
            mapped = ((number, to_category(state)) for number, state in groups.items())
            groups = {number: category for number, category in mapped if category is not None}
        self.categories = natsorted(dict.fromkeys(groups.values()), key=repr)
        places = {category: place for place, category in enumerate(self.categories)}
        return {number: places[category] for number, category in groups.items()}

    def _names(self) -> list[str]:
        # Between two dollars, matplotlib would read a formula.
        return [str(category).replace("$", r"\$") for category in self.categories]

    def _draw(self) -> None:
        # The scale is read from the axes, since users set it there too.
        scale, n = self.ax.get_yscale(), float(self.simulation.n)
        self.ax.set_ylim(0.5 if scale == "log" else 0, n * (1.05 if scale == "linear" else 2))
        self.fig.canvas.draw()


class StatePlotter(Plotter):
    """A bar for each state or category. Bars are added as states are found."""

    def update(self, index: int | None = None) -> None:
        super().update(index)
        sim, places = self.simulation, self._categorise()
        heights = [0.0] * len(self.categories)
        for number, nodes in sim._live.config() if index is None else sim._rows().config(index):
            if number in places:
                heights[places[number]] += nodes
        for bars in list(self.ax.containers):
            bars.remove()
        self.ax.bar(range(len(heights)), heights, color="C0")
        step = max(1, math.ceil(len(heights) / _MOST_TICKS))
        names = self._names()[::step]
        is_crowded = sum(len(name) + 1 for name in names) > 60
        self.ax.set_xticks(range(0, len(heights), step), names, rotation=90 if is_crowded else 0)
        self.ax.set_title(f"Time {self.time:.3f}")
        self._draw()


class HistoryPlotter(Plotter):
    """A line for each state or category, over the recorded times."""

    def update(self, index: int | None = None) -> None:
        super().update(index)
        sim, places = self.simulation, self._categorise()
        rows = sim._rows()
        for line in list(self.ax.lines):
            line.remove()
        self.ax.set_prop_cycle(None)
        counts = rows.matrix(places, len(self.categories))
        lines = self.ax.plot(rows.times, counts) if self.categories else []
        if index is not None:
            self.ax.axvline(self.time, color="grey", linestyle=":")
        if legend := self.ax.get_legend():
            legend.remove()
        if 0 < len(lines) <= _MOST_KEYS:
            self.ax.legend(lines, self._names(), loc="upper left", bbox_to_anchor=(1, 1))
        self.ax.set_xlabel(f"time ({sim.time_units})" if sim.time_units else str(sim._index().name))
        self.ax.set_xlim(0, rows.times[-1] or 1)
        self._draw()
