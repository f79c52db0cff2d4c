"""What ppsim has and pplab does not, each with what to do in its place."""

from collections.abc import Callable
from typing import NoReturn

_EXPORT = "export the reactions with gillespy2_format"
_CONVERSION = "give the reactions to Simulation, which converts them itself"

FUNCTIONS = {
    "convert_unimolecular_to_bimolecular_and_flip_reactant_order": _CONVERSION,
    "gpac_format": _EXPORT,
    "reactions_to_dict": _CONVERSION,
    "replace_reversible_rxns": "use Reaction.directions",
    "species_in_rxns": "use Reaction.get_species",
    "state_enumeration": "use Simulation.state_list",
    "stochkit_format": _EXPORT,
    "write_stochkit_file": _EXPORT,
}

ATTRIBUTES = {
    "initialize_simulator": "use reset or set_config",
    "rng": "give a seed",
    "simulator": "use n, interactions, silent and config_array",
    "time_to_steps": "use steps_per_time_unit",
}


class LeftOutError(NotImplementedError, AttributeError):
    """It is an AttributeError too, so that `hasattr` answers no."""

    def __init__(self, name: str, mend: str = "") -> None:
        super().__init__(f"ppsim's {name} is not supported by pplab; {mend}" if mend else name)


def refuser(name: str, mend: str) -> Callable[..., NoReturn]:
    def refuse(*arguments: object, **keywords: object) -> NoReturn:
        raise LeftOutError(name, mend)

    return refuse
