"""Population protocols with Byzantine nodes.

`Simulation` runs a protocol that is written in Python, with the interface of ppsim:

>>> import pplab
>>> sim = pplab.Simulation({"L": 1000}, {("L", "L"): ("L", "F")}, seed=1)
>>> sim.run("L <= 1")
>>> sim.config_dict
{'F': 999, 'L': 1}

`run`, `params`, `threshold`, `solve`, `sweep` and `load` are the commands of `pp`:

>>> pplab.run(protocol="scfd", n=101, d=1, trials=3, seed=1).outcome.tolist()
['correct', 'correct', 'correct']
"""

from typing import TYPE_CHECKING

from . import _left_out
from ._core import VERSION as __version__
from .commands import load, params, run, solve, sweep, threshold
from .crn import (
    Expression,
    RateConstantUnits,
    Reaction,
    Specie,
    avogadro,
    concentration_to_count,
    gillespy2_format,
    species,
)
from .protocol import Protocol
from .simulation import Simulation
from .snapshot import HistoryPlotter, Plotter, Snapshot, StatePlotter, TimeUpdate
from .timing import time_trials
from .until import Until

__all__ = [
    "Expression",
    "HistoryPlotter",
    "Plotter",
    "Protocol",
    "RateConstantUnits",
    "Reaction",
    "Simulation",
    "Snapshot",
    "Specie",
    "StatePlotter",
    "TimeUpdate",
    "Until",
    "__version__",
    "avogadro",
    "concentration_to_count",
    "gillespy2_format",
    "load",
    "params",
    "run",
    "solve",
    "species",
    "sweep",
    "threshold",
    "time_trials",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _left_out.FUNCTIONS:
            raise AttributeError(f"module 'pplab' has no attribute {name!r}")
        # It fails when it is called, since `from pplab import ...` would hide the message.
        return _left_out.refuser(name, _left_out.FUNCTIONS[name])
