"""A pickle goes on with the same results, in this release and in every later one."""

import copy
import json
import pickle
from pathlib import Path

import pytest

from pplab import Simulation, StatePlotter, species

STORED = Path(__file__).parent / "stored"
A, B, C = species("A B C")


def drift(a, b, top):
    return {((a + b + 1) % top, b): 0.5}


def going_on(sim):
    sim.run(2, 0.5)
    later = sim.trials(2, 1).config.tolist()
    history = sim.history
    counts = history.loc[:, history.any()].to_dict("list")
    sim.reset()
    sim.run(1)
    return repr((history.index.tolist(), counts, later, sim.config_dict))


@pytest.mark.parametrize("first", [0, 1.5, "B >= 40%"])
@pytest.mark.parametrize("n", [30, 10**4, 10**8])
def test_reactions(n, first):
    reactions = [(A | B).k(2), A + B >> 2 * C, C >> A]
    sim = Simulation({A: n}, reactions, faulty={B: 3})
    sim.run(first)
    twin = pickle.loads(pickle.dumps(sim))
    assert going_on(twin) == going_on(sim)


@pytest.mark.parametrize("top", [5, 300])
def test_a_function_after_set_config(top):
    sim = Simulation({0: 100}, drift, top=top)
    sim.run(3)
    sim.set_config({1: 200, 2: 300})
    sim.run(7.3)
    twins = [pickle.loads(pickle.dumps(sim)), copy.deepcopy(sim), copy.copy(sim)]
    assert {going_on(twin) for twin in twins} == {going_on(sim)}


def test_snapshots_come_along():
    sim = Simulation({A: 10}, [A >> B])
    sim.add_snapshot(StatePlotter())
    twin = pickle.loads(pickle.dumps(sim))
    twin.run()
    assert [bar.get_height() for bar in twin.snapshots[0].ax.patches] == [0, 10]


def test_stored_pickles_go_on_as_they_did():
    """The files of a format are never written again."""
    sims = pickle.loads((STORED / "format-1.pickle").read_bytes())
    assert [*map(going_on, sims)] == json.loads((STORED / "format-1.json").read_text())


@pytest.mark.parametrize("change", [{"format": 2}, {"trial": b"[1, {}]"}])
def test_what_cannot_be_read_is_refused(change):
    saved = Simulation({A: 10}, [A >> B]).__getstate__() | change
    with pytest.raises(ValueError, match="newer"):
        Simulation.__new__(Simulation).__setstate__(saved)
