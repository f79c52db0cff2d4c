"""Chemical reactions in ppsim's notation.

>>> a, b, u = species("A B U")
>>> print((a + b >> 2 * u).k(3))
A + B -->(3.0) U + U
"""

from __future__ import annotations

import enum
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

avogadro = 6.02214076e23


class RateConstantUnits(enum.Enum):
    """What the rate constant of a reaction of two molecules counts."""

    stochastic = "stochastic"
    """Molecules: the reaction's rate is k·#A·#B/v."""
    mass_action = "mass_action"
    """Moles: k is in /M/s, and the volume in litres."""


class _Side:
    """The operators that make sides into reactions."""

    def _molecules(self) -> tuple[Specie, ...]:
        raise NotImplementedError

    def __add__(self, other: _Side) -> Expression:
        if not isinstance(other, _Side):
            return NotImplemented
        return Expression(self._molecules() + other._molecules())

    def __mul__(self, times: int) -> Expression:
        return Expression(self._molecules() * times)

    __rmul__ = __mul__

    def __rshift__(self, products: _Side) -> Reaction:
        return Reaction(self, products)

    def __or__(self, products: _Side) -> Reaction:
        return Reaction(self, products, reversible=True)


@dataclass(frozen=True, order=True)
class Specie(_Side):
    """A kind of molecule. It is the state of its nodes."""

    name: str

    def _molecules(self) -> tuple[Specie, ...]:
        return (self,)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Expression(_Side):
    """One side of a reaction, as `a + b` or `2 * a`."""

    species: tuple[Specie, ...]

    def _molecules(self) -> tuple[Specie, ...]:
        return tuple(self.species)

    def get_species(self) -> set[Specie]:
        """Its species, each once."""
        return set(self.species)

    def __len__(self) -> int:
        return len(self.species)

    def __str__(self) -> str:
        return " + ".join(map(str, self.species))


def species(sp: str | Iterable[str]) -> tuple[Specie, ...]:
    """The species with these names, which a string parts by spaces."""
    names = sp.split() if isinstance(sp, str) else [name.strip() for name in sp]
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"the species {name} is named twice; keep one")
    return tuple(map(Specie, names))


def concentration_to_count(concentration: float, volume: float) -> int:
    """The molecules in `volume` litres at a molar concentration."""
    return round(concentration * volume * avogadro)


class Reaction:
    """`a + b >> c + d` runs one way, and `a + b | c + d` both. Rates are 1 unless they are set."""

    def __init__(
        self,
        reactants: _Side,
        products: _Side,
        k: float = 1,
        r: float = 1,
        rate_constant_units: RateConstantUnits = RateConstantUnits.stochastic,
        rate_constant_reverse_units: RateConstantUnits = RateConstantUnits.stochastic,
        reversible: bool = False,
    ) -> None:
        for side in (reactants, products):
            if not isinstance(side, _Side):
                raise TypeError(f"{side!r} is no side of a reaction; build one from species(...)")
        self.reactants = Expression(reactants._molecules())
        self.products = Expression(products._molecules())
        self.reversible = reversible
        self.rate_constant, self.rate_constant_units = float(k), rate_constant_units
        self.rate_constant_reverse = float(r)
        self.rate_constant_reverse_units = rate_constant_reverse_units

    def k(self, coeff: float, units: RateConstantUnits = RateConstantUnits.stochastic) -> Reaction:
        """Sets the rate constant, and returns the reaction."""
        _in_molecules(coeff, units, self.reactants)
        self.rate_constant, self.rate_constant_units = float(coeff), units
        return self

    def r(self, coeff: float, units: RateConstantUnits = RateConstantUnits.stochastic) -> Reaction:
        """Sets the rate constant of the way back, and returns the reaction."""
        if not self.reversible:
            raise ValueError(f"{self} has no way back; write it with | in place of >>")
        _in_molecules(coeff, units, self.products)
        self.rate_constant_reverse, self.rate_constant_reverse_units = float(coeff), units
        return self

    @property
    def rate_constant_stochastic(self) -> float:
        """The rate constant, counted in molecules."""
        return _in_molecules(self.rate_constant, self.rate_constant_units, self.reactants)

    @property
    def rate_constant_reverse_stochastic(self) -> float:
        """The same for the way back."""
        rate, units = self.rate_constant_reverse, self.rate_constant_reverse_units
        return _in_molecules(rate, units, self.products)

    def directions(self) -> list[tuple[tuple[Specie, ...], tuple[Specie, ...], float]]:
        """Each way in which it runs: the reactants, the products and the stochastic constant."""
        left, right = self.reactants.species, self.products.species
        back = [(right, left, self.rate_constant_reverse_stochastic)] if self.reversible else []
        return [(left, right, self.rate_constant_stochastic), *back]

    def get_species(self) -> set[Specie]:
        """The species of both sides."""
        return self.reactants.get_species() | self.products.get_species()

    def num_reactants(self) -> int:
        """The molecules that it takes."""
        return len(self.reactants)

    def num_products(self) -> int:
        """The molecules that it gives."""
        return len(self.products)

    def is_unimolecular(self) -> bool:
        """Whether it takes one molecule."""
        return len(self.reactants) == 1

    def is_bimolecular(self) -> bool:
        """Whether it takes two."""
        return len(self.reactants) == 2

    def is_conservative(self) -> bool:
        """Whether it gives as many as it takes."""
        return len(self.reactants) == len(self.products)

    def __repr__(self) -> str:
        back = f"({self.rate_constant_reverse})<" if self.reversible else ""
        return f"{self.reactants} {back}-->({self.rate_constant}) {self.products}"


def _in_molecules(rate: float, units: RateConstantUnits, reactants: Expression) -> float:
    if RateConstantUnits(units) is RateConstantUnits.stochastic:
        return rate
    if len(reactants) == 1:
        raise ValueError(f"{reactants} reacts alone, so its rate has no moles; leave out `units`")
    return rate / avogadro


def gillespy2_format(
    init_config: Mapping[Specie, float], rxns: Iterable[Reaction], volume: float = 1.0
) -> Any:
    """The same reactions as a `gillespy2.Model`. It needs the package gillespy2."""
    import gillespy2

    steps = [step for reaction in rxns for step in reaction.directions()]
    model = gillespy2.Model(volume=volume)
    for specie in dict.fromkeys(specie for left, right, _ in steps for specie in left + right):
        count = round(init_config.get(specie, 0))
        model.add_species(gillespy2.Species(name=specie.name, initial_value=count))
    for number, (left, right, rate) in enumerate(steps):
        reactants, products = (dict(Counter(map(str, side))) for side in (left, right))
        # GillesPy2 counts the ordered pairs of one species, which are twice as many.
        constant = rate / max(reactants.values())
        parameter = gillespy2.Parameter(name=f"rate_{number}", expression=constant)
        model.add_parameter(parameter)
        model.add_reaction(
            gillespy2.Reaction(
                name=f"reaction_{number}", reactants=reactants, products=products, rate=parameter
            )
        )
    return model
