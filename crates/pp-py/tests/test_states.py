"""What counts as one state, as a group of states, and as a change."""

import dataclasses
import enum
import functools
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest

from pplab import Protocol, Simulation, Until, species

LEADER = {("L", "L"): ("L", "F")}
Up, Down = namedtuple("Up", "v"), namedtuple("Down", "v")
Side, Role = enum.IntEnum("Side", "LEFT"), enum.IntEnum("Role", "LEADER")


@dataclasses.dataclass(eq=False)
class Unequal:
    leads: bool = True


@dataclasses.dataclass(eq=False, slots=True)
class Slotted:
    leads: bool = True


class Plain:
    leads = True

    @functools.cached_property
    def weight(self):
        return 1


@dataclasses.dataclass(unsafe_hash=True)
class Holder:
    held: object


@pytest.mark.parametrize("kind", [Unequal, Slotted, Plain])
@pytest.mark.parametrize("wrap", [lambda it: it, Holder, Up])
def test_a_change_to_a_state_that_cannot_be_copied_is_an_error(kind, wrap):
    def demote(a, b):
        node.leads = False

    node = kind()
    sim = Simulation({wrap(node): 10}, demote)
    for _ in range(2):
        with pytest.raises(TypeError, match="equal only to itself"):
            sim.run()


def test_such_a_state_may_be_read():
    up, down = Plain(), Plain()
    sim = Simulation({up: 4}, lambda a, b: (down, b) if a.weight else None)
    sim.run()
    assert sim.config_dict == {down: 4}


@pytest.mark.parametrize("known, new", [(Up(1), Down(1)), (Side.LEFT, Role.LEADER), ((1,), Up(1))])
@pytest.mark.parametrize(
    "wrap", [lambda it: it, lambda it: (0, it), Holder, lambda it: frozenset([it])]
)
def test_equal_states_of_two_types_are_refused(known, new, wrap):
    with pytest.raises(TypeError, match="are equal, and would be one"):
        Simulation({wrap(known): 2}, lambda a, b: (wrap(new), b)).run()


@pytest.mark.parametrize("known, new", [(1, np.int64(1)), (1, True), (1, 1.0), (Up(1), (1,))])
def test_a_plain_value_is_the_state_that_it_equals(known, new):
    sim = Simulation({known: 2}, lambda a, b: (new, new))
    sim.run()
    assert [type(state) for state in sim.config_dict] == [type(known)]


@pytest.mark.parametrize(
    "group", [0, [0], frozenset([0]), range(1), {0: 1}.keys(), {1: 0}.values(), iter([0])]
)
def test_a_group_may_be_any_collection(group):
    sim, until = Simulation({0: 9}, {(0, 0): (0, 1)}), Until("x <= 2", x=group)
    assert sim.trials(2, until).config.tolist() == [{0: 2, 1: 7}] * 2
    sim.run(until)
    assert sim.config_dict == {0: 2, 1: 7}


def test_a_frozenset_that_is_a_state_is_that_state():
    one, both = frozenset("a"), frozenset("ab")
    sim = Simulation({one: 9, "a": 5}, {(one, one): (one, both)})
    sim.run(Until("x <= 2", x=one))
    assert sim.config_dict == {one: 2, both: 7, "a": 5}


@pytest.mark.parametrize("group", ["l", ("L",), [], range(10**15), lambda state: state == "l"])
@pytest.mark.parametrize("rule", [LEADER, lambda a, b: LEADER.get((a, b))])
def test_a_group_without_a_state_is_refused(rule, group):
    with pytest.raises(ValueError, match="the group x=.* has no state"):
        Simulation({"L": 9}, rule).run(Until("x <= 1", x=group))


def test_a_group_may_be_far_off():
    sim = Simulation({0: 2}, lambda a, b: (a + 1, b + 1))
    sim.run(Until("x > 0", x=range(500, 10**9)), 1000)
    assert sim.config_dict == {500: 2}


def test_set_config_goes_by_the_labels_of_a_series():
    sim = Simulation({"A": 5, "B": 5, 7: 1}, {})
    sim.set_config(pd.Series({"B": 10, "7": 2, "A": 90}))
    assert sim.config_dict == {"A": 90, "B": 10, 7: 2}
    with pytest.raises(ValueError, match="the label 0"):
        sim.set_config(pd.Series([1, 2, 3]))
    sim = Simulation({(0, 1): 2, (1, 0): 3}, {})
    for row in (sim.history.iloc[0], sim.history.iloc[0][::-1]):
        sim.set_config(row)
        assert sim.config_dict == {(0, 1): 2, (1, 0): 3}


def test_a_species_on_both_sides_keeps_its_place():
    a, b, u = species("A B U")
    for reaction in (a + b >> u + b, a + b >> b + u, b + a >> u + b):
        sim = Simulation({a: 5}, [reaction], faulty={b: 10})
        sim.run()
        assert sim.config_dict == {u: 5}


def test_a_swap_is_a_change_beside_a_faulty_node():
    def end(rule, order):
        sim = Simulation({"A": 5}, rule, transition_order=order, faulty={"X": 1})
        sim.run()
        return sim

    swap = {("A", "X"): ("X", "A")}
    clashing = swap | {("X", "A"): ("X", "Y")}
    crossed = {("A", "X"): ("P", "Q"), ("X", "A"): ("P", "Q")}
    for rule, order in [(clashing, ""), (clashing, "_enforced"), (crossed, "_enforced")]:
        with pytest.raises(ValueError, match="partner of a faulty node"):
            end(rule, "symmetric" + order)
    assert end(clashing, "asymmetric").silent and end(crossed, "symmetric").silent
    assert end(swap, "symmetric").config_dict == {"X": 5}
    assert Simulation({"A": 1}, swap, faulty={"X": 1}).null_probability == 0


def test_an_unbounded_protocol_is_refused_without_asking_about_all_pairs():
    calls = []
    with pytest.raises(ValueError, match="than 2,048 states"):
        Protocol(lambda a, b: calls.append(a) or (a + 1, b), inputs=(0, 1)).text()
    assert len(calls) < 10 * 2048
